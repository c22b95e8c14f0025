"""The JSON files that the workflow stores: run records, optima, observations and stream statistics."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.files import write_text
from cap_harness.results.runs_format import STREAM_STATISTICS

FORMAT_VERSION = 1

Record = dict[str, Any]

_ANSWERS = ',\n"answers": '
_KEY = r"(@[0-9a-f]+)?\.json"
_NUMBER = (int, float)
_STATUSES = ("ok", "time-limit", "memory-limit", "skipped")
# What each kind of record must hold, by the first field that tells its kind.
_FIELDS: dict[str, dict[str, Any]] = {
    "settings": dict.fromkeys(("settings", "machine", "versions"), dict)
    | dict.fromkeys(("wall_seconds", "peak_memory_bytes"), _NUMBER),
    "optima": {"optima": list},
    "rescans": {},
    "code_files": {"code_files": dict},
    "peak_edges": dict.fromkeys(STREAM_STATISTICS, int),
}
_RUN_SETTINGS = {"method": dict, "time_limit": _NUMBER, "memory_limit_gib": _NUMBER, "run_alone": bool}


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
    return record if _is_whole(record) else None


def _is_whole(record: Record) -> bool:
    def has(found: Record, fields: dict[str, Any]) -> bool:
        return all(isinstance(found.get(field), kind) for field, kind in fields.items())

    if record.get("status") in ("cancelled", "inferred"):  # the first release stored runs that it left out
        return "stream_sha256" in record
    kind = next((kind for kind in _FIELDS if kind in record), "")
    if "stream_sha256" not in record or not kind or not has(record, _FIELDS[kind]):
        return False
    if record.get("status") == "ok" and not has(record, {"seconds": _NUMBER, "outcome": str}):
        return False
    return "settings" not in record or (
        has(record["settings"], _RUN_SETTINGS) and record.get("status") in _STATUSES
    )


def stored_as(name: str) -> list[Path]:
    """The files NAME@KEY.json under any key, and NAME.json as the releases without keys wrote it."""
    folder, pattern = Path(name).parent, re.compile(re.escape(Path(name).name) + _KEY)
    return (
        sorted(file for file in folder.iterdir() if pattern.fullmatch(file.name)) if folder.is_dir() else []
    )


def outcome_digest(answers: Any, counters: dict[str, int]) -> str:
    """Equal for two runs exactly when they answered and worked alike."""
    return hashlib.sha256(json.dumps([answers, counters], sort_keys=True).encode()).hexdigest()


def failure_path(result: str) -> Path:
    """Where a job that failed leaves its reason: NAME.failed, for NAME under any key."""
    return Path(re.sub(f"{_KEY}$", "", result) + ".failed")
