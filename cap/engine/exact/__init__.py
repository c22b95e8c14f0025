"""The bulk solver, and the dynamic exact method that is built on it."""
