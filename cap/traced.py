"""CAP with a log of its inner state, for the observer. It is never timed."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from cap.engine.policies import POLICIES
from cap.engine.storage import live_incidences, resized
from cap.engine.trace import LOG_WORDS, longest_entry, most_changes
from cap.solver import CapSolver
from cap.stream import Stream


class TracedSolver(CapSolver):
    """Takes the same decisions as CapSolver, and reports every share or arc that they change."""

    def __init__(self, stream: Stream, epsilon: Fraction, policy: str = "cap") -> None:
        super().__init__(stream, epsilon, policy)
        self.units = self.state.units
        self.shows_forest = POLICIES[policy].exact
        self._fit_logs()

    def trace(self, start: int, stop: int) -> Iterator[NDArray[np.int64]]:
        """Apply the updates, and yield their log (see cap.engine.trace) in parts of whole updates."""
        s = self.state
        while start < stop:
            s.log_size = 0
            start = self.engine.backend.apply_updates(self.batch, start, stop)
            yield s.log[: s.log_size]
            if s.out_of_space:
                self.engine.reserve_for(self.batch, start)
                self._fit_logs()

    def shares(self) -> NDArray[np.int64]:
        """Four rows, with a column per live incidence: its edge, place in the edge, vertex and share."""
        s = self.state
        incidences, slots = live_incidences(s)
        ends = s.ends.take(incidences)
        return np.array(
            [s.edge_in_slot[slots], ends["offset"], ends["vertex"], s.incidences["share"][incidences]],
            np.int64,
        )

    def loads(self) -> NDArray[np.int64]:
        return np.array(self.state.loads[: self.state.n])

    def _fit_logs(self) -> None:
        s = self.state
        s.journal = np.zeros(most_changes(s), np.int32)
        s.in_journal = np.zeros(most_changes(s), np.int8)
        s.log = np.zeros(LOG_WORDS + longest_entry(s), np.int64)
        s.edge_in_slot = resized(s.edge_in_slot, len(s.first_incidence))
