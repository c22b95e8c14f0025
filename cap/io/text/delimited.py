"""Delimited text to rows of cells, as pyarrow columns over the text itself.

pyarrow's CSV reader cannot do this: it wants rows of one length and one-character delimiters, and it does
not say on which line a row stands.
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow.compute as pc

from cap.io.base.arrays import Array, Rows, in_threads
from cap.io.base.arrow import (
    ArrowArray,
    as_numpy,
    flags,
    from_numpy,
    has,
    is_blank,
    picked,
    present,
    text,
    texts_over,
)
from cap.io.text.cell_marks import STRAY_QUOTE

SPACES = " "
"""As a delimiter, any run of spaces and tabs."""

BLOCK_BYTES = 1 << 21
_LONGEST_QUOTE = 1 << 26
_NEWLINE, _SPACE, _TAB = b"\n \t"

QUOTE = ord('"')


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

    def column(self, place: int) -> ArrowArray:
        """The cells at one place of every row. A row that is too short gives a blank."""
        cells = self.firsts + np.minimum(place, self.counts - 1)
        starts = self.bounds.take(cells) + 1
        ends = self.bounds[1:].take(cells)
        np.copyto(starts, ends, where=self.counts <= place)
        return self._texts(starts, ends)

    def cells(self) -> ArrowArray:
        """Every row's `sizes` cells, end to end."""
        cells = Rows(self.firsts, np.arange(len(self.bounds))).spans(self.firsts, self.sizes).values
        return self._texts(self.bounds[cells] + 1, self.bounds[cells + 1])

    def _texts(self, starts: Array, ends: Array) -> ArrowArray:
        offsets = np.zeros(2 * len(starts) + 1, np.int64)
        offsets[0:-1:2] = starts
        offsets[1::2] = ends
        offsets[-1] = len(self.codes)
        # Every second string of this view is a cell, and the others are what lies between two of them.
        return _unquoted(picked(texts_over(self.codes, offsets), np.arange(0, len(offsets) - 1, 2)))


def split_rows(
    data: bytes,
    delimiter: str,
    start: int = 0,
    line: int = 1,
    block_bytes: int = BLOCK_BYTES,
    *,
    one_line: bool = False,
) -> list[Block]:
    """The rows from position `start`, which is on `line`, without the blank ones.

    With `one_line`, no quoted cell goes on past the end of its line.
    """
    split = partial(_split, data, delimiter, one_line or delimiter == SPACES)
    cuts = [start]
    while cuts[-1] < len(data):
        cuts.append(data.find(b"\n", cuts[-1] + block_bytes) + 1 or len(data))
    blocks = []
    done = 0
    for place, part in enumerate(in_threads(lambda span: split(*span), pairwise(cuts))):
        if place < done:
            continue
        done = place + 1
        while part is None:  # the cut fell inside a quoted cell
            done = min(2 * done - place, len(cuts) - 1)
            part = split(cuts[place], cuts[done])
        block, line_count = part
        wide_enough = np.min_scalar_type(-len(data) - line - 2**16)
        blocks.append(replace(block, lines=block.lines + np.array(line, wide_enough)))
        line += line_count
    return blocks


