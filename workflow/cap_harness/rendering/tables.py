"""The contents of each table. Those that the paper has are laid out as it does."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import product

from cap.engine.policies import EVERY_UPDATE, POLICIES
from cap_harness.analysis.cells import Caveat, Result, Results
from cap_harness.analysis.ratios import are_comparable, graph_speedup, speedups
from cap_harness.analysis.runs import CellKey
from cap_harness.planning.plan import epsilon_text
from cap_harness.rendering.entries import (
    ORIGINALS,
    OUR_VARIANTS,
    Entry,
    ResultTable,
    absent_entry,
    competing_entries,
    count_entry,
    epsilon_entry,
    measure_entry,
    method_groups,
    shown_once,
    speedup_entry,
)
from cap_harness.rendering.wording import number
from cap_harness.results.runs_format import CONTROL_SUFFIX, LATENCIES, STREAM_STATISTICS

_WHOLE_PROCESS = "whole process"
_LEAST_MIB = 0.5  # the kernel adds up its counts of pages in batches


def _bold_note(groups: Mapping[str, str]) -> str:
    """Say what is in bold."""
    if not any(groups.values()):
        return "Bold marks the least time."
    originals = ", and the least among the paper's programs" * (ORIGINALS in groups.values())
    return f"Bold marks the least time among the methods that are not set apart{originals}."


def _at(results: Results) -> str:
    return f"ε = {', '.join(map(epsilon_text, results.epsilons()))}"


def datasets_table(results: Results) -> ResultTable:
    """The size of each stream, hypergraphs first."""
    hypergraphs = list[list[Entry]]()
    graphs = list[list[Entry]]()
    for code, result in results.datasets().items():
        title = result.dataset_title
        name = code if title == code else f"{title} ({code})"
        name += "".join(f", {label}" for label in result.data_labels if f"({label})" not in title)
        rows = graphs if (result.paper or result).statistics.get("rank") == 2 else hypergraphs
        rows.append([Entry(name), *(count_entry(result, statistic) for statistic in STREAM_STATISTICS)])
    header = ["Dataset", "n", "r", "Peak edges", "Updates", "Queries"]
    caption = "The streams: n is the number of vertices, and r the size of the largest edge."
    return ResultTable(caption, header, [block for block in (hypergraphs, graphs) if block])


def running_time_table(results: Results) -> ResultTable:
    """Each method's time, with a row for each dataset and ε."""
    groups = method_groups(results)
    static = [2 + place for place, method in enumerate(groups) if results.is_static(method)]
    blocks = []
    for code, result in results.datasets().items():
        rows = []
        for epsilon in results.epsilons():
            times = competing_entries([results[CellKey(code, method, epsilon)] for method in groups], groups)
            rows.append([Entry(result.dataset_label), epsilon_entry(epsilon), *times])
        blocks.append(shown_once(rows, [0, *static]))
    header = ["Data", "ε", *map(results.methods().__getitem__, groups)]
    notes = [_bold_note(groups)] + ["A method that takes no ε has one time for all."] * bool(static)
    return ResultTable(
        "Mean running time (s).", header, blocks, notes, key_columns=2, column_groups=[*groups.values()]
    )


def quality_table(results: Results) -> ResultTable:
    """Each method's lowest density ÷ optimum, with a column for each ε."""
    epsilons = results.epsilons()
    blocks = []
    groups = method_groups(results)
    for method in groups:
        title = results.methods()[method]
        rows = []
        for code, result in results.datasets().items():
            keys = [CellKey(code, method, epsilon) for epsilon in epsilons]
            values = [
                measure_entry(results[key], "min_ratio") if key in results else Entry("–") for key in keys
            ]
            if any(key in results for key in keys):
                rows.append([Entry(result.dataset_label), Entry(title), *values])
        blocks.append(rows)
    caption = "Lowest density ÷ exact optimum over all queries, by ε."
    return ResultTable(
        caption,
        ["Data", "Method", *map(epsilon_text, epsilons)],
        blocks,
        key_columns=2,
        block_titles=[*groups.values()],
    )


