"""A clock, the recent events, and a hypergraph of their edges that catches up when an answer is read."""

import copy
import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from cap.dynamic import DensestSubhypergraph
from cap.errors import InputError
from cap.limits import MAX_LOAD, MAX_UNITS, units_needed
from cap.sliding.events import Amount, Edge, RecentEvents, Repeats
from cap.weights import LEAST_WEIGHT, MOST_WEIGHT, fit_to_engine

_FEW = 12  # below this many changes, single calls beat the bulk ones
_ROOM_TO_GROW = 10  # a new step leaves room for this many times the sum of the weights
_SPARE = 1000  # weights stay rounded only while their sum is within this factor of its limit


class Window:
    """The events of (now − span, now], whose times and weights are already exact numbers or dates.

    Weights that do not fit the engine's integers are refused. With `may_round`, the hypergraph gets them as
    whole numbers of `step` instead, rounded up, and is filled anew when the step must change.
    """

    def __init__(
        self, span: Any, epsilon: Fraction, repeats: Repeats | None, *, may_round: bool = False
    ) -> None:
        self.span, self._epsilon, self._may_round = span, epsilon, may_round
        self.now: Any = None
        self.events = RecentEvents(repeats)
        self.step: Fraction | None = None
        self.is_rounded = False
        self.is_changing = False
        """Set during each change, so that one that was cut short shows."""
        self._dense = DensestSubhypergraph(epsilon, certify="query")
        self._ids: dict[Edge, int] = {}
        # Bounds on the events so far, and a total weight that is sure to fit within them.
        self._rank, self._scale = 2, 1
        self._lightest: Amount = 0
        self._safe_total = 0

    def __copy__(self) -> "Window":
        twin = Window.__new__(Window)
        vars(twin).update({name: copy.copy(value) for name, value in vars(self).items()})
        return twin

    @property
    def is_half_changed(self) -> bool:
        return self.is_changing or self._dense._is_half_changed()

    def add(
        self,
        now: Any,
        times: Sequence[Any] = (),
        edges: Sequence[Edge] = (),
        amounts: Sequence[Amount] | None = None,
    ) -> None:
        """Move the clock on to `now`, and add events, all or none. Those before the window are dropped."""
        start, repeats = now - self.span, self.events.repeats or ("renew" if amounts is None else "count")
        inside = [
            (time, edge, amount)
            for (time, edge), amount in _merged(times, edges, amounts, repeats).items()
            if time > start and len(edge) > 1
        ]
        must_round = bool(inside) and not self._make_room(inside, start)
        self.is_changing, self.now = True, now
        if edges:
            self.events.repeats = repeats
        self.events.expire(start)
        for event in inside:
            self.events.enter(*event)
        if must_round and self.step is None:
            self._choose_step()
        self.is_changing = False

    def discard(self, edge: Edge) -> None:
        self.is_changing = True
        self.events.discard(edge)
        self.is_changing = False

    def _make_room(self, events: list[tuple[Any, Edge, Amount]], start: Any) -> bool:
        """Whether the weights fit as they are. Refuses now what the hypergraph would when it catches up."""
        _, edges, amounts = zip(*events, strict=True)
        rank = max(self._rank, max(map(len, edges)))
        if rank > self._rank and units_needed(rank, self._epsilon) > MAX_UNITS // 2:
            raise InputError(f"an event of {rank:,} members needs a larger epsilon than {self._epsilon}")
        if self.step is not None:
            self._rank = rank
            return False
        scale = math.lcm(self._scale, *{amount.denominator for amount in amounts})
        is_like_the_rest = (rank, scale) == (self._rank, self._scale) and min(amounts) >= self._lightest
        if is_like_the_rest and sum(amounts, self.events.total) <= self._safe_total:
            return True
        # Events that are gone, or about to go, may be all that stands in the way.
        amounts = (*self.events.amounts_after(start), *amounts)
        scale, total, lightest = (
            math.lcm(*{amount.denominator for amount in amounts}),
            sum(amounts),
            min(amounts),
        )
        steps = int(lightest * scale)
        fits = fit_to_engine(
            total * scale, scale, units_needed(rank, self._epsilon, steps), may_round=self._may_round
        )
        if total > MOST_WEIGHT and not self._may_round:
            raise InputError(f"the weights in a window may sum to at most {MOST_WEIGHT:.0e}")
        self._rank, self._scale, self._lightest = rank, scale, self._room_below(steps, scale, rank)
        units = units_needed(rank, self._epsilon, max(int(self._lightest * scale), 1))
        if total * scale * units > MAX_LOAD:  # there is no room for lighter ones
            self._lightest, units = lightest, units_needed(rank, self._epsilon, steps)
        self._safe_total = min(MAX_LOAD // (units * scale), int(MOST_WEIGHT))
        return fits == 1 and total <= MOST_WEIGHT and float(lightest) >= LEAST_WEIGHT

    def _room_below(self, steps: int, scale: int, rank: int) -> Amount:
        """A lighter weight than this needs another check. Allowing for some keeps falling weights cheap."""
        if steps >= (enough := units_needed(rank, self._epsilon)):  # from here on, a step is one unit
            steps = 2 * enough
        return max(Fraction(steps // 2, scale), Fraction(LEAST_WEIGHT))

    def _units(self) -> int:
        """The hypergraph takes no single weight above MOST_WEIGHT, which binds before the engine's limit."""
        return max(units_needed(self._rank, self._epsilon), math.ceil(MAX_LOAD / MOST_WEIGHT))

    def _choose_step(self) -> None:
        """One that measures all weights if it can, and else a power of ten. The hypergraph starts again."""
        weights, total = self.events.weights, self.events.total
        scale = math.lcm(*{weight.denominator for weight in weights.values()})
        if fit_to_engine(total * scale, scale, 2 * self._units(), may_round=True) > 1:
            scale = 10 ** len(str(scale))
            factor = fit_to_engine(total * scale, scale, _ROOM_TO_GROW * self._units(), may_round=True)
            self.step = Fraction(factor, scale)
        else:
            self.step = Fraction(1, scale)
        self.is_rounded = False
        self._dense, self._ids = DensestSubhypergraph(self._epsilon, certify="query"), {}
        self.events.weights_before = dict.fromkeys(weights, 0)

    def _in_steps(self, step: Fraction) -> list[Amount]:
        """The changed weights, under a step that still suits their sum."""
        weights = self.events.weights
        load = (self.events.total // step + len(weights)) * self._units()
        changed = [divmod(weights[edge], step) for edge in self.events.weights_before if edge in weights]
        self.is_rounded |= any(rest for _, rest in changed)
        if load > MAX_LOAD or (self.is_rounded and load * _SPARE < MAX_LOAD):
            self._choose_step()
            changed = [divmod(weight, self.step or Fraction(1)) for weight in weights.values()]
            self.is_rounded = any(rest for _, rest in changed)
        return [count + bool(rest) for count, rest in changed]

    def caught_up(self) -> DensestSubhypergraph:
        """The hypergraph of the window's edges. Waiting for a read makes a burst of repeats one update."""
        events = self.events
        if events.weights_before:
            self.is_changing = True
            counts = None if self.step is None else self._in_steps(self.step)
            changed, dense = events.weights_before, self._dense
            gone = [self._ids.pop(edge) for edge in changed if edge in self._ids]
            edges = [edge for edge in changed if edge in events.weights]
            weights = counts or [events.weights[edge] for edge in edges]
            members = [sorted(edge, key=repr) for edge in edges]  # a set's own order changes from run to run
            if len(changed) < _FEW:
                for edge_id in gone:
                    dense.delete(edge_id)
                ids = list(map(dense.insert, members, weights))
            else:
                dense.delete_many(gone)
                ids = dense._insert_rows(members, weights)
            self._ids.update(zip(edges, ids, strict=True))
            events.weights_before, self.is_changing = {}, False
        return self._dense


def _merged(
    times: Sequence[Any], edges: Sequence[Edge], amounts: Sequence[Amount] | None, repeats: Repeats
) -> dict[tuple[Any, Edge], Amount]:
    """The events of one time and edge, as one."""
    events = zip(times, edges, strict=True)
    if repeats == "renew" or len(edges) < 2:
        return dict(zip(events, amounts or [1] * len(edges), strict=True))
    if amounts is None:
        return dict(Counter(events))
    merged: dict[tuple[Any, Edge], Amount] = {}
    for event, amount in zip(events, amounts, strict=True):
        merged[event] = merged[event] + amount if event in merged else amount
    return merged
