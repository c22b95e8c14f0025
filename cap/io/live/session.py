"""One run of `cap watch`: lines → events → the guard against jumps → the window → reports."""

import logging
from collections.abc import Callable
from dataclasses import asdict
from fractions import Fraction
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from cap.dynamic import load_every_kernel
from cap.errors import InputError
from cap.io.base.messages import log
from cap.io.base.options import OPTION_KEYS, Options
from cap.io.live.events import BadLines, LiveEvents
from cap.io.live.following import Position, follow
from cap.io.live.growing_file import Bookmark
from cap.io.live.jumps import JumpGuard
from cap.io.live.reader import LiveReader
from cap.io.live.state_file import (
    JsonObject,
    exact_events,
    exact_position,
    input_names,
    read_state,
    stored_events,
    write_state,
)
from cap.io.live.watch import EventCounts, Report, Watch
from cap.io.recipes.bins import duration
from cap.sliding.window import Window

LEAST_EVENTS_PER_CHECKPOINT = 10_000
_SAVE_SECONDS = 1
_SAVE_SHARE = 0.1  # saving a large window takes at most this share of the time


class WatchSettings(NamedTuple):
    """All that decides what is reported."""

    options: Options
    lengths: dict[str, str]
    """--window, and perhaps --every."""
    epsilon: Fraction
    above: Fraction | None = None

    def as_data(self) -> JsonObject:
        """Give the settings for storing: by the keys of their options, and alike however spelled."""
        given = {key: getattr(self.options, key) for key in self.options.given(*OPTION_KEYS)}
        given |= {"exclude": sorted(set(map(str, self.options.exclude or ()))) or None}
        for option, written in self.lengths.items():
            length, has_unit = duration(written, option)
            given[option.removeprefix("--")] = f"{length}{' us' if has_unit else ''}"
        return given | {"epsilon": str(self.epsilon), "above": self.above and str(self.above)}


class WatchSession:
    """Follows one input, and reports its densest group. A path of None is the standard input."""

    def __init__(self, path: Path | None, settings: WatchSettings, show: Callable[[Report], None]) -> None:
        if settings.options.sheet:
            raise InputError("cap watch reads text, which has no --sheet")
        self._path = path
        self._settings = settings
        self._show = show
        self._stored_settings = settings.as_data()  # which also checks the lengths
        self._source = "stdin" if path is None else str(path)
        self._bad = BadLines(stop=settings.options.bad_rows == "stop")
        self._reader = LiveReader(self._source, settings.options, settings.lengths, self._bad)
        self._position: Position | None = None
        self._stages: tuple[JumpGuard, Watch] | None = None
        """Made at the first event, which settles the clock."""

    def follow(self, interrupted: Callable[[], bool]) -> None:
        """Report until the input ends, or `interrupted` says so."""
        for text in follow(self._path, self._source, self._settings.options.encoding, self._position):
            if text:
                for events in filter(lambda events: events.times, self._reader.events(text)):
                    self._feed(events)
            else:
                self._pause()
            self._after_batch()
            if interrupted():
                break
        self._end(is_input_over=not interrupted())
        if self._stages is None and self._bad.count and not interrupted():
            raise InputError(f"{self._source}: none of the {self._bad.count:,} lines could be read")

    def summarize(self) -> None:
        """Log the counts."""
        counts = EventCounts()
        set_aside = 0
        if self._stages is not None:
            guard, watch = self._stages
            counts = watch.counts
            set_aside = guard.set_aside
        parts = [
            f"{counts.events + set_aside:,} events",
            f"{counts.late:,} came late but inside the window, and counted",
            f"{counts.too_late:,} came too late, and were dropped",
            f"{counts.lone:,} had fewer than two members",
            f"{self._bad.count:,} bad lines were left out",
        ]
        if set_aside:
            parts.append(f"{set_aside:,} events lay far ahead, and never counted")
        log.info("%s: %s", self._source, "; ".join(parts))

    def _new_stages(self) -> tuple[JumpGuard, Watch]:
        clock = self._reader.clock
        options, _, epsilon, above = self._settings
        assert clock is not None
        self._warm_up()
        repeats: Any = options.repeats
        window = Window(clock.lengths["--window"], epsilon, repeats, may_round=True)
        watch = Watch(window, clock, above, self._report, self._source, self._bad)
        return JumpGuard(watch, clock, self._source), watch

    def _warm_up(self) -> None:
        """Compile while waiting for the first event, or else before it, and so never in mid-stream."""
        load_every_kernel(exact=not self._settings.epsilon)

    def _report(self, report: Report) -> None:
        self._show(report)

    def _feed(self, events: LiveEvents) -> None:
        self._stages = self._stages or self._new_stages()
        self._stages[0].feed(events)

    def _pause(self) -> None:
        self._warm_up()
        for stage in self._stages or ():
            stage.pause()

    def _after_batch(self) -> None:
        """Do nothing; a subclass may save here, where the position, the reader and the window agree."""

    def _end(self, *, is_input_over: bool) -> None:
        if (rest := self._reader.rest()).times:
            self._feed(rest)
        for stage in self._stages or ():
            stage.finish()


