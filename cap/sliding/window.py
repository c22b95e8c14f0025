"""The window behind `SlidingWindow` and `cap watch`: its events, their hypergraph, and who joins and leaves.

The hypergraph catches up with the events only when an answer is read.
"""

import copy
import heapq
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from cap.dynamic import DensestSubhypergraph
from cap.errors import InputError
from cap.limits import MAX_LOAD, MAX_UNITS, units_needed
from cap.weights import LEAST_WEIGHT, MOST_WEIGHT, fit_to_engine

Edge = frozenset[Hashable]
Amount = int | Fraction
Repeats = Literal["renew", "count"]

_FEW = 12  # below this many changes, single calls beat the bulk ones
_ROOM_TO_GROW = 10  # a new step leaves room for this many times the sum of the weights
_SPARE = 1000  # weights stay rounded only while their sum is within this factor of its limit


class RecentEvents:
    """The events of the latest span of time, and the weight that they give each edge.

    An edge weighs as much as its latest event under "renew", and as all its events under "count".
    """

    def __init__(self, repeats: Repeats | None) -> None:
        self.repeats = repeats
        self.weights: dict[Edge, Amount] = {}
        self.total: Amount = 0
        self.weights_before: dict[Edge, Amount] = {}
        """For each edge whose weight has changed since the reader last emptied this, what it was then."""
        self._times: list[Any] = []  # a heap of the keys of _by_time
        self._by_time: dict[Any, dict[Edge, Amount]] = {}
        self._latest: dict[Edge, Any] = {}
        self._times_of: dict[Edge, set[Any]] | None = None  # for counted events, once `discard` needs it

    def __copy__(self) -> "RecentEvents":
        """A copy that shares nothing that can change, but keeps the user's own labels."""
        twin = RecentEvents(self.repeats)
        vars(twin).update({name: copy.copy(value) for name, value in vars(self).items()})
        twin._by_time = {time: dict(held) for time, held in self._by_time.items()}
        twin._times_of = None
        return twin

    def amounts_after(self, start: Any) -> Iterator[Amount]:
        return (amount for time, held in self._by_time.items() if time > start for amount in held.values())

    def as_columns(self) -> tuple[list[Any], list[Any], list[Amount]]:
        """The times, edges and amounts of the events that count, with those of one time and edge as one."""
        events = [(time, *event) for time, held in self._by_time.items() for event in held.items()]
        return [event[0] for event in events], [event[1] for event in events], [event[2] for event in events]

    def enter(self, time: Any, edge: Edge, amount: Amount) -> None:
        if (held := self._by_time.get(time)) is None:
            held = self._by_time[time] = {}
            heapq.heappush(self._times, time)
        before = self.weights.get(edge, 0)
        if self.repeats == "count":
            held[edge] = held[edge] + amount if edge in held else amount
            if self._times_of is not None:
                self._times_of.setdefault(edge, set()).add(time)
            self._add_weight(edge, amount)
        elif not before or self._latest[edge] <= time:
            if before:
                del self._by_time[self._latest[edge]][edge]
            held[edge] = amount
            self._latest[edge] = time
            if amount != before:
                self._add_weight(edge, amount - before)
            self._drop_empty_times()

    def expire(self, start: Any) -> None:
        """Drop the events of this time and before."""
        while self._times and self._times[0] <= start:
            time = heapq.heappop(self._times)
            for edge, amount in self._by_time.pop(time).items():
                self._latest.pop(edge, None)
                if self._times_of is not None:
                    self._times_of[edge].remove(time)
                    if not self._times_of[edge]:
                        del self._times_of[edge]
                self._add_weight(edge, -amount)

    def discard(self, edge: Edge) -> None:
        if edge in self.weights:
            for time in self._forget_times(edge):
                del self._by_time[time][edge]
            self._add_weight(edge, -self.weights[edge])

    def _forget_times(self, edge: Edge) -> Iterable[Any]:
        """The times of an edge's events, which the caller is about to remove."""
        if self.repeats == "renew":
            return [self._latest.pop(edge)]
        if self._times_of is None:
            self._times_of = {}
            for time, held in self._by_time.items():
                for other in held:
                    self._times_of.setdefault(other, set()).add(time)
        return self._times_of.pop(edge)

    def _drop_empty_times(self) -> None:
        """Forget the times that renewed edges have left empty, once there are many."""
        if len(self._times) > 2 * len(self._latest) + 1000:
            self._by_time = {time: held for time, held in self._by_time.items() if held}
            self._times = sorted(self._by_time)

    def _add_weight(self, edge: Edge, change: Amount) -> None:
        before = self.weights.pop(edge, 0)
        self.total += change
        if weight := before + change if before else change:
            self.weights[edge] = weight
        if self.weights_before.setdefault(edge, before) == weight:
            del self.weights_before[edge]


