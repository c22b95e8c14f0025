"""The densest set of the latest events."""

import copy
import math
from collections.abc import Hashable, Iterable
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from itertools import accumulate
from typing import Any, Literal

import numpy as np

from cap.dynamic import DensestSubhypergraph
from cap.errors import InputError
from cap.guarded import Guarded, guarded
from cap.limits import Epsilon, exact_epsilon
from cap.objects.containers import members_of, rows_to_insert
from cap.sliding.window import Amount, Edge, Window
from cap.weights import Weight, exact_weight, weights_listed


class SlidingWindow(Guarded):
    """Keeps a set within 1+ε of the densest among the events of (now − span, now].

    `now` is the latest time given. Events with the same members are one edge. An event with fewer than two
    members only moves the clock. A late event counts if it is still inside the window; otherwise it is
    dropped and counted in `too_late`. Dates with a time zone are compared by elapsed time, whatever their
    clocks show. A call that is refused changes nothing. Threads take turns. After Ctrl-C inside a call, the
    window is either right, or raises RuntimeError from every call.

    Parameters
    ----------
    span : number, timedelta or str
        The window's length. With a timedelta, or text such as "1h", the times are dates.
        A date without a time of day counts as its midnight.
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
        If the span is not a number, a timedelta or text, or `epsilon` is not a number.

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
        length = _span_of(span) if isinstance(span, str) else _exact_time(span)
        if not length > (timedelta(0) if isinstance(length, timedelta) else 0):
            raise InputError(f"the span must be positive, not {span}")
        super().__init__()
        self._window = Window(length, exact_epsilon(epsilon, or_zero=True), repeats)
        self._now_as_given: Any = None  # the window keeps times in UTC, if they have a zone
        self._vertices: frozenset[Hashable] | None = frozenset()
        self._too_late = 0
        self._is_changing = False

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
        when = _exact_time(time)
        edge = frozenset(members_of(vertices))
        self._add([time], [when], [edge], None if weight is None else [exact_weight(weight)])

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
        members = list(map(frozenset, rows_to_insert(edges, has_weights=weights is not None)))
        given_times = list(times)
        are_plain = {int}.issuperset(map(type, given_times))
        when = given_times if are_plain else list(map(_exact_time, given_times))
        given = (
            None
            if weights is None
            else [exact_weight(w, f"weight {i}") for i, w in enumerate(weights_listed(weights))]
        )
        for name, values in (("times", when), ("weights", given)):
            if values is not None and len(values) != len(members):
                raise InputError(f"there are {len(members):,} edges but {len(values):,} {name}")
        if members:
            self._add(given_times, when, members, given)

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
        self._add([time], [_exact_time(time)], [], None)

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
        self._window.discard(frozenset(members_of(vertices)))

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

    def __repr__(self) -> str:
        edges = len(self._window.events.weights)
        now = self._now_as_given
        return f"<SlidingWindow: {edges:,} edges, span {self._window.span}, now {now}>"

    def _is_half_changed(self) -> bool:
        return self._is_changing or self._window.is_half_changed

    def _copied(self, fields: dict[str, Any]) -> dict[str, Any]:
        return fields | {"_window": copy.copy(self._window)}

    def _add(
        self, given_times: list[Any], times: list[Any], edges: list[Edge], amounts: list[Amount] | None
    ) -> None:
        """Add checked events and move the clock. Without edges, the times only move the clock."""
        window = self._window
        before = self._window.now
        try:
            now = max(times) if before is None else max(before, max(times))
            is_any_late = min(times) <= now - window.span
        except TypeError:
            raise TypeError(
                "times must all be numbers, with a number as the span, or all dates of one kind, with "
                "a timedelta"
            ) from None
        too_late = self._too_late
        shown = self._now_as_given
        if edges and is_any_late:
            clocks = accumulate(times, max, initial=times[0] if before is None else before)
            too_late += sum(time <= clock - window.span for time, clock in zip(times, clocks, strict=False))
        if before is None or now > before:
            shown = given if isinstance(given := given_times[times.index(now)], date) else now
        self._is_changing = True
        try:
            window.add(now, times if edges else [], edges, amounts)
        except InputError:  # a refusal changes nothing
            self._is_changing = False
            raise
        self._too_late = too_late
        self._now_as_given = shown
        self._is_changing = False

    def _caught_up(self) -> DensestSubhypergraph:
        if self._window.events.weights_before:
            self._vertices = None
        return self._window.caught_up()


def _span_of(written: str) -> Any:
    from cap.io.recipes.bins import duration

    length, has_unit = duration(written, "the span")
    return timedelta(microseconds=round(length)) if has_unit else length


def _has_zone(time: Any) -> bool:
    return isinstance(time, datetime) and time.utcoffset() is not None


def _exact_time(time: Any) -> Any:
    """Convert a time to an exact number or a datetime.

    Floats are taken as written, so that 0.3 is exactly 0.1 after 0.2.
    """
    if type(time) is int:
        return time
    if time is None or time != time or (isinstance(time, float | np.floating) and math.isinf(time)):
        raise InputError(f"a time must be a finite number or a date, not {time}")
    if _has_zone(time):
        return time.astimezone(UTC)  # within one zone, Python subtracts and compares what the clocks show
    if isinstance(time, date) and not isinstance(time, datetime):  # which would ignore a span's hours
        return datetime(time.year, time.month, time.day)
    if isinstance(time, np.datetime64 | np.timedelta64):
        return time.astype(f"{time.dtype.kind}8[us]").item()
    if isinstance(time, float | np.floating) or type(time).__name__ == "Decimal":
        return Fraction(str(time))
    return int(time) if isinstance(time, np.integer) else time
