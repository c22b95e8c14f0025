"""From a path to its bytes: find the files, unpack them in memory, and refuse what would not fit there."""

import bz2
import gzip
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import IO, Any

from cap.errors import InputError
from cap.io.base.messages import as_input_error
from cap.memory import total_memory
from cap.stream import Stream

CORNELL_PARTS = ("nverts", "simplices", "times")
CORNELL_LABELS = "node-labels"
CORNELL_FILE = re.compile(r"(?!\._)(.+)-(nverts|simplices|times|node-labels)\.txt(?:\.gz|\.bz2|\.xz)?")
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst")
STANDARD_INPUT = Path("-")
ONE_FILE = "join them into one file, as in: awk 1 *.csv | cap solve -"
"""awk ends each file's last line, as cat does not. A header may be repeated."""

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

MOST_UNUSED_VERTICES = 2**25
"""A stream file's header can claim any number of vertices, and each takes memory."""

_ALWAYS_UNPACKED = 1 << 30
_MOST_EXPANSION = 200
_TIMES_THE_TEXT = 4
_BYTES_A_ROW = 64
"""Less than any table was seen to take, so that none is refused that would have fitted."""
_BYTES_A_VERTEX = 96


@dataclass(frozen=True)
class Document:
    """One file's content, as a format's reader is given it."""

    data: bytes
    """The unpacked bytes; for a format of text, UTF-8 with LF line ends."""
    source: str
    """Its name in messages."""
    path: Path | None = None
    """None for live input, of which `data` is only the first lines."""

    @property
    def is_live(self) -> bool:
        return self.path is None

    @property
    def suffix(self) -> str:
        """The file's suffix in lower case, without that of any compression."""
        name = Path(self.source.lower())
        return Path(name.stem).suffix if name.suffix in COMPRESSED_SUFFIXES else name.suffix


def source_name(path: Path) -> str:
    """An input's name in messages."""
    return "stdin" if path == STANDARD_INPUT else str(path)


def input_files(path: Path) -> list[Path]:
    """Every existing file that reading `path` opens."""
    if parts := cornell_files(path):
        return list(parts.values())
    if parquet := parquet_files(path):
        return parquet
    path = konect_file(path) or path
    companions = [queries_file(path)] if ".updates" in path.suffixes else []
    return [file for file in [path, *companions] if file.is_file()]


def cornell_files(path: Path) -> dict[str, Path]:
    """The Cornell files by part, if `path` is their folder, one of them, or the start of their names."""
    if path.is_dir():
        names = {match[1] for file in path.iterdir() if (match := CORNELL_FILE.fullmatch(file.name))}
        if len(names) > 1:
            raise InputError(f"{path}: the folder holds several datasets; name one's NAME-nverts.txt")
        return _parts(path / names.pop()) if names else {}
    if not path.exists():
        return _parts(path)
    match = CORNELL_FILE.fullmatch(path.name)
    parts = _parts(path.with_name(match[1])) | {match[2]: path} if match else {}
    # A lone file called NAME-times.txt may be anything.
    return parts if "nverts" in parts or "simplices" in parts else {}


def konect_file(path: Path) -> Path | None:
    """The edge list in an unpacked KONECT archive."""
    found = list(path.glob("out.*")) if path.is_dir() else []
    return found[0] if len(found) == 1 else None


def parquet_files(path: Path) -> list[Path]:
    """The parts of a Parquet folder, at any depth, without the markers and scratch files of its writer."""
    if not path.is_dir():
        return []
    parts: list[Path] = []
    for folder, subfolders, names in os.walk(path):
        subfolders[:] = [name for name in subfolders if "=" in name or not name.startswith(("_", "."))]
        files = (Path(folder, name) for name in names if not name.startswith(("_", ".")))
        parts += filter(_is_parquet, files)
    return sorted(parts)


