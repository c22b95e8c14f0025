"""Whole lines from a pipe or a growing file, as soon as they are there."""

import codecs
import os
import queue
import stat
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cap.errors import InputError
from cap.io.base.messages import log
from cap.io.text.decoding import encoding_of, unreadable, visible_form, without_padding

QUIET_SECONDS = 0.05
_READ_BYTES, _READS_AHEAD = 1 << 16, 32
_LONGEST_LINE = 4_000_000
_TOO_LONG = unreadable(f"the line is longer than the limit, {_LONGEST_LINE:,} characters")
_PACKED = (b"\x1f\x8b", b"PK\x03\x04", b"BZh9", b"\xfd7zXZ", b"PAR1\x15", b"\x89CAPSTRM")


def follow(path: Path | None, source: str, encoding: str | None) -> Iterator[bytes]:
    """Batches of UTF-8 lines, and b"" whenever the input has gone quiet. None is the standard input.

    A pipe ends when it is closed; a named file never does.
    """
    decoder, rest = None, ""
    for data in _arrivals(path):
        if not data:
            yield b""
            continue
        decoder = decoder or _decoder(data, source, encoding)
        text = rest + decoder.decode(data)
        held = "\r" if text.endswith("\r") else ""  # its line feed may be yet to come
        text = text.removesuffix("\r").replace("\r\n", "\n").replace("\r", "\n")
        lines, end, rest = text.rpartition("\n")
        if rest.startswith("\0\0"):  # padding may be of any length, and is not kept
            rest = "\0\0" + rest.lstrip("\0")
        rest = (rest if len(rest) <= _LONGEST_LINE else _TOO_LONG) + held
        if end:
            yield _encoded(lines + end)
    if rest := rest.rstrip("\r\x1a"):
        yield _encoded(rest + "\n")


def _encoded(text: str) -> bytes:
    data = (text if text.isascii() else visible_form(text)).encode(errors="backslashreplace")
    return without_padding(data)


def _decoder(start: bytes, source: str, encoding: str | None) -> codecs.IncrementalDecoder:
    if start.startswith(_PACKED):
        raise InputError(
            f"{source}: this is not text; unpack it into a pipe, as in 'zcat FILE | cap watch -'"
        )
    try:
        name = encoding_of(start, encoding)
        b"\n\0\0\0".decode(name, "ignore")  # refuses codecs that do not give text
        return codecs.getincrementaldecoder(name)("cap.mark")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try cp1252, latin-1 or utf-16") from None


def _arrivals(path: Path | None) -> Iterator[bytes]:
    """A thread reads ahead, so that a fast pipe comes in large batches and a slow one at once."""
    reads: queue.Queue[bytes | OSError | None] = queue.Queue(_READS_AHEAD)
    threading.Thread(target=_read, args=(path, reads), daemon=True).start()
    while True:
        try:
            items = [reads.get(timeout=QUIET_SECONDS)]
        except queue.Empty:
            yield b""
            continue
        with suppress(queue.Empty):
            while len(items) < _READS_AHEAD:
                items.append(reads.get_nowait())
        if data := b"".join(item for item in items if isinstance(item, bytes)):
            yield data
        if isinstance(items[-1], OSError):
            raise items[-1]
        if items[-1] is None:
            return


def _read(path: Path | None, reads: "queue.Queue[bytes | OSError | None]") -> None:
    try:
        file = 0 if path is None else os.open(path, os.O_RDONLY)
        grows = path is not None and stat.S_ISREG(os.fstat(file).st_mode)
        while (data := os.read(file, _READ_BYTES)) or grows:
            if data:
                reads.put(data)
            elif path is not None and _is_replaced(path, file):
                log.warning("%s: the file was cut short or replaced; reading it from its start", path)
                os.close(file)
                file = os.open(path, os.O_RDONLY)
                reads.put(b"\n")
            else:
                time.sleep(QUIET_SECONDS)
        reads.put(None)
    except OSError as error:
        reads.put(OSError(error.errno, error.strerror, path))


def _is_replaced(path: Path, file: int) -> bool:
    try:
        named, opened, position = path.stat(), os.fstat(file), os.lseek(file, 0, os.SEEK_CUR)
    except FileNotFoundError:  # between the two steps of a log's rotation
        return False
    return opened.st_size < position or (opened.st_size == position and not os.path.samestat(named, opened))
