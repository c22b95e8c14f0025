"""Tables of events, from a pandas DataFrame or from the columns of a text file."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cap.errors import InputError
from cap.stream import Label, Stream
from cap_datasets.arrays import Array, Rows, first_true
from cap_datasets.events import Events, Origin
from cap_datasets.options import Options
from cap_datasets.readers.columns import Columns, choose_columns
from cap_datasets.readers.members import member_splitter
from cap_datasets.readers.text import quoted
from cap_datasets.readers.times import parse_times
from cap_datasets.recipes.calendar import calendar_window

_LIST_MARK = re.compile(r"[|;,\n]|^[\[{<]")
_OPTION = re.compile(r"(?<!\S)--([a-z-]+)(?: (?=['\d])| ([dmy]{3}|month)\b)?")


def stream_from_frame(
    frame: pd.DataFrame,
    *,
    bin: str | float | None,
    window: int = 1,
    time: str | None = None,
    members: str | Sequence[str] | None = None,
    event: str | None = None,
    separator: str | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
) -> Stream:
    """The calendar-window stream of a table with a row per event, or a row per event and member.

    A members cell is a list, a tuple, a set or delimited text. Columns are found by their usual names
    unless given. Times with a time zone are binned by their local clock. The last three arguments
    are needed only when the data is ambiguous, and the error then says so.
    """
    try:
        options = Options(
            bin=bin,
            window=window,
            time=time,
            members=members,
            event=event,
            separator=separator,
            time_unit=time_unit,
            date_order=date_order,
        )
        return calendar_window(_frame_events(frame, options), options)
    except InputError as error:  # name the arguments, and not the command line's options
        raise InputError(_OPTION.sub(_as_argument, str(error))) from None


def _as_argument(option: re.Match[str]) -> str:
    return option[1].replace("-", "_") + "=" + (repr(option[2]) if option[2] else "")


def _frame_events(frame: pd.DataFrame, options: Options) -> Events:
    if frame.empty:
        raise InputError("the DataFrame has no events")
    origin = Origin("the DataFrame", frame.index.to_numpy(), "row")
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex) and frame.index.name not in frame.columns:
        frame = frame.reset_index(names=[frame.index.name or "when"], allow_duplicates=True)
    columns = choose_columns(list(frame.columns), origin.source, options)
    return table_events(lambda column: frame.iloc[:, column], columns, origin, options)


def table_events(
    cells: "Callable[[int], pd.Series]", columns: Columns, origin: Origin, options: Options
) -> Events:
    """The events of a table, given a function that returns the column at a position."""
    times = (
        None
        if columns.time is None
        else parse_times(_with_clock(cells, columns.time, columns.clock), origin, options)
    )
    events = None
    if columns.event is not None:
        ids = cells(columns.event)
        if not columns.event_in_doubt or _holds_one_member_a_row(cells(columns.members[0]), ids, origin):
            events = _event_numbers(ids, origin)
    places: dict[Label, int] = {}
    rows: list[int] = []
    members: list[int] = []
    for column in columns.members:
        values = cells(column).tolist()
        split = None
        if options.separator or (events is None and len(columns.members) == 1):
            split = member_splitter(values, origin, options.separator, by_spaces=not columns.singular)
        for row, cell in enumerate(values):
            for member in _members(cell, split):
                if (name := _name(member, origin, row)) is not None:
                    rows.append(row)
                    members.append(places.setdefault(name, len(places)))
    owners, count = np.array(rows, np.int64), len(values)
    if events is not None:
        first_rows = np.unique(events, return_index=True)[1]
        if times is not None:
            if (odd := first_true(times != times[first_rows][events])) is not None:
                event = quoted(ids.iloc[odd])
                raise origin.error(odd, f"event {event} had another time before; check the times and --event")
            times = times[first_rows]
        owners, count, origin = events[owners], len(first_rows), origin.take(first_rows)
    in_order = np.array(members, np.int32)[np.argsort(owners, kind="stable")]
    edges = Rows.from_sizes(np.bincount(owners, minlength=count), in_order)
    return Events(origin=origin, members=edges, names=list(places), times=times)


def _with_clock(cells: "Callable[[int], pd.Series]", time: int, clock: int | None) -> "pd.Series":
    """The times, with the time of day added if it has a column of its own."""
    if clock is None or not cells(clock).astype(str).str.match(r"\d\d?:\d\d").all():
        return cells(time)
    return cells(time).astype(str) + " " + cells(clock).astype(str)


def _holds_one_member_a_row(members: "pd.Series", ids: "pd.Series", origin: Origin) -> bool:
    """Yes if event ids repeat and no cell is a list; if only spaces could make lists, the user must say."""
    texts = [str(cell).strip() for cell in members]
    if ids.is_unique or any(map(_LIST_MARK.search, texts)):
        return False
    if (row := first_true(np.array([" " in text for text in texts]))) is not None:
        choices = "give --event with the column of event ids if it is one, or else --separator ' '"
        raise origin.error(row, f"{quoted(texts[row])} may be one member or several; {choices}")
    return True


def _event_numbers(ids: "pd.Series", origin: Origin) -> Array:
    numbers, _ = pd.factorize(ids)
    if (row := first_true((numbers < 0) | (ids == "").to_numpy(bool, na_value=True))) is not None:
        raise origin.error(row, "the event id is missing")
    return numbers


def _members(cell: Any, split: Callable[[str], list[str]] | None) -> Iterable[Any]:
    if isinstance(cell, str) and split is not None:
        return split(cell)
    if isinstance(cell, set | frozenset):
        return sorted(cell, key=str)  # a set's own order changes from run to run
    return cell if isinstance(cell, list | tuple | np.ndarray) else [cell]


def _name(member: Any, origin: Origin, row: int) -> Label | None:
    """A vertex's name, or None for a blank."""
    if isinstance(member, str):
        return member.strip() or None
    if isinstance(member, int | float | np.number) and float(member).is_integer():
        return int(member)  # one missing value turns a column of integers into floats
    if pd.isna(member) is True:
        return None
    raise origin.error(row, f"a member must be text or an integer, not {quoted(member)}")
