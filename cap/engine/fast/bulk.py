"""Handing a large repair to the bulk solver, where waves of pushes beat single searches."""

from cap.engine.edges import weight_of
from cap.engine.exact.core import Core, add_edge, add_incidence, begin, number_of
from cap.engine.fast.local_search import replace_witness
from cap.engine.fast.search import least_loaded_incidence
from cap.engine.incidences import give_share, take_share
from cap.engine.load_tree import list_loaded, note_load
from cap.engine.state import NONE, State, fresh_stamp
from cap.native import inline, kernel


@inline
def _set_share(s: State, incidence: int, share: int) -> None:
    change = share - s.incidences[incidence].share
    if change > 0:
        give_share(s, incidence, change)
    elif change < 0:
        take_share(s, incidence, -change)
    s.loads[s.ends[incidence].vertex] += change


@inline
def _shed(s: State, own: int, level: int) -> bool:
    """Pass a share to the edge's lightest endpoint, if that leaves it below the level."""
    receiver, share = least_loaded_incidence(s, own), s.incidences[own].share
    if s.loads[s.ends[receiver].vertex] + share > level:
        return False
    _set_share(s, own, 0)
    _set_share(s, receiver, s.incidences[receiver].share + share)
    note_load(s, s.ends[receiver].vertex)
    return True


@kernel
def find_region(s: State) -> int:
    """Queue the overloaded vertices and all that their load can reach, after shedding what can be.

    Returns the number of incidences of the edges that they own.
    """
    stamp, level = fresh_stamp(s), s.units * s.witness_edges // max(s.witness_size, 1) * 3 // 4
    s.queue_size = list_loaded(s, s.capacity, s.queue)
    for i in range(s.queue_size):
        s.seen[s.queue[i]] = stamp
    head = incidences = 0
    while head < s.queue_size:
        vertex = s.vertices[s.queue[head]]
        head += 1
        for position in range(vertex.owned - 1, -1, -1):
            own = s.lists[vertex.start + position]
            first = own - s.ends[own].offset
            lightest = s.ends[least_loaded_incidence(s, own)].vertex
            if s.incidences[first].stamp == stamp or (s.seen[lightest] != stamp and _shed(s, own, level)):
                continue
            s.incidences[first].stamp = stamp
            incidences += s.ends[own].size
            for incidence in range(first, first + s.ends[own].size):
                if s.seen[s.ends[incidence].vertex] != stamp:
                    s.seen[s.ends[incidence].vertex], s.queue[s.queue_size] = stamp, s.ends[incidence].vertex
                    s.queue_size += 1
    return incidences


@kernel
def copy_region(s: State, c: Core) -> None:
    """Give the bulk solver the edges of the queued vertices, with their present shares."""
    stamp = fresh_stamp(s)
    begin(c, s.witness_edges, s.witness_size)
    c.new_edges = s.unrepaired
    for i in range(s.queue_size):
        vertex = s.vertices[s.queue[i]]
        for entry in range(vertex.start, vertex.start + vertex.owned):
            first = s.lists[entry] - s.ends[s.lists[entry]].offset
            if s.incidences[first].stamp != stamp:
                s.incidences[first].stamp = stamp
                add_edge(c, first, weight_of(s, first))
                for incidence in range(first, first + s.ends[first].size):
                    number = number_of(s, c, s.ends[incidence].vertex)
                    add_incidence(
                        c, number, incidence - first, s.ends[first].size, s.incidences[incidence].share
                    )


@kernel
def adopt_solution(s: State, c: Core) -> None:
    """Take over the bulk solver's shares, and its set if that is denser."""
    for e in range(c.edge_count):
        edge = c.edges[e]
        for i in range(c.incidences[edge.first].size):
            _set_share(s, edge.origin + i, c.incidences[edge.first + i].share)
    for v in range(c.vertex_count):
        note_load(s, c.names[v])
    if c.found_size != NONE:
        for i in range(c.found_size):
            s.queue[i] = c.names[c.found[i]]
        replace_witness(s, c.found_size)
    s.bulk_work, s.unrepaired = c.incidence_count, 0
    s.scans += c.work
