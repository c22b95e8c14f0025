"""The one sliding window, behind both `SlidingWindow` and `cap watch`."""
