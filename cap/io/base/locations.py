"""The files that make up an input given by one path."""

import os
import re
from pathlib import Path

from cap.errors import InputError

CORNELL_PARTS = ("nverts", "simplices", "times")
CORNELL_LABELS = "node-labels"
CORNELL_FILE = re.compile(r"(?!\._)(.+)-(nverts|simplices|times|node-labels)\.txt(?:\.gz|\.bz2|\.xz)?")
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst")
STANDARD_INPUT = Path("-")
ONE_FILE = "join them into one file, as in: awk 1 *.csv | cap solve -"
"""awk ends each file's last line, as cat does not. A header may be repeated."""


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
    """NAME.queries.tsv for NAME.updates."""
    name = updates_file.stem if updates_file.suffix in COMPRESSED_SUFFIXES else updates_file.name
    return updates_file.with_name(name.removesuffix(".updates") + ".queries.tsv")


def _parts(prefix: Path) -> dict[str, Path]:
    return {
        part: file
        for part in (*CORNELL_PARTS, CORNELL_LABELS)
        for suffix in ("", *COMPRESSED_SUFFIXES)
        if (file := Path(f"{prefix}-{part}.txt{suffix}")).is_file()
    }
