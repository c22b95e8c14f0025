"""The rows of a text table, without its comments and headers.

A header may come again further down, as in joined exports and rotated logs, and may order the columns anew.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, first_true, in_threads
from cap.io.base.arrow import ArrowArray, flags, lists_of, matches, texts_over
from cap.io.base.events import Origin
from cap.io.base.messages import log
from cap.io.base.options import Options, unescaped
from cap.io.base.sources import Document
from cap.io.table.layout import TAKEN_FOR_COMMENTS, Layout, find_layout
from cap.io.table.table import Table
from cap.io.text.cell_marks import STAND_IN_SEPARATOR, unreadable
from cap.io.text.decoding import after_lines, line_at
from cap.io.text.delimited import BLOCK_BYTES, SPACES, Block, split_rows

MOST_CELLS = 100_000
LONGEST_LINE = 64 * 10**6


_SEARCHED_CELLS = 16


@dataclass(frozen=True)
class Body:
    """The rows below any header."""

    blocks: list[Block]
    may_be_unreadable: bool

    def gathered(self, field: str) -> Array:
        return np.concatenate([getattr(block, field) for block in self.blocks] or [np.zeros(0, np.int64)])

    def table(self, source: str, names: Sequence[object], shape: str, unit: str) -> Table:
        return Table(
            origin=Origin(source, self.gathered("lines"), unit),
            rows=sum(len(block.sizes) for block in self.blocks),
            names=names,
            column=self._columns(),
            of_rows=lambda rows: self._take(rows)._columns(),
            shape=shape,
            untyped=True,
            may_be_unreadable=self.may_be_unreadable,
        )

    def _columns(self) -> Callable[[int], ArrowArray]:
        def column(place: int) -> ArrowArray:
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
            self.may_be_unreadable,
        )

    def as_lists(self) -> ArrowArray:
        return lists_of(self.gathered("sizes"), pa.concat_arrays(in_threads(Block.cells, self.blocks)))

    def first_row(self) -> list[str]:
        return list(self.blocks[0].keep(np.arange(1)).cells().to_pylist())

    def without_first_row(self) -> "Body":
        first, *rest = self.blocks
        blocks = [first.keep(np.arange(1, len(first.sizes))), *rest]
        return Body([block for block in blocks if len(block.sizes)], self.may_be_unreadable)


def usual_size(sizes: Array) -> int:
    """The most common size; on a tie, the first row's."""
    uses = np.bincount(sizes)
    return int(sizes[0] if uses[sizes[0]] == uses.max() else uses.argmax())


