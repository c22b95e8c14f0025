"""Which columns of a table hold the time, the members and the event, by option or by their usual names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from cap.errors import InputError
from cap_datasets.options import Options
from cap_datasets.readers.text import quoted

# Earlier names win. All are in the form that plain_name gives.
TIME_NAMES = (
    *("timestamp", "datetime", "date", "time", "createdat", "creationdate", "created", "published"),
    *("when", "ts", "t", "year"),
)
_MEMBER_NAMES = (
    "member",
    "vertex",
    "node",
    "tag",
    "author",
    "participant",
    "person",
    "item",
    "product",
    "user",
)
_LIST_NAMES = (
    "members",
    "vertices",
    "nodes",
    "tags",
    "authors",
    "participants",
    "people",
    "items",
    "products",
    "users",
)
_EVENT_NAMES = (
    "event",
    "edge",
    "hyperedge",
    "group",
    "post",
    "question",
    "paper",
    "order",
    "basket",
    "meeting",
)
_PAIR_NAMES = (
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("u", "v"),
    ("node1", "node2"),
    ("fromnodeid", "tonodeid"),
)


@dataclass(frozen=True)
class Columns:
    """Positions in the header. With an event column, the rows that share its value make one event."""

    time: int | None
    members: list[int]
    event: int | None
    event_in_doubt: bool
    """Whether the names leave it open that each row is a whole event, so that the cells must decide."""
    singular: bool
    """Whether the members column is named as holding one member, so that a space is part of a name."""
    clock: int | None
    """A column called time beside one called date, which may hold the time of day."""


def plain_name(name: object) -> str:
    return re.sub(r"[\W_]+", "", str(name).casefold())


def members_columns(header: Sequence[object], options: Options) -> list[int]:
    """Where a row names the members; nowhere if it is not the header."""
    names = [plain_name(name) for name in header]
    if options.members is None:
        return _usual_members(names)
    return [names.index(name) for name in map(plain_name, _given_members(options)) if name in names]


def time_column(header: Sequence[object], options: Options) -> int | None:
    wanted = TIME_NAMES if options.time is None else [plain_name(options.time)]
    return _first([plain_name(name) for name in header], wanted)


def choose_columns(header: Sequence[object], place: str, options: Options) -> Columns:
    names = [plain_name(name) for name in header]
    listing = ", ".join(quoted(name) for name in header[:12] if str(name))

    def given(option: str, name: object) -> int:
        exact = [column for column, written in enumerate(header) if written == name]
        found = exact or [column for column, plain in enumerate(names) if plain == plain_name(name)]
        if len(found) != 1:
            problem = "is not among" if not found else "is twice among"
            raise InputError(f"{place}: --{option} {quoted(name)} {problem} the columns {listing}")
        return found[0]

    members = [given("members", name) for name in _given_members(options)] or _usual_members(names)
    if not members:
        raise InputError(f"{place}: name the members column with --members; the columns are {listing}")
    if options.members is None and len(rivals := [n for n in names if n in _LIST_NAMES]) > 1:
        raise InputError(f"{place}: {' and '.join(rivals)} could each be the members; choose with --members")
    time = _first(names, TIME_NAMES) if options.time is None else given("time", options.time)
    event = None if options.event is None else given("event", options.event)
    singular = names[members[0]] in _with_ids(_MEMBER_NAMES)
    guessed = event is None and len(members) == 1 and options.separator is None
    if guessed:
        event = _first(names, [*_with_ids(_EVENT_NAMES), "id"], besides=[time, *members])
    for option, column in (("time", time), ("members", members[0]), ("event", event)):
        if column is not None and getattr(options, option) is None and names.count(names[column]) > 1:
            raise InputError(f"{place}: two columns are called {quoted(header[column])}; rename one")
    clock = _first(names, ["time"]) if options.time is None and time == _first(names, ["date"]) else None
    return Columns(time, members, event, guessed and not singular, singular, clock)


def _given_members(options: Options) -> Sequence[str]:
    if options.members is None:
        return []
    return options.members if isinstance(options.members, list | tuple) else [str(options.members)]


def _usual_members(names: list[str]) -> list[int]:
    if (column := _first(names, _LIST_NAMES)) is not None:
        return [column]
    for pair in _PAIR_NAMES:
        if set(pair) <= set(names):
            return [names.index(name) for name in pair]
    column = _first(names, _with_ids(_MEMBER_NAMES))
    return [] if column is None else [column]


def _with_ids(names: Sequence[str]) -> list[str]:
    return [name + suffix for name in names for suffix in ("", "id", "name")]


def _first(names: list[str], wanted: Sequence[str], besides: Sequence[int | None] = ()) -> int | None:
    found = (names.index(name) for name in wanted if name in names)
    return next((column for column in found if column not in besides), None)
