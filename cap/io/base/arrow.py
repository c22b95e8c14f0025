"""Small steps between pyarrow's columns and numpy.

pyarrow imports pandas whenever it converts a Python or numpy value, which takes longer than reading a small
file. These go through buffers instead.
"""

from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base.arrays import Array, Rows, in_threads, row_blocks

ArrowArray: TypeAlias = Any
"""A pyarrow array: one column of a table."""

TEXT = pa.large_string()


def as_numpy(cells: ArrowArray) -> Array:
    """View numbers or timestamps as a numpy array. What stands in place of a missing one is undefined."""
    if pa.types.is_timestamp(cells.type):
        kind = np.dtype(f"M8[{cells.type.unit}]")
    else:
        kind = np.dtype("float32" if pa.types.is_float32(cells.type) else str(cells.type))
    if not len(cells):
        return np.zeros(0, kind)
    return np.frombuffer(cells.buffers()[1], kind, len(cells), cells.offset * kind.itemsize)


def from_numpy(values: Array) -> ArrowArray:
    """Numbers or booleans as a column, without a copy where that is possible."""
    if values.dtype == bool:
        return from_numpy(values.view(np.uint8)).cast(pa.bool_())
    buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, buffer])


def texts_over(data: bytes | Array | pa.Buffer, offsets: Array) -> ArrowArray:
    """The stretches of `data` between each offset and the next, without a copy."""
    buffers = [None, pa.py_buffer(np.ascontiguousarray(offsets, np.int64)), pa.py_buffer(data)]
    return pa.Array.from_buffers(TEXT, len(offsets) - 1, buffers)


def text_offsets(cells: ArrowArray) -> Array:
    return np.frombuffer(cells.buffers()[1], np.int64, len(cells) + 1, 8 * cells.offset)


def text(value: str) -> ArrowArray:
    """One text as a pyarrow scalar."""
    data = value.encode()
    return texts_over(data, np.array([0, len(data)]))[0]


def picked(cells: ArrowArray, rows: Array) -> ArrowArray:
    """The cells at these positions, or where this mask is true."""
    return cells.filter(from_numpy(rows)) if rows.dtype == bool else cells.take(from_numpy(rows))


def flags(cells: ArrowArray) -> Array:
    """Convert a column of booleans to numpy, with false for a missing value."""
    known = pc.and_kleene(cells, cells.is_valid()) if cells.null_count else cells
    return as_numpy(known.cast(pa.uint8())).astype(bool)


def is_text(cells: ArrowArray) -> bool:
    return bool(cells.type == TEXT)


def is_blank(cells: ArrowArray) -> Array:
    """Which cells are missing, NaN or empty text."""
    missing = flags(pc.is_null(cells, nan_is_null=True))
    return missing | flags(pc.equal(cells, text(""))) if is_text(cells) else missing


def has(cells: ArrowArray, part: str) -> Array:
    return flags(pc.match_substring(cells, part))


def matches(cells: ArrowArray, pattern: str) -> Array:
    """Which cells hold a match of an RE2 pattern, which takes linear time whatever the input."""
    return flags(pc.match_substring_regex(cells, pattern))


def present(cells: ArrowArray, marks: str) -> str:
    """Those of these ASCII characters that any cell holds. This is far faster than asking each cell."""
    data = cells.buffers()[2]
    found: set[str] = set()
    if len(cells) and data is not None:
        start, end = text_offsets(cells)[[0, -1]]
        for block in range(start, end, 1 << 20):
            content = data[block : min(block + (1 << 20), end)].to_pybytes()
            found.update(mark for mark in marks if ord(mark) in content)
    return "".join(mark for mark in marks if mark in found)


def cast_or_none(cells: ArrowArray, kind: pa.DataType) -> Array | None:
    """The cells as another type; None if any of them does not fit it."""
    try:
        cells[:100].cast(kind)  # a failing cast is slow, as it words an error for every cell
        blocks = in_threads(lambda rows: as_numpy(cells[rows].cast(kind)), row_blocks(len(cells)))
    except pa.ArrowInvalid:
        return None
    return np.concatenate(blocks)


def whole_numbers(cells: ArrowArray) -> Array | None:
    """Text as integers, if every cell is one in decimal digits."""
    numbers = cast_or_none(cells, pa.int64())
    return None if numbers is None or present(cells, "xX") else numbers


def encoded(cells: ArrowArray) -> tuple[ArrowArray, Array]:
    """The distinct values as they first appear, and each cell's place among them."""
    return merged(in_threads(lambda rows: encoded_block(cells[rows]), row_blocks(len(cells))))


def encoded_block(cells: ArrowArray) -> tuple[ArrowArray, Array]:
    """Find the distinct values and each cell's place among them, as `encoded` does, in one thread."""
    coded = pc.dictionary_encode(cells, null_encoding="encode")
    return coded.dictionary, as_numpy(coded.indices)


def merged(blocks: list[tuple[ArrowArray, Array]]) -> tuple[ArrowArray, Array]:
    """Merge the results of `encoded_block` for consecutive blocks into one."""
    if len(blocks) == 1:
        return blocks[0]
    distinct, numbers = encoded_block(pa.concat_arrays([values for values, _ in blocks]))
    starts = np.cumsum([0, *(len(values) for values, _ in blocks)])
    return distinct, np.concatenate(
        [numbers[start:].take(places) for start, (_, places) in zip(starts, blocks, strict=False)]
    )


def lists_of(sizes: Array, items: ArrowArray) -> ArrowArray:
    """A column of lists of these sizes, from their items end to end."""
    return pa.LargeListArray.from_arrays(from_numpy(Rows.from_sizes(sizes, sizes).offsets), items)


def joined(sizes: Array, parts: ArrowArray, separator: str) -> ArrowArray:
    """Runs of `sizes` parts, each joined into one text."""
    return pc.binary_join(lists_of(sizes, parts), text(separator))


def flattened(lists: ArrowArray) -> tuple[Array, ArrowArray]:
    """The items of a column of lists, each with its row."""
    sizes = np.where(flags(lists.is_valid()), as_numpy(pc.list_value_length(lists)), 0)
    return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes), lists.flatten()
