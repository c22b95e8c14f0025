"""The engine's memory layout."""

from typing import Annotated

import numpy as np

from cap.native import Int8s, Int32s, Int64s, Struct, Vector, inline, routine

NONE = -1
LAST_STAMP = 2**31 - 1
# An edge id is its slot in the low bits, and above them how often that slot has been reused.
SLOT_BITS = 27
SLOT_MASK = 2**SLOT_BITS - 1

VERTEX = np.dtype(
    [
        ("heap_key", np.int64),  # at least the load; 0 while the vertex is not in the heap
        ("heap_position", np.int32),
        # Its cells are lists[start : start + degree]; the first `owned` are those with a positive share.
        ("start", np.int32),
        ("owned", np.int32),
        ("degree", np.int32),
        ("room", np.int32),
        ("in_witness", np.int32),
        # Where in its list the last scan ended. In the same round, no cell before it has an outlet.
        ("cursor", np.int32),
        ("round", np.int32),
    ],
    align=True,
)

# A cell is one incidence, and the cells of an edge lie side by side. Searches read only this half.
END = np.dtype([("vertex", np.int32), ("offset", np.int16), ("size", np.int16)], align=True)
CELL = np.dtype(
    [
        ("share", np.int32),  # x_{e,v}
        ("position", np.int32),  # in its vertex's list; in a free block, the next free block
        ("slot", np.int32),
        ("stamp", np.int32),  # the edge's, kept in its first cell
    ],
    align=True,
)

# How a search reached a vertex of its queue: from which place in the queue, and between which cells.
STEP = np.dtype([("parent", np.int32), ("donor", np.int32), ("receiver", np.int32)], align=True)


class State(Struct):
    """The hypergraph, its allocation and its witness."""

    # Settings
    n: int
    rank: int
    units: int  # b
    epsilon_numerator: int
    epsilon_denominator: int
    tight: int
    peeling_budget: int
    unit_steps: int
    fast: int
    deferred: int

    # The hypergraph and the allocation
    live_edges: int  # m
    live_cells: int
    vertices: Annotated[Vector, VERTEX]
    loads: Int64s  # q_v
    ends: Annotated[Vector, END]
    cells: Annotated[Vector, CELL]
    cells_end: int
    free_blocks: Int32s  # by edge size, the first cell of a deleted edge
    lists: Int32s
    lists_end: int
    first_cell: Int32s  # by slot; in a free slot, ~(1 + the next free slot)
    edge_id: Int64s  # by slot; in a free slot, the id of its next edge
    slots_end: int
    free_slot: int
    heap: Int32s
    heap_size: int

    # The certificate
    witness: Int32s  # C
    witness_size: int  # k
    witness_edges: int  # M
    witness_version: int
    capacity: int  # c
    threshold: int  # t

    # Scratch space of searches and peeling
    stamp: int
    queue: Int32s
    steps: Annotated[Vector, STEP]
    seen: Int32s
    queue_size: int
    round: int
    buckets: Int32s
    peel_degree: Int32s
    peel_position: Int32s
    scans_at_refresh: int
    search_work: int  # cells read by searches since the last sweep
    sweep_work: int  # and by that sweep

    # The cells whose share has changed; these stay empty unless an observer is watching
    journal: Int32s
    journal_size: int
    in_journal: Int8s

    # Work counters
    scans: int
    paths: int
    moved: int
    failures: int
    refreshes: int
    sweeps: int


class Batch(Struct):
    """Updates to apply, laid out as in a Stream."""

    offsets: Int64s
    endpoints: Int32s
    updates: Int32s
    ids: Int64s  # by edge: written when it is inserted, read when it is deleted
    sizes: Int32s  # unless empty, receives the witness's size after each update


@routine
def _clear_stamps(s: State) -> None:
    for v in range(s.n):
        s.seen[v] = s.vertices[v].round = 0
    for cell in range(s.cells_end):
        s.cells[cell].stamp = 0
    s.stamp = s.round = 1


@inline
def fresh_stamp(s: State) -> int:
    """A mark that no vertex or edge bears."""
    if s.stamp == LAST_STAMP:
        _clear_stamps(s)
    s.stamp += 1
    return s.stamp
