"""The bulk solver: prune, guess, and then let stuck load point to ever denser sets."""

from cap.engine.exact.cancelling import cancel_along_trees
from cap.engine.exact.core import FAR, FINE_UNITS, OUT, Core, adopt
from cap.engine.exact.flow import list_incidences, push_round, start_pushing
from cap.engine.exact.guessing import allocate, smooth, try_heaviest_vertices
from cap.engine.exact.pruning import keep_everything, prune
from cap.engine.updates import SCANS_PER_CALL
from cap.engine.witness import floor_product
from cap.errors import InputError
from cap.limits import MAX_LOAD
from cap.native import inline, kernel, routine

_GUESSING_UNITS = 64
_PRUNING, _GUESSING, _ALLOCATING, _PUSHING, _RAISING, _SOLVED, _OVERFLOW = range(7)


class OverflowInBulk(InputError):
    """The weights are too large for the bulk solver's exact arithmetic."""


@routine
def _set_capacity(c: Core, guessing: bool) -> bool:
    """Set the capacity from the densest set known, and return False if a load could then overflow.

    For an exact answer the units are that set's size, so that its density is a whole capacity.
    """
    if c.slack_numerator:
        c.capacity = floor_product(
            c.weight * c.units, c.size, c.slack_denominator + c.slack_numerator, c.slack_denominator
        )
        c.capacity = max(c.capacity, (c.weight * c.units + c.size - 1) // c.size)
        return True
    degree = 1
    for i in range(c.active_count):
        degree = max(degree, c.degrees[c.active[i]])
    divisor, rest = c.size, c.weight % c.size
    while rest:
        divisor, rest = rest, divisor % rest
    c.units, c.capacity = c.size // divisor, c.weight // divisor
    if guessing:
        c.units = min(_GUESSING_UNITS, MAX_LOAD // max(degree, c.weight))
        c.capacity = c.weight * c.units // c.size
    elif c.is_level:
        factor = max(min(FINE_UNITS, MAX_LOAD // max(degree, c.weight)) // c.units, 1)
        c.units, c.capacity = c.units * factor, c.capacity * factor
    return c.units <= MAX_LOAD // degree


@inline
def _narrow_to_stuck_set(c: Core) -> None:
    """Keep only the vertices that reach no spare capacity, and adopt them as the densest set known.

    No load can leave that set, so its loads sum to its weight. Every densest set is inside it.
    """
    count = weight = rest = 0
    for i in range(c.active_count):
        v = c.active[count] = c.active[i]
        if c.labels[v] == FAR:
            count += 1
            weight, rest = weight + c.loads[v] // c.units, rest + c.loads[v] % c.units
        else:
            c.labels[v] = OUT
    c.active_count = count
    adopt(c, FAR, weight + rest // c.units)


@inline
def _any_full(c: Core) -> bool:
    for i in range(c.active_count):
        if c.labels[c.active[i]] == FAR:
            return True
    return False


@inline
def _do_stage(c: Core) -> int:
    """Do the present stage of a solve, and return the next."""
    if c.stage == _PRUNING:
        keep_everything(c)
        prune(c)
        return _GUESSING if 4 * c.new_edges > c.edge_count else _ALLOCATING
    if c.stage == _GUESSING:
        _set_capacity(c, True)
        allocate(c)
        smooth(c)
        try_heaviest_vertices(c)
        prune(c)
        return _ALLOCATING
    if c.stage == _PUSHING:
        if push_round(c):
            return _PUSHING
        if c.is_stuck or (not c.slack_numerator and _any_full(c)):
            _narrow_to_stuck_set(c)
        return _RAISING if c.is_stuck else _SOLVED
    if not _set_capacity(c, False):
        return _OVERFLOW
    if c.stage == _ALLOCATING or not c.slack_numerator:
        allocate(c)
    if c.stage == _ALLOCATING:
        list_incidences(c)
        if c.is_level:
            cancel_along_trees(c)
    start_pushing(c)
    return _PUSHING


@kernel
def _solve_for_a_while(c: Core) -> None:
    enough = c.work + SCANS_PER_CALL
    while c.stage < _SOLVED and c.work <= enough:
        c.stage = _do_stage(c)


def solve_in_bulk(core: Core) -> None:
    """Balance the shares until no load exceeds the capacity.

    Without a slack, `found` is then the largest densest set, unless the caller's own set is denser.
    """
    core.stage = _PRUNING
    while core.stage < _SOLVED:
        _solve_for_a_while(core)
    if core.stage == _OVERFLOW:
        raise OverflowInBulk(
            f"an exact answer needs the weight at a vertex, times the size of a dense set, to be at most "
            f"{MAX_LOAD:.1e} steps of weight; round the weights, or give an epsilon above 0"
        )
