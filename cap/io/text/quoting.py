"""Which parts of delimited text are inside quotes."""

import numpy as np

from cap.io.base.arrays import Array

QUOTE = ord('"')


def quoted_stretches(codes: Array, separators: Array, breaks: Array, *, one_line: bool, final: bool) -> Array:
    """Positions that alternately open and close a quoted cell. Unless `final`, the last may stay open.

    A quote opens a cell only at its start. If it is never closed, or is closed on a later line in the
    middle of a cell, it was a stray one, and is passed over so that it swallows no rows.
    """
    is_quote = codes == QUOTE
    starts, ends = np.flatnonzero(np.diff(is_quote, prepend=False)).reshape(-1, 2).T
    odd = (ends - starts) % 2 == 1  # a doubled quote changes nothing
    starts, ends = starts[odd], ends[odd]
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
    opening, closing = opening[~stray], closing[~stray]
    stretches = np.column_stack([starts[opening], starts[closing]]).ravel()
    return stretches[:-1] if len(opening) and opening[-1] == closing[-1] else stretches


def _opening(may_open: Array) -> Array:
    """Any quote closes an open cell, so of the quotes in a row that may open one, every second does."""
    places = np.arange(len(may_open))
    since = places - np.maximum.accumulate(np.where(may_open, -1, places))
    return np.flatnonzero(since % 2 == 1)
