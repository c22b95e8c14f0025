"""What a workflow run is likely to cost, said before it starts."""

from collections.abc import Iterable
from pathlib import Path

import cap
from cap_harness.planning import costs
from cap_harness.planning.plan import Plan
from cap_harness.scheduling.agenda import Agenda, Task, parallel_runs

_ARCHIVE_MEGABYTES = 100  # for a download whose size the catalogue does not give
_BYTES_PER_UPDATE, _BYTES_PER_QUERY = 22, 20_000
_BUSY_CORES = 0.8  # jobs that run side by side slow each other down


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(round(seconds / 5) * 5, 5)} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def wall_seconds(tasks: Iterable[Task], plan: Plan, cores: int) -> float:
    sharing, together = parallel_runs(plan, cores), max(1, _BUSY_CORES * cores)

    def at_once(task: Task) -> float:
        if not task.is_timed or not plan.config["run_alone"]:
            return together
        return sharing if task.may_share else 1

    return sum(task.seconds / at_once(task) for task in tasks) + costs.RENDER_SECONDS / min(together, 2)


def forecast(agenda: Agenda, cores: int) -> str:
    plan, tasks = agenda.plan, list(agenda.tasks.values())
    lines = [f"Preset {plan.config['preset']}: {len(plan.runnable):,} cells, all finished."]
    if runs := sum(task.is_run for task in tasks):
        compiled = any(Path(cap.__path__[0], "engine").glob("__pycache__/*.nbi"))
        seconds = wall_seconds(tasks, plan, cores) + costs.COMPILE_SECONDS * (not compiled)
        sharing = parallel_runs(plan, cores)
        manner = "one at a time" + f", but long ones {sharing} at a time" * (sharing > 1)
        lost = wall_seconds([task for task in tasks if task.times_out], plan, cores)
        lines = [
            f"Preset {plan.config['preset']}: about {runs:,} runs to make, "
            f"{manner if plan.config['run_alone'] else 'side by side'}, in {len(plan.runnable):,} cells.",
            f"Estimate: {duration(seconds)}"
            + f", of which {duration(lost)} in time-outs" * any(task.times_out for task in tasks)
            + f", and {_disk_bytes(agenda) / 1e9:.1f} GB of disk.",
        ]
        if seconds > 7200:
            lines.append("Cheap cells run first; `cap report` shows what is finished at any time.")
            lines.append("Shorter: --config preset=quick" + ", or share_long_runs=true." * (sharing == 1))
    if plan.missing:
        lines.append(f"Offline and not at hand, so not run: {', '.join(plan.missing)}.")
    return "\n".join(lines)


def _disk_bytes(agenda: Agenda) -> float:
    plan, total = agenda.plan, 0.0
    for name, task in agenda.tasks.items():
        kind, _, subject = name.partition("/")
        if kind == "download":
            total += 1e6 * plan.config["datasets"][subject].get("download_megabytes", _ARCHIVE_MEGABYTES)
        elif kind == "stream":
            total += _BYTES_PER_UPDATE * costs.shape(plan, plan.variants[subject]).updates
        elif task.is_run and not task.times_out:
            size = costs.shape(plan, plan.runnable[subject.rpartition("/")[0]].variant)
            total += size.queries * min(_BYTES_PER_QUERY, size.peak_edges / 10)
    return total
