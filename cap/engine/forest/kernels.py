"""The compiled calls of the forest: an update hangs or unhangs one edge's node."""

from cap.engine.edges import can_store, discard_edge, weight_of
from cap.engine.forest.crossings import first_leaf
from cap.engine.forest.members import best_connected_member, enter_edge, list_afresh, remove_edge, set_hub
from cap.engine.forest.nodes import KINDS, SETTLED, Forest, attach, detach
from cap.engine.forest.settling import settle
from cap.engine.forest.trace import log_update
from cap.engine.forest.trees import add_upwards, make_root
from cap.engine.prefetching import DISTANCE, FROM_VERTICES, edge_at
from cap.engine.state import NONE, SLOT_MASK, Batch, State
from cap.engine.trace import is_traced
from cap.engine.updates import run_updates
from cap.engine.witness import inside_witness
from cap.native import inline, kernel, prefetch, routine

_ABOVE_ANY_DENSITY = 2**62


@inline
def _clear_node(f: Forest, x: int, mass: int, size: int) -> None:
    node = f.nodes[x]
    node.mass, node.size = mass, size
    node.parent, node.child = SETTLED, NONE
    node.hint = node.inside = 0


@inline
def _shallowest_endpoint(s: State, f: Forest, first: int, inside: int) -> int:
    """An edge's endpoint that is nearest to its root, among those on the edge's side of the border.

    On ties, it is the one whose tree has the least mass.
    """
    best, best_depth, best_mass = NONE, 2**30, 0
    for incidence in range(first, first + s.ends[first].size):
        v = s.ends[incidence].vertex
        if f.nodes[v].inside != inside:
            continue
        top, depth = v, 0
        while f.nodes[top].parent >= 0 and depth <= best_depth:
            top, depth = f.nodes[top].parent, depth + 1
        s.scans += depth
        if depth < best_depth or (depth == best_depth and f.nodes[top].mass < best_mass):
            best, best_depth, best_mass = v, depth, f.nodes[top].mass
    return best


@inline
def _least_connected_endpoint(s: State, first: int) -> int:
    """An inner edge's endpoint that has the fewest edges inside the witness."""
    best: int = s.ends[first].vertex
    for incidence in range(first + 1, first + s.ends[first].size):
        v = s.ends[incidence].vertex
        if s.vertices[v].inner_degree < s.vertices[best].inner_degree:
            best = v
    return best


@inline
def _hang_new_edge(s: State, f: Forest, edge: int, v: int) -> None:
    attach(s, f, edge, v)
    add_upwards(s, f, v, f.nodes[edge].mass, 0)


@inline
def _reconsider_hub(s: State, f: Forest, first: int) -> None:
    for incidence in range(first, first + s.ends[first].size):
        v = s.ends[incidence].vertex
        if f.hub != NONE and s.vertices[v].inner_degree > 2 * s.vertices[f.hub].inner_degree:
            set_hub(s, f, v)


@inline
def _insert(both: tuple[State, Forest], first: int) -> None:
    s, f = both
    edge, inside = f.first_edge + s.slot_of[first], 1
    _clear_node(f, edge, weight_of(s, first), 0)
    for incidence in range(first, first + s.ends[first].size):
        vertex = s.vertices[s.ends[incidence].vertex]
        vertex.degree += 1
        inside &= vertex.in_witness
    if inside:
        enter_edge(s, f, edge)
        _reconsider_hub(s, f, first)
        s.stale = 1
    v = _least_connected_endpoint(s, first) if inside else _shallowest_endpoint(s, f, first, 0)
    _hang_new_edge(s, f, edge, v)


@inline
def _delete(both: tuple[State, Forest], first: int) -> None:
    s, f = both
    edge = f.first_edge + s.slot_of[first]
    node = f.nodes[edge]
    for incidence in range(first, first + s.ends[first].size):
        s.vertices[s.ends[incidence].vertex].degree -= 1
    if node.inside:
        remove_edge(s, f, edge)
        s.stale = 1
    parent = node.parent
    detach(s, f, edge)
    if parent >= 0:
        add_upwards(s, f, parent, -node.mass, -node.size)
    while node.child != NONE:
        make_root(s, f, node.child)
    discard_edge(s, first)


@inline
def _prefetch_nodes(s: State, f: Forest, batch: Batch, step: int) -> None:
    if s.n < FROM_VERTICES or step + DISTANCE >= len(batch.updates) or len(batch.offsets) == 0:
        return
    edge = edge_at(batch, step + DISTANCE)
    for i in range(batch.offsets[edge], batch.offsets[edge + 1]):
        prefetch(f.nodes, batch.endpoints[i])
        prefetch(f.vertex_keys, first_leaf(f.vertex_keys) + batch.endpoints[i])
    prefetch(f.nodes, f.first_edge + (batch.ids[edge] & SLOT_MASK))


@inline
def _repair(both: tuple[State, Forest]) -> bool:
    s, f = both
    return s.deferred != 0 or settle(s, f)


@inline
def _log(both: tuple[State, Forest], batch: Batch, step: int) -> bool:
    s, f = both
    _prefetch_nodes(s, f, batch, step)
    return is_traced(s) and log_update(s, f, batch, step)


@kernel
def apply_updates(s: State, f: Forest, batch: Batch, start: int, stop: int) -> int:
    """Apply some of these updates, and return the first that is left; see updates.run_updates."""
    return run_updates(s, (s, f), batch, start, stop, can_store, _insert, _delete, _repair, _log)


@kernel
def certify(s: State, f: Forest) -> bool:
    """Restore the invariant. Returns False if that must go on in another call."""
    return settle(s, f)


@kernel
def relist(s: State, f: Forest) -> None:
    list_afresh(s, f)


@routine
def _largest_holder(s: State, f: Forest, first: int, inside: int) -> int:
    """The endpoint on the edge's side of the border that has its largest share, if any has one."""
    best, largest = NONE, 0
    for incidence in range(first, first + s.ends[first].size):
        v = s.ends[incidence].vertex
        if s.incidences[incidence].share > largest and f.nodes[v].inside == inside:
            best, largest = v, s.incidences[incidence].share
    return _shallowest_endpoint(s, f, first, inside) if best == NONE else best


@kernel
def build(s: State, f: Forest) -> None:
    """Build the forest from the present witness, with each edge hung where most of its shares are."""
    f.hub, s.inner_incidences, s.stale = NONE, 0, 1
    f.level_mass = s.witness_edges if s.witness_edges > 0 else _ABOVE_ANY_DENSITY
    f.level_size = max(s.witness_size, 1)
    for kind in range(KINDS):
        f.first_roots[kind] = NONE
    for v in range(s.n):
        _clear_node(f, v, 0, 1)
    for place in range(s.witness_size):
        f.nodes[s.witness[place]].inside = 1
        s.vertices[s.witness[place]].witness_position = place
        make_root(s, f, s.witness[place])
    for slot in range(s.slots_end):
        edge, first = f.first_edge + slot, s.first_incidence[slot]
        _clear_node(f, edge, 0, 0)
        if first >= 0:
            inside = int(inside_witness(s, first))
            f.nodes[edge].mass, f.nodes[edge].inside = weight_of(s, first), inside
            s.inner_incidences += s.ends[first].size if inside else 0
            _hang_new_edge(s, f, edge, _largest_holder(s, f, first, inside))
    list_afresh(s, f)
    if s.witness_size > 0:
        set_hub(s, f, best_connected_member(s))
