"""The JSON files that the workflow stores: run records, optima, observations and stream figures."""

import hashlib
import json
import os
import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.files import write_text

FORMAT_VERSION = 1

Record = dict[str, Any]


def write_record(path: Path, record: Record, stream: Path) -> None:
    """Store what was found on a stream, with its checksum, so that it is never taken for another's."""
    with stream.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    write_text(
        path, json.dumps({"format_version": FORMAT_VERSION, "stream_sha256": checksum, **record}) + "\n"
    )


def read_record(path: Path) -> Record:
    try:
        record: Record = json.loads(path.read_bytes())
        version = record["format_version"]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: this is not a record of CAP's; delete it to have it made again") from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path}: format version {version} needs a newer release of CAP")
    return record


def failure_path(record_path: Path) -> Path:
    """Where a job that failed leaves its reason, in place of the record that would have been cached."""
    return record_path.with_suffix(".failed")


def describe_machine() -> Record:
    processor = platform.machine()
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = model[1]
    return {
        "processor": processor,
        "cores": os.cpu_count(),
        "memory_gib": round(physical_memory() / 2**30, 1),
        "system": f"{platform.system()} {platform.machine()}",
    }


def physical_memory() -> int:
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def describe_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in ("cap-densest", "numba", "numpy", "ortools", "pulp", "snakemake"):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