def _split(data: bytes, delimiter: str, one_line: bool, start: int, end: int) -> tuple[Block, int] | None:
    """Split a stretch of text into a block, with lines from 0, and count its lines.

    None if the stretch ends inside quotes.
    """
    codes = np.frombuffer(data, np.uint8, end - start, start)
    if codes[-1] != _NEWLINE:
        codes = np.append(codes, np.uint8(_NEWLINE))
    kind: Any = np.int32 if len(codes) < 2**31 else np.int64
    bounds = _separators(codes, delimiter)
    lasts = np.flatnonzero(codes.take(bounds) == _NEWLINE)
    lines = np.arange(len(lasts), dtype=kind)
    line_count = len(lasts)
    if data.find(QUOTE, start, end) >= 0:
        breaks = bounds[lasts]
        final = end == len(data) or len(codes) > _LONGEST_QUOTE
        stretches = quoted_stretches(codes, bounds, breaks, one_line=one_line, final=final)
        if len(stretches) % 2:
            return None
        bounds = bounds[np.searchsorted(stretches, bounds, "right") % 2 == 0]
        lasts = np.flatnonzero(codes.take(bounds) == _NEWLINE)
        lines = np.append(0, np.searchsorted(breaks, bounds[lasts[:-1]], "right")).astype(kind)
    firsts = np.append(0, lasts[:-1] + 1).astype(kind)
    counts = (lasts + 1 - firsts).astype(kind)
    block = _with_sizes(Block(codes, np.append(-1, bounds).astype(kind), firsts, counts, counts, lines))
    if not block.sizes.all():
        block = block.keep(np.flatnonzero(block.sizes))
    return block, line_count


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
    last = block.codes[ends - 1]
    before = block.codes.take(ends - 2, mode="clip")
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


def _unquoted(cells: ArrowArray) -> ArrowArray:
    """Strip outer spaces and quotes. A cell whose quotes make no sense is marked as unreadable."""
    marks = present(cells, '" \t\r\n')
    cells = pc.ascii_trim_whitespace(cells) if marks else cells
    if '"' not in marks:
        return cells
    opened = flags(pc.starts_with(cells, '"'))
    enclosed = picked(cells, opened)
    sound = flags(pc.ends_with(enclosed, '"')) & (as_numpy(pc.binary_length(enclosed)) > 1)
    inner = pc.utf8_slice_codeunits(enclosed, 1, -1)
    if present(inner, '"'):
        sound &= ~has(pc.replace_substring(inner, '""', ""), '"')
        inner = pc.replace_substring(inner, '""', '"')
    inner = pc.ascii_trim_whitespace(inner)
    if not sound.all():
        inner = pc.if_else(sound, inner, pc.binary_join_element_wise(enclosed, text(STRAY_QUOTE), text("")))
    return inner if opened.all() else pc.replace_with_mask(cells, from_numpy(opened), inner)


def quoted_stretches(codes: Array, separators: Array, breaks: Array, *, one_line: bool, final: bool) -> Array:
    """Positions that alternately open and close a quoted cell. Unless `final`, the last may stay open.

    A quote opens a cell only at its start. If it is never closed, or is closed on a later line in the
    middle of a cell, it was a stray one, and is passed over so that it swallows no rows.
    """
    is_quote = codes == QUOTE
    starts, ends = np.flatnonzero(np.diff(is_quote, prepend=False)).reshape(-1, 2).T
    odd = (ends - starts) % 2 == 1  # a doubled quote changes nothing
    starts = starts[odd]
    ends = ends[odd]
    filled = np.concatenate([[0], np.cumsum(codes > ord(" "), dtype=np.int32)])
    following = np.searchsorted(separators, starts)
    may_open = filled[starts] == filled[np.concatenate([[0], separators + 1])[following]]
    ends_cell = filled[ends] == filled[separators[following]]
    lines = np.searchsorted(breaks, starts)
    for _ in range(64):
        opening = _opening(may_open)
        closing = np.minimum(opening + 1, len(starts) - 1)
        stray = (lines[opening] != lines[closing]) & (one_line | ~ends_cell[closing])
        stray |= (opening == closing) & (final or one_line)
        if not stray.any():
            break
        may_open[opening[stray]] = False
    opening = opening[~stray]
    closing = closing[~stray]
    stretches = np.column_stack([starts[opening], starts[closing]]).ravel()
    return stretches[:-1] if len(opening) and opening[-1] == closing[-1] else stretches


def _opening(may_open: Array) -> Array:
    """Pick the quotes that do open a cell from those that may.

    Any quote closes an open cell, so of the quotes in a row that may open one, every second does.
    """
    places = np.arange(len(may_open))
    since = places - np.maximum.accumulate(np.where(may_open, -1, places))
    return np.flatnonzero(since % 2 == 1)
