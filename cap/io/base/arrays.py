"""Whole-array operations on lists of edges, a block at a time and in threads.

No step makes a Python object per edge. A block fits the cache, and numpy and pyarrow release the GIL.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

_Block = TypeVar("_Block")
_Result = TypeVar("_Result")

BLOCK_ROWS = 1 << 16
_MOST_THREADS = 4

Array: TypeAlias = NDArray[Any]


def in_threads(work: Callable[[_Block], _Result], blocks: Iterable[_Block]) -> list[_Result]:
    """The results of `work` for each block, in order."""
    blocks = list(blocks)
    if len(blocks) < 2:
        return list(map(work, blocks))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        return list(pool.map(work, blocks))


def row_blocks(count: int) -> list[slice]:
    """Cut `count` rows into blocks. There is at least one, so that there is always something to join."""
    return [slice(start, min(start + BLOCK_ROWS, count)) for start in range(0, max(count, 1), BLOCK_ROWS)]


@dataclass(frozen=True)
class Rows:
    """Rows of integers, end to end: row i is `values[offsets[i]:offsets[i + 1]]`."""

    offsets: Array
    values: Array

    @classmethod
    def from_sizes(cls, sizes: Array, values: Array) -> "Rows":
        return cls(_offsets(sizes), values)

    @classmethod
    def from_pairs(cls, pairs: Array) -> "Rows":
        return cls(np.arange(len(pairs) + 1) * 2, pairs.reshape(-1))

    @classmethod
    def from_owners(cls, owners: Array, values: Array, count: int) -> "Rows":
        """Make `count` rows, where `values[i]` belongs to row `owners[i]`."""
        if (owners[1:] < owners[:-1]).any():
            values = values[np.argsort(owners, kind="stable")]
        return cls.from_sizes(np.bincount(owners, minlength=count), values)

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
        offsets = _offsets(sizes)
        values = np.empty(offsets[-1], self.values.dtype)

        def fill(block: slice) -> None:
            first = offsets[block.start]
            last = offsets[block.stop]
            positions = np.repeat(starts[block] - offsets[block], sizes[block])
            positions += np.arange(first, last)
            values[first:last] = self.values.take(positions)

        in_threads(fill, row_blocks(len(sizes)))
        return Rows(offsets, values)

    def take(self, rows: Array) -> "Rows":
        return self.spans(self.offsets.take(rows), self.offsets[1:].take(rows) - self.offsets.take(rows))

    def as_sets(self, numbers: Array | None = None) -> "Rows":
        """Each row in ascending order and without repeats, after renumbering by `numbers` if given.

        Values must be from 0 to 2**31 - 1.
        """

        def as_sets(block: slice) -> tuple[Array, Array]:
            offsets = self.offsets[block.start : block.stop + 1]
            sizes = np.diff(offsets)
            values = self.values[offsets[0] : offsets[-1]]
            keys = np.repeat(np.arange(len(sizes)) << 32, sizes)
            keys |= values if numbers is None else numbers.take(values)
            keys.sort()
            if len(repeats := np.flatnonzero(keys[1:] == keys[:-1])):
                sizes -= np.bincount(keys[repeats] >> 32, minlength=len(sizes))
                keys = np.delete(keys, repeats)
            return sizes, keys.astype(np.int32)

        sizes, values = zip(*in_threads(as_sets, row_blocks(len(self))), strict=True)
        return Rows.from_sizes(np.concatenate(sizes), np.concatenate(values))

    def identities(self) -> Array:
        """A number below len(self) for each row, equal exactly for equal rows. Values must be below 2**31."""
        base = int(self.values.max(initial=0)) + 1
        sizes = self.sizes
        counts = np.bincount(sizes)
        identities = np.empty(len(self), np.int64)

        def number(size: int) -> None:
            rows = np.flatnonzero(sizes == size)
            starts = self.offsets.take(rows)
            keys = np.zeros(len(rows), np.int64)
            bound = 1
            for place in range(size):
                if bound * base >= 2**63:
                    keys = _ranks(keys)
                    bound = len(rows)
                keys *= base
                keys += self.values[place:].take(starts)
                bound *= base
            identities[rows] = counts[:size].sum() + _ranks(keys)

        in_threads(number, np.flatnonzero(counts)[::-1].tolist())
        return identities


def _offsets(sizes: Array) -> Array:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def _ranks(keys: Array) -> Array:
    """Each key's place among the distinct keys, of which there is at least one."""
    order = np.argsort(keys)
    ordered = keys.take(order)
    ranks = np.zeros(len(keys), np.int64)
    ranks[order[1:]] = np.cumsum(ordered[1:] != ordered[:-1])
    return ranks


def number_ascending(values: Array) -> tuple[Array, Array]:
    """The distinct values in ascending order, and each value's place among them."""
    if len(values) and values.min() >= 0 and values.max() < 4 * len(values):
        present = np.zeros(values.max() + 1, bool)
        present[values] = True
        return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[values]
    distinct, places = np.unique(values, return_inverse=True)
    return distinct, places.astype(np.int32)


def number_by_appearance(values: Array) -> tuple[Array, Array]:
    """The distinct values, small and not negative, as they first appear; and a table of their places."""
    first = np.full(values.max(initial=0) + 1, len(values))
    for block in row_blocks(len(values)):
        np.minimum.at(first, values[block], np.arange(block.start, block.stop))
    distinct = np.argsort(first)[: np.count_nonzero(first < len(values))]
    places = np.zeros(len(first), np.int32)
    places[distinct] = np.arange(len(distinct))
    return distinct, places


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
    """Make a stream's `updates`. A deletion takes the oldest live edge with its key, which must exist."""
    inserted = keys[inserts]
    deleted = keys[~inserts]
    oldest_first = np.argsort(inserted, kind="stable")
    copies = np.bincount(inserted)
    earlier_deletions = running_totals(deleted, np.ones(len(deleted), np.int8)) - 1
    updates: Array = np.cumsum(inserts) - 1
    updates[~inserts] = ~oldest_first[(np.cumsum(copies) - copies)[deleted] + earlier_deletions]
    return updates


def first_true(mask: Array) -> int | None:
    return int(mask.argmax()) if mask.any() else None
