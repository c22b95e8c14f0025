"""Text tables without a header, such as edge lists, whose columns are told by their order and content."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array
from cap.io.base.arrow import ArrowArray, as_numpy, is_blank, matches, picked, whole_numbers
from cap.io.base.events import BadRows
from cap.io.base.messages import log, quoted
from cap.io.base.options import Options
from cap.io.table.body import Body, DelimitedText
from cap.io.table.columns import Roles, first_or_none, given_columns
from cap.io.table.headed_tables import HeadedTable
from cap.io.table.layout import DATE
from cap.io.table.row_values import CLOCK
from cap.io.table.signs import SignColumns
from cap.io.table.table import LineReader, Records, Table
from cap.io.text.delimited import SPACES
from cap.io.values.times import GROUPED_NUMBER, NUMBER, tidied

_FORMAT_TITLES = {"konect": "a KONECT file", "tensor": "a tensor"}

_CELL_KINDS = {
    "number": f"{NUMBER}|{GROUPED_NUMBER}",
    "clock": CLOCK,
    "date": rf"{DATE}|^\d{{8}}T|^\d\d?/\d{{4}}$",
    "attributes": r"^\{",
}
_SAMPLE_ROWS = 20_000
_MOST_GUESSED = 12
_FEWEST_TO_JUDGE = 6
_FRACTION = r"^[+-]?(?:0?[.,]\d*[1-9]\d*|\d(?:[.,]\d+)?[eE]-\d+)$"
_ZERO_OR_ONE = r"^[+-]?[01](?:[.,]0*)?$"
_AS_SETS = "give --format sets if each line is one edge, but not if it lists a vertex's neighbours"
_NAME_COLUMNS = "name the columns with --members and --time"


class EdgeList:
    """The LineReader of delimited text without a header."""

    def __init__(self, text: DelimitedText, has_weights: bool = False) -> None:
        """Prepare to read; the first rows will settle the columns.

        `has_weights` says that a third column of +1 and -1 is known not to mark deletions.
        """
        self._text = text
        self._options = text.options
        self._roles: Roles | None = None
        self._names: Sequence[object] = ()
        self._shape = ""
        self._ragged = False
        self._least_size = 0
        self._most_size = math.inf
        self._has_weights = has_weights
        self._signs = SignColumns()

    def read(self, text: bytes, first_line: int, new_bad_rows: type[BadRows]) -> Records | None:
        body = self._text.body(text, first_line)
        if not body.blocks:
            return None
        if self._roles is None:
            body, self._roles = self._settle(body)
        table = body.table(self._text.source, self._names, self._shape, self._text.unit)
        if self._options.format in _FORMAT_TITLES:
            table = replace(table, usual_decimal=".")
        self._signs.check(table)
        sizes = body.gathered("sizes")
        bad = new_bad_rows(table.origin, table.rows, self._options)
        if self._options.header is None and self._options.format in (None, "edges"):
            line = body.blocks[0].lines[0]
            bad.first_row_advice = f"if this {self._text.unit} is a header, give --header {line}"
        if (misfits := (sizes < self._least_size) | (sizes > self._most_size)).any():
            self._reject_misfits(body, misfits, self._roles, bad)
        return Records(table, self._roles, bad, self._options)

    def _settle(self, body: Body) -> tuple[Body, Roles]:
        """The rows that are edges, and the roles of their columns."""
        text = self._text
        options = self._options
        self._shape = f"{_FORMAT_TITLES.get(options.format or '', 'a table with no header')}, {text.shape}"
        self._ragged = options.format == "konect" or options.members is not None
        if self._starts_with_counts(body):
            body = body.without_first_row()
            self._shape += ", below a line of counts"
        else:
            self._refuse_numbered_header(body)
        table = text.unnamed_table(body, widest=self._ragged)
        self._names = table.names
        width = len(table.names)
        if options.format in _FORMAT_TITLES and str(options.weight).lower() in ("weight", "value"):
            options = self._options = replace(options, weight=3 if options.format == "konect" else width)

        if options.recipe is None:
            self._signs.suspect_marks(table)
            self._signs.check(table)  # before a column of signs can mislead the guesses below
        sample = ColumnSample(table)
        roles, third = unnamed_roles(sample, text.layout.delimiter in (SPACES, "\t"), options)
        if options.members is None:
            self._signs.refuse_as_members(table, roles.members)
        if options.sides:
            roles = _with_sides(roles)
        if options.recipe == "signed":
            roles = replace(roles, signs=third)
        elif options.recipe is None and not self._has_weights:
            guessed = [third, roles.time if options.time is None else None]
            guessed += roles.members[:1] if options.members is None else []
            self._signs.suspect_ones(table, [column for column in guessed if column is not None], third)
        if roles.time is not None and options.time is None and options.weight is None:
            _warn_of_fractions(sample, roles.time)

        self._ragged |= "attributes" in sample.kinds
        if self._ragged:
            self._least_size = max(roles.members) + 1
        elif width > 2 and sample.kinds[-1] == "text" and width - 1 not in roles.used:
            self._least_size = width - 1  # a blank or a space in a last label makes a row shorter or longer
        else:
            self._least_size = self._most_size = width
        return body, roles

    def _refuse_numbered_header(self, body: Body) -> None:
        """Refuse the ",0,1" that pandas writes above an index and columns without names."""
        if self._options.header is not None or self._options.format not in (None, "edges"):
            return
        corner, *names = cells = body.first_row()
        is_blank_above = not corner
        if self._text.layout.delimiter == SPACES:  # which leave no blank cell, but a shorter row
            sizes = body.gathered("sizes")[1:]
            if is_blank_above := len(sizes) > 1 and bool((sizes == len(cells) + 1).all()):
                names = cells
        if is_blank_above:
            is_header = _count_from_zero(names) or (self._options.members is None and self._has_index(body))
        else:  # the index may have a name, such as "Unnamed: 0"
            is_header = corner[:1].isalpha() and _count_from_zero(names) and self._has_index(body)
        if is_header and len(names) > 1:
            line = body.blocks[0].lines[0]
            place = f"{self._text.source}, {self._text.unit} {line}"
            raise InputError(
                f"{place}: this looks like a header above a column of row numbers; give --header {line} "
                f"and the members by its names, as in --members {names[0]} --members {names[1]}, "
                "or else --header 0"
            )

    def _has_index(self, body: Body) -> bool:
        """Whether the first column counts the rows below the first, from 0 or from 1."""
        cells = self._text.unnamed_table(body).column(0)[1:]
        numbers = whole_numbers(cells) if len(cells) > 2 else None
        return numbers is not None and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())

    def _starts_with_counts(self, body: Body) -> bool:
        options = self._options
        if options.header is not None or options.format == "konect" or len(body.gathered("sizes")) < 2:
            return False
        counts = body.first_row()
        if self._text.is_live or not are_counts(counts):
            return False
        rest = self._text.unnamed_table(body.without_first_row(), widest=self._ragged)
        return _counts_describe(counts, rest, options)

    def _reject_misfits(self, body: Body, misfits: Array, roles: Roles, bad: BadRows) -> None:
        """Reject the rows of another length, with the options that would read them."""
        sizes = body.gathered("sizes")
        expected = f"{len(self._names)} columns as in other rows"
        ways = []
        if self._ragged:
            expected = f"{self._least_size} columns or more"
        elif sizes.min() > max(roles.members):
            named = [f"--members {column + 1}" for column in roles.members]
            if roles.time is not None and sizes.min() > roles.time:
                named.append(f"--time {roles.time + 1}")
            ways.append(f"give {' '.join(named)} if no other column holds members")
        may_be_sets = not (self._ragged or self._text.is_live)
        if may_be_sets and ColumnSample(self._text.unnamed_table(body, widest=True)).could_be_sets():
            ways.append(_AS_SETS)
        advice = f"; {', or '.join(ways)}" if ways else ""
        # A row that has every column in use is an edge, and leaving it out would change the answer.
        are_damaged = misfits.mean() < 0.05 and sizes[misfits].max() <= max(roles.used)
        bad.reject(
            misfits,
            lambda row: f"expected {expected}, found {sizes[row]}{advice}",
            advise_skipping=are_damaged,
        )


def delimited_reader(text: DelimitedText, has_weights: bool = False) -> LineReader:
    """The reader for a table with a header, or for one without. A line "n m" is no header."""
    header = text.layout.header
    if header is None or are_counts(header):
        return EdgeList(text, has_weights)
    return HeadedTable(text, header)


def _with_sides(roles: Roles) -> Roles:
    numbered = [f"column{column + 1}" for column in roles.members]
    return replace(roles, sides=["left", "right"] if len(numbered) == 2 else numbered)


def _count_from_zero(cells: list[str]) -> bool:
    return cells == list(map(str, range(len(cells))))


def are_counts(cells: list[str]) -> bool:
    return len(cells) == 2 and all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells)


def _counts_describe(counts: list[str], rest: Table, options: Options) -> bool:
    """Whether a first line of two integers is "n m", and not an edge."""
    n, m = map(int, counts)
    source = rest.origin.source
    if len(rest.names) < 2 or (len(rest.names) == 2 and m != rest.rows):
        return False
    ids = pc.unique(pa.concat_arrays([rest.column(0), rest.column(1)]))
    numbers = as_numpy(picked(ids, matches(ids, "^[0-9]{1,18}$")).cast(pa.int64()))
    if len(ids) > n or numbers.max(initial=0) > n:
        return False
    if len(rest.names) > 2:
        if m not in (rest.rows, rest.rows / 2) and options.members is None:
            raise InputError(
                f"{source}: the first line announces {m:,} edges, but {rest.rows:,} follow; "
                "mend that line if it is an edge, or else pass it over with --header"
            )
        return m in (rest.rows, rest.rows / 2)
    if m >= n or rest.rows >= 20 or (len(ids) == n and n not in numbers):
        return True
    note = "%s: the first line was read as an edge; if it counts the vertices and edges, give --header 1"
    log.warning(note, source)
    return False


class ColumnSample:
    """Rows from all over a table, and the kind of most cells in each of its first columns."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.source = table.origin.source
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

    def could_be_sets(self) -> bool:
        """Whether every cell could be a member: all are of one kind, and names recur across the columns."""
        cells = [picked(column, ~is_blank(column)).to_pylist() for column in self.columns[: len(self.kinds)]]
        filled = [column for column, values in enumerate(cells) if values]
        if len({(self.kinds[column], self.is_clock_reading(column)) for column in filled}) > 1:
            return False
        first = {value for values in cells[:2] for value in values}
        later = [value in first for values in cells[2:] for value in values]
        return len(later) < _FEWEST_TO_JUDGE or 10 * sum(later) >= len(later)

    def refusal(self, cause: str) -> InputError:
        line = " ".join(cells[0].as_py() for cells in self.columns)
        return self.table.origin.error(0, f"{quoted(line)} {cause}")


