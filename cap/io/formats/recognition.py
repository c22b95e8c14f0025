"""Telling a file's format from its content.

`edges` and `sets` are never recognised, as a third member cannot be told from a time or a weight.
"""

import re

from cap.io.base.options import LIVE_FORMATS, Options
from cap.io.base.sources import Document
from cap.io.streamfiles.binary import MAGIC
from cap.io.text.decoding import is_json

JSON_KEYS = {"hif": "incidences", "xgi": "edge-dict"}

_COMMENTS = rb"(?:[ \t]*+(?:[%#][^\n]*+)?\n)*+[ \t]*+"
STARTS = {
    "udshp": re.compile(_COMMENTS + rb"(?:\d+[ \t]+\d+[ \t]*\n" + _COMMENTS + rb")?(?:[-+=][ \t]|report\b)"),
    "updates": re.compile(_COMMENTS + rb"\d+[ \t]*\n" + _COMMENTS + rb"[-+][ \t]"),
    "seq": re.compile(
        rb"\s*#[ \t]*(?P<n>\d{1,18})[ \t]+(?P<updates>\d{1,18})[ \t]*"
        rb"(?:\s+[01][ \t]+\d+[ \t]+\d+[ \t]*(?=\n|\Z)|\s*\Z)"
    ),
    # Two lines that each start an object, as one alone is a JSON document. A note or half a line may lead.
    "jsonl": re.compile(rb'(?:\s*+[^\n]*+\n){0,3}?\s*+\{\s*"[^"\n]*+"\s*:[^\n]*\}[ \t]*\n\s*\{'),
    "zeek": re.compile(rb"\s*#separator[ \t]"),
    "konect": re.compile(rb"\s*%[ \t]*(?P<shape>sym|asym|bip)\b[ \t]*(?P<weights>\w*)"),
    "mtx": re.compile(rb"\s*%+\s*MatrixMarket", re.IGNORECASE),
    "graphml": re.compile(rb"\s*+<(?s:.{0,4000}?<)??(?:\w+:)?graphml[\s>]"),
    "gml": re.compile(rb"""(?:\s++|#[^\n]*+|\w++[ \t]++(?:"[^"]*+"|[\d.]++)){0,200}+graph\s*\["""),
    "pajek": re.compile(
        rb"(?i)(?:[^\n]*+\n(?=\s*\*vertices +\d))?(?:[ \t]*+(?:%[^\n]*+)?\n)*+[ \t]*+\*(?:network|vertices)\b"
    ),
    "dimacs": re.compile(
        rb"(?:[ \t]*+(?:c[^\n]*+)?\n)*+[ \t]*+p[ \t]+"
        rb"(?P<problem>edges?|col|clq|sp|max|min|asn|mat|tw|td|ds|cnf)"
        rb"[ \t]+(?P<n>\d{1,18})[ \t]+(?P<m>\d{1,18})[ \t]*(?:\n|\Z)"
    ),
}
"""How a file in each format starts."""

_FIRST_INSERTION = re.compile(_COMMENTS + rb"\+[ \t]")
_INSERTION = re.compile(rb"(?m)^[ \t]*\+[ \t].*")
_DELETION = re.compile(rb"\n[ \t]*-[ \t].*")

BINARY_FORMATS = ("binary", "parquet", "xlsx")
_IN_ORDER_OF_TRIAL = (
    *("udshp", "updates", "seq", "jsonl", "hif", "xgi", "zeek", "konect", "mtx", "tensor"),
    *("graphml", "gml", "pajek", "dimacs"),
)


def binary_format(data: bytes) -> str | None:
    """Tell a stream file or Parquet by its first bytes. A workbook is told by the files in its zip."""
    if data.startswith(MAGIC):
        return "binary"
    return "parquet" if data.startswith(b"PAR1\x15") else None


def text_format(document: Document, options: Options) -> str | None:
    """Give the first format that the text shows itself to be in, or None if it can only be some table."""
    for name in _IN_ORDER_OF_TRIAL:
        if (name in LIVE_FORMATS or not document.is_live) and _is_in(name, document, options):
            return name
    if document.is_live:
        return None
    from cap.io.formats.metis import evident_format  # last, as only reading all the numbers can tell

    return evident_format(document, options)


def _is_in(name: str, document: Document, options: Options) -> bool:
    text = document.data
    if name in JSON_KEYS:
        return is_json(text) and bool(re.search(rb'"%b"\s*:' % JSON_KEYS[name].encode(), text))
    if name == "tensor":  # its lines look just like an edge list's
        return document.suffix == ".tns"
    if name == "jsonl" and document.is_live and text.lstrip().startswith(b"{"):
        return True  # a second line may be long in coming
    if name == "zeek" and options.header is not None:
        return False
    return bool(STARTS[name].match(text)) and not (name == "udshp" and _is_table_with_signs(text))


def _is_table_with_signs(text: bytes) -> bool:
    """Whether the rows start with + or -, but the first deletion is as long as every insertion before it.

    That cannot be Udshp's text, in which only an insertion ends with a time.
    """
    if not _FIRST_INSERTION.match(text) or not (deletion := _DELETION.search(text)):
        return False
    size = len(deletion[0].split())
    return all(len(row[0].split()) == size for row in _INSERTION.finditer(text, 0, deletion.start()))
