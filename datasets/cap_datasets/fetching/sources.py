"""The raw files of a dataset entry: their names, addresses and checksums, and where they are now."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias
from urllib.parse import unquote, urlsplit

from cap.io.base.sources import COMPRESSED_SUFFIXES

Entry: TypeAlias = Mapping[str, Any]

NO_ANSWER = "the server does not answer"
NO_CONNECTION = "no connection"
CONNECTION_CUT = "the connection was cut"
TIMED_OUT = "timed out"
NETWORK_FAILURES = (NO_ANSWER, NO_CONNECTION, CONNECTION_CUT, TIMED_OUT)
"""What the reason of a failed download says if the network was at fault, and not the server or the file."""


@dataclass(frozen=True)
class RawFile:
    """One file of a dataset, as it was published."""

    name: str
    """Its path below a data folder."""
    url: str | None = None
    sha256: str | None = None
    git_blob: str | None = None
    optional: bool = False
    may_lie_loose: bool = True
    """Whether a file of its name outside its subfolder can be taken for it."""

    def mismatch(self, path: Path) -> str | None:
        """How the file at `path` differs from the known checksum, if it does."""
        if self.sha256:
            kind = "SHA-256"
            wanted = self.sha256
            digest = hashlib.sha256()
        elif self.git_blob:
            kind = "git blob id"
            wanted = self.git_blob
            digest = hashlib.sha1(b"blob %d\0" % path.stat().st_size)
        else:
            return None
        with path.open("rb") as file:
            found = hashlib.file_digest(file, lambda: digest).hexdigest()
        return None if found == wanted.lower() else f"its {kind} is {found}, not {wanted}"

    def find(self, folder: Path) -> Path | None:
        """The file in a folder, in its subfolder or not, and as published or unpacked."""
        name = Path(self.name)
        names = [name, name.with_suffix("")] if name.suffix in COMPRESSED_SUFFIXES else [name]
        if self.may_lie_loose:
            names = [place for name in names for place in (name, Path(name.name))]
        return next((folder / name for name in names if (folder / name).is_file()), None)


def sources(entry: Entry) -> list[list[RawFile]]:
    """The alternative sets of files that each hold the whole dataset, in the order to try them."""
    if "url" in entry:
        url = entry["url"]
        name = PurePosixPath(unquote(urlsplit(url).path)).name.strip(".") or "data"
        # Two addresses often end in the same name.
        folder = hashlib.sha256(url.encode()).hexdigest()[:12]
        return [[RawFile(f"{folder}/{name}", url, entry.get("sha256"), may_lie_loose="sha256" in entry)]]
    return [[RawFile(name, **facts) for name, facts in files.items()] for files in entry.get("sources", [])]


def data_folders() -> list[Path]:
    """The folders that CAP_DATA lists, which are searched but never written to."""
    return [
        Path(folder).expanduser() for folder in os.environ.get("CAP_DATA", "").split(os.pathsep) if folder
    ]


def find_files(entry: Entry, raw_dir: Path) -> dict[RawFile, Path]:
    """The first complete set of files in the folders of CAP_DATA or in `raw_dir`; empty if there is none."""
    for folder in [*data_folders(), raw_dir]:
        for files in sources(entry):
            found = {file: path for file in files if (path := file.find(folder))}
            if all(file in found or file.optional for file in files):
                return found
    return {}
