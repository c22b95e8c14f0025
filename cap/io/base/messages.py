"""How notes and errors reach the user, and how values are shown in them."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from cap.errors import InputError

log = logging.getLogger("cap")


def quoted(value: object) -> str:
    """A value from the input, short and on one line, for a message."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(items: Sequence[str], most: int) -> str:
    """The first few, for a message."""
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
