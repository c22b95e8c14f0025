"""Rough costs, from the size of a stream alone, and the order of jobs that follows from them.

They also make the estimate; no result uses them. The constants are fitted to runs of the presets `reference`
and `rehearsal`.
"""

import zlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cap_datasets.catalogue import local_files
from cap_datasets.project import RAW_DIR
from cap_harness.planning.plan import HOPELESS_FACTOR, TRIAL_SHARE, Cell, Plan, Variant
from cap_harness.settings.methods import BUILT_IN, BuiltIn

JOB_SECONDS = 0.35
PROCESS_SECONDS = 0.55
RENDER_SECONDS = 1.2
COMPILE_SECONDS = 70

_PER_TIMED_CALL = 1.5
# A method's costs are those at this many live edges. Beyond it, caches miss and flows take more rounds.
_SMALL_EDGES = 10_000
_UPDATE_GROWTH = 0.2
_QUERY_GROWTH = 0.4

_STAGE = 10**10


class Shape(NamedTuple):
    """The size of a stream, as far as the costs depend on it."""

    n: float
    rank: float
    peak_edges: float
    updates: float
    queries: float


@cache
def shape(plan: Plan, variant: Variant) -> Shape:
    """A stream's size, from its entry alone, so that a plan is the same before and after it is built."""
    entry = plan.config["datasets"][variant.dataset]
    drawn = entry.get("generate", {})
    events = drawn.get("events") or sum(path.stat().st_size for path in _own_files(plan, variant)) / 20
    bins = drawn.get("bins", 30)
    guess = {
        "n": drawn.get("vertices", events / 10),
        "rank": drawn.get("rank", 5),
        "peak_edges": events * min(drawn.get("window", entry.get("window", 1)) / bins, 1),
        "updates": 2 * events,
        "queries": 2 * events / drawn["query_every"] if "query_every" in drawn else bins,
    }
    n, rank, peak, updates, queries = ((guess | entry.get("expected", {}))[key] for key in Shape._fields)
    limits = entry.get("slice", {})
    share = min(
        1, limits.get("updates", updates) / (updates or 1), limits.get("bins", queries) / (queries or 1)
    )
    kept = (variant.vertex_percent / 100) ** min(rank, 2.8)
    edges = min(peak, updates * share)
    return Shape(
        n * variant.vertex_percent / 100,
        rank,
        edges * kept,
        updates * share * kept,
        max(queries * share, 1) * variant.query_factor,
    )


def _own_files(plan: Plan, variant: Variant) -> list[Path]:
    entry = plan.config["datasets"][variant.dataset]
    return local_files(entry, RAW_DIR) if "path" in entry else []


def run_seconds(plan: Plan, cell: Cell) -> float:
    """The time of one run, without regard to its limit. A user's method is taken to be cheap."""
    return sum(_update_and_query_seconds(plan, cell))


def _update_and_query_seconds(plan: Plan, cell: Cell) -> tuple[float, float]:
    size = shape(plan, cell.variant)
    method = BUILT_IN.get(cell.method) or BuiltIn(cell.method, "", description="")
    per_update = method.update_cost(float(cell.epsilon or 1), size.rank / 5, size.peak_edges / max(size.n, 1))
    largeness = max(size.peak_edges / _SMALL_EDGES, 1)
    per_update *= largeness**_UPDATE_GROWTH
    if cell.query_mode == "latency":
        per_update += _PER_TIMED_CALL
    per_query = size.peak_edges * method.query_cost * largeness**_QUERY_GROWTH
    return size.updates * per_update / 1e6, size.queries * per_query / 1e6


def first_run_seconds(plan: Plan, cell: Cell) -> float:
    """The time until a first run ends: done, at its limit or early. It is 0 for an inferred time-out."""
    in_updates, in_queries = _update_and_query_seconds(plan, cell)
    limit = plan.time_limit(cell)
    looser = plan.looser_cell(cell)
    if looser and run_seconds(plan, looser) > plan.time_limit(looser):
        return 0
    # Costly queries seldom stop a run early: the first are on small graphs, and one may outlast the limit.
    if plan.stops_early(cell) and in_updates > HOPELESS_FACTOR * limit:
        # The work per update grows with the graph, so the nearer the threshold, the later the pace shows it.
        return limit * max(TRIAL_SHARE, (HOPELESS_FACTOR * limit / in_updates) ** 3)
    return min(in_updates + in_queries, limit)


def stream_seconds(plan: Plan, variant: Variant) -> float:
    """The time to build a stream. A whole one is read from raw files, and a variant only cut from that."""
    whole = variant == Variant(variant.dataset)
    return JOB_SECONDS + shape(plan, Variant(variant.dataset)).updates * (2e-6 if whole else 0.3e-6)


def _core_edges(size: Shape) -> float:
    """The edges that the checks read: the dense part of a graph, which is no larger in the data at hand."""
    return min(size.peak_edges, 50_000)


def optima_seconds(plan: Plan, variant: Variant) -> float:
    """The time to find the exact optimum at each query."""
    size = shape(plan, variant)
    return 2 * JOB_SECONDS + size.queries * (0.3 * _core_edges(size) + 0.03 * size.peak_edges) / 1e6


def observer_seconds(plan: Plan, cell: Cell) -> float:
    """The time to replay a cell with its certificate checked after every update."""
    size = shape(plan, cell.variant)
    # It reads the whole graph again at each query, but spends at most about 50 µs an update on that.
    rescans = min(size.queries * (size.n + 2 * size.peak_edges) * 25e-9, size.updates * 50e-6)
    return PROCESS_SECONDS + 1.3 * run_seconds(plan, cell) + size.updates * 0.7e-6 + rescans


def start_seconds(plan: Plan, variant: Variant) -> float:
    """What each run spends on its fork, and on loading the stream."""
    return 0.04 + shape(plan, variant).updates * 0.15e-6


def overhead_seconds(plan: Plan, cell: Cell) -> float:
    """What a first run's job spends on starting, and on recounting the answers."""
    size = shape(plan, cell.variant)
    recounting = size.queries * _core_edges(size) * 3e-8
    return JOB_SECONDS + PROCESS_SECONDS + start_seconds(plan, cell.variant) + recounting


def data_priority(plan: Plan, dataset: str) -> int:
    """The priority of a dataset's streams and optima, which come just before its cheapest runs."""
    return _priority(0, shape(plan, Variant(dataset)).updates * 1e-7)


def first_run_priority(plan: Plan, cell: Cell) -> int:
    """The priority of a first run. Cheap cells come first, so that a draft of the tables fills early."""
    return _priority(0, first_run_seconds(plan, cell))


def observer_priority(plan: Plan, cell: Cell) -> int:
    """The priority of an observer. Size-only answers have no other check, so the draft waits for theirs."""
    seconds = observer_seconds(plan, cell)
    return _priority(0, seconds) if cell.query_mode == "sizes" else _priority(1, -seconds)


def round_priority(cell: Cell, round_number: int) -> int:
    """The priority of a round of repetitions. They come last, in a new order in each round."""
    return _priority(1 + round_number, zlib.crc32(f"{round_number} {cell.path}".encode()) % 10**5)


def _priority(stage: int, seconds: float) -> int:
    return (5 - stage) * _STAGE - round(1000 * max(-1e6, min(seconds, 1e6)))
