"""One cell of a table: its text, and the number behind it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from cap_harness.analysis.intervals import Estimate
from cap_harness.analysis.results import NO_CAVEAT, Caveat, Result
from cap_harness.analysis.speedups import Speedup
from cap_harness.analysis.timing_conditions import OF_LONG_RUNS
from cap_harness.analysis.winners import contest
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.wording import MARKS, marks, number, shown_ratio, span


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

    @property
    def marks(self) -> str:
        """How long runs were timed is said once, under the table, so only rarer caveats get a mark."""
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
    entry, paper = _own_measure(result, measure), result.paper
    if paper is None:
        return entry
    decimals = 4 if measure == "min_ratio" else 2
    return replace(
        entry, paper=f"{paper.measures[measure]:,.{decimals}f}" if measure in paper.measures else "TL"
    )


def _own_measure(result: Result, measure: str) -> Entry:
    if measure not in result.measures:
        return absent_entry(result)
    value, times = result.measures[measure], result.samples.get(measure, ())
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


def competing_entries(cells: Sequence[Result], subject: str, measure: str = "seconds") -> list[Entry]:
    """The entries of methods that compete, with the fastest in bold."""
    winners, undecided = contest(cells, subject, measure)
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
    """Show these columns once, in the middle row."""
    for column in columns:
        bold = any(row[column].bold for row in block)
        for place, row in enumerate(block):
            row[column] = replace(row[column], bold=bold, repeated=place != (len(block) - 1) // 2)
    return block


def epsilon_entry(epsilon: Fraction | None) -> Entry:
    """Empty where no method has an ε."""
    return Entry(epsilon_text(epsilon))
