"""Every table in text: CSV, edge lists, one edge per line, KONECT and Matrix Market."""

import logging
import re
from dataclasses import replace

import numpy as np

from cap.errors import InputError
from cap.io.base.events import Events
from cap.io.base.options import Options, unescaped
from cap.io.formats import matrix_market
from cap.io.table import edge_lists
from cap.io.table.body import Body, read_body, usual_size
from cap.io.table.columns import Roles
from cap.io.table.headed_tables import read_headed
from cap.io.table.layout import Layout, find_layout
from cap.io.table.table import BadRows, Table
from cap.io.table.table_events import table_events
from cap.io.text.decoding import line_at
from cap.io.text.delimited import SPACES

KONECT_HEADER = re.compile(rb"\s*%[ \t]*(sym|asym|bip)\b[ \t]*(\w*)")
_MATRIX_MARKET = re.compile(rb"\s*%+\s*MatrixMarket", re.IGNORECASE)
_LONG_DELIMITER = "\x1f"

_log = logging.getLogger("cap")


def read_text_table(data: bytes, source: str, options: Options, sheet: str | None = None) -> Events:
    """`sheet` names the sheet of a workbook that the text was made from."""
    konect = KONECT_HEADER.match(data) if options.format in (None, "konect") else None
    if konect or (options.format is None and _MATRIX_MARKET.match(data)):
        options = replace(options, format="konect" if konect else "mtx")
    shown = options.delimiter and unescaped(options.delimiter)
    if shown and len(shown.encode()) > 1:
        data = data.replace(shown.encode(), _LONG_DELIMITER.encode())
        options = replace(options, delimiter=_LONG_DELIMITER)
    layout = find_layout(data, source, options)
    body = read_body(data, layout, source, options)
    shown = shown or layout.delimiter
    shape = f"sheet {sheet!r}" if sheet else f"parted by {'spaces' if shown == SPACES else repr(shown)}"
    unit = "row" if sheet else "line"
    if options.format == "sets":
        return _read_sets(body, layout, source, shape, unit, options)
    if layout.header is not None and not edge_lists.are_counts(layout.header):
        shape = f"a table, {shape}, with a header on {unit} {layout.header_line}"
        cut = 0 if data.endswith(b"\n") else line_at(data, len(data))
        return read_headed(body, layout, body.table(source, layout.header, shape, unit), cut, options)

    def table(rows: Body) -> Table:
        sizes = rows.gathered("sizes")
        if not len(sizes):
            raise InputError(f"{source}: the file holds no data")
        aligned = layout.delimiter != SPACES and not np.ptp(rows.gathered("counts"))
        widest = aligned or options.format == "konect" or options.members is not None
        return rows.table(source, [""] * int(sizes.max() if widest else usual_size(sizes)), shape, unit)

    if options.format == "mtx":
        counts = body.blocks[0].keep(np.arange(1)).cells().to_pylist()
        entries = body.without_first_row()
        return matrix_market.read_matrix(data, counts, table(entries), entries.gathered("sizes"), options)
    if options.header is None and options.format != "konect" and len(body.gathered("sizes")) > 1:
        counts, rest = body.blocks[0].keep(np.arange(1)).cells().to_pylist(), body.without_first_row()
        if edge_lists.are_counts(counts) and edge_lists.counts_describe(counts, table(rest), options):
            body, shape = rest, f"{shape}, below a line of counts"
    kind = (konect[1].decode(), konect[2].decode()) if konect else None
    spaced = layout.delimiter in (SPACES, "\t")
    return edge_lists.read_edges(table(body), body.gathered("sizes"), kind, spaced, options)


def _read_sets(body: Body, layout: Layout, source: str, shape: str, unit: str, options: Options) -> Events:
    if given := options.given("members", "time", "event", "weight", "sides"):
        raise InputError(f"{source}: --format sets has no columns; drop --{given[0]}")
    whole_lines = layout.delimiter == "\n"
    table = body.table(source, [""], "one edge per line" + f", {shape}" * (not whole_lines), unit)
    if not whole_lines:
        lists = body.as_lists()
        table, options = (
            replace(table, column=lambda _: lists, of_rows=None),
            replace(options, separator=None),
        )
        if options.header is None and table.rows > 3 and str(table.rows - 1) in (first := lists[0].as_py()):
            note = "%s: line %d was read as an edge; if it holds counts, give --header %d"
            if edge_lists.are_counts(first):
                _log.warning(note, source, *[body.blocks[0].lines[0]] * 2)
    return table_events(table, Roles(members=[0]), BadRows(table.origin, table.rows, options), options)
