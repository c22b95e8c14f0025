"""Dates in spellings other than ISO 8601, and their time zones.

Zones are read here, as pandas' general parser reverses the sign of GMT+2 and knows no zone by name.
"""

import re
import warnings
from collections.abc import Callable
from datetime import date
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base.arrays import Array, Rows, first_true
from cap.io.base.arrow import ArrowArray, as_numpy, encoded, flags, matches, text
from cap.io.base.events import BadRows, Cause, UnclearError
from cap.io.base.messages import flag, log, quoted
from cap.io.base.options import DATE_ORDERS

_THREE_NUMBERS = re.compile(r"(\d{1,2})[./-] ?(\d{1,2})[./-] ?(\d{4}|\d{1,2})(?!\d)\.?,?(.*)")
# The general parser guesses the order of numbers and fills in what is missing, so it sees only these.
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_UNAMBIGUOUS = re.compile(
    r"\d{4}(?:[-/.](?:0?[1-9]|1[0-2])(?!\d)|[- ]?Q[1-4]$|$)"  # 2020-03-31, 2020Q1, 2020
    r"|\d{4}(?:0[1-9]|1[0-2])\d\dT|\d\d?/\d{4}$"  # 20200331T1430, 03/2020
    rf"|(?=.*{_MONTH}).*(?<![\d:.+])\d{{4}}(?!\d)"  # 31 March 2020
    rf"|\d\d?[ -]{_MONTH}[ -]\d\d(?![\d:])",  # 31-Mar-20
    re.IGNORECASE,
)
_CJK_DATE = re.compile(r"(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]")
_CLOCK = r"^(?P<hour>.*?\D\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?(?P<rest>$|[^\d:].*)"
_OFFSET_HOUR = r"(?:\+|[T ][\d:.]{2,}\s?-|(?:GMT|UTC) ?-) ?\d\d?$"
# In 07/30/1998-05:31 the dash joins a time of day; the general parser would take it for a UTC offset.
_JOINED_CLOCK = re.compile(r"^([^\s:T]{6,11})[-_:@](?=\d\d?:\d\d)")
_LONGEST_DATE = 120

_HOURS_AHEAD = {
    -10: "HST", -9: "AKST HDT", -8: "PST AKDT", -7: "MST PDT", -6: "MDT", -5: "EST CDT COT PET",
    -4: "EDT CLT VET", -3: "ADT ART BRT CLST UYT", -2.5: "NDT", -2: "BRST", 0: "UTC GMT UT WET",
    1: "CET MET MEZ WAT WEST", 2: "CAT CEST EET MESZ MEST SAST", 3: "EAT EEST IDT MSK TRT", 3.5: "IRST",
    5: "PKT", 5.75: "NPT", 7: "ICT WIB", 8: "AWST HKT MYT PHT SGT WITA", 9: "JST KST WIT", 9.5: "ACST",
    10: "AEST", 10.5: "ACDT", 11: "AEDT", 12: "NZST", 13: "NZDT", -3.5: "NST",
}  # fmt: skip
_MINUTES_AHEAD = {name: int(60 * hours) for hours, names in _HOURS_AHEAD.items() for name in names.split()}
_REGIONS = {
    "ET": "America/New_York",
    "CT": "America/Chicago",
    "MT": "America/Denver",
    "PT": "America/Los_Angeles",
}
AMBIGUOUS = {
    "AMT": "America/Manaus or Asia/Yerevan",
    "AST": "America/Halifax or Asia/Riyadh",
    "BST": "Europe/London or Asia/Dhaka",
    "CST": "America/Chicago or Asia/Shanghai",
    "ECT": "America/Guayaquil or Europe/Paris",
    "GST": "Asia/Dubai or Atlantic/South_Georgia",
    "IST": "Asia/Kolkata, Europe/Dublin or Asia/Jerusalem",
    "SST": "Pacific/Pago_Pago or Asia/Singapore",
}
"""Abbreviations with several meanings, and the regions that they may stand for."""

_REMARK = re.compile(r" ?[(\[]([^()\[\]]*)[)\]]$")
_REGION = re.compile(r" ?(?<![\w/])([A-Z][A-Za-z]+(?:/[A-Z][\w+-]*){1,2})")
_NAMED_OFFSET = re.compile(
    r" ?(?<![a-z/])(?:GMT|UTC?) ?([+-]) ?(\d\d?)(?::?([0-5]\d))?(?![\d.:,])", re.IGNORECASE
)
_PLAIN_OFFSET = re.compile(r"\d:\d\d(?:[.,]\d+)?(?: ?[AaPp][Mm])? ?(?:[+-]\d\d|Z\b)")
_ABBREVIATION = re.compile(r" ?(?<![A-Za-z])([A-Z]{2,5}|utc|gmt)\b")
_NO_ZONE = re.compile(
    r"[AP]M$|[NR]D$|ST$|TH$|AT$|JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC|MON|TUE|WED|THU|FRI|SAT|SUN"
)


