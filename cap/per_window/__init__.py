"""Solving each window of a stream, for `cap solve` and `densest_per_window` alike."""
