"""Reading runs.csv."""

import csv
from pathlib import Path

from cap.errors import InputError
from cap_harness.collect import COLUMNS, RUNS_FORMAT_VERSION, TEXT_COLUMNS
from cap_harness.spreadsheet import from_text

Run = dict[str, str]


def read_runs(path: Path) -> list[Run]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file)
            if missing := [column for column in COLUMNS if column not in (reader.fieldnames or [])]:
                raise InputError(f"{path}:1: this is not a table of runs; it has no column {missing[0]!r}")
            return [_checked(row, f"{path}:{reader.line_num}") for row in reader]
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path}: this is not a UTF-8 table of runs ({error})") from None


def _checked(row: Run, place: str) -> Run:
    if None in row or None in row.values():
        raise InputError(f"{place}: the row does not have one value per column")
    if row["format_version"] != str(RUNS_FORMAT_VERSION):
        raise InputError(f"{place}: format version {row['format_version']!r} needs a newer release of CAP")
    run = {column: from_text(row[column]) for column in COLUMNS}
    for column in set(COLUMNS) - set(TEXT_COLUMNS):
        try:
            float(run[column] or 0)
        except ValueError:
            raise InputError(f"{place}: {column} is {run[column]!r}, which is not a number") from None
    return run


def experiments_of(run: Run) -> dict[str, float | None]:
    """The experiments that a run belongs to, with the time limit of each."""
    pairs = (word.partition(":") for word in run["experiments"].split())
    return {name: float(limit) if limit else None for name, _, limit in pairs}
