"""Writing down how each update changed the forest, for an observer that shares no code with the engine.

The log holds, for each update: a count and that many (node, its parent or -1, whether it is inside); then M
and k. There, vertex v is node v, and the stream's edge e is node n + e.
"""

from cap.engine.forest.nodes import Forest
from cap.engine.state import Batch, State
from cap.engine.trace import LOG_WORDS, note_inserted_edge, write
from cap.native import inline, routine


@inline
def _name(s: State, f: Forest, x: int) -> int:
    return max(x, -1) if x < f.first_edge else s.n + int(s.edge_in_slot[x - f.first_edge])


@routine
def log_update(s: State, f: Forest, batch: Batch, step: int) -> bool:
    """Log the update just made, and return whether the log is full."""
    note_inserted_edge(s, batch, step)
    count_at = s.log_size
    write(s, 0)
    for i in range(s.journal_size):
        x = s.journal[i]
        s.in_journal[x] = 0
        if x < f.first_edge or s.first_incidence[x - f.first_edge] >= 0:
            s.log[count_at] += 1
            write(s, _name(s, f, x))
            write(s, _name(s, f, f.nodes[x].parent))
            write(s, f.nodes[x].inside)
    s.journal_size = 0
    write(s, s.witness_edges)
    write(s, s.witness_size)
    return s.log_size >= LOG_WORDS
