"""Events of live input as Python values, the clock that reads their times, and the tally of bad lines."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array
from cap.io.base.messages import log
from cap.io.base.options import NANOSECONDS
from cap.io.recipes.bins import compact_dates, duration, evident_unit
from cap.stream import Label

Time = int | Fraction
"""Microseconds from 1970 for dates, and otherwise the input's own number."""

Edge = frozenset[Label]

NO_EDGE: Edge = frozenset([""])
"""An event with no member still moves the clock, as one with a single member does."""

_MOST_REPORTS = 100


class Clock:
    """Reads and shows times as exact numbers. The first times decide whether they are dates."""

    def __init__(self, first: Array, lengths: dict[str, str], time_unit: str | None, source: str) -> None:
        """Settle the scale by the `first` times.

        `lengths` are the options that give a length of time.
        """
        parsed = {option: duration(written, option) for option, written in lengths.items()}
        timed = [option for option, (_, has_unit) in parsed.items() if has_unit]
        self._compact = bool(timed) and not time_unit and first.dtype.kind != compact_dates(first).dtype.kind
        self._dated = first.dtype.kind == "M" or self._compact
        tick = Fraction(1)
        if self._dated and (plain := [option for option in lengths if option not in timed]):
            raise InputError(
                f"{source}: the times are dates, so {plain[0]} needs a unit, such as {lengths[plain[0]]}h"
            )
        if timed and not self._dated:
            unit = time_unit or evident_unit(first, source, f"{timed[0]} {lengths[timed[0]]}")
            tick = Fraction(NANOSECONDS[unit], 1000)
        self.lengths = {
            option: _whole(length / (tick if has_unit else 1))
            for option, (length, has_unit) in parsed.items()
        }

    def read(self, times: Array) -> list[Time] | None:
        """Convert times to exact numbers; None if they are not of the kind of the first times."""
        times = compact_dates(times) if self._compact else times
        if (times.dtype.kind == "M") != self._dated:
            return None
        if times.dtype.kind == "f":
            return [_whole(Fraction(repr(time))) for time in times.tolist()]
        return list(times.view(np.int64).tolist())

    def shown(self, time: Time) -> str | int | float:
        if self._dated:
            moment = np.datetime64(int(time), "us")
            return str(np.datetime_as_string(moment, "us" if time % 10**6 else "s"))
        return int(time) if time.denominator == 1 else float(time)


def _whole(number: Fraction) -> Time:
    return int(number) if number.denominator == 1 else number


class LiveEvents(NamedTuple):
    """Some events as columns, each event with the line that it came from."""

    lines: list[int]
    times: list[Time]
    edges: list[Edge]
    weights: list[int | Fraction] | None = None
    signs: list[int] | None = None
    """-1 where an event deletes its edge."""

    def chosen(self, rows: list[int]) -> "LiveEvents":
        columns: list[Any] = [None if column is None else [column[row] for row in rows] for column in self]
        return LiveEvents(*columns)

    def part(self, rows: slice) -> "LiveEvents":
        weights = None if self.weights is None else self.weights[rows]
        signs = None if self.signs is None else self.signs[rows]
        return LiveEvents(self.lines[rows], self.times[rows], self.edges[rows], weights, signs)


class BadLines:
    """Reports each line that cannot be read, and after a hundred only every thousandth."""

    def __init__(self, stop: bool) -> None:
        self.count = 0
        self._stop = stop

    def report(self, error: InputError) -> None:
        if self._stop:
            raise error
        self.count += 1
        if self.count <= _MOST_REPORTS or self.count % 1000 == 0:
            tally = f" ({self.count:,} so far; not all are shown)" if self.count >= _MOST_REPORTS else ""
            log.warning("%s", f"{error}; left out{tally}", extra={"always": True})
