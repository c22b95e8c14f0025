"""Batches of lines as rows, by the reader of the format that the first lines show."""

import re
from dataclasses import replace

from cap.io.base.bad_rows import CollectedBadRows
from cap.io.base.document import Document
from cap.io.base.options import Options
from cap.io.formats.lines import line_reader
from cap.io.formats.recognition import text_format
from cap.io.table.records import LineReader, Records
from cap.io.text.decoding import after_lines

_CONTENT = re.compile(rb"(?m)^[ \t]*[^\s#%]")


class LiveRows:
    """Splits text into rows as it arrives. The first lines decide the format."""

    def __init__(self, source: str, options: Options) -> None:
        self._source, self._options = source, options
        self._head, self.line = b"", 1
        self._reader: LineReader | None = None

    def records(self, text: bytes) -> Records | None:
        """The rows of the next lines, if there are any."""
        if self._reader is None:
            self._head += text
            header_start = after_lines(self._head, (self._options.header or 1) - 1)
            if not _CONTENT.search(self._head, header_start):
                return None
            text, self._head = self._head, b""
            self._reader = self._reader_for(Document(text, self._source))
        first_line = self.line
        self.line += text.count(b"\n")
        return self._reader.read(text, first_line, CollectedBadRows)

    def _reader_for(self, head: Document) -> LineReader:
        name = self._options.format or text_format(head, self._options)
        return line_reader(head, replace(self._options, format=name))
