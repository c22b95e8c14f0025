"""Our seconds ÷ those of an earlier release, each in a process of its own. Nothing may get slower."""

import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean

from awkward import AWKWARD, FLAT
from cap import Stream
from cap_datasets.project import PROJECT
from cap_harness.results.answers import Reply, unpack_replies
from shapes import ge_shaped, so_shaped
from timing import Contestant, checker, dataset, exit_code, interleaved, judged, parse_arguments, print_table

FIELDS = ("n", "rank", "offsets", "endpoints", "times", "updates", "query_steps", "query_labels")
NOISE = 1.1
CODES = ("AU", "MA", "TA", "CB")
EARLIER = {"type": Path, "required": True, "metavar": "FOLDER", "help": "a checkout of an earlier release"}

# One replay for each line of input, with names that every release has.
_WORKER = """
import json, pickle, sys, time
from fractions import Fraction
from cap import DensestSubhypergraph, Stream
from cap.solver import CapSolver
try:
    from cap_harness.results.answers import pack_replies, replies_from
except ImportError:  # where adae83f and earlier have them
    from cap_harness.running.answers import pack_replies, replies_from
from cap_harness.running.replay import replay, warm_up
for path, policy, epsilon in map(json.loads, sys.stdin):
    stream, epsilon = Stream(**pickle.load(open(path, "rb"))), Fraction(epsilon)
    if policy == "calls":
        edges = [stream.edge(e).tolist() for e in range(stream.edge_count)]
        dense, ids = DensestSubhypergraph(epsilon), []
        dense.delete(dense.insert([0, 1]))
        begun = time.perf_counter()
        for update in stream.updates.tolist():
            if update >= 0:
                ids.append(dense.insert(edges[update]))
            else:
                dense.delete(ids[~update])
        print(json.dumps([time.perf_counter() - begun, None]), flush=True)
        continue
    if policy.endswith("-worst"):  # of the lesser of each update's two CPU times, which drops noise
        times = [[], []]
        for run in times:
            advance = CapSolver(stream, epsilon, policy.removesuffix("-worst")).advance
            for step in range(len(stream.updates)):
                begun = time.thread_time()
                advance(step, step + 1)
                run.append(time.thread_time() - begun)
        print(json.dumps([max(map(min, *times)), None]), flush=True)
        continue
    make = lambda *given: CapSolver(*given, policy.removesuffix("-query"), policy.endswith("-query"))
    warm_up(make)
    result = replay(make(stream, epsilon), stream)
    print(json.dumps([result.seconds, pack_replies(replies_from(result.answers))]), flush=True)
"""


def environment_for(checkout: Path) -> dict[str, str]:
    """The environment in which Python imports CAP from this checkout."""
    parts = ("", "datasets", "baselines", "workflow", "cli")
    return os.environ | {"PYTHONPATH": os.pathsep.join(str(checkout.resolve() / part) for part in parts)}


def worker(checkout: Path) -> subprocess.Popen[str]:
    """Start a process that imports CAP from this checkout, and replays what it is asked to."""
    command = [sys.executable, "-P", "-c", _WORKER]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment_for(checkout)
    )


@contextmanager
def replays(
    workers: dict[str, subprocess.Popen[str]],
    stream: Stream,
    policy: str,
    epsilon: str,
    check: Callable[[list[Reply]], None] | None = None,
) -> Iterator[dict[str, Contestant]]:
    """Make each worker a contestant that replays this stream, and has its answers checked."""

    def contestant(process: subprocess.Popen[str], path: Path) -> Contestant:
        def run() -> float:
            print(json.dumps([str(path), policy, epsilon]), file=process.stdin, flush=True)
            seconds, answers = json.loads(process.stdout.readline())
            if answers and check:
                check(unpack_replies(answers))
            return seconds

        return run

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "stream")).write_bytes(
            pickle.dumps({key: getattr(stream, key) for key in FIELDS})
        )
        yield {name: contestant(process, path) for name, process in workers.items()}


def ratio(workers: dict[str, subprocess.Popen[str]], stream: Stream, policy: str, epsilon: str) -> float:
    """Return the seconds now ÷ earlier. The shorter the runs, the more often they are repeated."""
    check = checker(stream, "approximate", Fraction(epsilon))
    with replays(workers, stream, policy, epsilon, check) as contestants:
        seconds = interleaved(contestants, 1)
        if max(seconds.values()) < 2:
            seconds = interleaved(contestants, 7 if max(seconds.values()) < 0.3 else 3)
    return seconds["now"] / seconds["earlier"]


def main() -> None:
    args = parse_arguments(__doc__, opponent=False, options={"--earlier": EARLIER})
    usual, sliding = (
        {code: dataset(code, args.offline, slides) for code in CODES} for slides in (False, True)
    )
    ge = {"GE": ge_shaped()}
    awkward = {name: make(20_000) for name, make in AWKWARD.items()}
    cases = [
        *(("The paper's windows", usual, policy, "0.1") for policy in ("cap", "cap-fast")),
        *(("Sliding windows", sliding, "cap-fast", epsilon) for epsilon in ("1", "0.1", "0.01")),
        *(("Awkward, synthetic", awkward, "cap-fast", epsilon) for epsilon in ("1", "0.1", "0.01")),
        ("Large, synthetic", ge | {"SO × 0.1": so_shaped(0.1)}, "cap-fast", "0.1"),
        ("Large, synthetic", ge, "cap-fast-query", "0.1"),
        ("Graph", {"WV": dataset("WV", args.offline)}, "cap-fast-query", "0.00001"),
        ("The paper's windows", usual, "cap-exact", "1"),
        ("Flat, synthetic", {name: make(180_000) for name, make in FLAT.items()}, "cap-exact", "1"),
        ("Single Python calls", {"AU": usual["AU"]}, "calls", "0.1"),
    ]
    with worker(PROJECT) as now, worker(args.earlier) as earlier:
        workers = {"now": now, "earlier": earlier}

        def row(title: str, streams: dict[str, Stream], policy: str, epsilon: str) -> list[str]:
            ratios = {name: ratio(workers, stream, policy, epsilon) for name, stream in streams.items()}
            each = ", ".join(judged(f"{name} {value:.2f}", value <= NOISE) for name, value in ratios.items())
            return [title, f"`{policy}`", epsilon, each, f"{geometric_mean(ratios.values()):.2f}"]

        print_table(
            "Seconds now ÷ earlier",
            ["Streams", "Method", "ε", "Each", "Geometric mean"],
            (row(*case) for case in cases),
        )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
