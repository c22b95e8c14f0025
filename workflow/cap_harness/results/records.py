"""The JSON files that the workflow stores: run records, optima, observations and stream figures."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.files import write_text

FORMAT_VERSION = 1

Record = dict[str, Any]

_ANSWERS = ',\n"answers": '


def write_record(path: Path, record: Record, stream_sha256: str) -> None:
    """Store what was found on a stream, with its checksum, so that it is never taken for another's.

    Any answers go on a second line, so that planning need not parse them.
    """
    head = {"format_version": FORMAT_VERSION, "stream_sha256": stream_sha256, **record}
    answers = _ANSWERS + json.dumps(head.pop("answers")) if "answers" in head else ""
    write_text(path, json.dumps(head)[:-1] + answers + "}\n")


def read_record(path: Path) -> Record | None:
    """A record without its answers; None if it is missing, cut or damaged, so that it is made again."""
    try:
        with path.open("rb") as file:
            line = file.readline()
            file.seek(-2, os.SEEK_END)
            has_more = line.endswith(b",\n") and file.read() == b"}\n"
        record: Record = json.loads(line[:-2] + b"}" if has_more else line)
        version = record["format_version"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if version != FORMAT_VERSION:
        raise InputError(f"{path}: format version {version} needs a newer release of CAP")
    if "answers" in record:
        record.setdefault("outcome", outcome_digest(record.pop("answers"), record.get("counters", {})))
    return record if "stream_sha256" in record else None


def outcome_digest(answers: Any, counters: dict[str, int]) -> str:
    """Equal for two runs exactly when they answered and worked alike."""
    return hashlib.sha256(json.dumps([answers, counters], sort_keys=True).encode()).hexdigest()


def failure_path(record_path: Path) -> Path:
    """Where a job that failed leaves its reason, in place of the record that would have been cached."""
    return record_path.with_suffix(".failed")
