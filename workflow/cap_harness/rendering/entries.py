"""A table's content apart from any file format: its entries, and the notes that explain them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby, pairwise

from cap_harness.analysis.cells import (
    NO_CAVEAT,
    OF_LONG_RUNS,
    Caveat,
    Result,
    Results,
    Threshold,
    threshold_of,
)
from cap_harness.analysis.ratios import Estimate, Speedup, contest
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.wording import (
    MARKS,
    MEANINGS,
    STOPPED_EARLY_MEANING,
    footnotes,
    listed,
    marks,
    number,
    shown_ratio,
    span,
)
from cap_harness.results.runs_format import STOPPED_EARLY
from cap_harness.settings.experiments import Layout
from cap_harness.settings.methods import BUILT_IN
from cap_harness.settings.own_methods import family

_CONDITIONS = {
    Caveat.SINGLE_RUN: "only once",
    Caveat.SHARED: "while other runs shared the machine",
}
_MOST_NAMED = 4

ORIGINALS = "The paper's programs"
UNCHECKED = "No checked guarantee"
OUR_VARIANTS = "Ours, not in the paper"


@dataclass(frozen=True)
class Entry:
    """A cell as every format needs it."""

    text: str
    value: float | None = None
    """The number behind the text, for CSV."""
    status: str = "ok"
    bold: bool = False
    repeated: bool = False
    """The same as another row of its block: shown once in print, and on every row in CSV and Markdown."""
    spread: str = ""
    """The range of its repetitions, for the report."""
    bounds: tuple[float, float] | None = None
    """The 95% interval of a ratio."""
    caveats: Caveat = NO_CAVEAT
    lowest: float | None = None
    """The lowest density ÷ optimum, beside a time that has no checked guarantee."""
    paper: str = ""
    """What the paper prints in this cell."""
    line_length: int = 34
    """The characters after which LaTeX starts a new line."""

    @property
    def marks(self) -> str:
        """The marks of its caveats. How long runs were timed is said once, under the table, and gets none."""
        return marks(self.caveats & ~OF_LONG_RUNS)

    @property
    def printed(self) -> str:
        return self.text + self.marks + ("" if self.lowest is None else f" [{self.lowest:.2f}]")

    @property
    def interval(self) -> str:
        return "[{}, {}]".format(*map(number, self.bounds)) if self.bounds else ""


@dataclass(frozen=True)
class ResultTable:
    """A table's content, apart from any file format."""

    caption: str
    header: list[str]
    blocks: list[list[list[Entry]]]
    """Groups of rows, with a rule between groups."""
    notes: list[str] = field(default_factory=list)
    key_columns: int = 1
    """How many columns name the rows."""
    column_groups: Sequence[str] = ()
    """For each of the other columns, the title of the group that sets it apart, if there is one."""
    block_titles: Sequence[str] = ()
    """The same for each block."""
    unprinted: Sequence[list[Entry]] = ()
    """Further rows, which only the CSV file has."""
    raw: Sequence[Mapping[str, str | float]] = ()
    """For each row, further values by the names of their columns, which only the CSV file has."""

    def group_of(self, column: int) -> str:
        groups = [""] * self.key_columns + list(self.column_groups)
        return groups[column] if column < len(groups) else ""

    def spans(self, columns: Iterable[int]) -> list[tuple[str, int]]:
        """The title and the width of each run of columns in one group; nothing if none is set apart."""
        found = [(title, len(list(own))) for title, own in groupby(map(self.group_of, columns))]
        return found if any(title for title, _ in found) else []

    @property
    def titled_blocks(self) -> list[tuple[str, list[list[Entry]]]]:
        """Each block with its title, which is empty unless it differs from that of the block before."""
        titles = list(self.block_titles) or [""] * len(self.blocks)
        shown = [title if title != before else "" for before, title in pairwise(["", *titles])]
        return list(zip(shown, self.blocks, strict=True))

    @property
    def rows(self) -> list[list[Entry]]:
        return [row for block in self.blocks for row in block]


def is_not_run(row: Sequence[Entry]) -> bool:
    """Whether a row has no result at all, as that of a missing dataset has not."""
    states = {entry.status for entry in row} - {"ok"}  # the entries that name the row are "ok"
    return states == {"not-run"} and all(entry.value is None for entry in row)


