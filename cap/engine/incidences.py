"""Each vertex's list of cells, kept with the positive shares first."""

from cap.engine.edges import can_store
from cap.engine.state import Batch, State
from cap.native import inline, routine


@inline
def _move_to(s: State, cell: int, position: int) -> None:
    """Swap a cell with the one at another position of the same list."""
    moved = s.cells[cell]
    start = s.vertices[s.ends[cell].vertex].start
    other = s.lists[start + position]
    s.lists[start + moved.position] = other
    s.cells[other].position = moved.position
    s.lists[start + position] = cell
    moved.position = position


@inline
def _record_change(s: State, cell: int) -> None:
    if len(s.journal) > 0 and not s.in_journal[cell]:
        s.in_journal[cell] = 1
        s.journal[s.journal_size] = cell
        s.journal_size += 1


@inline
def give_share(s: State, cell: int, amount: int) -> None:
    receiver = s.cells[cell]
    if receiver.share == 0:
        vertex = s.vertices[s.ends[cell].vertex]
        _move_to(s, cell, vertex.owned)
        vertex.owned += 1
    receiver.share += amount
    _record_change(s, cell)


@inline
def take_share(s: State, cell: int, amount: int) -> None:
    donor = s.cells[cell]
    donor.share -= amount
    if donor.share == 0:
        vertex = s.vertices[s.ends[cell].vertex]
        vertex.owned -= 1
        # The last positive cell takes this one's place, and must not hide behind the cursor unscanned.
        vertex.cursor = vertex.owned if vertex.cursor > vertex.owned else min(vertex.cursor, donor.position)
        _move_to(s, cell, vertex.owned)
    _record_change(s, cell)


@inline
def room_to_append(s: State, v: int) -> int:
    """The new list space that one more cell at this vertex takes."""
    vertex = s.vertices[v]
    return int(2 * vertex.degree + 2) if vertex.degree == vertex.room else 0


@inline
def has_room(s: State, batch: Batch, edge: int) -> bool:
    """Whether the store and the lists can take this edge."""
    start, stop, lists_end = batch.offsets[edge], batch.offsets[edge + 1], s.lists_end
    for i in range(start, stop):
        lists_end += room_to_append(s, batch.endpoints[i])
    return lists_end <= len(s.lists) and can_store(s, stop - start)


@routine
def _enlarge_list(s: State, v: int) -> None:
    vertex = s.vertices[v]
    for position in range(vertex.degree):
        s.lists[s.lists_end + position] = s.lists[vertex.start + position]
    vertex.start = s.lists_end
    vertex.room = room_to_append(s, v)
    s.lists_end += vertex.room


@inline
def append_cell(s: State, cell: int) -> None:
    """List a new cell, whose share is 0."""
    v = s.ends[cell].vertex
    vertex = s.vertices[v]
    if vertex.degree == vertex.room:
        _enlarge_list(s, v)
    s.lists[vertex.start + vertex.degree] = cell
    s.cells[cell].position = vertex.degree
    vertex.degree += 1


@inline
def remove_cell(s: State, cell: int) -> None:
    """Unlist a cell, and take its share off its vertex's load."""
    removed, v = s.cells[cell], s.ends[cell].vertex
    vertex = s.vertices[v]
    if removed.share > 0:
        s.loads[v] -= removed.share
        vertex.owned -= 1
        _move_to(s, cell, vertex.owned)
    vertex.degree -= 1
    _move_to(s, cell, vertex.degree)
