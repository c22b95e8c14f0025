"""Which columns of a table hold the time, the members and the event, by option or by their usual names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from cap.errors import InputError
from cap.io.base.messages import flag, listing, quoted
from cap.io.base.options import NOTHING, ColumnKey, Options, listed


def _with(suffixes: str, names: str) -> list[str]:
    return [name + suffix for name in names.split() for suffix in ("", *suffixes.split())]


ROLES = ("members", "time", "event", "weight")
# Earlier names win. All are in the form that plain_name gives.
TIME_NAMES = _with("", "timestamp datetime date time createdat creationdate created published when ts t year")
WEIGHT_NAMES = _with("", "weight w value rating count sign")
_MEMBER_NAMES = _with("id name", "member vertex node tag author participant person item product user")
_LIST_NAMES = _with("", "members vertices nodes tags authors participants people items products users")
_EVENT_NAMES = [
    *_with("id name", "event edge hyperedge group post question paper order basket meeting"),
    "id",
    *_with("id no number", "receipt invoice transaction order"),
]
_PAIR_NAMES = ("source target", "src dst", "from to", "u v", "node1 node2", "fromnodeid tonodeid")
_ZEEK_HOSTS = "idorigh idresph"
_LAST_PAIR_NAMES = ("sourceid targetid", "sender receiver", "sender recipient", "i j")
_USUAL_NAMES = {
    *(*TIME_NAMES, *WEIGHT_NAMES, *_MEMBER_NAMES, *_LIST_NAMES, *_EVENT_NAMES),
    *" ".join(_PAIR_NAMES + _LAST_PAIR_NAMES).split(),
}
# Without these words, the names of columns that hold one kind of thing are equal or empty.
_DIRECTIONS = re.compile(
    r"\d+|\b(?:\w|ids?|name|from|to|cc|bcc|src|dst|source|target|dest|destination|origin|start|end|first|second"
    r"|left|right|head|tail|sender|receiver|recipients?|orig|resp|parent|child|home|away|winner|loser|citing|cited"
    r"|caller|callee|follower|followee|payer|payee|fromnodeid|tonodeid|sourceid|targetid)\b"
)


@dataclass(frozen=True, kw_only=True)
class Roles:
    """The positions of the columns that hold the members, the time and so on.

    With event columns, the rows that agree in all of them make one event.
    """

    members: list[int]
    time: int | None = None
    clock: int | None = None
    """A column beside the dates that may hold the time of day."""
    event: list[int] = field(default_factory=list)
    event_in_doubt: bool = False
    """Whether the names leave it open that each row is a whole event, so that the cells must decide."""
    singular: bool = False
    """Whether the members column is named as holding one member, so that a space is part of a name."""
    complete: bool = False
    """Whether a blank member is a fault, as in an edge list."""
    sides: list[str] | None = None
    """If the members columns hold different vertices, the word to put before each one's names."""
    signs: int | None = None
    weight: int | None = None

    @property
    def used(self) -> list[int]:
        optional = (self.time, self.clock, self.signs, self.weight)
        return sorted({*self.members, *self.event, *(column for column in optional if column is not None)})


