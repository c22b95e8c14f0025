"""Delimited text to rows of cells, as pyarrow columns over the text itself.

pyarrow's CSV reader cannot do this: it wants rows of one length and one-character delimiters, and it does
not say on which line a row stands.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap_datasets.arrays import Array, Rows
from cap_datasets.readers.arrow import TEXT, Cells, as_numpy, flags, has, is_blank, present, text
from cap_datasets.readers.quoting import QUOTE, quoted_stretches
from cap_datasets.readers.text import STRAY_QUOTE

SPACES = " "
"""As a delimiter, any run of spaces and tabs."""

_BLOCK_BYTES = 1 << 21
_LONGEST_QUOTE = 1 << 26
_NEWLINE, _SPACE, _TAB = b"\n \t"


@dataclass(frozen=True)
class Block:
    """Whole rows of the text. Cell c lies between the positions `bounds[c]` and `bounds[c + 1]`."""

    codes: Array
    bounds: Array
    firsts: Array
    """Each row's first cell."""
    counts: Array
    """Each row's number of cells."""
    sizes: Array
    """The same without the blank cells at its end."""
    lines: Array

    def keep(self, rows: Array) -> "Block":
        kept = {name: getattr(self, name)[rows] for name in ("firsts", "counts", "sizes", "lines")}
        return replace(self, **kept)

    def column(self, place: int) -> Cells:
        """A row that is too short has a blank here."""
        cells = self.firsts + np.minimum(place, self.counts - 1)
        ends = self.bounds[cells + 1]
        return self._texts(np.where(place < self.counts, self.bounds[cells] + 1, ends), ends)

    def cells(self) -> Cells:
        """Every row's `sizes` cells, end to end."""
        cells = Rows(self.firsts, np.arange(len(self.bounds))).spans(self.firsts, self.sizes).values
        return self._texts(self.bounds[cells] + 1, self.bounds[cells + 1])

    def _texts(self, starts: Array, ends: Array) -> Cells:
        if not len(starts):
            return pa.array([], TEXT)
        offsets = np.column_stack([starts, ends]).astype(np.int64).ravel()
        # Every second string of this view is a cell, and the others are what lies between two of them.
        view = pa.Array.from_buffers(
            TEXT, len(offsets) - 1, [None, *map(pa.py_buffer, (offsets, self.codes))]
        )
        return _unquoted(view.take(np.arange(0, len(offsets), 2)))


def split_rows(data: bytes, delimiter: str, start: int = 0, line: int = 1) -> Iterator[Block]:
    """The rows from position `start`, which is on `line`, without the blank ones."""
    length = _BLOCK_BYTES
    while start < len(data):
        end = data.find(b"\n", start + length) + 1 or len(data)
        codes = np.frombuffer(data, np.uint8, end - start, start)
        if codes[-1] != _NEWLINE:
            codes = np.append(codes, np.uint8(_NEWLINE))
        bounds = _separators(codes, delimiter)
        breaks = bounds[codes[bounds] == _NEWLINE]
        if data.find(QUOTE, start, end) >= 0:
            final = end == len(data) or length > _LONGEST_QUOTE
            stretches = quoted_stretches(codes, bounds, breaks, one_line=delimiter == SPACES, final=final)
            bounds = bounds[np.searchsorted(stretches, bounds, "right") % 2 == 0]
        lasts = np.flatnonzero(codes[bounds] == _NEWLINE)
        if not len(lasts):  # one quoted cell runs through the whole block
            length *= 4
            continue
        bounds = np.concatenate([[-1], bounds[: lasts[-1] + 1]]).astype(
            np.min_scalar_type(-len(codes) - 2**16)
        )
        firsts = np.concatenate([[0], lasts[:-1] + 1]).astype(bounds.dtype)
        counts = (lasts + 1 - firsts).astype(bounds.dtype)
        before = np.arange(len(firsts))
        if len(breaks) > len(firsts):
            before = np.searchsorted(breaks, bounds[firsts], "right")
        block = _with_sizes(Block(codes, bounds, firsts, counts, counts, line + before))
        yield block if block.sizes.all() else block.keep(np.flatnonzero(block.sizes))
        line += int(np.searchsorted(breaks, bounds[-1], "right"))
        start, length = start + int(bounds[-1]) + 1, _BLOCK_BYTES


def _separators(codes: Array, delimiter: str) -> Array:
    if delimiter != SPACES:
        return np.flatnonzero((codes == ord(delimiter)) | (codes == _NEWLINE))
    marks = (codes == _SPACE) | (codes == _TAB)
    marks[1:] &= codes[:-1] > _SPACE
    marks[0] = False
    return np.flatnonzero(marks | (codes == _NEWLINE))


def _with_sizes(block: Block) -> Block:
    lasts = block.firsts + block.counts
    ends = block.bounds[lasts]
    last, before = block.codes[ends - 1], block.codes.take(ends - 2, mode="clip")
    maybe_blank = (last <= _SPACE) | ((last == QUOTE) & ((before <= _SPACE) | (before == QUOTE)))
    rows = np.flatnonzero(maybe_blank | (ends - block.bounds[lasts - 1] == 1))
    if not len(rows):
        return block
    doubtful = block.keep(rows)
    starts = np.cumsum(doubtful.counts) - doubtful.counts
    filled = ~is_blank(doubtful.cells())
    reach = np.maximum.reduceat(np.where(filled, np.arange(len(filled)) + 1, 0), starts)
    sizes = block.sizes.copy()
    sizes[rows] = np.maximum(reach - starts, 0)
    return replace(block, sizes=sizes)


def _unquoted(cells: Cells) -> Cells:
    """Without outer spaces and quotes. A cell whose quotes make no sense is marked as dirt."""
    marks = present(cells, '" \t\r\n')
    cells = pc.ascii_trim_whitespace(cells) if marks else cells
    if '"' not in marks:
        return cells
    opened = flags(pc.starts_with(cells, '"'))
    enclosed = cells.filter(opened)
    sound = flags(pc.ends_with(enclosed, '"')) & (as_numpy(pc.binary_length(enclosed)) > 1)
    inner = pc.utf8_slice_codeunits(enclosed, 1, -1)
    if present(inner, '"'):
        sound &= ~has(pc.replace_substring(inner, '""', ""), '"')
        inner = pc.replace_substring(inner, '""', '"')
    inner = pc.ascii_trim_whitespace(inner)
    if not sound.all():
        inner = pc.if_else(sound, inner, pc.binary_join_element_wise(enclosed, text(STRAY_QUOTE), text("")))
    return inner if opened.all() else pc.replace_with_mask(cells, pa.array(opened), inner)
