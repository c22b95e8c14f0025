"""CAP's own stream file."""

from cap.io.base.document import Document
from cap.io.base.options import Options
from cap.io.streamfiles.binary import MAGIC, parse_stream
from cap.stream import Stream


def recognises(document: Document, options: Options) -> bool:
    return document.data.startswith(MAGIC)


def read(document: Document, options: Options) -> Stream:
    return parse_stream(memoryview(document.data), document.source)
