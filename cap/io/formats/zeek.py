"""Zeek's logs, whose columns are named and typed in comments."""

import re
from dataclasses import replace
from functools import cache

import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import first_true
from cap.io.base.arrow import Cells, flags, text
from cap.io.base.bad_rows import BadRows
from cap.io.base.document import Document, refuse_options
from cap.io.base.events import Origin
from cap.io.base.messages import log
from cap.io.base.options import Options
from cap.io.table.body import DelimitedText
from cap.io.table.headed_tables import HeadedTable
from cap.io.table.records import Records
from cap.io.table.typed_columns import plain_column
from cap.io.text.decoding import line_at

_COMMENT = re.compile(rb"(?m)^ *#(?:fields[^\n]|[^\n]*)")


class ZeekLog:
    """The LineReader of a log in Zeek's own tab-separated format."""

    def __init__(self, document: Document, options: Options) -> None:
        refuse_options(options, document.source, "a Zeek log", "header")
        fields = re.search(rb"(?m)^ *#fields([^\w\n\x80-\xff])(.*)", document.data)
        if not fields:
            raise InputError(f"{document.source}: a Zeek log needs its line that starts with #fields")
        self._delimiter = fields[1]
        head = document.data[: fields.end() + (1 << 16)].partition(b"\n#close")[0]
        self._unset = _setting(head, "unset_field", "-")
        self._empty = _setting(head, "empty_field", "(empty)")
        self._set_separator = _setting(head, "set_separator", ",")
        names, types = (
            line.split(fields[1].decode())
            for line in (fields[2].decode().strip(), _setting(head, "types", ""))
        )
        self._sets = {
            place for place, kind in enumerate(types) if kind.startswith(("set[", "table[", "vector["))
        }

        header_line = line_at(document.data, fields.start())
        options = replace(options, header=header_line, delimiter=self._delimiter.decode())
        start = replace(document, data=self._as_table(document.data[: fields.end()]))
        delimited = DelimitedText(start, options)
        self._reader = HeadedTable(delimited, delimited.layout.header or names)

    def read(self, text: bytes, first_line: int, new_bad_rows: type[BadRows]) -> Records | None:
        if (records := self._reader.read(self._as_table(text), first_line, new_bad_rows)) is None:
            return None
        table, weight = records.table, records.roles.weight

        def column(place: int) -> Cells:
            cells = table.column(place)
            return self._weights(cells, table.origin) if place == weight else self._values(cells, place)

        typed = replace(table, column=cache(column), of_rows=None, shape="a Zeek log", usual_decimal=".")
        return records._replace(table=replace(typed, written=table.as_written))

    def _as_table(self, text: bytes) -> bytes:
        """#fields becomes a header. Zeek quotes nothing, so a quote is escaped as other bytes are."""
        return _COMMENT.sub(b"", text).replace(self._delimiter + b'"', self._delimiter + rb"\x22")

    def _values(self, cells: Cells, place: int) -> Cells:
        absent = pc.or_(pc.equal(cells, text(self._unset)), pc.equal(cells, text(self._empty)))
        cells = pc.if_else(absent, text(""), cells)
        return plain_column(pc.split_pattern(cells, self._set_separator)) if place in self._sets else cells

    def _weights(self, cells: Cells, origin: Origin) -> Cells:
        unset = pc.equal(cells, text(self._unset))
        if (row := first_true(flags(unset))) is not None:
            note = origin.error(row, "the weight is unset; such rows add nothing")
            log.warning("%s", note)
        return pc.if_else(unset, text("0"), cells)


def _setting(head: bytes, name: str, default: str) -> str:
    found = re.search(rb"(?m)^ *#%b.(.+)" % name.encode(), head)
    return found[1].decode(errors="replace").strip() if found else default
