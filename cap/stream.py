"""The update stream that readers make and methods replay."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cap.errors import InputError
from cap.limits import MAX_LOAD, MAX_RANK, MAX_VERTICES
from cap.weights import Weight, fit_to_engine, in_steps

Label = int | str

_ARRAY_TYPES = {
    "offsets": np.int64,
    "endpoints": np.int32,
    "times": np.int64,
    "updates": np.int32,
    "query_steps": np.int64,
    "weights": np.int64,
}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Stream:
    """Edge insertions, deletions and queries on the vertices 0 to n - 1, as flat arrays.

    Edges are numbered in order of insertion, so an edge that returns has a new number.
    Compiled code trusts these arrays: they are checked here and must not be changed afterwards.

    Parameters
    ----------
    n : int
        The number of vertices.
    rank : int
        An upper bound on the size of every edge.
    offsets, endpoints : arrays of int
        Edge e is `endpoints[offsets[e]:offsets[e + 1]]`, strictly ascending.
    times : array of int
        The bin in which each edge is inserted.
    updates : array of int
        `e` inserts edge e, and `~e` deletes it.
    query_steps : array of int
        For each query, the number of updates that come before it.
    query_labels : sequence of int or str
        A name for each query.
    names : sequence of int or str, optional
        The input's own id or name for each vertex, if that is not its number.
    query_windows : sequence of (str, str), optional
        For each query, the first and the last time that its window covers, as people read them.
    weights : array of int, optional
        Edge e weighs `weights[e] / weight_scale`. Without them, every edge weighs 1.
    weight_scale : int or Fraction, default 1
        The steps of `weights` in a weight of 1.
    unrounded_weights : array of float, optional
        If `weights` had to be rounded up to fit, each edge's weight as the input gave it.

    Raises
    ------
    InputError
        If the arrays contradict each other, or are past the limits.

    Examples
    --------
    >>> stream = Stream.from_updates(3, [[1, 0], [0, 1, 2]], updates=[0, 1, ~0], query_steps=[2, 3])
    >>> stream.edge_count, stream.peak_edges, stream.peak_incidences
    (2, 2, 5)
    """

    n: int
    rank: int
    offsets: NDArray[np.int64]
    endpoints: NDArray[np.int32]
    times: NDArray[np.int64]
    updates: NDArray[np.int32]
    query_steps: NDArray[np.int64]
    query_labels: Sequence[Label]
    names: Sequence[Label] | None = None
    query_windows: Sequence[tuple[str, str]] | None = None
    weights: NDArray[np.int64] | None = None
    weight_scale: int | Fraction = 1
    unrounded_weights: NDArray[np.float64] | None = None

    def __post_init__(self) -> None:
        for field, dtype in _ARRAY_TYPES.items():
            if getattr(self, field) is None and field == "weights":
                continue
            given = np.asarray(getattr(self, field))
            array = np.require(given, dtype, ["C", "W"])
            _require(array is given or np.array_equal(array, given), f"{field} do not fit {dtype.__name__}")
            _require(array.ndim == 1, f"{field} are not a flat array")
            object.__setattr__(self, field, array)
        self._check_edges()
        self._check_updates()
        self._check_queries()
        self._check_weights()

    @classmethod
    def from_updates(
        cls,
        n: int,
        edges: Iterable[Iterable[int]],
        updates: Iterable[int],
        query_steps: Iterable[int],
        weights: Iterable[Weight] | None = None,
    ) -> "Stream":
        """A small stream from Python lists.

        Parameters
        ----------
        n : int
            The number of vertices.
        edges : iterable of iterables of int
            Each edge's distinct vertices, in any order.
        updates, query_steps : iterables of int
            As in `Stream`. Each query is labelled with its step.
        weights : iterable of numbers, optional
            One for each edge.

        Returns
        -------
        Stream

        Raises
        ------
        InputError
            If the lists contradict each other, or are past the limits.

        Examples
        --------
        >>> stream = Stream.from_updates(3, [[1, 0], [0, 1, 2]], updates=[0, 1, ~0], query_steps=[2, 3])
        >>> stream.rank, stream.query_labels
        (3, [2, 3])
        """
        members = [sorted(edge) for edge in edges]
        steps = [int(step) for step in query_steps]
        counts, scale = (None, 1) if weights is None else in_steps(weights)
        return cls(
            n=n,
            rank=max([2, *map(len, members)]),
            offsets=np.cumsum([0, *map(len, members)]),
            endpoints=np.array([vertex for edge in members for vertex in edge]),
            times=np.zeros(len(members), np.int64),
            updates=np.array(list(updates)),
            query_steps=np.array(steps),
            query_labels=steps,
            weights=counts,
            weight_scale=scale,
        )

    @property
    def edge_count(self) -> int:
        """The number of insertions."""
        return len(self.offsets) - 1

    def edge(self, number: int) -> NDArray[np.int32]:
        """The endpoints of one edge.

        Parameters
        ----------
        number : int
            From 0 to `edge_count` - 1.

        Returns
        -------
        numpy.ndarray
            Its vertices, ascending, as a view that must not be changed.

        Raises
        ------
        IndexError
            If the number is too large.

        Examples
        --------
        >>> stream = Stream.from_updates(3, [[1, 0], [0, 1, 2]], updates=[0, 1, ~0], query_steps=[2, 3])
        >>> stream.edge(0).tolist()
        [0, 1]
        """
        return self.endpoints[self.offsets[number] : self.offsets[number + 1]]

    def named(self, vertices: Iterable[int]) -> list[Label]:
        """The input's own ids or names of some vertices.

        Parameters
        ----------
        vertices : iterable of int
            Vertex numbers, such as those of an Answer.

        Returns
        -------
        list of int or str
            Sorted: numbers first, then names.

        Raises
        ------
        IndexError
            If the stream has names, but none for a vertex.

        Examples
        --------
        >>> stream = Stream.from_updates(3, [[1, 0], [0, 1, 2]], updates=[0, 1, ~0], query_steps=[2, 3])
        >>> stream.named([2, 0])
        [0, 2]
        """
        labels = [int(v) if self.names is None else self.names[v] for v in vertices]
        return sorted(labels, key=label_order)

    @cached_property
    def peak_edges(self) -> int:
        """The most edges that are live at once."""
        return int(np.cumsum(np.where(self.updates >= 0, 1, -1)).max(initial=0))

    @cached_property
    def peak_incidences(self) -> int:
        """The largest total size of the edges that are live at once."""
        sizes = np.diff(self.offsets)[updated_edges(self.updates)]
        return int(np.cumsum(np.where(self.updates >= 0, sizes, -sizes)).max(initial=0))

    @cached_property
    def peak_weight(self) -> int:
        """The largest sum of `weights` that is live at once."""
        if self.weights is None:
            return self.peak_edges
        changes = self.weights[updated_edges(self.updates)]
        # No one weight passes 2**61, so a running sum cannot wrap around before it is seen to pass that.
        return int(np.cumsum(np.where(self.updates >= 0, changes, -changes)).max(initial=0))

    def __repr__(self) -> str:
        counts = f"{len(self.updates):,} updates, {len(self.query_steps):,} queries"
        return f"<Stream: {self.n:,} vertices, rank {self.rank}, {counts}>"

    def _check_weights(self) -> None:
        is_valid_scale = self.weight_scale == 1 if self.weights is None else self.weight_scale > 0
        _require(is_valid_scale, "the weight scale is out of range")
        if self.unrounded_weights is not None:
            one_each = len(self.unrounded_weights) == self.edge_count
            _require(one_each, "there is not one unrounded weight per edge")
        if self.weights is not None:
            _require(len(self.weights) == self.edge_count, "there is not one weight per edge")
            _require(((self.weights >= 1) & (self.weights <= MAX_LOAD)).all(), "a weight is out of range")
            fit_to_engine(self.peak_weight, self.weight_scale)

    def _check_edges(self) -> None:
        offsets, endpoints = self.offsets, self.endpoints
        _require(0 <= self.n <= MAX_VERTICES, f"n is {self.n:,}; the limit is {MAX_VERTICES:,}")
        _require(0 <= self.rank <= MAX_RANK, f"the rank is {self.rank:,}; the limit is {MAX_RANK:,}")
        spans = len(offsets) > 0 and offsets[0] == 0 and offsets[-1] == len(endpoints)
        _require(spans, "offsets do not span the endpoints")
        sizes = np.diff(offsets)
        _require(((sizes >= 1) & (sizes <= self.rank)).all(), "an edge is empty or larger than the rank")
        _require(((endpoints >= 0) & (endpoints < self.n)).all(), "an endpoint is outside 0 to n - 1")
        rising = np.diff(endpoints) > 0
        rising[offsets[1:-1] - 1] = True
        _require(rising.all(), "an edge's endpoints do not strictly ascend")
        _require(len(self.times) == self.edge_count, "there is not one time per edge")
        _require(self.names is None or len(self.names) == self.n, "there is not one name per vertex")

    def _check_updates(self) -> None:
        inserts = self.updates >= 0
        in_order = np.array_equal(self.updates[inserts], np.arange(self.edge_count))
        _require(in_order, "edges are not inserted once each, in order of their numbers")
        deleted = ~self.updates[~inserts]
        inserted_before = np.cumsum(inserts, dtype=np.int32)[~inserts]
        _require((deleted < inserted_before).all(), "an edge is deleted before it is inserted")
        _require(np.bincount(deleted).max(initial=0) <= 1, "an edge is deleted twice")

    def _check_queries(self) -> None:
        bounds = np.concatenate([[0], self.query_steps, [len(self.updates)]])
        _require((np.diff(bounds) >= 0).all(), "query steps are out of order or out of range")
        count = len(self.query_steps)
        _require(len(self.query_labels) == count, "there is not one label per query")
        windows = self.query_windows
        _require(windows is None or len(windows) == count, "there is not one window per query")


def label_order(label: Label) -> tuple[bool, Label]:
    """The sort key of vertices' labels: numbers by value, then names."""
    return isinstance(label, str), label


def updated_edges(updates: NDArray[np.int32]) -> NDArray[np.int32]:
    """The edge that each update inserts or deletes."""
    return np.where(updates >= 0, updates, ~updates)


def _require(holds: bool | np.bool_, problem: str) -> None:
    if not holds:
        raise InputError(f"invalid stream: {problem}")
