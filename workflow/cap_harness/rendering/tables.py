"""The contents of each table, laid out as in the paper."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product

from cap.engine.policies import EVERY_UPDATE, OURS, POLICIES
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering import intervals
from cap_harness.rendering.results import (
    FOOTNOTES,
    MARKS,
    MEANINGS,
    STOPPED_EARLY_MEANING,
    Key,
    Result,
    Results,
)
from cap_harness.rendering.speedups import Speedup, speedups
from cap_harness.results.runs_format import STOPPED_EARLY, STREAM_STATISTICS


@dataclass(frozen=True)
class Entry:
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
    marks: str = ""
    lowest: float | None = None
    """The lowest density ÷ optimum, beside a time that has no checked guarantee."""
    paper: str = ""
    """What the paper prints in this cell."""

    @property
    def printed(self) -> str:
        return self.text + self.marks + ("" if self.lowest is None else f" [{self.lowest:.2f}]")

    @property
    def interval(self) -> str:
        return "[{}, {}]".format(*map(intervals.number, self.bounds)) if self.bounds else ""


@dataclass(frozen=True)
class Table:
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


def build_table(name: str, results: Results) -> Table:
    table = _BUILDERS[name](results)
    statuses = {entry.status for row in table.rows for entry in row}
    is_projected = any(STOPPED_EARLY in cell.reason for cell in results.all if cell.status == "inferred")
    meanings = MEANINGS | ({"inferred": STOPPED_EARLY_MEANING} if is_projected else {})
    notes = [f"{mark}: {meanings[status]}." for status, mark in MARKS.items() if status in statuses]
    if statuses & {"time-limit", "inferred"}:
        notes += _time_limit_notes(results)
    entries = [entry for row in table.rows for entry in row]
    notes += [f"{mark}: {note}." for mark, note in FOOTNOTES.items() if any(mark in e.marks for e in entries)]
    if any(entry.lowest is not None for entry in entries):
        notes.append(
            "[ ]: the lowest density ÷ optimum of a method with no checked guarantee, which is never in bold."
        )
    added = [title for method, title in results.methods().items() if method in OURS]
    if added and results.subject == "cap" and any(entry.bold for entry in entries):
        notes.append(f"Not in the CAP paper, so never in bold: {', '.join(added)}.")
    return replace(table, notes=table.notes + notes)


def _time_limit_notes(results: Results) -> list[str]:
    """A table that spans experiments can have several limits on one dataset."""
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


def _absent(result: Result) -> Entry:
    if result.status == "ok":  # it ran, but has no such measure
        return Entry(MARKS["not-run"], status="not-run")
    return Entry(MARKS[result.status], status=result.status, marks=result.marks)


def _measure(result: Result, measure: str = "seconds", decimals: int = 2) -> Entry:
    entry, paper = _own_measure(result, measure, decimals), result.paper
    if paper is None:
        return entry
    return replace(
        entry, paper=f"{paper.measures[measure]:.{decimals}f}" if measure in paper.measures else "TL"
    )


def _own_measure(result: Result, measure: str, decimals: int) -> Entry:
    if measure not in result.measures:
        return _absent(result)
    value = result.measures[measure]
    two_digits = 1 - math.floor(math.log10(value)) if value > 0 and measure != "min_ratio" else 0
    text = f"{value:.{max(decimals, two_digits)}f}"
    times = result.samples.get(measure, ())
    spread = f"{min(times):.3g}–{max(times):.3g}" if len(times) > 1 else ""
    if measure == "min_ratio":  # the same in every repetition
        return Entry(text, value, marks="".join(mark for mark in result.marks if mark in "†‡"))
    lowest = None if result.guaranteed else result.measures.get("min_ratio")
    # Rounding down keeps 0.996 from looking exact.
    return Entry(
        text, value, spread=spread, marks=result.marks, lowest=lowest and math.floor(100 * lowest) / 100
    )


def _count(result: Result, statistic: str) -> Entry:
    ours = result.statistics.get(statistic)
    entry = _absent(result) if ours is None else Entry(f"{ours:,}", ours)
    paper = result.paper.statistics[statistic] if result.paper else None
    return replace(entry, paper=f"{paper:,}") if paper and paper != ours else entry


def _times(cells: Sequence[Result], subject: str, measure: str = "seconds") -> list[Entry]:
    """The entries of methods that compete, with the fastest in bold."""
    rivals = [
        cell for cell in cells if measure in cell.measures and cell.guaranteed and "†" not in cell.marks
    ]
    if subject == "cap":  # the table is then the paper's
        rivals = [cell for cell in rivals if cell.key.method not in OURS]
    best = min(rivals, key=lambda cell: cell.measures[measure], default=None)
    entries = [_measure(cell, measure) for cell in cells]
    if best is None:
        return entries
    fastest = intervals.estimate(best, measure)
    undecided = [
        rival
        for rival in rivals
        if rival is not best
        and not intervals.is_decided(
            intervals.ratio(intervals.estimate(rival, measure), fastest), intervals.marks_of([best, rival])
        )
    ]
    for place, cell in enumerate(cells):
        if undecided and (cell is best or cell in undecided) and "‖" not in cell.marks:
            entries[place] = replace(entries[place], marks=cell.marks + "‖")
        elif not undecided and cell in rivals and cell.measures[measure] == best.measures[measure]:
            entries[place] = replace(entries[place], bold=True)
    return entries


def _merged(block: list[list[Entry]], columns: Iterable[int]) -> list[list[Entry]]:
    """Show these columns once, in the middle row."""
    for column in columns:
        bold = any(row[column].bold for row in block)
        for number, row in enumerate(block):
            row[column] = replace(row[column], bold=bold, repeated=number != (len(block) - 1) // 2)
    return block


def _epsilon(epsilon: Fraction | None) -> Entry:
    return Entry(epsilon_text(epsilon))


def _at(results: Results) -> str:
    return f"ε = {', '.join(map(epsilon_text, results.epsilons()))}"


def _datasets(results: Results) -> Table:
    rows = []
    for code, result in results.datasets().items():
        title, kind = result.dataset_title, result.data_kind
        name = code if title == code else f"{title} ({code})"
        name += "" if kind == "real" or f"({kind})" in title else f", {kind}"
        rows.append([Entry(name), *(_count(result, statistic) for statistic in STREAM_STATISTICS)])
    header = ["Dataset", "n", "r", "Peak edges", "Updates", "Queries"]
    graphs = [row for row in rows if row[2].value == 2]
    blocks = [block for block in ([row for row in rows if row not in graphs], graphs) if block]
    return Table("Datasets: n vertices, and edges of at most r.", header, blocks)


def _running_time(results: Results) -> Table:
    methods = results.methods()
    static = [2 + place for place, method in enumerate(methods) if results.is_static(method)]
    blocks = []
    for code, result in results.datasets().items():
        rows = []
        for epsilon in results.epsilons():
            times = _times([results[Key(code, method, epsilon)] for method in methods], results.subject)
            rows.append([Entry(result.dataset_label), _epsilon(epsilon), *times])
        blocks.append(_merged(rows, [0, *static]))
    notes = ["Bold: the fastest with a guarantee. A method without ε has one time, bold if it wins at any."]
    return Table("Mean running time (s).", ["Data", "ε", *methods.values()], blocks, notes, key_columns=2)


def _quality(results: Results) -> Table:
    epsilons, blocks = results.epsilons(), []
    for method, title in results.methods().items():
        rows = []
        for code, result in results.datasets().items():
            keys = [Key(code, method, epsilon) for epsilon in epsilons]
            values = [
                _measure(results[key], "min_ratio", 4) if key in results else Entry("–") for key in keys
            ]
            if any(key in results for key in keys):
                rows.append([Entry(result.dataset_label), Entry(title), *values])
        blocks.append(rows)
    caption = "Lowest density ÷ exact optimum over all queries, by ε."
    return Table(caption, ["Data", "Method", *map(epsilon_text, epsilons)], blocks, key_columns=2)


def _query_frequency(results: Results) -> Table:
    methods, epsilons = results.methods(), results.epsilons()
    factors = sorted({result.key.query_factor for result in results.all})
    blocks = []
    for (code, result), epsilon in product(results.datasets().items(), epsilons):
        name = Entry(result.dataset_label + (f", ε = {epsilon_text(epsilon)}" if len(epsilons) > 1 else ""))
        block = []
        for factor in factors:
            row = [results[Key(code, method, epsilon, factor)] for method in methods]
            queries = _count(row[0], "queries") if row[0].statistics else Entry(f"{factor}×")
            block.append([name, queries, *_times(row, results.subject)])
        blocks.append(_merged(block, [0]))
    caption = f"Mean running time (s) as queries become more frequent, at {_at(results)}."
    return Table(caption, ["Data", "Queries", *methods.values()], blocks, key_columns=2)


def _every_update(results: Results) -> Table:
    methods = results.methods()
    columns = [
        (method, epsilon)
        for method in methods
        for epsilon in ([None] if results.is_static(method) else results.epsilons())
    ]
    rows = [
        [
            Entry(result.dataset_label),
            _count(result, "updates"),
            *(
                _measure(results[Key(code, method, epsilon, query_mode="sizes")])
                for method, epsilon in columns
            ),
        ]
        for code, result in results.datasets().items()
    ]
    titles = [f"{methods[method]}, ε = {epsilon_text(e)}" if e else methods[method] for method, e in columns]
    header = ["Data", "Updates", *titles]
    return Table("Mean running time (s) when the answer's size is read after each update.", header, [rows])


def _speedup(baseline: Result, cap: Result) -> Entry:
    for result in (baseline, cap):
        if "graph_seconds" not in result.measures:
            return _absent(result)
    over, under = (intervals.estimate(result, "graph_seconds") for result in (baseline, cap))
    low, high, ratio = intervals.ratio(over, under)
    printed = baseline.paper.measures.get("printed_speedup") if baseline.paper and cap.paper else None
    return Entry(
        f"{intervals.number(ratio or 0)}×",
        ratio,
        bounds=(low, high),
        marks=intervals.marks_of([baseline, cap]),
        paper=f"{printed}×" if printed else "",
    )


def _ordinary_graphs(results: Results) -> Table:
    methods, datasets = results.methods(), results.datasets()
    columns = list(product(datasets, results.epsilons()))
    cells = {method: [results[Key(code, method, epsilon)] for code, epsilon in columns] for method in methods}
    by_column = [
        _times([cells[method][i] for method in methods], results.subject, "graph_seconds")
        for i in range(len(columns))
    ]
    blocks = [
        [[Entry(title), *(column[i] for column in by_column)] for i, title in enumerate(methods.values())]
    ]
    baselines = [method for method in methods if method not in POLICIES]
    for cap in [method for method in methods if method in EVERY_UPDATE and baselines]:
        blocks.append(
            [
                [
                    Entry(f"{methods[cap]} speed-up over {methods[method]}"),
                    *map(_speedup, cells[method], cells[cap]),
                ]
                for method in baselines
            ]
        )
    several = len(results.epsilons()) > 1
    header = [
        datasets[code].dataset_label + (f", ε = {epsilon_text(e)}" if several else "") for code, e in columns
    ]
    notes = [
        "Bold: the fastest with a guarantee.",
        "As in the CAP paper, a method that certifies every update is timed without its queries, and the "
        "others with them.",
    ]
    return Table(f"Mean time (s) on ordinary graphs, at {_at(results)}.", ["Method", *header], blocks, notes)


def _excluded_methods(results: Results) -> Table:
    blocks = []
    for code, result in results.datasets().items():
        block = []
        for epsilon, (method, title) in product(results.epsilons(), results.methods().items()):
            cell, target = results[Key(code, method, epsilon)], 1 / (1 + float(epsilon or 0))
            names = Entry(result.dataset_label), _epsilon(epsilon), Entry(title)
            block.append(
                [*names, _measure(cell), _measure(cell, "min_ratio", 4), Entry(f"{target:.4f}", target)]
            )
        blocks.append(_merged(block, [0]))
    header = ["Data", "ε", "Method", "Seconds", "Lowest ratio", "1/(1+ε)"]
    return Table(
        "The methods that the CAP paper leaves out: HWC for its quality, IDH for its time.",
        header,
        blocks,
        key_columns=3,
    )


def _subject_speedup(found: Speedup) -> Entry:
    low, high, value = found.ratio
    if value:
        return Entry(f"{intervals.number(value)}×", value, bounds=(low, high), marks=found.marks)
    if found.ratio != intervals.Estimate():  # a bound, from a time-out
        return Entry(str(found.ratio), marks=found.marks)
    return _absent(found.rival if found.subject.status == "ok" else found.subject)


def _speedups(results: Results) -> Table:
    found = speedups(results)
    rivals = {
        method: title
        for method, title in results.methods().items()
        if any(one.rival.key.method == method for one in found)
    }
    streams: dict[str, dict[Fraction | None, dict[str, Entry]]] = {}
    for one in found:
        row = streams.setdefault(one.subject.stream_label, {}).setdefault(one.key.epsilon, {})
        row[one.rival.key.method] = _subject_speedup(one)
    blocks = []
    for label, by_epsilon in streams.items():
        epsilons = sorted(by_epsilon, key=lambda epsilon: -(epsilon or 0))
        rows = [
            [Entry(label), _epsilon(e), *(by_epsilon[e].get(method, Entry("–")) for method in rivals)]
            for e in epsilons
        ]
        blocks.append(_merged(rows, [0]))
    title = results.methods().get(results.subject, results.subject)
    caption = f"Speed-up of {title}: each method's mean time ÷ its own, queries included, with 95% intervals."
    notes = [
        "Over and under are bounds from a time-out."
        if found
        else f"No other method has a cell beside {title}."
    ]
    if unchecked := [
        cell.method_title for one in found for cell in (one.subject, one.rival) if not cell.guaranteed
    ]:
        notes.append(f"No checked guarantee: {', '.join(dict.fromkeys(unchecked))}.")
    return Table(caption, ["Data", "ε", *rivals.values()], blocks, notes, key_columns=2)


_BUILDERS: dict[str, Callable[[Results], Table]] = {
    "datasets": _datasets,
    "running-time": _running_time,
    "quality": _quality,
    "query-frequency": _query_frequency,
    "every-update": _every_update,
    "ordinary-graphs": _ordinary_graphs,
    "excluded-methods": _excluded_methods,
    "speedups": _speedups,
}
