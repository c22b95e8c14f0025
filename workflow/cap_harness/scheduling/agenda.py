"""The jobs that are still to be done, with what each waits for, its likely cost, and their order.

Snakemake judges files by their dates, and deletes a job's output before the job starts. So its rules make
only empty tickets, in a folder that is new each time, and the store decides which tickets are needed.
"""

import os
import zlib
from dataclasses import dataclass, field

from cap_harness.planning import costs
from cap_harness.planning.machine import physical_cores, usable_memory
from cap_harness.planning.plan import Cell, Plan, Variant
from cap_harness.planning.repetitions import likely_repetitions, most_repetitions
from cap_harness.results.store import Store

LONG_SECONDS = 60
_LEAST_SHARE_BYTES = 4 * 2**30

Order = tuple[float, ...]


@dataclass
class Task:
    seconds: float
    order: Order
    after: list[str] = field(default_factory=list)
    is_timed: bool = False
    is_run: bool = False
    """Whether the job is likely to start a run, and not find it needless."""
    times_out: bool = False
    may_share: bool = False

    @property
    def is_early(self) -> bool:
        """Whether it comes before the long runs."""
        return self.order[0] <= 0


def parallel_runs(plan: Plan, cores: int) -> int:
    """How many long runs may share the machine."""
    if not plan.config["share_long_runs"]:
        return 1
    return max(1, min(cores, physical_cores(), usable_memory() // _LEAST_SHARE_BYTES))


class Agenda:
    def __init__(self, plan: Plan, store: Store | None) -> None:
        """Without a store nothing is due: a cluster's node runs just the job that it was given."""
        self.plan, self.tasks = plan, dict[str, Task]()
        self.folder = f"{plan.results}/.pending/{os.urandom(4).hex()}"
        self._of_cell: dict[Cell, list[str]] = {}
        self._sizes = {code: costs.shape(plan, Variant(code)).updates for code in plan.datasets}
        if store is not None:
            for variant in plan.variants.values():
                self._add_stream(variant, store)
            for cell in sorted(plan.runnable.values(), key=lambda cell: -(cell.epsilon or 0)):
                self._add_cell(cell, store)
        ranked = sorted(self.tasks, key=lambda name: self.tasks[name].order, reverse=True)
        self.priorities = {name: rank for rank, name in enumerate(ranked, 1)}

    def tickets(self, names: list[str]) -> list[str]:
        return [f"{self.folder}/{name}" for name in dict.fromkeys(names) if name in self.tasks]

    def needed_by(self, experiment: str | None, *, with_guests: bool = True) -> list[str]:
        """The tickets that the rows of one experiment, or of all, wait for."""
        plan = self.plan
        cells = [c for c in plan.cells_in(experiment) if with_guests or (c, experiment) not in plan.guests]
        codes = plan.datasets if experiment is None else plan.experiments[experiment]["datasets"]
        variants = [*map(Variant, codes), *(cell.variant for cell in cells)]
        runs = [name for cell in cells for name in self._of_cell.get(cell, [])]
        return self.tickets([*(f"stream/{variant.path}" for variant in variants), *runs])

    def _add_stream(self, variant: Variant, store: Store) -> None:
        if store.figures(variant) is not None:
            return
        order, whole = (0, self._sizes[variant.dataset]), Variant(variant.dataset)
        after = f"download/{variant.dataset}" if variant == whole else f"stream/{whole.path}"
        self.tasks[f"stream/{variant.path}"] = Task(costs.stream_seconds(self.plan, variant), order, [after])
        if variant == whole and self.plan.config["datasets"][variant.dataset].keys() & {"url", "sources"}:
            self.tasks[after] = Task(costs.JOB_SECONDS, (-1,))

    def _add_cell(self, cell: Cell, store: Store) -> None:
        plan, runs, names = self.plan, store.runs(cell), list[str]()
        stream, optima = f"stream/{cell.variant.path}", f"optima/{cell.variant.path}"
        looser, limit = plan.looser_cell(cell), plan.time_limit(cell)
        seconds = min(runs[0]["wall_seconds"], limit) if runs[0] and "wall_seconds" in runs[0] else None
        likely = len(runs) if runs[0] else likely_repetitions(plan, cell)
        if seconds is None:
            seconds = min(costs.PROCESS_SECONDS + costs.run_seconds(plan, cell), limit)
            likely *= not (looser and costs.run_seconds(plan, looser) >= plan.time_limit(looser))
        for number in range(1, max(len(runs), 0 if runs[0] else most_repetitions(plan, cell)) + 1):
            if number <= len(runs) and runs[number - 1] is not None:
                continue
            earlier = names[-1:] or ([f"run/{looser.path}/1"] if looser and number == 1 else [])
            names.append(f"run/{cell.path}/{number}")
            made = number <= likely
            self.tasks[names[-1]] = Task(
                costs.JOB_SECONDS + made * seconds,
                self._order(cell, seconds, (number - 1) / max(likely - 1, 1), number),
                [stream, optima, *earlier],
                is_timed=True,
                is_run=made,
                times_out=made and seconds >= limit,
                may_share=seconds > LONG_SECONDS,
            )
        if names and store.optima(cell.variant) is None:
            task = self.tasks.setdefault(
                optima, Task(costs.optima_seconds(plan, cell.variant), (9,), [stream])
            )
            task.order = min(task.order, self._order(cell, seconds, -1, 0))
        unobserved = any(run and store.awaits_observer(cell, run) for run in runs)
        vouched = any(run and run["status"] == "ok" and not store.is_other_version(cell, run) for run in runs)
        if plan.methods[cell.method].is_observed and (unobserved or (names and not vouched)):
            order = self._order(cell, seconds, 1e-9, 0)
            self.tasks[f"observe/{cell.path}"] = Task(
                costs.observer_seconds(plan, cell), order, [stream, *names[:1]]
            )
            names.append(f"observe/{cell.path}")
        self._of_cell[cell] = names

    def _order(self, cell: Cell, seconds: float, progress: float, number: int) -> Order:
        """Cheap cells first, a dataset at a time and in shuffled rounds, so that drift meets all alike."""
        if seconds > LONG_SECONDS:
            return 1, progress > 1e-9, seconds
        return 0, self._sizes[cell.variant.dataset], progress, zlib.crc32(f"{number} {cell.path}".encode())
