"""What the Python class and the command add to the engine's own work."""

import os
import subprocess
import sys
import tempfile
from collections import deque
from fractions import Fraction
from itertools import groupby
from pathlib import Path

import networkx as nx
import numpy as np
import psutil

from cap import DensestSubhypergraph, Stream, densest_set
from cap_datasets.project import PROJECT
from timing import (
    dataset,
    exit_code,
    interleaved,
    judged,
    ours,
    parse_arguments,
    print_table,
    raw_file,
    timed,
)

EPSILON = Fraction(1, 10)
WIKI_VOTE_OPTIMUM = Fraction(38643, 835)


def call_rows(stream: Stream) -> list[list[str]]:
    edges = [stream.named(stream.edge(edge)) for edge in range(stream.edge_count)]
    updates = stream.updates.tolist()
    runs = [
        (inserts, [max(u, ~u) for u in run]) for inserts, run in groupby(updates, lambda update: update >= 0)
    ]
    batches = [(inserts, [edges[e] for e in run] if inserts else run) for inserts, run in runs]

    def singly() -> None:
        dense = DensestSubhypergraph(EPSILON)
        ids = []
        for update in updates:
            if update >= 0:
                ids.append(dense.insert(edges[update]))
            else:
                dense.delete(ids[~update])

    def in_bulk() -> None:
        dense = DensestSubhypergraph(EPSILON)
        ids = []
        for inserts, batch in batches:
            if inserts:
                ids += dense.insert_many(batch)
            else:
                dense.delete_many([ids[edge] for edge in batch])

    engine = ours("cap-fast", stream, EPSILON)
    seconds = interleaved({"engine": engine, "singly": timed(singly), "bulk": timed(in_bulk)}, 5)
    extra = (seconds["singly"] - seconds["engine"]) / len(updates) * 1e6
    ratio = seconds["bulk"] / seconds["engine"]
    return [
        [
            "One `insert` or `delete` beyond the engine's work, on AU",
            judged(f"{extra:.1f} µs", extra < 10),
            "10 µs",
        ],
        ["The bulk forms ÷ `cap solve`'s seconds, on AU", judged(f"{ratio:.2f}", ratio <= 2), "2"],
    ]


def memory_row() -> list[str]:
    """Measure the memory of a window of 50,000 edges with ever new labels, through 10 million updates."""
    rng = np.random.RandomState(0)
    dense = DensestSubhypergraph(0.5)
    resident = []
    window: deque[list[int]] = deque()
    for step in range(1005):
        window.append(dense.insert_many((20_000 * rng.rand(5_000, 3) ** 4).astype(int) + 1_000 * step))
        if len(window) > 10:
            dense.delete_many(window.popleft())
        resident.append(psutil.Process().memory_info().rss / 2**20)
    early = resident[105]
    late = resident[-1]
    text = judged(f"{early:.0f} → {late:.0f} MiB", late <= 1.05 * early)
    return ["Resident memory after 1M → 10M updates of a synthetic window", text, "flat"]


def static_row(offline: bool) -> list[str]:
    graph = nx.read_edgelist(raw_file("WV", offline), nodetype=int)
    found = densest_set(graph, 0.01)
    if not found.density <= WIKI_VOTE_OPTIMUM <= found.upper_bound <= Fraction(101, 100) * found.density:
        sys.exit(f"densest_set is wrong on wiki-Vote: {found.density}, {found.upper_bound}")
    contestants = {
        "ours": timed(lambda: densest_set(graph, 0.01)),
        "networkx": timed(lambda: nx.approximation.densest_subgraph(graph, 1, method="greedy++")),
    }
    seconds = interleaved(contestants, 9)
    ratio = seconds["networkx"] / seconds["ours"]
    text = judged(f"{ratio:.1f} ({seconds['networkx']:.3f} s ÷ {seconds['ours']:.3f} s)", ratio >= 3)
    return ["One greedy++ pass of networkx ÷ `densest_set` at ε = 0.01, on wiki-Vote", text, "3 or more"]


def start_up_rows() -> list[list[str]]:
    command = [
        Path(sys.executable).with_name("cap"),
        "solve",
        PROJECT / "examples/events.csv",
        "--bin",
        "month",
    ]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        solve = timed(lambda: subprocess.run(command, env=environment, capture_output=True, check=True))
        cold = solve()
        warm = interleaved({"warm": solve}, 5)["warm"]
    return [
        ["`cap solve` on a tiny CSV file, the first time", judged(f"{cold:.1f} s", cold < 60), "60 s"],
        ["The same with a warm cache", judged(f"{warm:.2f} s", warm < 2), "2 s"],
    ]


def main() -> None:
    offline = parse_arguments(__doc__, opponent=False).offline
    rows = [memory_row(), *call_rows(dataset("AU", offline)), static_row(offline), *start_up_rows()]
    print_table("The library and the command", ["", "Measured", "Target"], rows)


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
