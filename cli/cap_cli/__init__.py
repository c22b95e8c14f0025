"""The `cap` command. Each subcommand imports what it needs only when it runs."""

import argparse
import io
import logging
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

from cap.errors import InputError
from cap.io.base.sources import ONE_FILE
from cap_cli import (
    compare_command,
    list_command,
    report_command,
    reproduce_command,
    solve_command,
    stream_command,
    watch_command,
)
from cap_cli.terminal import on_interrupt

_BROKEN_PIPE = 141  # as a shell reports SIGPIPE, which Windows lacks
_EXAMPLES = """examples:
  cap solve events.csv --bin month --window 3    the densest group in each three-month window
  cap solve --dataset SYN-A                      the same on built-in synthetic data
  cap watch log.csv --window 1h                  the densest group of the last hour, as it changes
  cap reproduce --preset smoke                   the paper's evaluation, in miniature
  cap COMMAND --help                             options and more examples
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import version

        print(f"cap {version('cap-densest')}")
        parser.exit()


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser: argparse.ArgumentParser = _Parser(
        prog="cap",
        description="Follow the densest group of a changing hypergraph, or rerun the paper's evaluation.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (
        solve_command,
        watch_command,
        stream_command,
        list_command,
        reproduce_command,
        report_command,
        compare_command,
    ):
        command.add_parser(commands)
    args, rest = parser.parse_known_args(argv)
    if rest and args.run is not reproduce_command.run:
        if getattr(args, "input", None) and all(Path(word).is_file() for word in rest):
            raise InputError(f"this command reads one file, not {len(rest) + 1}; for CSV files, {ONE_FILE}")
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    args.rest = rest
    return args


@contextmanager
def _notes_on_stderr() -> Iterator[None]:
    logger = logging.getLogger("cap")
    handler = logging.StreamHandler()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status. A user's mistake gives one line and status 2."""
    try:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        args = _parse(argv)
        # Plots go to files. A notebook names a backend that may be missing here, which stops the import.
        os.environ.pop("MPLBACKEND", None)
        # Python's own handler would wait for compiled code to return; the system's ends us at once.
        with on_interrupt(signal.SIG_DFL), _notes_on_stderr():
            args.run(args)
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except InputError as error:
        return _fail(error)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error)
    except MemoryError as error:
        return _fail(f"not enough memory: {error}")
    return 0


def _fail(problem: object) -> int:
    print(f"cap: {problem}", file=sys.stderr)
    return 2
