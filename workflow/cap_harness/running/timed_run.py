"""One repetition of one cell: start it under limits, verify it afterwards, and make its record."""

import errno
import json
import os
import shutil
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from fractions import Fraction
from functools import partial
from pathlib import Path

from cap.io.streamfiles.binary import load_stream
from cap_harness.checks import RunCrashed, VerificationError
from cap_harness.checks.answers import check_replies
from cap_harness.planning.machine import describe_machine, describe_versions
from cap_harness.results.answers import pack_replies, unpack_replies
from cap_harness.results.records import Record
from cap_harness.results.runs_format import COUNTS_ONLY, SAMPLED
from cap_harness.running.external import Output, parse_output, prepare_command, queried_after_every_update
from cap_harness.running.limits import Limits, Outcome, run_limited
from cap_harness.settings.methods import MethodSpec


def timed_run(settings: Record, stream_path: Path, memory: int, scratch: Path) -> Record:
    """The record of a run that ended well or at a limit, not yet verified. Raises RunCrashed otherwise."""
    try:
        # Compiling takes time and memory that are not the method's, so a run that had to is started again.
        return _measure(settings, stream_path, memory, scratch, 1) or _measure(
            settings, stream_path, memory, scratch, 2
        )
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def verified(record: Record, stream_path: Path, optima: Sequence[Fraction]) -> Record:
    """What recounting a completed run's answers adds to its record. Raises VerificationError."""
    settings, replies = record["settings"], unpack_replies(record["answers"])
    epsilon, guarantee = Fraction(settings["epsilon"] or 1), settings["method"]["guarantee"]
    lowest = check_replies(load_stream(stream_path), replies, optima, guarantee, epsilon)
    has_sets = all(reply.vertices is not None for reply in replies)
    verification = "recounted" if has_sets else COUNTS_ONLY
    return {
        "min_ratio": str(lowest),
        "verification": SAMPLED if settings["query_mode"] == "sizes" else verification,
    }


def _compile_seconds(scratch: Path) -> float:
    if not (clock := scratch / "compiling.json").exists():
        return 0
    seconds, started = json.loads(clock.read_bytes())
    return float(seconds if started is None else seconds + time.monotonic() - started)


def _measure(settings: Record, stream_path: Path, memory: int, scratch: Path, attempt: int) -> Record:
    """The record; empty if this was the first attempt, and it compiled."""
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    spec = MethodSpec(**settings["method"])
    worker = [sys.executable, "-P", "-m", "cap_harness.running.worker"]
    command = [*worker, json.dumps(settings), str(stream_path), str(scratch), str(attempt)]
    if spec.command and (stream := load_stream(stream_path)).weights is None:
        if settings["query_mode"] == "sizes":
            stream = queried_after_every_update(stream)
        command = prepare_command(spec, stream, Fraction(settings["epsilon"] or 1), scratch)
        del stream
    elif spec.command:
        spec = replace(spec, command=None)  # the worker records that it takes no weights
    started = datetime.now(UTC).isoformat(timespec="seconds")
    limits = Limits(settings["time_limit"], memory, partial(_compile_seconds, scratch), attempt == 1)
    try:
        outcome = run_limited(command, limits, scratch / "out", scratch / "err")
    except (FileNotFoundError, PermissionError) as error:
        raise RunCrashed(f"cannot start {command[0]}: {error.strerror}") from None
    if limits.is_trial and limits.compile_seconds():
        return {}
    loaded = scratch / "code.json"
    return {
        "settings": settings,
        "code_files": json.loads(loaded.read_bytes()) if loaded.exists() else {},
        "machine": describe_machine(),
        "versions": describe_versions(),
        "started": started,
        "wall_seconds": outcome.wall_seconds,
        "peak_memory_bytes": outcome.peak_bytes,
        "memory_limit_bytes": memory,
        **_result(spec, outcome, settings, memory, stream_path, scratch),
    }


def _result(
    spec: MethodSpec, outcome: Outcome, settings: Record, memory: int, stream: Path, scratch: Path
) -> Record:
    if outcome.limit:
        limit = (
            f"{settings['time_limit']:g} s" if outcome.limit == "time-limit" else f"{memory / 2**30:.3g} GiB"
        )
        progress = scratch / "progress"
        before_any = None if spec.command else 0  # a program does not report its progress
        done = int(progress.read_text()) if progress.exists() else before_any
        return {"status": outcome.limit, "reason": f"over {limit}", "updates_done": done}
    if outcome.exit_code != 0 or not (spec.command or (scratch / "result.json").exists()):
        errors = (scratch / "err").read_text(errors="replace").strip()[-4000:]
        if outcome.exit_code == errno.ENOSPC and not spec.command:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        print(errors, file=sys.stderr)
        ending = f"signal {-outcome.exit_code}" if outcome.exit_code < 0 else f"exit code {outcome.exit_code}"
        raise RunCrashed(": ".join([f"it ended with {ending}", *errors.splitlines()[-1:]]))
    if not spec.command:
        result: Record = json.loads((scratch / "result.json").read_bytes())
        return result
    output = _output((scratch / "out").read_text(errors="replace"), stream, settings["query_mode"])
    if output.seconds > outcome.wall_seconds + 0.01:
        raise VerificationError(f"it claims {output.seconds} s, but ran for {outcome.wall_seconds:.2f} s")
    answers = pack_replies(output.replies)
    times = {"seconds": output.seconds, "cpu_seconds": outcome.cpu_seconds}
    return {"status": "ok", **times, "counters": output.counters, "answers": answers}


def _output(text: str, stream_path: Path, query_mode: str) -> Output:
    """Of the answers after every update, those at the stream's own queries are kept, to be checked."""
    stream = load_stream(stream_path)
    if query_mode == "sets":
        return parse_output(text, stream)
    steps = stream.query_steps.tolist()
    output = parse_output(text, queried_after_every_update(stream), set(steps))
    by_step = dict(zip(sorted(set(steps)), output.replies, strict=True))
    return output._replace(replies=[by_step[step] for step in steps])
