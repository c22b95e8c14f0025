"""Whole lines from a pipe or a growing file, as soon as they are there."""

import os
import queue
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from cap.errors import InputError
from cap.io.base.sources import is_packed
from cap.io.formats.recognition import binary_format
from cap.io.live.growing_file import END_BYTES, READ_BYTES, Bookmark, GrowingFile, Piece
from cap.io.text.decoding import LineDecoder

QUIET_SECONDS = 0.05
_READS_AHEAD = 32

_Read = Piece | OSError | None
"""None is the end of the input."""


@dataclass
class Position:
    """How far the input has been handed on, with the decoder's state at that place."""

    bookmark: Bookmark | None = None
    """None until the input is opened."""
    decoder: LineDecoder = field(default_factory=LineDecoder)


def is_pipe(path: Path | None) -> bool:
    """Whether the input can be read only once. None is the standard input."""
    return path is None or (path.exists() and not path.is_file())


def follow(
    path: Path | None, source: str, encoding: str | None, resumed: Position | None = None
) -> Iterator[bytes]:
    """Yield batches of UTF-8 lines, and b"" whenever the input has gone quiet. None is the standard input.

    A pipe ends when it is closed; a named file never does. `resumed` says where to start, and is kept up to
    date. Batches are then small, so that the caller can soon stop between two.
    """
    at = resumed or Position()
    if path is None or is_pipe(path):
        at.decoder = LineDecoder()
        pieces = _pipe_pieces(path)
    else:
        pieces = GrowingFile(path, at.bookmark).pieces()
    for piece in _arrivals(pieces, path, 1 if resumed else _READS_AHEAD):
        if piece is None:
            yield b""
            continue
        if piece.bookmark.offset:
            _refuse_packed(piece, source)
            lines = at.decoder.decode(piece.data, encoding)
        else:
            lines = _last_lines(at.decoder, encoding)
            at.decoder = LineDecoder()
        at.bookmark = piece.bookmark
        if lines:
            yield lines
    if lines := _last_lines(at.decoder, encoding):
        yield lines


def _last_lines(decoder: LineDecoder, encoding: str | None) -> bytes:
    """Give what is left at the end of a file, as whole lines."""
    lines = decoder.decode(b"", encoding, final=True)
    return lines + b"\n" if lines and not lines.endswith(b"\n") else lines


def _refuse_packed(piece: Piece, source: str) -> None:
    """Raise if the file starts as one that `cap solve` would unpack, or would read as a binary format."""
    if (before := piece.bookmark.offset - len(piece.data)) < END_BYTES:
        start = bytes.fromhex(piece.bookmark.first_bytes)[:before] + piece.data
        if is_packed(start) or binary_format(start):
            raise InputError(
                f"{source}: this is not text; unpack it into a pipe, as in 'zcat FILE | cap watch -'"
            )


def _pipe_pieces(path: Path | None) -> Iterator[Piece | None]:
    pipe = 0 if path is None else os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0))
    bookmark = Bookmark()
    while data := os.read(pipe, READ_BYTES):
        bookmark = bookmark.after(data)
        yield Piece(data, bookmark)


def _arrivals(pieces: Iterator[Piece | None], path: Path | None, ahead: int) -> Iterator[Piece | None]:
    """Yield the pieces as they arrive, and None in a pause.

    A thread reads ahead, so that a fast pipe comes in large batches and a slow one at once.
    """
    reads: queue.Queue[_Read] = queue.Queue(ahead)
    threading.Thread(target=_read, args=(pieces, path, reads), daemon=True).start()
    while True:
        try:
            items = [reads.get(timeout=QUIET_SECONDS)]
        except queue.Empty:
            yield None
            continue
        with suppress(queue.Empty):
            while len(items) < ahead and isinstance(items[-1], Piece) and items[-1].data:
                items.append(reads.get_nowait())
        if filled := [item for item in items if isinstance(item, Piece) and item.data]:
            yield Piece(b"".join(piece.data for piece in filled), filled[-1].bookmark)
        last = items[-1]
        if isinstance(last, OSError):
            raise last
        if last is None:
            return
        if not last.data:
            yield last


def _read(pieces: Iterator[Piece | None], path: Path | None, reads: "queue.Queue[_Read]") -> None:
    try:
        for piece in pieces:
            if piece is None:
                time.sleep(QUIET_SECONDS)
            else:
                reads.put(piece)
        reads.put(None)
    except OSError as error:
        reads.put(OSError(error.errno, error.strerror, path))
