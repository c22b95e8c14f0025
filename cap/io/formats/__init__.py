"""The readers of the named formats. Each loads only when it is needed, as most of them import pyarrow."""

import importlib

from cap.io.base.events import Events
from cap.io.base.options import LIVE_FORMATS, STREAM_FORMATS, Options
from cap.io.base.sources import Document
from cap.stream import Stream

_SHARED_MODULES = {
    **dict.fromkeys((*LIVE_FORMATS, "tensor", "sets"), "lines"),
    **dict.fromkeys(("dimacs", "gml", "graphml"), "graph_files"),
    **dict.fromkeys(STREAM_FORMATS, "streams"),
    "xgi": "hif",
    "hmetis": "metis",
}
"""Every other format has a module of its own name."""


def read(document: Document, options: Options) -> Events | Stream:
    """Call `read` in the module of `options.format`. With no format, the layout of a table is guessed."""
    module = _SHARED_MODULES.get(options.format, options.format) if options.format else "lines"
    content: Events | Stream = importlib.import_module(f"{__name__}.{module}").read(document, options)
    return content
