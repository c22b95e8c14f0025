"""Compressed files and archives, opened in memory: nothing is extracted to disk."""

import bz2
import gzip
import lzma
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import partial
from importlib import import_module
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import IO, Any

from cap.errors import InputError
from cap.io.base.locations import STANDARD_INPUT, source_name
from cap.io.base.memory import expands_too_far, most_unpacked
from cap.io.base.messages import as_input_error

Files = dict[str, Callable[[], bytes]]
"""For each name, a function that reads the file."""

_DAMAGE = (
    *(EOFError, OSError, ValueError, OverflowError, RuntimeError),
    *(lzma.LZMAError, zlib.error, zipfile.BadZipFile, tarfile.TarError),
)
_DECOMPRESSORS: dict[bytes | tuple[bytes, ...], Callable[[BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"\x28\xb5\x2f\xfd": lambda packed: import_module("pyarrow").CompressedInputStream(packed, "zstd"),
}
_CHUNK_BYTES = 1 << 22


def read_bytes(path: Path) -> bytes:
    """A file's content, decompressed if it is gzip, bzip2, xz or Zstandard."""
    try:
        data = sys.stdin.buffer.read() if path == STANDARD_INPUT else path.read_bytes()
        return _decompressed(data, source_name(path))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def refuse_lfs_pointer(start: bytes, source: str) -> None:
    if start.startswith(b"version https://git-lfs."):
        raise InputError(
            f"{source}: this is a Git LFS pointer, not the data; "
            "run 'git lfs pull' in its repository, or download the file itself"
        )


def archive_files(data: bytes, source: str) -> Files | None:
    """The files of a zip or tar archive, without those that an operating system adds; None for other data."""
    with _naming_damage(source, "archive"):
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            zipped = zipfile.ZipFile(BytesIO(data))
            files = {item.filename: partial(_unzipped, zipped, item, source) for item in zipped.infolist()}
        elif data[257:263] in (b"ustar\0", b"ustar "):
            with tarfile.open(fileobj=BytesIO(data)) as tar:
                spans = {item.name: (item.offset_data, item.size) for item in tar if item.isfile()}
            files = {name: partial(_stretch, data, *span) for name, span in spans.items()}
        else:
            return None
    return {
        name: partial(_read_member, read, member_source(source, name))
        for name, read in files.items()
        if not name.endswith("/") and not PurePosixPath(name).name.startswith(".")
    }


def member_source(source: str, name: str) -> str:
    """The name in messages of a file inside an archive."""
    return f"{source}:{name if name.isprintable() else ascii(name)}"


def check_whole_zip(data: bytes, source: str) -> None:
    """For a reader that unpacks a zip itself. zipfile gives no more than the sizes that are stated."""
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(BytesIO(data)) as zipped:
        if sum(item.file_size for item in zipped.infolist()) > (limit := most_unpacked(len(data))):
            raise expands_too_far(source, limit)


def _unzipped(zipped: zipfile.ZipFile, item: zipfile.ZipInfo, source: str) -> bytes:
    if item.file_size > (limit := most_unpacked(item.compress_size)):
        raise expands_too_far(source, limit)
    with zipped.open(item) as file:
        return _read_within(limit, file, source)


def _read_within(limit: int, file: IO[bytes], source: str) -> bytes:
    content = BytesIO()
    while chunk := file.read(_CHUNK_BYTES):
        content.write(chunk)
        if content.tell() > limit:
            raise expands_too_far(source, limit)
    return content.getvalue()


def _stretch(data: bytes, start: int, size: int) -> bytes:
    return data[start : start + size]


def _read_member(read: Callable[[], bytes], source: str) -> bytes:
    with _naming_damage(source, "archive"):
        data = read()
    return _decompressed(data, source)


def _decompressed(data: bytes, source: str) -> bytes:
    refuse_lfs_pointer(data, source)
    for magic, decompress in _DECOMPRESSORS.items():
        if data.startswith(magic):
            with _naming_damage(source, "compressed file"), decompress(BytesIO(data)) as file:
                return _read_within(most_unpacked(len(data)), file, source)
    return data


def _naming_damage(source: str, kind: str) -> AbstractContextManager[None]:
    return as_input_error(f"{source}: the {kind} is truncated, damaged or locked", *_DAMAGE)
