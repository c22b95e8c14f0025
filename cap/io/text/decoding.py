"""From bytes to lines of UTF-8 that end in LF, and from such text to JSON values.

`LineDecoder` decodes all text input: a file in one call, and live input as it arrives. Workbooks, Parquet and
DataFrames bring their text decoded, and share only `visible_form`. A byte that is not text is marked as
cell_marks.py explains, so that it stops a run only where it is used.
"""

import codecs
import json
import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from cap.errors import InputError
from cap.io.base.messages import quoted
from cap.io.text.cell_marks import UNREADABLE, unreadable, unreadable_cause

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WIDE_ENCODINGS = ("utf-16", "utf-32")
_HEAD_BYTES = 400
_PADDING = r"(?<![^\n\r])\0{2,}"
"""A log that is emptied while it is being written goes on after a run of NULs."""
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_END_OF_FILE = b"\x1a"
"""Old Windows tools end a file with this."""
_INVISIBLE = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " "}
_DELIMITERS = b",;\t"
_LONGEST_UNFINISHED_LINE = 4_000_000
_PENDING_MARK = "\udfff"
"""Stands for UNREADABLE until the input's own NULs are dealt with. Text holds no lone surrogate."""
_TOO_LONG = unreadable(f"the line is longer than the limit, {_LONGEST_UNFINISHED_LINE:,} characters").replace(
    UNREADABLE, _PENDING_MARK
)
_MARKUP = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:!doctype|!--|html|head|body|\?xml|gexf)", re.IGNORECASE)
_JSON_START = re.compile(rb'\s*(\{|\[\s*[\[{"])')


