"""What the static methods share: following the stream, and handing each snapshot to a solver."""

from abc import abstractmethod
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cap.method import Answer, Solver
from cap.native import Vector, kernel
from cap.stream import Stream
from cap_baselines.live import EMPTY_ANSWER, LiveEdges, admit, live_edges, retire


class Snapshot(NamedTuple):
    """The edges that are live at one query, as flat arrays.

    There is at least one edge, on n vertices. Edge e is `sizes[e]` of `members`, from `starts[e]` on.
    """

    n: int
    starts: NDArray[np.int32]
    sizes: NDArray[np.int32]
    members: NDArray[np.int32]
    weights: NDArray[np.int64] | None = None

    @property
    def edge_count(self) -> int:
        return len(self.sizes)

    @property
    def total(self) -> int:
        """The weight of all edges; without weights, their number."""
        return self.edge_count if self.weights is None else int(self.weights.sum())

    def edge_of_member(self) -> NDArray[np.int32]:
        return np.repeat(np.arange(self.edge_count, dtype=np.int32), self.sizes)

    def count_inside(self, chosen: NDArray[np.bool_]) -> int:
        """The weight of the edges whose vertices are all chosen."""
        inside = np.logical_and.reduceat(chosen[self.members], self.starts)
        return int(np.count_nonzero(inside) if self.weights is None else self.weights[inside].sum())


class StaticSolver(Solver):
    """Solves each queried snapshot exactly and from scratch."""

    def __init__(self, stream: Stream, epsilon: Fraction) -> None:
        self.n, self.weights = stream.n, stream.weights
        self.edges = live_edges(stream)
        self.work: dict[str, int] = {}

    @abstractmethod
    def densest(self, snapshot: Snapshot) -> tuple[NDArray[np.bool_], int]:
        """A densest set as a mask over the vertices, and the number of edges inside it."""

    def advance(self, start: int, stop: int) -> None:
        _advance(self.edges, start, stop)

    def query(self) -> Answer:
        if not self.edges.count:
            return EMPTY_ANSWER
        chosen, inside = self.densest(self.snapshot())
        vertices = np.flatnonzero(chosen).astype(np.int32)
        return Answer(vertices, inside, Fraction(inside, len(vertices)))

    def snapshot(self) -> Snapshot:
        starts, sizes = np.empty((2, self.edges.count), np.int32)
        members = np.empty(self.edges.incidences_used, np.int32)
        members = members[: _pack(self.edges, starts, sizes, members)]
        if self.weights is None:
            return Snapshot(self.n, starts, sizes, members)
        return Snapshot(
            self.n,
            starts,
            sizes,
            members,
            self.weights[self.edges.slots["edge"][self.edges.live[: len(sizes)]]],
        )

    def tally(self, **counts: int) -> None:
        for name, count in counts.items():
            self.work[name] = self.work.get(name, 0) + count

    def counters(self) -> dict[str, int]:
        return dict(self.work)


@kernel
def _advance(edges: LiveEdges, start: int, stop: int) -> None:
    for step in range(start, stop):
        update = edges.updates[step]
        if update >= 0:
            admit(edges, update)
        else:
            retire(edges, ~update)


@kernel
def _pack(edges: LiveEdges, starts: Vector, sizes: Vector, members: Vector) -> int:
    packed = 0
    for place in range(edges.count):
        held = edges.slots[edges.live[place]]
        starts[place], sizes[place] = packed, held.size
        for incidence in range(held.start, held.start + held.size):
            members[packed] = edges.members[incidence]
            packed += 1
    return packed
