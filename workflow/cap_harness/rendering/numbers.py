"""The figures that a paper quotes in its prose, each under the name of a LaTeX macro."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from string import ascii_lowercase

from cap_harness.analysis.cells import Caveat, Results, machine_kind
from cap_harness.analysis.ratios import Speedup, are_comparable, summaries
from cap_harness.analysis.runs import Row, experiments_of, kinds_of, timed_runs
from cap_harness.rendering.entries import Entry, ResultTable
from cap_harness.rendering.wording import number
from cap_harness.results.runs_format import CONTROL_SUFFIX

UNKNOWN = "??"
"""Stands out in a paper, as an undefined reference does, and still lets it compile."""

_DIGITS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")
_SPELLED = {**dict(zip("0123456789", _DIGITS, strict=True)), ".": "Point"}

Number = tuple[str, str, str]
"""A macro's name, its value, and what that means."""


def headline_numbers(runs: Sequence[Row]) -> ResultTable:
    """The machine, the limits, and the subject's speed-ups: over all runs, and in each experiment."""
    timed = timed_runs(runs)
    results = Results.of(timed)
    machines = sorted({machine_kind(run["machine"]) for run in timed} - {""})
    blocks = [
        [
            (
                "RunSubject",
                results.methods().get(results.subject, UNKNOWN),
                "The method whose speed-ups follow.",
            ),
            ("RunMachine", "; ".join(machines) or UNKNOWN, "Each kind of machine on which runs were timed."),
            (
                "RunMemoryLimit",
                _span((run["memory_limit_gib"] for run in timed), "GiB"),
                "The memory limit of a run.",
            ),
            *_time_limit("Run", timed, None),
            *_speedups("", results, "in all experiments"),
        ]
    ]
    for name in kinds_of(timed):
        if limit := list(_time_limit(_macro_word(name), timed, name)):
            blocks.append([*limit, *_speedups(_macro_word(name), Results.of(timed, name), f"in {name}")])
    used: set[str] = set()
    rows = [
        [[Entry(_unused(name, used)), Entry(value), Entry(text)] for name, value, text in block]
        for block in blocks
    ]
    return ResultTable("The macros that numbers.tex defines.", ["Macro", "Value", "Meaning"], rows)


def _macro_word(name: str) -> str:
    """Spell a name in letters alone, as a macro's must be: greedy[passes=2] becomes GreedyPassesTwo.

    No two values of a parameter are spelled alike, so a macro keeps its meaning when another is added.
    """
    plain = re.sub(r"(?<==)[^=\]]*?(?=,\w+=|\])", lambda value: _value_words(value[0]), name)
    words = re.findall(r"[A-Za-z]+|[0-9.]", plain)
    return "".join(_SPELLED.get(word) or word[0].upper() + word[1:] for word in words)


def _value_words(value: str) -> str:
    """A parameter's value, with a checksum in letters unless its words alone tell it from any other."""
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", value):
        return value.replace("-", "Minus ")
    words = re.findall("[a-z]+", value)
    is_spelled_number = any(word.title() in ("Minus", *_SPELLED.values()) for word in words)
    if re.fullmatch(r"[a-z]+(-[a-z]+)*[0-9]*", value) and not is_spelled_number:
        return value
    checksum = hashlib.sha256(value.encode()).digest()[:4]
    return f"{value} X" + "".join(ascii_lowercase[byte % 26] for byte in checksum)


def _unused(name: str, used: set[str]) -> str:
    """A macro's name that is not yet used. Those that differ only in signs, as a-b and a_b do, get an X."""
    while name in used:
        name += "X"
    used.add(name)
    return f"\\{name}"


def _span(values: Iterable[str | float | None], unit: str) -> str:
    known = sorted({float(value) for value in values if value})
    ends = dict.fromkeys(f"{value:,.10g}" for value in known[:1] + known[-1:])
    return f"{'–'.join(ends)} {unit}" if ends else UNKNOWN


def _time_limit(prefix: str, runs: Sequence[Row], experiment: str | None) -> Iterator[Number]:
    limits = [
        limit for run in runs for name, limit in experiments_of(run).items() if experiment in (None, name)
    ]
    if any(limits) or experiment is None:
        meaning = f"The time limit of a run in {experiment or 'all experiments'}; a range if it varies."
        yield f"{prefix}TimeLimit", _span(limits, "s"), meaning


def _speedups(prefix: str, results: Results, where: str) -> Iterator[Number]:
    """The macros of each rival. They exist before it has finished, so that a paper compiles at any stage."""
    measured = {rival.method: rival.measured for rival in summaries(results)}
    methods = results.methods()
    has_totals = results.subject in methods and any(cell.key.query_mode != "latency" for cell in results.all)
    for method, title in methods.items():
        if (
            has_totals
            and are_comparable(results.of_method(results.subject)[0], results.of_method(method)[0])
            and method != results.subject
            and not method.endswith(CONTROL_SUFFIX)
        ):
            name = f"{prefix}SpeedupOver{_macro_word(method)}"
            found = measured.get(method, [])
            about = f"speed-up over {title} {where}, among the cells that both finish"
            yield f"{name}Min", _ratios(found[:1]), f"The smallest {about}."
            yield f"{name}Max", _ratios(found[-1:]), f"The largest {about}."
            yield f"{name}Range", _ratios(found[:1] + found[-1:]), "From the smallest to the largest."
            yield f"{name}Cells", str(len(found)), "The number of those cells."


def _ratios(ends: Sequence[Speedup]) -> str:
    values = "–".join(dict.fromkeys(number(end.ratio.value or 0) for end in ends))
    is_across = any(Caveat.SEVERAL_MACHINES in end.caveats for end in ends)
    is_disturbed = any(Caveat.DISTURBED in end.caveats for end in ends)
    return f"{values}×{' (across machines)' * is_across}{' (disturbed)' * is_disturbed}" if ends else UNKNOWN
