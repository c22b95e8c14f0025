"""The observer's own forest, kept from the stream and from a log of changed parents and members.

The log only proposes a forest. Its arcs, its sums and the proof are all checked here; docs/verification.md
says why they show that the witness is the largest densest set.
"""

from typing import NamedTuple

import numpy as np

from cap.stream import Stream
from cap_harness.checks import VerificationError
from cap_harness.checks.compiling import at_most, compiled, inlined
from cap_harness.checks.ledger import STEP, WITNESS_EDGES, WITNESS_SIZE
from cap_harness.checks.timeline import Integers

# The totals after the three that both ledgers keep.
LIVE_EDGES = 3
CHANGED = 4
_ROOT = -1
_SMALL = 2**31  # a product of two such numbers fits 64 bits


class LiveHypergraph(NamedTuple):
    """The stream's edges, and the node of each that is live."""

    offsets: Integers
    endpoints: Integers
    updates: Integers
    weights: Integers
    node_of: Integers  # by edge; -1 unless it is live
    edge_of: Integers  # by node; the nodes below n are the vertices
    free_nodes: Integers  # a stack, from place LIVE_EDGES on
    # Each vertex's incidences form a chain, from which those of deleted edges are dropped when met.
    chain_head: Integers
    chain_next: Integers
    edge_at: Integers  # by incidence


class CheckedForest(NamedTuple):
    """The forest that the log proposes, with the observer's own sums of its subtrees."""

    parents: Integers
    masses: Integers  # the weight in each node's subtree
    sizes: Integers  # and its vertices
    changed: Integers
    is_changed: Integers
    # Tournament trees of (numerator, denominator, count). Row 1 has the largest ratio, and its counts' sum.
    at_most_density: Integers  # mass ÷ size, of roots and of vertices
    at_least_density: Integers  # size ÷ mass, of the other edges


class ForestLedger(NamedTuple):
    """All that the observer keeps to check an exact certificate."""

    graph: LiveHypergraph
    forest: CheckedForest
    totals: Integers  # indexed by STEP and the other constants
    members: Integers  # by vertex
    outsiders: Integers  # by an edge's node, its endpoints outside the witness
    sizes: Integers  # the witness's size after each update


def open_forest_ledger(stream: Stream) -> ForestLedger:
    """The ledger before the first update."""
    nodes = stream.n + stream.peak_edges + 1
    graph = LiveHypergraph(
        stream.offsets,
        stream.endpoints,
        stream.updates,
        np.ones(stream.edge_count, np.int64) if stream.weights is None else stream.weights,
        node_of=np.full(stream.edge_count, -1, np.int32),
        edge_of=np.zeros(nodes, np.int32),
        free_nodes=np.arange(stream.n, nodes, dtype=np.int32),
        chain_head=np.full(stream.n, -1, np.int64),
        chain_next=np.full(len(stream.endpoints), -1, np.int64),
        edge_at=np.repeat(np.arange(stream.edge_count, dtype=np.int32), np.diff(stream.offsets)),
    )
    forest = CheckedForest(
        parents=np.full(nodes, _ROOT, np.int32),
        masses=np.zeros(nodes, np.int64),
        sizes=(np.arange(nodes) < stream.n).astype(np.int64),
        changed=np.zeros(nodes, np.int32),
        is_changed=np.zeros(nodes, np.bool_),
        at_most_density=_empty_tournament(nodes),
        at_least_density=_empty_tournament(nodes - stream.n),
    )
    return ForestLedger(
        graph,
        forest,
        totals=np.zeros(5, np.int64),
        members=np.zeros(stream.n, np.bool_),
        outsiders=np.zeros(nodes, np.int32),
        sizes=np.zeros(len(stream.updates), np.int32),
    )


def _empty_tournament(leaves: int) -> Integers:
    return np.tile(np.array([0, 1, 0], np.int64), (2 * leaves, 1))


@inlined
def _compare(a: int, b: int, c: int, d: int) -> int:
    """A number with the sign of a/b − c/d."""
    if (a | b | c | d) < _SMALL:
        return a * d - c * b
    return int(at_most(c, d, a, b)) - int(at_most(a, b, c, d))


