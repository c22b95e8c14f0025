"""A first allocation, and a dense set read off it, so that the flow has little left to do."""

from cap.engine.exact.core import LEVELS, Core, adopt
from cap.native import inline, ratio_exceeds, routine

_HEAVY_SHARE = 4  # an edge above this part of the capacity is heavy


@inline
def _give_to_lightest(c: Core, first: int, stop: int, units: int) -> None:
    best, lowest = first, c.loads[c.incidences[first].vertex]
    for incidence in range(first + 1, stop):
        load = c.loads[c.incidences[incidence].vertex]
        best = incidence if load < lowest else best
        lowest = min(lowest, load)
    c.incidences[best].share += units
    c.loads[c.incidences[best].vertex] += units


@inline
def _place(c: Core, first: int, stop: int, units: int) -> None:
    """Give an edge's units to its lightest endpoint.

    An edge that is heavy beside the loads goes in portions, to whichever endpoint is lightest by then.
    """
    portions = 1 if units * _HEAVY_SHARE <= c.capacity else min(2 * (stop - first), 8)
    portion = units if portions == 1 else units // portions
    for _ in range(portions - 1):
        _give_to_lightest(c, first, stop, portion)
    _give_to_lightest(c, first, stop, units - (portions - 1) * portion)


@inline
def _rescale(c: Core, first: int, stop: int, total: int, units: int) -> None:
    """Scale an edge's shares to new units, in the same proportions as nearly as whole numbers allow.

    The sum is exact; the rest is only a guess.
    """
    ratio, old, given = units / total, 0, 0
    for incidence in range(first, stop):
        old += c.incidences[incidence].share
        due = units if old == total else min(int(old * ratio + 0.5), units)
        c.incidences[incidence].share = due - given
        c.loads[c.incidences[incidence].vertex] += due - given
        given = due


@routine
def allocate(c: Core) -> None:
    """Bring the active edges' shares to the present units, and place the new ones."""
    for i in range(c.active_count):
        c.loads[c.active[i]] = 0
    new = 0
    for e in range(c.kept_edges):
        first, units = c.edges[e].first, c.edges[e].weight * c.units
        stop, total, lowest = first + c.incidences[first].size, 0, 0
        for incidence in range(first, stop):
            total += c.incidences[incidence].share
            lowest |= c.labels[c.incidences[incidence].vertex]
        if total == 0:
            c.lists[new] = e
            new += 1
        elif lowest >= 0:
            _rescale(c, first, stop, total, units)
    for i in range(new):
        edge = c.edges[c.lists[i]]
        _place(c, edge.first, edge.first + c.incidences[edge.first].size, edge.weight * c.units)
    c.work += c.kept_incidences


@routine
def smooth(c: Core) -> None:
    """Place every edge again, now that the others are known."""
    for e in range(c.kept_edges):
        first = c.edges[e].first
        stop = first + c.incidences[first].size
        for incidence in range(first, stop):
            c.loads[c.incidences[incidence].vertex] -= c.incidences[incidence].share
            c.incidences[incidence].share = 0
        _place(c, first, stop, c.edges[e].weight * c.units)
    c.work += c.kept_incidences


@routine
def try_heaviest_vertices(c: Core) -> None:
    """Adopt the best of the sets of all vertices above a load, if it is denser."""
    top, levels = 1, min(LEVELS, 2 * c.active_count)
    for i in range(c.active_count):
        top = max(top, c.loads[c.active[i]])
    for level in range(levels):
        c.level_sizes[level] = c.level_weights[level] = 0
    step = (levels - 1) / top
    for i in range(c.active_count):
        level = c.labels[c.active[i]] = int(c.loads[c.active[i]] * step)
        c.level_sizes[level] += 1
    for e in range(c.kept_edges):
        first, level = c.edges[e].first, levels - 1
        for incidence in range(first, first + c.incidences[first].size):
            level = min(level, c.labels[c.incidences[incidence].vertex])
        c.level_weights[level] += c.edges[e].weight
    best, best_weight, best_size, weight, size = -1, c.weight, c.size, 0, 0
    for level in range(levels - 1, -1, -1):
        weight, size = weight + c.level_weights[level], size + c.level_sizes[level]
        if ratio_exceeds(weight, size, best_weight, best_size):
            best, best_weight, best_size = level, weight, size
    if best >= 0:
        adopt(c, best, best_weight)
    for i in range(c.active_count):
        c.labels[c.active[i]] = 0
