"""The process of one timed run of a Python method: worker SETTINGS_JSON STREAM FOLDER [trial].

It keeps FOLDER/progress.json up to date, and ends by writing FOLDER/result.json. A trial ends early if it had
to compile the method, and is started again with the cache filled.
"""

import errno
import json
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from cap.errors import InputError
from cap.io.streamfiles.binary import load_stream
from cap.method import Method, Solver, plain_counters
from cap.output.files import is_disk_full, write_text
from cap.stream import Stream
from cap_harness.planning.plan import Settings
from cap_harness.results.answers import pack_replies, pack_sizes, replies_from
from cap_harness.results.provenance import code_digest, portable
from cap_harness.running.meters import (
    CompileClock,
    Hopeless,
    MemoryMeter,
    Pace,
    loaded_files,
    loaded_library_modules,
    peak_memory,
)
from cap_harness.running.replay import Replay, TimedSteps, replay, warm_up
from cap_harness.settings.loading import check_takes, load_method
from cap_harness.settings.methods import BUILT_IN, MethodSpec

# A point of progress is taken after each such share of the updates, and whenever the time has doubled.
_POINTS = 30
_FIRST_POINT_SECONDS = 0.001
_SECONDS_BETWEEN_NOTES = 0.25


class _Progress:
    """Leaves behind what the supervisor needs to know if a limit ends the run."""

    def __init__(self, folder: Path, spec: MethodSpec) -> None:
        self._folder = folder
        self._spec = spec
        self._due = monotonic() + 0.1
        self._code: dict[str, str | None] = {}
        self._harness_modules = set(sys.modules)
        self._modules = self._updates_done = 0
        self._points: list[tuple[int, float]] = []
        self._next_point = 0, 0.0
        self._step = 1
        self._query_steps = np.zeros(0, np.int64)
        self._seconds = 0.0
        self._solver: Solver | None = None
        self.pace: Pace | None = None

    def __call__(self, so_far: Replay) -> None:
        self._updates_done = so_far.updates_done
        self._seconds = so_far.seconds
        if self._updates_done >= self._next_point[0] or self._seconds >= self._next_point[1]:
            self._points.append((self._updates_done, self._seconds))
            self._next_point = self._updates_done + self._step, max(2 * self._seconds, _FIRST_POINT_SECONDS)
        is_due = monotonic() > self._due
        if is_due or self._long_query_may_follow(so_far):
            write_text(self._folder / "progress.json", json.dumps(self.so_far()))
        if is_due:
            if len(sys.modules) != self._modules:
                self.note_code()
            if self.pace:
                self.pace.check(so_far)
            self._due = monotonic() + _SECONDS_BETWEEN_NOTES

    def _long_query_may_follow(self, so_far: Replay) -> bool:
        """Whether a query is next that is the first, or follows slow ones. A limit may end the run in it."""
        answered = len(so_far.answers)
        is_next = answered < len(self._query_steps) and self._query_steps[answered] == so_far.updates_done
        return bool(is_next) and so_far.query_seconds >= answered * _SECONDS_BETWEEN_NOTES

    def follow(self, solver: Solver, stream: Stream) -> None:
        """Begin to follow a solver that is about to replay a stream."""
        self._solver = solver
        self._step = len(stream.updates) // _POINTS + 1
        self._query_steps = stream.query_steps

    def points(self, updates_done: int, seconds: float) -> list[list[float]]:
        """The updates done and the time taken, at a bounded number of moments up to this one."""
        points = [point for point in self._points if point[0] < updates_done] + [(updates_done, seconds)]
        return [[done, float(f"{spent:.3g}")] for done, spent in points if spent > 0]

    def so_far(self) -> dict[str, Any]:
        """The fields of the record of a run that ends now, unfinished."""
        counters = {}
        with suppress(Exception):  # a user's method need not be ready for the question
            counters = plain_counters(self._solver.counters()) if self._solver else {}
        points = self.points(self._updates_done, self._seconds)
        return {"updates_done": self._updates_done, "counters": counters, "progress": points}

    def note_code(self) -> None:
        self._modules = len(sys.modules)
        if self._spec.python and self._spec.name not in BUILT_IN:
            names = {portable(Path(file)) for file in loaded_files(str(self._spec.python).rpartition(":")[0])}
            self._code |= {name: code_digest(name) for name in names - self._code.keys()}
            loaded = {
                "code_files": self._code,
                "library_modules": loaded_library_modules(self._harness_modules),
            }
            write_text(self._folder / "code.json", json.dumps(loaded))

    def finish(self) -> None:
        """Tell the supervisor that the method is done, as packing its answers is not its time or memory."""
        write_text(self._folder / "finished.json", json.dumps([monotonic(), peak_memory()]))


