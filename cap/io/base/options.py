"""How to read an input. Each field is a key of a dataset entry and, with dashes, a command-line option."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

from cap.errors import InputError
from cap.io.base.messages import flag, log

RECIPES = ("calendar", "toggles", "sliding", "signed")
REPEATS = ("renew", "count", "skip")
BAD_ROWS = ("stop", "skip")
DECIMAL_MARKS = (".", ",")
DATE_ORDERS = ("dmy", "mdy", "ymd")
NANOSECONDS = {"d": 86_400 * 10**9, "s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
SPREADSHEET_DAYS = "spreadsheet"
TIME_UNITS = (*NANOSECONDS, SPREADSHEET_DAYS)
MAX_WINDOW = 10**9
STREAM_FORMATS = ("udshp", "updates", "seq", "binary")
LIVE_FORMATS = ("table", "edges", "konect", "jsonl", "zeek")
INPUT_FORMATS = (
    *LIVE_FORMATS,
    *("sets", "mtx", "tensor", "parquet", "xlsx", "hif", "xgi", "cornell"),
    *("metis", "hmetis", "pajek", "dimacs", "gml", "graphml"),
    *STREAM_FORMATS,
)
NOTHING = "none"
"""As a column or a separator, this turns a guess off."""

ColumnKey = str | int
"""A name, or a number from 1."""
_CHOICES = {
    "recipe": RECIPES,
    "repeats": REPEATS,
    "bad_rows": BAD_ROWS,
    "format": INPUT_FORMATS,
    "time_unit": TIME_UNITS,
    "date_order": DATE_ORDERS,
    "decimal": DECIMAL_MARKS,
}

TEXT_OPTIONS = ("header", "delimiter", "sheet")
COLUMN_OPTIONS = ("time", "members", "event", "separator")


@dataclass(frozen=True, kw_only=True)
class Options:
    """None leaves a choice to the reader. docs/own-data.md explains each option."""

    bin: str | float | None = None
    window: int = 1
    first_bin: int | None = None
    recipe: str | None = None
    repeats: str | None = None
    drop_unmatched: bool = False
    format: str | None = None
    header: int | None = None
    delimiter: str | None = None
    sheet: str | None = None
    time: ColumnKey | None = None
    members: ColumnKey | Sequence[ColumnKey] | None = None
    event: ColumnKey | Sequence[ColumnKey] | None = None
    split_events: bool = False
    weight: ColumnKey | None = None
    decimal: str | None = None
    sides: bool = False
    separator: str | Sequence[str] | None = None
    time_unit: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    bad_rows: str | None = None
    exclude: Sequence[Any] | None = None
    """Not a key of dataset entries, whose streams are for comparing methods."""

    def __post_init__(self) -> None:
        if not isinstance(self.window, Real) or not 1 <= self.window <= MAX_WINDOW or self.window % 1:
            raise InputError(
                f"the window must be a number of bins from 1 to {MAX_WINDOW:,}, not {self.window}"
            )
        if self.bin is None and (self.window != 1 or self.first_bin is not None):
            raise InputError(
                f"{flag('window')} and {flag('first_bin')} count bins: "
                f"give {flag('bin')} too, such as {flag('bin', 'month')}"
            )
        for key, choices in _CHOICES.items():
            if getattr(self, key) not in (None, *choices):
                raise InputError(f"{flag(key)} must be one of {', '.join(map(repr, choices))}")
        for key in ("separator", "delimiter"):
            if "" in listed(getattr(self, key)):
                raise InputError(f"{flag(key)} cannot be empty")
        if self.delimiter and set(self.delimiter) & set('"\n\r'):
            raise InputError("--delimiter cannot hold a quote or a line break")
        if self.header is not None and self.header < 0:
            raise InputError("--header must be a line number from 1, or 0 if there is no header")

    @classmethod
    def from_entry(cls, entry: Mapping[str, Any]) -> "Options":
        return cls(**{key: entry[key] for key in OPTION_KEYS if key in entry})

    def given(self, *keys: str) -> list[str]:
        """Those of the keys that are not at their defaults."""
        return [key for key in keys if getattr(self, key) != getattr(Options, key)]

    @property
    def needs_times(self) -> bool:
        return self.bin is not None or self.time is not None or self.recipe in ("sliding", "signed")


OPTION_KEYS = tuple(field.name for field in fields(Options))


def listed(value: Any) -> list[Any]:
    """An option that may be repeated, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def unescaped(mark: str) -> str:
    """Shells make it hard to type a tab or a line break."""
    return {r"\t": "\t", r"\n": "\n"}.get(mark, mark)


def refuse_options(options: Options, source: str, kind: str, *keys: str) -> None:
    """Raise if one of these options is given for this kind of input."""
    for key in options.given(*keys):
        raise InputError(f"{source}: {flag(key)} does not apply to {kind}")


def ignore_options(options: Options, source: str, kind: str, *keys: str) -> None:
    """Warn of each of these options that is given for this kind of input."""
    for key in options.given(*keys):
        log.warning("%s: %s has no effect on %s", source, flag(key), kind)
