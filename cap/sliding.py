"""The densest set of the latest events."""

import copy
import heapq
import math
from collections import Counter
from collections.abc import Hashable, Iterable
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from cap.containers import checked_edges, edges_in, members_of
from cap.dynamic import DensestSubhypergraph
from cap.errors import InputError
from cap.guarded import Guarded, guarded
from cap.limits import MAX_LOAD, MAX_UNITS, Epsilon, exact_epsilon, units_needed
from cap.weights import MOST_WEIGHT, Weight, check_total, exact_weight

_Edge = frozenset[Hashable]
_Amount = int | Fraction
_FEW = 12  # below this many changes, single calls beat the bulk ones


class SlidingWindow(Guarded):
    """Keeps a set within 1+ε of the densest among the events of (now − span, now].

    `now` is the latest time given. Events with the same members are one edge. An event with fewer than two
    members only moves the clock. A late event counts if it is still inside the window; otherwise it is
    dropped and counted in `too_late`. Dates with a time zone are compared by elapsed time, whatever their
    clocks show. A call that is refused changes nothing. Threads take turns. After Ctrl-C inside a call, the
    window is either right, or raises RuntimeError from every call.

    Parameters
    ----------
    span : number or timedelta
        The window's length. With a timedelta, the times are dates.
    epsilon : float, Fraction, Decimal or str, default 0.1
        From 0 to 1, taken as written. With 0, the set is the largest of the densest sets.
    repeats : {"renew", "count"}, optional
        An edge weighs as much as its latest event, or as all its events together. The default is "count"
        if the first event has a weight.

    Raises
    ------
    InputError
        If a setting is out of range.
    TypeError
        If the span is neither a number nor a timedelta, or `epsilon` is not a number.

    Examples
    --------
    >>> window = SlidingWindow(10, epsilon=0, repeats="count")
    >>> window.add_many([1, 2, 3], [["a", "b"], ["b", "c"], ["b", "c"]])
    >>> sorted(window.vertices), window.density
    (['a', 'b', 'c'], Fraction(1, 1))
    >>> window.add(11, ["c", "d"], weight=0.5)
    >>> sorted(window.vertices), window.density
    (['b', 'c'], Fraction(1, 1))
    """

    def __init__(
        self, span: Any, epsilon: Epsilon = 0.1, *, repeats: Literal["renew", "count"] | None = None
    ) -> None:
        if repeats not in (None, "renew", "count"):
            raise InputError(f"repeats must be 'renew' or 'count', not {repeats!r}")
        if isinstance(span, str):
            raise TypeError("the span must be a number or a timedelta, not str")
        self._span = _exact_time(span)
        if not self._span > (timedelta(0) if isinstance(self._span, timedelta) else 0):
            raise InputError(f"the span must be positive, not {span}")
        self._epsilon = exact_epsilon(epsilon, or_zero=True)
        super().__init__()
        self._is_changing = False
        self._dense = DensestSubhypergraph(self._epsilon, certify="query")
        self._repeats = repeats
        self._now: Any = None  # like all times that are kept, in UTC if it has a zone
        self._now_as_given: Any = None
        self._times: list[Any] = []  # a heap of the keys of _events
        self._events: dict[Any, dict[_Edge, _Amount]] = {}
        self._latest: dict[_Edge, Any] = {}
        self._times_of: dict[_Edge, set[Any]] | None = None  # for counted events, once `discard` needs it
        self._weights: dict[_Edge, _Amount] = {}
        # The hypergraph catches up when an answer is read, so a burst of repeats costs it one update.
        self._stored: dict[_Edge, tuple[int, _Amount]] = {}
        self._changed: dict[_Edge, None] = {}
        self._total: _Amount = 0
        self._rank, self._scale = 2, 1
        self._safe_total = 0  # at this rank and scale, so much weight is sure to fit
        self._vertices: frozenset[Hashable] | None = frozenset()
        self._too_late = 0

    @guarded
    def add(self, time: Any, vertices: Iterable[Hashable], weight: Weight | None = None) -> None:
        """Add one event.

        Parameters
        ----------
        time : number or date
            When it happened.
        vertices : iterable of hashables
            Its members.
        weight : int, float, Fraction or Decimal, optional
            A positive number, taken as written; 1 if not given.

        Raises
        ------
        InputError
            If there are no members, the time is not finite, or the event is past the limits.
        TypeError
            If the time does not go with the span and the other times, or another argument has a wrong type.

        Examples
        --------
        >>> window = SlidingWindow(10)
        >>> window.add(1, ["a", "b"], weight=3)
        >>> window.density
        Fraction(3, 2)
        """
        when, edge = _exact_time(time), frozenset(members_of(vertices))
        amount = 1 if weight is None else exact_weight(weight)
        self._add({(when, edge): amount}, [when], [time], weight is not None)

    @guarded
    def add_many(
        self,
        times: Iterable[Any],
        edges: Iterable[Iterable[Hashable]],
        weights: Iterable[Weight] | None = None,
    ) -> None:
        """Add events in order, all or none.

        Parameters
        ----------
        times : iterable of numbers or dates
            One for each event.
        edges : iterable of edges, or array
            The members of each.
        weights : iterable of numbers, optional
            One for each event.

        Raises
        ------
        InputError, TypeError
            As `add` does, and if the arguments differ in length.

        Examples
        --------
        >>> window = SlidingWindow(10, epsilon=0)
        >>> window.add_many([20, 21, 5], [["a", "b"], ["b", "c"], ["a", "c"]])
        >>> sorted(window.vertices)
        ['a', 'b', 'c']
        """
        rows = edges_in(edges)
        members = list(map(frozenset, checked_edges(rows if isinstance(rows, list) else rows.tolist())))
        given_times = list(times)
        are_plain = {int}.issuperset(map(type, given_times))
        when = given_times if are_plain else list(map(_exact_time, given_times))
        given = None if weights is None else [exact_weight(w, f"weight {i}") for i, w in enumerate(weights)]
        for name, values in (("times", when), ("weights", given)):
            if values is not None and len(values) != len(members):
                raise InputError(f"there are {len(members):,} edges but {len(values):,} {name}")
        events: dict[tuple[Any, _Edge], Any] = {}
        if not members:
            return
        if self._rule(given is not None) == "renew":
            events = dict(zip(zip(when, members, strict=True), given or [1] * len(when), strict=True))
        elif given is None:
            events = Counter(zip(when, members, strict=True))
        else:
            for event, weight in zip(zip(when, members, strict=True), given, strict=True):
                events[event] = events.get(event, 0) + weight
        self._add(events, when, given_times, given is not None)

    @guarded
    def advance(self, time: Any) -> None:
        """Let time pass without an event.

        Parameters
        ----------
        time : number or date
            The new `now`. An earlier time does nothing.

        Raises
        ------
        InputError, TypeError
            As `add` does for its time.

        Examples
        --------
        >>> window = SlidingWindow(10, epsilon=0)
        >>> window.add_many([20, 21, 5], [["a", "b"], ["b", "c"], ["a", "c"]])
        >>> window.advance(30)
        >>> sorted(window.vertices)
        ['b', 'c']
        """
        self._add({}, [_exact_time(time)], [time], None)

    @guarded
    def discard(self, vertices: Iterable[Hashable]) -> None:
        """Take an edge out of the window now, with all its events. Nothing happens if it is not there.

        Parameters
        ----------
        vertices : iterable of hashables
            Its members, in any order.

        Raises
        ------
        InputError, TypeError
            As `add` does for its members.

        Examples
        --------
        >>> window = SlidingWindow(10, epsilon=0)
        >>> window.add_many([20, 21], [["a", "b"], ["b", "c"]])
        >>> window.discard(["b", "a"])
        >>> sorted(window.vertices)
        ['b', 'c']
        """
        edge = frozenset(members_of(vertices))
        if edge in self._weights:
            self._is_changing = True
            for time in self._forget_times(edge):
                del self._events[time][edge]
            self._set_weight(edge, 0)
            self._is_changing = False

    @property
    @guarded
    def now(self) -> Any:
        """The latest time given, exactly: a float as a Fraction, and a datetime64 as a datetime.

        Examples
        --------
        >>> window = SlidingWindow(10, epsilon=0)
        >>> window.add_many([20, 21, 5], [["a", "b"], ["b", "c"], ["a", "c"]])
        >>> window.now
        21
        """
        return self._now_as_given

    @property
    @guarded
    def too_late(self) -> int:
        """How many events had already left the window when they came.

        Examples
        --------
        >>> window = SlidingWindow(10, epsilon=0)
        >>> window.add_many([20, 21, 5], [["a", "b"], ["b", "c"], ["a", "c"]])
        >>> window.too_late
        1
        """
        return self._too_late

    @property
    @guarded
    def vertices(self) -> frozenset[Hashable]:
        """The current set, as a frozenset; empty when the window is.

        Examples
        --------
        >>> window = SlidingWindow(10, epsilon=0)
        >>> window.add_many([20, 21, 5], [["a", "b"], ["b", "c"], ["a", "c"]])
        >>> sorted(window.vertices)
        ['a', 'b', 'c']
        """
        dense = self._caught_up()
        if self._vertices is None:
            self._vertices = dense.vertices
        return self._vertices

    @property
    @guarded
    def density(self) -> Fraction:
        """The weight inside the current set divided by its size, as a Fraction.

        Examples
        --------
        >>> window = SlidingWindow(10, epsilon=0)
        >>> window.add_many([20, 21, 5], [["a", "b"], ["b", "c"], ["a", "c"]])
        >>> window.density
        Fraction(2, 3)
        """
        return self._caught_up().density

    @property
    @guarded
    def upper_bound(self) -> Fraction:
        """A Fraction that no set's density exceeds. It is at most (1+ε) times `density`.

        Examples
        --------
        >>> window = SlidingWindow(10, epsilon=0)
        >>> window.add_many([20, 21, 5], [["a", "b"], ["b", "c"], ["a", "c"]])
        >>> window.upper_bound
        Fraction(2, 3)
        """
        return self._caught_up().upper_bound

    def _is_half_changed(self) -> bool:
        return self._is_changing or self._dense._is_half_changed()

    def _copied(self, fields: dict[str, Any]) -> dict[str, Any]:
        copies = {name: copy.copy(value) for name, value in fields.items()}
        copies["_events"] = {time: dict(held) for time, held in self._events.items()}
        copies["_times_of"] = None  # it is made again if it is needed
        return copies

    def _rule(self, weighted: bool) -> Literal["renew", "count"]:
        return self._repeats or ("count" if weighted else "renew")

    def _add(
        self,
        events: dict[tuple[Any, _Edge], _Amount],
        times: list[Any],
        given_times: list[Any],
        weighted: bool | None,
    ) -> None:
        try:
            now = max(times) if self._now is None else max(self._now, max(times))
            start = now - self._span
        except TypeError:
            raise TypeError(
                "times must all be numbers, with a number as the span, or all dates of one kind, with "
                "a timedelta"
            ) from None
        inside = [
            (time, edge, amount) for (time, edge), amount in events.items() if time > start and len(edge) > 1
        ]
        self._check_limits(inside, start)
        self._is_changing = True
        if events and min(times) <= start:
            self._count_late(times)
        if self._now is None or now > self._now:
            self._now = now
            self._now_as_given = given_times[times.index(now)] if _has_zone(now) else now
        if weighted is not None:
            self._repeats = self._rule(weighted)
        self._expire(start)
        for time, edge, amount in inside:
            self._enter(time, edge, amount)
        self._is_changing = False

    def _count_late(self, times: list[Any]) -> None:
        now = times[0] if self._now is None else self._now
        for time in times:
            now = max(now, time)
            self._too_late += time <= now - self._span

    def _check_limits(self, events: list[tuple[Any, _Edge, _Amount]], start: Any) -> None:
        """Refuse now what the hypergraph would refuse when it catches up."""
        if not events:
            return
        _, edges, amounts = zip(*events, strict=True)
        rank = max(self._rank, max(map(len, edges)))
        scale = math.lcm(self._scale, *{amount.denominator for amount in amounts})
        if (rank, scale) == (self._rank, self._scale) and self._total + sum(amounts) <= self._safe_total:
            return
        # Events that are gone, or about to go, may be all that stands in the way.
        staying = (amount for time, held in self._events.items() if time > start for amount in held.values())
        amounts = (*staying, *amounts)
        scale, total = math.lcm(*{amount.denominator for amount in amounts}), sum(amounts)
        units = units_needed(rank, self._epsilon)
        if units > MAX_UNITS // 2:
            raise InputError(f"an event of {rank:,} members needs a larger epsilon than {self._epsilon}")
        check_total(total * scale, scale, units_needed(rank, self._epsilon, int(min(amounts) * scale)))
        if total > MOST_WEIGHT:
            raise InputError(f"the weights in a window may sum to at most {MOST_WEIGHT:.0e}")
        safe_total = min(MAX_LOAD // (units * scale), int(MOST_WEIGHT))
        self._rank, self._scale, self._safe_total = rank, scale, safe_total

    def _enter(self, time: Any, edge: _Edge, amount: _Amount) -> None:
        if (held := self._events.get(time)) is None:
            held = self._events[time] = {}
            heapq.heappush(self._times, time)
        before = self._weights.get(edge, 0)
        if self._repeats == "count":
            held[edge] = held.get(edge, 0) + amount
            if self._times_of is not None:
                self._times_of.setdefault(edge, set()).add(time)
            self._set_weight(edge, before + amount)
        elif not before or self._latest[edge] <= time:
            if before:
                del self._events[self._latest[edge]][edge]
            held[edge], self._latest[edge] = amount, time
            if amount != before:
                self._set_weight(edge, amount)
            self._drop_empty_times()

    def _forget_times(self, edge: _Edge) -> Iterable[Any]:
        """The times of an edge's events, which the caller is about to remove."""
        if self._repeats == "renew":
            return [self._latest.pop(edge)]
        if self._times_of is None:
            self._times_of = {}
            for time, held in self._events.items():
                for other in held:
                    self._times_of.setdefault(other, set()).add(time)
        return self._times_of.pop(edge)

    def _drop_empty_times(self) -> None:
        """Renewed edges leave their earlier times empty."""
        if len(self._times) > 2 * len(self._latest) + 1000 and self._repeats == "renew":
            self._events = {time: held for time, held in self._events.items() if held}
            self._times = sorted(self._events)

    def _expire(self, start: Any) -> None:
        while self._times and self._times[0] <= start:
            time = heapq.heappop(self._times)
            for edge, amount in self._events.pop(time).items():
                self._latest.pop(edge, None)
                if self._times_of is not None:
                    self._times_of[edge].remove(time)
                    if not self._times_of[edge]:
                        del self._times_of[edge]
                self._set_weight(edge, self._weights[edge] - amount)

    def _set_weight(self, edge: _Edge, weight: _Amount) -> None:
        before = self._weights.pop(edge, 0)
        self._total += weight - before
        if weight:
            self._weights[edge] = weight
        _, stored_weight = self._stored.get(edge, (None, 0))
        if weight == stored_weight:
            self._changed.pop(edge, None)
        else:
            self._changed[edge] = None

    def _caught_up(self) -> DensestSubhypergraph:
        dense, stored = self._dense, self._stored
        if self._changed:
            self._is_changing = True
            gone = [stored.pop(edge)[0] for edge in self._changed if edge in stored]
            edges = [edge for edge in self._changed if edge in self._weights]
            weights = [self._weights[edge] for edge in edges]
            members = [sorted(edge, key=repr) for edge in edges]  # a set's own order changes from run to run
            if len(self._changed) < _FEW:
                for edge_id in gone:
                    dense.delete(edge_id)
                ids = list(map(dense.insert, members, weights))
            else:
                dense.delete_many(gone)
                ids = dense.insert_many(members, weights)
            stored.update(zip(edges, zip(ids, weights, strict=True), strict=True))
            self._changed, self._vertices = {}, None
            self._is_changing = False
        return dense


def _has_zone(time: Any) -> bool:
    return isinstance(time, datetime) and time.utcoffset() is not None


def _exact_time(time: Any) -> Any:
    """Floats are taken as written, so that 0.3 is exactly 0.1 after 0.2."""
    if type(time) is int:
        return time
    if time is None or time != time or (isinstance(time, float | np.floating) and math.isinf(time)):
        raise InputError(f"a time must be a finite number or a date, not {time}")
    if _has_zone(time):
        return time.astimezone(UTC)  # within one zone, Python subtracts and compares what the clocks show
    if isinstance(time, np.datetime64 | np.timedelta64):
        return time.astype(f"{time.dtype.kind}8[us]").item()
    if isinstance(time, float | np.floating) or type(time).__name__ == "Decimal":
        return Fraction(str(time))
    return int(time) if isinstance(time, np.integer) else time
