"""Timed runs: one process each, under limits enforced from outside, with one record each."""
