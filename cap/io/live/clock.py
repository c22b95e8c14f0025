"""Event times as exact numbers on one scale, which the first of them settle."""

from fractions import Fraction

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array
from cap.io.base.options import NANOSECONDS
from cap.io.recipes.bins import compact_dates, duration, evident_unit

Time = int | Fraction
"""Microseconds from 1970 for dates, and otherwise the input's own number."""


class Clock:
    """Reads and shows times as exact numbers. The first times decide whether they are dates."""

    def __init__(self, first: Array, lengths: dict[str, str], time_unit: str | None, source: str) -> None:
        """`lengths` are the options that give a length of time."""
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
        """None if they are not of the kind of the first times."""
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
