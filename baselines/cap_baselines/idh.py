"""One reading of the paper's adaptation of IDH (Leng, Qin and Li 2026), with explicit copies of each edge.

A step leads from a copy's head to any other endpoint. No path of steps lets the load drop by 2 or more.

An edge is ⌈(1+ε)r/ε⌉ copies. After each is added or removed, a breadth-first search reverses one path along
which the load drops by 2, if there is one; it enters only the loads that such a path can pass through. The
answer is all that the vertices of the largest load reach.
"""

import math
from fractions import Fraction
from typing import Annotated

import numpy as np

from cap.method import Answer, Solver
from cap.native import Int32s, Int64s, Struct, Vector, inline, kernel, routine
from cap.stream import Stream
from cap_baselines import rings
from cap_baselines.live import (
    EMPTY_ANSWER,
    LiveEdges,
    admit,
    count_inside,
    largest,
    live_edges,
    lowest_incidence,
    retire,
)
from cap_baselines.storage import record, reserve

COPY = record(next=np.int32, previous=np.int32, head=np.int32, slot=np.int32)
# How a search reached a vertex: from `parent`, along `copy`.
STEP = record(parent=np.int32, copy=np.int32)


class Assignment(Struct):
    """The head of each edge's copies, the loads that they give, and the state of a search."""

    copies_per_edge: int
    copies: Annotated[Vector, COPY]
    load: Int32s
    owned: Annotated[Vector, rings.RING]
    incident: Annotated[Vector, rings.RING]
    """For each vertex, its incidences in live edges."""
    incidence_links: Annotated[Vector, rings.LINK]
    queue: Int32s
    reached: int
    visited: Int64s
    """For each vertex, the last search that reached it."""
    steps: Annotated[Vector, STEP]
    searches: int
    copies_scanned: int
    flips: int


class Idh(Solver):
    """Answers with all that the vertices of the largest load reach; its density is at least ρ*/(1+ε)."""

    def __init__(self, stream: Stream, epsilon: Fraction) -> None:
        count, n = math.ceil((1 + epsilon) * stream.rank / epsilon), stream.n
        self.edges = live_edges(stream)
        self.state = Assignment(
            copies_per_edge=count,
            copies=reserve(count * len(self.edges.slots), COPY),
            load=reserve(n, np.int32),
            owned=reserve(n, rings.RING),
            incident=reserve(n, rings.RING),
            incidence_links=reserve(len(self.edges.members), rings.LINK),
            queue=reserve(n, np.int32),
            visited=reserve(n, np.int64),
            steps=reserve(n, STEP),
        )

    def advance(self, start: int, stop: int) -> None:
        _advance(self.state, self.edges, start, stop)

    def query(self) -> Answer:
        if not self.edges.count:
            return EMPTY_ANSWER
        state = self.state
        inside, top = _query(state, self.edges)
        return Answer(state.queue[: state.reached].copy(), inside, Fraction(top, state.copies_per_edge))

    def counters(self) -> dict[str, int]:
        names = ("copies_per_edge", "searches", "copies_scanned", "flips")
        return {name: getattr(self.state, name) for name in names}


@inline
def _attach(state: Assignment, copy: int, head: int) -> None:
    state.copies[copy].head = head
    rings.append(state.owned[head], state.copies, copy)
    state.load[head] += 1


@inline
def _detach(state: Assignment, copy: int) -> int:
    head: int = state.copies[copy].head
    rings.remove(state.owned[head], state.copies, copy)
    state.load[head] -= 1
    return head


@inline
def _begin_search(state: Assignment) -> None:
    state.searches += 1
    state.reached = 0


@inline
def _reach(state: Assignment, vertex: int, parent: int, copy: int) -> None:
    state.visited[vertex], state.queue[state.reached] = state.searches, vertex
    state.steps[vertex].parent, state.steps[vertex].copy = parent, copy
    state.reached += 1


