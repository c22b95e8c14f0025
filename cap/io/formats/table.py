"""Delimited text with a header. Text that no other format claims is read here, with or without one."""

from cap.io.base.document import Document
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.formats.unsupported import refuse_unsupported
from cap.io.table.body import DelimitedText
from cap.io.table.edge_lists import delimited_reader
from cap.io.table.records import LineReader
from cap.io.table.table_events import all_records, table_events


def recognises(document: Document, options: Options) -> bool:
    refuse_unsupported(document, options)
    return True


def line_reader(document: Document, options: Options) -> LineReader:
    return delimited_reader(DelimitedText(document, options))


def read(document: Document, options: Options) -> Events:
    return table_events(all_records(line_reader(document, options), document))
