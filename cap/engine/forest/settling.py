"""Making the witness the largest densest set again, after any number of updates."""

from cap.engine.forest.crossings import largest_among
from cap.engine.forest.members import best_connected_member, move_across, set_hub
from cap.engine.forest.merging import merge_all
from cap.engine.forest.nodes import (
    HEAVY_INSIDE,
    HEAVY_OUTSIDE,
    LIGHT_EDGE_OUTSIDE,
    LIGHT_INSIDE,
    STUCK_HEAVY,
    STUCK_LIGHT,
    TIED,
    Forest,
    first_root,
    set_kind,
)
from cap.engine.forest.trees import set_level, sort_roots_again
from cap.engine.state import NONE, State, work_done
from cap.engine.updates import SCANS_PER_CALL
from cap.native import inline, ratio_exceeds, routine

# When the witness collapses, the level falls by these parts at a time, so that only the densest trees stir.
_FIRST_FALL, _FALL_GROWTH, _LARGEST_FALL = 2.0**-16, 16, 0.25
_LEVEL_SIZE = 2**20


@inline
def _any(f: Forest, kind: int) -> bool:
    return first_root(f, kind) != NONE


@routine
def _change_kind(s: State, f: Forest, old: int, new: int) -> None:
    while _any(f, old):
        set_kind(s, f, first_root(f, old), new)


@inline
def _any_stuck_above_level(f: Forest) -> bool:
    x = first_root(f, STUCK_HEAVY)
    while x != NONE and not ratio_exceeds(f.nodes[x].mass, f.nodes[x].size, f.level_mass, f.level_size):
        x = f.nodes[x].next
    return x != NONE


@routine
def _keep_only_stuck_heavy(s: State, f: Forest) -> None:
    set_hub(s, f, NONE)
    _change_kind(s, f, HEAVY_INSIDE, LIGHT_INSIDE)
    _change_kind(s, f, TIED, LIGHT_INSIDE)
    move_across(s, f, LIGHT_INSIDE)
    sort_roots_again(s, f, STUCK_HEAVY)


@inline
def _shrink_to_denser_part(s: State, f: Forest, give_up: int) -> None:
    """Merge the heavy trees inside, and shrink the witness to the stuck ones if they are denser.

    Stuck heavy trees have no edge that leaves them, so together they are as dense as their sums say.
    """
    if not merge_all(s, f, HEAVY_INSIDE, give_up):
        return
    if not _any_stuck_above_level(f):
        _change_kind(s, f, STUCK_HEAVY, TIED)
    elif _any(f, TIED):  # they may no longer be stuck
        sort_roots_again(s, f, TIED)
        sort_roots_again(s, f, STUCK_HEAVY)
    else:
        _keep_only_stuck_heavy(s, f)
        s.failures += 1


@inline
def _drop_light_part(s: State, f: Forest, give_up: int) -> None:
    if merge_all(s, f, LIGHT_INSIDE, give_up):
        move_across(s, f, STUCK_LIGHT)


@inline
def _take_in_heavy_part(s: State, f: Forest, give_up: int) -> None:
    if merge_all(s, f, HEAVY_OUTSIDE, give_up):
        move_across(s, f, STUCK_HEAVY)


@inline
def _drop_below_ties(s: State, f: Forest, give_up: int) -> None:
    """Drop the witness's light part without moving the level.

    After a loss, tied trees may well keep the density at the level.
    """
    hub = f.hub
    set_hub(s, f, NONE)
    _drop_light_part(s, f, give_up)
    if hub != NONE and f.nodes[hub].inside:
        set_hub(s, f, hub)


@inline
def _lower_level(s: State, f: Forest, fall: float) -> None:
    """Lower the level to a little below the densest subtree, but not below the witness."""
    level = min(f.level_mass / f.level_size, largest_among(f.vertex_keys, 0)) * (1 - fall)
    size = _LEVEL_SIZE if level < _LEVEL_SIZE else 1
    mass = int(level * size)
    if ratio_exceeds(s.witness_edges, s.witness_size, mass, size):
        mass, size = s.witness_edges, s.witness_size
    set_level(s, f, mass, size)


@inline
def _has_collapsed(s: State, f: Forest) -> bool:
    if s.witness_size == 0:
        return s.live_edges > 0
    return s.witness_edges / s.witness_size < (1 - _LARGEST_FALL) * f.level_mass / f.level_size


@inline
def _has_work_outside(f: Forest) -> bool:
    return _any(f, HEAVY_OUTSIDE) or _any(f, LIGHT_EDGE_OUTSIDE)


@routine
def _settle(s: State, f: Forest, give_up: int) -> bool:
    fall = _FIRST_FALL
    while s.scans <= give_up:
        is_below_level = ratio_exceeds(f.level_mass, f.level_size, s.witness_edges, s.witness_size)
        if s.witness_edges == 0 and s.witness_size > 0:
            _keep_only_stuck_heavy(s, f)
        elif is_below_level and _any(f, TIED):
            _drop_below_ties(s, f, give_up)
        elif _has_collapsed(s, f):
            if _has_work_outside(f):
                _take_in_heavy_part(s, f, give_up)
            else:
                _lower_level(s, f, fall)
                fall = min(fall * _FALL_GROWTH, _LARGEST_FALL)
        elif s.witness_size > 0 and set_level(s, f, s.witness_edges, s.witness_size):
            if f.hub == NONE:
                set_hub(s, f, best_connected_member(s))
        elif _any(f, HEAVY_INSIDE):
            _shrink_to_denser_part(s, f, give_up)
        elif _any(f, LIGHT_INSIDE):
            _drop_light_part(s, f, give_up)
        elif _has_work_outside(f):
            _take_in_heavy_part(s, f, give_up)
        else:
            return True
    return False


@inline
def settle(s: State, f: Forest) -> bool:
    """Make the witness the largest densest set. Returns False if it has paused, for another call."""
    s.stale |= s.witness_size == 0 or _has_work_outside(f)
    allowed = min(max(s.review_at - work_done(s), 0), SCANS_PER_CALL)
    if s.stale and not _settle(s, f, s.scans + allowed):
        return False
    s.stale = s.unrepaired = 0
    return True
