"""The time zone in a written date, as people mean it.

The general parser reverses the sign of GMT+2, as POSIX does, and knows no zone by name.
"""

import re
from typing import NamedTuple
from zoneinfo import ZoneInfo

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


class Zoned(NamedTuple):
    """A written date, apart from its time zone."""

    text: str
    """The date without what follows here; blank if its zone is unknown. A plain offset stays in it."""
    minutes_ahead: int = 0
    region: str | None = None
    ambiguous: str | None = None
    has_zone: bool = True


def split_zone(written: str) -> Zoned:
    """Take the zone's name or offset off a written date."""
    if remark := _REMARK.search(written):  # JavaScript's "(Eastern Daylight Time)", Java's "[Europe/Paris]"
        written = written[: remark.start()]
        if not _NAMED_OFFSET.search(written) and not _PLAIN_OFFSET.search(written):
            written += f" {remark[1]}"
    if offset := _NAMED_OFFSET.search(written):
        minutes = 60 * int(offset[2]) + int(offset[3] or 0)
        text = _without(offset, written) if minutes <= 14 * 60 else ""
        return Zoned(_without_names(text), -minutes if offset[1] == "-" else minutes)
    if _PLAIN_OFFSET.search(written):
        return Zoned(_without_names(written))
    if region := _REGION.search(written):
        return Zoned(_without(region, written), region=region[1]) if _exists(region[1]) else Zoned("")
    if not (found := _abbreviation(written)):
        return Zoned(written, has_zone=False)
    name, text = found[1].upper(), _without(found, written)
    if name in AMBIGUOUS:
        return Zoned(text, ambiguous=name)
    is_known = name in _MINUTES_AHEAD or name in _REGIONS
    if not is_known or re.match(r" ?[+-]", written[found.end() :]):  # CET-1 is POSIX's notation
        return Zoned("")
    return Zoned(text, _MINUTES_AHEAD.get(name, 0), _REGIONS.get(name))


def _abbreviation(written: str) -> re.Match[str] | None:
    return next((found for found in _ABBREVIATION.finditer(written) if not _NO_ZONE.match(found[1])), None)


def _without_names(written: str) -> str:
    """Beside an offset, the zone's name adds nothing."""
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
