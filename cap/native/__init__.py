"""What numba kernels are written with: C-like structs, and decorators with a trustworthy cache."""

from cap.native.compiling import inline, kernel, routine
from cap.native.structs import Int8s, Int32s, Int64s, Struct, Vector, prefetch, ratio_exceeds

__all__ = [
    "Int8s",
    "Int32s",
    "Int64s",
    "Struct",
    "Vector",
    "inline",
    "kernel",
    "prefetch",
    "ratio_exceeds",
    "routine",
]
