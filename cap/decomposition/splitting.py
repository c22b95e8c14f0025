"""Finding all layers: split the vertices at their average density, and solve the two sides apart.

With the average as the capacity, the vertices that reach no spare capacity are those of at least that
density. They keep the edges that lie among them. Every other edge goes to the sparser side, without its
denser endpoints. The Core holds the part in hand, and sparser parts wait on a stack.
"""

from typing import Annotated

import numpy as np

from cap.engine.exact.core import FAR, FINE_UNITS, INCIDENCE, Core, add_edge
from cap.engine.exact.flow import label, list_incidences, push_round
from cap.engine.exact.guessing import allocate
from cap.engine.exact.pruning import keep_everything
from cap.limits import MAX_LOAD
from cap.native import Int32s, Int64s, Struct, Vector, inline, kernel, routine

# A waiting part: how many vertices it has, and where its edges and incidences start on the stack.
_PART = np.dtype([("size", np.int32), ("first_edge", np.int32), ("first_incidence", np.int32)], align=True)

_LEVELLING_PASSES = 4
_LEVELLING_PASSES_ON_GRAPHS = 8
_WORK_PER_CALL = 5_000_000  # Python sees Ctrl-C between calls


class Splitting(Struct):
    """The finished layers, and a stack of the parts that are still to be split."""

    # The Core's vertex v is order[start + v]. Finished layers lie before it, and waiting parts after it.
    order: Int32s
    start: int
    enough: int  # how many vertices the finished layers must hold
    own_weights: Int64s  # by place in `order`: the weight of the edges that have only this vertex left
    largest_degree: int
    weight: int  # of the part in hand
    is_pushing: int

    # Used during one split.
    numbers: Int32s  # each vertex's number within its side
    sparse_vertices: Int32s
    sparse_weights: Int64s

    # The stack.
    parts: Annotated[Vector, _PART]
    part_count: int
    weights: Int64s
    edge_count: int
    incidences: Annotated[Vector, INCIDENCE]
    incidence_count: int

    layer_sizes: Int64s
    layer_weights: Int64s
    layer_count: int


def new_splitting(c: Core) -> Splitting:
    """Space for splitting the whole of a Core."""
    n = c.vertex_count
    return Splitting(
        order=np.arange(n, dtype=np.int32),
        own_weights=np.zeros(n, np.int64),
        largest_degree=int(c.degrees[:n].max()),
        numbers=np.empty(n, np.int32),
        sparse_vertices=np.empty(n, np.int32),
        sparse_weights=np.empty(n, np.int64),
        parts=np.empty(n, _PART),
        weights=np.empty(c.edge_count, np.int64),
        incidences=np.empty(c.incidence_count, INCIDENCE),
        layer_sizes=np.empty(n, np.int64),
        layer_weights=np.empty(n, np.int64),
    )


@inline
def _split_vertices(c: Core, s: Splitting) -> int:
    """Move the FAR vertices to the front of the part, and return their number."""
    dense = sparse = 0
    for v in range(c.vertex_count):
        vertex = s.order[s.start + v]
        weight = s.own_weights[s.start + v]
        s.order[s.start + dense] = s.sparse_vertices[sparse] = vertex
        s.own_weights[s.start + dense] = s.sparse_weights[sparse] = weight
        is_dense = c.labels[v] == FAR
        s.numbers[v] = dense if is_dense else sparse
        dense += is_dense
        sparse += 1 - is_dense
    for i in range(sparse):
        s.order[s.start + dense + i] = s.sparse_vertices[i]
        s.own_weights[s.start + dense + i] = s.sparse_weights[i]
    return dense


@inline
def _stack_edge(c: Core, s: Splitting, first: int, weight: int, size: int) -> None:
    """Put an edge on the stack with only its sparse endpoints, of which there are `size`."""
    s.weights[s.edge_count] = weight
    offset = 0
    for incidence in range(first, first + c.incidences[first].size):
        old = c.incidences[incidence]
        if c.labels[old.vertex] != FAR:
            new = s.incidences[s.incidence_count + offset]
            new.share = old.share
            new.vertex = s.numbers[old.vertex]
            new.offset = offset
            new.size = size
            offset += 1
    s.edge_count += 1
    s.incidence_count += size


@inline
def _keep_edge(c: Core, s: Splitting, first: int, weight: int, size: int) -> None:
    """Move an edge down to follow those kept so far."""
    add_edge(c, 0, weight)
    for offset in range(size):
        old = c.incidences[first + offset]
        new = c.incidences[c.incidence_count + offset]
        new.share = old.share
        new.vertex = s.numbers[old.vertex]
        new.offset = offset
        new.size = size
    c.incidence_count += size


@routine
def _split(c: Core, s: Splitting, keeps_edges: bool) -> None:
    """Split the part in hand: the FAR vertices stay in hand, and the others go on the stack."""
    dense = _split_vertices(c, s)
    part = s.parts[s.part_count]
    part.size = c.vertex_count - dense
    part.first_edge = s.edge_count
    part.first_incidence = s.incidence_count
    s.part_count += 1
    edge_count = c.edge_count
    c.vertex_count = dense
    c.edge_count = 0
    c.incidence_count = 0
    for e in range(edge_count):
        first = c.edges[e].first
        weight = c.edges[e].weight
        size = c.incidences[first].size
        sparse = 0
        last_sparse = 0
        for incidence in range(first, first + size):
            v = c.incidences[incidence].vertex
            is_sparse = c.labels[v] != FAR
            sparse += is_sparse
            last_sparse = v if is_sparse else last_sparse
        if sparse == 1:
            s.own_weights[s.start + dense + s.numbers[last_sparse]] += weight
        elif sparse > 1:
            _stack_edge(c, s, first, weight, sparse)
        elif keeps_edges:
            _keep_edge(c, s, first, weight, size)