@inlined
def _set_leaf(tree: Integers, leaf: int, top: int, bottom: int, count: int) -> None:
    row = len(tree) // 2 + leaf
    while row > 0 and (tree[row, 0] != top or tree[row, 1] != bottom or tree[row, 2] != count):
        tree[row, 0] = top
        tree[row, 1] = bottom
        tree[row, 2] = count
        rival = row ^ 1
        order = _compare(tree[rival, 0], tree[rival, 1], top, bottom)
        if order > 0:
            top = tree[rival, 0]
            bottom = tree[rival, 1]
            count = tree[rival, 2]
        elif order == 0:
            count += tree[rival, 2]
        row //= 2


@inlined
def _add_upwards(forest: CheckedForest, totals: Integers, node: int, mass: int, size: int) -> int:
    """Add to the sums of a node and its ancestors, and return its root."""
    while True:
        forest.masses[node] += mass
        forest.sizes[node] += size
        if not forest.is_changed[node]:
            forest.is_changed[node] = True
            forest.changed[totals[CHANGED]] = node
            totals[CHANGED] += 1
        if forest.parents[node] == _ROOT:
            return node
        node = forest.parents[node]


@inlined
def _set_parent(forest: CheckedForest, totals: Integers, node: int, parent: int) -> None:
    if forest.parents[node] != _ROOT:
        _add_upwards(forest, totals, forest.parents[node], -forest.masses[node], -forest.sizes[node])
        forest.parents[node] = _ROOT
    _add_upwards(forest, totals, node, 0, 0)
    if parent != _ROOT:
        if _add_upwards(forest, totals, parent, forest.masses[node], forest.sizes[node]) == node:
            raise VerificationError("the forest has a cycle")
        forest.parents[node] = parent


@inlined
def _enter_update(ledger: ForestLedger, update: int) -> int:
    """Insert or delete an edge in the ledger, and return its node."""
    graph = ledger.graph
    totals = ledger.totals
    edge = max(update, ~update)
    if update >= 0:
        node = int(graph.free_nodes[totals[LIVE_EDGES]])
        totals[LIVE_EDGES] += 1
        graph.node_of[edge] = node
        graph.edge_of[node] = edge
        ledger.outsiders[node] = 0
        for incidence in range(graph.offsets[edge], graph.offsets[edge + 1]):
            v = graph.endpoints[incidence]
            graph.chain_next[incidence] = graph.chain_head[v]
            graph.chain_head[v] = incidence
            ledger.outsiders[node] += not ledger.members[v]
    else:
        node = int(graph.node_of[edge])
        totals[LIVE_EDGES] -= 1
        graph.node_of[edge] = -1
        graph.free_nodes[totals[LIVE_EDGES]] = node
    weight = graph.weights[edge] if update >= 0 else -graph.weights[edge]
    _set_parent(ledger.forest, totals, node, _ROOT)
    _add_upwards(ledger.forest, totals, node, weight, 0)
    if ledger.outsiders[node] == 0:
        totals[WITNESS_EDGES] += weight
    return node


@inlined
def _flip_member(ledger: ForestLedger, v: int) -> None:
    graph = ledger.graph
    sign = -1 if ledger.members[v] else 1
    ledger.members[v] = sign > 0
    ledger.totals[WITNESS_SIZE] += sign
    incidence = graph.chain_head[v]
    graph.chain_head[v] = -1
    while incidence >= 0:
        following = graph.chain_next[incidence]
        edge = graph.edge_at[incidence]
        node = graph.node_of[edge]
        if node >= 0:
            graph.chain_next[incidence] = graph.chain_head[v]
            graph.chain_head[v] = incidence
            was_inside = ledger.outsiders[node] == 0
            ledger.outsiders[node] -= sign
            if was_inside or ledger.outsiders[node] == 0:
                ledger.totals[WITNESS_EDGES] += sign * graph.weights[edge]
        incidence = following


@inlined
def _node_named(graph: LiveHypergraph, name: int) -> int:
    n = len(graph.chain_head)
    if name < 0 or name >= n + len(graph.node_of) or (name >= n and graph.node_of[name - n] < 0):
        raise VerificationError("a node is neither a vertex nor a live edge")
    return name if name < n else int(graph.node_of[name - n])