def _is_parquet(file: Path) -> bool:
    if file.suffix in (".parquet", ".parq", ".pq"):
        return True
    if file.suffix or not file.is_file():
        return False
    with file.open("rb") as content:  # Hive gives its parts no suffix
        return content.read(4) == b"PAR1"


def queries_file(updates_file: Path) -> Path:
    """The file that holds the queries of an updates file: NAME.queries.tsv for NAME.updates."""
    name = updates_file.stem if updates_file.suffix in COMPRESSED_SUFFIXES else updates_file.name
    return updates_file.with_name(name.removesuffix(".updates") + ".queries.tsv")


def _parts(prefix: Path) -> dict[str, Path]:
    return {
        part: file
        for part in (*CORNELL_PARTS, CORNELL_LABELS)
        for suffix in ("", *COMPRESSED_SUFFIXES)
        if (file := Path(f"{prefix}-{part}.txt{suffix}")).is_file()
    }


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


def is_packed(start: bytes) -> bool:
    """Whether these first bytes are those of a compressed file or of an archive."""
    return any(map(start.startswith, _DECOMPRESSORS)) or _is_zip(start) or _is_tar(start)


def _is_zip(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_tar(start: bytes) -> bool:
    return start[257:263] in (b"ustar\0", b"ustar ")


def archive_files(data: bytes, source: str) -> Files | None:
    """The files of a zip or tar archive, without those that an operating system adds; None for other data."""
    with _naming_damage(source, "archive"):
        if _is_zip(data):
            zipped = zipfile.ZipFile(BytesIO(data))
            files = {item.filename: partial(_unzipped, zipped, item, source) for item in zipped.infolist()}
        elif _is_tar(data):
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
    """Refuse a zip that would unpack too far, for a reader that unpacks it itself.

    The stated sizes can be trusted, as zipfile gives no more than those.
    """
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


def memory_limit() -> int:
    """The bytes that this process may use: the machine's or its container's, or less under `ulimit`."""
    if sys.platform == "win32":
        return total_memory()
    import resource

    own_limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min([total_memory(), *(limit for limit in own_limits if limit > 0)])


def most_unpacked(packed: int) -> int:
    """The bytes to which a compressed file of this size may expand."""
    return min(memory_limit() // _TIMES_THE_TEXT, max(_ALWAYS_UNPACKED, _MOST_EXPANSION * packed))


def expands_too_far(source: str, limit: int) -> InputError:
    return InputError(
        f"{source}: it unpacks to more than {limit / 1e9:.2g} GB, the limit for its size and for "
        f"{_the_memory()}; unpack it yourself, and give a part of it"
    )


def check_lines(text: bytes, source: str) -> None:
    """Refuse text with more lines than could fit in memory as rows."""
    if len(text) * _BYTES_A_ROW > memory_limit():  # otherwise there is no need to count
        check_rows(max(text.count(b"\n"), text.count(b"\r")), source)


def check_rows(rows: int, source: str) -> None:
    if rows * _BYTES_A_ROW > memory_limit():
        raise InputError(f"{source}: {rows:,} rows do not fit in {_the_memory()}; give a part of them")


def check_vertex_count(stream: Stream, source: str) -> None:
    """Refuse a stream file that claims far more vertices than it uses, or than fit."""
    unused = stream.n - len(stream.endpoints)
    if unused > MOST_UNUSED_VERTICES:
        raise InputError(
            f"{source}: it claims {stream.n:,} vertices, but the limit is {MOST_UNUSED_VERTICES:,} more than "
            "its edges can use; number the vertices from 0 without gaps"
        )
    if stream.n * _BYTES_A_VERTEX > memory_limit():
        raise InputError(f"{source}: {stream.n:,} vertices do not fit in {_the_memory()}")


def out_of_memory(source: str) -> InputError:
    return InputError(f"{source}: reading it takes more than {_the_memory()}; give a part of it")


def _the_memory() -> str:
    return "the memory" if sys.platform == "win32" else f"the {memory_limit() / 1e9:.1f} GB of memory at hand"
