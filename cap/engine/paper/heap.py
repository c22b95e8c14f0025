"""The heap that finds the largest load.

A heap key is only an upper bound on its vertex's load: it rises with the load, but falls only when it
is at the top and too high to ignore. Most changes of load therefore never touch the heap. Ties go to
the highest vertex, so the most loaded vertex does not depend on when keys were corrected.
"""

from cap.engine.state import NONE, State
from cap.native import inline, routine


@inline
def _outranks(s: State, u: int, v: int) -> bool:
    first, second = s.vertices[u].heap_key, s.vertices[v].heap_key
    return bool(first > second or (first == second and u > v))


@inline
def _place(s: State, v: int, position: int) -> None:
    s.heap[position] = v
    s.vertices[v].heap_position = position


@routine
def _raise_key(s: State, v: int) -> None:
    vertex = s.vertices[v]
    position = vertex.heap_position
    if vertex.heap_key == 0:
        position = s.heap_size
        s.heap_size += 1
    # A light vertex gets a generous key, so that its next few edges do not bring it back here.
    vertex.heap_key = max(s.loads[v], s.capacity // 2)
    while position > 0 and _outranks(s, v, s.heap[(position - 1) >> 1]):
        _place(s, s.heap[(position - 1) >> 1], position)
        position = (position - 1) >> 1
    _place(s, v, position)


@routine
def _lower_top(s: State, key: int) -> None:
    """Give the top vertex a smaller key; with 0, it leaves the heap."""
    v = s.heap[0]
    s.vertices[v].heap_key = key
    if key == 0:
        s.heap_size -= 1
        v = s.heap[s.heap_size]
    position = 0
    while 2 * position + 1 < s.heap_size:
        child = 2 * position + 1
        if child + 1 < s.heap_size and _outranks(s, s.heap[child + 1], s.heap[child]):
            child += 1
        if _outranks(s, v, s.heap[child]):
            break
        _place(s, s.heap[child], position)
        position = child
    _place(s, v, position)


@inline
def note_load(s: State, v: int) -> None:
    """Raise the key of a vertex whose load has risen. A load that falls needs no call."""
    if s.loads[v] > s.vertices[v].heap_key:
        _raise_key(s, v)


@inline
def most_loaded(s: State, above: int) -> int:
    """The vertex with the largest load if that exceeds `above`, otherwise NONE."""
    while s.heap_size > 0:
        top = s.vertices[s.heap[0]]
        if top.heap_key <= above:
            break
        if top.heap_key == s.loads[s.heap[0]]:
            return int(s.heap[0])
        _lower_top(s, s.loads[s.heap[0]])
    return NONE


@inline
def largest_load(s: State) -> int:
    v = most_loaded(s, 0)
    return 0 if v == NONE else int(s.loads[v])
