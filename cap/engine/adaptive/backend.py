"""Trying the forest when it promises to be cheaper than the usual backend, and leaving it when it is not.

A trial starts from the usual backend's shares, once that backend has spent 12 times the cost of a change and
a repair, and more than the forest is expected to. The forest may spend what the other would have, and gives
way when that runs out, even within a repair. A lost trial makes the next wait four times as long.

All decisions rest on counts, so they are the same on every machine. Costs are in about nanoseconds.
"""

from fractions import Fraction
from typing import NamedTuple

from cap.engine.backend import Backend
from cap.engine.forest.backend import ForestBackend
from cap.engine.state import NEVER, Batch, State
from cap.native import Vector

# What the forest is expected to cost, for each update and for each repair after any number of them.
_FOREST_UPDATE_COST, _FOREST_REPAIR_COST = 220, 1000
_CHANGE_COST, _CHANGE_COST_PER_ITEM = 50_000, 30
# The usual backend first spends this many times the cost of a change and a repair. A lost trial raises that.
_PATIENCE, _PATIENCE_AFTER_GAIN, _PATIENCE_GROWTH = 12, 4, 4
# A trial may cost a change and this many repairs, or this part of what the usual backend has spent.
_TRIAL_REPAIRS, _TRIAL_PART = 2, 8


class _Counts(NamedTuple):
    cost: int
    updates: int
    repairs: int


class AdaptiveBackend(Backend):
    """A backend that runs the usual one or the forest, whichever promises to be cheaper.

    Its reviews fall due by `State.review_at`, at which the kernels return.
    """

    usual_type: type[Backend]
    least_cost_per_incidence: int
    """What a repair by the usual backend costs at the least, for each incidence inside the witness."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._usual = self.active = self.usual_type(state)
        self.changes = 0
        self._patience = _PATIENCE
        self._counted = 0, 0, 0  # the work, updates and repairs at the start of this period
        self._usual_period = _Counts(0, 0, 0)  # the last, to which the forest is held
        self._least_repair_cost = 0  # at the last review of the forest
        self._credit = self._gain = 0
        state.review_at = 0

    def apply_updates(self, batch: Batch, start: int, stop: int) -> int:
        step = self.active.apply_updates(batch, start, stop)
        if step < stop and self._work() > self.state.review_at:
            self._review()
        return step

    def try_to_certify(self) -> tuple[int, int] | None:
        bound = self.active.try_to_certify()
        # A change after a finished repair would only put that repair in doubt; the next update brings it.
        if bound is None and self.active is not self._usual and self._work() > self.state.review_at:
            self._review()
        return bound

    def change_over(self) -> None:
        """Change from the usual backend to the forest, or back."""
        s = self.state
        s.unfinished += 1
        if self.active is self._usual:
            self.active = ForestBackend(s)
        else:
            self.active = self._usual
            self.active.take_over()
        self.changes += 1
        self._start_period()
        s.review_at = self._work() + max(self._credit, 0) // self.active.scan_cost
        if not s.deferred:
            self.certify()
        s.unfinished -= 1

    def stay(self) -> None:
        """Keep the present backend from now on."""
        self.state.review_at = NEVER

    def _review(self) -> None:
        s = self.state
        s.unfinished += 1
        if self.active is self._usual:
            self._review_usual()
        else:
            self._review_forest()
        s.unfinished -= 1

    def _review_usual(self) -> None:
        s, period = self.state, self._period()
        repair_cost = period.cost // max(period.repairs, 1)
        still_to_spend = self._patience * (self._change_cost() + repair_cost) - period.cost
        if still_to_spend > 0:
            s.review_at = self._work() + min(still_to_spend, period.cost) // self.active.scan_cost
        elif period.cost > self._expected_forest_cost(period):
            self._usual_period, self._gain, self._least_repair_cost = period, 0, 0
            self._credit = max(self._change_cost() + _TRIAL_REPAIRS * repair_cost, period.cost // _TRIAL_PART)
            self.change_over()
        else:
            self._start_period()

    def _review_forest(self) -> None:
        """Keep the forest while it has credit, and otherwise change back.

        The forest earns what the usual backend would have spent, and can save up only so much.
        """
        s, period, usual = self.state, self._period(), self._usual_period
        by_repairs = usual.cost * period.repairs // max(usual.repairs, 1)
        by_updates = usual.cost * period.updates // max(usual.updates, 1)
        # The witness may have grown since the usual backend was measured, and even in the last repair.
        least = self.least_cost_per_incidence * s.inner_incidences
        by_size = least + min(least, self._least_repair_cost) * (period.repairs - 1) if period.repairs else 0
        earned = max(min(by_repairs, by_updates), by_size, _FOREST_UPDATE_COST * period.updates)
        self._least_repair_cost = least
        self._gain += earned - period.cost
        self._credit = min(self._credit + earned - period.cost, max(usual.cost, _PATIENCE * least))
        if self._credit > 0:
            self._start_period()
            s.review_at = self._work() + self._credit // self.active.scan_cost
        else:
            has_paid = self._gain > usual.cost
            self._patience = _PATIENCE_AFTER_GAIN if has_paid else self._patience * _PATIENCE_GROWTH
            self.change_over()

    def _expected_forest_cost(self, period: _Counts) -> int:
        update_cost = _FOREST_UPDATE_COST + self.state.witness_size  # a large witness has deep trees
        return update_cost * period.updates + _FOREST_REPAIR_COST * period.repairs

    def _work(self) -> int:
        return self.state.scans + self.state.listed

    def _start_period(self) -> None:
        self._counted = self._work(), self.state.updates, self.state.repairs

    def _period(self) -> _Counts:
        s, (work, updates, repairs) = self.state, self._counted
        return _Counts(
            (self._work() - work) * self.active.scan_cost, s.updates - updates, s.repairs - repairs
        )

    def _change_cost(self) -> int:
        return _CHANGE_COST + _CHANGE_COST_PER_ITEM * (self.state.n + self.state.live_incidences)

    def reweigh(self, factor: Fraction) -> None:
        self.active.reweigh(factor)

    def scale_units(self, factor: int) -> None:
        self.active.scale_units(factor)

    def shares(self, incidences: Vector, slots: Vector) -> Vector:
        return self.active.shares(incidences, slots)

    def add_vertices(self, n: int) -> None:
        self.active.add_vertices(n)

    def reserve(self, edges: int, incidences: int) -> None:
        self.active.reserve(edges, incidences)

    @property
    def nbytes(self) -> int:
        return self.active.nbytes

    def warm_up(self) -> None:
        self._usual.warm_up()
        for _ in range(2):
            self.change_over()
            self.reserve(0, 0)
            self.apply_updates(Batch(), 0, 0)
            self.certify()
