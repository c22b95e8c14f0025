"""The rules that turn timed events into insertions, deletions and queries."""
