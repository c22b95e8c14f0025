"""Spreading a new edge's units over its endpoints, and moving units along a path."""

from cap.engine.incidences import give_share, take_share
from cap.engine.state import State
from cap.native import inline


@inline
def _water_level(s: State, first: int, stop: int, units: int) -> tuple[int, int]:
    """The highest level to which the units fill the endpoints' loads, and the units left over."""
    lowest = s.loads[s.ends[first].vertex]
    for incidence in range(first + 1, stop):
        lowest = min(lowest, s.loads[s.ends[incidence].vertex])
    # Spreading the units over all endpoints under the level can only lower it, until none drops out.
    level = lowest + units
    while True:
        count, water = 0, units
        for incidence in range(first, stop):
            load = s.loads[s.ends[incidence].vertex]
            count += load <= level
            water += load - lowest if load <= level else 0
        lower = lowest + water // count
        if lower == level:
            return level, water % count
        level = lower


@inline
def water_fill(s: State, first: int, stop: int, units: int) -> None:
    """Give a new edge's units, as if one at a time, to its least loaded endpoint, the first on ties."""
    level, left_over = _water_level(s, first, stop, units)
    for incidence in range(first, stop):
        v = s.ends[incidence].vertex
        share = level - s.loads[v]
        if share >= 0 and left_over > 0:
            share += 1
            left_over -= 1
        if share > 0:
            give_share(s, incidence, share)
            s.loads[v] += share


@inline
def note_step(s: State, place: int, parent: int, donor: int, receiver: int) -> None:
    """Queue the vertex that a search has reached, with the edge by which it came."""
    step = s.steps[place]
    step.parent, step.donor, step.receiver = parent, donor, receiver
    s.queue[place] = s.ends[receiver].vertex


@inline
def enqueue_endpoints(s: State, parent: int, donor: int, stamp: int, tail: int) -> int:
    """Add the unseen endpoints of the donor's edge to a search's queue, and return its new length."""
    first = donor - s.ends[donor].offset
    if s.incidences[first].stamp != stamp:
        s.incidences[first].stamp = stamp
        for incidence in range(first, first + s.ends[donor].size):
            if s.seen[s.ends[incidence].vertex] != stamp:
                s.seen[s.ends[incidence].vertex] = stamp
                note_step(s, tail, parent, donor, incidence)
                tail += 1
    return tail


@inline
def transfer(s: State, end: int, wanted: int) -> None:
    """Move up to `wanted` units along the path to `queue[end]`, as far as its smallest donor share allows."""
    amount, place = wanted, end
    while place > 0:
        amount = min(amount, s.incidences[s.steps[place].donor].share)
        place = s.steps[place].parent
    place = end
    while place > 0:
        step = s.steps[place]
        take_share(s, step.donor, amount)
        give_share(s, step.receiver, amount)
        place = step.parent
    s.loads[s.queue[0]] -= amount
    s.loads[s.queue[end]] += amount
    s.paths += 1
    s.moved += amount
