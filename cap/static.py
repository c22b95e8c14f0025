"""The densest set of a hypergraph that does not change."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cap.containers import checked_edges, doubt_about_weights, edges_in, weights_in, without_padding
from cap.engine.exact.core import fit, new_core
from cap.engine.exact.solve import solve_in_bulk
from cap.engine.exact.static import copy_edges
from cap.engine.state import Batch
from cap.errors import InputError
from cap.limits import MAX_LIVE_INCIDENCES, Epsilon, exact_epsilon, units_needed
from cap.weights import Weight, check_total, in_steps


class DensestSet(NamedTuple):
    """A set, its density, and a bound that no set's density exceeds."""

    vertices: frozenset[Hashable]
    density: Fraction
    upper_bound: Fraction


def densest_set(
    hypergraph: Any, epsilon: Epsilon = 0.1, *, weight: str | Iterable[Weight] | None = None
) -> DensestSet:
    """A set within 1+ε of the densest, in a hypergraph that does not change.

    Parameters
    ----------
    hypergraph : iterable of edges, m × k array, or another library's graph
        Directions are ignored, and each of several parallel edges counts.
    epsilon : float, Fraction, Decimal or str, default 0.1
        From 0 to 1, taken as written. With 0, the set is the largest of the densest sets.
    weight : str or iterable of numbers, optional
        An edge attribute's name, or a number for each edge. Without it, every edge weighs 1.

    Returns
    -------
    DensestSet
        `vertices`, a frozenset, and `density` and `upper_bound`, which are Fractions.

    Raises
    ------
    InputError
        If an edge is empty, the input looks like a matrix, or a size or weight is past the limits.
    TypeError
        If the input is no collection of edges, or a weight is not a number.

    Examples
    --------
    >>> densest_set([(1, 2), (2, 3), (1, 3), (1, 2, 3), (3, 4)]).vertices
    frozenset({1, 2, 3})
    """
    slack = exact_epsilon(epsilon, or_zero=True)
    offsets, endpoints, labels = _numbered(hypergraph)
    batch, edges = Batch(offsets=offsets, endpoints=endpoints), len(offsets) - 1
    total, lightest, scale = edges, 1, 1
    if weight is not None:
        steps = in_steps(weights_in(hypergraph, weight) if isinstance(weight, str) else weight)
        if len(steps.counts) != edges:
            raise InputError(f"there are {edges:,} edges but {len(steps.counts):,} weights")
        batch.weights, total, scale = steps.counts, steps.total, steps.scale
        lightest = int(steps.counts.min(initial=total))
    if not edges:
        return DensestSet(frozenset(), Fraction(0), Fraction(0))
    if len(endpoints) > MAX_LIVE_INCIDENCES:
        raise InputError(
            f"the edges' sizes may sum to at most {MAX_LIVE_INCIDENCES:,}, not {len(endpoints):,}"
        )
    check_total(total, scale)
    core = new_core(slack.numerator, slack.denominator)
    fit(core, len(labels), edges, len(endpoints), headroom=1)
    core.units = units_needed(copy_edges(batch, core, len(labels)), slack, lightest)
    check_total(total, scale, core.units)
    del batch, offsets, endpoints
    solve_in_bulk(core)

    found, density = core.found[: core.found_size], Fraction(core.weight, core.size * scale)
    names = (
        labels[found].tolist() if isinstance(labels, np.ndarray) else map(labels.__getitem__, found.tolist())
    )
    return DensestSet(frozenset(names), density, max(density, Fraction(core.capacity, core.units * scale)))


def _numbered(hypergraph: Any) -> tuple[NDArray[np.int64], NDArray[np.int32], Sequence[Any] | NDArray[Any]]:
    """Where each edge starts, the endpoints' numbers end to end, and each number's label."""
    if hasattr(hypergraph, "is_multigraph"):
        # Keeping a tuple per edge would set the garbage collector walking the whole graph, again and again.
        members = list(chain.from_iterable(hypergraph.edges()))
        offsets = np.arange(0, len(members) + 1, 2)
    elif isinstance(edges := edges_in(hypergraph), np.ndarray):
        offsets, ids = np.arange(0, edges.size + 1, edges.shape[1]), edges.ravel()
        if ids.min() >= 0 and (largest := int(ids.max())) < min(2 * len(ids) + 1000, 2**31 - 1):
            return offsets, ids.astype(np.int32), range(largest + 1)
        distinct, places = np.unique(ids, return_inverse=True)
        return offsets, places.astype(np.int32), distinct
    elif doubt := doubt_about_weights(edges):
        raise InputError(doubt)
    else:
        rows = checked_edges(without_padding(edges))
        members, offsets = list(chain.from_iterable(rows)), np.cumsum([0, *map(len, rows)])
    numbers = {label: number for number, label in enumerate(dict.fromkeys(members))}
    return offsets, np.fromiter(map(numbers.__getitem__, members), np.int32, len(members)), list(numbers)
