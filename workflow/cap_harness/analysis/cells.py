"""From the repetitions of a cell to its one result."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Flag, auto
from fractions import Fraction
from statistics import fmean, median
from typing import NamedTuple

from cap.engine.policies import EVERY_UPDATE, OURS
from cap_harness.analysis.runs import CellKey, Row, cell_of, counters_of, experiments_of, progress_points
from cap_harness.results.runs_format import (
    COUNTS_ONLY,
    LATENCIES,
    NOT_AT_HAND,
    SAMPLED,
    STREAM_STATISTICS,
    WAITING,
)
from cap_harness.settings.methods import BUILT_IN, CHECKED_GUARANTEES, Parameters
from cap_harness.settings.own_methods import family

# A cell has the first of these states that any of its repetitions has.
_WORST_FIRST = ("failed", "memory-limit", "time-limit", "inferred", "inferred-memory", "skipped", "not-run")
# Other measures take the mean of the repetitions. One pause of the system would spoil that of a worst time.
_SUMMARIES: dict[str, Callable[[list[float]], float]] = {"min_ratio": min, **dict.fromkeys(LATENCIES, median)}

_MODES = {"sizes": "every update", "latency": "single updates timed", "analysis": "analysed"}


class Caveat(Flag):
    """What a reader must know about a number."""

    COUNTS_ONLY = auto()
    SAMPLED = auto()
    OUTDATED = auto()
    UNFINISHED = auto()
    SHARED = auto()
    DISTURBED = auto()
    SINGLE_RUN = auto()
    SEVERAL_MACHINES = auto()
    WITH_QUERIES = auto()


NO_CAVEAT = Caveat(0)


@dataclass(frozen=True)
class Result:
    """One cell's result. It has measures only if it is "ok": all repetitions complete and verified."""

    key: CellKey
    status: str = "not-run"
    reason: str = ""
    dataset_title: str = ""
    method_title: str = ""
    data_kind: str = "real"
    statistics: dict[str, int] = field(default_factory=dict)
    time_limit: float | None = None
    verification: str = ""
    measures: dict[str, float] = field(default_factory=dict)
    samples: dict[str, list[float]] = field(default_factory=dict)
    """What each measure is the mean of."""
    guaranteed: bool = True
    """Whether every answer was held to a share of the optimum."""
    caveats: Caveat = NO_CAVEAT
    paper: "Result | None" = None
    """The paper's result for the same cell."""
    machines: frozenset[str] = frozenset()
    stream_sha256: str = ""
    ran_alone: bool = True
    parameters: Parameters = field(default_factory=dict)
    counters: dict[str, float] = field(default_factory=dict)
    """Those of one run: the first, or the one that a limit ended. So are the next two."""
    updates_done: int = 0
    progress: Sequence[tuple[int, float]] = ()
    stands_for: str = ""
    """The built-in method for which this is the program that the paper timed."""
    stands_in: bool = False
    """Whether it is shown in one of the paper's tables, on a dataset that the paper does not have."""

    @property
    def times(self) -> Sequence[float]:
        return self.samples.get("seconds", ())

    @property
    def dataset_label(self) -> str:
        return f"{self.key.dataset} ({', '.join(self.data_labels)})" if self.data_labels else self.key.dataset

    @property
    def data_labels(self) -> list[str]:
        """What keeps its dataset from being taken for the paper's."""
        return [self.data_kind] * (self.data_kind != "real") + ["stand-in"] * self.stands_in

    @property
    def is_real(self) -> bool:
        """Whether its dataset is neither synthetic nor a slice."""
        return self.data_kind in ("real", "rebuilt")

    @property
    def stream_label(self) -> str:
        """The dataset, and how its stream or its queries differ from the usual."""
        parts = [self.dataset_label]
        if self.key.query_factor != 1:
            parts.append(f"{self.key.query_factor}× queries")
        if self.key.vertex_percent != 100:
            parts.append(f"{self.key.vertex_percent}% of vertices")
        if self.key.query_mode != "sets":
            parts.append(_MODES[self.key.query_mode])
        return ", ".join(parts)


