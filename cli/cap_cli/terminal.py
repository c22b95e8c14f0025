"""What the subcommands share: help pages, --epsilon, Ctrl-C, and how progress, numbers and names print."""

import argparse
import math
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from fractions import Fraction
from itertools import accumulate
from typing import Any, TypeAlias, TypeVar

from cap.stream import Label, Stream

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
Item = TypeVar("Item")

_GRACE_SECONDS = 0.1


def add_command(
    commands: Commands, name: str, summary: str, examples: str, run: Callable[[argparse.Namespace], None]
) -> argparse.ArgumentParser:
    """Add a subcommand whose help ends with its examples."""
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
    """Let Ctrl-C raise within a block, so that the scratch copies of files being written are removed."""
    return on_interrupt(signal.default_int_handler)


def with_progress(per_window: Iterable[Item], stream: Stream) -> Iterable[Item]:
    """Show a progress bar on a terminal, once the loop has taken a second."""
    if not sys.stderr.isatty():
        return per_window
    from tqdm import tqdm

    return tqdm(per_window, total=len(stream.query_steps), unit=" windows", delay=1, leave=False)


def shown_bound(upper: Fraction, density: Fraction) -> str:
    """Format a bound with three decimals, rounded up unless it equals the density."""
    thousandths = round(density * 1000) if upper == density else math.ceil(upper * 1000)
    return _in_thousandths(thousandths)


def shown_density(density: Fraction) -> str:
    """Format a density with three decimals, exactly for any size."""
    return _in_thousandths(round(density * 1000))


def _in_thousandths(count: int) -> str:
    """Format a count of thousandths without a float, which has too few digits for amounts in wei."""
    return f"{count // 1000}.{count % 1000:03}"


def printable(name: Label) -> str:
    """A name with its control characters spelled out, so that it cannot drive the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in str(name))


def listed_members(vertices: Sequence[Label] | None, width: int | None) -> str:
    """Names with commas between, cut to a width with a count of the rest."""
    names = [printable(name) for name in vertices or []]
    text = ", ".join(names)
    if width is None or len(text) <= width:
        return text
    space = width - len(f"+{len(names)} more")
    shown = sum(total <= space for total in accumulate(len(name) + 2 for name in names))
    return ", ".join([*names[:shown], f"+{len(names) - shown} more"])
