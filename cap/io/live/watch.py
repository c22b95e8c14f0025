"""Feeding a sliding window, and deciding when `cap watch` has something to report."""

import copy
from bisect import bisect_right, insort
from collections.abc import Callable, Set
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from cap.errors import InputError
from cap.io.base.messages import log
from cap.io.live.events import BadLines, Clock, Edge, LiveEvents, Time
from cap.io.live.state_file import (
    JsonObject,
    exact_events,
    exact_number,
    stored_events,
    stored_names,
    stored_number,
)
from cap.sliding.window import MemberChanges, Window

MOST_EMPTY_STEPS = 1000


class LiveAdditions:
    """For each edge, the times of its additions that no deletion has cancelled."""

    def __init__(self) -> None:
        self.times: dict[Edge, list[Time]] = {}

    def apply(self, events: LiveEvents, signs: list[int], window: Window, now: Time) -> None:
        """Apply signed events to the window. A deletion cancels its edge's oldest addition inside it."""
        window.add(now)
        for time, edge, sign in zip(events.times, events.edges, signs, strict=True):
            times = self.times.setdefault(edge, [])
            del times[: bisect_right(times, now - window.span)]
            if sign > 0:
                window.add(now, [time], [edge])
                insort(times, time)
            elif times and times[0] <= time:
                del times[0]
                if not times:
                    window.discard(edge)
        if len(self.times) > 2 * len(window.events.weights) + 1000:  # memory follows the window
            self.times = {edge: times for edge, times in self.times.items() if edge in window.events.weights}


class Report(NamedTuple):
    """The group at one time. Who has joined and left is counted from the report before."""

    time: str | int | float
    density: Fraction
    upper: Fraction
    vertices: Set[Any]
    joined: Set[Any]
    left: Set[Any]
    events: int
    is_above: bool | None
    """Whether the density has reached the threshold, if there is one."""


@dataclass
class EventCounts:
    """The events so far, for the summary. `lone` counts those with one member."""

    events: int = 0
    late: int = 0
    """Late, but inside the window."""
    too_late: int = 0
    lone: int = 0


