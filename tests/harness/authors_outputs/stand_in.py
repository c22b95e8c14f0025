#!/usr/bin/env python3
"""Stands in for the authors' program of its name: checks its arguments, and writes what that wrote.

The other files here are two synthetic streams, and the real programs' outputs for them.
"""

import gzip
import sys
from pathlib import Path

RECORDED = Path(__file__).resolve().parent
program = Path(sys.argv[0]).name
updates, out, *arguments = sys.argv[1:]
stream = "graph" if Path(updates).read_text().startswith("30\n") else "hyper"
assert Path(updates).read_text() == (RECORDED / f"{stream}.updates").read_text()
assert not list(Path(out).parent.glob("out*")), "the output path was used before"


def check_queries(path):
    assert Path(path).read_text() == (RECORDED / f"{stream}.queries.tsv").read_text()


def write(path, name, pack=bytes):
    Path(path).write_bytes(pack((RECORDED / name).read_bytes()))


if program == "cap_calendar":
    check_queries(arguments.pop())
    assert " ".join(arguments) == {"hyper": "1 2 4 16 1 0", "graph": "1 10 2 40 1 0"}[stream], arguments
    for suffix in (".stats.json", ".witnesses.jsonl"):
        write(out + suffix, f"cap-{stream}{suffix}")
elif program == "udshp":
    check_queries(arguments.pop(3))
    expected = "--epsilon 0.5 --queries --check 0 --dump-assignments 0 --checkpoint 0 --budget-seconds 0"
    assert " ".join(arguments) == expected, arguments
    write(out + ".summary.json", "udshp.summary.json")
    write(out + ".witnesses.jsonl.gz", "udshp.witnesses.jsonl", gzip.compress)
else:
    name = {"improved_dynopt": "dynopt", "insdel": "insdel"}[program]
    write(arguments.pop(-2), f"{name}.sets")
    assert (
        " ".join(arguments) == {"dynopt": "100 fixed 0.1 combined 0 1", "insdel": "100 0.1 native 0 1"}[name]
    )
    assert out.endswith(".csv")
    write(out, f"{name}.csv")
    write(out + ".summary.json", f"{name}.csv.summary.json")
