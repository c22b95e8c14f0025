"""What every stage shares: options, events, arrays, and the bytes of files and archives."""