def query_frequency_table(results: Results) -> ResultTable:
    """Each method's time, with a row for each dataset and number of queries."""
    groups = method_groups(results)
    methods = {method: results.methods()[method] for method in groups}
    epsilons = results.epsilons()
    factors = sorted({result.key.query_factor for result in results.all})
    blocks = []
    for (code, result), epsilon in product(results.datasets().items(), epsilons):
        name = Entry(result.dataset_label + (f", ε = {epsilon_text(epsilon)}" if len(epsilons) > 1 else ""))
        block = []
        for factor in factors:
            row = [results[CellKey(code, method, epsilon, factor)] for method in methods]
            queries = count_entry(row[0], "queries") if row[0].statistics else Entry(f"{factor}×")
            block.append([name, queries, *competing_entries(row, groups)])
        blocks.append(shown_once(block, [0]))
    caption = f"Mean running time (s) as queries become more frequent, at {_at(results)}."
    return ResultTable(
        caption,
        ["Data", "Queries", *methods.values()],
        blocks,
        [_bold_note(groups)],
        key_columns=2,
        column_groups=[*groups.values()],
    )


def every_update_table(results: Results) -> ResultTable:
    """The time of each method and ε when a size-only query follows every update."""
    methods = results.methods()
    groups = method_groups(results)
    columns = [
        (method, epsilon)
        for method in groups
        for epsilon in ([None] if results.is_static(method) else results.epsilons())
    ]
    rows = [
        [
            Entry(result.dataset_label),
            count_entry(result, "updates"),
            *(
                measure_entry(results[CellKey(code, method, epsilon, query_mode="sizes")])
                for method, epsilon in columns
            ),
        ]
        for code, result in results.datasets().items()
    ]
    titles = [f"{methods[method]}, ε = {epsilon_text(e)}" if e else methods[method] for method, e in columns]
    header = ["Data", "Updates", *titles]
    return ResultTable(
        "Mean running time (s) when the answer's size is read after each update.",
        header,
        [rows],
        column_groups=["", *(groups[method] for method, _ in columns)],
    )


def ordinary_graphs_table(results: Results) -> ResultTable:
    """Each method's time with a column for each graph, and below them CAP's speed-ups."""
    titles = results.methods()
    groups = method_groups(results)
    datasets = results.datasets()
    columns = list(product(datasets, results.epsilons()))
    cells = {
        method: [results[CellKey(code, method, epsilon)] for code, epsilon in columns] for method in groups
    }
    times = [
        competing_entries(column, groups, "graph_seconds") for column in zip(*cells.values(), strict=True)
    ]
    rows: dict[str, list[list[Entry]]] = {}
    for place, (method, group) in enumerate(groups.items()):
        rows.setdefault(group, []).append([Entry(titles[method]), *(column[place] for column in times)])

    # Each of the paper's programs plays the part of the method that it stands for.
    first = {method: results.of_method(method)[0] for method in groups}
    parts = {method: cell.stands_for or cell.key.family for method, cell in first.items()}
    speedup_rows: dict[str, list[list[Entry]]] = {}
    for cap, rival in product(groups, repeat=2):
        if (
            parts[cap] in EVERY_UPDATE
            and parts[rival] not in POLICIES
            and are_comparable(first[cap], first[rival])
        ):
            name = Entry(f"{titles[cap]} speed-up over {titles[rival]}", line_length=20)
            ratios = map(speedup_entry, map(graph_speedup, cells[cap], cells[rival]))
            speedup_rows.setdefault(groups[cap], []).append([name, *ratios])
    unprinted = speedup_rows.pop(OUR_VARIANTS, [])
    blocks = [(group, block) for group in rows for block in (rows[group], speedup_rows.get(group)) if block]

    several = len(results.epsilons()) > 1
    header = [
        datasets[code].dataset_label + (f", ε = {epsilon_text(e)}" if several else "") for code, e in columns
    ]
    notes = [
        _bold_note(groups),
        "As in the CAP paper, a method that certifies every update is timed without its queries, and the "
        "others with them.",
    ]
    return ResultTable(
        f"Mean time (s) on ordinary graphs, at {_at(results)}.",
        ["Method", *header],
        [block for _, block in blocks],
        notes,
        block_titles=[group for group, _ in blocks],
        unprinted=unprinted,
    )


