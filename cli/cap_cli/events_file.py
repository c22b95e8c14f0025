"""The rows behind the groups, as a CSV or Parquet file."""

import json
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from cap.errors import InputError
from cap.io.recipes.calendar import CountedEvents
from cap.output.files import atomic_path
from cap.output.spreadsheet import csv_encoding, csv_text
from cap.per_window.evidence import evidence
from cap_cli.solution import Solution

_NEGATIVE_NUMBER = re.compile(r"-[1-9][0-9]*(\.[0-9]+)?|-0\.0{0,5}[1-9][0-9]*")


def write_events(solution: Solution, counted: CountedEvents | None, path: Path) -> None:
    """Write the rows behind the solution's groups to `path`.

    `counted` is None where the stream was not made from events in calendar windows.
    """
    if any(group.vertices is None for groups in solution.groups for group in groups):
        raise InputError(f"{path}: {solution.method} does not say which vertices its sets hold")
    table = evidence(solution.stream, solution.groups, counted, ranked=solution.is_ranked)
    with atomic_path(path) as scratch:
        if path.suffix.lower() == ".parquet":
            pq.write_table(table, scratch)
            return
        parts = [csv_text([table.column_names])]
        for batch in table.to_batches(1 << 16):
            parts.append(csv_text(zip(*(map(_cell, column.to_pylist()) for column in batch), strict=True)))
        with scratch.open("w", encoding=csv_encoding(parts), newline="") as file:
            file.writelines(parts)


def _cell(value: Any) -> Any:
    if isinstance(value, str):  # a negative number is no formula, and needs no apostrophe
        return Decimal(value) if _NEGATIVE_NUMBER.fullmatch(value) else value
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return value.hex() if isinstance(value, bytes) else value
