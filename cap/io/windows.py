"""The densest group in each window of a DataFrame of events."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import pandas as pd

from cap.errors import InputError
from cap.io.base.options import Options
from cap.io.counting import edge_counts
from cap.io.inputs import apply_recipe
from cap.io.table.frames import read_frame
from cap.limits import Epsilon, exact_epsilon, rounded_up
from cap.solver import CapSolver
from cap.stream import Stream

_KEYWORDS = (
    "time",
    "members",
    "event",
    "weight",
    "sides",
    "separator",
    "time_unit",
    "date_order",
    "repeats",
    "bad_rows",
)
_OPTION = re.compile(r"(?<!\S)--([a-z-]+)(?: (?=['\d])| ([dmy]{3}|month|none|skip|renew|count)\b)?")


def densest_per_window(
    events: Any, *, bin: str | float | None, window: int = 1, epsilon: Epsilon = 0.1, **columns: Any
) -> pd.DataFrame:
    """A row per window: its `start` and `end`, and a set within 1+ε of the densest in it.

    With ε = 0 it is the largest of the densest sets. With weights there is a further column, `weight`.
    `events` is a pandas or polars DataFrame. `bin`, `window` and the other keywords (time, members, event,
    weight, sides, separator, time_unit, date_order, repeats, bad_rows) mean what those of `cap solve` do.
    """
    exact = exact_epsilon(epsilon, or_zero=True)
    stream = stream_from_frame(events, bin=bin, window=window, **columns)
    solver = CapSolver(stream, exact, "cap-fast-query" if exact else "cap-exact")
    steps = stream.query_steps.tolist()
    rows, sets, scale = [], [], stream.weight_scale
    for number, (start, stop) in enumerate(zip([0, *steps], steps, strict=False)):
        solver.advance(start, stop)
        vertices, inside, upper = solver.query()
        first, last = stream.query_windows[number] if stream.query_windows else (None, None)
        density, bound = inside / (max(len(vertices), 1) * scale), rounded_up(Fraction(upper or 0, scale))
        rows.append((first, last, density, bound, inside, len(vertices), stream.named(vertices)))
        sets.append(vertices.tolist())
    table = pd.DataFrame(
        rows, columns=["start", "end", "density", "upper_bound", "edges", "size", "vertices"]
    )
    if stream.weights is None:
        return table
    return table.assign(weight=table["edges"] / scale, edges=edge_counts(stream, sets))


def stream_from_frame(frame: Any, *, bin: str | float | None, window: int = 1, **columns: Any) -> Stream:
    if unknown := [key for key in columns if key not in _KEYWORDS]:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}; choose from {', '.join(_KEYWORDS)}")
    with _naming_arguments():
        options = Options(bin=bin, window=window, **columns)
        return apply_recipe(read_frame(frame, options), options)


@contextmanager
def _naming_arguments() -> Iterator[None]:
    """Make errors and warnings name the function's arguments, and not the command line's options."""

    def reword(record: logging.LogRecord) -> bool:
        record.msg, record.args = _OPTION.sub(_as_argument, record.getMessage()), None
        return True

    logging.getLogger("cap").addFilter(reword)
    try:
        yield
    except InputError as error:
        raise InputError(_OPTION.sub(_as_argument, str(error))) from None
    finally:
        logging.getLogger("cap").removeFilter(reword)


def _as_argument(option: re.Match[str]) -> str:
    value = "True" if option[1] == "sides" else repr(option[2]) if option[2] else ""
    return f"{option[1].replace('-', '_')}={value}"
