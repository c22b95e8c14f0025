"""The events of the latest span of time, and the weight that they give each edge."""

import copy
import heapq
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from typing import Any, Literal

Edge = frozenset[Hashable]
Amount = int | Fraction
Repeats = Literal["renew", "count"]


class RecentEvents:
    """An edge weighs as much as its latest event under "renew", and as all its events under "count"."""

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
        """It shares nothing that can change, but keeps the user's own labels."""
        twin = RecentEvents(self.repeats)
        vars(twin).update({name: copy.copy(value) for name, value in vars(self).items()})
        twin._by_time, twin._times_of = {time: dict(held) for time, held in self._by_time.items()}, None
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
            held[edge], self._latest[edge] = amount, time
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
        """Renewed edges leave their earlier times empty."""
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