def _kind(cells: ArrowArray) -> str:
    filled = tidied(picked(cells, ~is_blank(cells)))
    return next(
        (kind for kind, form in _CELL_KINDS.items() if 2 * matches(filled, form).sum() > len(filled)), "text"
    )


def unnamed_roles(sample: ColumnSample, spaced: bool, options: Options) -> tuple[Roles, int | None]:
    """Give the columns their roles by order and content, and find the one that would be a weight."""
    kinds = sample.kinds
    width = len(sample.table.names)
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
        raise sample.refusal(f"leaves no column for the members; {_NAME_COLUMNS}")
    if not times and "time" not in given and options.format != "tensor":
        times = _time_among(sample, numeric, options)
    roles = Roles(
        members=members,
        time=first_or_none(times),
        clock=clock if clock not in members else None,
        event=given.get("event", []),
        weight=first_or_none(given.get("weight", [])),
        complete=len(members) == 2,
    )
    return roles, first_or_none([column for column in numeric if column not in times])


def _time_among(sample: ColumnSample, numeric: list[int], options: Options) -> list[int]:
    """Pick the column of times, if any, from the numeric ones.

    SNAP's third column is a time; KONECT's is a weight, and its fourth a time.
    """
    if len(numeric) == 1:
        is_weight = options.weight is None and (options.format == "konect" or options.recipe == "signed")
        return [] if is_weight else numeric
    readings = [column for column in numeric if sample.is_clock_reading(column)]
    if len(readings) == 1 and options.format is None:
        return readings
    return numeric[1:] if len(numeric) == 2 else []


