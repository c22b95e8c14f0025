"""The live edges of a stream, packed into slots that are reused after deletions."""

from fractions import Fraction
from typing import Annotated

import numpy as np

from cap.method import Answer
from cap.native import Int32s, Int64s, Struct, Vector, inline, routine
from cap.stream import Stream
from cap_baselines.storage import peak_edges_by_size, record, reserve

EMPTY_ANSWER = Answer(np.zeros(0, np.int32), 0, Fraction(0))

# `place` is a live slot's position in `live`, and a free slot's successor among the free ones.
SLOT = record(start=np.int32, size=np.int32, edge=np.int32, place=np.int32)


class LiveEdges(Struct):
    """A stream's live edges, each in a slot.

    A slot has one incidence per endpoint, from `start` on. It keeps them when it is reused.
    """

    offsets: Int64s
    endpoints: Int32s
    updates: Int32s
    slots: Annotated[Vector, SLOT]
    slot_of_edge: Int32s
    slot_of_incidence: Int32s
    members: Int32s
    """The vertex in each incidence."""
    free: Int32s
    """For each size, the first free slot or -1."""
    live: Int32s
    count: int
    slots_used: int
    incidences_used: int
    incidence_pairs: int
    """The sum of the squared sizes of all the slots that the stream will use."""


def live_edges(stream: Stream) -> LiveEdges:
    """An empty set of edges with space for the whole stream."""
    peaks = peak_edges_by_size(stream)
    sizes = np.arange(len(peaks))
    incidences = int(peaks @ sizes)
    return LiveEdges(
        offsets=stream.offsets,
        endpoints=stream.endpoints,
        updates=stream.updates,
        slots=reserve(int(peaks.sum()), SLOT),
        slot_of_edge=reserve(stream.edge_count, np.int32),
        slot_of_incidence=reserve(incidences, np.int32),
        members=reserve(incidences, np.int32),
        free=np.full(len(peaks), -1, np.int32),
        live=reserve(stream.peak_edges, np.int32),
        incidence_pairs=int(peaks @ sizes**2),
    )


@inline
def _take_slot(edges: LiveEdges, size: int) -> int:
    slot: int = edges.free[size]
    if slot >= 0:
        edges.free[size] = edges.slots[slot].place
        return slot
    slot, start = edges.slots_used, edges.incidences_used
    edges.slots[slot].start, edges.slots[slot].size = start, size
    for incidence in range(start, start + size):
        edges.slot_of_incidence[incidence] = slot
    edges.slots_used += 1
    edges.incidences_used += size
    return slot


@routine
def admit(edges: LiveEdges, edge: int) -> int:
    """Make an edge live and return its slot."""
    offset = edges.offsets[edge]
    slot = _take_slot(edges, edges.offsets[edge + 1] - offset)
    held = edges.slots[slot]
    for position in range(held.size):
        edges.members[held.start + position] = edges.endpoints[offset + position]
    held.edge, held.place = edge, edges.count
    edges.slot_of_edge[edge] = slot
    edges.live[edges.count] = slot
    edges.count += 1
    return slot


@routine
def retire(edges: LiveEdges, edge: int) -> int:
    """Free an edge's slot and return it. Its incidences stay readable until the next `admit`."""
    slot: int = edges.slot_of_edge[edge]
    held = edges.slots[slot]
    edges.count -= 1
    last = edges.live[edges.count]
    edges.live[held.place] = last
    edges.slots[last].place = held.place
    held.place = edges.free[held.size]
    edges.free[held.size] = slot
    return slot


@inline
def lowest_incidence(members: Vector, values: Vector, start: int, size: int) -> int:
    """The incidence of an edge whose vertex has the least value, the first on ties."""
    best, least = start, values[members[start]]
    for incidence in range(start + 1, start + size):
        value = values[members[incidence]]
        if value < least:
            best, least = incidence, value
    return best


@inline
def largest(values: Vector) -> int:
    """The largest of some values that are not negative."""
    top = 0
    for vertex in range(len(values)):
        top = max(top, values[vertex])
    return top


@routine
def count_inside(edges: LiveEdges, values: Vector, threshold: int) -> int:
    """The number of live edges whose vertices all have a value of at least `threshold`."""
    members, inside = edges.members, 0
    for place in range(edges.count):
        held = edges.slots[edges.live[place]]
        incidence, stop = held.start, held.start + held.size
        while incidence < stop and values[members[incidence]] >= threshold:
            incidence += 1
        inside += incidence == stop
    return inside


@routine
def list_at_least(values: Vector, threshold: int, vertices: Vector) -> int:
    """Fill `vertices` with those that have a value of at least `threshold`, and return their number."""
    size = 0
    for vertex in range(len(values)):
        if values[vertex] >= threshold:
            vertices[size] = vertex
            size += 1
    return size
