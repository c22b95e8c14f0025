"""The bulk solver's own compact copy of a hypergraph, or of the part of one that can matter."""

from typing import Annotated, Any

import numpy as np

from cap.engine.state import NONE, State
from cap.native import Int8s, Int32s, Int64s, Struct, Vector, inline

# The incidences of an edge lie side by side.
INCIDENCE = np.dtype(
    [("share", np.int64), ("vertex", np.int32), ("offset", np.int16), ("size", np.int16)], align=True
)
EDGE = np.dtype([("weight", np.int64), ("first", np.int32), ("origin", np.int32)], align=True)

FAR = 2**30
"""The label of a vertex from which no spare capacity can be reached."""
OUT = -1
"""The label of a vertex that is in no densest set."""
LEVELS = 512
FINE_UNITS = 2**20
"""About so many units to a step of weight lose nothing of shares that are nearly level."""

_PER_VERTEX = (
    "names",
    "degrees",
    "loads",
    "labels",
    "starts",
    "cursors",
    "active",
    "queue",
    "queued",
    "label_counts",
    "found",
)


class Core(Struct):
    """The edges, their shares, and the state of one solve."""

    # With a slack, the units are fixed and loads may exceed the density by that share. Without, all is exact.
    slack_numerator: int
    slack_denominator: int
    units: int

    incidences: Annotated[Vector, INCIDENCE]
    incidence_count: int
    edges: Annotated[Vector, EDGE]
    edge_count: int
    new_edges: int  # how many have no shares worth keeping
    kept_edges: int  # the first so many have not been pruned
    kept_weight: int
    kept_incidences: int
    lists: Int32s  # each vertex's incidences, from starts[v] to starts[v + 1]
    visited: Int8s  # by first incidence, the last labelling that crossed the edge

    # Only a graph whose edges all have two incidences may have these. Its incidence i is paired with i ^ 1.
    neighbours: Int32s  # beside `lists`, the other endpoint
    is_level: int  # whether the shares leave less than an edge's worth of excess

    vertex_count: int
    names: Int32s
    degrees: Int64s  # weighted, in the kept edges
    loads: Int64s
    labels: Int32s
    starts: Int32s
    cursors: Int32s
    active: Int32s  # the vertices that are not OUT
    active_count: int
    queue: Int32s
    queued: Int8s
    label_counts: Int32s
    has_gap: int
    level_sizes: Int64s
    level_weights: Int64s

    # The densest set known. `found` lists it, unless it is the caller's own and found_size is NONE.
    weight: int
    size: int
    found: Int32s
    found_size: int
    capacity: int

    stage: int  # how far `solve` has come
    queue_size: int
    is_stuck: int
    resume_offset: int  # where the last search of a large edge ended
    labellings: int
    work: int


def new_core(slack_numerator: int = 0, slack_denominator: int = 1) -> Core:
    """An empty Core, which solves within 1 + the slack. `fit` gives it space."""
    levels = {name: np.zeros(LEVELS, np.int64) for name in ("level_sizes", "level_weights")}
    return Core(slack_numerator=slack_numerator, slack_denominator=slack_denominator, **levels)


def fit(c: Core, vertices: int, edges: int, incidences: int, headroom: float = 1.5) -> None:
    """Make space for a hypergraph of this size. Nothing is kept."""
    for names, length in (
        (_PER_VERTEX, vertices + 2),
        (("edges",), edges),
        (("incidences", "lists", "visited"), incidences),
    ):
        if length > len(getattr(c, names[0])):
            for name in names:
                setattr(c, name, np.zeros(int(length * headroom), getattr(c, name).dtype))


class ReusedCore:
    """One Core for solve after solve. It holds nothing between them, so a copy starts empty."""

    def __init__(self, slack_numerator: int, slack_denominator: int) -> None:
        self._slack = slack_numerator, slack_denominator
        self._core: Core | None = None

    def fitted(self, vertices: int, edges: int, incidences: int) -> Core:
        core = new_core(*self._slack) if self._core is None else self._core
        self._core = None  # an interrupt must not leave a half-grown one here
        fit(core, vertices, edges, incidences)
        self._core = core
        return core

    def __reduce__(self) -> tuple[Any, ...]:
        return ReusedCore, self._slack


@inline
def begin(c: Core, weight: int, size: int) -> None:
    """Empty the copy. The caller knows a set of this weight and size."""
    c.incidence_count = c.edge_count = c.vertex_count = c.new_edges = c.work = c.resume_offset = 0
    c.weight, c.size, c.found_size = weight, max(size, 1), NONE


@inline
def number_of(s: State, c: Core, v: int) -> int:
    """The copy's number for a vertex of the State, given when the vertex is first met."""
    vertex = s.vertices[v]
    if vertex.core_number >= c.vertex_count or c.names[vertex.core_number] != v:
        vertex.core_number, c.names[c.vertex_count], c.degrees[c.vertex_count] = c.vertex_count, v, 0
        c.vertex_count += 1
    return int(vertex.core_number)


@inline
def add_edge(c: Core, origin: int, weight: int) -> None:
    """Start an edge, whose incidences must follow. `origin` is the caller's own number for it."""
    edge = c.edges[c.edge_count]
    edge.weight, edge.first, edge.origin = weight, c.incidence_count, origin
    c.edge_count += 1


@inline
def add_incidence(c: Core, v: int, offset: int, size: int, share: int) -> None:
    """Add an endpoint, with its share, to the edge that was started last.

    Shares from an earlier solution, on any scale, are the starting point; a new edge has none.
    """
    incidence = c.incidences[c.incidence_count]
    incidence.share, incidence.vertex, incidence.offset, incidence.size = share, v, offset, size
    c.degrees[v] += c.edges[c.edge_count - 1].weight
    c.incidence_count += 1


@inline
def adopt(c: Core, least_label: int, weight: int) -> None:
    """Make the active vertices with at least this label, which hold this weight, the densest set known."""
    size = 0
    for i in range(c.active_count):
        c.found[size] = c.active[i]
        size += c.labels[c.active[i]] >= least_label
    c.weight, c.size, c.found_size = weight, size, size
