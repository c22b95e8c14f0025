"""Tables, figures, verdicts and the report, all made from runs.csv alone."""