def _mark_undecodable(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return "".join(f"{_PENDING_MARK}{byte:02x}" for byte in error.object[error.start : error.end]), error.end


codecs.register_error("cap.mark", _mark_undecodable)


@dataclass
class LineDecoder:
    """Turns the bytes of one file into lines, which are the same however the bytes are cut into pieces.

    LF and CRLF end a line. So does a lone CR, unless it stands inside what is plainly one row of a table.
    `cap watch --state` stores the fields by their names.
    """

    encoding: str = ""
    """Blank until the first line has shown it."""
    decoder: tuple[str, int] = ("", 0)
    """The bytes that are not yet decoded, in hex, and the codec's own state."""
    rest: str = ""
    """The text after the last CR or LF."""
    held: str = ""
    """The text before that whose CRs may yet turn out to be inside a row, or part of a CRLF."""
    delimiters_above: list[int] = field(default_factory=list)
    """How often each delimiter stands in the text between the last two LFs, if that is one line."""
    is_cut: bool = False
    """Whether a CR has ended a line since the last LF."""

    def decode(self, data: bytes, encoding: str | None, *, final: bool = False) -> bytes:
        """Give the lines that these bytes complete or, if they are `final`, all the text that is left.

        `encoding` is the one that the user named, if any.
        """
        text = self._as_utf8(data, encoding, final)
        text = self.held.encode() + (text.rstrip(_END_OF_FILE) if final else text)
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
        end = len(text) if final else text.rfind(b"\n") + 1
        return self._ended_lines(text[:end]) + self._lines_before_line_feed(text[end:])

    def _as_utf8(self, data: bytes, encoding: str | None, final: bool) -> bytes:
        """Decode up to the last CR or LF, in visible form, without padding and with faulty bytes marked."""
        state = bytes.fromhex(self.decoder[0]), self.decoder[1]
        is_first = not self.encoding
        if is_first:
            data = state[0] + data
            if not final and len(data) < _HEAD_BYTES and not re.search(rb"[\n\r]", data):
                self.decoder = data.hex(), 0
                return b""
            self.encoding = _encoding_of(data, encoding)
            self.decoder = "", 0
            if final and self.encoding == "utf-8" and data.isascii() and b"\0" not in data:
                return data  # which spares most files two copies
        decoder = codecs.getincrementaldecoder(self.encoding)("cap.mark")
        if not is_first:
            decoder.setstate(state)
        text = self.rest + decoder.decode(data, final)
        undecoded, flags = decoder.getstate()
        self.decoder = undecoded.hex(), flags

        end = len(text) if final else max(text.rfind("\n"), text.rfind("\r")) + 1
        rest = text[end:]
        if rest.startswith("\0\0"):  # padding may be of any length, and is not kept
            rest = "\0\0" + rest.lstrip("\0")
        self.rest = rest if len(rest) <= _LONGEST_UNFINISHED_LINE else _TOO_LONG

        text = text[:end] if text.isascii() else visible_form(text[:end])
        if "\0" in text:
            text = re.sub(_PADDING, "", text).replace("\0", f"{UNREADABLE}00")
        return text.replace(_PENDING_MARK, UNREADABLE).encode(errors="backslashreplace")

    def _ended_lines(self, text: bytes) -> bytes:
        """Turn each CR that ends a line into LF, in text that goes up to an LF or to the input's end."""
        pieces: list[bytes] = []
        done = 0
        while (position := text.find(b"\r", done)) >= 0:
            start = text.rfind(b"\n", 0, position) + 1
            pieces.append(self._noted(text[done:start]))
            done = text.find(b"\n", position) + 1 or len(text)
            line = text[start:done]
            if self._is_one_row(line):
                pieces.append(self._noted(line))
            else:
                pieces.append(line.replace(b"\r", b"\n"))
                self.delimiters_above = []
                self.is_cut = False
        return b"".join([*pieces, self._noted(text[done:])])

    def _lines_before_line_feed(self, text: bytes) -> bytes:
        """Give the lines that CRs have ended beyond doubt in text whose LF is yet to come; hold the rest."""
        may_become_row = len(text) <= _LONGEST_UNFINISHED_LINE and any(
            above > 0 and count <= above for count, above in self._delimiter_counts(text)
        )
        # Up to three CRs can be one line end with an LF that follows.
        end = 0 if may_become_row else text[:-3].rfind(b"\r") + 1
        self.held = text[end:].decode()
        if end:
            self.delimiters_above = []
            self.is_cut = True
        return text[:end].replace(b"\r", b"\n")

    def _is_one_row(self, line: bytes) -> bool:
        """Whether a line with CRs has as many cells as the line above, and text on both sides of each CR."""
        return (
            len(line) <= _LONGEST_UNFINISHED_LINE
            and any(0 < count == above for count, above in self._delimiter_counts(line))
            and all(part.strip() for part in line.split(b"\r"))
        )

    def _delimiter_counts(self, text: bytes) -> list[tuple[int, int]]:
        """Count each delimiter in the text and in the line above; no counts if there is no such line."""
        return list(zip(map(text.count, _DELIMITERS), self.delimiters_above, strict=False))

    def _noted(self, lines: bytes) -> bytes:
        """Pass on lines that no CR ends, and count the delimiters of the last."""
        if lines:
            start = lines.rfind(b"\n", 0, -1) + 1
            is_whole = start > 0 or not self.is_cut
            self.delimiters_above = [lines.count(mark, start) for mark in _DELIMITERS] if is_whole else []
            self.is_cut = False
        return lines


def _encoding_of(start: bytes, given: str | None) -> str:
    """Choose the codec by the byte-order mark, else the given one, else UTF; no code page is guessed."""
    for mark, name in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return name
    if not given:
        return _unmarked_encoding(start)
    try:
        b"\n\0\0\0".decode(given, "cap.mark")  # refuses codecs that do not give text
        name = codecs.lookup(given).name
    except (LookupError, UnicodeError):
        raise InputError(f"unknown encoding {given!r}; try cp1252, latin-1 or utf-16") from None
    return f"{name}-le" if name in _WIDE_ENCODINGS else name  # their incremental decoders insist on a mark


def _unmarked_encoding(data: bytes) -> str:
    """Tell UTF-16 from UTF-8 by the zero in every second byte."""
    head = data[:_HEAD_BYTES]
    if head.startswith(b"\0\0"):  # padding
        return "utf-8"
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def marked_text(data: bytes, source: str, encoding: str | None) -> bytes:
    """Decode a whole file, with any bytes that are not text marked. Refuse one that is binary data."""
    if not _encoding_of(data, encoding).startswith(_WIDE_ENCODINGS):
        unpadded = re.sub(_PADDING.encode(), b"", data) if b"\0" in data else data
        if len(_CONTROL.findall(unpadded[:2000])) > 100:
            raise InputError(f"{source}, line 1: this is binary data, not text")
    return LineDecoder().decode(data, encoding, final=True)


def clean_text(data: bytes, source: str, encoding: str | None) -> bytes:
    """Decode a whole file and refuse any byte that is not text, for formats in which all is used."""
    return require_clean(marked_text(data, source, encoding), source)


def require_clean(text: bytes, source: str) -> bytes:
    """Refuse text that holds a byte which could not be decoded."""
    if (position := text.find(0)) >= 0:
        cause = unreadable_cause(text[position : position + 3].decode(errors="replace"))
        raise InputError(f"{source}, line {line_at(text, position)}: {cause}")
    return text


def is_web_page(start: bytes) -> bool:
    return bool(_MARKUP.match(start))


def line_at(text: bytes, position: int) -> int:
    return text.count(b"\n", 0, position) + 1


def after_lines(text: bytes, count: int) -> int:
    """The position that follows the first `count` lines."""
    position = 0
    for _ in range(min(count, len(text))):
        position = text.find(b"\n", position) + 1 or len(text)
    return position


def visible_form(text: str) -> str:
    """Remove the differences that nobody can see, so that they do not split a vertex in two."""
    for character, replacement in _INVISIBLE.items():
        text = text.replace(character, replacement)
    return unicodedata.normalize("NFC", text)


def is_json(text: bytes) -> bool:
    return bool(_JSON_START.match(text))


def parse_json(text: bytes, source: str) -> Any:
    """Parse one JSON document, with errors that name the place."""
    try:
        return json.loads(require_clean(text, source))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: not valid JSON, or truncated: {error.msg}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: the JSON nests too deeply or holds a number that is too long") from None


def checked(value: Any, kind: type, place: str) -> Any:
    """Give the JSON value back if it is a list or a dict as wanted, and raise otherwise."""
    if not isinstance(value, kind):
        wanted = "a list" if kind is list else "an object"
        raise InputError(f"{place}: expected {wanted}, found {quoted(value)}")
    return value


def encodable(text: str) -> str:
    """Escape any half of a surrogate pair, which JSON can spell and UTF-8 cannot."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()
