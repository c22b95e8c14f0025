"""One run of `cap watch`: lines → events → the guard against jumps → the window."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.io.base.messages import log
from cap.io.base.options import Options
from cap.io.live.bad_lines import BadLines
from cap.io.live.batch import LiveEvents
from cap.io.live.following import follow
from cap.io.live.jumps import JumpGuard
from cap.io.live.reader import LiveReader
from cap.io.recipes.bins import duration
from cap.limits import exact_epsilon
from cap.window.window import Window
from cap_cli.reading_options import reading_settings
from cap_cli.watching import Counts, Watch


class WatchRun:
    """One call of `cap watch`: it connects the reader to the window."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._epsilon, self._as_json = exact_epsilon(args.epsilon, or_zero=True), args.json
        self._options = Options(**reading_settings(args))
        lengths = {"--window": args.span}
        if args.every is not None:
            lengths["--every"] = args.every
        for option, written in lengths.items():
            duration(written, option)
        if self._options.sheet:
            raise InputError("cap watch reads text, which has no --sheet")
        self._path = None if args.input == "-" else Path(args.input)
        self._source = "stdin" if self._path is None else args.input
        self._bad = BadLines(stop=self._options.bad_rows == "stop")
        self._reader = LiveReader(self._source, self._options, lengths, self._bad)
        self._stages: tuple[JumpGuard, Watch] | None = None
        """Made at the first event, which settles the clock."""

    def follow(self, interrupted: Callable[[], bool]) -> None:
        for text in follow(self._path, self._source, self._options.encoding):
            if text:
                for events in self._reader.events(text):
                    self._feed(events)
            else:
                for stage in self._stages or ():
                    stage.pause()
            if interrupted():
                break
        self._feed(self._reader.rest())
        for stage in self._stages or ():
            stage.finish()
        if self._stages is None and self._bad.count and not interrupted():
            raise InputError(f"{self._source}: none of the {self._bad.count:,} lines could be read")

    def summarize(self) -> None:
        counts, set_aside = Counts(), 0
        if self._stages is not None:
            guard, watch = self._stages
            counts, set_aside = watch.counts, guard.set_aside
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

    def _feed(self, events: LiveEvents) -> None:
        if not events.times or (clock := self._reader.clock) is None:
            return
        if self._stages is None:
            repeats: Any = self._options.repeats
            window = Window(clock.lengths["--window"], self._epsilon, repeats, may_round=True)
            watch = Watch(window, clock, self._as_json, self._source, self._bad)
            self._stages = JumpGuard(watch, clock, self._source), watch
        self._stages[0].feed(events)
