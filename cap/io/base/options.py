"""How to read an input: the one declaration of each reading option.

The command's flags, the keys of a dataset entry and the keywords of `densest_per_window` are all made from
the fields of `Options`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, get_type_hints

from cap.errors import InputError
from cap.io.base.messages import flag, log

DECIMAL_MARKS = (".", ",")
DATE_ORDERS = ("dmy", "mdy", "ymd")
NANOSECONDS = {"d": 86_400 * 10**9, "s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
SPREADSHEET_DAYS = "spreadsheet"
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

TEXT_OPTIONS = ("header", "delimiter", "sheet")
COLUMN_OPTIONS = ("time", "members", "event", "separator")


_TEXT = {"type": "string"}
_FILLED_TEXT = {"type": "string", "minLength": 1}
_SWITCH = {"type": "boolean"}
_COLUMN = {"type": ["string", "integer"]}
_COLUMNS = {"type": ["string", "integer", "array"], "items": _COLUMN, "minItems": 1}
_REPEATS_HELP = (
    "a repeated event renews its edge (default), or adds to its weight (count; default with --weight)"
)
_BAD_ROWS_HELP = "stop at a row that cannot be read, or skip it"


@dataclass(frozen=True, kw_only=True)
class OptionSpec:
    """What one option accepts, and how it is offered to users."""

    help: str
    metavar: str | None = None
    choices: tuple[str, ...] | None = None
    schema: Mapping[str, Any] | None = None
    """The JSON schema of its values, unless it has choices. Its type also says how the flag is parsed."""
    live_help: str | None = None
    """For `cap watch`, where that differs; so too `live_choices`."""
    live_choices: tuple[str, ...] | None = None
    is_frame_keyword: bool = False
    """Whether a DataFrame's reader takes it, beside `bin` and `window`."""

    def json_schema(self) -> dict[str, Any]:
        """The rule for its key in a dataset entry."""
        return dict(self.schema or {"enum": list(self.choices or ())})


