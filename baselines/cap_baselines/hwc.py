"""HWC (Hu, Wu and Chan 2017): one level structure for each guess of the density.

The guesses are 1, 1+ε, (1+ε)², … up to the stream's largest degree, and the answer is the densest set
{level ≥ j} of any of them. Starting at 1, and leaving isolated vertices out of the lowest level's set, are
our choices.

Levels are numbered from 0 here. An edge's level is the lowest of its endpoints'.
"""

import math
from fractions import Fraction
from typing import Annotated

import numpy as np

from cap.method import Answer, Solver
from cap.native import Int8s, Int32s, Struct, Vector, inline, kernel, routine
from cap.stream import Stream
from cap_baselines import rings
from cap_baselines.live import EMPTY_ANSWER, LiveEdges, admit, live_edges, retire
from cap_baselines.storage import peak_degrees, record, reserve

# A vertex rises when it is in `rise` edges of its level, and sinks when in fewer than `stay` one level down.
THRESHOLDS = record(rise=np.int64, stay=np.int64)
CENSUS = record(vertices=np.int64, edges=np.int64)


class Structures(Struct):
    """The level structures of all the guesses.

    Each vector marked "per guess" is the guesses' own vectors, one after another.
    """

    n: int
    level_count: int
    thresholds: Annotated[Vector, THRESHOLDS]
    vertex_level: Int32s
    """Per guess."""
    edge_level: Int32s
    """Per guess, by slot."""
    incident: Annotated[Vector, rings.RING]
    """Per guess, for each level and vertex, the vertex's incidences in edges of that level."""
    links: Annotated[Vector, rings.LINK]
    """Per guess, by incidence."""
    census: Annotated[Vector, CENSUS]
    """Per guess, by level. Its count of the vertices at level 0 is not used."""
    degree: Int32s
    touched: int
    """The number of vertices that lie in a live edge."""
    stack: Int32s
    stacked: int
    on_stack: Int8s
    chosen: Int32s
    vertex_moves: int
    edge_moves: int


class Hwc(Solver):
    """Answers with the densest set of the form {level ≥ j}. Its factor grows with the square of the rank."""

    def __init__(self, stream: Stream, epsilon: Fraction) -> None:
        n, log_ratio = stream.n, math.log1p(epsilon)
        levels = math.ceil(math.log(max(n, 1)) / log_ratio) + 5
        guesses = 1 + math.floor(math.log(peak_degrees(stream).max(initial=1)) / log_ratio)
        self.edges = live_edges(stream)
        self.structures = Structures(
            n=n,
            level_count=levels,
            incident=reserve(guesses * levels * n, rings.RING),
            thresholds=reserve(guesses, THRESHOLDS),
            vertex_level=reserve(guesses * n, np.int32),
            edge_level=reserve(guesses * len(self.edges.slots), np.int32),
            links=reserve(guesses * len(self.edges.members), rings.LINK),
            census=reserve(guesses * levels, CENSUS),
            on_stack=reserve(n, np.int8),
            **{name: reserve(n, np.int32) for name in ("degree", "stack", "chosen")},
        )
        densities = float(1 + epsilon) ** np.arange(guesses)
        self.structures.thresholds["rise"] = np.ceil(float(stream.rank * (1 + 3 * epsilon)) * densities)
        self.structures.thresholds["stay"] = np.floor(densities)

    def advance(self, start: int, stop: int) -> None:
        _advance(self.structures, self.edges, start, stop)

    def query(self) -> Answer:
        if not self.edges.count:
            return EMPTY_ANSWER._replace(upper=None)
        size, inside = _query(self.structures, self.edges)
        return Answer(self.structures.chosen[:size].copy(), inside)

    def counters(self) -> dict[str, int]:
        work = {name: getattr(self.structures, name) for name in ("vertex_moves", "edge_moves")}
        return {"structures": len(self.structures.thresholds), **work}


@inline
def _incident(state: Structures, guess: int, level: int, vertex: int) -> Vector:
    return state.incident[(guess * state.level_count + level) * state.n + vertex]


@inline
def _direction(state: Structures, guess: int, vertex: int) -> int:
    """1 if a vertex must rise, -1 if it must sink, and otherwise 0."""
    level, thresholds = state.vertex_level[guess * state.n + vertex], state.thresholds[guess]
    count = _incident(state, guess, level, vertex).length
    if count >= thresholds.rise and level + 1 < state.level_count:
        return 1
    if level > 0 and count + _incident(state, guess, level - 1, vertex).length < thresholds.stay:
        return -1
    return 0


