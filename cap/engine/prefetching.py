"""Loading into the cache what a batch's next updates will touch. It changes no state and no decision."""

from cap.engine.state import SLOT_MASK, Batch, State
from cap.native import inline, prefetch

# With fewer vertices their records stay in the cache anyway.
FROM_VERTICES = 2**17
# Vertex records are asked for this many updates early, and the lists that they point to half as many.
DISTANCE = 8


@inline
def edge_at(batch: Batch, step: int) -> int:
    update: int = batch.updates[step]
    return update if update >= 0 else ~update


@inline
def prefetch_ahead(s: State, batch: Batch, step: int, stop: int) -> None:
    """Load into the cache what the updates a few steps ahead will touch.

    It needs the endpoints of deleted edges too, and so does nothing for a batch of ids.
    """
    if s.n < FROM_VERTICES or step + DISTANCE >= stop or len(batch.offsets) == 0:
        return
    edge = edge_at(batch, step + DISTANCE)
    for i in range(batch.offsets[edge], batch.offsets[edge + 1]):
        prefetch(s.vertices, batch.endpoints[i])
        prefetch(s.loads, batch.endpoints[i])
    prefetch(s.first_incidence, batch.ids[edge] & SLOT_MASK)
    edge = edge_at(batch, step + DISTANCE // 2)
    for i in range(batch.offsets[edge], batch.offsets[edge + 1]):
        vertex = s.vertices[batch.endpoints[i]]
        prefetch(s.lists, vertex.start + vertex.owned)
    first = s.first_incidence[batch.ids[edge] & SLOT_MASK]
    prefetch(s.ends, first)
    prefetch(s.incidences, first)
    prefetch(s.slot_of, first)
