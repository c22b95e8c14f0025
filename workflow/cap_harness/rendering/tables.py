"""The contents of each table, laid out as in the paper."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import product

from cap.engine.policies import EVERY_UPDATE, POLICIES
from cap_harness.analysis.results import Key, Results
from cap_harness.analysis.speedups import graph_speedup, speedups
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.entries import (
    Entry,
    ResultTable,
    competing_entries,
    count_entry,
    epsilon_entry,
    measure_entry,
    shown_once,
    speedup_entry,
)
from cap_harness.rendering.resource_tables import latency_table, memory_table
from cap_harness.rendering.table_notes import notes_on
from cap_harness.results.runs_format import STREAM_STATISTICS
from cap_harness.settings.parameters import family

_BOLD = "Bold marks the fastest method with a checked guarantee."


def build_table(name: str, results: Results) -> ResultTable:
    """A table by the name of its layout, with the notes that explain it."""
    table = _BUILDERS[name](results)
    return replace(
        table, notes=table.notes + notes_on([entry for row in table.rows for entry in row], results)
    )


def _at(results: Results) -> str:
    return f"ε = {', '.join(map(epsilon_text, results.epsilons()))}"


def _datasets(results: Results) -> ResultTable:
    hypergraphs, graphs = list[list[Entry]](), list[list[Entry]]()
    for code, result in results.datasets().items():
        title = result.dataset_title
        name = code if title == code else f"{title} ({code})"
        name += "".join(f", {label}" for label in result.data_labels if f"({label})" not in title)
        rows = graphs if (result.paper or result).statistics.get("rank") == 2 else hypergraphs
        rows.append([Entry(name), *(count_entry(result, statistic) for statistic in STREAM_STATISTICS)])
    header = ["Dataset", "n", "r", "Peak edges", "Updates", "Queries"]
    caption = "The streams: n is the number of vertices, and r the size of the largest edge."
    return ResultTable(caption, header, [block for block in (hypergraphs, graphs) if block])


def _running_time(results: Results) -> ResultTable:
    methods = results.methods()
    static = [2 + place for place, method in enumerate(methods) if results.is_static(method)]
    blocks = []
    for code, result in results.datasets().items():
        rows = []
        for epsilon in results.epsilons():
            times = competing_entries(
                [results[Key(code, method, epsilon)] for method in methods], results.subject
            )
            rows.append([Entry(result.dataset_label), epsilon_entry(epsilon), *times])
        blocks.append(shown_once(rows, [0, *static]))
    notes = [_BOLD] + ["A method that takes no ε has one time, which is bold if it wins at any."] * bool(
        static
    )
    return ResultTable(
        "Mean running time (s).", ["Data", "ε", *methods.values()], blocks, notes, key_columns=2
    )


def _quality(results: Results) -> ResultTable:
    epsilons, blocks = results.epsilons(), []
    for method, title in results.methods().items():
        rows = []
        for code, result in results.datasets().items():
            keys = [Key(code, method, epsilon) for epsilon in epsilons]
            values = [
                measure_entry(results[key], "min_ratio") if key in results else Entry("–") for key in keys
            ]
            if any(key in results for key in keys):
                rows.append([Entry(result.dataset_label), Entry(title), *values])
        blocks.append(rows)
    caption = "Lowest density ÷ exact optimum over all queries, by ε."
    return ResultTable(caption, ["Data", "Method", *map(epsilon_text, epsilons)], blocks, key_columns=2)


def _query_frequency(results: Results) -> ResultTable:
    methods, epsilons = results.methods(), results.epsilons()
    factors = sorted({result.key.query_factor for result in results.all})
    blocks = []
    for (code, result), epsilon in product(results.datasets().items(), epsilons):
        name = Entry(result.dataset_label + (f", ε = {epsilon_text(epsilon)}" if len(epsilons) > 1 else ""))
        block = []
        for factor in factors:
            row = [results[Key(code, method, epsilon, factor)] for method in methods]
            queries = count_entry(row[0], "queries") if row[0].statistics else Entry(f"{factor}×")
            block.append([name, queries, *competing_entries(row, results.subject)])
        blocks.append(shown_once(block, [0]))
    caption = f"Mean running time (s) as queries become more frequent, at {_at(results)}."
    return ResultTable(caption, ["Data", "Queries", *methods.values()], blocks, [_BOLD], key_columns=2)


def _every_update(results: Results) -> ResultTable:
    methods = results.methods()
    columns = [
        (method, epsilon)
        for method in methods
        for epsilon in ([None] if results.is_static(method) else results.epsilons())
    ]
    rows = [
        [
            Entry(result.dataset_label),
            count_entry(result, "updates"),
            *(
                measure_entry(results[Key(code, method, epsilon, query_mode="sizes")])
                for method, epsilon in columns
            ),
        ]
        for code, result in results.datasets().items()
    ]
    titles = [f"{methods[method]}, ε = {epsilon_text(e)}" if e else methods[method] for method, e in columns]
    header = ["Data", "Updates", *titles]
    return ResultTable(
        "Mean running time (s) when the answer's size is read after each update.", header, [rows]
    )


def _ordinary_graphs(results: Results) -> ResultTable:
    methods, datasets = results.methods(), results.datasets()
    columns = list(product(datasets, results.epsilons()))
    cells = {method: [results[Key(code, method, epsilon)] for code, epsilon in columns] for method in methods}
    by_column = [
        competing_entries([cells[method][i] for method in methods], results.subject, "graph_seconds")
        for i in range(len(columns))
    ]
    blocks = [
        [[Entry(title), *(column[i] for column in by_column)] for i, title in enumerate(methods.values())]
    ]
    baselines = [method for method in methods if family(method) not in POLICIES]
    for cap in [method for method in methods if family(method) in EVERY_UPDATE and baselines]:
        blocks.append(
            [
                [
                    Entry(f"{methods[cap]} speed-up over {methods[method]}"),
                    *map(speedup_entry, map(graph_speedup, cells[cap], cells[method])),
                ]
                for method in baselines
            ]
        )
    several = len(results.epsilons()) > 1
    header = [
        datasets[code].dataset_label + (f", ε = {epsilon_text(e)}" if several else "") for code, e in columns
    ]
    notes = [
        _BOLD,
        "As in the CAP paper, a method that certifies every update is timed without its queries, and the "
        "others with them.",
    ]
    return ResultTable(
        f"Mean time (s) on ordinary graphs, at {_at(results)}.", ["Method", *header], blocks, notes
    )


def _excluded_methods(results: Results) -> ResultTable:
    blocks = []
    for code, result in results.datasets().items():
        block = []
        for epsilon, (method, title) in product(results.epsilons(), results.methods().items()):
            cell, target = results[Key(code, method, epsilon)], 1 / (1 + float(epsilon or 0))
            names = Entry(result.dataset_label), epsilon_entry(epsilon), Entry(title)
            block.append(
                [
                    *names,
                    measure_entry(cell),
                    measure_entry(cell, "min_ratio"),
                    Entry(f"{target:.4f}", target),
                ]
            )
        blocks.append(shown_once(block, [0]))
    header = ["Data", "ε", "Method", "Seconds", "Lowest ratio", "1/(1+ε)"]
    return ResultTable(
        "Mean running time beside the lowest density ÷ optimum, and the least that ε allows.",
        header,
        blocks,
        key_columns=3,
    )


def _speedups(results: Results) -> ResultTable:
    found = speedups(results)
    rivals = {
        method: title
        for method, title in results.methods().items()
        if any(one.rival.key.method == method for one in found)
    }
    streams: dict[str, dict[Fraction | None, dict[str, Entry]]] = {}
    for one in found:
        row = streams.setdefault(one.subject.stream_label, {}).setdefault(one.key.epsilon, {})
        row[one.rival.key.method] = speedup_entry(one)
    blocks = []
    for label, by_epsilon in streams.items():
        epsilons = sorted(by_epsilon, key=lambda epsilon: -(epsilon or 0))
        rows = [
            [Entry(label), epsilon_entry(e), *(by_epsilon[e].get(method, Entry("–")) for method in rivals)]
            for e in epsilons
        ]
        blocks.append(shown_once(rows, [0]))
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
    return ResultTable(caption, ["Data", "ε", *rivals.values()], blocks, notes, key_columns=2)


_BUILDERS: dict[str, Callable[[Results], ResultTable]] = {
    "datasets": _datasets,
    "running-time": _running_time,
    "quality": _quality,
    "query-frequency": _query_frequency,
    "every-update": _every_update,
    "ordinary-graphs": _ordinary_graphs,
    "excluded-methods": _excluded_methods,
    "latency": latency_table,
    "speedups": _speedups,
    "memory": memory_table,
}