def _warn_of_fractions(sample: ColumnSample, column: int) -> None:
    """Warn if the column that was taken for the time looks like probabilities or similarities."""
    cells = tidied(picked(sample.columns[column], ~is_blank(sample.columns[column])))
    fractions = matches(cells, _FRACTION)
    if fractions.any() and (fractions | matches(cells, _ZERO_OR_ONE)).all():
        note = "%s: column %d is read as the time, but holds fractions below 1; for weights, give --weight %d"
        log.warning(note, sample.source, column + 1, column + 1)


def _check_members(
    sample: ColumnSample,
    members: list[int],
    rest: list[int],
    spaced: bool,
    has_other_role: bool,
    options: Options,
) -> None:
    """Refuse to take the first columns for the members where the content speaks against it."""
    kinds = sample.kinds

    def unknown(hint: str = "") -> InputError:
        advice = f"{_NAME_COLUMNS}, or {_AS_SETS}" if sample.could_be_sets() else _NAME_COLUMNS
        cause = "is neither an edge ('u v [weight] [time]') nor a header with a known column"
        return sample.refusal(f"{cause}; {advice}{hint}")

    if len(members) < (1 if has_other_role else 2):
        raise unknown("; a title must start with #")
    if options.format is not None or len(members) < 2:
        return
    numeric = [column for column in rest if kinds[column] == "number"]
    words = [column for column in rest if kinds[column] == "text"]
    first_row = [sample.columns[column][0].as_py() for column in members]
    # Words with a comma between them are more likely a header than an edge.
    like_header = not spaced and not all(cell.isdigit() for cell in first_row) and options.header is None
    only_words = not numeric and not has_other_role and options.weight is None and "attributes" not in kinds
    if only_words and (like_header or (words and any(kinds[column] == "text" for column in members))):
        raise unknown()
    if rest and not has_other_role and _time_comes_first(sample):
        raise sample.refusal(
            "may start with a time, as the second and third columns hold the same ids; "
            "give --time 1 --members 2 --members 3, or else --format edges"
        )
    if len(numeric) > 2 or any(sample.overlap(members, column) > 0.1 for column in words):
        raise unknown()
    if numeric and _holds_further_members(sample, members, numeric[0]):
        advice = _AS_SETS if sample.could_be_sets() else "if it holds members too, name all with --members"
        note = "%s: column %d holds the same ids as the members; %s"
        log.warning(note, sample.source, numeric[0] + 1, advice)


def _time_comes_first(sample: ColumnSample) -> bool:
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


def _holds_further_members(sample: ColumnSample, members: list[int], column: int) -> bool:
    cells = sample.columns[column]
    repeats = any(pc.any(pc.equal(cells, sample.columns[other])).as_py() for other in members)
    return not repeats and sample.overlap(members, column) >= 0.25