class ResumableSession(WatchSession):
    """Keeps its state in a file, and goes on from there.

    Above ε = 0, which group is reported depends on all that the solver has been through. So the state is a
    checkpoint of the window and the events since, which are fed again in silence. A run that is never stopped
    starts its solver afresh at the same checkpoints, and so reports the same.
    """

    def __init__(
        self, path: Path | None, settings: WatchSettings, show: Callable[[Report], None], file: Path
    ) -> None:
        super().__init__(path, settings, show)
        self._file = file
        self._input_names = input_names(path, file)
        self._position = Position()
        self._checkpoint: JsonObject | None = None
        self._since: list[LiveEvents | None] = []
        """None is a pause in the input."""
        self._events_left = LEAST_EVENTS_PER_CHECKPOINT
        self._is_saved = False
        self._saved_bookmark: Bookmark | None = None
        self._next_save = 0.0
        self._is_resuming = False
        state = read_state(file, self._stored_settings, self._input_names)
        if path is not None and (state is None or state["input"] is None):
            path.stat()  # so that a mistyped name does not become the state's own
        if state is not None:
            self._resume(state)
        self._save()  # so that a file that cannot be written shows at once

    def _resume(self, state: JsonObject) -> None:
        self._is_resuming = True
        logging.disable()
        try:
            self._reader.restore(state["reader"])
            if state["checkpoint"]:
                self._start_from(state["checkpoint"])
            for events in state["since"]:
                self._pause() if events is None else self._feed(exact_events(events))
        finally:
            logging.disable(logging.NOTSET)
        self._position = exact_position(state["position"])
        self._bad.count = state["bad_lines"]
        self._is_resuming = False
        log.info("%s: going on from the state in %s", self._source, self._file)

    def _report(self, report: Report) -> None:
        if not self._is_resuming:
            self._show(report)

    def _start_from(self, checkpoint: JsonObject) -> None:
        guard, watch = self._stages = self._new_stages()
        guard.restore(checkpoint["guard"])
        watch.restore(checkpoint["watch"])
        self._checkpoint = checkpoint
        self._since = []
        self._events_left = max(LEAST_EVENTS_PER_CHECKPOINT, len(checkpoint["watch"]["events"]["times"]))

    def _feed(self, events: LiveEvents) -> None:
        """Feed the events, and take a checkpoint when one is due.

        Checkpoints fall by the count of events, so that they do not depend on how the input is batched.
        """
        while events.times:
            count = max(self._events_left, 1)
            part = events.part(slice(count))
            events = events.part(slice(count, None))
            super()._feed(part)
            self._since.append(part)
            self._events_left -= len(part.times)
            self._is_saved = False
            if self._events_left <= 0 and self._stages and not self._stages[0].is_judging:
                self._start_from({"guard": self._stages[0].as_data(), "watch": self._stages[1].as_data()})

    def _pause(self) -> None:
        if self._since[-1:] != [None]:
            super()._pause()
            self._since.append(None)
            self._is_saved = False

    def _after_batch(self) -> None:
        has_moved = self._position is not None and self._position.bookmark != self._saved_bookmark
        if (has_moved or not self._is_saved) and monotonic() > self._next_save:
            self._save()

    def _end(self, *, is_input_over: bool) -> None:
        """Save the state without finishing anything, as more events are expected. A pipe's end is a pause."""
        if is_input_over:
            self._feed(self._reader.rest())
            self._pause()
        self._save()

    def _save(self) -> None:
        begun = monotonic()
        position = self._position or Position()
        state = {
            "position": asdict(position),
            "reader": self._reader.as_data(),
            "bad_lines": self._bad.count,
            "checkpoint": self._checkpoint,
            "since": [events and stored_events(events) for events in self._since],
        }
        write_state(self._file, self._stored_settings, self._input_names, state)
        self._is_saved = True
        self._saved_bookmark = position.bookmark
        self._next_save = monotonic() + max(_SAVE_SECONDS, (monotonic() - begun) / _SAVE_SHARE)