def absent_entry(result: Result) -> Entry:
    """The state of a cell that has no number."""
    if result.status == "ok":  # it ran, but has no such measure
        return Entry(MARKS["not-run"], status="not-run")
    return Entry(MARKS[result.status], status=result.status, caveats=result.caveats)


def measure_entry(result: Result, measure: str = "seconds") -> Entry:
    """A result's measure, or its state if it has none, beside what the paper prints."""
    entry = _own_measure(result, measure)
    paper = result.paper
    if paper is None:
        return entry
    decimals = 4 if measure == "min_ratio" else 2
    return replace(
        entry, paper=f"{paper.measures[measure]:,.{decimals}f}" if measure in paper.measures else "TL"
    )


def _own_measure(result: Result, measure: str) -> Entry:
    if measure not in result.measures:
        return absent_entry(result)
    value = result.measures[measure]
    times = result.samples.get(measure, ())
    if measure == "min_ratio":  # the same in every repetition, and compared with the paper's four digits
        return Entry(f"{value:.4f}", value, caveats=result.caveats & (Caveat.COUNTS_ONLY | Caveat.OUTDATED))
    lowest = None if result.guaranteed else result.measures.get("min_ratio")
    # Rounding down keeps 0.996 from looking exact.
    return Entry(
        number(value),
        value,
        spread=span(times) if len(times) > 1 else "",
        caveats=result.caveats,
        lowest=lowest and math.floor(100 * lowest) / 100,
    )


def count_entry(result: Result, statistic: str) -> Entry:
    """One of a stream's statistics, with the paper's if that differs."""
    ours = result.statistics.get(statistic)
    entry = absent_entry(result) if ours is None else Entry(f"{ours:,}", ours)
    paper = result.paper.statistics[statistic] if result.paper else None
    return replace(entry, paper=f"{paper:,}") if paper and paper != ours else entry


def method_groups(results: Results) -> dict[str, str]:
    """Each method with the title of its group, in the order of print. The main group has no title.

    In the paper's tables that is its methods, and those of a user whose answers are checked. In a study with
    a subject of its own, it is every method whose answers are checked.
    """
    is_the_papers = results.subject == "cap"
    groups = {}
    for method in results.methods():
        cells = results.of_method(method)
        built_in = BUILT_IN.get(family(method))
        if any(cell.stands_for for cell in cells):
            groups[method] = ORIGINALS
        elif built_in and is_the_papers:
            groups[method] = "" if built_in.in_paper else OUR_VARIANTS
        else:
            is_checked = all(cell.guaranteed and Caveat.COUNTS_ONLY not in cell.caveats for cell in cells)
            groups[method] = "" if is_checked else UNCHECKED
    order = ["", ORIGINALS, UNCHECKED, OUR_VARIANTS]
    return dict(sorted(groups.items(), key=lambda item: order.index(item[1])))


def competing_entries(
    cells: Sequence[Result], groups: Mapping[str, str], measure: str = "seconds"
) -> list[Entry]:
    """The entries of methods side by side, with the least time in bold: of the main group, and of originals.

    A time that is the slowest of them all is never in bold, even if it is the only one in its group.
    """
    winners: list[Result] = []
    undecided: list[Result] = []
    for group in ("", ORIGINALS):
        found = contest(
            [cell for cell, own in zip(cells, groups.values(), strict=True) if own == group], measure
        )
        winners += found.winners
        undecided += found.undecided
    times = [cell.measures[measure] for cell in cells if measure in cell.measures]
    winners = [cell for cell in winners if not min(times) < max(times) == cell.measures[measure]]
    marked = [replace(c, caveats=c.caveats | Caveat.SEVERAL_MACHINES) if c in undecided else c for c in cells]
    return [replace(measure_entry(cell, measure), bold=cell in winners) for cell in marked]


