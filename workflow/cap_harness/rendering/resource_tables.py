"""The tables of what the paper does not measure: memory, and the time of single updates."""

from cap_harness.analysis.results import Caveat, Key, Result, Results
from cap_harness.rendering.entries import Entry, ResultTable, absent_entry, epsilon_entry, shown_once
from cap_harness.rendering.wording import number
from cap_harness.results.runs_format import CONTROL_SUFFIX, LATENCIES

_WHOLE_PROCESS = "whole process"
_LEAST_MIB = 0.5  # the kernel adds up its counts of pages in batches


def memory_table(every_cell: Results) -> ResultTable:
    """Each method on each whole stream. No column mixes a method's own memory with its process's."""
    results = Results(cell for cell in every_cell.all if cell.key == Key(*cell.key[:3]))
    methods = {
        name: title for name, title in results.methods().items() if name and not name.endswith(CONTROL_SUFFIX)
    }
    whole = {c.key.method for c in results.all if c.status == "ok" and "method_memory_mib" not in c.measures}
    blocks = []
    for code, result in results.datasets().items():
        own = Results(cell for cell in results.all if cell.key.dataset == code and cell.key.method in methods)
        rows = [
            [Entry(result.dataset_label), epsilon_entry(epsilon)]
            + [_memory_entry(own, Key(code, method, epsilon), method in whole) for method in methods]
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


def _memory_entry(results: Results, key: Key, is_whole_process: bool) -> Entry:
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
