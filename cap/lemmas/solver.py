"""The paper's algorithm as a method whose counters are the quantities of its analysis."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from cap.engine.storage import resized
from cap.lemmas import kernels
from cap.lemmas.potential import HighLoads, Snapshot, exposure, potential
from cap.method import Answer, Solver
from cap.solver import CapSolver
from cap.stream import Stream

_MEASURED = (
    *("units", "rank", "insertions", "updated_endpoints", "without_search", "fallbacks", "endpoint_tests"),
    *("expanded_vertices", "insertion_search_work", "insertion_transport", "h", "Q", "exposure"),
    *("V_alpha", "V_gamma", "largest_load"),
    *("used_insertion_transport", "used_insertion_potential", "used_deletion_charge"),
    *("used_stable_potential", "used_threshold_growth"),
    *("broken_insertion_transport", "broken_outside_deletion", "broken_threshold_growth"),
)
# The formulas as plain Python, which takes fractions.
_FORMULAS: Any = potential, exposure
_exact_potential, _exact_exposure = (formula.py_func for formula in _FORMULAS)


class AnalysedCap(Solver):
    """Runs `cap`, and tests each of the paper's statements about one update after every update."""

    def __init__(self, stream: Stream, epsilon: Fraction, subject: CapSolver | None = None) -> None:
        """Prepare the run. Another `subject` is held to what the paper says of `cap` at this ε."""
        self.subject = subject or CapSolver(stream, epsilon)
        self._epsilon = epsilon
        rank = max(stream.rank, 2)
        self._probe = kernels.Probe(
            units=math.ceil(2 * rank / epsilon),
            rank=rank,
            epsilon_numerator=epsilon.numerator,
            epsilon_denominator=epsilon.denominator,
            counted_loads=np.zeros(stream.n, np.int64),
            degree_at_least=np.zeros(stream.peak_edges + 2, np.int64),
        )
        self._high = HighLoads(histogram=np.array([stream.n], np.int64), threshold=1)
        self._snapshots = Snapshot(), Snapshot(), Snapshot()
        self._broken = dict.fromkeys(("insertion_potential", "deletion_charge", "stable_potential"), 0)
        self._decided_in_fractions = 0
        self._fit_arrays()

    def advance(self, start: int, stop: int) -> None:
        s = self.subject.state
        batch = self.subject.batch
        while start < stop:
            start = kernels.apply_updates(s, self._probe, self._high, *self._snapshots, batch, start, stop)
            if self._probe.needs_fractions:
                self._test_in_fractions()
            if s.out_of_space:
                self.subject.engine.reserve_for(batch, start)
                self._fit_arrays()

    def _fit_arrays(self) -> None:
        s = self.subject.state
        self._probe.expanded_in = resized(self._probe.expanded_in, len(s.incidences))
        if self._high.top + s.units >= len(self._high.histogram):
            self._high.histogram = resized(self._high.histogram, 2 * (self._high.top + s.units) + 1)

    def _test_in_fractions(self) -> None:
        """Decide the latest update's statements about Φ exactly, as floats came too close to tell."""
        before, normalized, after = self._snapshots
        units = self._probe.units
        epsilon = self._epsilon
        delta = epsilon / (1 + epsilon)
        old = _exact_potential(before, units, epsilon)
        new = _exact_potential(after, units, epsilon)
        self._decided_in_fractions += 1
        self._broken["stable_potential"] += new > delta**2 * units * self.subject.state.live_edges
        if self._probe.is_insertion:
            self._broken["insertion_potential"] += new - old > 2 * delta * units
        else:
            charge = units * _exact_exposure(before, normalized, units, epsilon)
            self._broken["deletion_charge"] += delta * self._probe.update_transport > charge + old - new

    def query(self) -> Answer:
        s = self.subject.state
        upper = Fraction(self._high.top, s.units)
        return Answer(s.witness[: s.witness_size].copy(), s.witness_edges, upper)

    def counters(self) -> dict[str, float]:
        s = self.subject.state
        return {
            "positive_scans": s.scans,
            "paths": s.paths,
            "failures": s.failures,
            "transport": s.moved,
            "refreshes": s.refreshes,
            **{name: getattr(self._probe, name) for name in _MEASURED},
            **{f"broken_{name}": count for name, count in self._broken.items()},
            "decided_in_fractions": self._decided_in_fractions,
        }
