"""Adding and removing an edge, with its shares: lines 1 to 6 of Algorithm 1."""

from cap.engine.incidences import append_cell, give_share, remove_cell, room_to_append
from cap.engine.loads import raise_load
from cap.engine.state import NONE, SLOT_BITS, SLOT_MASK, State
from cap.engine.witness import inside_witness, set_witness_edges
from cap.native import Vector, inline


@inline
def has_room(s: State, endpoints: Vector, start: int, stop: int) -> bool:
    """Whether the arrays can take this edge. Nothing but an insertion ever needs more room."""
    size, lists_end = stop - start, s.lists_end
    for i in range(start, stop):
        lists_end += room_to_append(s, endpoints[i])
    return (
        lists_end <= len(s.lists)
        and s.live_edges < len(s.first_cell)
        and (s.free_blocks[size] != NONE or s.cells_end + size <= len(s.cells))
    )


@inline
def _take_slot(s: State) -> int:
    slot = s.free_slot
    if slot == NONE:
        slot = s.edge_id[s.slots_end] = s.slots_end
        s.slots_end += 1
    else:
        s.free_slot = ~s.first_cell[slot] - 1
    return slot


@inline
def _take_block(s: State, size: int) -> int:
    first: int = s.free_blocks[size]
    if first == NONE:
        first = s.cells_end
        s.cells_end += size
    else:
        s.free_blocks[size] = s.cells[first].position
    return first


@inline
def _water_level(s: State, first: int, stop: int) -> tuple[int, int]:
    """The highest level to which b units fill the endpoints' loads, and the units left over."""
    lowest = s.loads[s.ends[first].vertex]
    for cell in range(first + 1, stop):
        lowest = min(lowest, s.loads[s.ends[cell].vertex])
    # Spreading the units over all endpoints under the level can only lower it, until none drops out.
    level = lowest + s.units
    while True:
        count, water = 0, s.units
        for cell in range(first, stop):
            load = s.loads[s.ends[cell].vertex]
            count += load <= level
            water += (load - lowest) * (load <= level)
        lower = lowest + water // count
        if lower == level:
            return level, water % count
        level = lower


@inline
def water_fill(s: State, first: int, stop: int) -> None:
    """Give a new edge's b units, as if one at a time, to its least loaded endpoint, the first on ties."""
    level, left_over = _water_level(s, first, stop)
    for cell in range(first, stop):
        v = s.ends[cell].vertex
        share = level - s.loads[v]
        if share >= 0 and left_over > 0:
            share += 1
            left_over -= 1
        if share > 0:
            give_share(s, cell, share)
            raise_load(s, v, share)


@inline
def add_edge(s: State, endpoints: Vector, start: int, stop: int) -> int:
    """Store the edge `endpoints[start:stop]`, allocate its units and return its id."""
    size = stop - start
    slot, first = _take_slot(s), _take_block(s, size)
    s.first_cell[slot] = first
    for offset in range(size):
        end, cell = s.ends[first + offset], s.cells[first + offset]
        end.vertex, end.offset, end.size = endpoints[start + offset], offset, size
        cell.share, cell.slot, cell.stamp = 0, slot, 0
        append_cell(s, first + offset)
    s.live_edges += 1
    s.live_cells += size
    if inside_witness(s, first):
        set_witness_edges(s, s.witness_edges + 1)
    water_fill(s, first, first + size)
    return int(s.edge_id[slot])


@inline
def remove_edge(s: State, edge_id: int) -> None:
    """Remove a live edge and its shares, and keep its storage for a later edge."""
    slot = edge_id & SLOT_MASK
    first = s.first_cell[slot]
    size = s.ends[first].size
    if inside_witness(s, first):
        set_witness_edges(s, s.witness_edges - 1)
    for cell in range(first, first + size):
        remove_cell(s, cell)
    s.live_edges -= 1
    s.live_cells -= size
    s.cells[first].position = s.free_blocks[size]
    s.free_blocks[size] = first
    s.first_cell[slot] = ~(1 + s.free_slot)
    s.free_slot = slot
    s.edge_id[slot] += 1 << SLOT_BITS
