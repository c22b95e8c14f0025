"""The interface between the engine and a way of solving."""

from abc import ABC, abstractmethod
from fractions import Fraction

from cap.engine import storage
from cap.engine.state import Batch, State
from cap.engine.witness import reset_bounds
from cap.native import Vector


class Backend(ABC):
    """Keeps the witness of a State and the proof of it. The defaults suit a proof by shares and loads."""

    layout: storage.BackendArrays
    takes_weights = True
    scan_cost: int
    """About how many nanoseconds one of its scans takes."""

    def __init__(self, state: State) -> None:
        self.state = state

    @abstractmethod
    def apply_updates(self, batch: Batch, start: int, stop: int) -> int:
        """Apply some of these updates, and return the first that is left; see updates.run_updates."""

    @abstractmethod
    def try_to_certify(self) -> tuple[int, int] | None:
        """Do some of the work of `certify`, and return its bound, or None if work is left.

        An interrupt here does no harm.
        """

    def certify(self) -> tuple[int, int]:
        """Do any work that was put off, and return the bound on the optimum as numerator and denominator."""
        while (bound := self.try_to_certify()) is None:
            pass
        return bound

    def take_over(self) -> None:
        """Start afresh from the edges and the witness that another backend has left."""
        raise NotImplementedError

    def reweigh(self, factor: Fraction) -> None:
        """Bring the proof up to date after the live weights were multiplied by the factor.

        The units have been set anew by then.
        """
        raise NotImplementedError

    def scale_units(self, factor: int) -> None:
        """Multiply every share by the factor by which the units grew, which keeps the certificate."""
        s = self.state
        for amounts in (s.incidences["share"], s.loads, s.load_bounds):
            amounts *= factor
        reset_bounds(s)

    def shares(self, incidences: Vector, slots: Vector) -> Vector:
        """The shares of these incidences, whose edges are in these slots; each edge has its own scale."""
        return self.state.incidences["share"][incidences]

    def add_vertices(self, n: int) -> None:
        storage.add_vertices(self.state, self.layout, n)

    def reserve(self, edges: int, incidences: int) -> None:
        storage.reserve(self.state, self.layout, edges, incidences)

    @property
    def nbytes(self) -> int:
        """The size of all that is kept between calls."""
        return self.state.nbytes

    def warm_up(self) -> None:  # noqa: B027
        """Load now what only a large input would load later. This counts as work, so use a spare engine."""
