"""Rough costs, from the size of a stream alone. They order jobs and make the estimate; no result uses them.

The constants are fitted to results/reference/runs.csv.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cap_datasets.catalogue import local_files
from cap_datasets.project import RAW_DIR
from cap_harness.planning.plan import Cell, Plan, Variant
from cap_harness.planning.repetitions import HOPELESS_FACTOR, TRIAL_SHARE
from cap_harness.settings.methods import BUILT_IN

JOB_SECONDS = 0.35
PROCESS_SECONDS = 0.55
RENDER_SECONDS = 1.2
REPETITION_SECONDS = 0.06
COMPILE_SECONDS = 70

# Microseconds per update, from ε and the rank ÷ 5.
_PER_UPDATE: dict[str, Callable[[float, float], float]] = {
    "cap": lambda epsilon, rank: 0.25 + 0.1 / epsilon,
    "cap-fast": lambda epsilon, rank: 0.18 + 0.023 / epsilon,
    "cap-fast-query": lambda epsilon, rank: 0.2,
    "cap-exact": lambda epsilon, rank: 0.15,
    "cap-exact-update": lambda epsilon, rank: 1.3,
    "cap-tight": lambda epsilon, rank: 50,
    "cap-no-refresh": lambda epsilon, rank: 0.25 + 0.4 / epsilon,
    "cap-unit": lambda epsilon, rank: 0.25 + 0.1 / epsilon**2,
    "udshp": lambda epsilon, rank: 0.75 * rank**0.5 / epsilon**3.65,
    "cq": lambda epsilon, rank: 545 * rank**1.5 / epsilon**2.45,
    "hwc": lambda epsilon, rank: 1.45 / epsilon**1.4,
    "idh": lambda epsilon, rank: 40 * rank / epsilon**1.2,
}
# Microseconds per query and live edge.
_PER_QUERIED_EDGE = {
    "exact": 85,
    "exact-cbc": 400,
    "di": 3,
    "exactflow": 2.5,
    "cap-exact": 0.004,
    "improved-dynopt": 0.0015,
    "insdel": 0.001,
}
_OTHER_PER_UPDATE = 0.5
_PER_TIMED_CALL = 1.5


class Shape(NamedTuple):
    """The size of a stream, as far as the costs depend on it."""

    rank: float
    peak_edges: float
    updates: float
    queries: float


@cache
def shape(plan: Plan, variant: Variant) -> Shape:
    """From the entry alone, so that a plan is the same before and after its streams are built."""
    entry = plan.config["datasets"][variant.dataset]
    drawn = entry.get("generate", {})
    events = drawn.get("events") or sum(path.stat().st_size for path in _own_files(plan, variant)) / 20
    bins = drawn.get("bins", 30)
    guess = {
        "rank": drawn.get("rank", 5),
        "peak_edges": events * min(drawn.get("window", entry.get("window", 1)) / bins, 1),
        "updates": 2 * events,
        "queries": 2 * events / drawn["query_every"] if "query_every" in drawn else bins,
    }
    rank, peak, updates, queries = ((guess | entry.get("expected", {}))[key] for key in Shape._fields)
    limits = entry.get("slice", {})
    share = min(
        1, limits.get("updates", updates) / (updates or 1), limits.get("bins", queries) / (queries or 1)
    )
    kept = (variant.vertex_percent / 100) ** min(rank, 2.8)
    edges = min(peak, updates * share)
    return Shape(rank, edges * kept, updates * share * kept, max(queries * share, 1) * variant.query_factor)


def _own_files(plan: Plan, variant: Variant) -> list[Path]:
    entry = plan.config["datasets"][variant.dataset]
    return local_files(entry, RAW_DIR) if "path" in entry else []


def run_seconds(plan: Plan, cell: Cell) -> float:
    """Without regard to the time limit."""
    size, model = shape(plan, cell.variant), _PER_UPDATE.get(cell.method)
    per_update = model(float(cell.epsilon or 1), size.rank / 5) if model else _OTHER_PER_UPDATE
    if cell.query_mode == "latency":
        per_update += _PER_TIMED_CALL
    return (
        size.updates * per_update + size.queries * size.peak_edges * _PER_QUERIED_EDGE.get(cell.method, 0)
    ) / 1e6


def first_run_seconds(plan: Plan, cell: Cell) -> float:
    """Until it ends, at its limit or early; 0 if its time-out will be inferred."""
    seconds, limit, looser = run_seconds(plan, cell), plan.time_limit(cell), plan.looser_cell(cell)
    if looser and run_seconds(plan, looser) > plan.time_limit(looser):
        return 0
    if plan.config["stop_early"] and cell.method in BUILT_IN and seconds > HOPELESS_FACTOR * limit:
        # The work per update grows with the graph, so the nearer the threshold, the later the pace shows it.
        return limit * max(TRIAL_SHARE, (HOPELESS_FACTOR * limit / seconds) ** 3)
    return min(seconds, limit)


def stream_seconds(plan: Plan, variant: Variant) -> float:
    """A whole stream is read from raw files; a variant is only cut from the whole."""
    whole = variant == Variant(variant.dataset)
    return JOB_SECONDS + shape(plan, Variant(variant.dataset)).updates * (2e-6 if whole else 0.3e-6)


def _core_edges(size: Shape) -> float:
    """The checks read only the dense part of a graph, which is no larger than this in the data at hand."""
    return min(size.peak_edges, 50_000)


def optima_seconds(plan: Plan, variant: Variant) -> float:
    """The time to find the exact optimum at each query."""
    size = shape(plan, variant)
    return 2 * JOB_SECONDS + size.queries * (0.6 * _core_edges(size) + 0.04 * size.peak_edges) / 1e6


def observer_seconds(plan: Plan, cell: Cell) -> float:
    """The time to replay a cell with its certificate checked after every update."""
    size = shape(plan, cell.variant)
    return PROCESS_SECONDS + 3 * run_seconds(plan, cell) + size.updates * 1e-6


def overhead_seconds(plan: Plan, cell: Cell) -> float:
    """What a first run's job spends on starting, and on recounting the answers."""
    size = shape(plan, cell.variant)
    return JOB_SECONDS + PROCESS_SECONDS + size.queries * _core_edges(size) * 3e-8
