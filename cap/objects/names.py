"""The vertices that a user names, and what was probably meant where one is not in the data."""

import difflib
from collections.abc import Hashable, Iterable
from itertools import islice
from typing import Any

_MOST_SUGGESTED = 3
_MOST_COMPARED = 100_000


def as_vertices(given: Any) -> list[Any]:
    """One vertex or a collection of them, as a list without repeats. Text is one vertex."""
    values = given.tolist() if hasattr(given, "tolist") else given
    is_one = isinstance(values, str | bytes) or not isinstance(values, Iterable)
    return [values] if is_one else list(dict.fromkeys(values))


def not_found(wanted: Hashable, labels: Iterable[Hashable]) -> str:
    """Say that a vertex is missing, and suggest names that are like it or that hold it."""
    text = str(wanted).casefold()
    by_text = {str(label).casefold(): label for label in labels}
    near = [name for name in by_text if name == text or name.endswith(f" {text}")]  # as --sides writes them
    similar = (name for name in by_text if abs(len(name) - len(text)) <= 1 + len(text) // 2)
    near += difflib.get_close_matches(text, list(islice(similar, _MOST_COMPARED)), _MOST_SUGGESTED)
    near += islice((name for name in by_text if text in name), _MOST_SUGGESTED)
    shown = " or ".join(repr(by_text[name]) for name in list(dict.fromkeys(near))[:_MOST_SUGGESTED])
    return f"{wanted!r} is not a vertex of the data" + (f"; did you mean {shown}?" if shown else "")
