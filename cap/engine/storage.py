"""Making a State, and giving it more room between kernel calls."""

from fractions import Fraction
from typing import Any

import numpy as np

from cap.engine.load_tree import FAN, tree_shape
from cap.engine.policies import Policy
from cap.engine.state import CELL, END, NONE, Batch, State
from cap.errors import InputError
from cap.limits import MAX_LIVE_INCIDENCES, MAX_VERTICES
from cap.native import Vector, kernel

_HEADROOM = 1.25
_PER_VERTEX = {
    "paper": ("heap", "steps", "peel_degree", "peel_position"),
    "fast": ("steps", "roots"),
    "exact": (),
}
_PER_SLOT = {"paper": ("buckets",), "fast": (), "exact": ("links", "core_slots")}


def new_state(policy: Policy, epsilon: Fraction, deferred: bool) -> State:
    """The empty hypergraph on no vertices, with no rank or units yet."""
    return State(
        epsilon_numerator=epsilon.numerator,
        epsilon_denominator=epsilon.denominator,
        tight=policy.tight,
        peeling_budget=policy.peeling_budget,
        unit_steps=policy.unit_steps,
        deferred=deferred,
        free_slot=NONE,
        lightest=1,
    )


def check_cells(s: State, cells: int) -> None:
    if s.live_cells + cells > MAX_LIVE_INCIDENCES:
        total = s.live_cells + cells
        raise InputError(f"the live edges' sizes may sum to at most {MAX_LIVE_INCIDENCES:,}, not {total:,}")


def add_vertices(s: State, room: str, n: int) -> None:
    """Extend the vertices to 0 to n - 1."""
    if n > MAX_VERTICES:
        raise InputError(f"there may be at most {MAX_VERTICES:,} vertices, not {n:,}")
    for field in ("vertices", "loads", "witness", "queue", "seen", *_PER_VERTEX[room]):
        setattr(s, field, resized(getattr(s, field), n + FAN))  # the last leaf of the tree is whole
    s.n = n
    s.first_leaf, nodes = tree_shape(n)
    bounds = s.load_bounds = np.zeros(nodes, np.int64)
    first, level = s.first_leaf, s.loads[: (n // FAN + 1) * FAN]
    while True:
        level = np.maximum.reduceat(level, np.arange(0, len(level), FAN))
        bounds[first : first + len(level)] = level
        if first == 0:
            return
        first = (first - 1) // FAN


def reserve(s: State, room: str, edges: int, cells: int) -> None:
    """Make room for this many more edges and incidences, and reclaim the space that deleted ones left."""
    check_cells(s, cells)
    edges, cells = s.live_edges + edges, s.live_cells + cells
    if edges > len(s.first_cell):
        slots = min(int(edges * _HEADROOM) + 8, MAX_LIVE_INCIDENCES)
        s.edge_id, s.first_cell = resized(s.edge_id, slots), resized(s.first_cell, slots)
        for field in (*_PER_SLOT[room], *["weights"] * s.weighted):
            setattr(s, field, resized(getattr(s, field), slots + 1))
    # Repacking visits every vertex and slot, so it must leave room for at least that much more work.
    spare = (s.n * (room != "exact") + s.slots_end) // 8 + 16
    length = max(len(s.cells), int(cells * _HEADROOM) + spare)
    list_length = 0 if room == "exact" else max(len(s.lists), 3 * cells + 8 * spare + 4 * s.rank)
    packed = State(
        ends=_zeros(length, END),
        cells=_zeros(length, CELL),
        slot_of=_zeros(length, np.int32),
        lists=_zeros(list_length, np.int32),
    )
    _repack(s, packed)
    s.ends, s.cells, s.slot_of, s.lists = packed.ends, packed.cells, packed.slot_of, packed.lists
    s.free_blocks[:] = NONE


def reserve_for(s: State, room: str, batch: Batch, step: int) -> None:
    """Make room for the insertion at which a kernel stopped."""
    edge = batch.updates[step]
    reserve(s, room, 1, int(batch.offsets[edge + 1] - batch.offsets[edge]))


def live_cells(s: State) -> tuple[Vector, Vector]:
    """The numbers of the cells that belong to live edges, and the slot of each."""
    slots = np.flatnonzero(s.first_cell[: s.slots_end] >= 0)
    firsts = s.first_cell[slots]
    sizes = s.ends["size"][firsts].astype(np.int64)
    return np.repeat(firsts - np.cumsum(sizes) + sizes, sizes) + np.arange(s.live_cells), np.repeat(
        slots, sizes
    )


def _zeros(length: int, dtype: Any) -> Vector:
    """Written to at once, so that later updates do not pay at random for the first touch of a page."""
    array = np.empty(length, dtype)
    array.view(np.uint8).fill(0)
    return array


def resized(array: Vector, length: int) -> Vector:
    """A longer copy, padded with zeros."""
    larger = _zeros(length, array.dtype)
    larger.view(np.uint8)[: array.nbytes] = array.view(np.uint8)
    return larger


@kernel
def _repack(s: State, packed: State) -> None:
    """Copy the live cells and any lists into `packed` without gaps. Ids and list orders do not change."""
    s.lists_end = s.cells_end = 0
    has_lists = len(packed.lists) > 0
    for v in range(s.n * has_lists):
        vertex = s.vertices[v]
        vertex.start, vertex.room = s.lists_end, vertex.degree + vertex.degree // 2
        s.lists_end += vertex.room
    for slot in range(s.slots_end):
        first = s.first_cell[slot]
        if first < 0:
            continue
        s.first_cell[slot], packed.slot_of[s.cells_end] = s.cells_end, slot
        for cell in range(first, first + s.ends[first].size):
            packed.ends[s.cells_end], packed.cells[s.cells_end] = s.ends[cell], s.cells[cell]
            if has_lists:
                packed.lists[s.vertices[s.ends[cell].vertex].start + s.cells[cell].position] = s.cells_end
            s.cells_end += 1
