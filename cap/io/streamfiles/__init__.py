"""Files that hold a finished stream: ours and other programs', read and written."""
