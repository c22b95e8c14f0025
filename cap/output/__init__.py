"""What every writer shares: atomic files, CSV for spreadsheets, and the look of plots."""
