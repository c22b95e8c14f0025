"""The table, the figure and the findings of the `analysis` experiment."""

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from cap_harness.analysis.cells import Result, Results
from cap_harness.analysis.lemmas import STATEMENTS, outcomes, search_work, searches, trials
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.entries import Entry, ResultTable, absent_entry, epsilon_entry, shown_once
from cap_harness.rendering.first_screen import Headline
from cap_harness.rendering.plotting import (
    COLUMN_INCHES,
    add_legend,
    plain_log_ticks,
    say_nothing_ran,
    styles_of,
)
from cap_harness.rendering.wording import counted, listed, number, span

_MEASURED = (
    "Updates without search (%)",
    "Vertices per search",
    "Search work per update",
    "h (% of n)",
    "Failed searches",
    "Violations",
)
_BOUNDED = [name for name in STATEMENTS if name != "outside_deletion"]
_LOOSE = 100
"""A bound of this many times the real work does not by itself account for the speed."""


def finished(results: Results) -> list[Result]:
    return [result for result in results.all if result.status == "ok"]


def _idle_percent(result: Result) -> float:
    return 100 * result.counters["without_search"] / max(result.statistics["updates"], 1)


def _region_percent(result: Result) -> float:
    return 100 * result.counters["h"] / max(result.statistics["n"], 1)


def _vertices_per_search(result: Result) -> float | None:
    return result.counters["expanded_vertices"] / searches(result) if searches(result) else None


def _place(result: Result) -> str:
    return f"{result.dataset_label}, ε = {epsilon_text(result.key.epsilon)}"


def analysis_table(results: Results) -> ResultTable:
    """The measured quantities of each run, and each bound over its measured value."""
    blocks = []
    raw: list[dict[str, str | float]] = []
    for code in results.datasets():
        own = [result for result in results.all if result.key.dataset == code]
        rows = [[Entry(r.dataset_label), epsilon_entry(r.key.epsilon), *_entries(r)] for r in own]
        blocks.append(shown_once(rows, [0]))
        for result in own:
            names = {"dataset": code, "epsilon": epsilon_text(result.key.epsilon)}
            counts = (
                {"updates": result.statistics["updates"], **result.counters} if result.status == "ok" else {}
            )
            raw.append({**names, **counts})
    kinds = ["whole run" if STATEMENTS[name].is_about_run else "closest update" for name in _BOUNDED]
    notes = [
        "A bound holds where its ratio is at least 1; a dash means that nothing was measured against it.",
        "h is the most vertices that a search could have expanded, by their degrees.",
    ]
    return ResultTable(
        "The paper's analysis, measured on an untimed run of CAP.",
        ["Data", "ε", *_MEASURED, *(STATEMENTS[name].title for name in _BOUNDED)],
        blocks,
        notes,
        key_columns=2,
        column_groups=["Measured"] * len(_MEASURED) + [f"Bound ÷ measured, {kind}" for kind in kinds],
        raw=raw,
    )


def _entries(result: Result) -> list[Entry]:
    if result.status != "ok":
        return [absent_entry(result)] * (len(_MEASURED) + len(_BOUNDED))
    found = outcomes(result)
    work = search_work(result) / max(result.statistics["updates"], 1)
    measures = _idle_percent(result), _vertices_per_search(result), work, _region_percent(result)
    counts = result.counters["failures"], sum(outcome.violations for outcome in found.values())
    return [
        *map(_entry, measures),
        *(Entry(f"{count:,.0f}", count) for count in counts),
        *(_entry(found[name].slack) for name in _BOUNDED),
    ]


def _entry(value: float | None) -> Entry:
    return Entry("–") if value is None else Entry(number(value), value)


def draw_analysis(figure: Figure, results: Results) -> None:
    """Draw where each run's work goes, and how far each bound on a whole run is from the measured value."""
    if not (runs := finished(results)):
        say_nothing_ran(figure, "No run of the analysis has finished")
        return
    figure.set_size_inches(COLUMN_INCHES, 0.6 + 0.17 * len(runs))
    work, bounds = figure.subplots(1, 2, sharey=True, width_ratios=[2, 3])
    handles: dict[str, Artist] = {}
    for row, result in enumerate(runs):
        inserting = result.counters["insertion_search_work"]
        parts = {
            "Updated edges": (result.counters["updated_endpoints"], "white"),
            "Searches after insertions": (inserting, "0.7"),
            "Searches after deletions": (search_work(result) - inserting, "0.25"),
        }
        total = sum(amount for amount, _ in parts.values()) or 1
        left = 0.0
        for title, (amount, color) in parts.items():
            share = 100 * amount / total
            (handles[title],) = work.barh(
                row, share, 0.7, left, color=color, edgecolor="black", linewidth=0.4
            )
            left += share
    names = [name for name in STATEMENTS if STATEMENTS[name].is_about_run]
    for name, style in styles_of(names).items():
        points = [(slack, row) for row, result in enumerate(runs) if (slack := outcomes(result)[name].slack)]
        if points:
            (handles[STATEMENTS[name].title],) = bounds.plot(
                *zip(*points, strict=True), style.marker, color=style.color, markersize=3.2, fillstyle="none"
            )
    work.set_yticks(range(len(runs)), map(_place, runs), fontsize=6)
    work.set(xlim=(0, 100), ylim=(len(runs) - 0.5, -0.5), xlabel="Work (%)")
    bounds.axvline(1, color="0.5", linewidth=0.6)
    bounds.set(xscale="log", xlabel="Bound ÷ measured")
    plain_log_ticks(bounds.xaxis, *bounds.get_xlim(), most=3)
    bounds.grid(axis="y", color="0.92", linewidth=0.5)
    add_legend(figure, handles)


def lemma_findings(results: Results) -> list[Headline]:
    """Whether the lemmas hold, whether they explain the speed, and what does. Nothing if no run finished."""
    if not (runs := finished(results)):
        return []
    tried = trials(runs)
    where = f"{counted(len(runs), 'run')} on {listed(dict.fromkeys(run.dataset_label for run in runs))}"
    if broken := [trial for trial in tried.values() if trial.broken_in]:
        places = listed(dict.fromkeys(_place(run) for trial in broken for run in trial.broken_in))
        text = f"{len(broken)} of the {len(tried)} statements fail, on {places}, among {where}."
        return [Headline("Some statements fail here.", f"{text} The fault may be our code's or the paper's.")]
    found = [Headline("The lemmas hold.", f"None of the {len(tried)} statements is ever false in {where}.")]
    searching = [run for run in runs if searches(run)]
    if not (slacks := tried["search_work"].slacks):
        return found
    sizes = [_vertices_per_search(run) or 0 for run in searching]
    is_loose = min(slacks) >= _LOOSE
    found.append(
        Headline(
            "Their bounds are too loose to explain the speed."
            if is_loose
            else "How close their bounds come.",
            f"The bound on search work is {span(slacks)} times the real work. It rests on h, the region "
            f"that a search may enter, which is {span(list(map(_region_percent, searching)))}% of the "
            "vertices. A loose bound is no error, and the paper calls its explanation plausible, not proven.",
        )
    )
    found.append(
        Headline(
            "Where CAP saves work.",
            f"{span(list(map(_idle_percent, runs)))}% of the updates start no search, and a search expands "
            f"{span(sizes)} vertices on average. Those are the two savings that the paper names.",
        )
    )
    return found
