"""Timing a solver on a stream as the paper does: its updates and queries, and nothing else."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from time import perf_counter, process_time

import numpy as np

from cap.errors import InputError
from cap.method import Answer, Method, Solver
from cap.stream import Stream

# Updates go in chunks of about this long, between which progress is reported and signals are seen.
_CHUNK_SECONDS = 0.05


@dataclass
class Replay:
    """A run's answers and times so far."""

    answers: list[Answer] = field(default_factory=list)
    updates_done: int = 0
    update_seconds: float = 0.0
    query_seconds: float = 0.0
    cpu_seconds: float = 0.0

    @property
    def seconds(self) -> float:
        return self.update_seconds + self.query_seconds


class TimedSteps(Solver):
    """Hands a solver its updates one at a time, and keeps the time of each, and of its slowest query."""

    def __init__(self, solver: Solver, stream: Stream, untimed: Callable[[], float]) -> None:
        self._solver, self._untimed = solver, untimed
        self._updates, self._worst_query = np.full(len(stream.updates), 0.0), 0.0

    def advance(self, start: int, stop: int) -> None:
        advance, untimed = self._solver.advance, self._untimed
        for step in range(start, stop):
            left_out, begun = untimed(), perf_counter()
            advance(step, step + 1)
            self._updates[step] = perf_counter() - begun - (untimed() - left_out)

    def query(self) -> Answer:
        left_out, begun = self._untimed(), perf_counter()
        answer = self._solver.query()
        self._worst_query = max(self._worst_query, perf_counter() - begun - (self._untimed() - left_out))
        return answer

    def latencies(self) -> dict[str, float]:
        """The times of single calls, in seconds, by their columns in runs.csv."""
        if not len(self._updates):
            return {}
        median, high, worst = np.percentile(self._updates, [50, 99, 100], method="inverted_cdf").tolist()
        times = {"median_update": median, "p99_update": high, "worst_update": worst}
        return times | {"worst_query": self._worst_query}


def cpu_clock() -> float:
    """The CPU time of all threads, and of the programs that a method has waited for."""
    return process_time() + os.times().children_user + os.times().children_system


def warm_up(method: Method) -> None:
    """Run a method on a tiny graph, so that loading and compiling it are never timed."""
    pairs = [(u, v) for v in range(4) for u in range(v)]
    updates = [*range(len(pairs)), *(~edge for edge in range(len(pairs)))]
    stream = Stream.from_updates(4, pairs, updates, [1, len(pairs), len(updates)])
    with suppress(InputError):  # a user's method need not accept this stream
        replay(method(stream, Fraction(1)), stream)


def replay(
    solver: Solver,
    stream: Stream,
    progress: Callable[[Replay], object] | None = None,
    queries: bool = True,
    untimed: Callable[[], float] = lambda: 0.0,
) -> Replay:
    """Run all updates, and the scheduled queries unless told not to.

    `progress` gets the result so far. `untimed` is a clock of the time to leave out, such as compiling.
    """
    result, done, chunk = Replay(), 0, 1
    cpu_before = cpu_clock() - untimed()
    steps = stream.query_steps.tolist() if queries else []
    for number, step in enumerate([*steps, len(stream.updates)]):
        while done < step:
            stop = min(step, done + chunk)
            begun = -untimed() + perf_counter()
            solver.advance(done, stop)
            spent = perf_counter() - untimed() - begun
            result.update_seconds += spent
            if spent > 2 * _CHUNK_SECONDS:
                chunk = max(1, (stop - done) // 2)
            elif spent < _CHUNK_SECONDS / 2 and stop - done == chunk:
                chunk *= 2
            result.updates_done = done = stop
            if progress:
                progress(result)
        if number < len(steps):
            begun = -untimed() + perf_counter()
            answer = solver.query()
            result.query_seconds += perf_counter() - untimed() - begun
            result.answers.append(answer)
    result.cpu_seconds = max(0.0, cpu_clock() - untimed() - cpu_before)
    return result