def warmed_method(spec: MethodSpec) -> Method:
    """Load and compile a method, so that forks of this process start ready."""
    method = load_method(spec)
    warm_up(method)
    return method


def _measure(
    settings: Settings,
    stream_path: Path,
    progress: _Progress,
    method: Method | None,
    trial: CompileClock | None,
) -> dict[str, Any]:
    spec = MethodSpec(**settings["method"])
    stream = load_stream(stream_path)
    try:
        check_takes(spec, stream)
    except InputError as refusal:
        return {"status": "skipped", "reason": str(refusal)}
    method = method or load_method(spec)
    progress.note_code()
    warm_up(method)  # in a fork too, whose pages are mapped only when it first uses them
    if trial and trial.seconds:
        sys.exit()
    # The stream works these out when first asked, with large arrays that are not the method's.
    _ = stream.peak_edges, stream.peak_incidences, stream.peak_weight
    memory = MemoryMeter()
    untimed = CompileClock("numba:compiler_lock")  # which is held to load from the cache too
    try:
        solver: Any = method(stream, Fraction(settings["epsilon"] or 1))
    except InputError as refusal:
        return {"status": "skipped", "reason": str(refusal)}
    before = untimed.seconds
    mode = settings["query_mode"]
    sizes = solver.record_sizes() if mode == "sizes" else None
    steps = TimedSteps(solver, stream, lambda: untimed.seconds) if mode == "latency" else None
    progress.pace = Pace(stream, settings["time_limit"]) if settings.get("stop_early") else None
    progress.follow(solver, stream)
    result = replay(steps or solver, stream, progress, queries=sizes is None, untimed=lambda: untimed.seconds)
    kept = {id(answer.vertices): sys.getsizeof(answer.vertices) for answer in result.answers}
    added = memory.added_bytes(not_its_own=sum(kept.values()))
    compiling = untimed.seconds - before
    counters = plain_counters(solver.counters())
    progress.finish()
    return {
        "status": "ok",
        "reason": f"{compiling:.2g} s of compiling are left out" if compiling > 0.01 else "",
        "seconds": result.seconds,
        "cpu_seconds": result.cpu_seconds,
        "update_seconds": result.update_seconds,
        "query_seconds": result.query_seconds,
        # A compiler's memory, and ours for a value per update, cannot be told from the method's.
        "method_memory_bytes": added if mode == "sets" and untimed.seconds <= 0.01 else None,
        "latencies": steps.latencies() if steps else None,
        "counters": counters,
        "progress": progress.points(result.updates_done, result.seconds),
        "answers": pack_replies(replies_from(result.answers)) if sizes is None else pack_sizes(sizes),
    }


def work(
    settings: Settings, stream: Path, folder: Path, *, method: Method | None = None, is_trial: bool = False
) -> None:
    """Make one run, and leave its result in the folder."""
    compiling = CompileClock("numba:compile", folder / "compiling.json")
    progress = _Progress(folder, MethodSpec(**settings["method"]))
    try:
        try:
            result = _measure(settings, stream, progress, method, compiling if is_trial else None)
        except MemoryError as error:
            result = {"status": "memory-limit", "reason": f"an allocation failed: {error}"}
        except Hopeless as stop:
            result = {"status": "inferred", "reason": str(stop), "projected_seconds": stop.projected_seconds}
        if result["status"] in ("memory-limit", "inferred"):
            result |= progress.so_far()
        progress.note_code()
        write_text(folder / "result.json", json.dumps(result))
    except OSError as error:
        if is_disk_full(error):
            sys.exit(errno.ENOSPC)  # a full disk cannot say it in words
        raise


if __name__ == "__main__":
    work(json.loads(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]), is_trial=sys.argv[4:] == ["trial"])
