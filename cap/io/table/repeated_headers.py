"""Headers further down a table, as in joined exports and rotated logs. They may order the columns anew."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow.compute as pc

from cap.io.base.arrays import Array, Rows
from cap.io.base.arrow import flags, texts_over
from cap.io.base.messages import log
from cap.io.text.decoding import unreadable
from cap.io.text.delimited import Block

_SEARCHED_CELLS = 16


class RepeatedHeaders:
    """Drops each header below the first, and puts the rows under it into the first one's order."""

    def __init__(self, header: list[str], source: str, unit: str) -> None:
        self._header, self._source, self._unit = header, source, unit
        self._latest, self._latest_line = header, 0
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
                start, self._latest, self._latest_line = row, cells, block.lines[row]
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
        """The rows with two columns' names near their start. Only a longer row can start otherwise."""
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
        """Comparing the first and last bytes spares making a column of every row."""
        cells = block.firsts + np.minimum(place, block.counts - 1)
        starts, ends = block.bounds.take(cells) + 1, block.bounds[1:].take(cells)
        first, last = block.codes.take(starts), block.codes.take(ends - 1)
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
        latest, width = self._latest, len(self._header)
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
