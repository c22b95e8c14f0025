"""The one place where input is unpacked and decoded: readers see UTF-8 with LF line ends."""

import bz2
import codecs
import gzip
import logging
import lzma
import re
import unicodedata
import zlib
from collections.abc import Callable
from pathlib import Path

from cap.errors import InputError

UNPACKING_ERRORS = (EOFError, OSError, ValueError, lzma.LZMAError, zlib.error)

_UNPACKERS: dict[bytes | tuple[bytes, ...], Callable[[bytes], bytes]] = {
    b"\x1f\x8b": gzip.decompress,
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): bz2.decompress,
    b"\xfd7zXZ\x00": lzma.decompress,
}
_MARKUP = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:!doctype|!--|html|head|body|\?xml)", re.IGNORECASE)
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzip, bzip2 or xz."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    for magic, unpack in _UNPACKERS.items():
        if data.startswith(magic):
            try:
                return unpack(data)
            except UNPACKING_ERRORS as error:
                raise InputError(f"{path}: the compressed file is truncated or damaged ({error})") from None
    return data


def clean_text(data: bytes, source: str, encoding: str | None, *, lenient: bool = False) -> bytes:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8; a code page is never guessed."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{source}: this is a zip archive or a workbook; unpack it, or save it as CSV")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_encoding(data)
    if encoding != "utf-8" or not data.isascii():
        # Differences that nobody can see must not split a vertex in two.
        text = unicodedata.normalize("NFC", _decode(data, source, encoding, lenient))
        data = text.replace("\ufeff", "").replace("\xa0", " ").encode()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in data:
        raise InputError(f"{source}, line {line_at(data, data.index(0))}: this is binary data, not text")
    return data.removesuffix(b"\x1a")  # the end-of-file mark of old Windows tools


def is_web_page(start: bytes) -> bool:
    return bool(_MARKUP.match(start))


def line_at(text: bytes, position: int) -> int:
    return text.count(b"\n", 0, position) + 1


def quoted(value: object) -> str:
    """A value from the input, short and on one line, for a message."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _unmarked_encoding(data: bytes) -> str:
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _decode(data: bytes, source: str, encoding: str, lenient: bool) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try cp1252, latin-1 or utf-16") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        problem = (
            f"{source}, line {line}: byte 0x{data[error.start]:02x} is not {encoding} text; "
            "name the encoding, such as --encoding cp1252 for a Western European Windows file"
        )
        if not lenient:
            raise InputError(problem) from None
        logging.getLogger("cap").warning("%s", problem)
        return data.decode(encoding, "backslashreplace")
