"""Each vertex's list of incidences, kept with the positive shares first."""

from cap.engine.edges import can_store
from cap.engine.state import Batch, State
from cap.engine.trace import record_change
from cap.native import inline, routine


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
    """The new list space that one more incidence at this vertex takes."""
    vertex = s.vertices[v]
    return int(2 * vertex.degree + 2) if vertex.degree == vertex.list_capacity else 0


@inline
def has_space(s: State, batch: Batch, edge: int) -> bool:
    """Whether the storage and the lists can take this edge."""
    start, stop, lists_end = batch.offsets[edge], batch.offsets[edge + 1], s.lists_end
    for i in range(start, stop):
        lists_end += space_to_append(s, batch.endpoints[i])
    return lists_end <= len(s.lists) and can_store(s, batch, edge)


@routine
def _enlarge_list(s: State, v: int) -> None:
    vertex = s.vertices[v]
    for position in range(vertex.degree):
        s.lists[s.lists_end + position] = s.lists[vertex.start + position]
    vertex.start = s.lists_end
    vertex.list_capacity = space_to_append(s, v)
    s.lists_end += vertex.list_capacity


@inline
def append_incidence(s: State, incidence: int) -> None:
    """List a new incidence, whose share is 0."""
    v = s.ends[incidence].vertex
    vertex = s.vertices[v]
    if vertex.degree == vertex.list_capacity:
        _enlarge_list(s, v)
    s.lists[vertex.start + vertex.degree] = incidence
    s.incidences[incidence].position = vertex.degree
    vertex.degree += 1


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
