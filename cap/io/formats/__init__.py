"""A file per named format. Each has the two functions of `Format`, and loads only when its turn comes."""

import importlib
from collections.abc import Iterable
from typing import Protocol, cast

from cap.io.base.document import Document
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.stream import Stream

# The order in which formats are tried. Those that need no pyarrow come first, and `table` takes what is left.
BINARY_FORMATS = ("binary", "parquet", "xlsx")
TEXT_FORMATS = (
    *("udshp", "updates", "seq", "jsonl", "hif", "xgi", "zeek", "konect", "mtx", "tensor"),
    *("graphml", "gml", "pajek", "dimacs", "metis", "hmetis", "table"),
)


class Format(Protocol):
    def recognises(self, document: Document, options: Options) -> bool:
        """Whether the content shows that it is in this format."""

    def read(self, document: Document, options: Options) -> Events | Stream: ...


def named(name: str) -> Format:
    return cast(Format, importlib.import_module(f"{__name__}.{name}"))


def recognised(candidates: Iterable[str], document: Document, options: Options) -> str | None:
    """The format that the options give, or else the first candidate that recognises the document."""
    if options.format is not None:
        return options.format
    return next((name for name in candidates if named(name).recognises(document, options)), None)
