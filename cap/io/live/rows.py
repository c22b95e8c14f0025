"""Batches of lines as tables, all with the layout that the first batch shows."""

import json
import logging
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array
from cap.io.base.arrow import Cells
from cap.io.base.events import Origin
from cap.io.base.options import Options
from cap.io.formats.text_table import KONECT_HEADER
from cap.io.table.body import Body, data_blocks, usual_size
from cap.io.table.columns import Roles, named_roles
from cap.io.table.edge_lists import unnamed_roles
from cap.io.table.frames import from_objects, plain_column
from cap.io.table.layout import Layout, find_layout
from cap.io.table.table import BadRows, Table
from cap.io.text.decoding import after_lines
from cap.io.text.delimited import SPACES

_MOST_REPORTS = 100
_CONTENT = re.compile(rb"(?m)^[ \t]*[^\s#%]")
_OPEN_QUOTE = re.compile(rb'(?m)^(?:[^"\n]*+"[^"\n]*+")*+[^"\n]*+"[^"\n]*+$')


class BadLines:
    """Reports each line that cannot be read, and after a hundred only every thousandth."""

    def __init__(self, stop: bool) -> None:
        self.count, self._stop = 0, stop

    def report(self, error: InputError) -> None:
        if self._stop:
            raise error
        self.count += 1
        if self.count <= _MOST_REPORTS or self.count % 1000 == 0:
            tally = f" ({self.count:,} so far; not all are shown)" * (self.count >= _MOST_REPORTS)
            logging.getLogger("cap").warning("%s", f"{error}; left out{tally}", extra={"always": True})


class Faults(BadRows):
    """Collects the bad rows of one batch, each with its cause."""

    def __init__(self, table: Table) -> None:
        super().__init__(table.origin, table.rows, Options())
        self.errors: dict[int, InputError] = {}

    def reject(self, mask: Array, cause: Callable[[int], str]) -> None:
        for row in np.flatnonzero(mask & ~self.mask).tolist():
            self.errors[row] = self.origin.error(row, cause(row))
        self.mask |= mask


class LiveRows:
    """Each row is one line, so that a stray quote cannot swallow the lines after it."""

    def __init__(self, source: str, options: Options, as_json: bool, bad: BadLines) -> None:
        self._source, self._options, self._bad = source, options, bad
        self._as_json = as_json
        self._head, self._line = b"", 1
        self._layout: Layout | None = None
        self._names: list[str] = []
        self.roles: Roles | None = None

    def table(self, text: bytes) -> Table | None:
        """The rows of the next lines, if there are any. The first rows settle `roles`."""
        if self._layout is None:
            self._head += text
            if not _CONTENT.search(self._head, after_lines(self._head, (self._options.header or 1) - 1)):
                return None
            text = self._settle_layout(self._head)
        first, self._line = self._line, self._line + text.count(b"\n")
        return self._from_json(text, first) if self._as_json else self._from_text(text, first)

    def _settle_layout(self, head: bytes) -> bytes:
        self._as_json |= self._options.format is None and head.lstrip().startswith(b"{")
        konect = KONECT_HEADER.match(head)
        if konect and self._options.format is None:
            self._options = replace(self._options, format="konect")
        if konect and konect[1] == b"bip":
            self._options = replace(self._options, sides=True)
        self._layout = Layout("") if self._as_json else find_layout(head, self._source, self._options)
        if self._layout.header is not None:
            self._names, place = self._layout.header, f"{self._source}, line {self._layout.header_line}"
            self.roles = named_roles(self._names, place, self._options)
        self._line, self._head = self._layout.first_line, b""
        return head[after_lines(head, self._line - 1) :]

    def _from_text(self, text: bytes, first: int) -> Table | None:
        assert self._layout is not None
        delimiter, origin = self._layout.delimiter, Origin(self._source)

        def drop(line: re.Match[bytes]) -> bytes:
            if not line[0].lstrip().startswith((b"#", b"%")):
                self._bad.report(
                    origin.error(first - 1 + text.count(b"\n", 0, line.start()), "a quote is never closed")
                )
            return b""

        body = Body(
            data_blocks(
                _OPEN_QUOTE.sub(drop, text) if b'"' in text else text, self._layout, 0, first, self._options
            )[0],
            b"\0" in text or b'"' in text,
        )
        if not body.blocks:
            return None
        sizes, counts = body.gathered("sizes"), body.gathered("counts")
        self._names = self._names or [""] * usual_size(sizes)
        shape = f"a table, parted by {'spaces' if delimiter == SPACES else repr(delimiter)}, with "
        table = body.table(
            self._source, self._names, shape + ("a header" if self._layout.header else "no header"), "line"
        )
        if self.roles is None:
            self.roles = unnamed_roles(table, delimiter in (SPACES, "\t"), self._options)
        width, faults = len(self._names), Faults(table)
        faults.reject(
            (sizes > width) | (counts <= self.roles.used[-1]),
            lambda row: f"expected {width} cells, found {counts[row]}",
        )
        for error in faults.errors.values():
            self._bad.report(error)
        return table.take(np.flatnonzero(~faults.mask)) if faults.errors else table

    def _from_json(self, text: bytes, first: int) -> Table | None:
        records: list[dict[str, Any]] = []
        lines = []
        for number, line in enumerate(text.split(b"\n"), first):
            try:
                record = json.loads(line) if line.strip() else None
            except (ValueError, RecursionError):
                record = line
            if isinstance(record, dict):
                records.append(record)
                lines.append(number)
            elif line.strip():
                self._bad.report(InputError(f"{self._source}, line {number}: this is not a JSON object"))
        if not records:
            return None
        if self.roles is None:
            self._names = list({key: None for record in records for key in record})
            self.roles = named_roles(self._names, f"{self._source}, line {lines[0]}", self._options)
        origin, named = Origin(self._source, np.array(lines)), self.roles.members
        sound = [all(_is_names(record.get(self._names[place])) for place in named) for record in records]
        for row in np.flatnonzero(np.logical_not(sound)).tolist():
            self._bad.report(origin.error(row, "a member must be text or an integer"))

        def columns(rows: Array) -> Callable[[int], Cells]:
            def column(place: int) -> Cells:
                values = [records[row].get(self._names[place]) for row in rows.tolist()]
                if place not in named:
                    values = ["" if value is None else str(value) for value in values]
                return plain_column(from_objects(values, origin.take(rows)))

            return cache(column)

        everything = columns(np.arange(len(records)))
        table = Table(
            origin=origin,
            rows=len(records),
            names=self._names,
            column=everything,
            of_rows=columns,
            shape="JSON lines",
        )
        return table if all(sound) else table.take(np.flatnonzero(sound))


def _is_names(value: Any) -> bool:
    return all(
        item is None or type(item) in (str, int) for item in (value if isinstance(value, list) else [value])
    )
