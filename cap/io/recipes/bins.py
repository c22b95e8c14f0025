"""Cutting time into numbered bins of a width, a duration or a calendar unit."""

import re
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, in_threads, row_blocks
from cap.io.base.events import are_spreadsheet_days, clock_unit
from cap.io.base.messages import flag, log, readable
from cap.io.base.options import NANOSECONDS, SPREADSHEET_DAYS, Options

_DAY = 86_400 * 10**6
_MICROSECONDS = {"ms": 10**3, "s": 10**6, "min": 60 * 10**6, "h": 3600 * 10**6, "d": _DAY, "w": 7 * _DAY}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_SPELLED_OUT = {"second": "s", "minute": "min", "hour": "h", "day": "d", "week": "w", "y": "year"}
_MONDAY = -3 * _DAY  # 1970-01-01 was a Thursday
_MONTHS_TO_1970 = 1970 * 12
_BIN = re.compile(r"((?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:e[+-]?\d{1,2})?)? *([a-z]*)")


@dataclass(frozen=True)
class Bins:
    """Times, and how they are cut."""

    times: Array
    """Numbers, or datetime64[us]."""
    width: Fraction
    """In the times' own unit; for dates in microseconds, or in months if `by_month`."""
    by_month: bool = False
    start: int = 0

    def numbers(self) -> Array:
        """The bin of each time."""
        times = self.times
        width = self.width
        if self.by_month:
            months = in_threads(lambda rows: times[rows].astype("M8[M]"), row_blocks(len(times)))
            return (np.concatenate(months).view(np.int64) + _MONTHS_TO_1970) // int(width)
        if times.dtype.kind == "M":
            return (times.view(np.int64) - self.start) // int(width)
        if times.dtype.kind == "i" and width.denominator == 1:
            return times.astype(np.int64, copy=False) // int(width)
        quotients = (times / float(width)).clip(-(2.0**61), 2.0**61)
        # Allowing for the division's rounding keeps 0.3 in bin 3 of width 0.1.
        slack = np.minimum(np.abs(quotients) * 2.0**-51, 0.25)
        return np.asarray(np.floor(quotients + slack), np.int64)

    def describe(self, firsts: Array, lasts: Array) -> list[tuple[str, str]]:
        """The first and last time of each run of bins, as people read them."""
        if self.times.dtype.kind != "M":
            whole = self.times.dtype.kind == "i" and self.width.denominator == 1
            width = int(self.width) if whole else float(self.width)
            tick = 1 if whole else 0  # with fractions there is no last time, and the end is not in the bin
            spans = zip(firsts.tolist(), lasts.tolist(), strict=True)
            return [(readable(first * width), readable((last + 1) * width - tick)) for first, last in spans]
        bounds = np.array([firsts, lasts + 1]) * int(self.width) + self.start
        dates = (bounds - _MONTHS_TO_1970).astype("M8[M]") if self.by_month else bounds.astype("M8[us]")
        if self.by_month or self.width % _DAY == 0:
            unit = "D"
        elif self.width % 10**6 == 0:
            unit = "s"
        else:
            unit = "us"
        starts, ends = dates.astype(f"M8[{unit}]")
        return list(zip(starts.astype(str).tolist(), (ends - 1).astype(str).tolist(), strict=True))


