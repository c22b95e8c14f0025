"""The witness, which whole trees join and leave, and each vertex's list of the edges inside it."""

from cap.engine.edges import weight_of
from cap.engine.forest.nodes import Forest, first_root, next_in_tree
from cap.engine.forest.trees import make_root, reroot
from cap.engine.state import NONE, State
from cap.engine.trace import record_change
from cap.native import inline, routine


def entries_needed(s: State) -> int:
    """The space that the vertices' lists of inner edges need.

    After `list_afresh`, enough is free to pay for its next pass over all vertices and slots.
    """
    return 2 * len(s.incidences) + s.n // 8


@inline
def _append(s: State, f: Forest, edge: int, incidence: int) -> None:
    end = s.ends[incidence]
    vertex = s.vertices[end.vertex]
    entry = f.entries[vertex.start + vertex.inner_degree]
    entry.edge = edge
    entry.neighbour = s.ends[incidence + 1 - 2 * end.offset].vertex if end.size == 2 else ~incidence
    s.incidences[incidence].position = vertex.inner_degree
    vertex.inner_degree += 1


@inline
def _incidence_of(s: State, f: Forest, place: int) -> int:
    """The incidence that an entry stands for."""
    entry = f.entries[place]
    if entry.neighbour < 0:
        return int(~entry.neighbour)
    first = s.first_incidence[entry.edge - f.first_edge]
    return int(first + (s.ends[first].vertex == entry.neighbour))


@routine
def list_afresh(s: State, f: Forest) -> None:
    """Lay the lists out again without gaps, from the edges that are marked as inside."""
    for v in range(s.n):
        s.vertices[v].list_capacity = 0
    for slot in range(s.slots_end):
        if f.nodes[f.first_edge + slot].inside:
            first = s.first_incidence[slot]
            for incidence in range(first, first + s.ends[first].size):
                s.vertices[s.ends[incidence].vertex].list_capacity += 1
    f.entries_end = 0
    for v in range(s.n):
        vertex = s.vertices[v]
        vertex.list_capacity += vertex.list_capacity // 2
        vertex.start, vertex.inner_degree = f.entries_end, 0
        f.entries_end += vertex.list_capacity
    for slot in range(s.slots_end):
        if f.nodes[f.first_edge + slot].inside:
            first = s.first_incidence[slot]
            for incidence in range(first, first + s.ends[first].size):
                _append(s, f, f.first_edge + slot, incidence)


@inline
def _enlarge_list(s: State, f: Forest, v: int) -> bool:
    """Move a vertex's list to a larger place, and return False if no space is left."""
    vertex = s.vertices[v]
    capacity = 2 * vertex.inner_degree + 2
    if f.entries_end + capacity > len(f.entries):
        return False
    for position in range(vertex.inner_degree):
        f.entries[f.entries_end + position] = f.entries[vertex.start + position]
    vertex.start, vertex.list_capacity = f.entries_end, capacity
    f.entries_end += capacity
    return True


@routine
def enter_edge(s: State, f: Forest, edge: int) -> None:
    """Count and list an edge that is now inside the witness."""
    first = s.first_incidence[edge - f.first_edge]
    f.nodes[edge].inside = 1
    s.inner_incidences += s.ends[first].size
    s.witness_edges += weight_of(s, first)
    for incidence in range(first, first + s.ends[first].size):
        v = s.ends[incidence].vertex
        if s.vertices[v].inner_degree == s.vertices[v].list_capacity and not _enlarge_list(s, f, v):
            list_afresh(s, f)
            return
        _append(s, f, edge, incidence)


@routine
def remove_edge(s: State, f: Forest, edge: int) -> None:
    """Uncount and unlist an edge that is no longer inside the witness."""
    first = s.first_incidence[edge - f.first_edge]
    f.nodes[edge].inside = 0
    s.inner_incidences -= s.ends[first].size
    s.witness_edges -= weight_of(s, first)
    for incidence in range(first, first + s.ends[first].size):
        vertex, position = s.vertices[s.ends[incidence].vertex], s.incidences[incidence].position
        vertex.inner_degree -= 1
        last = vertex.start + vertex.inner_degree
        s.incidences[_incidence_of(s, f, last)].position = position
        f.entries[vertex.start + position] = f.entries[last]


@inline
def _join(s: State, f: Forest, v: int) -> None:
    vertex = s.vertices[v]
    f.nodes[v].inside = vertex.in_witness = 1
    vertex.witness_position = s.witness_size
    s.witness[s.witness_size] = v
    s.witness_size += 1


@inline
def _leave(s: State, f: Forest, v: int) -> None:
    vertex = s.vertices[v]
    f.nodes[v].inside = vertex.in_witness = 0
    s.witness_size -= 1
    last = s.witness[s.witness_size]
    s.witness[vertex.witness_position] = last
    s.vertices[last].witness_position = vertex.witness_position


@routine
def move_across(s: State, f: Forest, kind: int) -> None:
    """Let every tree of this kind join the witness if it is outside, and leave it if it is inside."""
    while first_root(f, kind) != NONE:
        root = first_root(f, kind)
        x, joins = root, not f.nodes[root].inside
        while x != NONE:
            if x < f.first_edge:
                if joins:
                    _join(s, f, x)
                else:
                    _leave(s, f, x)
                record_change(s, x)
                s.moved += 1
            elif joins:
                enter_edge(s, f, x)
            else:
                remove_edge(s, f, x)
            s.scans += 2
            x = next_in_tree(f, x)
        make_root(s, f, root)


@routine
def set_hub(s: State, f: Forest, v: int) -> None:
    """Make a member the hub, or with NONE do without one."""
    old, f.hub = f.hub, v
    if old != NONE:
        make_root(s, f, old)
    if v != NONE:
        reroot(s, f, v)
        f.nodes[v].hint = 0


@inline
def best_connected_member(s: State) -> int:
    """The witness's vertex that has the most edges inside the witness."""
    best: int = s.witness[0]
    for place in range(1, s.witness_size):
        if s.vertices[s.witness[place]].inner_degree > s.vertices[best].inner_degree:
            best = s.witness[place]
    return best
