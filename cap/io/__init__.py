"""Reading and writing users' data: bytes → text → values → tables → events → a stream."""
