"""The order of jobs, as Snakemake priorities, and how many timed runs may share the machine."""

import zlib

from cap_harness.planning import costs
from cap_harness.planning.machine import physical_cores, usable_memory
from cap_harness.planning.plan import Cell, Plan, Variant
from cap_harness.planning.repetitions import likely_repetitions

LONG_SECONDS = 60
_LEAST_SHARE_BYTES = 4 * 2**30


def parallel_runs(plan: Plan, cores: int) -> int:
    """How many long runs may share the machine."""
    if not plan.config["share_long_runs"]:
        return 1
    return max(1, min(cores, physical_cores(), usable_memory() // _LEAST_SHARE_BYTES))


def dataset_priority(plan: Plan, dataset: str) -> int:
    """Small datasets go first, each with its streams and optima before its runs."""
    return _priority(0, _size_rank(plan, dataset), 0, 0)


def run_priority(plan: Plan, cell: Cell, repetition: float, seconds: float) -> int:
    """Cheap cells first, a dataset at a time and in shuffled rounds, so that drift meets all alike."""
    if seconds > LONG_SECONDS:
        return _priority(1, int(repetition >= 2), int(seconds), 0)
    progress = (repetition - 1) / max(likely_repetitions(plan, cell) - 1, 1)
    shuffled = zlib.crc32(f"{repetition} {cell.path}".encode()) % 10_000
    return _priority(0, _size_rank(plan, cell.variant.dataset), 1 + round(100 * progress), shuffled)


def _size_rank(plan: Plan, dataset: str) -> int:
    return sorted(plan.datasets, key=lambda code: costs.shape(plan, Variant(code)).updates).index(dataset)


def _priority(*place: int) -> int:
    """One positive number that is higher for an earlier place, with four digits for each part."""
    return int("".join(f"{9999 - min(part, 9999):04}" for part in place)) % 10**13
