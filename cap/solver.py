"""CAP replaying a stream."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from cap.engine.engine import Engine
from cap.engine.policies import POLICIES
from cap.engine.state import Batch
from cap.method import Answer, Solver
from cap.stream import Stream
from cap.weights import fit_to_engine

_COUNTERS = ("scans", "paths", "moved", "failures", "refreshes", "sweeps")


class CapSolver(Solver):
    """One of the engine's policies. With `deferred`, it repairs only when it is queried.

    It loads every backend that it may change to, so that a timed run meets none for the first time. With
    `lazy`, each is loaded, and perhaps compiled, only when it is needed.
    """

    def __init__(
        self,
        stream: Stream,
        epsilon: Fraction,
        policy: str = "cap",
        deferred: bool = False,
        *,
        lazy: bool = False,
    ) -> None:
        if not lazy:  # in an engine of its own, whose work is not counted
            Engine(POLICIES[policy], Fraction(1), 2, deferred).backend.warm_up()
        self.engine = Engine(POLICIES[policy], epsilon, stream.rank, deferred)
        self.state = self.engine.state
        self.engine.add_vertices(stream.n)
        self.batch = Batch(
            offsets=stream.offsets,
            endpoints=stream.endpoints,
            updates=stream.updates,
            ids=np.full(stream.edge_count, 0, np.int64),
        )
        if stream.weights is not None and stream.edge_count:
            lightest = int(stream.weights.min())
            self.engine.reweigh(Fraction(1), lightest, stream.rank)
            fit_to_engine(stream.peak_weight, stream.weight_scale, self.state.units)
            self.batch.weights = stream.weights
        self.engine.reserve(stream.peak_edges, stream.peak_incidences)

    def record_sizes(self) -> NDArray[np.int32]:
        """Make a size-only query follow every update; the array returned fills with the answers."""
        sizes = self.batch.sizes = np.full(len(self.batch.updates), 0, np.int32)
        return sizes

    def advance(self, start: int, stop: int) -> None:
        self.engine.apply(self.batch, start, stop)

    def query(self) -> Answer:
        s, upper = self.state, Fraction(*self.engine.certify())
        return Answer(s.witness[: s.witness_size].copy(), s.witness_edges, upper)

    def counters(self) -> dict[str, int]:
        return {name: getattr(self.state, name) for name in _COUNTERS}
