"""Keep a (1+ε)-densest vertex set of a hypergraph under edge insertions and deletions."""

import importlib
from typing import TYPE_CHECKING, Any

from cap.errors import InputError
from cap.method import Answer, Solver
from cap.stream import Stream

if TYPE_CHECKING:
    from cap.dynamic import DensestSubhypergraph
    from cap.per_window.frames import densest_per_window
    from cap.sliding.sliding_window import SlidingWindow
    from cap.static import densest_groups, densest_set, group_around, vertex_densities

__all__ = [
    "Answer",
    "DensestSubhypergraph",
    "InputError",
    "SlidingWindow",
    "Solver",
    "Stream",
    "densest_groups",
    "densest_per_window",
    "densest_set",
    "group_around",
    "vertex_densities",
]

# These load numba or pandas, which the many processes that only read a stream should not wait for.
_LOADED_ON_USE = {
    "DensestSubhypergraph": "cap.dynamic",
    "SlidingWindow": "cap.sliding.sliding_window",
    "densest_groups": "cap.static",
    "densest_per_window": "cap.per_window.frames",
    "densest_set": "cap.static",
    "group_around": "cap.static",
    "vertex_densities": "cap.static",
}


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'cap' has no attribute {name!r}")
    return getattr(importlib.import_module(_LOADED_ON_USE[name]), name)


def __dir__() -> list[str]:
    return __all__
