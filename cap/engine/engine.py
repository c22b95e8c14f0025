"""The engine as Python calls it, the same for every backend.

Weights here are whole numbers; cap.weights makes them so.
"""

import math
from fractions import Fraction
from pkgutil import resolve_name

import numpy as np

from cap.engine import storage
from cap.engine.backend import Backend
from cap.engine.policies import FASTEST, Policy
from cap.engine.state import NONE, Batch
from cap.errors import InputError
from cap.limits import MAX_UNITS, units_needed
from cap.native import Vector

_LARGE_BATCH = 256


class Engine:
    """A hypergraph in the engine's storage, and the backend that a policy names."""

    def __init__(self, policy: Policy, epsilon: Fraction, rank: int, deferred: bool = False) -> None:
        self.epsilon = Fraction(0) if policy.exact else epsilon
        self.state = storage.new_state(policy, self.epsilon, deferred or policy.deferred)
        self.backend: Backend = resolve_name(policy.backend)(self.state)
        self._repairs_once_per_batch = policy == FASTEST
        self.add_vertices(0)
        self.admit(max(rank, 2))

    def units_for(self, rank: int, lightest: int) -> int:
        """The units needed; once there are shares, the least multiple of the present units that does."""
        s, needed = self.state, units_needed(rank, self.epsilon, lightest)
        units = math.ceil(Fraction(needed, s.units)) * s.units if s.units else needed
        if units > MAX_UNITS:
            raise InputError(
                f"epsilon {self.epsilon} with edges of {rank:,} vertices takes {units:,} units per edge, "
                f"and the limit is {MAX_UNITS:,}: use a larger epsilon"
            )
        return units

    def admit(self, rank: int, lightest: int | None = None) -> None:
        """Allow for larger or lighter edges."""
        s = self.state
        rank = max(rank, s.rank)
        lightest = s.lightest if lightest is None else min(lightest, s.lightest)
        units = self.units_for(rank, lightest)
        new_sizes = rank + 1 - len(s.free_blocks)
        s.free_blocks = np.append(s.free_blocks, np.full(new_sizes, NONE, np.int32))
        factor = units // s.units if s.units else 1
        s.rank, s.lightest, s.units = rank, lightest, units
        if factor > 1:
            self.backend.scale_units(factor)

    def live_weights(self) -> Vector:
        s = self.state
        return s.weights[storage.live_slots(s)] if s.weighted else np.ones(s.live_edges, np.int64)

    def reweigh(self, factor: Fraction, lightest: int, rank: int) -> None:
        """Take weights from now on. The live ones, which stay whole, are multiplied by the factor."""
        s = self.state
        if not self.backend.takes_weights:
            raise InputError("the paper's algorithm takes no weights; cap-fast and cap-exact do")
        weights = np.zeros(len(s.first_incidence) + 1, np.int64)
        weights[storage.live_slots(s)] = storage.multiplied(self.live_weights(), factor)
        s.weights, s.weighted = weights, 1
        s.live_weight = int(s.live_weight * factor)
        s.lightest, s.units = lightest, 0
        self.admit(rank)
        self.backend.reweigh(factor)

    def add_vertices(self, n: int) -> None:
        self.backend.add_vertices(n)

    def reserve(self, edges: int, incidences: int) -> None:
        self.backend.reserve(edges, incidences)

    def reserve_for(self, batch: Batch, step: int) -> None:
        """Make space for the insertion at which a kernel stopped."""
        edge = batch.updates[step]
        self.reserve(1, int(batch.offsets[edge + 1] - batch.offsets[edge]))

    def apply(self, batch: Batch, start: int, stop: int) -> None:
        """Apply these updates, making space whenever an insertion needs it."""
        while (start := self.backend.apply_updates(batch, start, stop)) < stop:
            if self.state.out_of_space:
                self.reserve_for(batch, start)

    def apply_all(self, batch: Batch) -> None:
        """Apply a batch in which nobody reads the answers on the way."""
        s = self.state
        updates = len(batch.updates)
        if s.deferred or updates < _LARGE_BATCH or not self._repairs_once_per_batch:
            self.apply(batch, 0, updates)
        else:
            s.deferred = 1
            self.apply(batch, 0, updates)
            self.certify()
            s.deferred = 0

    def certify(self) -> tuple[int, int]:
        """Do any work that was put off, and return the bound on the optimum as numerator and denominator."""
        return self.backend.certify()

    def allocation(self) -> tuple[Vector, Vector, Vector]:
        """Each live incidence's slot, vertex and share.

        An edge's shares are in proportion, on a scale of its own.
        """
        self.certify()
        incidences, slots = storage.live_incidences(self.state)
        return slots, self.state.ends["vertex"][incidences], self.backend.shares(incidences, slots)
