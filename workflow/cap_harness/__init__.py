"""Timed runs, verification, tables, figures, the report and the command line."""
