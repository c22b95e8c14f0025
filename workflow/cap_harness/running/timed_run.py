"""One repetition of one cell: start it under limits, verify it afterwards, and make its record."""

import json
import shutil
import sys
from collections.abc import Sequence
from datetime import UTC, datetime
from fractions import Fraction
from pathlib import Path

from cap_datasets.streamfiles.binary import load_stream
from cap_harness.checks import VerificationError
from cap_harness.checks.answers import check_replies
from cap_harness.methods import MethodSpec
from cap_harness.running.answers import pack_replies, unpack_replies
from cap_harness.running.external import parse_output, prepare_command
from cap_harness.running.limits import Outcome, run_limited
from cap_harness.running.records import Record, describe_machine, describe_versions, physical_memory
from cap_harness.runs_format import COUNTS_ONLY

# Beyond this share of the machine's memory, the system would kill a run before we could record why.
_USABLE_MEMORY = 0.9


class RunCrashed(Exception):
    """A method's process ended badly."""


def timed_run(settings: Record, stream_path: Path, optima: Sequence[Fraction], scratch: Path) -> Record:
    """The record of a run that ended well or at a limit. Raises RunCrashed or VerificationError otherwise."""
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    try:
        record = _measure(settings, stream_path, scratch)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    if record["status"] == "ok" and settings["query_mode"] == "sets":
        replies = unpack_replies(record["answers"])
        epsilon, guarantee = Fraction(settings["epsilon"] or 1), settings["method"]["guarantee"]
        record["min_ratio"] = str(
            check_replies(load_stream(stream_path), replies, optima, guarantee, epsilon)
        )
        record["verification"] = "recounted" if all(r.vertices is not None for r in replies) else COUNTS_ONLY
    return record


def record_implied_by(earlier: Record, settings: Record) -> Record | None:
    """The record of a run that need not start, given the last repetition or the cell of a looser ε."""
    status, reason, epsilon = earlier["status"], earlier.get("reason"), earlier["settings"]["epsilon"]
    if epsilon != settings["epsilon"]:
        if status not in ("time-limit", "inferred"):
            return None
        status, reason = "inferred", reason if status == "inferred" else f"it timed out at epsilon {epsilon}"
    elif status in ("time-limit", "memory-limit"):
        status, reason = "cancelled", "an earlier repetition hit a limit"
    return None if status == "ok" else {"settings": settings, "status": status, "reason": reason}


def _measure(settings: Record, stream_path: Path, scratch: Path) -> Record:
    spec = MethodSpec(**settings["method"])
    if spec.command:
        command = prepare_command(spec, load_stream(stream_path), Fraction(settings["epsilon"] or 1), scratch)
    else:
        worker = [sys.executable, "-P", "-m", "cap_harness.running.worker"]
        command = [*worker, json.dumps(settings), str(stream_path), str(scratch)]
    memory = int(min(settings["memory_limit_gib"] * 2**30, _USABLE_MEMORY * physical_memory()))
    started = datetime.now(UTC).isoformat(timespec="seconds")
    try:
        outcome = run_limited(command, settings["time_limit"], memory, scratch / "out", scratch / "err")
    except OSError as error:
        raise RunCrashed(f"cannot start {command[0]}: {error.strerror}") from None
    return {
        "settings": settings,
        "machine": describe_machine(),
        "versions": describe_versions(),
        "started": started,
        "wall_seconds": outcome.wall_seconds,
        "peak_memory_bytes": outcome.peak_bytes,
        **_result(spec, outcome, settings["time_limit"], memory, stream_path, scratch),
    }


def _result(
    spec: MethodSpec, outcome: Outcome, seconds: float, memory: int, stream: Path, scratch: Path
) -> Record:
    if outcome.limit:
        limit = f"{seconds:g} s" if outcome.limit == "time-limit" else f"{memory / 2**30:.3g} GiB"
        progress = scratch / "progress"
        done = int(progress.read_text()) if progress.exists() else None if spec.command else 0
        return {"status": outcome.limit, "reason": f"over {limit}", "updates_done": done}
    if outcome.exit_code != 0 or not (spec.command or (scratch / "result.json").exists()):
        errors = (scratch / "err").read_text(errors="replace").strip()[-4000:]
        print(errors, file=sys.stderr)
        ending = f"signal {-outcome.exit_code}" if outcome.exit_code < 0 else f"exit code {outcome.exit_code}"
        raise RunCrashed(": ".join([f"it ended with {ending}", *errors.splitlines()[-1:]]))
    if not spec.command:
        result: Record = json.loads((scratch / "result.json").read_bytes())
        return result
    output = parse_output((scratch / "out").read_text(errors="replace"), load_stream(stream))
    if output.seconds > outcome.wall_seconds + 0.01:
        raise VerificationError(f"it claims {output.seconds} s, but ran for {outcome.wall_seconds:.2f} s")
    answers = pack_replies(output.replies)
    return {"status": "ok", "seconds": output.seconds, "counters": output.counters, "answers": answers}
