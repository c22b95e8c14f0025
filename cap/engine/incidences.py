"""Each vertex's list of incidences, kept with the positive shares first.

The lists lie in one array, each behind a header: its vertex or, once it is abandoned, ~its capacity. A full
list moves to the end. When space runs low, insertions slide the lists down over the gaps, a few at a time, so
that no update has to move them all.
"""

from cap.engine.edges import can_store
from cap.engine.state import Batch, State
from cap.engine.trace import record_change
from cap.native import inline, routine

# Compacting starts when this part of the array is left, and reads this many words for each that is taken.
# So it reaches the end before the space runs out.
_LAST_PART = 4
_COMPACTING_PACE = 8


@inline
def _move_to(s: State, incidence: int, position: int) -> None:
    """Swap an incidence with the one at another position of the same list."""
    moved = s.incidences[incidence]
    start = s.vertices[s.ends[incidence].vertex].start
    other = s.lists[start + position]
    s.lists[start + moved.position] = other
    s.incidences[other].position = moved.position
    s.lists[start + position] = incidence
    moved.position = position


@inline
def give_share(s: State, incidence: int, amount: int) -> None:
    """Add to a share, keeping the positive ones at the front of the vertex's list."""
    receiver = s.incidences[incidence]
    if receiver.share == 0:
        vertex = s.vertices[s.ends[incidence].vertex]
        _move_to(s, incidence, vertex.owned)
        vertex.owned += 1
    receiver.share += amount
    record_change(s, incidence)


@inline
def take_share(s: State, incidence: int, amount: int) -> None:
    """Take from a share, keeping the positive ones at the front of the vertex's list."""
    donor = s.incidences[incidence]
    donor.share -= amount
    if donor.share == 0:
        vertex = s.vertices[s.ends[incidence].vertex]
        vertex.owned -= 1
        # The last positive incidence takes this one's place, and must not hide behind the cursor unscanned.
        if vertex.cursor > vertex.owned:
            vertex.cursor = vertex.owned
        else:
            vertex.cursor = min(vertex.cursor, donor.position)
        _move_to(s, incidence, vertex.owned)
    record_change(s, incidence)


@inline
def space_to_append(s: State, v: int) -> int:
    """The new list space that one more incidence at this vertex takes, with the header."""
    vertex = s.vertices[v]
    return int(2 * vertex.degree + 3) if vertex.degree == vertex.list_capacity else 0


@inline
def has_space(s: State, batch: Batch, edge: int) -> bool:
    """Whether the storage and the lists can take this edge."""
    start, stop, lists_end = batch.offsets[edge], batch.offsets[edge + 1], s.lists_end
    for i in range(start, stop):
        lists_end += space_to_append(s, batch.endpoints[i])
    return lists_end <= len(s.lists) and can_store(s, batch, edge)


@inline
def _place_list(s: State, v: int, header: int, capacity: int) -> int:
    """Copy a vertex's list to a place that is free or further down, and return where that ends."""
    vertex = s.vertices[v]
    s.lists[header] = v
    for position in range(vertex.degree):
        s.lists[header + 1 + position] = s.lists[vertex.start + position]
    vertex.start, vertex.list_capacity = header + 1, capacity
    return header + 1 + capacity


@routine
def _enlarge_list(s: State, v: int) -> None:
    vertex = s.vertices[v]
    if vertex.list_capacity > 0:
        s.lists[vertex.start - 1] = ~vertex.list_capacity
    s.lists_end = _place_list(s, v, s.lists_end, space_to_append(s, v) - 1)


@routine
def _compact_lists(s: State, words: int) -> None:
    """Move the gap past about so many words, and trim the lists that it passes. No list changes its order."""
    stop = min(s.gap_end + words, s.lists_end)
    while s.gap_end < stop:
        v = s.lists[s.gap_end]
        if v < 0:
            s.gap_end += 1 + ~v
            continue
        vertex = s.vertices[v]
        s.gap_end += 1 + vertex.list_capacity
        vertex.list_capacity = min(vertex.list_capacity, vertex.degree + vertex.degree // 2)
        if vertex.degree > 0:
            s.gap_start = _place_list(s, v, s.gap_start, vertex.list_capacity)
    if s.gap_end == s.lists_end:
        s.lists_end = s.gap_start
        s.gap_start = s.gap_end = 0


@inline
def append_incidences(s: State, first: int) -> None:
    """List a new edge's incidences, whose shares are 0."""
    old_end = s.lists_end
    for incidence in range(first, first + s.ends[first].size):
        v = s.ends[incidence].vertex
        vertex = s.vertices[v]
        if vertex.degree == vertex.list_capacity:
            _enlarge_list(s, v)
        s.lists[vertex.start + vertex.degree] = incidence
        s.incidences[incidence].position = vertex.degree
        vertex.degree += 1
    if s.lists_end > old_end and _LAST_PART * (len(s.lists) - s.lists_end) < len(s.lists):
        _compact_lists(s, _COMPACTING_PACE * (s.lists_end - old_end))


@inline
def remove_incidence(s: State, incidence: int) -> None:
    """Unlist an incidence, and take its share off its vertex's load."""
    removed, v = s.incidences[incidence], s.ends[incidence].vertex
    vertex = s.vertices[v]
    if removed.share > 0:
        s.loads[v] -= removed.share
        vertex.owned -= 1
        _move_to(s, incidence, vertex.owned)
    vertex.degree -= 1
    _move_to(s, incidence, vertex.degree)
