"""The contract that CAP, every baseline and a user's own method meet."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cap.stream import Stream


class Answer(NamedTuple):
    """What a method says at a query."""

    vertices: NDArray[np.int32]
    """Distinct vertex numbers in any order, in an array that the solver will not change."""
    edges: int
    """How many live edges lie wholly inside `vertices`; with weights, their sum in `stream.weights`."""
    upper: Fraction | None = None
    """The method's bound on the optimum density, in the same terms, if it has one."""


class Solver(ABC):
    """One method at work on one stream. Making it is not timed; `advance` and `query` are."""

    @abstractmethod
    def advance(self, start: int, stop: int) -> None:
        """Apply `stream.updates[start:stop]`. Each call starts where the last one stopped."""

    @abstractmethod
    def query(self) -> Answer:
        """Answer for the edges that are live now."""

    def counters(self) -> dict[str, int]:
        """Work counts that do not depend on the machine."""
        return {}


Method = Callable[[Stream, Fraction], Solver]
"""Makes a solver from a stream and ε; a Solver subclass with that constructor is one."""
