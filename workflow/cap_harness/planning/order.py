"""The order of jobs, as Snakemake priorities, and how many of them may share the machine."""

import zlib

from cap_harness.planning import costs
from cap_harness.planning.machine import physical_cores, usable_memory
from cap_harness.planning.plan import Cell, Plan, Variant

_LEAST_SHARE_BYTES = 3 * 2**30
_STAGE = 10**10


def core_slots(cores: int) -> int:
    """How many jobs can each have a physical core and a useful share of the memory."""
    return max(1, min(cores, len(physical_cores()), usable_memory() // _LEAST_SHARE_BYTES))


def data_priority(plan: Plan, dataset: str) -> int:
    """A dataset's streams and optima come just before its cheapest runs."""
    return _priority(0, costs.shape(plan, Variant(dataset)).updates * 1e-7)


def first_run_priority(plan: Plan, cell: Cell) -> int:
    """Cheap cells come first, so that a draft of the tables fills early."""
    return _priority(0, costs.first_run_seconds(plan, cell))


def observer_priority(plan: Plan, cell: Cell) -> int:
    """Size-only answers have no other check, so the draft waits for their observers."""
    seconds = costs.observer_seconds(plan, cell)
    return _priority(0, seconds) if cell.query_mode == "sizes" else _priority(1, -seconds)


def round_priority(cell: Cell, round_number: int) -> int:
    """The repetitions come last, in a new order in each round."""
    return _priority(1 + round_number, zlib.crc32(f"{round_number} {cell.path}".encode()) % 10**5)


def _priority(stage: int, seconds: float) -> int:
    return (5 - stage) * _STAGE - round(1000 * max(-1e6, min(seconds, 1e6)))
