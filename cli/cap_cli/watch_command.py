"""`cap watch`: follow the densest group of the latest events, as they arrive."""

import argparse
import json
import logging
import math
import sys
from contextlib import suppress
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from cap.errors import InputError
from cap.io.base.messages import log
from cap.io.base.options import Options
from cap.limits import exact_epsilon, rounded_up
from cap.stream import label_order
from cap_cli.reading_options import (
    add_exclude_option,
    add_options,
    add_reading_options,
    reading_settings,
)
from cap_cli.terminal import (
    Commands,
    add_command,
    add_epsilon_option,
    graceful_interrupt,
    listed_members,
    shown_bound,
    shown_density,
)

if TYPE_CHECKING:
    from cap.io.live.watch import Report

_EXAMPLES = """
  cap watch events.csv --window 30d                       follows the file as it grows, until Ctrl-C
  cap watch - --window 30d --epsilon 0 < events.csv       ends with its input
  cap watch payments.csv --window 1d --above 5 --exclude @hubs.txt --state payments.state
  tail -n +1 -F log.jsonl | cap watch - --window 1h --every 5min --weight bytes --json
"""

_WIDTH = 60


def add_parser(commands: Commands) -> None:
    """Declare `cap watch` and its options."""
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
    add("--every", metavar="WIDTH", help="print at each such step, and not whenever the answer changes")
    add_epsilon_option(parser)
    add_options(parser, "repeats", "recipe", live=True)
    add("--above", metavar="DENSITY", help="print only at this density or more, and once when it falls below")
    add("--state", type=Path, metavar="FILE", help="keep the window here, and go on from it after a restart")
    add_exclude_option(parser)
    add("--json", action="store_true", help="one JSON object a line")
    add_reading_options(parser, live=True)


def run(args: argparse.Namespace) -> None:
    """Follow the input until it ends or the user interrupts, and then print the counts."""
    from cap.io.live.session import ResumableSession, WatchSession, WatchSettings

    lengths = {"--window": args.span} | ({} if args.every is None else {"--every": args.every})
    epsilon = exact_epsilon(args.epsilon, or_zero=True)
    options = Options(**reading_settings(args))
    settings = WatchSettings(
        options, lengths, epsilon, None if args.above is None else _threshold(args.above)
    )
    path = None if args.input == "-" else Path(args.input)
    show = partial(_print, as_json=args.json)
    session = (
        ResumableSession(path, settings, show, args.state)
        if args.state
        else WatchSession(path, settings, show)
    )
    once = _Once()
    log.addFilter(once)
    try:
        with graceful_interrupt(waits=args.state is not None) as interrupted:
            session.follow(interrupted)
    except KeyboardInterrupt:
        session.summarize()
        raise
    finally:
        log.removeFilter(once)
    session.summarize()


def _threshold(written: str) -> Fraction:
    with suppress(ValueError, ArithmeticError):
        # Fraction would expand an exponent such as 1e999999999 digit by digit.
        if ("/" in written or 0 < float(written) < math.inf) and (density := Fraction(written)) > 0:
            return density
    raise InputError(f"--above must be a positive density, such as 2.5, not {written!r}")


def _print(report: "Report", *, as_json: bool) -> None:
    changes = {"joined": sorted(report.joined, key=label_order), "left": sorted(report.left, key=label_order)}
    if as_json:
        numbers = {"time": report.time, "density": float(report.density), "upper": rounded_up(report.upper)}
        content = {
            **numbers,
            "vertices": sorted(report.vertices, key=label_order),
            **changes,
            "events": report.events,
        }
        line = json.dumps(content if report.is_above is None else content | {"above": report.is_above})
    else:
        parts = [
            str(report.time),
            f"density {shown_density(report.density)}",
            f"bound {shown_bound(report.upper, report.density)}",
            f"size {len(report.vertices)}",
            *(["below the threshold"] if report.is_above is False else []),
            *(f"{key}: {listed_members(names, _WIDTH)}" for key, names in changes.items() if names),
        ]
        line = "  ".join(parts)
    sys.stdout.write(f"{line}\n")  # in one call, so that Ctrl-C cannot cut it
    sys.stdout.flush()


class _Once(logging.Filter):
    """Lets each warning through only once.

    Every batch passes through the same readers, whose warnings should not come again and again.
    """

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[object] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        place = record.pathname, record.lineno
        fresh = place not in self._seen or hasattr(record, "always")
        self._seen.add(place)
        return fresh
