"""Where each method's time goes: the table of work, the figure of progress, and what they show."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from cap_harness.analysis.cells import Caveat, Result, Results, caveats_of
from cap_harness.analysis.ratios import are_comparable, estimate, graph_speedup, is_decided, ratio
from cap_harness.analysis.runs import CellKey, Row
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.entries import (
    Entry,
    ResultTable,
    absent_entry,
    epsilon_entry,
    measure_entry,
    shown_once,
)
from cap_harness.rendering.plotting import (
    COLUMN_INCHES,
    add_legend,
    draw_arrow,
    mark_if_disturbed,
    plain_log_ticks,
    say_nothing_ran,
    styles_of,
)
from cap_harness.rendering.wording import number
from cap_harness.results.runs_format import CONTROL_SUFFIX

_SETTINGS = ("copies_per_edge", "structures")
"""Counters that say how a method is set up, and are no sum over its updates."""
_SHORT_LABEL = 12  # characters that leave room for ε in the title of a panel half a column wide


def _on_whole_streams(results: Results) -> Results:
    """The cells with each dataset's own vertices and queries."""
    plain = (cell for cell in results.all if cell.key == CellKey(*cell.key[:3]))
    return Results(
        (c for c in plain if c.key.method and not c.key.method.endswith(CONTROL_SUFFIX)), results.subject
    )


def work_table(every_cell: Results) -> ResultTable:
    """Each method's update time, query time and counts per update, in a block for each dataset."""
    results = _on_whole_streams(every_cell)
    blocks = []
    raw: list[dict[str, str | float]] = []
    for code in results.datasets():
        own = [
            cell
            for method in results.methods()
            for cell in results.of_method(method)
            if cell.key.dataset == code
        ]
        cells = [cell for cell in own if cell.status == "ok" or cell.counters]
        if cells:
            blocks.append(shown_once(list(map(_work_row, cells)), [0]))
            raw += [{"updates done": _updates_done(cell), **_per_update(cell)} for cell in cells]
    header = ["Data", "Method", "ε", "Updates (s)", "Queries (s)", "Counts"]
    notes = [
        "Each method counts its own kinds of step, so counts compare only within a method.",
        "They are those of one run, as far as it got. A dash means that a program gave no such figure.",
    ]
    caption = "Mean time in updates and in queries, and each method's own counts of work."
    return ResultTable(caption, header, blocks, notes, key_columns=3, raw=raw)


def _updates_done(cell: Result) -> int:
    return (
        cell.statistics["updates"] if cell.status == "ok" else cell.updates_done or cell.statistics["updates"]
    )


def _per_update(cell: Result) -> dict[str, float]:
    """The counters, with whole counts divided by the updates done. Any other is no count, and stays."""
    found = {}
    for name, value in cell.counters.items():
        if name in _SETTINGS or value != int(value):
            found[name] = value
        else:
            found[f"{name} per update"] = value / max(_updates_done(cell), 1)
    return found


def _work_row(cell: Result) -> list[Entry]:
    if cell.status != "ok":
        times = [absent_entry(cell)] * 2
    else:
        measures = ("update_seconds", "query_seconds")
        times = [
            replace(measure_entry(cell, m), lowest=None) if m in cell.measures else Entry("–")
            for m in measures
        ]
    counts = {name: value for name, value in _per_update(cell).items() if value}
    rates = [
        f"{number(v)} {name.removesuffix(' per update')}"
        for name, v in counts.items()
        if name not in cell.counters
    ]
    parts = [f"per update: {', '.join(rates)}"] if rates else []
    parts += [f"{name} {value:,g}" for name, value in counts.items() if name in cell.counters]
    if cell.status != "ok":
        parts.append(f"in {_updates_done(cell):,} updates")
    names = Entry(cell.dataset_label), Entry(cell.method_title), epsilon_entry(cell.key.epsilon)
    return [*names, *times, Entry("; ".join(parts) or "–", line_length=60)]


