"""One Python face for the three solvers. Weights here are whole numbers; cap.weights makes them so."""

import importlib
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from cap.engine import storage
from cap.engine.exact.core import Core, fit, new_core
from cap.engine.policies import POLICIES
from cap.engine.state import NONE, Batch
from cap.engine.witness import set_witness_edges
from cap.errors import InputError
from cap.limits import MAX_LOAD, MAX_UNITS, units_needed
from cap.native import Vector, kernel

_CAUTIOUS_ROUNDS = 2


class Engine:
    """A hypergraph in the engine's storage, and the solver that a policy names."""

    def __init__(self, policy: str, epsilon: Fraction, rank: int, deferred: bool = False) -> None:
        self.room = POLICIES[policy].room
        self.epsilon = Fraction(0) if self.room == "exact" else epsilon
        self.state = storage.new_state(POLICIES[policy], self.epsilon, deferred or POLICIES[policy].deferred)
        self._core: Core | None = None
        self._load_kernels()
        self.add_vertices(0)
        self.admit(max(rank, 2))

    def _load_kernels(self) -> None:
        """A room's code is imported, and so compiled, only if it is used."""
        self._kernels: Any = importlib.import_module(f"cap.engine.{self.room}.kernels")

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_core": None, "_kernels": None}

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)
        self._load_kernels()

    def units_for(self, rank: int, lightest: int) -> int:
        """The units needed; once there are shares, the least multiple of the present units that does."""
        s, needed = self.state, units_needed(rank, self.epsilon, lightest)
        units = -(-needed // s.units) * s.units if s.units else needed
        if units > MAX_UNITS:
            raise InputError(
                f"epsilon {self.epsilon} with edges of {rank:,} vertices takes {units:,} units per edge, "
                f"and the limit is {MAX_UNITS:,}: use a larger epsilon"
            )
        return units

    def admit(self, rank: int, lightest: int | None = None) -> None:
        """Allow for larger or lighter edges.

        Scaling the units and every share alike keeps the certificate.
        """
        s = self.state
        rank, lightest = max(rank, s.rank), min(lightest or s.lightest, s.lightest)
        units = self.units_for(rank, lightest)
        s.free_blocks = np.append(s.free_blocks, np.full(rank + 1 - len(s.free_blocks), NONE, np.int32))
        factor = units // s.units if s.units else 1
        s.rank, s.lightest, s.units = rank, lightest, units
        if factor > 1:
            for amounts in (s.cells["share"], s.loads, s.load_bounds):
                amounts *= factor
            if self.room == "paper":
                s.vertices["heap_key"] *= factor
            _reset_bounds(s)

    def live_weights(self) -> Vector:
        s = self.state
        return (
            s.weights[: s.slots_end][s.first_cell[: s.slots_end] >= 0]
            if s.weighted
            else np.ones(s.live_edges, np.int64)
        )

    def reweigh(self, factor: Fraction, lightest: int, rank: int) -> None:
        """Take weights from now on. The live ones, which stay whole, are multiplied by the factor."""
        s = self.state
        if self.room == "paper":
            raise InputError("the paper's algorithm takes no weights; cap-fast and cap-exact do")
        live = np.flatnonzero(s.first_cell[: s.slots_end] >= 0)
        weights = np.zeros(len(s.first_cell) + 1, np.int64)
        weights[live] = _times(self.live_weights(), factor)
        s.weights, s.weighted, s.live_weight = weights, 1, int(s.live_weight * factor)
        s.lightest, s.units = lightest, 0
        self.admit(rank)
        if self.room == "exact":
            s.loads[:], s.witness_edges = _times(s.loads, factor), int(s.witness_edges * factor)
            self.add_vertices(s.n)
        else:
            self._kernels.spread_again(s)
            if not s.deferred:
                self.certify()

    def add_vertices(self, n: int) -> None:
        storage.add_vertices(self.state, self.room, n)

    def reserve(self, edges: int, cells: int) -> None:
        storage.reserve(self.state, self.room, edges, cells)

    def apply(self, batch: Batch, start: int, stop: int) -> None:
        """Apply these updates, making room whenever an insertion needs it."""
        while (start := self._kernels.apply_updates(self.state, batch, start, stop)) < stop:
            storage.reserve_for(self.state, self.room, batch, start)

    def apply_some(self, batch: Batch, start: int, stop: int) -> int:
        return int(self._kernels.apply_updates(self.state, batch, start, stop))

    def certify(self) -> tuple[int, int]:
        """Do any work that was put off.

        Returns the bound on the optimum, as a numerator and a denominator.
        """
        s = self.state
        if self.room == "exact":
            rounds = 0
            while self._kernels.must_solve(s, rounds < _CAUTIOUS_ROUNDS):
                rounds += 1
                core = self._fitted_core(min(s.n, s.core_cells), s.core_edges, s.core_cells)
                self._kernels.copy_core(s, core)
                solve_in_bulk(core)
                self._kernels.adopt_solution(s, core)
            return s.witness_edges, max(s.witness_size, 1)
        while (largest := self._kernels.certify(s)) == NONE:
            self._repair_in_bulk()
        return largest, s.units

    def _repair_in_bulk(self) -> None:
        from cap.engine.fast import bulk

        s = self.state
        cells = bulk.find_region(s)
        core = self._fitted_core(s.queue_size, min(cells, s.live_edges), cells)
        bulk.copy_region(s, core)
        core.units = s.units
        solve_in_bulk(core)
        bulk.adopt_solution(s, core)

    def warm_up(self) -> None:
        """Load now what only a large input would load later."""
        if self.room == "fast" and self.state.deferred:
            self._repair_in_bulk()

    def _fitted_core(self, vertices: int, edges: int, cells: int) -> Core:
        if self._core is None:
            # Half the slack is left for the updates to come.
            self._core = new_core(self.epsilon.numerator, 2 * self.epsilon.denominator)
        fit(self._core, vertices, edges, cells)
        return self._core

    def allocation(self) -> tuple[Vector, Vector, Vector]:
        """Each live incidence's slot, vertex and share.

        An edge's shares are in proportion, on a scale of its own.
        """
        self.certify()
        s = self.state
        cells, slots = storage.live_cells(s)
        vertices, shares = s.ends["vertex"][cells], s.cells["share"][cells]
        if self.room == "exact":
            owners = s.links["owner"][slots + 1]
            shares = np.where(owners == NONE, shares, owners == vertices)
        return slots, vertices, shares


@cache
def _bulk_solver() -> Callable[[Core], bool]:
    from cap.engine.exact.solve import solve

    return solve


def solve_in_bulk(core: Core) -> None:
    if not _bulk_solver()(core):
        raise InputError(
            f"an exact answer needs the weight at a vertex, times the size of a dense set, to be at most "
            f"{MAX_LOAD:.1e} steps of weight; round the weights, or give an epsilon above 0"
        )


def _times(values: Vector, factor: Fraction) -> Vector:
    return values // factor.denominator * factor.numerator if values.any() else values


@kernel
def _reset_bounds(s: Any) -> None:
    set_witness_edges(s, s.witness_edges)
