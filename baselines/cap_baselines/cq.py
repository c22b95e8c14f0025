"""CQ (Chekuri and Quanrud 2022), as the paper's appendix reconstructs it for hypergraphs.

Each edge is K copies that move one at a time. The copies of an edge with one head form a group,
numbered by the head's incidence. A group is filed at each endpoint under that endpoint's load when the
group was last stamped, and is repaired when a load has drifted too far from such a label.

The constants, the first-in first-out worklist and the extraction by load thresholds are the appendix's too.
The paper's program checks invariants during a run, which counts only towards its time limit; we test them.
Ours is slightly faster for leaving an entry in place if it is already at the front of the right bucket.
"""

import math
from fractions import Fraction
from typing import Annotated, NamedTuple

import numpy as np

from cap.errors import InputError
from cap.method import Answer, Solver
from cap.native import Int8s, Int32s, Int64s, Struct, Vector, inline, kernel, routine
from cap.stream import Stream
from cap_baselines import label_buckets
from cap_baselines.label_buckets import TOP_LABEL, Indexes
from cap_baselines.live import (
    EMPTY_ANSWER,
    LiveEdges,
    admit,
    count_inside,
    largest,
    list_at_least,
    live_edges,
    lowest_incidence,
    retire,
)
from cap_baselines.storage import record, reserve

# Vertex v files the groups it heads in index 2v + UP, and its other groups in index 2v + DOWN.
# The task that checks an index, after v's load has gone that way, has the index's number.
UP, DOWN = 0, 1
# `start` and `size` are the edge's incidences; the group's entry for incidence c is `entries` + c.
GROUP = record(count=np.int64, start=np.int32, size=np.int32, entries=np.int32)


class Parameters(NamedTuple):
    """The constants that the method derives from ε."""

    growth: float
    """q: the answer is the first level set that is at most this many times the last."""
    drift: float
    """1 + a: the factor by which a load and its label may differ."""
    copies: int
    """K."""


def parameters(n: int, rank: int, epsilon: Fraction) -> Parameters:
    """The appendix's constants for a stream on n vertices."""
    log_target = math.log1p(epsilon)
    growth = float(1 + epsilon) ** 0.25
    # Where n is an exact power of q, rounding can add a level, which only makes K safer.
    levels = math.ceil(math.log(max(2, n)) / math.log(growth))
    drift = 1 + math.expm1(log_target / (8 * levels))
    margin = math.expm1(log_target / 2) / (1 + epsilon)
    return Parameters(growth, drift, math.ceil(3 * drift * levels * rank / (growth * margin)) + 1)


class Balance(Struct):
    """The copies of each edge, and the loads and labels that they give the vertices."""

    copies: int
    growth: float
    drift: float
    members: Int32s
    load: Int64s
    groups: Annotated[Vector, GROUP]
    entries_used: int
    tasks: Int32s
    """The worklist: a ring whose length is a power of two."""
    tasks_queued: int
    waiting: Int8s
    chosen: Int32s
    unit_updates: int
    flips: int
    relabels: int


class Cq(Solver):
    """CQ, which answers with a level set of the loads whose density is at least ρ*/(1+ε)."""

    def __init__(self, stream: Stream, epsilon: Fraction) -> None:
        n, constants = stream.n, parameters(stream.n, stream.rank, epsilon)
        if constants.copies >= TOP_LABEL:
            raise InputError(f"cq needs {constants.copies:,} copies of each edge; choose a larger epsilon")
        self.edges = live_edges(stream)
        self.indexes = label_buckets.empty_indexes(2 * n, self.edges.incidence_pairs)
        self.balance = Balance(
            **constants._asdict(),
            members=self.edges.members,
            load=reserve(n, np.int64),
            groups=reserve(len(self.edges.members), GROUP),
            tasks=reserve(1 << (2 * n).bit_length(), np.int32),
            waiting=reserve(2 * n, np.int8),
            chosen=reserve(n, np.int32),
        )

    def advance(self, start: int, stop: int) -> None:
        _advance(self.balance, self.indexes, self.edges, start, stop)

    def query(self) -> Answer:
        if not self.edges.count:
            return EMPTY_ANSWER
        size, inside, top = _query(self.balance, self.edges)
        return Answer(self.balance.chosen[:size].copy(), inside, Fraction(top, self.balance.copies))

    def counters(self) -> dict[str, int]:
        work = {name: getattr(self.balance, name) for name in ("unit_updates", "flips", "relabels")}
        return {"copies_per_edge": self.balance.copies, **work}


@inline
def _stamp(balance: Balance, indexes: Indexes, group: int, filed: bool) -> None:
    """Label a group with the current loads."""
    members, load, held = balance.members, balance.load, balance.groups[group]
    entries = held.entries
    for incidence in range(held.start, held.start + held.size):
        vertex = members[incidence]
        index = 2 * vertex + (incidence != group)
        if filed:
            label_buckets.refile(indexes, index, entries + incidence, load[vertex])
        else:
            label_buckets.file(indexes, index, entries + incidence, load[vertex])