def cut_into_bins(times: Array | None, source: str, options: Options) -> Bins:
    """Match `options.bin` with the times, whose unit may have to be told from their size."""
    count, unit = _parse_bin(str(options.bin))
    if times is None:
        raise InputError(
            f"{source}: found no times to cut into bins; name them with {flag('time')}, or drop {flag('bin')}"
        )
    if not unit:
        if times.dtype.kind == "M":
            raise InputError(
                f"{source}: the times are dates, so {flag('bin')} needs a unit: {options.bin}d, month, ..."
            )
        return Bins(times, count)
    width = count * (_MONTHS.get(unit) or _MICROSECONDS[unit])
    if width.denominator != 1 or width > (12 * 10**4 if unit in _MONTHS else 10**18):
        raise InputError(
            f"{flag('bin', options.bin)} is not a whole number of months or microseconds, or is too long"
        )
    if times.dtype.kind != "M" and not options.time_unit:
        if unit == "year" and times.min() >= 1000 and times.max() < 3000:
            return Bins(times, count)
        times = compact_dates(times)
    if times.dtype.kind != "M":
        time_unit = options.time_unit or evident_unit(times, source, flag("bin", options.bin))
        tick = Fraction(NANOSECONDS[time_unit], 1000)
        years = [1970 + float(time) * float(tick) / (365.25 * _DAY) for time in (times.min(), times.max())]
        earliest, latest = (1, 10_000) if options.time_unit else (1971, 2300)
        if not earliest <= years[0] <= years[1] < latest:
            if unit in _MONTHS:
                raise InputError(
                    f"{source}: the times do not seem to count {time_unit} from 1970, so their {unit} is "
                    f"unknown; give {flag('time_unit')}, or a duration such as {flag('bin', '90d')}"
                )
            return Bins(times, width / tick)
        scaled = times.astype(np.result_type(times, np.int64)) * tick.numerator // tick.denominator
        times = scaled.astype(np.int64).view("M8[us]")
    return Bins(times, width, by_month=unit in _MONTHS, start=_MONDAY if unit == "w" else 0)


def duration(written: str, option: str) -> tuple[Fraction, bool]:
    """Parse a fixed length of time, and say whether it is in microseconds and not a plain number."""
    with suppress(InputError):
        count, unit = _parse_bin(written)
        if unit not in _MONTHS:
            return count * _MICROSECONDS.get(unit, 1), bool(unit)
    raise InputError(
        f"{option} {written!r} is not a positive number or a duration (30s, 15min, 12h, 90d, 2w)"
    )


def _parse_bin(written: str) -> tuple[Fraction, str]:
    if (match := _BIN.fullmatch(written.strip().lower())) and match[0]:
        count = Fraction(match[1] or 1)
        unit = match[2] if match[2] in _MICROSECONDS else match[2].removesuffix("s")
        unit = _SPELLED_OUT.get(unit, unit)
        if 0 < count < 2**62 and unit in ("", *_MICROSECONDS, *_MONTHS):
            return count, unit
    raise InputError(
        f"{flag('bin', written, quote=True)} is not a positive number, a duration (30s, 15min, 12h, 90d, 2w) "
        "or a calendar unit (day, week, month, quarter, year)"
    )


def compact_dates(times: Array) -> Array:
    """Numbers such as 20200131 as dates, if they all are; otherwise the numbers."""
    if times.dtype.kind != "i" or times.min() < 1000_00_00 or times.max() >= 3000_00_00:
        return times
    month = times // 100 % 100
    day = times % 100
    months = (times // 10_000 * 12 + month - 1 - _MONTHS_TO_1970).astype("M8[M]")
    dates = months.astype("M8[D]") + (day - 1)
    valid = (month >= 1) & (month <= 12) & (dates.astype("M8[M]") == months)
    return dates.astype("M8[us]") if valid.all() else times


def evident_unit(times: Array, source: str, length: str) -> str:
    """The unit of numeric times, which `length`, an option that gives a duration, needs."""
    if are_spreadsheet_days(times):
        raise InputError(
            f"{source}: the times look like a spreadsheet's day numbers, so {length} is ambiguous; "
            f"give {flag('time_unit', SPREADSHEET_DAYS)} if they are, or else another unit or a plain number"
        )
    if (unit := clock_unit(times)) is None:
        raise InputError(
            f"{source}: the times are numbers of an unknown unit, so {length} is ambiguous; "
            f"give {flag('time_unit')} ({', '.join(NANOSECONDS)}), or a plain number"
        )
    log.info("%s: reading times as %s; %s overrides this", source, unit, flag("time_unit"))
    return unit