@inlined
def _check_arc(graph: LiveHypergraph, name: int, other_name: int) -> None:
    v = min(name, other_name)
    edge = max(name, other_name) - len(graph.chain_head)
    if edge >= 0:
        low = graph.offsets[edge]
        high = graph.offsets[edge + 1]
        while high - low > 1:
            middle = (low + high) // 2
            if graph.endpoints[middle] <= v:
                low = middle
            else:
                high = middle
        if graph.endpoints[low] == v:
            return
    raise VerificationError("an arc does not join an edge and one of its endpoints")


@inlined
def _enter_changes(ledger: ForestLedger, changes: Integers) -> None:
    """Enter the changed parents and members, all cuts before all links so that no cycle forms on the way."""
    graph = ledger.graph
    for i in range(0, len(changes), 3):
        node = _node_named(graph, changes[i])
        _set_parent(ledger.forest, ledger.totals, node, _ROOT)
        if node < len(ledger.members) and ledger.members[node] != (changes[i + 2] != 0):
            _flip_member(ledger, node)
    for i in range(0, len(changes), 3):
        if changes[i + 1] != _ROOT:
            node = _node_named(graph, changes[i])
            parent = _node_named(graph, changes[i + 1])
            _check_arc(graph, changes[i], changes[i + 1])
            _set_parent(ledger.forest, ledger.totals, node, parent)


@inlined
def _enter_ratios(forest: CheckedForest, totals: Integers, n: int) -> None:
    for node in forest.changed[: totals[CHANGED]]:
        forest.is_changed[node] = False
        mass = forest.masses[node]
        size = forest.sizes[node]
        is_root = forest.parents[node] == _ROOT
        if is_root and size == 0 and mass > 0:
            raise VerificationError("an edge gives its weight to no vertex")
        is_inner_edge = node >= n and not is_root
        if node >= n:
            top, bottom = (size, mass) if is_inner_edge else (0, 1)
            _set_leaf(forest.at_least_density, node - n, top, bottom, 0)
        top, bottom = (0, 1) if is_inner_edge else (mass, max(size, 1))
        # A vertex below a parent must not tie with the density; it counts for more than any witness has.
        _set_leaf(forest.at_most_density, node, top, bottom, size if is_root else n + 1)
    totals[CHANGED] = 0


@inlined
def _check_certificate(ledger: ForestLedger, edges: int, size: int) -> None:
    if edges != ledger.totals[WITNESS_EDGES] or size != ledger.totals[WITNESS_SIZE]:
        raise VerificationError("the witness's edge count or size is wrong")
    if (size == 0) != (ledger.totals[LIVE_EDGES] == 0):
        raise VerificationError("the witness must be empty exactly when there are no edges")
    if size == 0:
        return
    densest = ledger.forest.at_most_density[1]
    thinnest = ledger.forest.at_least_density[1]
    if _compare(densest[0], densest[1], edges, size) != 0:
        raise VerificationError("a tree, or the subtree of a vertex, is denser than the witness")
    if _compare(thinnest[0], thinnest[1], size, edges) > 0:
        raise VerificationError("the subtree of an edge would need a negative share")
    if densest[2] != size:
        raise VerificationError("the witness is not shown to be the largest densest set")


@compiled
def follow_forest(ledger: ForestLedger, log: Integers) -> None:
    """Enter and check each update of a log; cap.engine.forest.trace gives its layout."""
    at = 0
    while at < len(log):
        step = ledger.totals[STEP]
        if step == len(ledger.sizes) or not 0 <= log[at] <= (len(log) - at - 3) // 3:
            raise VerificationError("the log is malformed")
        ledger.totals[STEP] += 1
        update = int(ledger.graph.updates[step])
        end = at + 1 + 3 * log[at]
        node = _enter_update(ledger, update)
        _enter_changes(ledger, log[at + 1 : end])
        if update < 0 and ledger.forest.sizes[node] > 0:
            raise VerificationError("a deleted edge still has children")
        _enter_ratios(ledger.forest, ledger.totals, len(ledger.members))
        _check_certificate(ledger, log[end], log[end + 1])
        ledger.sizes[step] = ledger.totals[WITNESS_SIZE]
        at = end + 2