def plain_name(name: object) -> str:
    """A column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def is_usual_name(name: str) -> bool:
    return plain_name(name) in _USUAL_NAMES


def names_asked_for(options: Options) -> list[str]:
    """The columns that the options give by name and not by number."""
    asked = [name for role in ROLES for name in listed(getattr(options, role))]
    return [plain_name(name) for name in asked if _number(name) is None and name != NOTHING]


def usual_members(names: Sequence[str]) -> list[int]:
    """Find the members columns by their usual names, in plain form; none if there are no such names."""
    for wanted in (_ZEEK_HOSTS, *_LIST_NAMES, *_PAIR_NAMES, *_MEMBER_NAMES, *_LAST_PAIR_NAMES):
        if set(wanted.split()) <= set(names):
            return [names.index(name) for name in wanted.split()]
    return []


def one_kind(names: Sequence[object]) -> bool:
    """Whether columns of these names, such as source and target, are sure to hold the same kind of thing."""
    words = (re.sub(r"(?<=[a-z])(?=[A-Z\d])|[\W_]+", " ", str(name)).casefold() for name in names)
    return len({plain_name(_DIRECTIONS.sub("", name)) for name in words} - {""}) <= 1


def given_columns(header: Sequence[object], place: str, options: Options) -> dict[str, list[int]]:
    """The columns of each role that an option sets. "none" sets a role to no column."""
    given = {
        role: [found for name in listed(value) for found in _find(header, role, name, place)]
        for role in ROLES
        if (value := getattr(options, role)) is not None
    }
    members = given.get("members", [])
    others = [*given.get("time", []), *given.get("event", []), *given.get("weight", [])]
    if len(set(members)) < len(members) or set(members) & set(others):
        raise InputError(f"{place}: a column of {flag('members')} is given twice, or has another role too")
    if set(given.get("weight", [])) & set(given.get("time", [])):
        raise InputError(f"{place}: {flag('weight')} and {flag('time')} name the same column")
    return given


def named_roles(header: Sequence[object], place: str, options: Options) -> Roles:
    """The roles that the options give, and the others by the columns' names. `place` is for errors."""
    given = given_columns(header, place, options)
    taken = {column for columns in given.values() for column in columns}
    names = [plain_name(name) for name in header]
    free = ["" if column in taken else name for column, name in enumerate(names)]
    members = given.get("members") or usual_members(free)
    if not members:
        raise InputError(
            f"{place}: name the members column with {flag('members')}; the columns are {_listing(header)}"
        )
    if (
        "members" not in given
        and len(members) == 1
        and len(rivals := [name for name in free if name in _LIST_NAMES]) > 1
    ):
        raise InputError(
            f"{place}: {' and '.join(rivals)} could each be the members; choose with {flag('members')}"
        )
    times = given.get("time", _first(names, TIME_NAMES, besides=members + given.get("weight", [])))
    guessed = "event" not in given and len(members) == 1 and options.separator in (None, NOTHING, [NOTHING])
    event = _first(names, _EVENT_NAMES, besides=times + members) if guessed else given.get("event", [])
    for role, columns in (("time", times), ("members", members), ("event", event)):
        if role not in given and columns and names.count(names[columns[0]]) > 1:
            twice = quoted(header[columns[0]])
            raise InputError(
                f"{place}: two columns are called {twice}; give {flag(role)} with a column's number"
            )
    has_date_column = "time" not in given and times == _first(names, ["date"])
    singular = names[members[0]] in _MEMBER_NAMES or options.separator is not None
    sides = [str(header[column]) or f"column{column + 1}" for column in members]
    return Roles(
        members=members,
        time=first_or_none(times),
        clock=first_or_none(_first(names, ["time"], besides=members)) if has_date_column else None,
        event=event,
        event_in_doubt=guessed and not singular,
        singular=singular,
        sides=sides if options.sides else None,
        signs=first_or_none(_first(names, WEIGHT_NAMES)) if options.recipe == "signed" else None,
        weight=first_or_none(given.get("weight", [])),
    )


def first_or_none(columns: Sequence[int]) -> int | None:
    return columns[0] if columns else None


def _find(header: Sequence[object], role: str, name: ColumnKey, place: str) -> list[int]:
    """Find the column that an option names. A column's own name comes before its number."""
    found = [column for column, written in enumerate(header) if written == name]
    if not found and (number := _number(name)) is not None and 1 <= number <= len(header):
        return [number - 1]
    if not found and (plain := plain_name(name)):
        found = [column for column, written in enumerate(header) if plain_name(written) == plain]
    if not found and name == NOTHING and role not in ("members", "weight"):
        return []
    if len(found) != 1:
        problem = "is not among" if not found else "is twice among"
        raise InputError(
            f"{place}: {flag(role, str(name), quote=True)} {problem} the columns {_listing(header)}"
        )
    return found


def _number(name: ColumnKey) -> int | None:
    return int(name) if re.fullmatch("[0-9]{1,9}", str(name)) else None


def _listing(header: Sequence[object]) -> str:
    named = [quoted(name) for name in header if str(name)]
    if not named:
        return f"1 to {len(header)}, which have no header"
    return listing(named, 12)


def _first(names: list[str], wanted: Sequence[str], besides: Sequence[int] = ()) -> list[int]:
    found = (names.index(name) for name in wanted if name in names)
    return [column for column in found if column not in besides][:1]
