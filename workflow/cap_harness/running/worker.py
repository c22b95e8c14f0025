"""The process of one timed run of a Python method: worker SETTINGS_JSON STREAM FOLDER.

It keeps FOLDER/progress up to date, and ends by writing FOLDER/result.json.
"""

import json
import sys
from fractions import Fraction
from pathlib import Path
from time import monotonic
from typing import Any

from cap.errors import InputError
from cap.files import write_text
from cap_datasets.streamfiles.binary import load_stream
from cap_harness.methods import MethodSpec, load_method
from cap_harness.running.answers import pack_replies, pack_sizes, replies_from
from cap_harness.running.replay import replay, warm_up


class _Progress:
    def __init__(self, path: Path) -> None:
        self._path, self._due = path, monotonic() + 0.1
        self.updates_done = 0

    def __call__(self, updates_done: int) -> None:
        self.updates_done = updates_done
        if monotonic() > self._due:
            write_text(self._path, str(updates_done))
            self._due = monotonic() + 0.25


def _measure(settings: dict[str, Any], stream_path: Path, progress: _Progress) -> dict[str, Any]:
    method = load_method(MethodSpec(**settings["method"]))
    warm_up(method)
    stream = load_stream(stream_path)
    try:
        solver: Any = method(stream, Fraction(settings["epsilon"] or 1))
    except InputError as refusal:
        return {"status": "skipped", "reason": str(refusal)}
    sizes = solver.record_sizes() if settings["query_mode"] == "sizes" else None
    result = replay(solver, stream, progress, queries=sizes is None)
    return {
        "status": "ok",
        "seconds": result.seconds,
        "update_seconds": result.update_seconds,
        "query_seconds": result.query_seconds,
        "counters": {name: int(count) for name, count in solver.counters().items()},
        "answers": pack_replies(replies_from(result.answers)) if sizes is None else pack_sizes(sizes),
    }


def main(settings: str, stream: str, folder: str) -> None:
    progress = _Progress(Path(folder, "progress"))
    try:
        result = _measure(json.loads(settings), Path(stream), progress)
    except MemoryError as error:
        reason = f"an allocation failed: {error}"
        result = {"status": "memory-limit", "reason": reason, "updates_done": progress.updates_done}
    write_text(Path(folder, "result.json"), json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
