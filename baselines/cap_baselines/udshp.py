"""Udshp (Bera, Bhattacharya, Choudhari and Ghosh 2022), as one engine with slack 1.

With slack 1 a vertex announces each new load through all its copies. So every key is exact, and
neither a table of last-heard loads nor cursors for the announcing walks are needed.

These costs of the original are kept on purpose: every probe and announcement, a pass over all live edges for
each level of a query, and one more pass for a candidate that the query then ignores. Unlike the original, an
empty snapshot answers the empty set, not the top level. The authors' other version has ⌊log₂ n⌋ engines.
"""

import math
from fractions import Fraction
from typing import Annotated

import numpy as np

from cap.method import Answer, Solver
from cap.native import Int32s, Struct, Vector, inline, kernel, routine
from cap.stream import Stream
from cap_baselines import heaps, rings
from cap_baselines.live import (
    EMPTY_ANSWER,
    LiveEdges,
    admit,
    count_inside,
    live_edges,
    lowest_incidence,
    retire,
)
from cap_baselines.storage import peak_degrees, record, reserve

# `start` and `size` are the edge's incidences.
# The copy is in its endpoints' queues as `items`, `items` + 1, ...
COPY = record(
    next=np.int32,
    previous=np.int32,
    head=np.int32,
    edge=np.int32,
    start=np.int32,
    size=np.int32,
    items=np.int32,
)


class EdgeCopies(Struct):
    """The head of each edge's copies, the loads that they give, and each vertex's queue of copies."""

    copies_per_edge: int
    growth: float
    """1 + γ, at which the query's first candidate stops growing."""
    copies: Annotated[Vector, COPY]
    load: Int32s
    owned: Annotated[Vector, rings.RING]
    probe: Int32s
    """For each vertex, the owned copy at which its next search for a flip begins."""
    queues: Annotated[Vector, heaps.HEAP]
    """For each vertex, the copies that hold it and have another head, by that head's load."""
    entries: Annotated[Vector, heaps.ENTRY]
    places: Int32s
    copy_of_item: Int32s
    seen: Int32s
    """The vertices whose load has ever changed."""
    seen_count: int
    height: Int32s
    """0 for a vertex that is not seen; during a query, 1 + the load of any other."""
    level_sizes: Int32s
    chosen: Int32s
    flips: int
    probes: int
    announcements: int
    query_scans: int
    first_candidate_edges: int


def copy_count(epsilon: Fraction) -> int:
    """The number of copies of each edge, c."""
    return round(epsilon**-2)


class Udshp(Solver):
    """Answers with the densest set of the form {load ≥ t}. It has no 1/(1+ε) guarantee."""

    def __init__(self, stream: Stream, epsilon: Fraction) -> None:
        count, n = copy_count(epsilon), stream.n
        self.edges = live_edges(stream)
        degrees, items = peak_degrees(stream), count * len(self.edges.members)
        self.engine = EdgeCopies(
            copies_per_edge=count,
            growth=1 + math.sqrt(4 * math.log(max(n, 1)) / count),
            entries=reserve(count * int(degrees.sum()), heaps.ENTRY),
            copies=reserve(count * len(self.edges.slots), COPY),
            places=reserve(items, np.int32),
            copy_of_item=reserve(items, np.int32),
            level_sizes=reserve(count * int(degrees.max(initial=0)) + 1, np.int32),
            owned=reserve(n, rings.RING),
            queues=reserve(n, heaps.HEAP),
            **{name: reserve(n, np.int32) for name in ("load", "probe", "seen", "height", "chosen")},
        )
        self.engine.queues["start"] = count * (np.cumsum(degrees) - degrees)

    def advance(self, start: int, stop: int) -> None:
        _advance(self.engine, self.edges, start, stop)

    def query(self) -> Answer:
        if not self.edges.count:
            return EMPTY_ANSWER
        size, inside, top = _query(self.engine, self.edges)
        return Answer(self.engine.chosen[:size].copy(), inside, Fraction(top, self.engine.copies_per_edge))

    def counters(self) -> dict[str, int]:
        names = ("copies_per_edge", "flips", "probes", "announcements", "query_scans")
        return {name: getattr(self.engine, name) for name in names}


@inline
def _priority(load: int, edge: int) -> int:
    # Among equal loads the oldest copy wins: first by its edge, then by its item.
    return (load << 32) - edge


@routine
def _attach(engine: EdgeCopies, members: Vector, copy: int, head: int) -> None:
    held = engine.copies[copy]
    held.head = head
    if engine.owned[head].length == 0:
        engine.probe[head] = copy
    rings.append(engine.owned[head], engine.copies, copy)
    priority = _priority(engine.load[head], held.edge)
    for position in range(held.size):
        vertex = members[held.start + position]
        if vertex != head:
            heaps.push(engine.queues[vertex], engine.entries, engine.places, priority, held.items + position)


@routine
def _detach(engine: EdgeCopies, members: Vector, copy: int) -> int:
    """Take a copy from its head, and return the head."""
    held = engine.copies[copy]
    head: int = held.head
    if engine.probe[head] == copy:
        engine.probe[head] = held.next
    rings.remove(engine.owned[head], engine.copies, copy)
    for position in range(held.size):
        vertex = members[held.start + position]
        if vertex != head:
            heaps.discard(engine.queues[vertex], engine.entries, engine.places, held.items + position)
    return head