class Results:
    """The cells of one experiment, or of all."""

    def __init__(self, results: Iterable[Result], subject: str = "cap") -> None:
        self.subject = subject
        self._by_key = {result.key: result for result in results}
        self.all = list(self._by_key.values())

    @classmethod
    def of(cls, runs: Sequence[Row], experiment: str | None = None) -> "Results":
        cells: dict[CellKey, list[Row]] = {}
        for run in _with_versions_and_machines_apart(runs):
            if experiment is None or experiment in experiments_of(run):
                cells.setdefault(cell_of(run), []).append(run)
        subject = next((run["subject"] for run in runs if run["subject"]), "cap")
        return cls((_summarize(key, repetitions, experiment) for key, repetitions in cells.items()), subject)

    def __contains__(self, key: CellKey) -> bool:
        return key in self._by_key or key._replace(epsilon=None) in self._by_key

    def __getitem__(self, key: CellKey) -> Result:
        """A cell's result, or an empty one. A method without ε answers for every ε."""
        return self._by_key.get(key) or self._by_key.get(key._replace(epsilon=None)) or Result(key)

    def datasets(self) -> dict[str, Result]:
        """One result of each dataset, for its name and statistics."""
        return {result.key.dataset: result for result in self.all}

    def methods(self) -> dict[str, str]:
        """Titles by name, with those that the paper lacks last."""
        titles = {result.key.method: result.method_title for result in self.all}
        return dict(sorted(titles.items(), key=lambda item: family(item[0]) in OURS))

    def epsilons(self) -> list[Fraction | None]:
        values: list[Fraction | None] = []
        values += sorted({result.key.epsilon for result in self.all if result.key.epsilon}, reverse=True)
        return values or [None]

    def of_method(self, method: str) -> list[Result]:
        return [result for result in self.all if result.key.method == method]

    def originals(self) -> dict[str, str]:
        """By built-in method, the name of the program that the paper timed. The first one counts."""
        names: dict[str, str] = {}
        for result in self.all:
            if result.stands_for:
                known = names.setdefault(result.stands_for, result.key.method)
                if known.startswith(f"{result.key.method} ("):  # that is an older version of this one
                    names[result.stands_for] = result.key.method
        return names

    def is_static(self, method: str) -> bool:
        return any(result.key.method == method and result.key.epsilon is None for result in self.all)


def distinct_machines(names: Iterable[str]) -> frozenset[str]:
    """The machines that some descriptions name. An earlier release's has no host, and fits any."""
    known = set(names) - {""}
    return frozenset(name for name in known if not any(other.startswith(f"{name}, host") for other in known))


def _with_versions_and_machines_apart(runs: Sequence[Row]) -> list[Row]:
    """Rename the runs by another version than a cell's latest, or on another kind of machine.

    Hosts of one kind, as the nodes of a cluster are, share a cell, which is then marked.
    """
    measured = sorted(
        (run for run in runs if run["started"]), key=lambda run: (run["outdated"] != "1", run["started"])
    )
    latest = {cell_of(run): run for run in measured}
    apart = []
    for run in runs:
        last = latest[cell_of(run)] if run["started"] else run
        machine = machine_kind(run["machine"])
        differences = [f"version {run['code'][:6] or 'unknown'}"] * (run["code"] != last["code"])
        differences += [f"on {machine or 'another machine'}"] * (machine != machine_kind(last["machine"]))
        suffix = f" ({', '.join(differences)})" if differences else ""
        renamed = {"method": run["method"] + suffix, "method_title": run["method_title"] + suffix}
        apart.append(run | renamed)
    return apart


def machine_kind(machine: str) -> str:
    """A machine's description without the name of its host."""
    return machine.partition(", host ")[0]


def _status(run: Row, limit: float | None) -> str:
    if run["status"] != "ok":
        return run["status"]
    if not run["verification"]:
        return "failed"
    spent = float(run["wall_seconds"]) - float(run["lost_seconds"] or 0)
    return "time-limit" if limit is not None and spent > limit else "ok"