class ZonedDate(NamedTuple):
    """A written date, apart from its time zone."""

    text: str
    """The date without what follows here; blank if its zone is unknown. A plain offset stays in it."""
    minutes_ahead: int = 0
    region: str | None = None
    ambiguous: str | None = None
    has_zone: bool = True


def parse_dates(
    written: ArrowArray, places: Array, bad: BadRows, order: str | None
) -> tuple[Array, str, str | None]:
    """The date of each row, whose text is `written[places[row]]`; how they were read; and their order."""
    hours, within_hour = _without_minutes(written)
    distinct, hour_places = encoded(hours)
    rows = hour_places[places]
    zoned = [split_zone(_respelled(hour)) for hour in distinct.to_pylist()]

    def cause(fault: str) -> Cause:
        return lambda row: f"the time {quoted(written[places[row]])} {fault}"

    texts = [date.text for date in zoned]
    order = _put_years_first(texts, rows, lambda row: written[places[row]], bad, order)
    offsets = np.array([date.minutes_ahead for date in zoned], "m8[m]")
    dates = (_parse(texts) - offsets)[rows] + within_hour[places]
    advice = "a safe spelling is 2020-03-31 or 2020-03-31T14:30+01:00"
    bad.reject(np.isnat(dates), cause(f"is neither a number nor a date; {advice}"))
    reading = f"dates in the order {order}" if order else "dates"
    if not any(date.has_zone for date in zoned):
        return dates, reading, order

    is_ambiguous = np.array([date.ambiguous is not None for date in zoned])[rows]
    if (row := first_true(is_ambiguous & ~bad.mask)) is not None:
        name = str(zoned[rows[row]].ambiguous)
        fault = (
            f"is ambiguous, as {name} names several zones; replace it by an offset or by {AMBIGUOUS[name]}"
        )
        raise UnclearError(bad.origin.error(row, cause(fault)(row)))
    _move_regions_to_utc(dates, zoned, rows)
    fault = "occurs twice or never in its zone, as the clocks change; write it with its UTC offset"
    bad.reject(np.isnat(dates), cause(fault), advise_skipping=False)
    lacks_zone = np.array([not date.has_zone and ":" in date.text for date in zoned])[rows]
    if (row := first_true(lacks_zone & ~bad.mask)) is not None:
        fault = "has no zone, unlike others; such times are taken for UTC"
        log.warning("%s", bad.origin.error(row, cause(fault)(row)))
    return dates, f"{reading} in UTC", order


def _move_regions_to_utc(dates: Array, zoned: list[ZonedDate], rows: Array) -> None:
    """Move the local times of named regions to UTC, in place.

    A time that its region has twice, or not at all, becomes NaT.
    """
    regions, names = pd.factorize(pd.Series([date.region for date in zoned], dtype=object))
    if not len(names):
        return
    by_region = Rows.from_owners(regions[rows] + 1, np.arange(len(rows)), len(names) + 1)
    for number, name in enumerate(names, 1):
        chosen = by_region.take(np.array([number])).values
        local = pd.DatetimeIndex(dates[chosen]).tz_localize(name, ambiguous="NaT", nonexistent="NaT")
        dates[chosen] = local.tz_convert(None).to_numpy("M8[us]")


def _without_minutes(written: ArrowArray) -> tuple[ArrowArray, Array]:
    """Split each date into its text at the full hour and the time since then.

    Years of data have few enough hours for a slow parser.
    """
    parts = pc.extract_regex(written, _CLOCK)
    hour, minute, second, rest = (parts.field(place) for place in range(4))
    split = flags(parts.is_valid()) & ~matches(hour, _OFFSET_HOUR)
    minutes, seconds = (
        as_numpy(pc.replace_substring(pc.utf8_lpad(part, 1, "0"), ",", ".").cast(pa.float64()))
        for part in (minute, second)
    )
    microseconds = np.where(split, np.floor((minutes * 60 + seconds) * 1e6 + 1e-4), 0)
    hours = pc.if_else(split, pc.binary_join_element_wise(hour, rest, text(":00")), written)
    return hours, microseconds.astype(np.int64).view("m8[us]")


