"""Solving each window of a stream, by replaying it to a method or by decomposing each window afresh."""

import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from fractions import Fraction
from functools import partial
from itertools import pairwise
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

from cap.errors import InputError
from cap.io.recipes.exclusion import find_vertices
from cap.io.recipes.weight_steps import fitted
from cap.method import Answer, Method, Solver, plain_counters
from cap.objects.names import not_found
from cap.per_window.found_groups import FoundGroup, counts_and_weights
from cap.stream import Stream

Progress = Callable[[Iterable[Any]], Iterable[Any]]
"""Wraps the loop over the windows, as tqdm does."""
Item = TypeVar("Item")

# Two layers, with a size of 4 inside the second: solving it makes the imports before the clock starts.
_WARM_UP = Stream.from_updates(5, [[0, 1], [1, 2], [0, 2], [3, 4]], [0, 1, 2, 3, ~3], [1, 4, 5])


class SolvedWindows(NamedTuple):
    """What was found in the windows of a stream, and the time and work that it took."""

    groups: list[list[FoundGroup]]
    """For each window, its one set, or its groups."""
    seconds: float
    counters: dict[str, float]


def default_policy(epsilon: Fraction) -> str:
    """The policy that runs when the user names none."""
    return "cap-fast" if epsilon else "cap-exact"


def cap_method(policy: str, *, deferred: bool = False) -> Method:
    """One of CAP's policies as a method. With `deferred`, it repairs only at queries."""
    from cap.solver import CapSolver  # loads numba, which other people's methods may not need

    return partial(CapSolver, policy=policy, deferred=deferred, lazy=True)


def solve_windows(
    stream: Stream,
    epsilon: Fraction,
    source: str,
    *,
    method: Method | None = None,
    groups: int | None = None,
    min_size: int | None = None,
    around: Sequence[Any] = (),
    progress: Progress = iter,
) -> SolvedWindows:
    """Find each window's densest set by `method`; or its groups, large set, or group around some vertices.

    `source` names the input in messages. The seconds leave out loading, compiling and setting up.
    """
    try:
        if groups or min_size or around:
            return _solve_afresh(stream, groups, min_size, around, progress)
        return _replay(
            fitted(stream, epsilon, source), epsilon, method or cap_method(default_policy(epsilon)), progress
        )
    except InputError as refusal:
        raise InputError(f"{source}: {refusal}") from None


def _solve_afresh(
    stream: Stream, groups: int | None, min_size: int | None, around: Sequence[Any], progress: Progress
) -> SolvedWindows:
    from cap.per_window.decomposing import group_around_per_window, groups_per_window, large_set_per_window

    if around:
        names = stream.names or range(stream.n)
        seeds, missing = find_vertices(names, around)
        if missing:
            raise InputError(not_found(missing[0], names))
        list(group_around_per_window(_WARM_UP, [0]))
        found = group_around_per_window(stream, seeds)
    else:
        find = groups_per_window if groups else large_set_per_window
        list(find(_WARM_UP, 4))
        found = find(stream, groups or min_size or 1)
    return SolvedWindows(*_timed(progress(found)), {})


def _replay(stream: Stream, epsilon: Fraction, method: Method, progress: Progress) -> SolvedWindows:
    with suppress(InputError):  # a user's method need not accept this stream
        list(_answers(method(_WARM_UP, Fraction(1)), _WARM_UP))
    solver = method(stream, epsilon)
    answers, seconds = _timed(progress(_answers(solver, stream)))
    sets = [
        [*answer.vertices] if isinstance(answer.vertices, set | frozenset) else answer.vertices
        for answer in answers
    ]
    if stream.weights is None:
        totals = [(operator.index(answer.edges), Fraction(answer.edges)) for answer in answers]
    else:
        totals = counts_and_weights(stream, sets)
    found = [
        [FoundGroup(stream.named(vertices), len(vertices), edges, weight, _in_weight(stream, answer.upper))]
        for answer, vertices, (edges, weight) in zip(answers, sets, totals, strict=True)
    ]
    return SolvedWindows(found, seconds, plain_counters(solver.counters()))


def _timed(items: Iterable[Item]) -> tuple[list[Item], float]:
    """List the items, with the seconds that this takes, less any that numba spends compiling or loading."""
    left_out: list[float] = []
    events = sys.modules.get("numba.core.event")  # other people's methods may do without numba
    with events.install_timer("numba:compiler_lock", left_out.append) if events else nullcontext():
        begun = perf_counter()
        listed = list(items)
        seconds = perf_counter() - begun
    return listed, seconds - sum(left_out)


def _answers(solver: Solver, stream: Stream) -> Iterator[Answer]:
    steps: Sequence[int] = [0, *stream.query_steps.tolist()]
    for start, stop in pairwise(steps):
        if start < stop:
            solver.advance(start, stop)
        yield solver.query()
    if steps[-1] < len(stream.updates):
        solver.advance(steps[-1], len(stream.updates))


def _in_weight(stream: Stream, bound: Fraction | None) -> Fraction | None:
    """Convert a method's bound from the stream's steps to the input's own weights."""
    return None if bound is None else Fraction(bound) / stream.weight_scale