class Window:
    """The events of (now − span, now], whose times and weights are already exact numbers or dates.

    Weights that do not fit the engine's integers are refused. With `may_round`, the hypergraph gets them as
    whole numbers of `step` instead, rounded up, and is filled anew when the step must change.
    """

    def __init__(
        self, span: Any, epsilon: Fraction, repeats: Repeats | None, *, may_round: bool = False
    ) -> None:
        self.span = span
        self._epsilon = epsilon
        self._may_round = may_round
        self.now: Any = None
        self.events = RecentEvents(repeats)
        self.step: Fraction | None = None
        self.is_rounded = False
        self.is_changing = False
        """Set during each change, so that one that was cut short shows."""
        self._dense = DensestSubhypergraph(epsilon, certify="query")
        self._ids: dict[Edge, int] = {}
        # Bounds on the events so far, and a total weight that is sure to fit within them.
        self._rank = 2
        self._scale = 1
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
        start = now - self.span
        repeats = self.events.repeats or ("renew" if amounts is None else "count")
        inside = [
            (time, edge, amount)
            for (time, edge), amount in _merged(times, edges, amounts, repeats).items()
            if time > start and len(edge) > 1
        ]
        must_round = bool(inside) and not self._make_room(inside, start)
        self.is_changing = True
        self.now = now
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
        scale = math.lcm(*{amount.denominator for amount in amounts})
        total = sum(amounts)
        lightest = min(amounts)
        steps = int(lightest * scale)
        fits = fit_to_engine(
            total * scale, scale, units_needed(rank, self._epsilon, steps), may_round=self._may_round
        )
        if total > MOST_WEIGHT and not self._may_round:
            raise InputError(f"the weights in a window may sum to at most {MOST_WEIGHT:.0e}")
        self._rank = rank
        self._scale = scale
        self._lightest = self._room_below(steps, scale, rank)
        units = units_needed(rank, self._epsilon, max(int(self._lightest * scale), 1))
        if total * scale * units > MAX_LOAD:  # there is no room for lighter ones
            self._lightest = lightest
            units = units_needed(rank, self._epsilon, steps)
        self._safe_total = min(MAX_LOAD // (units * scale), int(MOST_WEIGHT))
        return fits == 1 and total <= MOST_WEIGHT and float(lightest) >= LEAST_WEIGHT

    def _room_below(self, steps: int, scale: int, rank: int) -> Amount:
        """The lightest weight that needs no further check. Leaving room keeps falling weights cheap."""
        if steps >= (enough := units_needed(rank, self._epsilon)):  # from here on, a step is one unit
            steps = 2 * enough
        return max(Fraction(steps // 2, scale), Fraction(LEAST_WEIGHT))

    def _units(self) -> int:
        """The units to allow for in a step, when judging whether the weights fit.

        The hypergraph takes no single weight above MOST_WEIGHT, which binds before the engine's limit.
        """
        return max(units_needed(self._rank, self._epsilon), math.ceil(MAX_LOAD / MOST_WEIGHT))

    def _choose_step(self) -> None:
        """Choose a new step of weight, and start the hypergraph again.

        The step measures all weights if one can, and is otherwise a power of ten.
        """
        weights = self.events.weights
        total = self.events.total
        scale = math.lcm(*{weight.denominator for weight in weights.values()})
        if fit_to_engine(total * scale, scale, 2 * self._units(), may_round=True) > 1:
            scale = 10 ** len(str(scale))
            factor = fit_to_engine(total * scale, scale, _ROOM_TO_GROW * self._units(), may_round=True)
            self.step = Fraction(factor, scale)
        else:
            self.step = Fraction(1, scale)
        self.is_rounded = False
        self._dense = DensestSubhypergraph(self._epsilon, certify="query")
        self._ids = {}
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
        """Bring the hypergraph up to date with the events, and return it.

        Waiting for a read makes a burst of repeats one update.
        """
        events = self.events
        if events.weights_before:
            self.is_changing = True
            counts = None if self.step is None else self._in_steps(self.step)
            changed = events.weights_before
            dense = self._dense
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
            events.weights_before = {}
            self.is_changing = False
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


class MemberChanges:
    """Tells who joins and leaves a densest set between calls, without listing the set each time."""

    def __init__(self) -> None:
        self.labels: set[Hashable] = set()
        self._numbers = np.zeros(0, np.int32)
        self._numbering: object = None

    def changes(self, dense: DensestSubhypergraph) -> tuple[set[Hashable], set[Hashable]]:
        """Who has joined and who has left. While numbers keep their labels, only they are compared."""
        numbers, labels, numbering = dense._numbered_vertices()
        if numbering is not self._numbering:
            now = set(map(labels.__getitem__, numbers.tolist()))
            joined = now - self.labels
            left = self.labels - now
        elif np.array_equal(numbers, self._numbers):
            return set(), set()
        else:
            joined, left = (
                set(map(labels.__getitem__, one[~np.isin(one, other)].tolist()))
                for one, other in ((numbers, self._numbers), (self._numbers, numbers))
            )
        self._numbers = numbers.copy()
        self._numbering = numbering
        self.labels ^= joined | left
        return joined, left
