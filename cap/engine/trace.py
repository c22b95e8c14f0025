"""Writing down what each update changed, for an observer that shares no code with the engine.

The log holds, for each update: a count and that many (edge, place in the edge, share, endpoint's load);
the new witness's size and vertices, or -1 if it is unchanged; then M, k and the largest load.
"""

from cap.engine.kernels import apply_updates
from cap.engine.loads import largest_load
from cap.engine.state import SLOT_MASK, Batch, State
from cap.native import Int32s, Int64s, Struct, inline, kernel


class Log(Struct):
    words: Int64s
    size: int
    edge_in_slot: Int32s
    witness_version: int


@inline
def _write(log: Log, word: int) -> None:
    log.words[log.size] = word
    log.size += 1


@inline
def _write_changes(s: State, log: Log) -> None:
    _write(log, s.journal_size)
    for i in range(s.journal_size):
        s.in_journal[s.journal[i]] = 0
        end, cell = s.ends[s.journal[i]], s.cells[s.journal[i]]
        _write(log, log.edge_in_slot[cell.slot])
        _write(log, end.offset)
        _write(log, cell.share)
        _write(log, s.loads[end.vertex])
    s.journal_size = 0
    if log.witness_version == s.witness_version:
        _write(log, -1)
    else:
        log.witness_version = s.witness_version
        _write(log, s.witness_size)
        for i in range(s.witness_size):
            _write(log, s.witness[i])
    for word in (s.witness_edges, s.witness_size, largest_load(s)):
        _write(log, word)


def longest_entry(s: State) -> int:
    """The most words that one update can log."""
    return 4 * len(s.cells) + s.n + 5


@kernel
def trace_updates(s: State, batch: Batch, log: Log, start: int, stop: int, full: int) -> int:
    """Apply and log updates until `stop`, `full` words are logged or an insertion needs room."""
    for step in range(start, stop):
        if log.size >= full or apply_updates(s, batch, step, step + 1) == step:
            return step
        edge = batch.updates[step]
        if edge >= 0:
            log.edge_in_slot[batch.ids[edge] & SLOT_MASK] = edge
        _write_changes(s, log)
    return stop
