"""How notes and errors reach the user, and how values and options are shown in them."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from cap.errors import InputError

log = logging.getLogger("cap")

_AS_KEYWORDS = ContextVar("options_as_keywords", default=False)


def quoted(value: object) -> str:
    """A value from the input, short and on one line, for a message."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(items: Sequence[str], most: int) -> str:
    """Join the first `most` items for a message."""
    return ", ".join(items if len(items) <= most else [*items[:most], "..."])


def readable(time: object) -> str:
    """A time as people write it."""
    if isinstance(time, np.datetime64):
        return str(np.datetime_as_string(time, unit="auto"))
    return f"{time:.15g}" if isinstance(time, float) else str(time)


@contextmanager
def as_input_error(complaint: str, *errors: type[Exception]) -> Iterator[None]:
    """Turn these errors of a library into the complaint, with the library's words on the same line."""
    try:
        yield
    except (InputError, MemoryError):  # either may be an instance of `errors` too, and has its own message
        raise
    except errors as error:
        words = "".join(filter(str.isprintable, " ".join(str(error).split())))[:120]
        raise InputError(f"{complaint} ({words or type(error).__name__})") from None


def flag(key: str, value: object = None, *, quote: bool = False) -> str:
    """An option as the user would write it: `--bad-rows skip`, or in Python `bad_rows='skip'`."""
    if _AS_KEYWORDS.get():
        return f"{key}=" if value is None else f"{key}={value!r}"
    name = "--" + key.replace("_", "-")
    if value is None or value is True:
        return name
    return f"{name} {value!r}" if quote else f"{name} {value}"


@contextmanager
def options_as_keywords() -> Iterator[None]:
    """Make messages name keyword arguments in place of command-line options, within this block."""
    token = _AS_KEYWORDS.set(True)
    try:
        yield
    finally:
        _AS_KEYWORDS.reset(token)
