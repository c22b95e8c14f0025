"""`cap watch`: follow the densest group of the latest events, as they arrive."""

import argparse
import logging
import signal
from pathlib import Path
from typing import TYPE_CHECKING

from cap.errors import InputError
from cap.io.base.options import LIVE_FORMATS, Options, unescaped
from cap.limits import exact_epsilon
from cap_cli.source_options import add_reading_options, reading_settings
from cap_cli.terminal import Commands, add_command, on_interrupt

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
    add(
        "--epsilon",
        default="0.1",
        metavar="E",
        help="be within 1+E of the optimum; 0 is exact (default: 0.1)",
    )
    add(
        "--repeats",
        choices=("renew", "count"),
        help="a repeated event renews its edge, or adds to its weight (default with --weight)",
    )
    add("--json", action="store_true", help="one JSON object a line")
    add_reading_options(parser, LIVE_FORMATS)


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
    from cap.io.live.following import follow
    from cap.io.live.reader import Batch, LiveReader
    from cap.io.live.rows import BadLines, LiveRows
    from cap.io.recipes.bins import duration
    from cap.sliding import SlidingWindow
    from cap_cli.watching import Watch

    epsilon, as_json = exact_epsilon(args.epsilon, or_zero=True), args.format == "jsonl"
    options = Options(
        **{key: value for key, value in reading_settings(args).items() if (key, value) != ("format", "jsonl")}
    )
    lengths = {"--window": args.span} | ({} if args.every is None else {"--every": args.every})
    for option, written in lengths.items():
        duration(written, option)
    if options.sheet or len(unescaped(options.delimiter or " ").encode()) > 1:
        raise InputError("cap watch reads text whose columns are parted by one ASCII character")
    path, source = (None, "stdin") if args.input == "-" else (Path(args.input), args.input)
    bad = BadLines(stop=options.bad_rows == "stop")
    rows, reader = LiveRows(source, options, as_json, bad), LiveReader(options, lengths, bad)
    watch: Watch | None = None

    def feed(batch: Batch) -> None:
        nonlocal watch
        if batch.times and reader.clock:
            if watch is None:
                window = SlidingWindow(reader.clock.lengths["--window"], epsilon, repeats=args.repeats)
                watch = Watch(window, reader.clock, args.json, source, bad)
            watch.feed(batch)

    for text in follow(path, source, options.encoding):
        if text and (table := rows.table(text)) and rows.roles:
            for batch in reader.events(table, rows.roles):
                feed(batch)
        elif watch and not text:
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
