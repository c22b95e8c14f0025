"""The formats with a row per line, whose readers serve files and live input alike.

`table` has a header. `edges` is `u v [weight] [time]`, and `konect` the same below a line that gives the kind
of network. `tensor` is FROSTT's: indexes, and then a value. `jsonl` and `zeek` have modules of their own.
"""

from dataclasses import replace

from cap.io.base.document import Document
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.formats.jsonl import JsonLines
from cap.io.formats.recognition import STARTS
from cap.io.formats.unsupported import refuse_unsupported
from cap.io.formats.zeek import ZeekLog
from cap.io.table.body import DelimitedText
from cap.io.table.edge_lists import delimited_reader
from cap.io.table.records import LineReader
from cap.io.table.table_events import all_records, table_events

_KONECT_WEIGHTS = (b"signed", b"multisigned", b"weighted", b"multiweighted")


def read(document: Document, options: Options) -> Events:
    """Read a whole file as one batch of lines."""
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
