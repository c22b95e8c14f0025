"""Data sources, readers, stream recipes and query schedules."""
