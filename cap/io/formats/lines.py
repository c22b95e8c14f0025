"""The formats with a row per line. The readers of all but `sets` and `tensor` serve live input too.

`table` has a header. `edges` is `u v [weight] [time]`, and `konect` the same below a line that gives the kind
of network. `tensor` is FROSTT's: indexes, and then a value. `sets` has one edge of any size on each line.
`zeek` names and types its columns in comments. `jsonl` has a module of its own.
"""

import re
from dataclasses import replace
from functools import cache

import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import first_true
from cap.io.base.arrow import ArrowArray, flags, text
from cap.io.base.events import BadRows, Events, Origin
from cap.io.base.messages import log
from cap.io.base.options import Options, refuse_options
from cap.io.base.sources import Document
from cap.io.formats.jsonl import JsonLines
from cap.io.formats.recognition import STARTS
from cap.io.formats.unsupported import refuse_unsupported
from cap.io.table.body import DelimitedText
from cap.io.table.columns import Roles
from cap.io.table.headed_tables import HeadedTable
from cap.io.table.headerless import are_counts, delimited_reader
from cap.io.table.table import LineReader, Records
from cap.io.table.table_events import all_records, table_events
from cap.io.table.typed import plain_column
from cap.io.text.decoding import line_at

_KONECT_WEIGHTS = (b"signed", b"multisigned", b"weighted", b"multiweighted")

_ZEEK_COMMENT = re.compile(rb"(?m)^ *#(?:fields[^\n]|[^\n]*)")


def read(document: Document, options: Options) -> Events:
    """Read a whole file as one batch of lines."""
    if options.format == "sets":
        return table_events(set_records(DelimitedText(document, options), document))
    return table_events(all_records(line_reader(document, options), document))


def line_reader(document: Document, options: Options) -> LineReader:
    """Choose the reader for `options.format`. With none, the first lines show whether there is a header."""
    if options.format is None:
        refuse_unsupported(document, options)
    if options.format == "jsonl":
        return JsonLines(document.source, options)
    if options.format == "zeek":
        return ZeekLog(document, options)
    if options.format == "konect":
        return _konect_reader(document, options)
    if options.format == "tensor":
        options = replace(options, sides=True)
    return delimited_reader(DelimitedText(document, options))


def _konect_reader(document: Document, options: Options) -> LineReader:
    header = STARTS["konect"].match(document.data)
    shape, weights = header.group("shape", "weights") if header else (None, None)
    options = replace(options, sides=options.sides or shape == b"bip")
    if weights == b"dynamic" and options.recipe is None:
        options = replace(options, recipe="signed")
    return delimited_reader(DelimitedText(document, options), has_weights=weights in _KONECT_WEIGHTS)


def set_records(text: DelimitedText, document: Document) -> Records:
    """The lines as a table with one column of members."""
    source = text.source
    options = text.options
    body = text.body(document.data)
    if given := options.given("members", "time", "event", "weight", "sides"):
        raise InputError(f"{source}: --format sets has no columns; drop --{given[0]}")
    table = body.table(source, [""], "one edge per line", text.unit)
    if (
        text.layout.delimiter != "\n"
    ):  # otherwise each line is one cell, to be split as any list of members is
        lists = body.as_lists()
        table = replace(table, column=lambda _: lists, of_rows=None, shape=f"{table.shape}, {text.shape}")
        options = replace(options, separator=None)
        first = lists[0].as_py()
        line = body.blocks[0].lines[0]
        if options.header is None and table.rows > 3 and are_counts(first) and str(table.rows - 1) in first:
            note = "%s: line %d was read as an edge; if it holds counts, give --header %d"
            log.warning(note, source, line, line)
    return Records(table, Roles(members=[0]), BadRows(table.origin, table.rows, options), options)


class ZeekLog:
    """The LineReader of a log in Zeek's own tab-separated format."""

    def __init__(self, document: Document, options: Options) -> None:
        refuse_options(options, document.source, "a Zeek log", "header")
        fields = re.search(rb"(?m)^ *#fields([^\w\n\x80-\xff])(.*)", document.data)
        if not fields:
            raise InputError(f"{document.source}: a Zeek log needs its line that starts with #fields")
        self._delimiter = fields[1]
        head = document.data[: fields.end() + (1 << 16)].partition(b"\n#close")[0]
        self._unset = _zeek_setting(head, "unset_field", "-")
        self._empty = _zeek_setting(head, "empty_field", "(empty)")
        self._set_separator = _zeek_setting(head, "set_separator", ",")
        names, types = (
            line.split(fields[1].decode())
            for line in (fields[2].decode().strip(), _zeek_setting(head, "types", ""))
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
        table = records.table
        weight = records.roles.weight

        def column(place: int) -> ArrowArray:
            cells = table.column(place)
            return self._weights(cells, table.origin) if place == weight else self._values(cells, place)

        typed = replace(table, column=cache(column), of_rows=None, shape="a Zeek log", usual_decimal=".")
        return records._replace(table=replace(typed, written=table.as_written))

    def _as_table(self, text: bytes) -> bytes:
        """Rewrite the log as a plain table, with #fields as its header.

        Zeek quotes nothing, so a quote is escaped as other bytes are.
        """
        return _ZEEK_COMMENT.sub(b"", text).replace(self._delimiter + b'"', self._delimiter + rb"\x22")

    def _values(self, cells: ArrowArray, place: int) -> ArrowArray:
        absent = pc.or_(pc.equal(cells, text(self._unset)), pc.equal(cells, text(self._empty)))
        cells = pc.if_else(absent, text(""), cells)
        return plain_column(pc.split_pattern(cells, self._set_separator)) if place in self._sets else cells

    def _weights(self, cells: ArrowArray, origin: Origin) -> ArrowArray:
        unset = pc.equal(cells, text(self._unset))
        if (row := first_true(flags(unset))) is not None:
            note = origin.error(row, "the weight is unset; such rows add nothing")
            log.warning("%s", note)
        return pc.if_else(unset, text("0"), cells)


def _zeek_setting(head: bytes, name: str, default: str) -> str:
    found = re.search(rb"(?m)^ *#%b.(.+)" % name.encode(), head)
    return found[1].decode(errors="replace").strip() if found else default
