"""Run one of the programs that the CAP paper timed, and print its answers and times for the workflow.

Usage: adapter.py PROGRAM UPDATES QUERIES EPSILON_NUMERATOR EPSILON_DENOMINATOR RANK SCRATCH

The program's name says which it is. The times are its own, so nothing that happens here counts.
docs/own-method.md says how to use this.
"""

import csv
import gzip
import json
import math
import subprocess
import sys
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

GRAPH_QUERY_INTERVAL = 100

Answer = tuple[int, list[int]]
"""The number of edges inside a set, and its vertices."""


class Task(NamedTuple):
    """What a program is to do."""

    program: Path
    updates: Path
    queries: Path
    epsilon: Fraction
    rank: int
    out: Path
    """What the names of its output files start with."""

    @property
    def decimal_epsilon(self) -> str:
        return format(Decimal(self.epsilon.numerator) / self.epsilon.denominator, "f")

    def run(self, *arguments: object) -> None:
        """Run the program to its end. What it prints goes to the run's log."""
        command = [self.program.absolute(), self.updates, *map(str, arguments)]
        if status := subprocess.run(command, stdout=sys.stderr, check=False).returncode:
            sys.exit(f"{self.program} failed with status {status}")

    def output(self, suffix: str) -> Path:
        return self.out.with_name(self.out.name + suffix)


class Outcome(NamedTuple):
    """What a program answered, and how long it took by its own clock."""

    answers: Iterator[Answer]
    update_ns: int
    query_ns: int


def cap(task: Task) -> Outcome:
    """Run CAP, with the paper's ⌈2r/ε⌉ units for each edge."""
    units = math.ceil(2 * task.rank / task.epsilon)
    task.run(task.out, task.epsilon.numerator, task.epsilon.denominator, task.rank, units, 1, 0, task.queries)

    def answers() -> Iterator[Answer]:
        with task.output(".witnesses.jsonl").open() as lines:
            for witness in map(json.loads, lines):
                yield witness["numerator"], witness["vertices"]

    times = json.loads(task.output(".stats.json").read_bytes())
    return Outcome(answers(), times["update_ns"], times["query_ns"])


def udshp(task: Task) -> Outcome:
    """Run Udshp, which lists its first set whole, and then only who joins and leaves."""
    switched_off = ("--check", 0, "--dump-assignments", 0, "--checkpoint", 0, "--budget-seconds", 0)
    task.run(task.out, "--epsilon", task.decimal_epsilon, "--queries", task.queries, *switched_off)

    def answers() -> Iterator[Answer]:
        members: set[int] = set()
        with gzip.open(task.output(".witnesses.jsonl.gz")) as lines:
            for witness in map(json.loads, lines):
                members = set(witness.get("vertices", members)) - set(witness.get("removed_vertices", ()))
                members.update(witness.get("added_vertices", ()))
                yield round(witness["density"] * len(members)), sorted(members)

    times = json.loads(task.output(".summary.json").read_bytes())
    return Outcome(answers(), times["service_update_ns"], times["query_ns"])


def improved_dynopt(task: Task) -> Outcome:
    """Run ImprovedDynOpt, with the query that the paper added to it."""
    return _graph_baseline(task, "fixed", task.decimal_epsilon, "combined")


def insdel(task: Task) -> Outcome:
    """Run INS/DEL."""
    return _graph_baseline(task, task.decimal_epsilon, "native")


def _graph_baseline(task: Task, *settings: str) -> Outcome:
    """Run a program that takes no file of queries, but answers after every 100th update and the last."""
    with task.updates.open() as lines:
        count = sum(1 for _ in lines) - 1
    steps = [*range(GRAPH_QUERY_INTERVAL - 1, count - 1, GRAPH_QUERY_INTERVAL), count - 1]
    if task.rank != 2 or [step for step, _ in read_queries(task.queries)] != steps:
        sys.exit(f"{task.program} cannot run this: it needs a graph that is queried every 100 updates")
    task.run(task.output(".csv"), GRAPH_QUERY_INTERVAL, *settings, 0, task.output(".sets"), 1)

    def answers() -> Iterator[Answer]:
        with task.output(".csv").open() as table, task.output(".sets").open() as sets:
            for row, line in zip(csv.DictReader(table), sets, strict=True):
                # The line goes on with every vertex's load, which on a large graph takes minutes to parse.
                vertices = json.loads(line.partition('"witness":')[2].partition("]")[0] + "]")
                yield round(float(row["witness_density"]) * len(vertices)), vertices

    times = json.loads(task.output(".csv.summary.json").read_bytes())
    return Outcome(answers(), times["service_update_ns"], times["query_ns"])


PROGRAMS: dict[str, Callable[[Task], Outcome]] = {
    "cap_calendar": cap,
    "udshp": udshp,
    "improved_dynopt": improved_dynopt,
    "insdel": insdel,
}


def read_queries(path: Path) -> list[tuple[int, str]]:
    """Each query's label, with the index of the update that it follows."""
    rows = (line.partition("\t") for line in path.read_text(encoding="utf-8").splitlines())
    return [(int(step), label) for step, _, label in rows]


def main(
    program: str, updates: str, queries: str, numerator: str, denominator: str, rank: str, scratch: str
) -> None:
    """Run the program, and print a line for each query and one for the times."""
    path = Path(program)
    if path.name not in PROGRAMS:
        sys.exit(f"{path}: its name must be one of {', '.join(PROGRAMS)}")
    if not path.is_file():
        sys.exit(f"{path.absolute()}: there is no such program; build the authors' artifact there")

    # Their CAP refuses a query before the first update, whose answer is the empty set anyway.
    asked = read_queries(Path(queries))
    later = [(step, label) for step, label in asked if step >= 0]
    schedule = Path(scratch, "queries.tsv")
    schedule.write_text("".join(f"{step}\t{label}\n" for step, label in later), encoding="utf-8")

    epsilon = Fraction(int(numerator), int(denominator))
    outcome = PROGRAMS[path.name](
        Task(path, Path(updates), schedule, epsilon, int(rank), Path(scratch, "out"))
    )
    for _, label in asked[: len(asked) - len(later)]:
        print(label, 0, 0)
    for (_, label), (edges, vertices) in zip(later, outcome.answers, strict=True):
        print(label, edges, len(vertices), *vertices)
    print("seconds", (outcome.update_ns + outcome.query_ns) / 1e9, "query_seconds", outcome.query_ns / 1e9)


if __name__ == "__main__":
    main(*sys.argv[1:])
