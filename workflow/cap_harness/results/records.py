"""The JSON files that the workflow stores: run records, optima, observations and stream statistics."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypedDict, TypeVar, get_args, get_origin, get_type_hints, is_typeddict

from cap.errors import InputError
from cap.output.files import write_text
from cap_harness.planning.machine import Machine
from cap_harness.planning.plan import Settings

FORMAT_VERSION = 1

_ANSWERS = ',\n"answers": '
_KEY = r"(@[0-9a-f]+)?\.\w+"
_field_types: Callable[[Any], dict[str, Any]] = cache(get_type_hints)


class StreamSources(TypedDict):
    """A stream's entry in the config, and the checksums of the files that it was read from."""

    entry: dict[str, Any]
    files: list[str | None] | None


@dataclass(frozen=True, kw_only=True)
class Record:
    """What every stored record has: the checksum of the stream that it belongs to."""

    stream_sha256: str


@dataclass(frozen=True, kw_only=True)
class Statistics(Record):
    """A stream's size, and what it was made from."""

    n: int
    rank: int
    peak_edges: int
    updates: int
    queries: int
    origin: StreamSources | None = None
    readers: str = ""


@dataclass(frozen=True, kw_only=True)
class Optima(Record):
    """The highest density at each query, as fractions."""

    optima: list[str]


@dataclass(frozen=True, kw_only=True)
class Observation(Record):
    """The outcomes that the observer has replayed and found right."""

    rescans: int
    outcomes: list[str]


@dataclass(frozen=True, kw_only=True)
class InferredLimit(Record):
    """The record in the place of a run that a time or memory limit at a larger ε made needless."""

    status: Literal["inferred"] = "inferred"
    reason: str


@dataclass(frozen=True, kw_only=True)
class Run(Record):
    """One timed run. docs/workflow.md describes the fields."""

    settings: Settings
    status: Literal["ok", "time-limit", "memory-limit", "inferred", "skipped"]
    reason: str = ""
    code: str = ""
    code_files: dict[str, str | None] = field(default_factory=dict)
    library_modules: list[str] = field(default_factory=list)
    timing_code: str = ""
    machine: Machine
    versions: dict[str, str]
    started: str
    parallel_runs: int = 1
    core: int | None = None
    had_neighbours: bool = False
    wall_seconds: float
    lost_seconds: float = 0
    disturbed: bool = False
    peak_memory_bytes: int
    method_memory_bytes: int | None = None
    memory_limit_bytes: int | None = None
    address_space_bytes: int | None = None
    updates_done: int | None = None
    projected_seconds: float = 0
    seconds: float | None = None
    update_seconds: float | None = None
    query_seconds: float | None = None
    cpu_seconds: float | None = None
    latencies: dict[str, float] | None = None
    counters: dict[str, float] = field(default_factory=dict)
    progress: list[list[float]] | None = None
    outcome: str = ""
    verification: str = ""
    min_ratio: str = ""
    answers: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        needed: list[object] = [self.seconds, self.outcome or None]
        if self.settings["method"].get("python"):
            needed += [self.update_seconds, self.query_seconds]
        if self.settings["query_mode"] == "latency":
            needed.append(self.latencies)
        if self.verification and self.settings["query_mode"] != "sizes":
            needed.append(self.min_ratio or None)
        if self.status == "ok" and None in needed:
            raise TypeError("a completed run has all its numbers, and an outcome")


Kind = TypeVar("Kind", bound=Record)


def write_record(path: str | Path, record: Record) -> None:
    """Write a record atomically. Any answers go on a second line, so that planning need not parse them."""
    head = {name: value for name, value in vars(record).items() if value not in (None, "")}
    answers = _ANSWERS + json.dumps(head.pop("answers")) if "answers" in head else ""
    write_text(path, json.dumps({"format_version": FORMAT_VERSION, **head})[:-1] + answers + "}\n")


def read_record(path: str | Path, kind: type[Kind]) -> Kind | None:
    """Read a record; None if the file is missing, cut or damaged."""
    return as_record(read_fields(path), kind)


def read_fields(path: str | Path) -> dict[str, Any]:
    """The first line of a record, unchecked. Empty if the file is missing, cut or not JSON."""
    try:
        with Path(path).open("rb") as file:
            line = file.readline()
            file.seek(-2, os.SEEK_END)
            has_more = line.endswith(b",\n") and file.read() == b"}\n"
        fields: dict[str, Any] = json.loads(line[:-2] + b"}" if has_more else line)
        version = fields["format_version"]
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    if version != FORMAT_VERSION:
        raise InputError(f"{path}: format version {version} needs a newer release of CAP")
    return fields


def as_record(fields: dict[str, Any], kind: type[Kind]) -> Kind | None:
    """A record from JSON data; None if a field is missing or has the wrong type."""
    types = _field_types(kind)
    known = {name: value for name, value in fields.items() if name in types}
    try:
        return kind(**known) if all(_fits(value, types[name]) for name, value in known.items()) else None
    except TypeError:  # a field is missing
        return None


def _fits(value: Any, kind: Any) -> bool:
    outer = get_origin(kind)
    inner = get_args(kind)
    if is_typeddict(kind):
        types = _field_types(kind)
        is_whole = isinstance(value, dict) and value.keys() >= kind.__required_keys__
        return is_whole and all(_fits(item, types.get(name, Any)) for name, item in value.items())
    if outer in (dict, list):
        items = value.values() if isinstance(value, dict) else value
        return isinstance(value, outer) and all(_fits(item, inner[-1]) for item in items)
    if outer is Literal:
        return value in inner
    if outer:
        return any(_fits(value, option) for option in inner)
    return kind is Any or isinstance(value, int | float if kind is float else kind)


def stored_as(path: str) -> list[Path]:
    """The files with this one's name under any key, or under none, as the first releases wrote it."""
    name = Path(re.sub(f"{_KEY}$", "", path))
    pattern = re.compile(re.escape(name.name) + r"(@[0-9a-f]+)?\.json")
    return sorted(file for file in name.parent.glob("*.json") if pattern.fullmatch(file.name))


def outcome_digest(answers: Any, counters: Mapping[str, float]) -> str:
    """A digest that is equal for two runs exactly when they answered and worked alike."""
    return hashlib.sha256(json.dumps([answers, counters], sort_keys=True).encode()).hexdigest()


def failure_path(result: str) -> Path:
    """Where a job that failed leaves its reason: NAME.failed, for NAME under any key."""
    return Path(re.sub(f"{_KEY}$", "", result) + ".failed")


def failure(*results: str) -> str:
    """The reason of the first of these results whose job failed, if any did."""
    notes = filter(Path.exists, map(failure_path, results))
    return next((note.read_text(encoding="utf-8", errors="replace").strip() for note in notes), "")