@routine
def _search_forward(state: Assignment, edges: LiveEdges, bound: int, goal: int) -> int:
    """The first vertex with a load up to `goal` that the queue reaches through loads up to `bound`, or -1."""
    copies, members, load, visited, stamp = (
        state.copies,
        edges.members,
        state.load,
        state.visited,
        state.searches,
    )
    done = 0
    while done < state.reached:
        vertex = state.queue[done]
        done += 1
        copy = state.owned[vertex].first
        for _ in range(load[vertex]):
            state.copies_scanned += 1
            held = edges.slots[copies[copy].slot]
            for incidence in range(held.start, held.start + held.size):
                other: int = members[incidence]
                if (visited[other] != stamp) & (load[other] <= bound):
                    _reach(state, other, vertex, copy)
                    if load[other] <= goal:
                        return other
            copy = copies[copy].next
    return -1


@routine
def _search_backward(state: Assignment, edges: LiveEdges, bound: int) -> int:
    """The first vertex with a load above `bound` that reaches the queue through that load, or -1."""
    copies, load, visited, stamp = state.copies, state.load, state.visited, state.searches
    done = 0
    while done < state.reached:
        vertex = state.queue[done]
        done += 1
        incidence = state.incident[vertex].first
        for _ in range(state.incident[vertex].length):
            first = edges.slot_of_incidence[incidence] * state.copies_per_edge
            state.copies_scanned += state.copies_per_edge
            for copy in range(first, first + state.copies_per_edge):
                head: int = copies[copy].head
                if head >= 0 and (visited[head] != stamp) & (load[head] >= bound):
                    _reach(state, head, vertex, copy)
                    if load[head] > bound:
                        return head
            incidence = state.incidence_links[incidence].next
    return -1


@routine
def _reverse_path(state: Assignment, vertex: int) -> None:
    """Hand each copy on the path to a vertex, if one was found, to the other end of its step."""
    while vertex >= 0 and state.steps[vertex].parent >= 0:
        parent, copy = state.steps[vertex].parent, state.steps[vertex].copy
        _attach(state, copy, vertex + parent - _detach(state, copy))
        state.flips += 1
        vertex = parent


@inline
def _insert(state: Assignment, edges: LiveEdges, slot: int) -> None:
    held, first = edges.slots[slot], slot * state.copies_per_edge
    for incidence in range(held.start, held.start + held.size):
        rings.append(state.incident[edges.members[incidence]], state.incidence_links, incidence)
    for copy in range(first, first + state.copies_per_edge):
        head = edges.members[lowest_incidence(edges.members, state.load, held.start, held.size)]
        state.copies[copy].slot = slot
        _attach(state, copy, head)
        _begin_search(state)
        _reach(state, head, -1, -1)
        _reverse_path(state, _search_forward(state, edges, state.load[head] - 1, state.load[head] - 2))


@inline
def _delete(state: Assignment, edges: LiveEdges, slot: int) -> None:
    held, first = edges.slots[slot], slot * state.copies_per_edge
    for copy in range(first, first + state.copies_per_edge):
        head = _detach(state, copy)
        state.copies[copy].head = -1  # searches still meet it among the edge's remaining copies
        _begin_search(state)
        _reach(state, head, -1, -1)
        _reverse_path(state, _search_backward(state, edges, state.load[head] + 1))
    for incidence in range(held.start, held.start + held.size):
        rings.remove(state.incident[edges.members[incidence]], state.incidence_links, incidence)


@kernel
def _advance(state: Assignment, edges: LiveEdges, start: int, stop: int) -> None:
    for step in range(start, stop):
        update = edges.updates[step]
        if update >= 0:
            _insert(state, edges, admit(edges, update))
        else:
            _delete(state, edges, retire(edges, ~update))


@kernel
def _query(state: Assignment, edges: LiveEdges) -> tuple[int, int]:
    """Queue the answer; return its edges and the largest load."""
    top = largest(state.load)
    _begin_search(state)
    for vertex in range(len(state.load)):
        if state.load[vertex] == top:
            _reach(state, vertex, -1, -1)
    _search_forward(state, edges, top, -1)
    return count_inside(edges, state.visited, state.searches), top
