"""JSON lines: an object for each row."""

import json
import re
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from cap.io.base.arrays import Array
from cap.io.base.arrow import Cells
from cap.io.base.bad_rows import BadRows
from cap.io.base.document import TEXT_OPTIONS, Document, refuse_options
from cap.io.base.events import Events, Origin
from cap.io.base.options import Options
from cap.io.table.columns import Roles, named_roles
from cap.io.table.records import LineReader, Records
from cap.io.table.table import Table
from cap.io.table.table_events import all_records, table_events
from cap.io.table.typed_columns import from_objects, plain_column

_OBJECT_LINES = re.compile(rb"\s*\{[^\n]*\}[ \t]*\n\s*\{")


def recognises(document: Document, options: Options) -> bool:
    """A file of one line is a JSON document."""
    if document.is_live:
        return document.data.lstrip().startswith(b"{")
    return bool(_OBJECT_LINES.match(document.data))


def line_reader(document: Document, options: Options) -> LineReader:
    refuse_options(options, document.source, "JSON", *TEXT_OPTIONS)
    return _JsonLines(document.source, options)


def read(document: Document, options: Options) -> Events:
    return table_events(all_records(line_reader(document, options), document))


class _JsonLines:
    def __init__(self, source: str, options: Options) -> None:
        self._source, self._options = source, options
        self._names: list[str] = []
        self._roles: Roles | None = None

    def read(self, text: bytes, first_line: int, new_bad_rows: type[BadRows]) -> Records | None:
        lines = {number: line for number, line in enumerate(text.split(b"\n"), first_line) if line.strip()}
        objects = [_parsed(line) for line in lines.values()]
        if not objects or (self._roles is None and not any(objects)):
            return None
        origin = Origin(self._source, np.array(list(lines)))
        if self._roles is None:
            self._names = list({key: None for found in objects for key in found or ()})
            self._roles = named_roles(self._names, f"{self._source}, {origin.place(0)}", self._options)
        members, bad = self._roles.members, new_bad_rows(origin, len(objects), self._options)
        bad.reject(np.array([found is None for found in objects]), lambda _: "this is not a JSON object")
        rows = [found or {} for found in objects]
        sound = np.array([all(_is_names(row.get(self._names[place])) for place in members) for row in rows])
        bad.reject(~sound, lambda _: "a member must be text or an integer")

        def columns(chosen: Array) -> Callable[[int], Cells]:
            def column(place: int) -> Cells:
                values = [
                    rows[row].get(self._names[place]) if sound[row] else None for row in chosen.tolist()
                ]
                if place not in members:
                    values = ["" if value is None else str(value) for value in values]
                return plain_column(from_objects(values, origin.take(chosen)))

            return cache(column)

        everything = columns(np.arange(len(rows)))
        table = Table(
            origin=origin,
            rows=len(rows),
            names=self._names,
            column=everything,
            of_rows=columns,
            shape="JSON lines",
        )
        return Records(table, self._roles, bad, self._options)


def _parsed(line: bytes) -> dict[str, Any] | None:
    try:
        found = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return found if isinstance(found, dict) else None


def _is_names(value: Any) -> bool:
    return all(
        item is None or type(item) in (str, int) for item in (value if isinstance(value, list) else [value])
    )
