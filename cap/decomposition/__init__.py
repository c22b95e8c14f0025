"""Beyond the one densest set: layers, groups and a least size, all built on the bulk solver."""

# Kernels here call routines there, so cap.native compiles them again when that package changes.
CALLS_INTO = ("engine",)
