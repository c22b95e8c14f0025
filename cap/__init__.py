"""Keep a (1+ε)-densest vertex set of a hypergraph under edge insertions and deletions."""

from cap.errors import InputError
from cap.method import Answer, Solver
from cap.stream import Stream

__all__ = ["Answer", "InputError", "Solver", "Stream"]
