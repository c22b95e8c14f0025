"""A hypergraph that does not change, as flat arrays: made from a user's object, and given to the solver."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cap.engine.exact.core import Core, ReusedCore, fit, new_core
from cap.engine.exact.solve import solve_in_bulk
from cap.engine.exact.static import copy_edges
from cap.engine.pairs.handover import balanced_core, pruned_pairs
from cap.engine.pairs.packed import PAIR, PackedGraph
from cap.engine.state import Batch
from cap.errors import InputError
from cap.limits import MAX_LIVE_INCIDENCES, MAX_LOAD, units_needed
from cap.memory import total_memory
from cap.objects.containers import (
    are_plain_rows,
    check_float_ids,
    checked_edges,
    doubt_about_weights,
    edges_in,
    is_padding,
    warn_of_whole_weights,
    weights_in,
    without_padding,
)
from cap.weights import Steps, Weight, fit_to_engine, in_steps, weights_listed

Vertices = NDArray[np.int32]
Labels = Sequence[Any] | NDArray[Any]

PAIRS_FROM_EDGES = 1000
_PAIRS_HEADROOM = 2  # as a pair, an edge with one vertex counts twice in its degree
_BLOCK = 2**16  # edges whose sizes are listed at a time, as a list of all would take much memory
_BYTES_PER_PAIR = 16 + 2 * PAIR.itemsize  # at most: an offset, two endpoints, and two packed copies


class Hypergraph(NamedTuple):
    """A hypergraph that does not change, as flat arrays.

    Edge e is `endpoints[offsets[e]:offsets[e + 1]]`. It weighs `weights[e] / scale`, or else 1.
    """

    vertex_count: int
    offsets: NDArray[np.int64]
    endpoints: Vertices
    weights: NDArray[np.int64] | None = None
    scale: int | Fraction = 1

    @property
    def edge_count(self) -> int:
        return len(self.offsets) - 1

    def as_batch(self) -> Batch:
        batch = Batch(offsets=self.offsets, endpoints=self.endpoints)
        if self.weights is not None:
            batch.weights = self.weights
        return batch


class CoreSolution(NamedTuple):
    """A set, its weight, and a bound on the optimum. Both are in steps of weight."""

    vertices: Vertices
    weight: int
    upper: Fraction


def _checked_total(graph: Hypergraph) -> int:
    total = graph.edge_count if graph.weights is None else Steps(graph.weights, 1).total
    fit_to_engine(total, graph.scale)
    return total


def copy_to_core(graph: Hypergraph, slack: Fraction = Fraction(0), reused: ReusedCore | None = None) -> Core:
    """The bulk solver's copy, ready to be solved within 1 + slack. There must be an edge.

    Making a Core takes longer than solving a tiny graph, so a caller with many may give one to reuse.
    """
    if len(graph.endpoints) > MAX_LIVE_INCIDENCES:
        raise InputError(
            f"the edges' sizes may sum to at most {MAX_LIVE_INCIDENCES:,}, not {len(graph.endpoints):,}"
        )
    total = _checked_total(graph)
    lightest = 1 if graph.weights is None else int(graph.weights.min())
    sizes = graph.vertex_count, graph.edge_count, len(graph.endpoints)
    if reused and graph.edge_count < PAIRS_FROM_EDGES:
        core = reused.fitted(*sizes)
    else:
        fit(core := new_core(slack.numerator, slack.denominator), *sizes, headroom=1)
    core.units = units_needed(copy_edges(graph.as_batch(), core, graph.vertex_count), slack, lightest)
    fit_to_engine(total, graph.scale, core.units)
    return core


def gains_from_pairs(graph: Hypergraph) -> bool:
    """Whether it is an ordinary graph, and large enough to repay a second copy."""
    if graph.edge_count < PAIRS_FROM_EDGES or len(graph.endpoints) > 2 * graph.edge_count:
        return False
    blocks = (graph.offsets[start : start + _BLOCK + 1] for start in range(0, graph.edge_count, _BLOCK))
    is_graph = all(np.diff(block).max() <= 2 for block in blocks)
    return is_graph and _checked_total(graph) <= MAX_LOAD // _PAIRS_HEADROOM


def prepare_core(
    graph: Hypergraph, slack: Fraction = Fraction(0), reused: ReusedCore | None = None
) -> tuple[Core, Vertices | None]:
    """Make a Core for `solve_core`, with the graph's numbers for its vertices unless they are the same.

    The limit on a Core's size applies to all of a hypergraph, but only to what pruning leaves of a graph.
    """
    fits = len(graph.endpoints) <= MAX_LIVE_INCIDENCES
    if (slack and fits) or not gains_from_pairs(graph):
        return copy_to_core(graph, slack, reused), None
    if not fits:
        _check_memory_for_pairs(graph.edge_count)
    packed = pruned_pairs(graph.as_batch(), graph.vertex_count)
    if not fits and packed.pair_count > (most_pairs := MAX_LIVE_INCIDENCES // 2):
        raise InputError(
            f"at most {most_pairs:,} edges may be left once the vertices of too low a degree are pruned, "
            f"but {packed.pair_count:,} of these {graph.edge_count:,} are"
        )
    core = copy_to_core(_unpacked(packed, graph.scale), slack) if slack else balanced_core(packed)
    return core, packed.names


def _check_memory_for_pairs(edge_count: int) -> None:
    if (needed := edge_count * _BYTES_PER_PAIR) > (memory := total_memory()):
        raise InputError(
            f"pruning {edge_count:,} edges takes up to {needed / 1e9:.1f} GB of memory, "
            f"but there are only {memory / 1e9:.1f} GB"
        )


def _unpacked(packed: PackedGraph, scale: int | Fraction) -> Hypergraph:
    pairs = packed.pairs[: packed.pair_count]
    endpoints = np.stack([pairs["u"], pairs["v"]], axis=1).ravel()
    offsets = np.arange(0, len(endpoints) + 1, 2)
    return Hypergraph(packed.vertex_count, offsets, endpoints, pairs["weight"].copy(), scale)


def solve_core(core: Core, names: Vertices | None) -> CoreSolution:
    """Find a set within 1 + slack of the densest; without a slack, the largest densest set."""
    solve_in_bulk(core)
    found = core.found[: core.found_size]
    upper = Fraction(core.capacity, core.units)
    return CoreSolution(found if names is None else names[found], core.weight, upper)


def flatten(container: Any, weight: str | Iterable[Weight] | None) -> tuple[Hypergraph, Labels]:
    """Convert a user's edges to a Hypergraph, with each vertex number's label.

    Some numbers may be in no edge, and are then no vertex.
    """
    offsets, endpoints, labels = _numbered(container, has_weights=weight is not None)
    graph = Hypergraph(len(labels), offsets, endpoints)
    if weight is None:
        return graph, labels
    given = weights_listed(weights_in(container, weight) if isinstance(weight, str) else weight)
    if len(given) != graph.edge_count:
        raise InputError(f"there are {graph.edge_count:,} edges but {len(given):,} weights")
    is_zero = (
        given == 0
        if isinstance(given, np.ndarray)
        else np.array([w == 0 and w is not False for w in given], bool)
    )
    if not is_zero.any():
        counts, scale = in_steps(given)
        return graph._replace(weights=counts, scale=scale), labels
    # An edge of weight 0 adds nothing. Until it is dropped it weighs as another does, which keeps the step.
    other = 1 if is_zero.all() else given[is_zero.argmin()]
    counts, scale = in_steps(
        np.where(is_zero, other, given)
        if isinstance(given, np.ndarray)
        else [other if zero else one for one, zero in zip(given, is_zero, strict=True)]
    )
    sizes = np.diff(offsets)
    offsets = np.append(0, np.cumsum(sizes[~is_zero]))
    endpoints = endpoints[np.repeat(~is_zero, sizes)]
    return Hypergraph(len(labels), offsets, endpoints, counts[~is_zero], scale), labels


def flatten_with_every_vertex(
    container: Any, weight: str | Iterable[Weight] | None
) -> tuple[Hypergraph, Labels]:
    """Convert as `flatten` does, but number exactly the vertices, with a graph object's isolated ones."""
    graph, labels = flatten(container, weight)
    if isinstance(labels, range):
        graph, labels = without_unused_numbers(graph)
    elif isinstance(labels, list) and len(declared := _declared_vertices(container)) > len(labels):
        labels = list(dict.fromkeys(chain(labels, declared)))
    return graph._replace(vertex_count=len(labels)), labels


