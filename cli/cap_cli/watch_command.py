"""`cap watch`: follow the densest group of the latest events, as they arrive."""

import argparse
import logging

from cap_cli.reading_options import (
    add_reading_options,
    add_recipe_option,
    add_repeats_option,
)
from cap_cli.terminal import Commands, add_command, add_epsilon_option, graceful_interrupt

_EXAMPLES = """
  cap watch events.csv --window 30d                       follows the file as it grows, until Ctrl-C
  cap watch - --window 30d --epsilon 0 < events.csv       ends with its input
  tail -f log.jsonl | cap watch - --window 1h --every 5min --weight bytes --json
"""

_log = logging.getLogger("cap")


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
    add_repeats_option(parser, live=True)
    add_recipe_option(parser, live=True)
    add("--json", action="store_true", help="one JSON object a line")
    add_reading_options(parser, live=True)


def run(args: argparse.Namespace) -> None:
    """Follow the input until it ends or the user interrupts, and then print the counts."""
    from cap_cli.watch_session import WatchRun

    session, once = WatchRun(args), _Once()
    _log.addFilter(once)
    try:
        with graceful_interrupt() as interrupted:
            session.follow(interrupted)
    except KeyboardInterrupt:
        session.summarize()
        raise
    finally:
        _log.removeFilter(once)
    session.summarize()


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
