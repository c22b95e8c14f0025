"""The config, and the methods that it can name."""