def _respelled(written: str) -> str:
    if len(written) > _LONGEST_DATE:
        return ""
    return _JOINED_CLOCK.sub(r"\1 ", written if written.isascii() else _CJK_DATE.sub(r"\1-\2-\3", written))


def _put_years_first(
    texts: list[str], rows: Array, cell: Callable[[int], object], bad: BadRows, order: str | None
) -> str | None:
    """Respell dates such as 31/03/2020, in the one order of day, month and year that fits them all."""
    orders = [order] if order else list(DATE_ORDERS)
    found = {place: match for place, text in enumerate(texts) if (match := _THREE_NUMBERS.fullmatch(text))}
    readings = {
        place: {order: day for order in orders if (day := _as_date(match, order))}
        for place, match in found.items()
    }

    def unfit(row: int) -> str:
        return f"{quoted(cell(row))} is not a date in the order {' or '.join(orders)}"

    def first_row(place: int) -> int:
        return int(np.argmax(rows == place))

    for place, days in readings.items():
        if days and not days.keys() & orders:
            raise bad.origin.error(
                first_row(place), f"{unfit(first_row(place))}; check it and {flag('date_order')}"
            )
        orders = [order for order in orders if order in days or not days]
    bad.reject(np.isin(rows, [place for place, days in readings.items() if not days]), unfit)
    for place, days in readings.items():
        if len(choices := {days.get(order) for order in orders}) > 1:
            row = first_row(place)
            options = " or ".join(flag("date_order", order) for order in orders)
            raise UnclearError(
                bad.origin.error(row, f"the date {quoted(cell(row))} is ambiguous; give {options}")
            )
        texts[place] = f"{choices.pop()}{found[place][4]}" if days else ""
    return orders[0] if found else None


def _as_date(match: re.Match[str], order: str) -> date | None:
    day, month, year = (match[order.index(part) + 1] for part in "dmy")
    if len(year) == 1:
        return None
    century = 0
    if len(year) == 2:
        century = 1900 if int(year) >= 69 else 2000  # as POSIX reads two-digit years
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _parse(written: list[str]) -> Array:
    texts = pd.Series([text if _UNAMBIGUOUS.match(text) else None for text in written], dtype=object)
    dates = np.full(len(texts), "NaT", "M8[us]")
    for spelling in ("ISO8601", "mixed"):
        rest = np.isnat(dates)
        with warnings.catch_warnings(action="ignore"):
            parsed = pd.to_datetime(texts[rest], format=spelling, utc=True, errors="coerce")
        dates[rest] = parsed.dt.tz_localize(None).to_numpy("M8[us]")
    return dates


def split_zone(written: str) -> ZonedDate:
    """Take the zone's name or offset off a written date."""
    if remark := _REMARK.search(written):  # JavaScript's "(Eastern Daylight Time)", Java's "[Europe/Paris]"
        written = written[: remark.start()]
        if not _NAMED_OFFSET.search(written) and not _PLAIN_OFFSET.search(written):
            written += f" {remark[1]}"
    if offset := _NAMED_OFFSET.search(written):
        minutes = 60 * int(offset[2]) + int(offset[3] or 0)
        text = _without(offset, written) if minutes <= 14 * 60 else ""
        return ZonedDate(_without_names(text), -minutes if offset[1] == "-" else minutes)
    if _PLAIN_OFFSET.search(written):
        return ZonedDate(_without_names(written))
    if region := _REGION.search(written):
        return ZonedDate(_without(region, written), region=region[1]) if _exists(region[1]) else ZonedDate("")
    if not (found := _abbreviation(written)):
        return ZonedDate(written, has_zone=False)
    name = found[1].upper()
    text = _without(found, written)
    if name in AMBIGUOUS:
        return ZonedDate(text, ambiguous=name)
    is_known = name in _MINUTES_AHEAD or name in _REGIONS
    if not is_known or re.match(r" ?[+-]", written[found.end() :]):  # CET-1 is POSIX's notation
        return ZonedDate("")
    return ZonedDate(text, _MINUTES_AHEAD.get(name, 0), _REGIONS.get(name))


def _abbreviation(written: str) -> re.Match[str] | None:
    return next((found for found in _ABBREVIATION.finditer(written) if not _NO_ZONE.match(found[1])), None)


def _without_names(written: str) -> str:
    """Drop the zone's name, which adds nothing beside an offset."""
    name = _REGION.search(written) or _abbreviation(written)
    return _without(name, written) if name else written


def _without(found: re.Match[str], written: str) -> str:
    return (written[: found.start()] + written[found.end() :]).strip()


def _exists(region: str) -> bool:
    try:
        ZoneInfo(region)
    except (KeyError, ValueError, OSError):
        return False
    return True
