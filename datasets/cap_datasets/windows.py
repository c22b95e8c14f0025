"""The name under which `cap.densest_per_window` was first released."""

from cap.per_window.frames import densest_per_window

__all__ = ["densest_per_window"]