class Watch:
    """Feeds events to a sliding window, and reports its densest group when that changes or is due.

    Events of one moment are judged together, unless the input goes quiet between them.
    """

    def __init__(
        self,
        window: Window,
        clock: Clock,
        above: Fraction | None,
        show: Callable[[Report], None],
        source: str,
        bad: BadLines,
    ) -> None:
        self._window = window
        self._clock = clock
        self._above = above
        self._show = show
        self._source = source
        self._bad = bad
        self._every = clock.lengths.get("--every")
        self._due: Time | None = None
        self._additions = LiveAdditions()
        self._members = MemberChanges()
        self._density = Fraction(0)
        self._has_warned = False
        self._unjudged = False
        self._line = 0
        self._saved: tuple[Window, LiveAdditions, EventCounts, Time | None] | None = None
        self.counts = EventCounts()

    def feed(self, events: LiveEvents) -> None:
        start = 0
        now = self._window.now
        for row, time in enumerate(events.times):
            if now is None or time > now:
                if start < row:
                    self._add(events.part(slice(start, row)), now)
                start = row
                now = time
                self._reach(now)
        if events.times:
            self._add(events.part(slice(start, None)), now)

    def save(self) -> None:
        self.pause()
        self._saved = copy.copy(self._window), copy.deepcopy(self._additions), replace(self.counts), self._due

    def settle(self, *, take_back: bool) -> None:
        if take_back and self._saved is not None:
            self._window, self._additions, self.counts, self._due = self._saved
            self._unjudged = False
        self._saved = None

    def pause(self) -> None:
        """Report any change that the latest events made, as the input is quiet or the clock will move."""
        if self._unjudged and self._every is None:
            self._unjudged = False
            self._report(only_changes=True)

    def finish(self) -> None:
        self.pause()
        if self._unjudged:
            self._report()

    def _reach(self, now: Time) -> None:
        self.pause()
        if self._every is None:
            return
        empty = 0
        while self._due is not None and self._due < now and empty < MOST_EMPTY_STEPS:
            self._window.add(self._due)
            self._report()
            self._due += self._every
            if not self._window.events.weights:
                empty += 1
        self._due = -(-now // self._every) * self._every

    def _add(self, events: LiveEvents, now: Time) -> None:
        """Add the events of one moment, and any late ones among them, to the window."""
        self._line = events.lines[-1]
        self._unjudged = True
        if min(events.times) <= now - self._window.span:
            events = self._without_too_late(events, now - self._window.span)
        if not events.times:
            return
        try:
            self._enter(events, now)
        except InputError as error:
            if len(events.times) == 1:
                self._bad.report(InputError(f"{self._source}, line {events.lines[0]}: {error}"))
                self._window.add(now)
            else:
                for row in range(len(events.times)):
                    self._add(events.part(slice(row, row + 1)), now)
            return
        self.counts.events += len(events.times)
        self.counts.late += len(events.times) - events.times.count(now)
        self.counts.lone += list(map(len, events.edges)).count(1)

    def _enter(self, events: LiveEvents, now: Time) -> None:
        if events.weights is not None:  # a weight of 0 only moves the clock
            events = events.chosen([row for row, weight in enumerate(events.weights) if weight])
        if events.signs is None or events.weights is not None:
            self._window.add(now, events.times, events.edges, events.weights)
        else:
            self._additions.apply(events, events.signs, self._window, now)

    def _without_too_late(self, events: LiveEvents, start: Time) -> LiveEvents:
        dropped = [line for line, time in zip(events.lines, events.times, strict=True) if time <= start]
        self.counts.events += len(dropped)
        self.counts.too_late += len(dropped)
        log.warning(
            "%s, line %d: an event came after its window had passed; such events are dropped, and counted "
            "at the end",
            self._source,
            dropped[0],
        )
        return events.chosen([row for row, time in enumerate(events.times) if time > start])

    def _report(self, *, only_changes: bool = False) -> None:
        try:
            dense = self._window.caught_up()
            in_steps = dense.density
        except InputError as error:
            raise InputError(f"{self._source}, line {self._line}: {error}") from None
        self._warn_of_rounding()
        step = self._window.step or 1
        before = self._density
        density = in_steps * step
        if self._above is not None and max(density, before) < self._above:
            return
        joined, left = self._members.changes(dense)
        if only_changes and not (joined or left or density != before):
            return
        time = self._clock.shown(self._window.now)
        upper = dense.upper_bound * step
        is_above = None if self._above is None else density >= self._above
        self._show(
            Report(time, density, upper, self._members.labels, joined, left, self.counts.events, is_above)
        )
        self._density = density

    def as_data(self) -> JsonObject:
        """All that later reports depend on, except for the solver's own state."""
        times, edges, amounts = self._window.events.as_columns()
        numbers = {"now": self._window.now, "due": self._due, "density": self._density}
        return {
            **{name: stored_number(number) for name, number in numbers.items()},
            "events": stored_events(LiveEvents([], times, edges, amounts)),
            "repeats": self._window.events.repeats,
            "additions": [
                [stored_names(e), list(map(stored_number, at))] for e, at in self._additions.times.items()
            ],
            "members": stored_names(self._members.labels),
            "counts": asdict(self.counts),
            "line": self._line,
            "unjudged": self._unjudged,
            "has_warned": self._has_warned,
        }

    def restore(self, data: JsonObject) -> None:
        """Fill a new Watch from `as_data`."""
        events = exact_events(data["events"])
        self._window.events.repeats = data["repeats"]
        if data["now"] is not None:
            self._window.add(exact_number(data["now"]), events.times, events.edges, events.weights)
        self._due = exact_number(data["due"])
        self._density = exact_number(data["density"])
        self._additions.times = {
            frozenset(edge): list(map(exact_number, at)) for edge, at in data["additions"]
        }
        self._members.labels = set(data["members"])
        self.counts = EventCounts(**data["counts"])
        self._line = data["line"]
        self._unjudged = data["unjudged"]
        self._has_warned = data["has_warned"]

    def _warn_of_rounding(self) -> None:
        if self._window.is_rounded and not self._has_warned:
            self._has_warned = True
            log.warning(
                "%s: from line %d on, weights that span too many digits are rounded up, at first to "
                "multiples of %.3g; the step follows the window's sum, and the bounds hold",
                self._source,
                self._line,
                self._window.step,
            )