def excluded_methods_table(results: Results) -> ResultTable:
    """Time and quality side by side, for the methods that the paper leaves out."""
    blocks = []
    for code, result in results.datasets().items():
        block = []
        for epsilon, (method, title) in product(results.epsilons(), results.methods().items()):
            cell = results[CellKey(code, method, epsilon)]
            target = 1 / (1 + float(epsilon or 0))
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


def speedups_table(results: Results) -> ResultTable:
    """The subject's speed-up over each other method, on every stream and at every ε."""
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


def memory_table(every_cell: Results) -> ResultTable:
    """Each method on each whole stream. No column mixes a method's own memory with its process's."""
    results = Results(cell for cell in every_cell.all if cell.key == CellKey(*cell.key[:3]))
    methods = {
        name: title for name, title in results.methods().items() if name and not name.endswith(CONTROL_SUFFIX)
    }
    whole = {c.key.method for c in results.all if c.status == "ok" and "method_memory_mib" not in c.measures}
    blocks = []
    for code, result in results.datasets().items():
        own = Results(cell for cell in results.all if cell.key.dataset == code and cell.key.method in methods)
        rows = [
            [Entry(result.dataset_label), epsilon_entry(epsilon)]
            + [_memory_entry(own, CellKey(code, method, epsilon), method in whole) for method in methods]
            for epsilon in own.epsilons()
        ]
        static = [2 + place for place, method in enumerate(methods) if own.is_static(method)]
        blocks += [shown_once(rows, [0, *static])] if own.all else []
    header = [
        f"{title} ({_WHOLE_PROCESS})" if method in whole else title for method, title in methods.items()
    ]
    notes = [
        f"{_WHOLE_PROCESS.capitalize()}: the peak of the process with its runtime and its input, which "
        "cannot be compared with a method's own. It is all that is known of a program, of a method that "
        "starts one, and of runs made outside Linux or by an earlier release."
    ]
    caption = "Peak resident memory (MiB) that each method adds to Python and the stream."
    if whole >= methods.keys():
        caption = "Peak resident memory (MiB) of each method's whole process."
    return ResultTable(caption, ["Data", "ε", *header], blocks, notes if whole else [], key_columns=2)


def _memory_entry(results: Results, key: CellKey, is_whole_process: bool) -> Entry:
    if key not in results:
        return Entry("–")
    cell = results[key]
    if (mib := cell.measures.get("peak_memory_mib" if is_whole_process else "method_memory_mib")) is None:
        return absent_entry(cell)
    least = 1 if is_whole_process else _LEAST_MIB
    return Entry(number(mib) if mib >= least else f"< {least}", mib, caveats=cell.caveats & Caveat.OUTDATED)


def latency_table(results: Results) -> ResultTable:
    """A row for each method and ε, in a block for each dataset."""
    blocks = []
    for code, result in results.datasets().items():
        rows = [
            [Entry(result.dataset_label), Entry(title), epsilon_entry(cell.key.epsilon)]
            + [_latency_entry(cell, measure) for measure in LATENCIES]
            for method, title in results.methods().items()
            for cell in results.all
            if (cell.key.dataset, cell.key.method) == (code, method)
        ]
        blocks.append(shown_once(rows, [0]))
    header = ["Data", "Method", "ε", "Median", "99th percentile", "Worst", "Worst query"]
    notes = [
        "Each update is one call from Python, whose own cost of about a microsecond is included.",
        "A method that works only when it is queried shows that work under the worst query.",
        "Each value is the median of the repetitions.",
    ]
    return ResultTable("The time of one update (µs).", header, blocks, notes, key_columns=3)


def _latency_entry(cell: Result, measure: str) -> Entry:
    if measure not in cell.measures:
        return absent_entry(cell)
    microseconds = cell.measures[measure] * 1e6
    return Entry(number(microseconds), microseconds, caveats=cell.caveats)
