"""The loop over a batch's updates, which every backend's kernel fills with its own steps."""

from collections.abc import Callable
from typing import TypeVar

from cap.engine.edges import first_incidence_of, store_edge
from cap.engine.prefetching import prefetch_ahead
from cap.engine.state import Batch, State, work_done
from cap.native import inline

SCANS_PER_CALL = 2**23
"""A kernel returns after about so much work, a fraction of a second, so that Python can act on Ctrl-C."""

_UPDATES_PER_CALL = 2**18

Own = TypeVar("Own")


@inline
def _count_updates(s: State, count: int) -> None:
    s.updates += count
    if not s.deferred:
        s.repairs += count
    elif count > 0:
        s.repairs += s.unrepaired == 0
        s.unrepaired += count


@inline
def run_updates(
    s: State,
    own: Own,
    batch: Batch,
    start: int,
    stop: int,
    fits: Callable[[State, Batch, int], bool],
    insert: Callable[[Own, int], None],
    delete: Callable[[Own, int], None],
    repair: Callable[[Own], bool],
    log: Callable[[Own, Batch, int], bool],
) -> int:
    """Apply a batch's updates from `start` on, with a backend's own steps.

    Returns `stop`, or the update with which to call again; `out_of_space` says if it needs more storage.

    The backend's steps get `own`, its state. `insert` and `delete` also get the edge's first incidence.
    `repair` returns False to be called again, and `log` returns whether the observer's log is full.

    Where a call ends changes no decision: a repair pauses only by its own work.
    """
    s.out_of_space, enough = 0, min(work_done(s) + SCANS_PER_CALL, s.review_at)
    step, stop = start, min(stop, start + _UPDATES_PER_CALL)
    is_resuming = s.mid_update != 0
    while step < stop:
        if not is_resuming:
            if work_done(s) > enough:
                break
            prefetch_ahead(s, batch, step, stop)
            edge = batch.updates[step]
            if edge < 0:
                delete(own, first_incidence_of(s, batch.ids[~edge]))
            elif fits(s, batch, edge):
                insert(own, store_edge(s, batch, edge))
            else:
                s.out_of_space = 1
                break
        is_resuming = not repair(own)
        if is_resuming:
            break
        if len(batch.sizes) > 0:
            batch.sizes[step] = s.witness_size
        step += 1
        if log(own, batch, step - 1):
            break
    _count_updates(s, step - start + is_resuming - s.mid_update)
    s.mid_update = is_resuming
    return step