@inline
def _change_load(engine: EdgeCopies, members: Vector, head: int, change: int) -> None:
    """Add `change` to a load, and announce it through every copy that the vertex owns."""
    copies, queues, entries, places = engine.copies, engine.queues, engine.entries, engine.places
    load = engine.load[head] + change
    engine.load[head] = load
    engine.announcements += load
    copy = engine.owned[head].first
    for _ in range(load):
        held = copies[copy]
        priority = _priority(load, held.edge)
        for position in range(held.size):
            vertex, item = members[held.start + position], held.items + position
            if vertex == head:
                continue
            if change > 0:
                heaps.sift_up(queues[vertex], entries, places, places[item], priority, item)
            else:
                heaps.sift_down(queues[vertex], entries, places, places[item], priority, item)
        copy = held.next


@inline
def _find_tight_copy(engine: EdgeCopies, members: Vector, head: int) -> tuple[int, int]:
    """The next owned copy with a less loaded endpoint, and its least loaded one; or -1 twice."""
    copies, load = engine.copies, engine.load
    copy, limit = engine.probe[head], load[head]
    budget = min(4 * limit, engine.owned[head].length)
    for probed in range(budget):
        held = copies[copy]
        low = members[lowest_incidence(members, load, held.start, held.size)]
        if load[low] < limit:
            engine.probe[head] = held.next
            engine.probes += probed + 1
            return copy, low
        copy = held.next
    engine.probes += budget
    return -1, -1


@inline
def _insert_copy(engine: EdgeCopies, members: Vector, copy: int) -> None:
    held = engine.copies[copy]
    head = members[lowest_incidence(members, engine.load, held.start, held.size)]
    while True:
        _attach(engine, members, copy, head)
        copy, low = _find_tight_copy(engine, members, head)
        if copy < 0:
            break
        _detach(engine, members, copy)
        head = low
        engine.flips += 1
    if engine.height[head] == 0:
        engine.height[head] = 1
        engine.seen[engine.seen_count] = head
        engine.seen_count += 1
    _change_load(engine, members, head, 1)


@inline
def _delete_copy(engine: EdgeCopies, members: Vector, copy: int) -> None:
    vertex = _detach(engine, members, copy)
    while engine.queues[vertex].length > 0:
        copy = engine.copy_of_item[engine.entries[engine.queues[vertex].start].item]
        if engine.load[engine.copies[copy].head] <= engine.load[vertex]:
            break
        head = _detach(engine, members, copy)
        _attach(engine, members, copy, vertex)
        vertex = head
        engine.flips += 1
    _change_load(engine, members, vertex, -1)


@inline
def _create_copy(engine: EdgeCopies, edges: LiveEdges, slot: int, number: int) -> int:
    copy, original = slot * engine.copies_per_edge + number, edges.slots[slot]
    held = engine.copies[copy]
    held.edge, held.start, held.size = original.edge, original.start, original.size
    held.items = original.start * engine.copies_per_edge + number * original.size
    for item in range(held.items, held.items + held.size):
        engine.copy_of_item[item] = copy
    return copy


@kernel
def _advance(engine: EdgeCopies, edges: LiveEdges, start: int, stop: int) -> None:
    count = engine.copies_per_edge
    for step in range(start, stop):
        update = edges.updates[step]
        if update >= 0:
            slot = admit(edges, update)
            for number in range(count):
                _insert_copy(engine, edges.members, _create_copy(engine, edges, slot, number))
        else:
            slot = retire(edges, ~update)
            for number in range(count):
                _delete_copy(engine, edges.members, slot * count + number)


@inline
def _measure_levels(engine: EdgeCopies) -> int:
    """Count the seen vertices of each load, and return the largest load."""
    top = 0
    for place in range(engine.seen_count):
        vertex = engine.seen[place]
        load = engine.load[vertex]
        engine.height[vertex] = load + 1
        engine.level_sizes[load] += 1
        top = max(top, load)
    return top


@inline
def _count_first_candidate(engine: EdgeCopies, edges: LiveEdges, top: int) -> None:
    """Count the edges of the set that the proof picks. The timed program does, though it never uses it."""
    level, size = top, engine.level_sizes[top]
    while size < engine.seen_count:
        level -= 1
        previous, size = size, size + engine.level_sizes[level]
        if size <= engine.growth * previous:
            break
    engine.first_candidate_edges = count_inside(edges, engine.height, level + 1)
    engine.query_scans += 1


@kernel
def _query(engine: EdgeCopies, edges: LiveEdges) -> tuple[int, int, int]:
    """Put the densest level set in `chosen`; return its size, its edges and the largest load."""
    top = _measure_levels(engine)
    _count_first_candidate(engine, edges, top)
    size, best_level, best_size, best_inside = 0, top, 1, -1
    for level in range(top, -1, -1):
        if engine.level_sizes[level] == 0:
            continue
        size += engine.level_sizes[level]
        engine.level_sizes[level] = 0
        # One pass could count all levels, but the program that the paper timed makes a pass for each.
        inside = count_inside(edges, engine.height, level + 1)
        engine.query_scans += 1
        if inside * best_size > best_inside * size:
            best_level, best_size, best_inside = level, size, inside
    size = 0
    for place in range(engine.seen_count):
        if engine.load[engine.seen[place]] >= best_level:
            engine.chosen[size] = engine.seen[place]
            size += 1
    return size, best_inside, top
