"""The rows of a text table, without its comments and headers."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array
from cap.io.base.arrow import Cells, flags, lists_of, matches, text
from cap.io.base.events import Origin
from cap.io.base.options import Options
from cap.io.base.threads import in_threads
from cap.io.table.layout import Layout
from cap.io.table.table import Table
from cap.io.text.decoding import after_lines
from cap.io.text.delimited import BLOCK_BYTES, SPACES, Block, split_rows

_log = logging.getLogger("cap")


@dataclass(frozen=True)
class Body:
    """The rows below any header."""

    blocks: list[Block]
    dirty: bool

    def gathered(self, field: str) -> Array:
        return np.concatenate([getattr(block, field) for block in self.blocks] or [np.zeros(0, np.int64)])

    def table(self, source: str, names: list[str], shape: str, unit: str) -> Table:
        return Table(
            origin=Origin(source, self.gathered("lines"), unit),
            rows=sum(len(block.sizes) for block in self.blocks),
            names=names,
            column=self._columns(),
            of_rows=lambda rows: self._take(rows)._columns(),
            shape=shape,
            untyped=True,
            dirty=self.dirty,
        )

    def _columns(self) -> Callable[[int], Cells]:
        def column(place: int) -> Cells:
            cells = pa.concat_arrays(in_threads(lambda block: block.column(place), self.blocks))
            pa.default_memory_pool().release_unused()  # or the blocks' copies stay resident
            return cells

        return column

    def _take(self, rows: Array) -> "Body":
        starts = np.cumsum([0, *(len(block.sizes) for block in self.blocks)])
        parts = np.split(rows, np.searchsorted(rows, starts[1:-1]))
        return Body(
            [
                block.keep(part - start)
                for block, part, start in zip(self.blocks, parts, starts, strict=False)
            ],
            self.dirty,
        )

    def as_lists(self) -> Cells:
        return lists_of(self.gathered("sizes"), pa.concat_arrays(in_threads(Block.cells, self.blocks)))

    def without_first_row(self) -> "Body":
        first, *rest = self.blocks
        blocks = [first.keep(np.arange(1, len(first.sizes))), *rest]
        return Body([block for block in blocks if len(block.sizes)], self.dirty)


def usual_size(sizes: Array) -> int:
    """The most common size; on a tie, the first row's."""
    uses = np.bincount(sizes)
    return int(sizes[0] if uses[sizes[0]] == uses.max() else uses.argmax())


def data_blocks(
    data: bytes, layout: Layout, start: int, line: int, options: Options
) -> tuple[list[Block], list[int]]:
    """The rows from a position on, and the lines that were taken for comments but could be data."""
    commented = any(data.find(mark, start) >= 0 for mark in (b"#", b"%"))
    blocks, hidden = [], []
    for block in split_rows(data, layout.delimiter, start, line, BLOCK_BYTES):
        dropped = (
            _repeated_headers(block, layout.header) if layout.header else np.zeros(len(block.sizes), bool)
        )
        if commented:
            comments, like_data = _comments(block, layout, options)
            dropped |= comments
            hidden += block.lines[like_data].tolist()
        if not dropped.all():
            blocks.append(block.keep(np.flatnonzero(~dropped)) if dropped.any() else block)
    return blocks, hidden


def read_body(data: bytes, layout: Layout, source: str, options: Options) -> Body:
    blocks, hidden = data_blocks(
        data, layout, after_lines(data, layout.first_line - 1), layout.first_line, options
    )
    if not blocks:
        cause = (
            f", line {layout.header_line}: no rows follow the header"
            if layout.header
            else ": the file holds no data"
        )
        raise InputError(source + cause)
    if hidden:
        note = "%s: took %s lines that start with # or %% for comments; the first is line %d"
        _log.warning(note, source, f"{len(hidden):,}", hidden[0])
    return Body(blocks, dirty=b"\0" in data or b'"' in data)


def _comments(block: Block, layout: Layout, options: Options) -> tuple[Array, Array]:
    """Which rows are comments, and which of those could be data about hashtags."""
    first = block.column(0)
    marked, tag = matches(first, "^[#%]"), matches(first, r"^[#%][\pL\d]")
    marked &= block.codes[block.bounds[block.firsts] + 1] != ord('"')
    if options.format == "sets":
        marked &= ~tag
    elif (layout.header and layout.first_line > layout.header_line + 1) or layout.delimiter == SPACES:
        marked &= ~tag | (layout.header is None)
    elif layout.header:
        marked &= (block.sizes == 1) & (len(layout.header) > 1)
    return marked, marked & tag & (block.sizes > 1)


def _repeated_headers(block: Block, header: list[str]) -> Array:
    rows = np.flatnonzero(block.sizes == len(header))
    lasts = block.firsts[rows] + len(header)
    # Comparing bytes first spares making a column of every row.
    ends = block.codes[block.bounds[lasts] - 1]
    rows = rows[(ends == header[-1].encode()[-1]) | (ends <= ord('"'))]
    for place in reversed(range(len(header))):
        if len(rows):
            rows = rows[flags(pc.equal(block.keep(rows).column(place), text(header[place])))]
    repeated = np.zeros(len(block.sizes), bool)
    repeated[rows] = True
    return repeated
