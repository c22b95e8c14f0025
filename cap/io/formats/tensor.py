"""Sparse tensors as FROSTT has them: a line holds indexes, and then a value."""

from dataclasses import replace

from cap.io.base.document import Document
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.table.body import DelimitedText
from cap.io.table.edge_lists import delimited_reader
from cap.io.table.table_events import all_records, table_events


def recognises(document: Document, options: Options) -> bool:
    """Its lines look just like an edge list's, so only its name can tell."""
    return document.suffix == ".tns"


def read(document: Document, options: Options) -> Events:
    text = DelimitedText(document, replace(options, format="tensor", sides=True))
    return table_events(all_records(delimited_reader(text), document))
