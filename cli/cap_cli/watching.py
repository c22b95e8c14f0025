"""Feeding a sliding window, and deciding when `cap watch` prints a line."""

import copy
import json
import logging
import sys
from dataclasses import dataclass, replace
from fractions import Fraction

from cap.errors import InputError
from cap.io.live.bad_lines import BadLines
from cap.io.live.batch import Batch
from cap.io.live.clock import Clock, Time
from cap.io.live.window import LiveWindow, Reading
from cap.limits import rounded_up
from cap.stream import label_order
from cap_cli.solution_text import listed_members, shown_bound, shown_density

MOST_EMPTY_STEPS = 1000
_WIDTH = 60


@dataclass
class Counts:
    events: int = 0
    late: int = 0
    """Late, but inside the window."""
    too_late: int = 0
    lone: int = 0


class Watch:
    """Events of one moment are judged together, unless the input goes quiet between them."""

    def __init__(self, window: LiveWindow, clock: Clock, as_json: bool, source: str, bad: BadLines) -> None:
        self._window, self._clock, self._as_json = window, clock, as_json
        self._source, self._bad = source, bad
        self._every = clock.lengths.get("--every")
        self._due: Time | None = None
        self._shown = Reading(frozenset(), Fraction(0), Fraction(0))
        self._unjudged = False
        self._line = 0
        self._saved: tuple[LiveWindow, Counts, Time | None] | None = None
        self.counts = Counts()

    def feed(self, events: Batch) -> None:
        start, now = 0, self._window.now
        for row, time in enumerate(events.times):
            if now is None or time > now:
                if start < row:
                    self._add(events.part(slice(start, row)), now)
                start, now = row, time
                self._reach(now)
        if events.times:
            self._add(events.part(slice(start, None)), now)

    def save(self) -> None:
        self.pause()
        self._saved = copy.deepcopy(self._window), replace(self.counts), self._due

    def settle(self, *, take_back: bool) -> None:
        if take_back and self._saved is not None:
            self._window, self.counts, self._due = self._saved
            self._unjudged = False
        self._saved = None

    def pause(self) -> None:
        """The input has gone quiet, or the clock is about to move."""
        if self._unjudged and self._every is None:
            self._unjudged = False
            reading = self._reading()
            if (reading.vertices, reading.density) != (self._shown.vertices, self._shown.density):
                self._print(reading)

    def finish(self) -> None:
        self.pause()
        if self._unjudged:
            self._print(self._reading())

    def _reach(self, now: Time) -> None:
        self.pause()
        if self._every is None:
            return
        empty = 0
        while self._due is not None and self._due < now and empty < MOST_EMPTY_STEPS:
            self._window.advance(self._due)
            self._print(self._reading())
            self._due += self._every
            if not self._shown.vertices:
                empty += 1
        self._due = -(-now // self._every) * self._every

    def _add(self, events: Batch, now: Time) -> None:
        """The events of one moment, and any late ones among them."""
        self._line, self._unjudged = events.lines[-1], True
        if min(events.times) <= now - self._window.span:
            events = self._without_too_late(events, now - self._window.span)
        if not events.times:
            return
        try:
            self._window.add(events)
        except InputError as error:
            if len(events.times) == 1:
                self._bad.report(InputError(f"{self._source}, line {events.lines[0]}: {error}"))
                self._window.advance(now)
            else:
                for row in range(len(events.times)):
                    self._add(events.part(slice(row, row + 1)), now)
            return
        self.counts.events += len(events.times)
        self.counts.late += len(events.times) - events.times.count(now)
        self.counts.lone += list(map(len, events.edges)).count(1)

    def _without_too_late(self, events: Batch, start: Time) -> Batch:
        dropped = [line for line, time in zip(events.lines, events.times, strict=True) if time <= start]
        self.counts.events += len(dropped)
        self.counts.too_late += len(dropped)
        logging.getLogger("cap").warning(
            "%s, line %d: an event came after its window had passed; such events are dropped, and counted "
            "at the end",
            self._source,
            dropped[0],
        )
        return events.chosen([row for row, time in enumerate(events.times) if time > start])

    def _reading(self) -> Reading:
        try:
            return self._window.reading()
        except InputError as error:
            raise InputError(f"{self._source}, line {self._line}: {error}") from None

    def _print(self, reading: Reading) -> None:
        time, before = self._clock.shown(self._window.now), self._shown.vertices
        changes = {
            "joined": sorted(reading.vertices - before, key=label_order),
            "left": sorted(before - reading.vertices, key=label_order),
        }
        if self._as_json:
            numbers = {"time": time, "density": float(reading.density), "upper": rounded_up(reading.upper)}
            vertices = sorted(reading.vertices, key=label_order)
            line = json.dumps({**numbers, "vertices": vertices, **changes, "events": self.counts.events})
        else:
            parts = [
                str(time),
                f"density {shown_density(reading.density)}",
                f"bound {shown_bound(reading.upper, reading.density)}",
                f"size {len(reading.vertices)}",
                *(f"{key}: {listed_members(names, _WIDTH)}" for key, names in changes.items() if names),
            ]
            line = "  ".join(parts)
        sys.stdout.write(f"{line}\n")  # in one call, so that Ctrl-C cannot cut it
        sys.stdout.flush()
        self._shown = reading
