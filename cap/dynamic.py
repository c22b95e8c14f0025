"""The densest set of a changing hypergraph, for Python programs."""

import copy
import operator
from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import cache
from itertools import chain
from typing import Any, Literal, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from cap.engine.admission import Admission, admit, plan_admission
from cap.engine.edges import drop_repeated_endpoints, first_dead_id
from cap.engine.engine import Engine
from cap.engine.policies import FASTEST, POLICIES
from cap.engine.state import NONE, SLOT_MASK, Batch
from cap.engine.storage import check_incidences
from cap.errors import InputError
from cap.guarded import Guarded, guarded
from cap.limits import Epsilon, exact_epsilon
from cap.objects.containers import members_of, rows_to_insert
from cap.objects.numbering import Numbering
from cap.weights import Steps, Weight, exact_weight, in_steps

_POLICIES = {"fast": FASTEST, "paper": POLICIES["cap"]}
# The two steps of the batch that single calls reuse.
_INSERT = 0
_DELETE = 1


class DensestSubhypergraph(Guarded):
    """Keeps a vertex set whose density is at least the optimum ÷ (1+ε), and a proof of that.

    A call that is refused changes nothing. Threads take turns. After Ctrl-C inside a call, the object is
    either right, or raises RuntimeError from every call.

    Parameters
    ----------
    epsilon : float, Fraction, Decimal or str, default 0.1
        From 0 to 1, taken as written. With 0, the set is the largest of the densest sets.
    rank : int, optional
        The largest edge size expected. Larger edges are still accepted.
    policy : {"fast", "paper"}, default "fast"
        Ours, which turns exact where that is faster, or the paper's, which takes no weights.
    certify : {"update", "query"}, default "update"
        With "query", repair waits until an answer is read, which is faster when reads are rare.

    Raises
    ------
    InputError
        If a setting is out of range.
    TypeError
        If `epsilon` is not a number, or `rank` not an integer.

    Examples
    --------
    >>> dense = DensestSubhypergraph(epsilon=0.1)
    >>> ids = dense.insert_many([["a", "b"], ["b", "c"], ["a", "c"], ["a", "b", "c"], ["c", "d"]])
    >>> sorted(dense.vertices), dense.density
    (['a', 'b', 'c'], Fraction(4, 3))
    """

    def __init__(
        self,
        epsilon: Epsilon = 0.1,
        *,
        rank: int | None = None,
        policy: Literal["fast", "paper"] = "fast",
        certify: Literal["update", "query"] = "update",
    ) -> None:
        if policy not in ("fast", "paper"):
            raise InputError(f"policy must be 'fast' or 'paper', not {policy!r}")
        if certify not in ("update", "query"):
            raise InputError(f"certify must be 'update' or 'query', not {certify!r}")
        rank = 2 if rank is None else _integer(rank, "rank")
        if rank < 1:
            raise InputError(f"rank must be at least 1, not {rank}")
        exact = exact_epsilon(epsilon, or_zero=True)
        super().__init__()
        chosen = _POLICIES[policy] if exact else POLICIES["cap-exact"]
        self._engine = Engine(chosen, exact, rank, deferred=certify == "query")
        self._state = self._engine.state
        self._scale = 1
        self._plain_rank = self._state.rank  # an edge of weight 1 up to this size needs no admission
        self._numbering = Numbering(self._engine)
        self._single = Batch(
            offsets=np.zeros(2, np.int64),
            updates=np.array([0, ~0], np.int32),
            weights=np.ones(1, np.int64),
            ids=np.zeros(1, np.int64),
        )

    @guarded
    def insert(self, vertices: Iterable[Hashable], weight: Weight = 1) -> int:
        """Add an edge. A repeated edge counts again.

        Parameters
        ----------
        vertices : iterable of hashables
            The edge's vertices. A repeated one counts once.
        weight : int, float, Fraction or Decimal, default 1
            A positive number, taken as written.

        Returns
        -------
        int
            The edge's id, which this object never gives out again.

        Raises
        ------
        InputError
            If the edge is empty, or its size or weight is past the limits.
        TypeError
            If `vertices` is a bare string, a vertex is not hashable, or the weight is not a number.

        Examples
        --------
        >>> dense = DensestSubhypergraph()
        >>> edge = dense.insert(["a", "b"], weight=3)
        >>> dense.density
        Fraction(3, 2)
        """
        s = self._state
        batch = self._single
        labels = dict.fromkeys(members_of(vertices))
        size = len(labels)
        check_incidences(s, size)
        if size <= self._plain_rank and type(weight) is int and weight == 1:
            numbers = self._numbering.of_edge(labels)
            s.unfinished = 1
        else:
            exact = exact_weight(weight)
            plan = self._plan(size, 1, exact.numerator, exact.numerator, exact.denominator)
            numbers = self._numbering.of_edge(labels)
            s.unfinished = 1
            self._admit(plan)
            batch.weights[0] = exact.numerator * (self._scale // exact.denominator)
        if size > len(endpoints := batch.endpoints):
            endpoints = batch.endpoints = np.zeros(size, np.int32)
        endpoints[:size] = numbers
        batch.offsets[1] = size
        self._engine.apply(batch, _INSERT, _INSERT + 1)
        s.unfinished = 0
        return int(batch.ids.item(0))

    def _plan(self, rank: int, count: int, total: int, lightest: int, scale: int) -> Admission:
        if not self._state.weighted and scale == 1 and total == count:
            self._engine.units_for(max(rank, self._state.rank), 1)
            return Admission(max(rank, self._state.rank), 1, 1, False)
        return plan_admission(self._engine, self._scale, rank, total, lightest, scale)

    def _admit(self, plan: Admission) -> None:
        admit(self._engine, self._scale, plan)
        self._scale = plan.scale
        self._plain_rank = 0 if self._state.weighted else self._state.rank

    @guarded
    def delete(self, edge: SupportsIndex) -> None:
        """Remove an edge.

        Parameters
        ----------
        edge : int
            The id that its insertion returned.

        Raises
        ------
        KeyError
            If no live edge has this id.
        TypeError
            If the id is not an integer.

        Examples
        --------
        >>> dense = DensestSubhypergraph()
        >>> dense.delete(dense.insert(["a", "b"]))
        >>> dense.size
        0
        """
        edge_id = edge if type(edge) is int else _integer(edge, "an edge id")
        s = self._state
        slot = edge_id & SLOT_MASK
        if slot >= s.slots_end or s.edge_id.item(slot) != edge_id or s.first_incidence.item(slot) < 0:
            raise _not_live(edge_id)
        self._single.ids[0] = edge_id
        s.unfinished = 1
        self._engine.apply(self._single, _DELETE, _DELETE + 1)
        s.unfinished = 0

    @guarded
    def insert_many(
        self, edges: Iterable[Iterable[Hashable]], weights: Iterable[Weight] | None = None
    ) -> list[int]:
        """Add edges in order, all or none.

        Parameters
        ----------
        edges : iterable of edges, array or graph
            Anything that `densest_set` takes.
        weights : iterable of numbers, optional
            One for each edge. Without them, each weighs 1.

        Returns
        -------
        list of int
            The edges' ids.

        Raises
        ------
        InputError, TypeError
            As `insert` does, and if there is not one weight per edge.

        Examples
        --------
        >>> DensestSubhypergraph().insert_many([["a", "b"], ["b", "c", "d"]], weights=[2, 0.5])
        [0, 1]
        """
        return self._insert_rows(rows_to_insert(edges, has_weights=weights is not None), weights)

    @guarded
    def _insert_rows(self, members: list[Any], weights: Iterable[Weight] | None) -> list[int]:
        s = self._state
        sizes = np.fromiter(map(len, members), np.int64, len(members))
        steps = Steps(np.ones(len(members), np.int64), 1) if weights is None else in_steps(weights)
        if len(steps.counts) != len(members):
            raise InputError(f"there are {len(members):,} edges but {len(steps.counts):,} weights")
        if not members:
            return []
        rank = _largest_size(members, sizes, s.rank)
        check_incidences(s, int(sizes.sum()))
        plan = self._plan(rank, len(members), steps.total, int(steps.counts.min()), steps.scale)
        batch = Batch(
            endpoints=self._numbering.of_many(list(chain.from_iterable(members))),
            offsets=np.concatenate([[0], np.cumsum(sizes)]),
            updates=np.arange(len(sizes), dtype=np.int32),
            weights=steps.counts * (plan.scale // steps.scale),
            ids=np.zeros(len(sizes), np.int64),
        )
        s.unfinished = 1
        self._admit(plan)
        drop_repeated_endpoints(s, batch)
        if s.live_incidences + len(batch.endpoints) > len(s.incidences):
            self._engine.reserve(len(sizes), len(batch.endpoints))
        self._engine.apply_all(batch)
        ids: list[int] = batch.ids.tolist()
        s.unfinished = 0
        return ids

    @guarded
    def delete_many(self, edges: Iterable[SupportsIndex]) -> None:
        """Remove edges in order, all or none.

        Parameters
        ----------
        edges : iterable of int
            Their ids.

        Raises
        ------
        KeyError
            If an id is not that of a live edge, or is given twice.
        TypeError
            If an id is not an integer.

        Examples
        --------
        >>> dense = DensestSubhypergraph(epsilon=0)
        >>> ids = dense.insert_many([["a", "b"], ["b", "c"], ["x", "y"]])
        >>> dense.delete_many(ids[:2])
        >>> sorted(dense.vertices)
        ['x', 'y']
        """
        given: list[Any] = edges.tolist() if isinstance(edges, np.ndarray) else list(edges)
        if not {int}.issuperset(map(type, given)):
            given = [_integer(edge, "an edge id") for edge in given]
        try:
            ids = np.array(given, np.int64)
        except OverflowError:
            raise _not_live(max(given, key=abs)) from None
        batch = Batch(ids=ids, updates=~np.arange(len(ids), dtype=np.int32))
        if (place := first_dead_id(self._state, batch)) != NONE:
            raise _not_live(given[place])
        self._state.unfinished = 1
        self._engine.apply_all(batch)
        self._state.unfinished = 0

    @property
    @guarded
    def vertices(self) -> frozenset[Hashable]:
        """The current set, as a frozenset; empty when there are no edges.

        Examples
        --------
        >>> dense = DensestSubhypergraph(epsilon=0)
        >>> ids = dense.insert_many([["a", "b"], ["b", "c"], ["x", "y"]])
        >>> sorted(dense.vertices)
        ['a', 'b', 'c']
        """
        numbers, labels, _ = self._numbered_vertices()
        return frozenset(map(labels.__getitem__, numbers.tolist()))

    def _numbered_vertices(self) -> tuple[NDArray[np.int32], list[Hashable], object]:
        """A view of the set's numbers, each number's label, and a token that lasts as those labels do."""
        self._engine.certify()
        return (
            self._state.witness[: self._state.witness_size],
            self._numbering.labels,
            self._numbering.edition,
        )

    @property
    @guarded
    def size(self) -> int:
        """The number of vertices in the current set, without listing them.

        Examples
        --------
        >>> dense = DensestSubhypergraph(epsilon=0)
        >>> ids = dense.insert_many([["a", "b"], ["b", "c"], ["x", "y"]])
        >>> dense.size
        3
        """
        self._engine.certify()
        return self._state.witness_size

    @property
    @guarded
    def density(self) -> Fraction:
        """The weight of the edges wholly inside the current set divided by its size, as a Fraction.

        Examples
        --------
        >>> dense = DensestSubhypergraph(epsilon=0)
        >>> ids = dense.insert_many([["a", "b"], ["b", "c"], ["x", "y"]])
        >>> dense.density
        Fraction(2, 3)
        """
        self._engine.certify()
        return Fraction(self._state.witness_edges, max(self._state.witness_size, 1) * self._scale)

    @property
    @guarded
    def upper_bound(self) -> Fraction:
        """A Fraction that no set's density exceeds. It is at most (1+ε) times `density`.

        Examples
        --------
        >>> dense = DensestSubhypergraph(epsilon=0)
        >>> ids = dense.insert_many([["a", "b"], ["b", "c"], ["x", "y"]])
        >>> dense.upper_bound
        Fraction(2, 3)
        """
        load, units = self._engine.certify()
        return Fraction(load, units * self._scale)

    @guarded
    def allocation(self) -> dict[int, dict[Hashable, Fraction]]:
        """The proof of `upper_bound`.

        Returns
        -------
        dict
            For each live edge's id, a dict of its vertices' shares. Each edge's shares sum to its weight, and
            no vertex's shares sum to more than the bound.

        Examples
        --------
        >>> dense = DensestSubhypergraph(epsilon=0)
        >>> ids = dense.insert_many([["a", "b"], ["b", "c"], ["x", "y"]])
        >>> dense.allocation()[ids[0]]
        {'a': Fraction(2, 3), 'b': Fraction(1, 3)}
        """
        s = self._state
        labels = self._numbering.labels
        shares: dict[int, dict[Hashable, int]] = {}
        slots, vertices, amounts = self._engine.allocation()
        for slot, vertex, share in zip(slots.tolist(), vertices.tolist(), amounts.tolist(), strict=True):
            shares.setdefault(slot, {})[labels[vertex]] = share
        proof = {}
        for slot, parts in shares.items():
            steps = int(s.weights[slot]) if s.weighted else 1
            whole = sum(parts.values()) * self._scale
            proof[int(s.edge_id[slot])] = {
                label: Fraction(part * steps, whole) for label, part in parts.items()
            }
        return proof

    def _is_half_changed(self) -> bool:
        return self._state.unfinished != 0

    def _copied(self, fields: dict[str, Any]) -> dict[str, Any]:
        return copy.deepcopy(fields, {id(label): label for label in self._numbering.labels})

    def __repr__(self) -> str:
        s = self._state
        epsilon = Fraction(s.epsilon_numerator, s.epsilon_denominator)
        return f"<DensestSubhypergraph: {s.live_edges} edges, epsilon {epsilon}>"


@cache
def load_every_kernel(*, exact: bool) -> None:
    """Load, or compile, all that a DensestSubhypergraph may come to need, so that no later call waits."""
    dense = DensestSubhypergraph(0 if exact else 1, certify="query")
    dense.delete_many(dense.insert_many([(0, 1)]))
    dense.insert((0, 1, 2))  # a larger edge changes the units
    dense._engine.certify()
    dense._engine.backend.warm_up()


def _largest_size(edges: list[Any], lengths: NDArray[np.int64], at_least: int) -> int:
    """The most distinct vertices in one of these edges, or `at_least` if that is more.

    An edge's length may count a vertex twice, so the longest edges are counted again.
    """
    largest = at_least
    if lengths.max() > largest:
        for place in np.argsort(-lengths, kind="stable"):
            if lengths[place] <= largest:
                break
            largest = max(largest, len(set(edges[place])))
    return largest


def _integer(value: SupportsIndex, name: str) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    return operator.index(value)


def _not_live(edge_id: int) -> KeyError:
    return KeyError(f"no live edge has id {edge_id}: it is unknown or already deleted")
