"""Making a State, and giving it more space between kernel calls."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cap.engine.load_tree import FAN, tree_shape
from cap.engine.policies import Policy
from cap.engine.state import END, INCIDENCE, NEVER, NONE, State
from cap.errors import InputError
from cap.limits import MAX_LIVE_INCIDENCES, MAX_VERTICES
from cap.native import Vector, kernel

_HEADROOM = 1.25


class BackendArrays(NamedTuple):
    """The arrays of a State that a backend needs, beyond those that all share."""

    per_vertex: tuple[str, ...]
    per_slot: tuple[str, ...]
    has_lists: bool
    """Whether each vertex lists its incidences; see incidences.py."""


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
        review_at=NEVER,
    )


def check_incidences(s: State, incidences: int) -> None:
    """Refuse this many more incidences if they would pass the limit."""
    if s.live_incidences + incidences > MAX_LIVE_INCIDENCES:
        total = s.live_incidences + incidences
        raise InputError(f"the live edges' sizes may sum to at most {MAX_LIVE_INCIDENCES:,}, not {total:,}")


def check_vertices(n: int) -> None:
    if n > MAX_VERTICES:
        raise InputError(f"there may be at most {MAX_VERTICES:,} vertices, not {n:,}")


def change_layout(s: State, layout: BackendArrays) -> None:
    """Give a backend its arrays, all zeros, after another has had the State."""
    for fields, length in ((layout.per_vertex, s.n + FAN), (layout.per_slot, len(s.first_incidence) + 1)):
        for field in fields:
            setattr(s, field, _zeros(length, getattr(s, field).dtype))


def add_vertices(s: State, layout: BackendArrays, n: int) -> None:
    """Extend the vertices to 0 to n - 1."""
    check_vertices(n)
    for field in ("vertices", "loads", "witness", "queue", "seen", *layout.per_vertex):
        setattr(s, field, resized(getattr(s, field), n + FAN))  # the last leaf of the tree is whole
    s.n = n
    rebuild_load_tree(s)


def rebuild_load_tree(s: State) -> None:
    """Make every bound in the tree exact."""
    s.first_leaf, nodes = tree_shape(s.n)
    bounds = s.load_bounds = np.zeros(nodes, np.int64)
    first, level = s.first_leaf, s.loads[: (s.n // FAN + 1) * FAN]
    while True:
        level = np.maximum.reduceat(level, np.arange(0, len(level), FAN))
        bounds[first : first + len(level)] = level
        if first == 0:
            return
        first = (first - 1) // FAN


def reserve(s: State, layout: BackendArrays, edges: int, incidences: int) -> None:
    """Make space for this many more edges and incidences, and reclaim the space that deleted ones left."""
    check_incidences(s, incidences)
    edges, incidences = s.live_edges + edges, s.live_incidences + incidences
    if edges > len(s.first_incidence):
        slots = min(int(edges * _HEADROOM) + 8, MAX_LIVE_INCIDENCES)
        s.edge_id, s.first_incidence = resized(s.edge_id, slots), resized(s.first_incidence, slots)
        fields = (*layout.per_slot, "weights") if s.weighted else layout.per_slot
        for field in fields:
            setattr(s, field, resized(getattr(s, field), slots + 1))
    # Repacking visits every list and slot, so it must leave space for at least that much more work.
    visited = s.slots_end + s.n if layout.has_lists else s.slots_end
    spare = visited // 8 + 16
    length = max(len(s.incidences), int(incidences * _HEADROOM) + spare)
    list_length = max(len(s.lists), 3 * incidences + 8 * spare + 4 * s.rank) if layout.has_lists else 0
    packed = State(
        ends=_zeros(length, END),
        incidences=_zeros(length, INCIDENCE),
        slot_of=_zeros(length, np.int32),
        lists=_zeros(list_length, np.int32),
    )
    _repack(s, packed)
    s.ends, s.incidences, s.slot_of, s.lists = packed.ends, packed.incidences, packed.slot_of, packed.lists
    s.free_blocks[:] = NONE


def live_slots(s: State) -> Vector:
    return np.flatnonzero(s.first_incidence[: s.slots_end] >= 0)


def live_incidences(s: State) -> tuple[Vector, Vector]:
    """The numbers of the incidences that belong to live edges, and the slot of each."""
    slots = live_slots(s)
    firsts = s.first_incidence[slots]
    sizes = s.ends["size"][firsts].astype(np.int64)
    starts_if_packed = np.cumsum(sizes) - sizes
    shifts = np.repeat(firsts - starts_if_packed, sizes)
    return np.arange(s.live_incidences) + shifts, np.repeat(slots, sizes)


def multiplied(values: Vector, factor: Fraction) -> Vector:
    """Multiply values that stay whole by a fraction. If all are 0, the factor need not fit 64 bits."""
    return values // factor.denominator * factor.numerator if values.any() else values


def _zeros(length: int, dtype: Any) -> Vector:
    """An array of zeros, written to at once so that no update pays for the first touch of a page."""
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
    """Copy the live incidences and any lists into `packed` without gaps. Ids and list orders stay."""
    s.lists_end = s.gap_start = s.gap_end = s.incidences_end = 0
    has_lists = len(packed.lists) > 0
    for v in range(s.n if has_lists else 0):
        vertex = s.vertices[v]
        vertex.start, vertex.list_capacity = s.lists_end + 1, vertex.degree + vertex.degree // 2
        if vertex.degree > 0:
            packed.lists[s.lists_end] = v
            s.lists_end += 1 + vertex.list_capacity
    for slot in range(s.slots_end):
        first = s.first_incidence[slot]
        if first < 0:
            continue
        s.first_incidence[slot], packed.slot_of[s.incidences_end] = s.incidences_end, slot
        for incidence in range(first, first + s.ends[first].size):
            packed.ends[s.incidences_end], packed.incidences[s.incidences_end] = (
                s.ends[incidence],
                s.incidences[incidence],
            )
            if has_lists:
                packed.lists[
                    s.vertices[s.ends[incidence].vertex].start + s.incidences[incidence].position
                ] = s.incidences_end
            s.incidences_end += 1
