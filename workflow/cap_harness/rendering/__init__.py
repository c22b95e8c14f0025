"""Tables, figures and the report, which show the analysis of runs.csv beside the paper's numbers."""
