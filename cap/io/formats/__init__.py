"""A file per named format."""
