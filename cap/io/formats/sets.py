"""One edge per line, of any size."""

from dataclasses import replace

from cap.errors import InputError
from cap.io.base.bad_rows import BadRows
from cap.io.base.document import Document
from cap.io.base.events import Events
from cap.io.base.messages import log
from cap.io.base.options import Options
from cap.io.table.body import DelimitedText
from cap.io.table.columns import Roles
from cap.io.table.edge_lists import are_counts
from cap.io.table.records import Records
from cap.io.table.table_events import table_events


def read(document: Document, options: Options) -> Events:
    """Read each line as an event without a time."""
    return table_events(set_records(DelimitedText(document, options), document))


def set_records(text: DelimitedText, document: Document) -> Records:
    """The lines as a table with one column of members."""
    source, options, body = text.source, text.options, text.body(document.data)
    if given := options.given("members", "time", "event", "weight", "sides"):
        raise InputError(f"{source}: --format sets has no columns; drop --{given[0]}")
    table = body.table(source, [""], "one edge per line", text.unit)
    if (
        text.layout.delimiter != "\n"
    ):  # otherwise each line is one cell, to be split as any list of members is
        lists = body.as_lists()
        table = replace(table, column=lambda _: lists, of_rows=None, shape=f"{table.shape}, {text.shape}")
        options = replace(options, separator=None)
        first, line = lists[0].as_py(), body.blocks[0].lines[0]
        if options.header is None and table.rows > 3 and are_counts(first) and str(table.rows - 1) in first:
            note = "%s: line %d was read as an edge; if it holds counts, give --header %d"
            log.warning(note, source, line, line)
    return Records(table, Roles(members=[0]), BadRows(table.origin, table.rows, options), options)
