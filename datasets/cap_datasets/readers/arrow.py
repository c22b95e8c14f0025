"""Small steps between pyarrow's columns and numpy."""

from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap_datasets.arrays import Array

Cells: TypeAlias = Any
"""A pyarrow array: one column of a table."""

TEXT = pa.large_string()


def as_numpy(cells: Cells) -> Array:
    return np.asarray(cells.to_numpy(zero_copy_only=False))


def flags(cells: Cells) -> Array:
    """Booleans, with false for a missing value."""
    return as_numpy(cells.fill_null(False) if cells.null_count else cells)


def text(value: str) -> Cells:
    return pa.scalar(value, TEXT)


def is_text(cells: Cells) -> bool:
    return bool(cells.type == TEXT)


def is_blank(cells: Cells) -> Array:
    missing = flags(pc.is_null(cells, nan_is_null=True))
    return missing | flags(pc.equal(cells, text(""))) if is_text(cells) else missing


def has(cells: Cells, part: str) -> Array:
    return flags(pc.match_substring(cells, part))


def matches(cells: Cells, pattern: str) -> Array:
    """Which cells hold a match of an RE2 pattern, which takes linear time whatever the input."""
    return flags(pc.match_substring_regex(cells, pattern))


def present(cells: Cells, marks: str) -> str:
    """Those of these ASCII characters that any cell holds. This is far faster than asking each cell."""
    _, offsets, data = cells.buffers()
    found: set[str] = set()
    if len(cells) and data is not None:
        start, end = np.frombuffer(offsets, np.int64, cells.offset + len(cells) + 1)[[cells.offset, -1]]
        for block in range(start, end, 1 << 20):
            content = data[block : min(block + (1 << 20), end)].to_pybytes()
            found.update(mark for mark in marks if ord(mark) in content)
    return "".join(mark for mark in marks if mark in found)


def encoded(cells: Cells) -> tuple[Cells, Array]:
    """The distinct values as they first appear, and each cell's place among them."""
    coded = pc.dictionary_encode(cells, null_encoding="encode")
    return coded.dictionary, as_numpy(coded.indices)


def joined(sizes: Array, parts: Cells, separator: str) -> Cells:
    """Runs of `sizes` parts, each joined into one text."""
    offsets = np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
    return pc.binary_join(pa.LargeListArray.from_arrays(offsets, parts), text(separator))


def flattened(lists: Cells) -> tuple[Array, Cells]:
    """The items of a column of lists, each with its row."""
    sizes = as_numpy(pc.list_value_length(lists).fill_null(0))
    return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes), lists.flatten()
