"""`cap watch`: follow the densest group of the latest events, as they arrive."""

import argparse
import logging
import signal
from pathlib import Path
from typing import TYPE_CHECKING

from cap.errors import InputError
from cap.io.base.options import Options
from cap.limits import exact_epsilon
from cap_cli.reading_options import (
    add_reading_options,
    add_recipe_option,
    add_repeats_option,
    reading_settings,
)
from cap_cli.terminal import Commands, add_command, add_epsilon_option, on_interrupt

if TYPE_CHECKING:
    from cap_cli.watching import Watch

_EXAMPLES = """
  cap watch events.csv --window 30d                       follows the file as it grows, until Ctrl-C
  cap watch - --window 30d --epsilon 0 < events.csv       ends with its input
  tail -f log.jsonl | cap watch - --window 1h --every 5min --weight bytes --json
"""

_log = logging.getLogger("cap")


def add_parser(commands: Commands) -> None:
    parser = add_command(
        commands, "watch", "follow the densest group of a live stream of events", _EXAMPLES, run
    )
    add = parser.add_argument
    add(
        "input", metavar="FILE", help="a table or JSON lines that may still grow, or - for the standard input"
    )
    add(
        "--window",
        dest="span",
        required=True,
        metavar="WIDTH",
        help="a duration (1h) or a number, in event time",
    )
    add("--every", metavar="WIDTH", help="print at each such step, and not whenever the group changes")
    add_epsilon_option(parser)
    add_repeats_option(parser, live=True)
    add_recipe_option(parser, live=True)
    add("--json", action="store_true", help="one JSON object a line")
    add_reading_options(parser, live=True)


def run(args: argparse.Namespace) -> None:
    interrupts: list[int] = []

    def interrupt(number: int, _: object) -> None:
        interrupts.append(number)
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second Ctrl-C does not wait

    once = _Once()
    _log.addFilter(once)
    try:
        with on_interrupt(interrupt):
            _watch(args, interrupts)
    finally:
        _log.removeFilter(once)
    if interrupts:
        raise KeyboardInterrupt


def _watch(args: argparse.Namespace, interrupts: list[int]) -> None:
    from cap.io.live.bad_lines import BadLines
    from cap.io.live.batch import Batch
    from cap.io.live.following import follow
    from cap.io.live.reader import LiveReader
    from cap.io.recipes.bins import duration
    from cap.sliding import SlidingWindow
    from cap_cli.watching import Watch

    epsilon, options = exact_epsilon(args.epsilon, or_zero=True), Options(**reading_settings(args))
    lengths = {"--window": args.span} | ({} if args.every is None else {"--every": args.every})
    for option, written in lengths.items():
        duration(written, option)
    if options.sheet:
        raise InputError("cap watch reads text, which has no --sheet")
    path, source = (None, "stdin") if args.input == "-" else (Path(args.input), args.input)
    bad = BadLines(stop=options.bad_rows == "stop")
    reader = LiveReader(source, options, lengths, bad)
    watch: Watch | None = None

    def feed(batch: Batch) -> None:
        nonlocal watch
        if batch.times and reader.clock:
            if watch is None:
                window = SlidingWindow(reader.clock.lengths["--window"], epsilon, repeats=args.repeats)
                watch = Watch(window, reader.clock, args.json, source, bad)
            watch.feed(batch)

    for text in follow(path, source, options.encoding):
        if text:
            for batch in reader.events(text):
                feed(batch)
        elif watch:
            watch.pause()
        if interrupts:
            break
    feed(reader.rest())
    if watch:
        watch.finish()
    elif bad.count and not interrupts:
        raise InputError(f"{source}: none of the {bad.count:,} lines could be read")
    _summarize(source, watch, bad.count)


def _summarize(source: str, watch: "Watch | None", bad_lines: int) -> None:
    events, late, dropped, lone = (
        (watch.events, watch.late, watch.window.too_late, watch.lone) if watch else (0,) * 4
    )
    _log.info(
        "%s",
        f"{source}: {events:,} events; {late - dropped:,} came late but inside the window, and "
        f"counted; {dropped:,} came "
        f"too late, and were dropped; {lone:,} had fewer than two members; {bad_lines:,} bad lines "
        "were left out",
    )


class _Once(logging.Filter):
    """Every batch passes through the same readers, whose warnings should not come again and again."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[object] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        place = record.pathname, record.lineno
        fresh = place not in self._seen or hasattr(record, "always")
        self._seen.add(place)
        return fresh
