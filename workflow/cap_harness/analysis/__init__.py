"""From the rows of runs.csv to means, intervals, speed-ups and verdicts, as values."""
