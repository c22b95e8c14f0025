"""The engine's memory layout."""

from typing import Annotated

import numpy as np

from cap.native import Int8s, Int32s, Int64s, Struct, Vector, inline, routine

NONE = -1
NEVER = 2**62
LARGE_EDGE = 32  # an edge with more vertices is not read whole where a part will do
LAST_STAMP = 2**31 - 1
# An edge id is its slot in the low bits, and above them how often that slot has been reused.
SLOT_BITS = 27
SLOT_MASK = 2**SLOT_BITS - 1

# The backends keep different things in the same 40 bytes of a vertex.
_VERTEX_FIELDS = {
    "degree": (np.int32, 0),
    "in_witness": (np.int32, 4),
    # Its incidences are lists[start : start + degree]; the first `owned` are those with a positive share.
    "start": (np.int32, 8),
    "owned": (np.int32, 12),
    "list_capacity": (np.int32, 16),
    # Where in its list the last scan ended. In the same round, no incidence before it has an outlet.
    "cursor": (np.int32, 20),
    "round": (np.int32, 24),
    # paper
    "heap_position": (np.int32, 28),
    "heap_key": (np.int64, 32),  # at least the load; 0 while the vertex is not in the heap
    # fast and exact
    "core_number": (np.int32, 28),  # in the bulk solver's copy, if that names it in turn
    "gain": (np.int64, 32),  # fast: the weight of its edges whose other endpoints are all in the witness
    # exact, which has no lists
    "last_charged": (np.int32, 8),  # 1 + the slot at the head of its chain of edges; 0 for none
    "in_core": (np.int32, 12),
    # forest, whose lists hold only the edges inside the witness
    "inner_degree": (np.int32, 12),
    "witness_position": (np.int32, 20),
}
_formats, _offsets = zip(*_VERTEX_FIELDS.values(), strict=True)
VERTEX = np.dtype(
    {"names": list(_VERTEX_FIELDS), "formats": list(_formats), "offsets": list(_offsets), "itemsize": 40},
    align=True,
)

# The incidences of an edge lie side by side. Each is an END, which is all that searches read, and the rest.
END = np.dtype([("vertex", np.int32), ("offset", np.int16), ("size", np.int16)], align=True)
INCIDENCE = np.dtype(
    [
        ("share", np.int64),  # x_{e,v}
        ("position", np.int32),  # in its vertex's list; in a free block, the next free block
        ("stamp", np.int32),  # the edge's, kept in its first incidence
    ],
    align=True,
)

# How a search reached a vertex of its queue: from which place in the queue, and between which incidences.
STEP = np.dtype([("parent", np.int32), ("donor", np.int32), ("receiver", np.int32)], align=True)

# An edge's place in the chain of the vertex that it is charged to, in slots counted from 1.
# An edge of the core has no owner, and `before` is its place in core_slots.
LINK = np.dtype([("owner", np.int32), ("before", np.int32), ("after", np.int32)], align=True)


class State(Struct):
    """The hypergraph, its allocation and its witness."""

    # Settings
    n: int
    rank: int
    units: int  # b; with weights, the units in one step of weight
    epsilon_numerator: int
    epsilon_denominator: int
    tight: int
    peeling_budget: int
    unit_steps: int
    deferred: int
    weighted: int
    lightest: int  # no live edge weighs less

    # The hypergraph and the allocation
    live_edges: int  # m
    live_incidences: int
    live_weight: int
    vertices: Annotated[Vector, VERTEX]
    loads: Int64s  # q_v
    ends: Annotated[Vector, END]
    incidences: Annotated[Vector, INCIDENCE]
    slot_of: Int32s  # by an edge's first incidence
    weights: Int64s  # by slot, if weighted
    incidences_end: int
    free_blocks: Int32s  # by edge size, the first incidence of a deleted edge
    lists: Int32s
    lists_end: int
    gap_start: int  # the free space that compacting has gathered so far; see incidences.py
    gap_end: int
    first_incidence: Int32s  # by slot; in a free slot, ~(1 + the next free slot)
    edge_id: Int64s  # by slot; in a free slot, the id of its next edge
    slots_end: int
    free_slot: int
    mid_update: int  # whether the last kernel stopped in the repair that follows an update
    out_of_space: int  # whether the last kernel stopped at an insertion that did not fit
    load_bounds: Int64s  # see load_tree.py
    first_leaf: int

    # The certificate
    witness: Int32s  # C
    witness_size: int  # k
    witness_edges: int  # M; with weights, their sum
    witness_version: int
    unrepaired: int  # updates since the certificate last held
    stale: int  # for an exact answer, whether an update may have changed it
    capacity: int  # c
    threshold: int  # t

    # Scratch space of searches
    stamp: int
    queue: Int32s
    steps: Annotated[Vector, STEP]
    seen: Int32s
    queue_size: int
    round: int

    # paper
    heap: Int32s
    heap_size: int
    live_list: Int32s  # of slots; a deleted edge's place goes to the last
    live_position: Int32s
    peel_heap: Int64s
    peel_degree: Int32s
    peel_position: Int32s
    scans_at_refresh: int
    has_refreshed: int  # in this repair

    # fast
    roots: Int32s
    search_work: int  # incidences read by searches since the last sweep
    sweep_work: int  # and by that sweep
    loop_weight: int  # of the live edges with one vertex
    local_search_due: int  # the scans at which the local search is next due
    bulk_work: int  # the incidences that the bulk solver last took

    # exact
    links: Annotated[Vector, LINK]
    core_slots: Int32s
    core_incidences: int
    core_edges: int
    resume_offset: int  # where the last search of a large edge ended

    # forest, which keeps the rest in a struct of its own
    inner_incidences: int  # of the edges inside the witness

    # The incidences or nodes that have changed, and the log of trace.py; empty unless an observer is watching
    journal: Int32s
    journal_size: int
    in_journal: Int8s
    log: Int64s
    log_size: int
    logged_version: int
    edge_in_slot: Int32s

    unfinished: int  # how many changes Python has begun and not ended; see cap.guarded
    review_at: int  # the work past which kernels return, so that another backend can be considered

    # Work counters
    updates: int
    repairs: int  # times that the certificate was due, after one update or many
    scans: int
    listed: int  # leaves of the load tree that were read, which is work too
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
    weights: Int64s  # by edge; empty if all are 1
    ids: Int64s  # by edge: written when it is inserted, read when it is deleted
    sizes: Int32s  # unless empty, receives the witness's size after each update


@routine
def _clear_stamps(s: State) -> None:
    for v in range(s.n):
        s.seen[v] = s.vertices[v].round = 0
    for incidence in range(s.incidences_end):
        s.incidences[incidence].stamp = 0
    s.stamp = s.round = 1


@inline
def fresh_stamp(s: State) -> int:
    """A mark that no vertex or edge bears."""
    if s.stamp == LAST_STAMP:
        _clear_stamps(s)
    s.stamp += 1
    return s.stamp


@inline
def work_done(s: State) -> int:
    return s.scans + s.listed
