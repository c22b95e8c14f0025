"""The bytes of a named file, each once, while it grows, is rotated, replaced or written over.

A file is recognised by what was read from it (`Bookmark.is_in`), at every read and after a restart alike.
Its name and its inode only choose among files that pass that test.
"""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic
from typing import BinaryIO, NamedTuple

from cap.io.base.messages import listing, log
from cap.io.base.sources import COMPRESSED_SUFFIXES

READ_BYTES = 1 << 16
END_BYTES = 256
_SETTLING_SECONDS = 2
_LONGEST_WAIT_SECONDS = 10


@dataclass(frozen=True)
class Bookmark:
    """How far a file has been read, and how to know that file again. The state stores the fields by name."""

    offset: int = 0
    first_bytes: str = ""
    last_bytes: str = ""
    """The two ends of what was read, in hex."""
    inode: int | None = None
    modified: int | None = None
    """The latest time of change, in nanoseconds, of this file and those that were read before it."""

    def after(self, data: bytes) -> "Bookmark":
        return replace(
            self,
            offset=self.offset + len(data),
            first_bytes=(self.first_bytes + data[:END_BYTES].hex())[: 2 * END_BYTES],
            last_bytes=(self.last_bytes + data[-END_BYTES:].hex())[-2 * END_BYTES :],
        )

    def is_in(self, file: BinaryIO) -> bool:
        """Whether the file starts with what was read, as far as the two ends of that show."""
        first = bytes.fromhex(self.first_bytes)
        last = bytes.fromhex(self.last_bytes)
        return _at(file, 0, len(first)) == first and _at(file, self.offset - len(last), len(last)) == last

    def starts_like(self, file: BinaryIO) -> bool:
        """Whether the file could be a copy of what was read that is still being written."""
        first = bytes.fromhex(self.first_bytes)
        return first.startswith(_at(file, 0, len(first)))

    def ends_within(self, file: BinaryIO) -> bool:
        """Whether any of the last lines that were read stands anywhere in the file."""
        cut, *lines = bytes.fromhex(self.last_bytes).rstrip(b"\r\n\0").split(b"\n")
        sought = [b"\n" + line for line in lines if line.strip(b"\r\0")] or [cut]
        blocks = (_at(file, start, READ_BYTES + END_BYTES) for start in range(0, _size(file), READ_BYTES))
        return any(line in block for block in blocks for line in sought)

    @property
    def is_distinctive(self) -> bool:
        """Whether more than one line was read. A header alone is in every file of a log."""
        ends = (bytes.fromhex(end).strip(b"\r\n\0") for end in (self.first_bytes, self.last_bytes))
        return any(b"\n" in end or b"\r" in end for end in ends)


class Piece(NamedTuple):
    """Some bytes, and the bookmark after them. A piece at offset 0 has none, and says that a file begins."""

    data: bytes
    bookmark: Bookmark


class _Successor(NamedTuple):
    """A file that has taken the name. It is opened at once, as it may lose the name before its turn."""

    file: BinaryIO
    noticed: float


