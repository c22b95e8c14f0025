"""Reading runs.csv."""

import csv
import json
import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from cap.errors import InputError
from cap.limits import exact_epsilon
from cap.output.spreadsheet import from_text
from cap_harness.results.runs_format import (
    COLUMNS,
    COUNTERS,
    FIRST_COLUMNS,
    RUNS_FORMAT_VERSION,
    STREAM_STATISTICS,
    TEXT_COLUMNS,
)
from cap_harness.settings.experiments import KINDS
from cap_harness.settings.methods import BUILT_IN
from cap_harness.settings.own_methods import family

Row = dict[str, str]


def progress_points(text: str) -> list[tuple[int, float]]:
    """The pairs UPDATES:SECONDS of the column `progress`."""
    return [
        (int(done), float(seconds)) for done, _, seconds in (word.partition(":") for word in text.split())
    ]


_PARSERS: dict[str, Callable[[str], object]] = {
    **{column: float for column in COLUMNS if column not in TEXT_COLUMNS},
    **dict.fromkeys(("query_factor", "vertex_percent", *STREAM_STATISTICS), int),
    "epsilon": exact_epsilon,
    "stands_for": list(BUILT_IN).index,
    "other_counters": lambda text: [float(value) for value in dict(json.loads(text)).values()],
    "progress": progress_points,
    "parameters": lambda text: dict(json.loads(text)),
}


class CellKey(NamedTuple):
    """What names a cell in runs.csv. A method without ε has None."""

    dataset: str
    method: str
    epsilon: Fraction | None
    query_factor: int = 1
    vertex_percent: int = 100
    query_mode: str = "sets"

    @property
    def family(self) -> str:
        """The method, apart from its parameters and from any version or folder in its name."""
        return family(self.method)


def read_runs(path: Path) -> list[Row]:
    """The rows of a runs.csv of any release, checked, with every column of today's format."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file)
            if missing := [column for column in FIRST_COLUMNS if column not in (reader.fieldnames or [])]:
                raise InputError(f"{path}:1: this is not a table of runs; it has no column {missing[0]!r}")
            return [_checked(row, f"{path}:{reader.line_num}") for row in reader]
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path}: this is not a UTF-8 table of runs ({error})") from None


def read_results(path: Path) -> list[Row]:
    """The rows of a runs.csv, or of a results folder. One without a runs.csv may have its experiments'."""
    if not path.is_dir():
        return read_runs(path)
    files = list(path.glob("runs.csv")) or sorted(path.glob("experiments/*.csv"))
    if not files:
        inside = [*path.glob("*/runs.csv"), *path.glob("results/*/runs.csv")]
        if len(inside) == 1:
            return read_runs(inside[0])
        advice = (
            f"name one such as {inside[0].parent}"
            if inside
            else "`cap report` makes it, where the workflow ran"
        )
        raise InputError(f"{path}: this folder has no runs.csv; {advice}")
    first, *others = map(read_runs, files)
    for runs in others:  # a run that two experiments share stands in both
        known = {cell_of(run) for run in first}
        first += [run for run in runs if cell_of(run) not in known]
    return first


def cell_of(run: Row) -> CellKey:
    """The cell that a run is a repetition of."""
    epsilon = Fraction(run["epsilon"]) if run["epsilon"] else None
    shape = int(run["query_factor"]), int(run["vertex_percent"])
    return CellKey(run["dataset"], run["method"], epsilon, *shape, run["query_mode"])


def _checked(row: Row, place: str) -> Row:
    if None in row or None in row.values():
        raise InputError(f"{place}: the row does not have one value per column")
    if row["format_version"] != str(RUNS_FORMAT_VERSION):
        raise InputError(f"{place}: format version {row['format_version']!r} needs a newer release of CAP")
    run = {column: from_text(row.get(column, "")) for column in COLUMNS}
    required = ["query_factor", "vertex_percent"]
    if run["status"] == "ok":
        required += ["seconds", "wall_seconds", "updates"]
        required += ["update_seconds"] * (run["method"] in BUILT_IN)
    for column in COLUMNS:
        try:
            if column == "experiments":
                experiments_of(run)
            elif column == "likes":
                own_experiments(run)
            elif column in _PARSERS and (run[column] or column in required):
                _PARSERS[column](run[column])
        except (ValueError, TypeError):
            raise InputError(f"{place}: {run[column]!r} is not a value for the column {column}") from None
    return run


def counters_of(run: Row) -> dict[str, float]:
    """A run's counters, from their own columns and from `other_counters`."""
    others: dict[str, float] = json.loads(run["other_counters"] or "{}")
    return {name: json.loads(run[name]) for name in COUNTERS if run[name]} | others


def timed_runs(runs: Iterable[Row]) -> list[Row]:
    """The rows of methods that are timed: not those of a dataset alone, or of the analysis."""
    return [run for run in runs if run["method"] and run["query_mode"] != "analysis"]


def experiments_of(run: Row) -> dict[str, float | None]:
    """The experiments that a run belongs to, with the time limit of each."""
    pairs = (word.partition(":") for word in run["experiments"].split())
    return {name: float(limit) if limit else None for name, _, limit in pairs}


def own_experiments(run: Row) -> dict[str, str]:
    """Those of a run's experiments that a user added, each with the built-in one that it is like."""
    likes = {name: like for name, _, like in (word.partition(":") for word in run["likes"].split())}
    if not all(re.fullmatch(r"[\w-]+", name) and like in KINDS for name, like in likes.items()):
        raise ValueError(run["likes"])  # the names become those of files
    return likes


def kinds_of(runs: Iterable[Row]) -> dict[str, str]:
    """Each experiment that has rows, with its kind. The built-in ones come first."""
    present = set[str]()
    own = dict[str, str]()
    for run in runs:
        present |= experiments_of(run).keys()
        own |= own_experiments(run)
    return {name: name for name in KINDS if name in present} | own