def speedup_entry(found: Speedup) -> Entry:
    """A ratio, a bound on it, or the state of the side that has no time."""
    low, high, value = found.ratio
    if value:
        paper = f"{found.printed}×" if found.printed else ""
        return Entry(f"{number(value)}×", value, bounds=(low, high), caveats=found.caveats, paper=paper)
    if found.ratio != Estimate():  # a bound, from a time-out
        return Entry(shown_ratio(found.ratio), caveats=found.caveats)
    return absent_entry(found.rival if found.subject.status == "ok" else found.subject)


def shown_once(block: list[list[Entry]], columns: Iterable[int]) -> list[list[Entry]]:
    """Show these columns once, in the middle row; but one that is bold in only some rows stays in all."""
    for column in columns:
        if len({row[column].bold for row in block}) == 1:
            for place, row in enumerate(block):
                row[column] = replace(row[column], repeated=place != (len(block) - 1) // 2)
    return block


def epsilon_entry(epsilon: Fraction | None) -> Entry:
    """The entry of an ε; empty where no method has one."""
    return Entry(epsilon_text(epsilon))


def notes_on(entries: Sequence[Entry], results: Results) -> list[str]:
    """The notes that a table's entries call for."""
    statuses = {entry.status for entry in entries}
    notes = _timing_notes(entries, results)
    is_projected = any(STOPPED_EARLY in cell.reason for cell in results.all if cell.status == "inferred")
    meanings = MEANINGS | ({"inferred": STOPPED_EARLY_MEANING} if is_projected else {})
    notes += [f"{mark}: {meanings[status]}." for status, mark in MARKS.items() if status in statuses]
    lost = (cell.reason for cell in results.all if cell.status == "no-data")
    notes += [f"{reason[0].upper()}{reason[1:]}." for reason in dict.fromkeys(lost)]
    if statuses & {"time-limit", "inferred"}:
        notes += _time_limit_notes(results)
    notes += footnotes("".join(entry.marks for entry in entries))
    if any(entry.lowest is not None for entry in entries):
        notes.append("[ ]: the lowest density ÷ optimum of a method with no checked guarantee.")
    if any(cell.stands_in for cell in results.all):
        notes.append("A stand-in is a dataset that the paper does not use; it confirms no claim.")
    return notes


def _timing_notes(entries: Sequence[Entry], results: Results) -> list[str]:
    """Say which times were taken once or while sharing, in one sentence where they are the same."""
    conditions: dict[str, list[str]] = {}
    for caveat, condition in _CONDITIONS.items():
        if any(caveat in entry.caveats for entry in entries if entry.status == "ok"):
            conditions.setdefault(_times(threshold_of(results.all, caveat)), []).append(condition)
    return [
        f"{times[0].upper()}{times[1:]} were measured {', '.join(own)}."
        for times, own in conditions.items()
        if times
    ]


def _times(found: Threshold) -> str:
    if not found.from_seconds:
        return "all times"
    longer = [f"times of {number(found.from_seconds)} s or more"] if found.from_seconds < math.inf else []
    if len(found.shorter) > _MOST_NAMED:
        return listed([*longer, f"{len(found.shorter)} {'other ' * bool(longer)}times (see runs.csv)"])
    names = [
        f"{cell.method_title} on {cell.stream_label}"
        + (f" at ε = {epsilon_text(cell.key.epsilon)}" if cell.key.epsilon else "")
        for cell in found.shorter
    ]
    return listed([*longer, *([f"the runs of {listed(names)}"] if names else [])])


def _time_limit_notes(results: Results) -> list[str]:
    """State the time limits. A table that spans experiments can have several on one dataset."""
    limits: dict[str, set[float]] = {}
    for result in results.all:
        if result.time_limit:
            limits.setdefault(result.key.dataset, set()).add(result.time_limit)
    if not limits:
        return []
    longest = max(map(max, limits.values()))
    others = "".join(
        f"; on {code}, {' or '.join(f'{limit:g}' for limit in sorted(own))} s"
        for code, own in limits.items()
        if own != {longest}
    )
    return [f"The limit is {longest:g} s for the whole process{others}."]


def build_table(layout: Layout, results: Results) -> ResultTable:
    """Build a table, with the notes that explain it."""
    table: ResultTable = layout.function(results)
    entries = [entry for row in table.rows for entry in row]
    return replace(table, notes=table.notes + notes_on(entries, results))