def _summarize(key: CellKey, runs: list[Row], experiment: str | None) -> Result:
    first = runs[0]
    limits = experiments_of(runs[0])
    limit = limits[experiment] if experiment else max(filter(None, limits.values()), default=None)
    finished = [run for run in runs if run["reason"] != WAITING] or runs
    partial = len(finished) < len(runs)
    runs = finished
    statuses = [_status(run, limit) for run in runs]
    machines = distinct_machines(run["machine"] for run in runs)
    applies = {
        Caveat.COUNTS_ONLY: any(run["verification"] == COUNTS_ONLY for run in runs),
        Caveat.SAMPLED: any(run["verification"] == SAMPLED for run in runs),
        Caveat.OUTDATED: any(run["outdated"] == "1" for run in runs),
        Caveat.UNFINISHED: partial and set(statuses) == {"ok"},
        Caveat.SHARED: any(float(run["parallel_runs"] or 1) > 1 for run in runs),
        Caveat.DISTURBED: any(run["disturbed"] == "1" for run in runs),
        Caveat.SINGLE_RUN: statuses == ["ok"] and not partial and first["parallel_runs"] != "",
        Caveat.SEVERAL_MACHINES: len(machines) > 1,
        Caveat.WITH_QUERIES: (
            first["stands_for"] in EVERY_UPDATE
            and (first["rank"], first["status"], first["update_seconds"]) == ("2", "ok", "")
        ),
    }
    # The first release did not record the guarantee.
    guarantee = first["guarantee"] or (BUILT_IN[key.family].guarantee if key.family in BUILT_IN else "none")
    status = next((s for s in _WORST_FIRST if s in statuses), "ok" if set(statuses) == {"ok"} else "not-run")
    statistics = {name: int(first[name]) for name in STREAM_STATISTICS if first[name]}
    telling = runs[statuses.index(status)] if status in statuses else first
    reason = telling["reason"] if status in statuses else ""
    if not statistics and reason not in ("", WAITING) and not reason.startswith(NOT_AT_HAND):
        status = "no-data"  # its download failed, or its stream, which is no fault of the method's
    samples = _samples(key, runs, statistics) if status == "ok" else {}
    return Result(
        key,
        status,
        reason,
        first["dataset_title"],
        first["method_title"].replace(" (ours)", "") if key.family in OURS else first["method_title"],
        first["data_kind"],
        statistics,
        limit,
        first["verification"] if status == "ok" else "",
        {name: _SUMMARIES.get(name, fmean)(values) for name, values in samples.items()},
        samples,
        guarantee in CHECKED_GUARANTEES,
        Caveat(sum(caveat.value for caveat in Caveat if applies[caveat])),
        machines=machines,
        stream_sha256=first["stream_sha256"],
        ran_alone=all(run["run_alone"] != "0" for run in runs),
        parameters=json.loads(first["parameters"] or "{}"),
        counters=counters_of(telling),
        updates_done=int(float(telling["updates_done"] or 0)),
        progress=progress_points(telling["progress"]),
        stands_for=first["stands_for"],
    )


def _samples(key: CellKey, runs: list[Row], statistics: dict[str, int]) -> dict[str, list[float]]:
    columns = ["seconds", "update_seconds", "query_seconds", "cpu_seconds", "shared_seconds"]
    columns += ["scans", "peak_memory_mib", "method_memory_mib", "min_ratio", *LATENCIES]
    samples = {name: [float(run[name]) for run in runs] for name in columns if all(run[name] for run in runs)}
    # On graphs the paper times CAP's updates alone. Methods that work at queries pay for those too.
    is_cap = (runs[0]["stands_for"] or key.family) in EVERY_UPDATE and "update_seconds" in samples
    samples["graph_seconds"] = samples["update_seconds" if is_cap else "seconds"]
    samples["seconds_per_update"] = [
        seconds / max(statistics["updates"], 1) for seconds in samples["seconds"]
    ]
    return samples


OF_LONG_RUNS = Caveat.SINGLE_RUN | Caveat.SHARED
"""The caveats that the workflow gives to every long run."""


class Threshold(NamedTuple):
    """The finished cells that have a caveat."""

    from_seconds: float
    """Every time from this one on has it: 0 for all, and infinity for none."""
    shorter: list[Result]
    """The other cells that have it."""


def threshold_of(cells: Sequence[Result], caveat: Caveat) -> Threshold:
    """Describe which cells have a caveat, as a threshold and its exceptions."""
    finished = [cell for cell in cells if cell.times]
    having = [cell for cell in finished if caveat in caveats_of([cell])]
    if len(having) == len(finished):
        return Threshold(0 if having else math.inf, [])
    longest_without = max(_seconds(cell) for cell in finished if caveat not in caveats_of([cell]))
    threshold = min((_seconds(cell) for cell in having if _seconds(cell) > longest_without), default=math.inf)
    return Threshold(threshold, [cell for cell in having if _seconds(cell) < threshold])


def _seconds(cell: Result) -> float:
    return cell.measures["seconds"]


def caveats_of(sides: Sequence[Result]) -> Caveat:
    """The caveats of a ratio of these results' times."""
    caveats = NO_CAVEAT
    for side in sides:
        caveats |= side.caveats
        caveats |= Caveat.SINGLE_RUN if len(side.times) == 1 else NO_CAVEAT
        caveats |= NO_CAVEAT if side.ran_alone else Caveat.SHARED
    if len(distinct_machines(machine for side in sides for machine in side.machines)) > 1:
        caveats |= Caveat.SEVERAL_MACHINES
    return caveats


def without_disturbed(runs: Sequence[Row]) -> list[Row]:
    """The runs, less the disturbed ones of each cell that also has a run that ended well undisturbed."""
    clean = {cell_of(run) for run in runs if run["status"] == "ok" and run["disturbed"] != "1"}
    return [
        run
        for run in runs
        if not (run["status"] == "ok" and run["disturbed"] == "1" and cell_of(run) in clean)
    ]