@inline
def _finish_layer(c: Core, s: Splitting, weight: int) -> None:
    s.layer_sizes[s.layer_count] = c.vertex_count
    s.layer_weights[s.layer_count] = weight
    s.layer_count += 1
    s.start += c.vertex_count
    c.vertex_count = 0


@inline
def _take_next_part(c: Core, s: Splitting) -> None:
    s.part_count -= 1
    part = s.parts[s.part_count]
    c.vertex_count = part.size
    c.edge_count = 0
    c.incidence_count = 0
    for incidence in range(s.incidence_count - part.first_incidence):
        c.incidences[incidence] = s.incidences[part.first_incidence + incidence]
    for e in range(part.first_edge, s.edge_count):
        add_edge(c, 0, s.weights[e])
        c.incidence_count += c.incidences[c.incidence_count].size
    s.edge_count = part.first_edge
    s.incidence_count = part.first_incidence


@inline
def _set_capacity(c: Core, s: Splitting, weight: int) -> None:
    """Make the average a whole capacity. If a load could then overflow, round it up in coarser units.

    The units are as fine as levelling needs, if they can be.
    """
    size = c.vertex_count
    divisor = size
    rest = weight % size
    while rest:
        divisor, rest = rest, divisor % rest
    most_units = MAX_LOAD // max(min(s.largest_degree, weight), 1)
    c.units = min(size // divisor, most_units)
    c.units *= max(min(FINE_UNITS, most_units) // c.units, 1)
    c.capacity = weight // size * c.units + (weight % size * c.units + size - 1) // size


@inline
def _level_pair(c: Core, first: int) -> None:
    """Move load along an edge with two endpoints, in half the time that `_level_edge` takes.

    Half of the difference would level the two. Three quarters overshoot, which converges faster.
    """
    one = c.incidences[first]
    other = c.incidences[first + 1]
    difference = c.loads[one.vertex] - c.loads[other.vertex]
    amount = max(-other.share, min(one.share, difference - (difference >> 2)))
    one.share -= amount
    other.share += amount
    c.loads[one.vertex] -= amount
    c.loads[other.vertex] += amount


@inline
def _level_edge(c: Core, first: int, stop: int) -> None:
    """Even out each endpoint's load with the lightest one's, as far as its share goes."""
    lightest = first
    lowest = c.loads[c.incidences[first].vertex]
    for incidence in range(first + 1, stop):
        load = c.loads[c.incidences[incidence].vertex]
        lightest = incidence if load < lowest else lightest
        lowest = min(load, lowest)
    taker = c.incidences[lightest]
    for incidence in range(first, stop):
        giver = c.incidences[incidence]
        amount = max(0, min(giver.share, (c.loads[giver.vertex] - c.loads[taker.vertex]) >> 1))
        giver.share -= amount
        taker.share += amount
        c.loads[giver.vertex] -= amount
        c.loads[taker.vertex] += amount


@inline
def _level(c: Core) -> None:
    if len(c.neighbours):
        for _ in range(_LEVELLING_PASSES_ON_GRAPHS):
            for e in range(c.edge_count):
                _level_pair(c, 2 * e)
        return
    for _ in range(_LEVELLING_PASSES):
        for e in range(c.edge_count):
            first = c.edges[e].first
            if c.incidences[first].size == 2:
                _level_pair(c, first)
            else:
                _level_edge(c, first, first + c.incidences[first].size)


@inline
def _start_part(c: Core, s: Splitting) -> bool:
    """Share out the edges of the part in hand, and label its vertices. Returns whether excess can move."""
    keep_everything(c)
    s.weight = c.kept_weight
    for v in range(c.vertex_count):
        s.weight += s.own_weights[s.start + v]
    _set_capacity(c, s, s.weight)
    allocate(c)
    for v in range(c.vertex_count):
        c.loads[v] += s.own_weights[s.start + v] * c.units
    # These passes read memory in order, and spare the flow much work that does not.
    _level(c)
    list_incidences(c)
    # Much of the excess is stuck by now. Labelling first finds it, and only the rest is pushed.
    reached = label(c)
    c.queue_size = 0
    for i in range(reached):
        v = c.queue[c.queue_size] = c.queue[i]
        c.queue_size += c.loads[v] > c.capacity
    return c.queue_size > 0


@kernel
def split_into_layers(c: Core, s: Splitting) -> bool:
    """Split off more layers, and return False if the numbers are too large.

    Call this until `start` reaches `enough`.

    At the first call the Core must be solved, with its densest set labelled FAR.
    """
    if s.layer_count == 0:
        _split(c, s, False)
        _finish_layer(c, s, c.weight)
    c.work = 0
    while s.start < s.enough and c.work < _WORK_PER_CALL:
        if c.vertex_count == 0:
            _take_next_part(c, s)
        s.is_pushing = push_round(c) if s.is_pushing else _start_part(c, s)
        if s.is_pushing:
            continue
        dense = 0
        for v in range(c.vertex_count):
            dense += c.labels[v] == FAR
        if dense == 0:  # only a capacity that was rounded up can be above every density
            return False
        if dense == c.vertex_count:
            _finish_layer(c, s, s.weight)
        else:
            _split(c, s, True)
    return True
