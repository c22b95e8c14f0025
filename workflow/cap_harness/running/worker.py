"""The process of one timed run of a Python method: worker SETTINGS_JSON STREAM FOLDER ATTEMPT.

It keeps FOLDER/progress up to date, and ends by writing FOLDER/result.json. On attempt 1 it ends
early if it had to compile the method, and is started again with the cache filled.
"""

import errno
import json
import sys
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from time import monotonic
from typing import Any

from cap.errors import InputError
from cap.files import is_disk_full, write_text
from cap.io.streamfiles.binary import load_stream
from cap_harness.results.answers import pack_replies, pack_sizes, replies_from
from cap_harness.results.provenance import code_digest, portable
from cap_harness.running.compile_clock import CompileClock
from cap_harness.running.loaded_code import loaded_files
from cap_harness.running.replay import replay, warm_up
from cap_harness.settings.methods import BUILT_IN, MethodSpec, check_takes, load_method


class _Progress:
    """Leaves behind what the supervisor needs to know if a limit ends the run."""

    def __init__(self, folder: Path, spec: MethodSpec) -> None:
        self._folder, self._spec, self._due = folder, spec, monotonic() + 0.1
        self._code: dict[str, str | None] = {}
        self._modules = self.updates_done = 0

    def __call__(self, updates_done: int) -> None:
        self.updates_done = updates_done
        if monotonic() > self._due:
            write_text(self._folder / "progress", str(updates_done))
            if len(sys.modules) != self._modules:
                self.note_code()
            self._due = monotonic() + 0.25

    def note_code(self) -> None:
        self._modules = len(sys.modules)
        if self._spec.python and self._spec.name not in BUILT_IN:
            names = {portable(Path(file)) for file in loaded_files(str(self._spec.python).rpartition(":")[0])}
            self._code |= {name: code_digest(name) for name in names - self._code.keys()}
            write_text(self._folder / "code.json", json.dumps(self._code))


def _measure(
    settings: dict[str, Any], stream_path: Path, progress: _Progress, stop_if: Callable[[], bool]
) -> dict[str, Any]:
    spec, stream = MethodSpec(**settings["method"]), load_stream(stream_path)
    try:
        check_takes(spec, stream)
    except InputError as refusal:
        return {"status": "skipped", "reason": str(refusal)}
    method = load_method(spec)
    progress.note_code()
    warm_up(method)
    if stop_if():
        sys.exit()
    try:
        solver: Any = method(stream, Fraction(settings["epsilon"] or 1))
    except InputError as refusal:
        return {"status": "skipped", "reason": str(refusal)}
    sizes = solver.record_sizes() if settings["query_mode"] == "sizes" else None
    result = replay(solver, stream, progress, queries=sizes is None)
    return {
        "status": "ok",
        "seconds": result.seconds,
        "cpu_seconds": result.cpu_seconds,
        "update_seconds": result.update_seconds,
        "query_seconds": result.query_seconds,
        "counters": {name: int(count) for name, count in solver.counters().items()},
        "answers": pack_replies(replies_from(result.answers)) if sizes is None else pack_sizes(sizes),
    }


def main(settings_json: str, stream: str, folder: str, attempt: str) -> None:
    settings, compiling = json.loads(settings_json), CompileClock(Path(folder, "compiling.json"))
    progress = _Progress(Path(folder), MethodSpec(**settings["method"]))
    try:
        try:
            result = _measure(
                settings, Path(stream), progress, lambda: attempt == "1" and compiling.seconds > 0
            )
        except MemoryError as error:
            reason = f"an allocation failed: {error}"
            result = {"status": "memory-limit", "reason": reason, "updates_done": progress.updates_done}
        progress.note_code()
        write_text(Path(folder, "result.json"), json.dumps(result))
    except OSError as error:
        if is_disk_full(error):
            sys.exit(errno.ENOSPC)  # a full disk cannot say it in words
        raise


if __name__ == "__main__":
    main(*sys.argv[1:])
