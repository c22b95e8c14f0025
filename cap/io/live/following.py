"""Whole lines from a pipe or a growing file, as soon as they are there."""

import os
import queue
import re
import stat
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cap.errors import InputError
from cap.io.base.messages import listing, log
from cap.io.base.sources import COMPRESSED_SUFFIXES, is_packed
from cap.io.formats.recognition import binary_format
from cap.io.text.decoding import LineDecoder

QUIET_SECONDS = 0.05
_READ_BYTES = 1 << 16
_READS_AHEAD = 32
_MARK_BYTES = 256


@dataclass
class Position(LineDecoder):
    """How far a file has been read, with the decoder's state at that place.

    The bytes at either end of what was read recognise the file later, under any name.
    """

    offset: int = 0
    first_bytes: str = ""
    last_bytes: str = ""

    def advance(self, data: bytes) -> None:
        self.offset += len(data)
        self.first_bytes = (self.first_bytes + data[:_MARK_BYTES].hex())[: 2 * _MARK_BYTES]
        self.last_bytes = (self.last_bytes + data[-_MARK_BYTES:].hex())[-2 * _MARK_BYTES :]

    def is_in(self, path: Path) -> bool:
        first = bytes.fromhex(self.first_bytes)
        last = bytes.fromhex(self.last_bytes)
        with suppress(OSError), path.open("rb") as file:
            starts_alike = file.read(len(first)) == first
            file.seek(self.offset - len(last))
            return starts_alike and file.read(len(last)) == last
        return False


class _NewFile:
    """A marker that stands between the bytes of one file and those of the next."""


_Read = bytes | _NewFile | OSError | None


def follow(
    path: Path | None, source: str, encoding: str | None, resumed: Position | None = None
) -> Iterator[bytes]:
    """Yield batches of UTF-8 lines, and b"" whenever the input has gone quiet. None is the standard input.

    A pipe ends when it is closed; a named file never does. `resumed` says where to start, and is kept up to
    date. Batches are then small, so that the caller can soon stop between two.
    """
    at = resumed or Position()
    start = _holding(path, at) if path and path.is_file() else None
    if start is None:
        vars(at).update(vars(Position()))
    for data in _arrivals(path, start, at.offset, 1 if resumed else _READS_AHEAD):
        if isinstance(data, _NewFile):
            lines = _last_lines(at, encoding)
            vars(at).update(vars(Position()))
        elif data:
            _refuse_packed(at, data, source)
            lines = at.decode(data, encoding)
            at.advance(data)
        else:
            yield b""
            continue
        if lines:
            yield lines
    if lines := _last_lines(at, encoding):
        yield lines


def _last_lines(at: Position, encoding: str | None) -> bytes:
    """Give what is left at the end of a file, as whole lines."""
    lines = at.decode(b"", encoding, final=True)
    return lines + b"\n" if lines and not lines.endswith(b"\n") else lines


def _refuse_packed(at: Position, data: bytes, source: str) -> None:
    """Raise if the file starts as one that `cap solve` would unpack, or would read as a binary format."""
    if at.offset < _MARK_BYTES:
        start = bytes.fromhex(at.first_bytes) + data
        if is_packed(start) or binary_format(start):
            raise InputError(
                f"{source}: this is not text; unpack it into a pipe, as in 'zcat FILE | cap watch -'"
            )


def _holding(path: Path, at: Position) -> Path | None:
    """The file that was being read: the named one or, after a rotation, one beside it."""
    if not at.offset or at.is_in(path):
        return path
    beside = sorted(filter(Path.is_file, path.parent.iterdir()), key=lambda file: -file.stat().st_mtime)
    found = next(filter(at.is_in, beside), None)
    if found is None:
        note = "%s: the file was replaced, and the old one is not beside it; any lines added to that are lost"
        log.warning(note, path)
        return None
    log.info("%s: the file was rotated; reading the rest of %s first", path, found)
    later = [file.name for file in beside[: beside.index(found)] if re.fullmatch(_rotated(path), file.name)]
    if later := [name for name in later if name != path.name]:
        log.warning("%s: it may have been rotated more than once; %s is not read", path, listing(later, 3))
    return found


def _rotated(path: Path) -> str:
    """A pattern for the names that rotation gives, such as log.csv.1, log-2024-05-01.csv or log.csv.2.gz."""
    suffix = re.escape(path.suffix)
    compressed = "|".join(map(re.escape, COMPRESSED_SUFFIXES))
    return rf"{re.escape(path.stem)}({suffix})?[-._\d]+({suffix})?({compressed})?"


def _arrivals(path: Path | None, start: Path | None, offset: int, ahead: int) -> Iterator[bytes | _NewFile]:
    """Yield the bytes as they arrive, b"" in a pause, and a marker where a new file begins.

    A thread reads ahead, so that a fast pipe comes in large batches and a slow one at once.
    """
    reads: queue.Queue[_Read] = queue.Queue(ahead)
    threading.Thread(target=_read, args=(path, start or path, offset, reads), daemon=True).start()
    while True:
        try:
            items = [reads.get(timeout=QUIET_SECONDS)]
        except queue.Empty:
            yield b""
            continue
        with suppress(queue.Empty):
            while len(items) < ahead and isinstance(items[-1], bytes):
                items.append(reads.get_nowait())
        if data := b"".join(item for item in items if isinstance(item, bytes)):
            yield data
        if isinstance(items[-1], OSError):
            raise items[-1]
        if items[-1] is None:
            return
        if isinstance(items[-1], _NewFile):
            yield items[-1]


def _read(path: Path | None, start: Path | None, offset: int, reads: "queue.Queue[_Read]") -> None:
    mode = os.O_RDONLY | getattr(os, "O_BINARY", 0)
    try:
        file = 0 if start is None else os.open(start, mode)
        if grows := path is not None and stat.S_ISREG(os.fstat(file).st_mode):
            os.lseek(file, offset, os.SEEK_SET)
        while (data := os.read(file, _READ_BYTES)) or grows:
            if data:
                reads.put(data)
            elif path is not None and _is_replaced(path, file):
                note = "%s: the file was cut short or replaced; reading it from its start"
                log.warning(note, path, extra={"always": True})
                os.close(file)
                file = os.open(path, mode)
                reads.put(_NewFile())
            else:
                time.sleep(QUIET_SECONDS)
        reads.put(None)
    except OSError as error:
        reads.put(OSError(error.errno, error.strerror, path))


def _is_replaced(path: Path, file: int) -> bool:
    try:
        named = path.stat()
        opened = os.fstat(file)
        position = os.lseek(file, 0, os.SEEK_CUR)
    except FileNotFoundError:  # between the two steps of a log's rotation
        return False
    return opened.st_size < position or (opened.st_size == position and not os.path.samestat(named, opened))
