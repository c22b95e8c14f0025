"""The runs of one cell: each is started under limits, and gives a record that is not yet verified."""

import errno
import json
import os
import shutil
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from cap.io.streamfiles.binary import load_stream
from cap.method import Method
from cap_harness.checks import RunCrashed, VerificationError
from cap_harness.planning.machine import (
    address_space_limit,
    describe_machine,
    describe_versions,
    usable_memory,
)
from cap_harness.planning.plan import LONG_SECONDS, Settings
from cap_harness.results.answers import pack_replies
from cap_harness.results.records import Run, outcome_digest
from cap_harness.running.cores import has_neighbours
from cap_harness.running.external import (
    ProgramOutput,
    crash_cause,
    parse_output,
    prepare_command,
    queried_after_every_update,
)
from cap_harness.running.limits import Limits, Outcome, Task, run_limited
from cap_harness.settings.methods import BUILT_IN, MethodSpec

_ATTEMPTS = 3
_DISTURBING_SHARE = 0.25
_ERRORS_SEARCHED = 200_000  # characters; a stack overflow lists a thousand frames
_ERRORS_LOGGED = 4000


class NeedsWholeMachine(Exception):
    """A run needs the memory of others, or more than its one core, and must be made alone."""


class CellRunner:
    """Makes the runs of one cell. A run that the machine disturbed is made again, a few times at most."""

    def __init__(
        self,
        settings: Settings,
        stream: Path,
        stream_sha256: str,
        scratch: Path,
        on_repeat: Callable[[], None],
    ) -> None:
        """`on_repeat` is called whenever a run is disturbed, and is to be made again."""
        self._on_repeat = on_repeat
        self._settings = settings
        self._stream = stream
        self._checksum = stream_sha256
        self._scratch = scratch
        self._spec = MethodSpec(**settings["method"])
        self._warmed: Method | None = None

    def warm_up(self) -> None:
        """Load a built-in method once, so that each run is a fork and not a new interpreter.

        A user's method may draw random numbers, and forks would all draw the same ones.
        """
        if self._spec.name in BUILT_IN:
            from cap_harness.running.worker import warmed_method

            process = psutil.Process()
            threads = process.num_threads()
            method = warmed_method(self._spec)
            if process.num_threads() <= threads and not process.children():  # a fork would lack them
                self._warmed = method

    def run(self, core: int | None = None, at_once: int = 1) -> Run:
        """One run that ended well or at a limit, on `core` if it shares the machine. Raises RunCrashed."""
        memory = int(self._settings["memory_limit_gib"] * 2**30)
        if core is None:  # a shared run takes what is free, and yields when that runs out
            memory = min(memory, usable_memory())
        try:
            for attempt in range(1, _ATTEMPTS + 1):
                # Compiling takes time and memory that are not the method's, so such a run is started again.
                measure = partial(self._measure, memory, core)
                measured = measure(is_trial=attempt == 1 and not self._warmed) or measure(is_trial=False)
                assert measured is not None
                run, was_paused = measured
                is_worth_repeating = was_paused or run.wall_seconds < LONG_SECONDS
                if not (run.disturbed and is_worth_repeating and self._settings["run_alone"]):
                    break
                self._on_repeat()
        finally:
            shutil.rmtree(self._scratch, ignore_errors=True)
        return replace(run, parallel_runs=at_once)

    def _task(self, is_trial: bool) -> tuple[Task, bool]:
        """What to start, and whether it is the user's program. The worker refuses weights for one."""
        settings = self._settings
        if self._warmed:
            from cap_harness.running.worker import work

            return partial(work, settings, self._stream, self._scratch, method=self._warmed), False
        if self._spec.command and (stream := load_stream(self._stream)).weights is None:
            if settings["query_mode"] == "sizes":
                stream = queried_after_every_update(stream)
            return prepare_command(
                self._spec, stream, Fraction(settings["epsilon"] or 1), self._scratch
            ), True
        worker = [sys.executable, "-P", "-m", "cap_harness.running.worker", json.dumps(settings)]
        return [*worker, str(self._stream), str(self._scratch), *["trial"] * is_trial], False

    def _measure(self, memory: int, core: int | None, *, is_trial: bool) -> tuple[Run, bool] | None:
        """The run, and whether it was paused; None if it was a trial, and compiled."""
        scratch = self._scratch
        settings = self._settings
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(parents=True)
        task, is_program = self._task(is_trial)
        started = datetime.now(UTC).isoformat(timespec="seconds")
        had_neighbours = core is not None and has_neighbours(core)
        limits = Limits(
            settings["time_limit"], memory, self._compile_seconds, is_trial, core is not None, self._finish
        )
        try:
            outcome = run_limited(task, limits, scratch / "out", scratch / "err")
        except (FileNotFoundError, PermissionError) as error:
            raise RunCrashed(f"cannot start {error.filename}: {error.strerror}") from None
        if is_trial and self._compile_seconds():
            return None
        if core is not None and (
            outcome.limit in ("one-core", "memory-share") or outcome.was_killed_for_memory
        ):
            raise NeedsWholeMachine
        result = self._result(outcome, memory, is_program)
        if result["status"] == "ok":
            result["outcome"] = outcome_digest(result["answers"], result["counters"])
            if settings["query_mode"] != "analysis":  # which is not timed
                result |= self._disturbance(outcome, result)
        elif (
            result["status"] == "memory-limit"
            and not outcome.limit
            and not outcome.was_killed_for_memory
            and (space := address_space_limit())
        ):
            reason = f"{result['reason']}, under a ulimit of {space / 2**30:.3g} GiB"
            result |= {"address_space_bytes": space, "reason": reason}
        loaded = scratch / "code.json"
        run = Run(
            stream_sha256=self._checksum,
            settings=settings,
            **(json.loads(loaded.read_bytes()) if loaded.exists() else {}),
            machine=describe_machine(on_fast_cores=settings["run_alone"]),
            versions=describe_versions(),
            started=started,
            core=core,
            had_neighbours=had_neighbours or (core is not None and has_neighbours(core)),
            wall_seconds=outcome.wall_seconds,
            lost_seconds=outcome.lost_seconds,
            peak_memory_bytes=outcome.peak_bytes,
            memory_limit_bytes=memory,
            **result,
        )
        return run, outcome.was_paused

    def _finish(self) -> tuple[float, int] | None:
        if not (note := self._scratch / "finished.json").exists():
            return None
        when, peak = json.loads(note.read_bytes())
        return when, peak

    def _compile_seconds(self) -> float:
        if not (clock := self._scratch / "compiling.json").exists():
            return 0
        seconds, started = json.loads(clock.read_bytes())
        return float(seconds if started is None else seconds + time.monotonic() - started)

    def _disturbance(self, outcome: Outcome, result: dict[str, Any]) -> dict[str, Any]:
        """The fields that mark a run as disturbed, if it was.

        A built-in method never sleeps, so its own clocks show load that is too brief for the samples.
        """
        lost = outcome.lost_seconds
        seconds = result["seconds"]
        is_disturbed = lost > 0.1 + _DISTURBING_SHARE * outcome.wall_seconds
        if self._spec.name in BUILT_IN and not is_disturbed:
            lost = seconds - result["cpu_seconds"]
            is_disturbed = lost > 0.01 + _DISTURBING_SHARE * seconds
        if outcome.was_paused:
            cause = f"it was paused for {outcome.lost_seconds:.3g} s"
        elif is_disturbed:
            cause = f"other load on the machine cost it {lost:.3g} s"
        else:
            return {}
        return {"disturbed": True, "reason": "; ".join(filter(None, [cause, result.get("reason")]))}

    def _result(self, outcome: Outcome, memory: int, is_program: bool) -> dict[str, Any]:
        scratch = self._scratch
        if outcome.limit or outcome.was_killed_for_memory:
            so_far: dict[str, Any] = {} if is_program else {"updates_done": 0}  # a program reports nothing
            if (progress := scratch / "progress.json").exists():
                so_far = json.loads(progress.read_bytes())
            reason = self._limit_reason(outcome, memory)
            return {"status": outcome.limit or "memory-limit", "reason": reason, **so_far}
        if outcome.exit_code != 0 or not (is_program or (scratch / "result.json").exists()):
            errors = (scratch / "err").read_text(errors="replace").strip()[-_ERRORS_SEARCHED:]
            if outcome.exit_code == errno.ENOSPC and not is_program:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            print(errors[-_ERRORS_LOGGED:], file=sys.stderr)
            code = outcome.exit_code
            ending = f"signal {-code}" if code < 0 else f"exit code {code}"
            raise RunCrashed(": ".join(filter(None, [f"it ended with {ending}", crash_cause(errors)])))
        if not is_program:
            result: dict[str, Any] = json.loads((scratch / "result.json").read_bytes())
            return result
        output = self._output((scratch / "out").read_text(errors="replace"))
        if output.seconds > outcome.wall_seconds + 0.01:
            raise VerificationError(f"it claims {output.seconds} s, but ran for {outcome.wall_seconds:.2f} s")
        times = {"seconds": output.seconds, "cpu_seconds": outcome.cpu_seconds}
        if output.query_seconds is not None:
            times["query_seconds"] = output.query_seconds
            times["update_seconds"] = output.seconds - output.query_seconds
        return {"status": "ok", **times, "counters": output.counters, "answers": pack_replies(output.replies)}

    def _limit_reason(self, outcome: Outcome, memory: int) -> str:
        if outcome.limit == "time-limit":
            return f"over {self._settings['time_limit']:g} s"
        if outcome.limit is None:
            return f"the system killed it for lack of memory, at {outcome.peak_bytes / 2**30:.3g} GiB"
        is_all = memory < int(self._settings["memory_limit_gib"] * 2**30)
        return f"over {memory / 2**30:.3g} GiB" + ", which is all that this machine had free" * is_all

    def _output(self, text: str) -> ProgramOutput:
        """Parse a program's output. Of answers after every update, keep those at the real queries."""
        stream = load_stream(self._stream)
        if self._settings["query_mode"] != "sizes":
            return parse_output(text, stream)
        steps = stream.query_steps.tolist()
        output = parse_output(text, queried_after_every_update(stream), set(steps))
        by_step = dict(zip(sorted(set(steps)), output.replies, strict=True))
        return output._replace(replies=[by_step[step] for step in steps])
