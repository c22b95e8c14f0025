"""The densest group in each window of a DataFrame of events."""

import math
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from cap.errors import InputError
from cap.io.base.messages import options_as_keywords
from cap.io.base.options import OPTION_SPECS, Options
from cap.io.recipes import apply_recipe
from cap.io.table.typed import read_frame
from cap.limits import Epsilon, exact_epsilon, rounded_up
from cap.objects.names import as_vertices
from cap.per_window.found_groups import FoundGroup, result_rows
from cap.per_window.solving import solve_windows
from cap.static import checked_count
from cap.stream import Stream

_KEYWORDS = [key for key, spec in OPTION_SPECS.items() if spec.is_frame_keyword]


def densest_per_window(
    events: Any,
    *,
    bin: str | float | timedelta | None,
    window: int = 1,
    epsilon: Epsilon = 0.1,
    groups: int | None = None,
    min_size: int | None = None,
    around: Any = None,
    exclude: Any = None,
    **columns: Any,
) -> pd.DataFrame:
    """Find a densest group in each window of a table of events.

    Parameters
    ----------
    events
        A pandas or polars DataFrame. Cells of members may be lists, and the times may be the index.
    bin
        The width of a bin: a number, a timedelta, "90d", or "day", "week", "month", "quarter" or
        "year". With None, all events form one window.
    window
        The number of bins in a window.
    epsilon
        Each group is within 1+ε of the densest. With 0 it is the largest of the densest sets.
    groups
        Find up to this many disjoint groups in each window, as `densest_groups` does. They are exact.
    min_size
        Find a set of at least this many vertices in each window, as `densest_set` does; ε does not apply.
    around
        A vertex, or several. Find the dense group that they belong to in each window, as `group_around` does.
    exclude
        A vertex, or several, to take out of every event, such as known hubs.
    **columns
        time, members, event, split_events, weight, decimal, sides, separator, time_unit, date_order,
        repeats and bad_rows, which mean what the options of `cap solve` do.

    Returns
    -------
    pandas.DataFrame
        A row per window, with `start`, `end`, `density`, `upper_bound`, `edges`, `size`, `vertices` and,
        with weights, `weight`. With `groups`, a row per group, numbered from 1 in `group`; a window without
        edges keeps one row, with no number. With `min_size` or `around`, a window that has no such set
        has NaN for its density and bound, and says why in `note`.

    Raises
    ------
    InputError
        If a row cannot be read, the columns are unclear, a setting is out of range, a vertex of `around`
        is not in the data, or more than one of `groups`, `min_size` and `around` is given.
    TypeError
        If `events` is not a DataFrame, a keyword is unknown, or `groups` or `min_size` is not an integer.

    Examples
    --------
    >>> import pandas
    >>> from cap import densest_per_window
    >>> events = pandas.DataFrame({"date": ["2024-01-05", "2024-02-09"], "tags": ["a|b", "b|c"]})
    >>> densest_per_window(events, bin="month", window=2, epsilon=0)[["start", "end", "vertices"]]
            start         end   vertices
    0  2024-01-01  2024-02-29  [a, b, c]
    >>> events["tags"] = ["a|b", "c|d|e"]
    >>> densest_per_window(events, bin="year", groups=2)[["group", "size", "vertices"]]
       group  size   vertices
    0      1     2     [a, b]
    1      2     3  [c, d, e]
    """
    exact = exact_epsilon(epsilon, or_zero=True)
    chosen = {"groups": groups, "min_size": min_size, "around": around}
    if len(given := [name for name, value in chosen.items() if value is not None]) > 1:
        raise InputError(f"give either {given[0]} or {given[1]}, not both")
    seeds, excluded = ([] if names is None else as_vertices(names) for names in (around, exclude))
    if around is not None and not seeds:
        raise InputError("around needs at least one vertex")
    groups = None if groups is None else checked_count(groups, "groups")
    min_size = None if min_size is None else checked_count(min_size, "min_size")
    stream = stream_from_frame(events, bin=bin, window=window, exclude=excluded, **columns)
    solved = solve_windows(stream, exact, "the DataFrame", groups=groups, min_size=min_size, around=seeds)
    table = _as_table(stream, solved.groups)
    wanted = {"group": groups, "weight": stream.weights, "note": min_size or seeds or None}
    return table.drop(columns=[name for name, reason in wanted.items() if reason is None])


def _as_table(stream: Stream, groups: list[list[FoundGroup]]) -> pd.DataFrame:
    rows = []
    for _, window, rank, group in result_rows(stream, groups):
        start, end = window or (None, None)
        bound = math.nan if group.upper is None else rounded_up(group.upper)
        figures = (group.density, bound, group.edges, group.size)
        rows.append((start, end, rank, *figures, group.vertices, float(group.weight), group.note))
    names = ["start", "end", "group", "density", "upper_bound", "edges", "size", "vertices", "weight", "note"]
    return pd.DataFrame(rows, columns=names).astype({"group": "Int64"})


def stream_from_frame(frame: Any, *, bin: Any, window: int = 1, **columns: Any) -> Stream:
    """Read a DataFrame of events into a stream, with `cap solve`'s options as keywords."""
    if unknown := [key for key in columns if key not in _KEYWORDS]:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}; choose from {', '.join(_KEYWORDS)}")
    if isinstance(bin, timedelta | np.timedelta64):
        bin = f"{pd.Timedelta(bin) // pd.Timedelta(microseconds=1)}e-3ms"
    with options_as_keywords():
        options = Options(bin=bin, window=window, **columns)
        return apply_recipe(read_frame(frame, options), options)
