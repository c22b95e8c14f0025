"""The loop over a batch's updates, which every backend's kernel fills with its own steps."""

from collections.abc import Callable

from cap.engine.edges import first_incidence_of, store_edge
from cap.engine.prefetching import prefetch_ahead
from cap.engine.state import Batch, State
from cap.native import inline


@inline
def run_updates(
    s: State,
    batch: Batch,
    start: int,
    stop: int,
    fits: Callable[[State, Batch, int], bool],
    insert: Callable[[State, int], None],
    delete: Callable[[State, int], None],
    conclude: Callable[[State, Batch, int], bool],
) -> int:
    """Returns `stop`, or the first update that is left; `out_of_space` then says if it needs more storage.

    `insert` and `delete` get an edge's first incidence. `conclude` follows each update, and returns whether
    the caller must take the observer's log.
    """
    s.out_of_space = 0
    for step in range(start, stop):
        prefetch_ahead(s, batch, step, stop)
        edge = batch.updates[step]
        if edge < 0:
            delete(s, first_incidence_of(s, batch.ids[~edge]))
        elif fits(s, batch, edge):
            insert(s, store_edge(s, batch, edge))
        else:
            s.out_of_space = 1
            return step
        log_is_full = conclude(s, batch, step)
        if len(batch.sizes) > 0:
            batch.sizes[step] = s.witness_size
        if log_is_full:
            return step + 1
    return stop