class DelimitedText:
    """Parts text into rows by the layout that its first lines show."""

    def __init__(self, document: Document, options: Options, sheet: str | None = None) -> None:
        """Find the layout.

        `sheet` names the sheet of a workbook that the text was made from.
        """
        self.source = document.source
        self.options = options
        self.is_live = document.is_live
        self.unit = "row" if sheet else "line"
        given = unescaped(options.delimiter or "")
        self._long_delimiter = given.encode() if len(given.encode()) > 1 else None
        if self._long_delimiter:
            options = replace(options, delimiter=STAND_IN_SEPARATOR)
        _check_line_lengths(document)
        self.layout = find_layout(self._with_short_delimiter(document.data), self.source, options)
        self._headers = RepeatedHeaders(self.layout.header or [], self.source, self.unit)
        delimiter = given or self.layout.delimiter
        if sheet:
            self.shape = f"sheet {sheet!r}"
        else:
            self.shape = "parted by spaces" if delimiter == SPACES else f"parted by {delimiter!r}"

    def body(self, text: bytes, first_line: int = 1) -> Body:
        """The rows among the next lines. In live input, a stray quote cannot swallow the lines after it."""
        text = self._with_short_delimiter(text)
        layout = self.layout
        line = max(first_line, layout.first_line)
        start = after_lines(text, line - first_line)
        commented = any(text.find(mark, start) >= 0 for mark in (b"#", b"%"))
        blocks: list[Block] = []
        hidden: list[int] = []
        for block in split_rows(text, layout.delimiter, start, line, BLOCK_BYTES, one_line=self.is_live):
            if (row := first_true(block.sizes > MOST_CELLS)) is not None and not self.is_live:
                cause = f"the row has {block.sizes[row]:,} cells; the limit is {MOST_CELLS:,}"
                raise InputError(f"{self.source}, {self.unit} {block.lines[row]}: {cause}")
            if commented:
                comments, like_data = _comments(block, layout)
                hidden += block.lines[like_data].tolist()
                block = block.keep(np.flatnonzero(~comments))
            if len(block.sizes):
                blocks += self._headers.resolved(block)
        if not blocks and not self.is_live:
            if layout.header:
                raise InputError(f"{self.source}, line {layout.header_line}: no rows follow the header")
            raise InputError(f"{self.source}: the file holds no data")
        if hidden:
            log.warning(TAKEN_FOR_COMMENTS, self.source, f"{len(hidden):,}", hidden[0])
        has_marks = any(text.find(mark, start) >= 0 for mark in (b"\0", b'"', b"#"))
        return Body(blocks, may_be_unreadable=has_marks or self._headers.has_reordered)

    def unnamed_table(self, body: Body, widest: bool = False) -> Table:
        """Make a table of rows that have no header.

        It has as many columns as most rows have or, if all rows are aligned or `widest` is set, as any has.
        """
        sizes = body.gathered("sizes")
        if not len(sizes):
            raise InputError(f"{self.source}: the file holds no data")
        aligned = self.layout.delimiter != SPACES and not np.ptp(body.gathered("counts"))
        width = int(sizes.max()) if aligned or widest else usual_size(sizes)
        return body.table(self.source, blank_names(width), self.shape, self.unit)

    def _with_short_delimiter(self, text: bytes) -> bytes:
        return (
            text.replace(self._long_delimiter, STAND_IN_SEPARATOR.encode()) if self._long_delimiter else text
        )


def _check_line_lengths(document: Document) -> None:
    text = document.data
    start = 0
    while len(text) - start > LONGEST_LINE:
        if (end := text.rfind(b"\n", start, start + LONGEST_LINE + 1)) < 0:
            place = f"{document.source}, line {line_at(text, start)}"
            raise InputError(f"{place}: the line is longer than the limit, {LONGEST_LINE:,} bytes")
        start = end + 1


def blank_names(count: int) -> list[str]:
    return ["" for _ in range(count)]


def _comments(block: Block, layout: Layout) -> tuple[Array, Array]:
    """Which rows are comments, and which of those could be data about hashtags."""
    first = block.column(0)
    marked = matches(first, "^[#%]")
    tag = matches(first, r"^[#%][\pL\d]")
    marked &= block.codes[block.bounds[block.firsts] + 1] != ord('"')
    if layout.has_hashtags:
        marked &= ~tag
    elif (layout.header and layout.first_line > layout.header_line + 1) or layout.delimiter == SPACES:
        marked &= ~tag | (layout.header is None)
    elif layout.header:
        marked &= (block.sizes == 1) & (len(layout.header) > 1)
    return marked, marked & tag & (block.sizes > 1)


