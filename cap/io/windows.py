"""The densest group in each window of a DataFrame of events."""

from fractions import Fraction
from itertools import pairwise
from typing import Any

import pandas as pd

from cap.io.answers import counts_and_weights
from cap.io.base.options import Options, options_as_keywords
from cap.io.recipes.choice import apply_recipe
from cap.io.recipes.weight_steps import fitted
from cap.io.table.frames import read_frame
from cap.limits import Epsilon, exact_epsilon, rounded_up
from cap.solver import CapSolver
from cap.stream import Stream

_KEYWORDS = (
    "time",
    "members",
    "event",
    "weight",
    "decimal",
    "sides",
    "separator",
    "time_unit",
    "date_order",
    "repeats",
    "bad_rows",
)


def densest_per_window(
    events: Any, *, bin: str | float | None, window: int = 1, epsilon: Epsilon = 0.1, **columns: Any
) -> pd.DataFrame:
    """Find a densest group in each window of a table of events.

    Parameters
    ----------
    events
        A pandas or polars DataFrame. Cells of members may be lists, and the times may be the index.
    bin
        The width of a bin: a number, a duration such as "90d", or "day", "week", "month", "quarter" or
        "year". With None, all events form one window.
    window
        The number of bins in a window.
    epsilon
        Each group is within 1+ε of the densest. With 0 it is the largest of the densest sets.
    **columns
        time, members, event, weight, decimal, sides, separator, time_unit, date_order, repeats and
        bad_rows, which mean what the options of `cap solve` do.

    Returns
    -------
    pandas.DataFrame
        A row per window, with `start`, `end`, `density`, `upper_bound`, `edges`, `size`, `vertices` and,
        with weights, `weight`.

    Raises
    ------
    InputError
        If a row cannot be read, the columns are unclear, or a setting is out of range.
    TypeError
        If `events` is not a DataFrame, or a keyword is unknown.

    Examples
    --------
    >>> import pandas
    >>> from cap import densest_per_window
    >>> events = pandas.DataFrame({"date": ["2024-01-05", "2024-02-09"], "tags": ["a|b", "b|c"]})
    >>> densest_per_window(events, bin="month", window=2, epsilon=0)[["start", "end", "vertices"]]
            start         end   vertices
    0  2024-01-01  2024-02-29  [a, b, c]
    """
    exact = exact_epsilon(epsilon, or_zero=True)
    stream = fitted(stream_from_frame(events, bin=bin, window=window, **columns), exact, "the DataFrame")
    solver = CapSolver(stream, exact, "cap-fast-query" if exact else "cap-exact")
    answers = []
    for start, stop in pairwise([0, *stream.query_steps.tolist()]):
        solver.advance(start, stop)
        answers.append(solver.query())
    if stream.weights is None:
        totals = [(inside, Fraction(inside)) for _, inside, _ in answers]
    else:
        totals = counts_and_weights(stream, [list(vertices) for vertices, _, _ in answers])

    rows = []
    for number, ((vertices, _, upper), (edges, weight)) in enumerate(zip(answers, totals, strict=True)):
        first, last = stream.query_windows[number] if stream.query_windows else (None, None)
        density = float(weight / max(len(vertices), 1))
        bound = rounded_up(Fraction(upper or 0, stream.weight_scale))
        rows.append(
            (first, last, density, bound, edges, len(vertices), stream.named(vertices), float(weight))
        )
    names = ["start", "end", "density", "upper_bound", "edges", "size", "vertices", "weight"]
    table = pd.DataFrame(rows, columns=names)
    return table.drop(columns="weight") if stream.weights is None else table


def stream_from_frame(frame: Any, *, bin: str | float | None, window: int = 1, **columns: Any) -> Stream:
    if unknown := [key for key in columns if key not in _KEYWORDS]:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}; choose from {', '.join(_KEYWORDS)}")
    with options_as_keywords():
        options = Options(bin=bin, window=window, **columns)
        return apply_recipe(read_frame(frame, options), options)