@inline
def _lowest_level(state: Structures, edges: LiveEdges, guess: int, slot: int) -> int:
    held, level = edges.slots[slot], state.level_count
    for incidence in range(held.start, held.start + held.size):
        level = min(level, state.vertex_level[guess * state.n + edges.members[incidence]])
    return level


@routine
def _relevel(state: Structures, edges: LiveEdges, guess: int, slot: int, old: int, new: int) -> None:
    """Move an edge between levels, where -1 means absent, and stack the endpoints that must then move."""
    held = edges.slots[slot]
    for incidence in range(held.start, held.start + held.size):
        vertex, link = edges.members[incidence], guess * len(edges.members) + incidence
        if old >= 0:
            rings.remove(_incident(state, guess, old, vertex), state.links, link)
        if new >= 0:
            rings.append(_incident(state, guess, new, vertex), state.links, link)
        if not state.on_stack[vertex] and _direction(state, guess, vertex) != 0:
            state.on_stack[vertex], state.stack[state.stacked] = 1, vertex
            state.stacked += 1
    state.edge_level[guess * len(edges.slots) + slot] = new
    if old >= 0:
        state.census[guess * state.level_count + old].edges -= 1
    if new >= 0:
        state.census[guess * state.level_count + new].edges += 1


@inline
def _move_vertex(state: Structures, edges: LiveEdges, guess: int, vertex: int, direction: int) -> None:
    old = state.vertex_level[guess * state.n + vertex]
    state.vertex_level[guess * state.n + vertex] = old + direction
    state.census[guess * state.level_count + old].vertices -= 1
    state.census[guess * state.level_count + old + direction].vertices += 1
    state.vertex_moves += 1
    ring = _incident(state, guess, old, vertex)
    link = ring.first
    for _ in range(ring.length):
        slot, link = edges.slot_of_incidence[link - guess * len(edges.members)], state.links[link].next
        new = old - 1 if direction < 0 else _lowest_level(state, edges, guess, slot)
        if new != old:
            _relevel(state, edges, guess, slot, old, new)
            state.edge_moves += 1


@routine
def _settle(state: Structures, edges: LiveEdges, guess: int) -> None:
    while state.stacked > 0:
        state.stacked -= 1
        vertex = state.stack[state.stacked]
        while True:
            direction = _direction(state, guess, vertex)
            if direction == 0:
                break
            _move_vertex(state, edges, guess, vertex, direction)
        state.on_stack[vertex] = 0


@inline
def _count_degrees(state: Structures, edges: LiveEdges, slot: int, change: int) -> None:
    held = edges.slots[slot]
    for incidence in range(held.start, held.start + held.size):
        degree = state.degree[edges.members[incidence]]
        state.degree[edges.members[incidence]] = degree + change
        if degree == 0 or degree + change == 0:
            state.touched += change


@kernel
def _advance(state: Structures, edges: LiveEdges, start: int, stop: int) -> None:
    for step in range(start, stop):
        update = edges.updates[step]
        slot = admit(edges, update) if update >= 0 else retire(edges, ~update)
        _count_degrees(state, edges, slot, 1 if update >= 0 else -1)
        for guess in range(len(state.thresholds)):
            if update >= 0:
                old, new = -1, _lowest_level(state, edges, guess, slot)
            else:
                old, new = state.edge_level[guess * len(edges.slots) + slot], -1
            _relevel(state, edges, guess, slot, old, new)
            _settle(state, edges, guess)


@kernel
def _query(state: Structures, edges: LiveEdges) -> tuple[int, int]:
    """Put the answer in `chosen`; return its size and its edges."""
    best_guess, best_level, best_size, best_inside = 0, 0, state.touched, edges.count
    for guess in range(len(state.thresholds)):
        size = inside = 0
        for level in range(state.level_count - 1, 0, -1):
            census = state.census[guess * state.level_count + level]
            size, inside = size + census.vertices, inside + census.edges
            if inside * best_size > best_inside * size:
                best_guess, best_level, best_size, best_inside = guess, level, size, inside
    size = 0
    for vertex in range(state.n):
        if state.degree[vertex] > 0 and state.vertex_level[best_guess * state.n + vertex] >= best_level:
            state.chosen[size] = vertex
            size += 1
    return size, best_inside