class GrowingFile:
    """Reads whichever file has a name, and warns wherever lines may be lost or repeated."""

    def __init__(self, path: Path, resumed: Bookmark | None) -> None:
        self._path = path
        self._is_resumed = resumed is not None
        self._bookmark = resumed or Bookmark()
        self._file: BinaryIO | None = None
        """The file that holds what was read; None while there is none."""
        self._successors: list[_Successor] = []
        self._left: tuple[BinaryIO, int] | None = None
        """The file before this one, and how far it was read."""
        self._last_size = 0
        self._last_change = 0.0
        self._warned_of: set[int] = set()

    def pieces(self) -> Iterator[Piece | None]:
        """Yield the bytes as they come, without end, and None whenever there is nothing to read."""
        try:
            if self._is_resumed:
                self._resume()
            else:
                self._file = _opened(self._path)
                yield self._piece(self._file, b"")
            while True:
                self._note_successor()
                self._check_left_file()
                if piece := self._read_on():
                    yield piece
                elif self._is_time_to_move():
                    yield self._move_on()
                else:
                    yield None
        finally:
            for file in self._open_files():
                file.close()

    def _resume(self) -> None:
        self._file = self._find()
        if self._file is None:
            self._successors.append(_Successor(_opened(self._path), monotonic()))
        else:
            status = os.fstat(self._file.fileno())
            if self._bookmark.modified is None:  # as in a state of version 1
                self._note_time_of_change(self._file)
            if status.st_ino != self._bookmark.inode and not self._bookmark.is_distinctive:
                self._warn("too little was read to know the file again; if it was rotated, lines may be lost")
        self._warn_of_unread_files()

    def _read_on(self) -> Piece | None:
        if self._file is None:
            return None
        data = _at(self._file, self._bookmark.offset, READ_BYTES)
        if self._bookmark.is_in(self._file):  # after the read, as the file may be written over at any moment
            return self._piece(self._file, data) if data else None
        self._file.close()
        self._file = self._find()
        self._note_successor()
        return None

    def _piece(self, file: BinaryIO, data: bytes) -> Piece:
        self._note_time_of_change(file)
        self._bookmark = replace(self._bookmark.after(data), inode=os.fstat(file.fileno()).st_ino)
        return Piece(data, self._bookmark)

    def _note_time_of_change(self, file: BinaryIO) -> None:
        modified = max(os.fstat(file.fileno()).st_mtime_ns, self._bookmark.modified or 0)
        self._bookmark = replace(self._bookmark, modified=modified)

    def _find(self) -> BinaryIO | None:
        """Open the file that holds what was read: the same one, else the named one, else a copy beside it."""
        bookmark = self._bookmark
        beside = self._files_beside()
        same = [path for path, status in beside.items() if status.st_ino == bookmark.inode]
        if not bookmark.offset:  # any file holds nothing, and the inode may have passed to a stranger
            same = list(filter(self._has_rotated_name, same))
        copies = [path for path, status in beside.items() if status.st_mtime_ns >= (bookmark.modified or 0)]
        for path in [*same, self._path, *(copies if bookmark.is_distinctive else [])]:
            with suppress(OSError):
                if bookmark.is_in(file := _opened(path)):
                    if path != self._path:
                        note = "%s: the file was rotated; reading the rest of %s first"
                        log.info(note, self._path, path, extra={"always": True})
                    return file
                file.close()
        return None

    def _note_successor(self) -> None:
        with suppress(FileNotFoundError):  # between the two steps of a rotation
            named = self._path.stat()
            newest = self._successors[-1].file if self._successors else self._file
            if newest is None or not os.path.samestat(named, os.fstat(newest.fileno())):
                self._successors.append(_Successor(_opened(self._path), monotonic()))

    def _is_time_to_move(self) -> bool:
        """Whether to go on to the next file.

        It waits for a writer that may still be at work: on the old file, or on a copy in that one's place.
        """
        if not self._successors:
            return False
        successor, noticed = self._successors[0]
        now = monotonic()
        if not _size(successor) and len(self._successors) == 1:
            self._successors[0] = _Successor(successor, now)
            return False
        if self._file is None and not self._bookmark.starts_like(successor):
            return True
        if (size := _size(self._file or successor)) != self._last_size:
            self._last_size = size
            self._last_change = now
        is_settled = now >= max(noticed, self._last_change) + _SETTLING_SECONDS
        return is_settled or now >= noticed + _LONGEST_WAIT_SECONDS

    def _move_on(self) -> Piece:
        """Go on in the next file: from the same place if it holds what was read, and else from its start."""
        self._warn_of_unread_files()
        old = self._file
        new = self._file = self._successors.pop(0).file
        if old is not None:
            self._note_time_of_change(old)
            self._close_left_file()
            self._left = old, self._bookmark.offset
        bookmark = self._bookmark
        if bookmark.is_in(new):
            return self._piece(new, b"")
        if old is None:
            self._warn(
                "the file was written over or replaced, and the old one is not beside it; reading it "
                "from its start, so lines may be lost or count twice"
            )
        elif bookmark.ends_within(new) or _is_start_of(new, old):
            self._warn(
                "the file was replaced by one that seems to have some of the same lines; reading it "
                "from its start, so those count twice"
            )
        else:
            note = "%s: the file was rotated or replaced; reading the new one from its start"
            log.info(note, self._path, extra={"always": True})
        self._bookmark = Bookmark(modified=bookmark.modified)
        return self._piece(new, b"")

    def _check_left_file(self) -> None:
        """Warn if the file before this one still grows. Close it once it is deleted, to free its space."""
        if self._left is None:
            return
        file, offset = self._left
        status = os.fstat(file.fileno())
        if status.st_size > offset:
            self._warned_of.add(status.st_ino)
            self._warn("the old file was written to well after the new one began; lines may be lost")
        if status.st_size > offset or not status.st_nlink:
            self._close_left_file()

    def _close_left_file(self) -> None:
        if self._left is not None:
            self._left[0].close()
            self._left = None

    def _warn_of_unread_files(self) -> None:
        """Warn of rotated files that changed after all that was read, as when a log rotates twice."""
        if (modified := self._bookmark.modified) is None:
            return
        known = self._warned_of | {os.fstat(file.fileno()).st_ino for file in self._open_files()}
        unread = {
            status.st_ino: path.name
            for path, status in self._files_beside().items()
            if self._has_rotated_name(path) and status.st_mtime_ns > modified and status.st_ino not in known
        }
        if unread:
            self._warned_of.update(unread)
            names = listing(list(unread.values()), 3)
            self._warn(f"lines may be lost in a rotated file that has changed and is not read: {names}")

    def _files_beside(self) -> dict[Path, os.stat_result]:
        """The other files in the folder, the newest first."""
        found = {}
        with suppress(PermissionError):  # a file can be readable in a folder that cannot be listed
            for path in self._path.parent.iterdir():
                with suppress(OSError):
                    if path != self._path and path.is_file():
                        found[path] = path.stat()
        return dict(sorted(found.items(), key=lambda entry: -entry[1].st_mtime_ns))

    def _has_rotated_name(self, path: Path) -> bool:
        """Whether rotation gives such a name: log.csv.1, log-2024-05-01.csv or log.csv.2.gz for log.csv."""
        suffix = re.escape(self._path.suffix)
        compressed = "|".join(map(re.escape, COMPRESSED_SUFFIXES))
        pattern = rf"{re.escape(self._path.stem)}({suffix})?[-._\d]+({suffix})?({compressed})?"
        return bool(re.fullmatch(pattern, path.name))

    def _open_files(self) -> list[BinaryIO]:
        files = [self._file, self._left[0] if self._left else None, *(file for file, _ in self._successors)]
        return [file for file in files if file is not None]

    def _warn(self, note: str) -> None:
        log.warning("%s: %s", self._path, note, extra={"always": True})


def _is_start_of(part: BinaryIO, whole: BinaryIO) -> bool:
    """Whether one file is an earlier copy of another, and holds more than a header."""
    size = _size(part)
    first, last = (_at(part, start, END_BYTES).hex() for start in (0, max(size - END_BYTES, 0)))
    end = Bookmark(size, first, last)
    return end.is_distinctive and end.is_in(whole)


def _opened(path: Path) -> BinaryIO:
    return path.open("rb", buffering=0)  # a buffer would hide that the file was written over


def _at(file: BinaryIO, offset: int, count: int) -> bytes:
    file.seek(offset)
    return file.read(count)


def _size(file: BinaryIO) -> int:
    return os.fstat(file.fileno()).st_size
