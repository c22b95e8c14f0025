"""The one place where input is decoded: readers see UTF-8 with LF line ends.

A byte that is not text becomes NUL and its two hex digits, so that it stops a run only where it is used.
"""

import codecs
import json
import re
import unicodedata
from typing import Any

from cap.errors import InputError
from cap.io.base.messages import quoted

UNREADABLE = "\0"
STRAY_QUOTE = UNREADABLE + "22"

_MARKUP = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:!doctype|!--|html|head|body|\?xml|gexf)", re.IGNORECASE)
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PADDING = re.compile(rb"(?m)^\0{2,}")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_INVISIBLE = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " "}


_JSON_START = re.compile(rb'\s*(\{|\[\s*[\[{"])')


def _mark_undecodable(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return "".join(f"{UNREADABLE}{byte:02x}" for byte in error.object[error.start : error.end]), error.end


codecs.register_error("cap.mark", _mark_undecodable)


def encoding_of(start: bytes, given: str | None) -> str:
    """A byte-order mark comes before the given encoding."""
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    return marked or given or _unmarked_encoding(start)


def marked_text(data: bytes, source: str, encoding: str | None) -> bytes:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8; a code page is never guessed."""
    encoding = encoding_of(data, encoding)
    if not re.fullmatch(r"utf.?(16|32).*", encoding, re.IGNORECASE):
        data = without_padding(data)
        if len(_CONTROL.findall(data[:2000])) > 100:
            raise InputError(f"{source}, line 1: this is binary data, not text")
        data = data.replace(b"\0", b"\x0000") if b"\0" in data else data
    if encoding != "utf-8" or not data.isascii():
        data = _decoded(data, encoding)
    if b"\r" in data:
        data = _with_line_feeds(data)
    return data.removesuffix(b"\x1a")  # the end-of-file mark of old Windows tools


def clean_text(data: bytes, source: str, encoding: str | None) -> bytes:
    """For formats in which everything is used."""
    return require_clean(marked_text(data, source, encoding), source)


def require_clean(text: bytes, source: str) -> bytes:
    """Refuse text that holds a byte which could not be decoded."""
    if (position := text.find(0)) >= 0:
        cause = unreadable_cause(text[position : position + 3].decode(errors="replace"))
        raise InputError(f"{source}, line {line_at(text, position)}: {cause}")
    return text


def unreadable(cause: str) -> str:
    """A cell that stops a run with this cause, if it is used."""
    return f"{UNREADABLE}!{cause}{UNREADABLE}"


def without_padding(data: bytes) -> bytes:
    """A log that is emptied while it is being written goes on after a run of NULs."""
    return _PADDING.sub(b"", data) if b"\0" in data else data


def unreadable_cause(text: str) -> str:
    """Why a cell was marked as unreadable."""
    if (rest := text.partition(UNREADABLE)[2]).startswith("!"):
        return rest[1:].partition(UNREADABLE)[0]
    code = text.partition(UNREADABLE)[2][:2]
    if UNREADABLE + code == STRAY_QUOTE:
        return "a quote is misplaced or never closed"
    if code == "00" or not re.fullmatch("[0-9a-f]{2}", code):
        return "a NUL byte is binary data, not text"
    return (
        f"byte 0x{code} is not text in the assumed encoding; "
        "name the encoding, such as --encoding cp1252 for a Western European Windows file"
    )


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
    """Differences that nobody can see must not split a vertex in two."""
    for character, replacement in _INVISIBLE.items():
        text = text.replace(character, replacement)
    return unicodedata.normalize("NFC", text)


def _unmarked_encoding(data: bytes) -> str:
    head = data[:400]
    if head.startswith(b"\0\0"):  # padding
        return "utf-8"
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _decoded(data: bytes, encoding: str) -> bytes:
    try:
        return visible_form(data.decode(encoding, "cap.mark")).encode(errors="backslashreplace")
    except (LookupError, UnicodeError):
        raise InputError(f"unknown encoding {encoding!r}; try cp1252, latin-1 or utf-16") from None


def _with_line_feeds(data: bytes) -> bytes:
    """A lone CR ends a line too, unless it stands inside what is plainly one row of a table."""
    data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
    if not 0 < (returns := data.count(b"\r")) < data.count(b"\n") or returns > 10**5:
        return data.replace(b"\r", b"\n")
    pieces: list[bytes] = []
    done = 0
    while (position := data.find(b"\r", done)) >= 0:
        start, end = data.rfind(b"\n", 0, position) + 1, data.find(b"\n", position) + 1 or len(data)
        line, before = data[start:end], data[data.rfind(b"\n", 0, max(start - 1, 0)) + 1 : start]
        whole = b"\r" not in before or before == pieces[-1]
        is_row = whole and any(0 < line.count(mark) == before.count(mark) for mark in b",;\t")
        parts_filled = all(part.strip() for part in line.split(b"\r"))
        pieces += [data[done:start], line if is_row and parts_filled else line.replace(b"\r", b"\n")]
        done = end
    return b"".join([*pieces, data[done:]])


def is_json(text: bytes) -> bool:
    return bool(_JSON_START.match(text))


def parse_json(text: bytes, source: str) -> Any:
    """One JSON document."""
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
    """The value, if it is a list or a dict as wanted."""
    if not isinstance(value, kind):
        wanted = "a list" if kind is list else "an object"
        raise InputError(f"{place}: expected {wanted}, found {quoted(value)}")
    return value


def encodable(text: str) -> str:
    """JSON can spell half of a surrogate pair, which UTF-8 cannot."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()