def without_unused_numbers(graph: Hypergraph) -> tuple[Hypergraph, NDArray[np.intp]]:
    """The same edges on only the vertices that they touch, and those vertices' old numbers."""
    used = np.zeros(graph.vertex_count, bool)
    used[graph.endpoints] = True
    old = np.flatnonzero(used)
    new = np.cumsum(used, dtype=np.int32) - 1
    return graph._replace(vertex_count=len(old), endpoints=new.take(graph.endpoints)), old


def labels_of(vertices: Vertices, labels: Labels) -> Iterable[Hashable]:
    """The user's labels for some vertex numbers."""
    if isinstance(labels, np.ndarray | range):  # in a range, each number is its own label
        found: list[Hashable] = (vertices if isinstance(labels, range) else labels[vertices]).tolist()
        return found
    return map(labels.__getitem__, vertices.tolist())


def _numbered(container: Any, *, has_weights: bool) -> tuple[NDArray[np.int64], Vertices, Labels]:
    """Where each edge starts, the endpoints' numbers end to end, and each number's label."""
    if hasattr(container, "is_multigraph"):
        # Keeping a tuple per edge would set the garbage collector walking the whole graph, again and again.
        endpoints, labels = _first_come_numbers(container.edges())
        return np.arange(0, len(endpoints) + 1, 2), endpoints, labels
    if isinstance(edges := edges_in(container, has_weights=has_weights), np.ndarray):
        offsets = np.arange(0, edges.size + 1, edges.shape[1])
        ids = edges.ravel()
        if ids.min() >= 0 and (largest := int(ids.max())) < min(2 * len(ids) + 1000, 2**31 - 1):
            return offsets, ids.astype(np.int32), range(largest + 1)
        distinct, places = np.unique(ids, return_inverse=True)
        return offsets, places.astype(np.int32), distinct
    if doubt := doubt_about_weights(edges):
        raise InputError(doubt)
    warn_of_whole_weights(edges)
    # Looking for padding among the labels, and not among all members, spares most inputs a pass.
    if is_plain := are_plain_rows(edges):
        endpoints, labels = _first_come_numbers(edges)
    if not is_plain or (not {int, str}.issuperset(map(type, labels)) and any(map(is_padding, labels))):
        edges = checked_edges(without_padding(edges))
        endpoints, labels = _first_come_numbers(edges)
    if not {int, str}.issuperset(map(type, labels)):
        check_float_ids(labels)
    offsets = np.zeros(len(edges) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, edges), np.int64, len(edges)), out=offsets[1:])
    return offsets, endpoints, labels


def _first_come_numbers(edges: Iterable[Iterable[Hashable]]) -> tuple[Vertices, list[Hashable]]:
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    return np.fromiter(map(numbers.__getitem__, chain.from_iterable(edges)), np.int32), list(numbers)


def _declared_vertices(container: Any) -> list[Hashable]:
    """The vertices that another library's graph lists beside its edges."""
    if hasattr(container, "node_indices"):  # rustworkx
        return list(container.node_indices())
    if hasattr(container, "vcount"):  # igraph
        return list(range(container.vcount()))
    if hasattr(container, "get_nodes"):  # hypergraphx
        return list(container.get_nodes())
    nodes = getattr(container, "nodes", ())  # networkx, XGI and HyperNetX
    return list(nodes) if isinstance(nodes, Iterable) else []
