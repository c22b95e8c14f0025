"""Writing down what each update changed, for an observer that shares no code with the engine.

The log holds, for each update: a count and that many (edge, place in the edge, share, endpoint's load);
the new witness's size and vertices, or -1 if it is unchanged; then M, k and the largest load.
"""

from cap.engine.state import SLOT_MASK, Batch, State
from cap.native import inline, routine

LOG_WORDS = 2**20


@inline
def write(s: State, word: int) -> None:
    s.log[s.log_size] = word
    s.log_size += 1


@inline
def is_traced(s: State) -> bool:
    return len(s.journal) > 0


@inline
def record_change(s: State, item: int) -> None:
    """Note once that an item has changed in this update, if an observer is reading."""
    if is_traced(s) and not s.in_journal[item]:
        s.in_journal[item] = 1
        s.journal[s.journal_size] = item
        s.journal_size += 1


@inline
def note_inserted_edge(s: State, batch: Batch, step: int) -> None:
    edge = batch.updates[step]
    if edge >= 0:
        s.edge_in_slot[batch.ids[edge] & SLOT_MASK] = edge


@routine
def log_update(s: State, batch: Batch, step: int, largest_load: int) -> bool:
    """Log the update just made, and return whether the log is full."""
    note_inserted_edge(s, batch, step)
    write(s, s.journal_size)
    for i in range(s.journal_size):
        incidence = s.journal[i]
        s.in_journal[incidence], end = 0, s.ends[incidence]
        write(s, s.edge_in_slot[s.slot_of[incidence - end.offset]])
        write(s, end.offset)
        write(s, s.incidences[incidence].share)
        write(s, s.loads[end.vertex])
    s.journal_size = 0
    if s.logged_version == s.witness_version:
        write(s, -1)
    else:
        s.logged_version = s.witness_version
        write(s, s.witness_size)
        for i in range(s.witness_size):
            write(s, s.witness[i])
    for word in (s.witness_edges, s.witness_size, largest_load):
        write(s, word)
    return s.log_size >= LOG_WORDS


def most_changes(s: State) -> int:
    """The most incidences, or nodes of a forest, that one update can change."""
    return max(len(s.incidences), s.n + len(s.first_incidence))


def longest_entry(s: State) -> int:
    """The most words that one update can log."""
    return 4 * most_changes(s) + s.n + 5
