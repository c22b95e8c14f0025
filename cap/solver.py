"""CAP replaying a stream."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from cap.engine.kernels import certify
from cap.engine.policies import POLICIES
from cap.engine.state import Batch
from cap.engine.storage import add_vertices, apply_batch, new_state, reserve
from cap.method import Answer, Solver
from cap.stream import Stream

_COUNTERS = ("scans", "paths", "moved", "failures", "refreshes", "sweeps")


class CapSolver(Solver):
    """One of CAP's policies. With `deferred`, it repairs only when it is queried."""

    def __init__(
        self, stream: Stream, epsilon: Fraction, policy: str = "cap", deferred: bool = False
    ) -> None:
        self.state = new_state(POLICIES[policy], epsilon, stream.rank, deferred)
        add_vertices(self.state, stream.n)
        reserve(self.state, stream.peak_edges, stream.peak_incidences)
        self.batch = Batch(
            offsets=stream.offsets,
            endpoints=stream.endpoints,
            updates=stream.updates,
            ids=np.zeros(stream.edge_count, np.int64),
        )

    def record_sizes(self) -> NDArray[np.int32]:
        """Make a size-only query follow every update; the array returned fills with the answers."""
        sizes = self.batch.sizes = np.zeros(len(self.batch.updates), np.int32)
        return sizes

    def advance(self, start: int, stop: int) -> None:
        apply_batch(self.state, self.batch, start, stop)

    def query(self) -> Answer:
        s = self.state
        upper = Fraction(certify(s), s.units)
        return Answer(s.witness[: s.witness_size].copy(), s.witness_edges, upper)

    def counters(self) -> dict[str, int]:
        return {name: getattr(self.state, name) for name in _COUNTERS}
