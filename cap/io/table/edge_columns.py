"""Which columns of a table without a header are the members and the time, by their order and content."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array
from cap.io.base.arrow import Cells, as_numpy, is_blank, matches, picked
from cap.io.base.messages import log, quoted
from cap.io.base.options import Options
from cap.io.table.columns import Roles, given_columns, only
from cap.io.table.layout import DATE
from cap.io.table.row_values import CLOCK
from cap.io.table.table import Table
from cap.io.values.times import GROUPED_NUMBER, NUMBER, tidied

_KINDS = {
    "number": f"{NUMBER}|{GROUPED_NUMBER}",
    "clock": CLOCK,
    "date": rf"{DATE}|^\d{{8}}T|^\d\d?/\d{{4}}$",
    "attributes": r"^\{",
}
_SAMPLE_ROWS = 20_000
_MOST_GUESSED = 12
AS_SETS = "give --format sets if each line is one edge, but not if it lists a vertex's neighbours"
_ADVICE = f"name the columns with --members and --time, or {AS_SETS}"


class Sample:
    """Rows from all over a table, and the kind of most cells in each of its first columns."""

    def __init__(self, table: Table) -> None:
        self.table, self.source = table, table.origin.source
        sampled = table.take(np.arange(0, table.rows, table.rows // _SAMPLE_ROWS + 1))
        self.columns = [sampled.column(place) for place in range(min(len(table.names), _MOST_GUESSED))]
        self.kinds = [_kind(cells) for cells in self.columns]
        if "attributes" in self.kinds:  # networkx's {'weight': 2, ...}, which spaces cut into pieces
            self.kinds = self.kinds[: self.kinds.index("attributes") + 1]

    def overlap(self, some: list[int], other: int) -> float:
        """The share of all their values that the columns have in common."""
        first = {value for column in some for value in self.columns[column].to_pylist()}
        second = set(self.columns[other].to_pylist())
        return len(first & second) / len(first | second)

    def numbers(self, column: int) -> Array:
        cells = self.columns[column]
        return as_numpy(picked(cells, matches(cells, r"^-?\d{1,20}(?:\.\d+)?$")).cast(pa.float64()))

    def is_clock_reading(self, column: int) -> bool:
        """Whether the numbers could count seconds or milliseconds from 1970 to our years."""
        numbers = self.numbers(column)
        return len(numbers) > 0 and any(
            5e8 * k < numbers.min() <= numbers.max() < 2.2e9 * k for k in (1, 1000)
        )

    def refusal(self, cause: str) -> InputError:
        line = " ".join(cells[0].as_py() for cells in self.columns)
        return self.table.origin.error(0, f"{quoted(line)} {cause}")


def _kind(cells: Cells) -> str:
    filled = tidied(picked(cells, ~is_blank(cells)))
    return next(
        (kind for kind, form in _KINDS.items() if 2 * matches(filled, form).sum() > len(filled)), "text"
    )


def unnamed_roles(sample: Sample, spaced: bool, options: Options) -> tuple[Roles, int | None]:
    """The roles, and the column that would be a weight."""
    kinds, width = sample.kinds, len(sample.table.names)
    given = given_columns(sample.table.names, sample.source, options)
    taken = {column for columns in given.values() for column in columns}
    if options.format == "tensor" and "members" not in given:
        given["members"] = [column for column in range(width - 1) if column not in taken]
    dates = [column for column, kind in enumerate(kinds) if kind == "date" and column not in taken]
    times = given.get("time", dates[:1])
    clock = next((time + 1 for time in times if kinds[time : time + 2] == ["date", "clock"]), None)
    free = [column for column in range(len(kinds)) if column not in (*taken, *times, clock)]
    members = given.get("members") or free[: 1 if given.get("event") else 2]
    rest = [column for column in free if column not in members]
    numeric = [column for column in rest if kinds[column] == "number"]
    if "members" not in given:
        has_other_role = bool(times or given.keys() - {"weight"})
        _check_members(sample, members, rest, spaced, has_other_role, options)
    elif not members:
        raise sample.refusal(f"leaves no column for the members; {_ADVICE}")
    if not times and "time" not in given and options.format != "tensor":
        times = _time_among(sample, numeric, options)
    roles = Roles(
        members=members,
        time=only(times),
        clock=clock if clock not in members else None,
        event=given.get("event", []),
        weight=only(given.get("weight", [])),
        complete=len(members) == 2,
    )
    return roles, only([column for column in numeric if column not in times])


def _time_among(sample: Sample, numeric: list[int], options: Options) -> list[int]:
    """SNAP's third column is a time; KONECT's is a weight, and its fourth a time."""
    if len(numeric) == 1:
        is_weight = options.weight is None and (options.format == "konect" or options.recipe == "signed")
        return [] if is_weight else numeric
    readings = [column for column in numeric if sample.is_clock_reading(column)]
    if len(readings) == 1 and options.format is None:
        return readings
    return numeric[1:] if len(numeric) == 2 else []


def _check_members(
    sample: Sample, members: list[int], rest: list[int], spaced: bool, has_other_role: bool, options: Options
) -> None:
    """Refuse to take the first columns for the members where the content speaks against it."""
    kinds = sample.kinds
    unknown = f"is neither an edge ('u v [weight] [time]') nor a header with a known column; {_ADVICE}"
    if len(members) < (1 if has_other_role else 2):
        raise sample.refusal(f"{unknown}; a title must start with #")
    if options.format is not None or len(members) < 2:
        return
    numeric = [column for column in rest if kinds[column] == "number"]
    words = [column for column in rest if kinds[column] == "text"]
    first_row = [sample.columns[column][0].as_py() for column in members]
    # Words with a comma between them are more likely a header than an edge.
    like_header = not spaced and not all(cell.isdigit() for cell in first_row) and options.header is None
    only_words = not numeric and not has_other_role and options.weight is None and "attributes" not in kinds
    if only_words and (like_header or (words and any(kinds[column] == "text" for column in members))):
        raise sample.refusal(unknown)
    if rest and not has_other_role and _time_comes_first(sample):
        raise sample.refusal(
            "may start with a time, as the second and third columns hold the same ids; "
            "give --time 1 --members 2 --members 3, or else --format edges"
        )
    if len(numeric) > 2 or any(sample.overlap(members, column) > 0.1 for column in words):
        raise sample.refusal(unknown)
    if numeric and _holds_further_members(sample, members, numeric[0]):
        note = "%s: column %d holds the same ids as the members; %s"
        log.warning(note, sample.source, numeric[0] + 1, AS_SETS)


def _time_comes_first(sample: Sample) -> bool:
    times = sample.numbers(0)
    if sample.kinds[0] != "number" or sample.kinds[1] != sample.kinds[2] or not len(times):
        return False
    if sample.overlap([0], 1) > 0.25:
        return False
    ids = [sample.numbers(column) for column in (1, 2)]
    largest = max(float(np.abs(numbers).max(initial=0)) for numbers in ids)
    if (times % 1).any() or (sample.is_clock_reading(0) and largest < 1e7):
        return True
    ascending = [bool((np.diff(numbers) >= 0).all()) for numbers in (times, ids[1])]
    like_time = times.max() > 3 * largest or (ascending == [True, False] and times[-1] > times[0])
    return bool(like_time and sample.overlap([1], 2) > max(0.2, 3 * sample.overlap([0], 1)))


def _holds_further_members(sample: Sample, members: list[int], column: int) -> bool:
    cells = sample.columns[column]
    repeats = any(pc.any(pc.equal(cells, sample.columns[other])).as_py() for other in members)
    return not repeats and sample.overlap(members, column) >= 0.25
