"""The contract that CAP, every baseline and a user's own method meet."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cap.stream import Stream


class Answer(NamedTuple):
    """What a method says at a query.

    Parameters
    ----------
    vertices : numpy.ndarray of int32
        Distinct vertex numbers in any order, in an array that the solver will not change.
    edges : int
        How many live edges lie wholly inside `vertices`; with weights, their sum in `stream.weights`.
    upper : Fraction, optional
        The method's bound on the optimum density, in the same terms, if it has one.

    Examples
    --------
    >>> triangle = Answer(np.array([0, 1, 2], np.int32), edges=3)
    >>> Fraction(triangle.edges, len(triangle.vertices))
    Fraction(1, 1)
    """

    vertices: NDArray[np.int32]
    edges: int
    upper: Fraction | None = None


class Solver(ABC):
    """One method at work on one stream. Making it is not timed; `advance` and `query` are.

    A subclass is made from a Stream and ε, a Fraction. It raises InputError to refuse the stream.

    Examples
    --------
    >>> class AllVertices(Solver):
    ...     def __init__(self, stream, epsilon):
    ...         self.stream, self.live_edges = stream, 0
    ...
    ...     def advance(self, start, stop):
    ...         for update in self.stream.updates[start:stop]:
    ...             self.live_edges += 1 if update >= 0 else -1
    ...
    ...     def query(self):
    ...         return Answer(np.arange(self.stream.n, dtype=np.int32), self.live_edges)
    >>> solver = AllVertices(Stream.from_updates(3, [[0, 1], [1, 2]], [0, 1], [2]), Fraction(1))
    >>> solver.advance(0, 2)
    >>> solver.query().edges, solver.counters()
    (2, {})
    """

    @abstractmethod
    def advance(self, start: int, stop: int) -> None:
        """Apply `stream.updates[start:stop]`.

        Parameters
        ----------
        start, stop : int
            Each call starts where the last one stopped.
        """

    @abstractmethod
    def query(self) -> Answer:
        """Answer for the edges that are live now.

        Returns
        -------
        Answer
        """

    def counters(self) -> Mapping[str, float]:
        """Work counts that do not depend on the machine.

        Returns
        -------
        dict of str to int or float
            Empty, unless a subclass counts something.
        """
        return {}


Method = Callable[[Stream, Fraction], Solver]
"""Makes a solver from a stream and ε; a Solver subclass with that constructor is one."""


def plain_counters(counters: Mapping[str, float]) -> dict[str, float]:
    """Convert counters for JSON: whole numbers to int, others to float, and none that is not finite."""
    finite = {name: value for name, value in counters.items() if math.isfinite(value)}
    return {name: int(value) if value == int(value) else float(value) for name, value in finite.items()}
