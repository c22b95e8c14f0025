"""CAP with its inner state on show, for the observer. Never timed."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from cap.engine.storage import live_cells, reserve_for, resized
from cap.engine.trace import Log, longest_entry, trace_updates
from cap.solver import CapSolver
from cap.stream import Stream

_LOG_WORDS = 2**20


class TracedSolver(CapSolver):
    """Takes the same decisions as CapSolver, and reports every share that they change."""

    def __init__(self, stream: Stream, epsilon: Fraction, policy: str = "cap") -> None:
        super().__init__(stream, epsilon, policy)
        self.units = self.state.units
        self._log = Log()
        self._fit_logs()

    def trace(self, start: int, stop: int) -> Iterator[NDArray[np.int64]]:
        """Apply the updates, and yield their log (see cap.engine.trace) in pieces of whole updates."""
        while start < stop:
            self._log.size = 0
            start = trace_updates(self.state, self.batch, self._log, start, stop, _LOG_WORDS)
            yield self._log.words[: self._log.size]
            if start < stop and self._log.size < _LOG_WORDS:
                reserve_for(self.state, self.batch, start)
                self._fit_logs()

    def shares(self) -> NDArray[np.int64]:
        """Four rows, with a column per live incidence: its edge, place in the edge, vertex and share."""
        live = live_cells(self.state)
        ends, cells = self.state.ends.take(live), self.state.cells.take(live)
        edges = self._log.edge_in_slot[cells["slot"]]
        return np.array([edges, ends["offset"], ends["vertex"], cells["share"]], np.int64)

    def loads(self) -> NDArray[np.int64]:
        return np.array(self.state.loads[: self.state.n])

    def _fit_logs(self) -> None:
        s, log = self.state, self._log
        s.journal, s.in_journal = np.zeros(len(s.cells), np.int32), np.zeros(len(s.cells), np.int8)
        log.words = np.zeros(_LOG_WORDS + longest_entry(s), np.int64)
        log.edge_in_slot = resized(log.edge_in_slot, len(s.first_cell))