@dataclass(frozen=True, kw_only=True)
class Options:
    """The user's choices of how to read an input. None leaves a choice to the reader.

    docs/own-data.md explains each option.
    """

    bin: Annotated[
        str | float | None,
        OptionSpec(
            help="a number, a duration (90d) or month, quarter, year; default: one bin",
            metavar="WIDTH",
            schema={"type": ["string", "number"]},
        ),
    ] = None
    window: Annotated[
        int,
        OptionSpec(
            help="how many bins an edge lives for (default: 1)",
            metavar="BINS",
            schema={"type": "integer", "minimum": 1},
        ),
    ] = 1
    first_bin: Annotated[
        int | None,
        OptionSpec(help="drop the events of earlier bins", metavar="NUMBER", schema={"type": "integer"}),
    ] = None
    recipe: Annotated[
        str | None,
        OptionSpec(
            help="how events become updates (default: calendar)",
            choices=("calendar", "toggles", "sliding", "signed"),
            live_help="signed: an event with -1 deletes its edge",
            live_choices=("calendar", "signed"),
        ),
    ] = None
    drop_unmatched: Annotated[
        bool, OptionSpec(help="signed recipe: drop pairs deleted while absent", schema=_SWITCH)
    ] = False
    repeats: Annotated[
        str | None,
        OptionSpec(
            help=f"{_REPEATS_HELP}, or is skipped (default for datasets)",
            choices=("renew", "count", "skip"),
            live_help=_REPEATS_HELP,
            live_choices=("renew", "count"),
            is_frame_keyword=True,
        ),
    ] = None
    format: Annotated[
        str | None,
        OptionSpec(
            help=f"one of {', '.join(INPUT_FORMATS)}",
            metavar="NAME",
            choices=INPUT_FORMATS,
            live_help=f"one of {', '.join(LIVE_FORMATS)}",
            live_choices=LIVE_FORMATS,
        ),
    ] = None
    header: Annotated[
        int | None,
        OptionSpec(
            help="the line of the header, or 0 if there is none",
            metavar="LINE",
            schema={"type": "integer", "minimum": 0},
        ),
    ] = None
    delimiter: Annotated[
        str | None, OptionSpec(help="what separates the columns", metavar="TEXT", schema=_FILLED_TEXT)
    ] = None
    sheet: Annotated[str | None, OptionSpec(help="the sheet of a workbook", metavar="NAME", schema=_TEXT)] = (
        None
    )
    time: Annotated[
        ColumnKey | None,
        OptionSpec(help="the column of times", metavar="COLUMN", schema=_COLUMN, is_frame_keyword=True),
    ] = None
    members: Annotated[
        ColumnKey | Sequence[ColumnKey] | None,
        OptionSpec(
            help="the column of members; repeatable", metavar="COLUMN", schema=_COLUMNS, is_frame_keyword=True
        ),
    ] = None
    event: Annotated[
        ColumnKey | Sequence[ColumnKey] | None,
        OptionSpec(
            help="rows that agree here are one event; repeatable",
            metavar="COLUMN",
            schema=_COLUMNS,
            is_frame_keyword=True,
        ),
    ] = None
    split_events: Annotated[
        bool,
        OptionSpec(
            help="an id's rows in different bins are different events", schema=_SWITCH, is_frame_keyword=True
        ),
    ] = False
    exclude: Annotated[
        Sequence[Any] | None,
        OptionSpec(
            help="take this vertex out of every event; repeatable; @FILE has one a line, and @@bob is @bob",
            metavar="VERTEX",
            schema={"type": "array", "items": {"type": ["string", "integer"]}},
            is_frame_keyword=True,
        ),
    ] = None
    weight: Annotated[
        ColumnKey | None,
        OptionSpec(
            help="the column of weights; without it none are used",
            metavar="COLUMN",
            schema=_COLUMN,
            is_frame_keyword=True,
        ),
    ] = None
    decimal: Annotated[
        str | None,
        OptionSpec(
            help="the decimal mark of the weights",
            metavar=".|,",
            choices=DECIMAL_MARKS,
            is_frame_keyword=True,
        ),
    ] = None
    sides: Annotated[
        bool,
        OptionSpec(
            help="members of different columns are different vertices", schema=_SWITCH, is_frame_keyword=True
        ),
    ] = False
    separator: Annotated[
        str | Sequence[str] | None,
        OptionSpec(
            help="what separates members in a cell; repeatable",
            metavar="TEXT",
            schema={"type": ["string", "array"], "minLength": 1, "items": _FILLED_TEXT, "minItems": 1},
            is_frame_keyword=True,
        ),
    ] = None
    bad_rows: Annotated[
        str | None,
        OptionSpec(
            help=f"{_BAD_ROWS_HELP} (default: stop)",
            choices=("stop", "skip"),
            live_help=f"{_BAD_ROWS_HELP} (default: skip)",
            is_frame_keyword=True,
        ),
    ] = None
    time_unit: Annotated[
        str | None,
        OptionSpec(
            help="numeric times count this unit from 1970, or a spreadsheet's days",
            choices=(*NANOSECONDS, SPREADSHEET_DAYS),
            is_frame_keyword=True,
        ),
    ] = None
    date_order: Annotated[
        str | None,
        OptionSpec(help="how to read a date such as 03/04/2020", choices=DATE_ORDERS, is_frame_keyword=True),
    ] = None
    encoding: Annotated[
        str | None,
        OptionSpec(help="for text that is not Unicode, such as cp1252", metavar="NAME", schema=_TEXT),
    ] = None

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
        for key, spec in OPTION_SPECS.items():
            if spec.choices and getattr(self, key) not in (None, *spec.choices):
                raise InputError(f"{flag(key)} must be one of {', '.join(map(repr, spec.choices))}")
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


OPTION_SPECS: dict[str, OptionSpec] = {
    key: hint.__metadata__[0] for key, hint in get_type_hints(Options, include_extras=True).items()
}
OPTION_KEYS = tuple(OPTION_SPECS)


def listed(value: Any) -> list[Any]:
    """An option that may be repeated, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def unescaped(mark: str) -> str:
    """Turn an escaped tab or line break into the character, which shells make hard to type."""
    return {r"\t": "\t", r"\n": "\n"}.get(mark, mark)


def refuse_options(options: Options, source: str, kind: str, *keys: str) -> None:
    """Raise if one of these options is given for this kind of input."""
    for key in options.given(*keys):
        raise InputError(f"{source}: {flag(key)} does not apply to {kind}")


def ignore_options(options: Options, source: str, kind: str, *keys: str) -> None:
    """Warn of each of these options that is given for this kind of input."""
    for key in options.given(*keys):
        log.warning("%s: %s has no effect on %s", source, flag(key), kind)