@inline
def _queue(balance: Balance, task: int) -> None:
    # The ring always has a spare place, so the task is written first and kept only if it is new.
    balance.tasks[balance.tasks_queued & (len(balance.tasks) - 1)] = task
    balance.tasks_queued += 1 - balance.waiting[task]
    balance.waiting[task] = 1


@inline
def _give(balance: Balance, indexes: Indexes, group: int) -> None:
    """Add a copy to a group."""
    head, held = balance.members[group], balance.groups[group]
    load = balance.load[head] + 1
    balance.load[head] = load
    label_buckets.follow_rise(indexes, 2 * head + UP, load)
    label_buckets.follow_rise(indexes, 2 * head + DOWN, load)
    held.count += 1
    _stamp(balance, indexes, group, held.count > 1)
    _queue(balance, 2 * head + UP)


@inline
def _take(balance: Balance, indexes: Indexes, group: int) -> None:
    """Remove a copy from a group; the others keep their labels."""
    head, held = balance.members[group], balance.groups[group]
    held.count -= 1
    if held.count == 0:
        for incidence in range(held.start, held.start + held.size):
            label_buckets.unfile(
                indexes, 2 * balance.members[incidence] + (incidence != group), held.entries + incidence
            )
    load = balance.load[head] - 1
    balance.load[head] = load
    label_buckets.follow_fall(indexes, 2 * head + UP, load)
    label_buckets.follow_fall(indexes, 2 * head + DOWN, load)
    _queue(balance, 2 * head + DOWN)


@inline
def _repair(balance: Balance, indexes: Indexes, group: int) -> None:
    members, load, held = balance.members, balance.load, balance.groups[group]
    low = lowest_incidence(members, load, held.start, held.size)
    if load[members[low]] < load[members[group]]:
        _take(balance, indexes, group)
        _give(balance, indexes, low)
        balance.flips += 1
    else:
        _stamp(balance, indexes, group, True)
        balance.relabels += 1


@inline
def _stale_entry(balance: Balance, indexes: Indexes, task: int) -> int:
    """The entry that a task must repair next, or NOTHING."""
    load = balance.load[task >> 1]
    if task & 1 == UP:
        bucket = label_buckets.lowest(indexes, task)
        stale = load > balance.drift * bucket.label + 1
    else:
        bucket = label_buckets.highest(indexes, task)
        stale = bucket.label > balance.drift * load + 1
    return int(bucket.front) if stale else label_buckets.NOTHING


@routine
def _empty_worklist(balance: Balance, indexes: Indexes) -> None:
    done = 0
    while done < balance.tasks_queued:
        task = balance.tasks[done & (len(balance.tasks) - 1)]
        done += 1
        balance.waiting[task] = 0
        while True:
            entry = _stale_entry(balance, indexes, task)
            if entry == label_buckets.NOTHING:
                break
            _repair(balance, indexes, indexes.entries[entry].group)
    balance.tasks_queued = 0


@inline
def _create_groups(balance: Balance, indexes: Indexes, start: int, size: int) -> None:
    for group in range(start, start + size):
        held = balance.groups[group]
        held.start, held.size, held.entries = start, size, balance.entries_used + 1 - start
        balance.entries_used += size
        for incidence in range(start, start + size):
            indexes.entries[held.entries + incidence].group = group


@routine
def _insert(balance: Balance, indexes: Indexes, start: int, size: int) -> None:
    if balance.groups[start].size == 0:  # a reused slot already has its groups
        _create_groups(balance, indexes, start, size)
    for _ in range(balance.copies):
        _give(balance, indexes, lowest_incidence(balance.members, balance.load, start, size))
        _empty_worklist(balance, indexes)


@routine
def _delete(balance: Balance, indexes: Indexes, start: int) -> None:
    for _ in range(balance.copies):
        group = start
        while balance.groups[group].count == 0:
            group += 1
        _take(balance, indexes, group)
        _empty_worklist(balance, indexes)


@kernel
def _advance(balance: Balance, indexes: Indexes, edges: LiveEdges, start: int, stop: int) -> None:
    for step in range(start, stop):
        update = edges.updates[step]
        if update >= 0:
            held = edges.slots[admit(edges, update)]
            _insert(balance, indexes, held.start, held.size)
        else:
            _delete(balance, indexes, edges.slots[retire(edges, ~update)].start)
        balance.unit_updates += balance.copies


@kernel
def _query(balance: Balance, edges: LiveEdges) -> tuple[int, int, int]:
    """Put the answer in `chosen`; return its size, its edges and the largest load."""
    load, drift, top = balance.load, balance.drift, largest(balance.load)
    threshold, size = float(top), list_at_least(load, top, balance.chosen)
    while True:
        threshold = (threshold - 3 * drift) / (drift * drift)
        previous, size = size, list_at_least(load, math.ceil(threshold), balance.chosen)
        if size <= balance.growth * previous:
            return size, count_inside(edges, load, math.ceil(threshold)), top
