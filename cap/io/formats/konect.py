"""KONECT's edge lists, `u v [weight [time]]`, whose first line gives the kind of network."""

import re
from dataclasses import replace

from cap.io.base.document import Document
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.table.body import DelimitedText
from cap.io.table.edge_lists import delimited_reader
from cap.io.table.records import LineReader
from cap.io.table.table_events import all_records, table_events

_HEADER = re.compile(rb"\s*%[ \t]*(sym|asym|bip)\b[ \t]*(\w*)")
_WEIGHTED = (b"signed", b"multisigned", b"weighted", b"multiweighted")


def recognises(document: Document, options: Options) -> bool:
    return bool(_HEADER.match(document.data))


def line_reader(document: Document, options: Options) -> LineReader:
    header = _HEADER.match(document.data)
    shape, weights = header.groups() if header else (None, None)
    options = replace(options, format="konect", sides=options.sides or shape == b"bip")
    if weights == b"dynamic" and options.recipe is None:
        options = replace(options, recipe="signed")
    return delimited_reader(DelimitedText(document, options), has_weights=weights in _WEIGHTED)


def read(document: Document, options: Options) -> Events:
    return table_events(all_records(line_reader(document, options), document))
