"""Whole-array operations on lists of edges, so that no step makes a Python object per edge."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class Rows:
    """Rows of integers, end to end: row i is `values[offsets[i]:offsets[i + 1]]`."""

    offsets: Array
    values: Array

    @classmethod
    def from_sizes(cls, sizes: Array, values: Array) -> "Rows":
        return cls(np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)]), values)

    @classmethod
    def from_pairs(cls, pairs: Array) -> "Rows":
        return cls(np.arange(len(pairs) + 1) * 2, pairs.reshape(-1))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def sizes(self) -> Array:
        return np.diff(self.offsets)

    def row_of(self, position: int) -> int:
        """The row that holds `values[position]`."""
        return int(np.searchsorted(self.offsets, position, side="right")) - 1

    def spans(self, starts: Array, sizes: Array) -> "Rows":
        """New rows, each a stretch of `values`."""
        offsets = np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
        positions = np.repeat(starts - offsets[:-1], sizes)
        positions += np.arange(len(positions))
        return Rows(offsets, self.values[positions])

    def take(self, rows: Array) -> "Rows":
        starts = self.offsets[rows]
        return self.spans(starts, self.offsets[rows + 1] - starts)

    def as_sets(self) -> "Rows":
        """Each row in ascending order, without repeated values."""
        values = self.values.copy()
        sizes = self.sizes
        kept = np.ones(len(values), bool)
        for rows, positions in self.by_size():
            block = np.sort(values[positions], axis=1)
            values[positions] = block
            repeated = block[:, 1:] == block[:, :-1]
            if repeated.any():
                kept[positions[:, 1:][repeated]] = False
                sizes[rows] -= repeated.sum(axis=1)
        return Rows.from_sizes(sizes, values[kept])

    def identities(self) -> Array:
        """A number below len(self) for each row, equal exactly for equal rows. Values must be below 2**31."""
        base = int(self.values.max(initial=0)) + 1
        identities = np.zeros(len(self), np.int64)
        used = 0
        for rows, positions in self.by_size():
            keys, bound = np.zeros(len(rows), np.int64), 1
            for column in positions.T:
                if bound * base >= 2**63:
                    distinct, keys = np.unique(keys, return_inverse=True)
                    bound = len(distinct)
                keys, bound = keys * base + self.values[column], bound * base
            distinct, keys = np.unique(keys, return_inverse=True)
            identities[rows] = used + keys
            used += len(distinct)
        return identities

    def by_size(self) -> Iterator[tuple[Array, Array]]:
        """For each size, the rows that have it and the matrix of their positions in `values`."""
        sizes = self.sizes
        for size in np.flatnonzero(np.bincount(sizes)):
            rows = np.flatnonzero(sizes == size)
            yield rows, self.offsets[rows, None] + np.arange(size)


def number_ascending(values: Array) -> tuple[Array, Array]:
    """The distinct values in ascending order, and each value's place among them."""
    if len(values) and values.min() >= 0 and values.max() < 4 * len(values):
        present = np.zeros(values.max() + 1, bool)
        present[values] = True
        return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[values]
    distinct, places = np.unique(values, return_inverse=True)
    return distinct, places.astype(np.int32)


def number_by_appearance(values: Array) -> tuple[Array, Array]:
    """The distinct values, which are small and not negative, as they first appear, and each value's place."""
    first = np.full(values.max(initial=0) + 1, len(values))
    np.minimum.at(first, values, np.arange(len(values)))
    distinct = np.argsort(first)[: np.count_nonzero(first < len(values))]
    places = np.zeros(len(first), np.int32)
    places[distinct] = np.arange(len(distinct))
    return distinct, places[values]


def running_totals(keys: Array, amounts: Array) -> Array:
    """At each position, the sum so far of the amounts that have its key."""
    order = np.argsort(keys, kind="stable")
    ordered = amounts[order].astype(np.int64)
    sums = np.cumsum(ordered)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    totals = np.empty_like(sums)
    totals[order] = sums - np.repeat((sums - ordered)[starts], np.diff(starts, append=len(keys)))
    return totals


def match_deletions(keys: Array, inserts: Array) -> Array:
    """A stream's `updates`, where a deletion takes the oldest live edge with its key; there must be one."""
    inserted, deleted = keys[inserts], keys[~inserts]
    oldest_first = np.argsort(inserted, kind="stable")
    copies = np.bincount(inserted)
    earlier_deletions = running_totals(deleted, np.ones(len(deleted), np.int8)) - 1
    updates: Array = np.cumsum(inserts) - 1
    updates[~inserts] = ~oldest_first[(np.cumsum(copies) - copies)[deleted] + earlier_deletions]
    return updates


def first_true(mask: Array) -> int | None:
    return int(mask.argmax()) if mask.any() else None
