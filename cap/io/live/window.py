"""A SlidingWindow that takes what live input may hold: weights of any size, zeros and deletions."""

import heapq
import logging
import math
from bisect import bisect_right, insort
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from cap.io.live.batch import Batch, Edge
from cap.io.live.clock import Time
from cap.limits import MAX_LOAD, units_needed
from cap.sliding import SlidingWindow
from cap.weights import MOST_WEIGHT

_SPARE = 1000
"""Weights are rounded only while their sum, in steps, is within this factor of its limit."""


class Reading(NamedTuple):
    vertices: frozenset[Any]
    density: Fraction
    upper: Fraction


@dataclass(order=True, slots=True)
class _Event:
    time: Time
    line: int
    edge: Edge = field(compare=False)
    weight: int | Fraction = field(compare=False, default=0)
    """0 once a later event of its edge has replaced it."""


class LiveWindow:
    """The window is given each weight in steps, rounded up, and is filled anew when the step must change."""

    def __init__(self, span: Time, epsilon: Fraction, repeats: Any, source: str) -> None:
        self.span, self._epsilon, self._repeats, self._source = span, epsilon, repeats, source
        self._window = SlidingWindow(span, epsilon, repeats=repeats)
        self._step, self._rank = Fraction(1), 2
        self._events: list[_Event] = []
        """A heap of the events that have a weight or a sign."""
        self._latest: dict[Edge, _Event] = {}
        """Where repeats renew an edge, the event that gives it its weight."""
        self._steps = self._rounded = 0
        """The sum of the weights in steps, and how many are rounded."""
        self._has_warned = False
        self._additions: dict[Edge, list[Time]] = {}
        """For signed events, the times of the additions that no deletion has cancelled."""

    @property
    def now(self) -> Any:
        return self._window.now

    def reading(self) -> Reading:
        window = self._window
        return Reading(window.vertices, window.density * self._step, window.upper_bound * self._step)

    def advance(self, now: Time) -> None:
        self._window.advance(now)
        self._forget(self.now - self.span)
        self._refine_if_possible()

    def add(self, events: Batch) -> None:
        """Events that are not too late."""
        if events.weights is not None:
            self._add_weighted(events, events.weights)
        elif events.signs is not None:
            self._add_signed(events, events.signs)
        else:
            self._window.add_many(events.times, events.edges)

    def _add_signed(self, events: Batch, signs: list[int]) -> None:
        """A deletion cancels the oldest addition of its edge that is inside the window."""
        self.advance(max(events.times))
        for line, time, edge, sign in zip(events.lines, events.times, events.edges, signs, strict=True):
            times = self._additions.get(edge, [])
            if sign > 0:
                self._window.add(time, edge)
                insort(self._additions.setdefault(edge, times), time)
                heapq.heappush(self._events, _Event(time, line, edge))
            elif times and times[0] <= time:
                del times[0]
                if not times:
                    self._window.discard(edge)

    def _add_weighted(self, events: Batch, weights: list[int | Fraction]) -> None:
        self.advance(max(events.times))
        rows = zip(events.times, events.lines, events.edges, weights, strict=True)
        new = [
            _Event(time, line, edge, weight) for time, line, edge, weight in rows if weight and len(edge) > 1
        ]
        rank = max(self._rank, *map(len, events.edges))
        counts = [self._in_steps(event)[0] for event in new]
        fits = self._steps + sum(counts) <= self._limit(rank)
        if fits:
            self._window.add_many([event.time for event in new], [event.edge for event in new], counts)
        elif rank > self._rank:  # an edge that is too large must be refused before anything changes
            largest = max(events.edges, key=len)
            SlidingWindow(self.span, self._epsilon).add(self.now, largest)
        self._rank = rank
        for event in new:
            self._keep(event)
        if fits:
            self._refine_if_possible()
        else:
            self._refill()
        if self._rounded and not self._has_warned:
            self._has_warned = True
            logging.getLogger("cap").warning(
                "%s: from line %d on, weights that span too many digits are rounded up, at first to "
                "multiples of %.3g; the step follows the window's sum, and the bounds hold",
                self._source,
                events.lines[0],
                self._step,
            )

    def _limit(self, rank: int) -> int:
        return min(int(MOST_WEIGHT), MAX_LOAD // units_needed(rank, self._epsilon))

    def _in_steps(self, event: _Event) -> tuple[int, bool]:
        """Its weight, and whether that is rounded up."""
        weight, step = event.weight, self._step
        count, rest = divmod(weight.numerator * step.denominator, weight.denominator * step.numerator)
        return (count + 1, True) if rest else (count, False)

    def _tally(self, event: _Event, sign: int) -> None:
        count, rounded = self._in_steps(event)
        self._steps += sign * count
        self._rounded += sign * rounded

    def _keep(self, event: _Event) -> None:
        if self._repeats == "renew":
            if (replaced := self._latest.get(event.edge)) is not None:
                if replaced.time > event.time:
                    return
                self._tally(replaced, -1)
                replaced.weight = 0
            self._latest[event.edge] = event
            if len(self._events) > 2 * len(self._latest) + 1000:  # memory follows the edges, not the repeats
                self._events = sorted(kept for kept in self._events if kept.weight)
        heapq.heappush(self._events, event)
        self._tally(event, 1)

    def _forget(self, start: Time) -> None:
        while self._events and self._events[0].time <= start:
            event = heapq.heappop(self._events)
            if event.weight:
                self._tally(event, -1)
                self._latest.pop(event.edge, None)
            elif (times := self._additions.get(event.edge)) is not None:
                del times[: bisect_right(times, start)]
                if not times:
                    del self._additions[event.edge]

    def _refine_if_possible(self) -> None:
        if self._rounded and self._steps * _SPARE < self._limit(self._rank):
            self._refill()

    def _refill(self) -> None:
        events = self._events = sorted(event for event in self._events if event.weight)
        self._step = _fitting_step([event.weight for event in events], self._limit(self._rank))
        self._steps = self._rounded = 0
        for event in events:
            self._tally(event, 1)
        now, self._window = self.now, SlidingWindow(self.span, self._epsilon, repeats=self._repeats)
        counts = [self._in_steps(event)[0] for event in events]
        self._window.add_many([event.time for event in events], [event.edge for event in events], counts)
        self._window.advance(now)


def _fitting_step(weights: list[int | Fraction], limit: int) -> Fraction:
    """One that measures them all if it can, and else a power of ten that leaves room for the sum to grow."""
    total = sum(weights)
    exact = Fraction(1, math.lcm(*{weight.denominator for weight in weights}))
    if total <= limit * exact / 2:
        return exact
    return Fraction(10) ** math.ceil(math.log10(10 * total / limit))
