"""The densest set of a changing hypergraph, for Python programs."""

import copy
import operator
from collections.abc import Collection, Hashable, Iterable
from fractions import Fraction
from itertools import chain
from typing import Any, Literal, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from cap.containers import edges_in
from cap.engine.kernels import certify as certify_state
from cap.engine.kernels import drop_repeated_endpoints, first_dead_id
from cap.engine.policies import POLICIES
from cap.engine.state import NONE, Batch
from cap.engine.storage import apply_batch, check_limits, live_cells, new_state, raise_rank, reserve
from cap.errors import InputError
from cap.limits import Epsilon, exact_epsilon
from cap.numbering import Numbering

_POLICY_NAMES = {"fast": "cap-fast", "paper": "cap"}
_INSERT, _DELETE = 0, 1  # the two steps of the batch that single calls reuse


class DensestSubhypergraph:
    """Keeps a vertex set whose density is at least the optimum ÷ (1+ε), and a proof of that.

    `policy="paper"` is the paper's algorithm and `"fast"` is ours; both give the same guarantee.
    With `certify="query"`, repair waits until an answer is read. `rank` is the largest edge size
    expected; larger edges are still accepted. A call that raises changes nothing. An object must not
    be used by two threads at once.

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
        self._state = new_state(
            POLICIES[_POLICY_NAMES[policy]], exact_epsilon(epsilon), rank, certify == "query"
        )
        self._numbering = Numbering(self._state)
        self._single = Batch(
            offsets=np.zeros(2, np.int64), updates=np.array([0, ~0], np.int32), ids=np.zeros(1, np.int64)
        )

    def insert(self, vertices: Iterable[Hashable]) -> int:
        """Add an edge and return its id. A repeated vertex counts once; a repeated edge counts again."""
        s, batch = self._state, self._single
        labels = dict.fromkeys(_members(vertices))
        size = len(labels)
        check_limits(s, size, size)
        numbers = self._numbering.of_edge(labels)
        if size > s.rank:
            raise_rank(s, size)
        if size > len(batch.endpoints):
            batch.endpoints = np.zeros(size, np.int32)
        batch.endpoints[:size], batch.offsets[1] = numbers, size
        apply_batch(s, batch, _INSERT, _INSERT + 1)
        return int(batch.ids[0])

    def delete(self, edge: SupportsIndex) -> None:
        """Remove the edge with this id. Raises KeyError if it is not live."""
        edge_id = _integer(edge, "an edge id")
        self._single.ids[0] = edge_id if 0 <= edge_id < 2**63 else NONE
        if first_dead_id(self._state, self._single) != NONE:
            raise _not_live(edge_id)
        apply_batch(self._state, self._single, _DELETE, _DELETE + 1)

    def insert_many(self, edges: Iterable[Iterable[Hashable]]) -> list[int]:
        """Add the edges in order, all or none, and return their ids."""
        rows = edges_in(edges)
        return self._insert_rows(rows if isinstance(rows, list) else rows.tolist())

    def _insert_rows(self, members: list[Any]) -> list[int]:
        s = self._state
        if not {list, tuple, set, frozenset}.issuperset(map(type, members)) or not all(members):
            members = [_members(edge, place) for place, edge in enumerate(members)]
        sizes = np.fromiter(map(len, members), np.int64, len(members))
        rank = s.rank
        for place in np.argsort(-sizes, kind="stable") if sizes.max(initial=0) > rank else ():
            if sizes[place] <= rank:
                break
            rank = max(rank, len(set(members[place])))
        return self._insert_flat(list(chain.from_iterable(members)), sizes, rank)

    def _insert_flat(self, labels: list[Hashable], sizes: NDArray[np.int64], rank: int) -> list[int]:
        """Insert edges given end to end; none has more than `rank` distinct vertices."""
        s = self._state
        check_limits(s, rank, len(labels))
        batch = Batch(
            endpoints=self._numbering.of_many(labels),
            offsets=np.concatenate([[0], np.cumsum(sizes)]),
            updates=np.arange(len(sizes), dtype=np.int32),
            ids=np.zeros(len(sizes), np.int64),
        )
        if rank > s.rank:
            raise_rank(s, rank)
        drop_repeated_endpoints(s, batch)
        if s.live_cells + len(batch.endpoints) > len(s.cells):
            reserve(s, len(sizes), len(batch.endpoints))
        apply_batch(s, batch, 0, len(sizes))
        ids: list[int] = batch.ids.tolist()
        return ids

    def delete_many(self, edges: Iterable[SupportsIndex]) -> None:
        """Remove the edges with these ids in order, all or none."""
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
        apply_batch(self._state, batch, 0, len(ids))

    @property
    def vertices(self) -> frozenset[Hashable]:
        """The current set; empty when there are no edges."""
        numbers = self._state.witness[: self.size].tolist()
        return frozenset(map(self._numbering.labels.__getitem__, numbers))

    @property
    def size(self) -> int:
        """The number of vertices in the current set, without listing them."""
        certify_state(self._state)
        return self._state.witness_size

    @property
    def density(self) -> Fraction:
        """The edges wholly inside the current set, divided by its size."""
        size = self.size
        return Fraction(self._state.witness_edges, max(size, 1))

    @property
    def upper_bound(self) -> Fraction:
        """No set is denser than this, and it is at most (1+ε) times `density`."""
        return Fraction(certify_state(self._state), self._state.units)

    def allocation(self) -> dict[int, dict[Hashable, Fraction]]:
        """The proof of `upper_bound`: for each live edge's id, its vertices' shares.

        Each edge's shares sum to 1, and no vertex's shares sum to more than the bound.
        """
        s = self._state
        certify_state(s)
        live = live_cells(s)
        columns = s.edge_id[s.cells["slot"][live]], s.ends["vertex"][live], s.cells["share"][live]
        shares: dict[int, dict[Hashable, Fraction]] = {}
        for edge, vertex, share in zip(*(column.tolist() for column in columns), strict=True):
            shares.setdefault(edge, {})[self._numbering.labels[vertex]] = Fraction(share, s.units)
        return shares

    def __copy__(self) -> "DensestSubhypergraph":
        """An independent copy, as of a set: only the labels themselves are shared."""
        return copy.deepcopy(self, {id(label): label for label in self._numbering.labels})

    def __repr__(self) -> str:
        s = self._state
        epsilon = Fraction(s.epsilon_numerator, s.epsilon_denominator)
        return f"<DensestSubhypergraph: {s.live_edges} edges, epsilon {epsilon}>"


def _members(edge: Iterable[Hashable], place: int | None = None) -> Collection[Hashable]:
    name = "an edge" if place is None else f"edge {place}"
    if isinstance(edge, str | bytes | bytearray) or not isinstance(edge, Iterable):
        raise TypeError(
            f"{name} must be a collection of vertices, such as [{edge!r}], not {type(edge).__name__}"
        )
    members = np.asanyarray(edge).tolist() if hasattr(edge, "__array__") else tuple(edge)
    if not members:
        raise InputError(f"{name} must have at least one vertex")
    return members


def _integer(value: SupportsIndex, name: str) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    return operator.index(value)


def _not_live(edge_id: int) -> KeyError:
    return KeyError(f"no live edge has id {edge_id}: it is unknown or already deleted")
