"""What the subcommands share: help pages, --epsilon and Ctrl-C."""

import argparse
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_GRACE_SECONDS = 0.1


def add_command(
    commands: Commands, name: str, summary: str, examples: str, run: Callable[[argparse.Namespace], None]
) -> argparse.ArgumentParser:
    """A subcommand whose help ends with its examples."""
    parser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog=f"examples:{examples}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    return parser


def add_epsilon_option(group: argparse._ActionsContainer) -> None:
    meaning = "be within 1+E of the optimum; up to 1, or 0 for exact answers (default: 0.1)"
    group.add_argument("--epsilon", default="0.1", metavar="E", help=meaning)


@contextmanager
def on_interrupt(handler: Any, kind: int = signal.SIGINT) -> Iterator[None]:
    """Handle Ctrl-C in another way within a block."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(kind, handler)
    try:
        yield
    finally:
        signal.signal(kind, previous)


@contextmanager
def graceful_interrupt(*, waits: bool) -> Iterator[Callable[[], bool]]:
    """Yields a test for Ctrl-C. The block then has a moment to end, before KeyboardInterrupt ends it.

    With `waits` it may take its time, and is asked to end by SIGTERM too, as a service is.
    """
    interrupted = False
    has_timer = not waits and hasattr(signal, "setitimer")  # Windows has none

    def ask_to_end(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second Ctrl-C does not wait
        if has_timer:
            signal.signal(signal.SIGALRM, signal.default_int_handler)
            # It repeats, as an exception is lost if it is raised inside a callback of the compiler.
            signal.setitimer(signal.ITIMER_REAL, _GRACE_SECONDS, _GRACE_SECONDS)

    try:
        with on_interrupt(ask_to_end), on_interrupt(ask_to_end, signal.SIGTERM) if waits else nullcontext():
            yield lambda: interrupted
    finally:
        if interrupted and has_timer:
            signal.setitimer(signal.ITIMER_REAL, 0)
    if interrupted:
        raise KeyboardInterrupt


def tidy_interrupts() -> AbstractContextManager[None]:
    """While files are being written, Ctrl-C raises, so that their scratch copies are removed."""
    return on_interrupt(signal.default_int_handler)