class RepeatedHeaders:
    """Drops each header below the first, and puts the rows under it into the first one's order."""

    def __init__(self, header: list[str], source: str, unit: str) -> None:
        self._header = header
        self._source = source
        self._unit = unit
        self._latest = header
        self._latest_line = 0
        self._names = [name for name in dict.fromkeys(header) if name]
        encoded = [name.encode() for name in self._names]
        self._name_cells = texts_over(b"".join(encoded), np.cumsum([0, *map(len, encoded)]))
        self._first_and_last = np.zeros((256, 256), bool)
        for name in encoded:
            self._first_and_last[name[0], name[-1]] = True
        self.has_reordered = False

    def resolved(self, block: Block) -> Iterator[Block]:
        """The next block's rows without its headers, with their cells in the order of the first header."""
        headers = self._headers_in(block)
        is_data = np.ones(len(block.sizes), bool)
        is_data[list(headers)] = False
        start = 0
        for row, cells in headers.items():
            if cells != self._latest:
                yield from self._part(block, is_data, start, row)
                start = row
                self._latest = cells
                self._latest_line = block.lines[row]
                self.has_reordered = True
                note = "%s, %s %d: the header is repeated with other columns; the rows below are read by it"
                log.warning(note, self._source, self._unit, self._latest_line)
        if headers:
            yield from self._part(block, is_data, start, len(is_data))
        else:
            yield self._in_first_order(block)

    def _part(self, block: Block, is_data: Array, start: int, stop: int) -> Iterator[Block]:
        if len(rows := start + np.flatnonzero(is_data[start:stop])):
            yield self._in_first_order(block.keep(rows))

    def _headers_in(self, block: Block) -> dict[int, list[str]]:
        if not self._names or not len(rows := self._candidates(block)):
            return {}
        cells = iter(block.keep(rows).cells().to_pylist())
        sizes = zip(rows.tolist(), block.sizes[rows].tolist(), strict=True)
        found = {row: list(islice(cells, size)) for row, size in sizes}
        return {row: cells for row, cells in found.items() if self._is_header(cells)}

    def _candidates(self, block: Block) -> Array:
        """Find the rows that may be headers: those with two columns' names near their start.

        Only a row that is longer than the header can start with something other than a name.
        """
        first_named = self._header.index(self._names[0])
        found = self._are_names(block, first_named)
        if len(self._names) == 1:
            return np.flatnonzero(found)
        rows = np.flatnonzero(found | (block.sizes > len(self._header)))
        rest = block.keep(rows)
        places = range(min(int(rest.sizes.max(initial=0)), first_named + _SEARCHED_CELLS))
        return (
            rows[np.sum([self._are_names(rest, place) for place in places], axis=0) >= 2] if places else rows
        )

    def _are_names(self, block: Block, place: int) -> Array:
        """Which rows have a column's name at this place.

        Comparing the first and last bytes spares making a column of every row.
        """
        cells = block.firsts + np.minimum(place, block.counts - 1)
        starts = block.bounds.take(cells) + 1
        ends = block.bounds[1:].take(cells)
        first = block.codes.take(starts)
        last = block.codes.take(ends - 1)
        is_padded = (first <= ord('"')) | (last <= ord('"'))
        found = is_padded | self._first_and_last[first, last]
        if found.any():
            written = block.keep(np.flatnonzero(found)).column(place)
            found[found] = flags(pc.is_in(written, self._name_cells))
        return np.asarray(found)

    def _is_header(self, cells: list[str]) -> bool:
        if cells == self._header:
            return True
        if len(self._names) < 2 or len(self._names) < len([name for name in self._header if name]):
            return False
        if len(self._names) == 2 and max(map(len, self._names)) == 1:  # "v,u" may well be an edge
            return False
        found = set(cells) - {""}
        return found >= set(self._names) or (found < set(self._names) and len(found) == len(cells) > 2)

    def _in_first_order(self, block: Block) -> Block:
        if self._latest == self._header:
            return block
        latest = self._latest
        width = len(self._header)
        absent = len(latest)
        places = np.array(
            [latest.index(name) if name and name in latest else absent for name in self._header]
        )
        cause = f"the row or the columns in use do not fit the header on {self._unit} {self._latest_line}"
        marker = np.frombuffer(f"{unreadable(cause)}\n".encode(), np.uint8)
        misfit = (places >= np.minimum(block.counts, absent)[:, None]) | (block.sizes > absent)[:, None]
        cells = np.where(misfit, 0, block.firsts[:, None] + places).ravel()
        # Each cell is copied with the delimiter that ends it.
        starts = np.where(misfit.ravel(), len(block.codes), block.bounds[cells] + 1)
        lengths = np.where(misfit.ravel(), len(marker), block.bounds[cells + 1] - block.bounds[cells])
        copied = Rows(starts, np.append(block.codes, marker)).spans(starts, lengths)
        counts = np.full(len(block.sizes), width)
        return Block(
            copied.values, copied.offsets - 1, np.arange(len(counts)) * width, counts, counts, block.lines
        )
