"""What is stored: records, the versions that key them, and their rows in runs.csv."""