def leads_from_queries(every_cell: Results) -> list[str]:
    """A sentence for each graph on which the subject leads a rival whose updates alone are clearly faster."""
    results = _on_whole_streams(every_cell)
    sentences = []
    for subject in results.of_method(results.subject):
        for method in results.methods():
            rival = results[subject.key._replace(method=method)]
            if rival.key.epsilon is None or not all("update_seconds" in c.measures for c in (subject, rival)):
                continue  # a method without ε may do all of its work in queries by design
            lead = graph_speedup(subject, rival).ratio
            updates = ratio(estimate(subject, "update_seconds"), estimate(rival, "update_seconds"))
            caveats = caveats_of([subject, rival])
            is_fair = are_comparable(subject, rival) and Caveat.DISTURBED not in caveats
            is_clear = all(one.low > 1 and is_decided(one, caveats) for one in (lead, updates))
            if subject.statistics["rank"] == 2 and is_fair and is_clear:
                share = rival.measures["query_seconds"] / rival.measures["seconds"]
                sentences.append(
                    f"On {subject.dataset_label}, {subject.method_title} leads {rival.method_title} by "
                    f"{number(lead.value or 0)}×, but {share:.0%} of that method's time is in queries. "
                    f"On updates alone it is {number(updates.value or 0)} times as fast."
                )
    return sentences


def draw_progress(figure: Figure, runs: Sequence[Row]) -> None:
    """Draw time so far against updates done, with a panel for each dataset and a line for each method."""
    every_cell = _on_whole_streams(Results.of(runs))
    results = Results((cell for cell in every_cell.all if cell.progress), every_cell.subject)
    if not results.all:
        say_nothing_ran(figure, "No run has recorded its progress")
        return
    datasets = results.datasets()
    styles = styles_of(results.methods(), results.subject)
    columns = 1 if len(datasets) < 3 else 2
    rows = math.ceil(len(datasets) / columns)
    is_narrow = columns > 1 and any(len(one.dataset_label) > _SHORT_LABEL for one in datasets.values())
    separator = ",\n" if is_narrow else ", "
    figure.set_size_inches(COLUMN_INCHES, 0.4 + rows * (1.9 if columns == 1 else 1.2 + 0.1 * is_narrow))
    handles: dict[str, Artist] = {}
    for place, (code, dataset) in enumerate(datasets.items(), 1):
        axes = figure.add_subplot(rows, columns, place, yscale="log", xlim=(0, 104))
        epsilon, cells = _fullest_setting(results, code)
        for cell in cells:
            style = styles[cell.key.method]
            points = _line_of(cell)
            shares = [100 * done / max(cell.statistics["updates"], 1) for done, _ in points]
            seconds = [spent for _, spent in points]
            (line,) = axes.plot(shares, seconds, **style.line)
            line.set(markevery=[len(shares) - 1], markersize=3.5, linewidth=0.8)
            handles[cell.method_title] = line
            mark_if_disturbed(axes, (shares[-1], seconds[-1]), cell.caveats)
            if cell.status != "ok":
                draw_arrow(axes, (shares[-1], seconds[-1]), (8, 8), style)
        ends = [_line_of(cell)[-1][1] for cell in cells]
        axes.set_ylim(min(ends) / 30, max(ends) * 5)
        title = [dataset.dataset_label, *([f"ε = {epsilon_text(epsilon)}"] if epsilon else [])]
        axes.set_title(separator.join(title), pad=2, fontsize=7)
        axes.tick_params(labelsize=6)
        plain_log_ticks(axes.yaxis, *axes.get_ylim(), most=6)
        if place > len(datasets) - columns:
            axes.set_xlabel("Updates done (%)")
    figure.supylabel("Time so far (s)", fontsize=8)
    add_legend(figure, handles)


def _line_of(cell: Result) -> Sequence[tuple[int, float]]:
    """A cell's points of progress. A time-out's go on to the limit, as one call may have taken the rest."""
    if cell.status == "time-limit" and cell.time_limit:
        return [*cell.progress, (cell.progress[-1][0], cell.time_limit)]
    return cell.progress


def _fullest_setting(results: Results, code: str) -> tuple[Fraction | None, list[Result]]:
    """The ε at which the most methods have a line on a dataset, the smallest if several, with those cells."""
    own = Results(cell for cell in results.all if cell.key.dataset == code)
    settings = {
        epsilon: [cell for cell in own.all if cell.key.epsilon in (epsilon, None)]
        for epsilon in reversed(own.epsilons())
    }
    return max(settings.items(), key=lambda setting: len(setting[1]))
