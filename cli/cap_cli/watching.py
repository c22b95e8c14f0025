"""Feeding a sliding window, and deciding when `cap watch` prints a line."""

import json
import logging
from collections.abc import Hashable
from fractions import Fraction
from itertools import accumulate, groupby
from typing import Any

from cap.errors import InputError
from cap.io.live.bad_lines import BadLines
from cap.io.live.batch import Batch
from cap.io.live.clock import Clock, Time
from cap.limits import rounded_up
from cap.sliding import SlidingWindow
from cap.stream import label_order
from cap_cli.solution_text import listed_members, shown_bound

MOST_EMPTY_STEPS = 1000
_WIDTH = 60


class Watch:
    """Events of one moment are judged together, unless the input goes quiet between them."""

    def __init__(
        self, window: SlidingWindow, clock: Clock, as_json: bool, source: str, bad: BadLines
    ) -> None:
        self.window, self._clock, self._as_json, self._source, self._bad = window, clock, as_json, source, bad
        self._every = clock.lengths.get("--every")
        self._due: Time | None = None
        self._shown: frozenset[Hashable] | None = None
        self._unjudged = False
        self.events = self.late = self.lone = 0

    def feed(self, batch: Batch) -> None:
        start, before = 0, self.window.now
        clocks = list(accumulate(batch.times, max, initial=batch.times[0] if before is None else before))[1:]
        for now, moment in groupby(clocks):
            stop = start + len(list(moment))
            self._reach(now)
            self._add(batch.part(slice(start, stop)), now)
            start = stop

    def pause(self) -> None:
        """The input has gone quiet, or the clock is about to move."""
        if self._unjudged and self._every is None:
            self._unjudged = False
            if self.window.vertices != (self._shown or frozenset()):
                self._print()

    def finish(self) -> None:
        self.pause()
        if self._unjudged:
            self._print()

    def _reach(self, now: Time) -> None:
        if now == self.window.now:
            return
        self.pause()
        if self._every is None:
            return
        empty = 0
        while self._due is not None and self._due < now and empty < MOST_EMPTY_STEPS:
            self.window.advance(self._due)
            self._print()
            self._due, empty = self._due + self._every, empty + (not self._shown)
        self._due = -(-now // self._every) * self._every

    def _add(self, batch: Batch, now: Time) -> None:
        if batch.signs is not None:
            raise InputError(f"{self._source}: cap watch cannot follow deletions; use cap solve")
        dropped_before = self.window.too_late
        try:
            self.window.add_many(batch.times, batch.edges, batch.weights)
        except InputError as error:
            if len(batch.times) == 1:
                self._bad.report(InputError(f"{self._source}, line {batch.lines[0]}: {error}"))
                self.window.advance(now)
            for row in range(len(batch.times) if len(batch.times) > 1 else 0):
                self._add(batch.part(slice(row, row + 1)), now)
            return
        self.events += len(batch.times)
        self.late += len(batch.times) - batch.times.count(now)
        if self.window.too_late and not dropped_before:
            note = (
                "%s: near line %d, an event came after its window had passed; such events are dropped, "
                "and counted at the end"
            )
            logging.getLogger("cap").warning(
                note, self._source, batch.lines[batch.times.index(min(batch.times))]
            )
        self.lone += list(map(len, batch.edges)).count(1)
        self._unjudged = True

    def _print(self) -> None:
        window, before = self.window, self._shown or frozenset()
        line: dict[str, Any] = {
            "time": self._clock.shown(window.now),
            "density": float(window.density),
            "upper": rounded_up(window.upper_bound),
            "vertices": sorted(window.vertices, key=label_order),
            "joined": sorted(window.vertices - before, key=label_order),
            "left": sorted(before - window.vertices, key=label_order),
            "events": self.events,
        }
        text = json.dumps(line) if self._as_json else self._as_text(line, window.upper_bound, window.density)
        print(text, flush=True)
        self._shown = window.vertices

    def _as_text(self, line: dict[str, Any], upper: Fraction, density: Fraction) -> str:
        changes = [f"{key}: {listed_members(line[key], _WIDTH)}" for key in ("joined", "left") if line[key]]
        numbers = (
            f"density {line['density']:.3f}  bound {shown_bound(upper, density)}  size "
            f"{len(line['vertices'])}"
        )
        return "  ".join([str(line["time"]), numbers, *changes])
