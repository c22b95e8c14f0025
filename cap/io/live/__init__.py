"""Events that are still arriving: bytes → lines → rows → events, a batch at a time."""
