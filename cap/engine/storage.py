"""Making a State, and giving it more room between kernel calls."""

import math
from fractions import Fraction

import numpy as np

from cap.engine.kernels import apply_updates
from cap.engine.policies import Policy
from cap.engine.state import CELL, END, NONE, Batch, State
from cap.engine.witness import set_witness_edges
from cap.errors import InputError
from cap.limits import MAX_LIVE_INCIDENCES, MAX_RANK, MAX_UNITS, MAX_VERTICES
from cap.native import Vector, kernel

_HEADROOM = 1.25
_PER_VERTEX = (
    "vertices",
    "loads",
    "heap",
    "witness",
    "queue",
    "steps",
    "seen",
    "peel_degree",
    "peel_position",
)


def new_state(policy: Policy, epsilon: Fraction, rank: int, deferred: bool) -> State:
    """The empty hypergraph on no vertices."""
    s = State(
        epsilon_numerator=epsilon.numerator,
        epsilon_denominator=epsilon.denominator,
        deferred=deferred,
        free_slot=NONE,
        **policy._asdict(),
    )
    raise_rank(s, max(rank, 2))
    return s


def _units_for(s: State, rank: int) -> int:
    """b = ⌈2r/ε⌉ or, once there are shares, the least multiple of the present b that reaches it."""
    if rank > MAX_RANK:
        raise InputError(f"an edge may have at most {MAX_RANK:,} vertices, not {rank:,}")
    epsilon = Fraction(s.epsilon_numerator, s.epsilon_denominator)
    needed = math.ceil(2 * rank / epsilon)
    units = -(-needed // s.units) * s.units if s.units else needed
    if units > MAX_UNITS:
        raise InputError(
            f"epsilon {epsilon} with edges of {rank:,} vertices takes {units:,} units per edge, "
            f"and the limit is {MAX_UNITS:,}: use a larger epsilon"
        )
    return units


def check_limits(s: State, rank: int, cells: int) -> None:
    """Refuse edges of this size, or this many more incidences, if the integers could then overflow."""
    if rank > s.rank:
        _units_for(s, rank)
    if s.live_cells + cells > MAX_LIVE_INCIDENCES:
        total = s.live_cells + cells
        raise InputError(f"the live edges' sizes may sum to at most {MAX_LIVE_INCIDENCES:,}, not {total:,}")


def raise_rank(s: State, rank: int) -> None:
    """Admit edges of this size. Scaling b and every share by one integer keeps the certificate."""
    units = _units_for(s, rank)
    factor = units // s.units if s.units else 1
    s.free_blocks = np.append(s.free_blocks, np.full(rank + 1 - len(s.free_blocks), NONE, np.int32))
    s.rank, s.units = rank, units
    if factor > 1:
        _scale_shares(s, factor)


def add_vertices(s: State, n: int) -> None:
    """Extend the vertices to 0 to n - 1."""
    if n > MAX_VERTICES:
        raise InputError(f"there may be at most {MAX_VERTICES:,} vertices, not {n:,}")
    for field in _PER_VERTEX:
        setattr(s, field, resized(getattr(s, field), n + 1))  # a destination may also be in the queue
    s.n = n


def reserve(s: State, edges: int, cells: int) -> None:
    """Make room for this many more edges and incidences, and reclaim the space that deleted ones left."""
    check_limits(s, s.rank, cells)
    edges, cells = s.live_edges + edges, s.live_cells + cells
    if edges > len(s.first_cell):
        slots = min(int(edges * _HEADROOM) + 8, MAX_LIVE_INCIDENCES)
        s.buckets, s.edge_id = resized(s.buckets, slots + 1), resized(s.edge_id, slots)
        s.first_cell = resized(s.first_cell, slots)
    # Repacking visits every vertex and slot, so it must leave room for at least that much more work.
    spare = (s.n + s.slots_end) // 8 + 16
    length = max(len(s.cells), int(cells * _HEADROOM) + spare)
    packed = State(
        ends=np.zeros(length, END),
        cells=np.zeros(length, CELL),
        lists=np.zeros(max(len(s.lists), 3 * cells + 8 * spare + 4 * s.rank), np.int32),
    )
    _repack(s, packed)
    s.ends, s.cells, s.lists = packed.ends, packed.cells, packed.lists
    s.free_blocks[:] = NONE


def apply_batch(s: State, batch: Batch, start: int, stop: int) -> None:
    """Apply these updates, making room whenever an insertion needs it."""
    while (start := apply_updates(s, batch, start, stop)) < stop:
        reserve_for(s, batch, start)


def reserve_for(s: State, batch: Batch, step: int) -> None:
    """Make room for the insertion at which a kernel stopped."""
    edge = batch.updates[step]
    reserve(s, 1, int(batch.offsets[edge + 1] - batch.offsets[edge]))


def live_cells(s: State) -> Vector:
    """The numbers of the cells that belong to live edges."""
    cells = np.arange(s.cells_end)
    return np.flatnonzero(
        s.first_cell[s.cells["slot"][: s.cells_end]] == cells - s.ends["offset"][: s.cells_end]
    )


def resized(array: Vector, length: int) -> Vector:
    """A longer copy, padded with zeros."""
    larger = np.zeros(length, array.dtype)
    larger[: len(array)] = array
    return larger


@kernel
def _scale_shares(s: State, factor: int) -> None:
    for cell in range(s.cells_end):
        s.cells[cell].share *= factor
    for v in range(s.n):
        s.loads[v] *= factor
        s.vertices[v].heap_key *= factor
    set_witness_edges(s, s.witness_edges)


@kernel
def _repack(s: State, packed: State) -> None:
    """Copy the live cells and lists into `packed` without gaps. Ids and list orders do not change."""
    s.lists_end = s.cells_end = 0
    for v in range(s.n):
        vertex = s.vertices[v]
        vertex.start, vertex.room = s.lists_end, vertex.degree + vertex.degree // 2
        s.lists_end += vertex.room
    for slot in range(s.slots_end):
        first = s.first_cell[slot]
        if first < 0:
            continue
        s.first_cell[slot] = s.cells_end
        for cell in range(first, first + s.ends[first].size):
            packed.ends[s.cells_end], packed.cells[s.cells_end] = s.ends[cell], s.cells[cell]
            packed.lists[s.vertices[s.ends[cell].vertex].start + s.cells[cell].position] = s.cells_end
            s.cells_end += 1
