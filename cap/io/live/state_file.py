"""The file from which `cap watch --state` resumes: JSON, with a version and a checksum."""

import hashlib
import json
import os
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.io.base.messages import flag
from cap.io.live.events import LiveEvents
from cap.io.live.following import Position, is_pipe
from cap.io.live.growing_file import Bookmark
from cap.io.text.decoding import LineDecoder
from cap.output.files import atomic_path
from cap.stream import label_order

FORMAT = "cap watch state"
VERSION = 2

_PIPE = "-"

JsonObject = dict[str, Any]
"""What JSON can hold."""


def write_state(path: Path, options: JsonObject, names: list[str], state: JsonObject) -> None:
    """Replace the file, so that it is whole even after a power cut. `names` are from `input_names`."""
    text = json.dumps({"options": options, "input": names, **state})
    head = json.dumps({"format": FORMAT, "format_version": VERSION, "sha256": _checksum(text)})
    try:
        with atomic_path(path) as scratch, scratch.open("wb") as file:
            file.write(f'{head[:-1]}, "state": {text}}}\n'.encode())
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:  # which names the scratch file, or none
        raise InputError(f"{path}: the state cannot be saved: {error.strerror or error}") from None


def read_state(path: Path, options: JsonObject, names: list[str]) -> JsonObject | None:
    """Read the stored state, in the form of the present version; None if there is no file yet.

    One that is damaged, or was made with other options or for another input, is refused.
    """
    if not path.exists():
        return None
    anew = "to start anew, delete it or name another file"
    try:
        stored = json.loads(path.read_bytes())
        version = stored["format_version"]
        state = stored["state"]
        if stored["format"] == FORMAT and version > VERSION:
            raise InputError(f"{path}: state version {version} needs a newer release of CAP; {anew}")
        is_whole = version in (1, VERSION) and stored["sha256"] == _checksum(json.dumps(state))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        is_whole = False
    if not is_whole:
        raise InputError(f"{path}: this is not a state of cap watch, or it is damaged; {anew}")
    if version == 1:
        state = _from_version_1(state)
    if state["input"] is not None and not set(state["input"]) & set(names):
        owner = "a pipe" if state["input"] == [_PIPE] else state["input"][0]
        raise InputError(f"{path}: this state belongs to another input, {owner}; watch that or, {anew}")
    for key in {**state["options"], **options}:
        if (then := state["options"].get(key)) != options.get(key):
            had = "without" if then is None else "with another value of"
            raise InputError(
                f"{path}: this state was made {had} {flag(key)}; give the same options or, {anew}"
            )
    return dict(state)


def _from_version_1(state: JsonObject) -> JsonObject:
    """Version 1 did not name its input, and kept the fields of the bookmark among those of the decoder."""
    decoder = dict(state["position"])
    bookmark = {key: decoder.pop(key) for key in ("offset", "first_bytes", "last_bytes")}
    position = {"bookmark": bookmark if bookmark["offset"] else None, "decoder": decoder}
    return state | {"input": None, "position": position}


def input_names(watched: Path | None, state_file: Path) -> list[str]:
    """Name the input by its whole path, and as seen from the state, so that the two can be moved together.

    A link keeps its own name, as a rotation may point it elsewhere.
    """
    if watched is None or is_pipe(watched):
        return [_PIPE]
    whole = watched.parent.resolve() / watched.name
    folder = state_file.parent.resolve()
    if whole.anchor != folder.anchor:  # no path leads from one of Windows' drives to another
        return [str(whole)]
    return [str(whole), f"./{os.path.relpath(whole, folder)}"]


def exact_position(stored: JsonObject) -> Position:
    """Read back a position from its fields."""
    return Position(stored["bookmark"] and Bookmark(**stored["bookmark"]), LineDecoder(**stored["decoder"]))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def stored_number(number: int | Fraction | None) -> int | str | None:
    """Make a number fit for JSON. A fraction becomes text, such as 1/3, so that it stays exact."""
    return str(number) if isinstance(number, Fraction) else number


def exact_number(stored: Any) -> Any:
    """Read back what `stored_number` made."""
    return Fraction(stored) if isinstance(stored, str) else stored


def stored_names(names: Iterable[Any]) -> list[Any]:
    """List a set of vertices in an order that is the same in every process."""
    return sorted(names, key=label_order)


def stored_events(events: LiveEvents) -> JsonObject:
    """Make a batch of events fit for JSON, as columns."""
    weights = None if events.weights is None else list(map(stored_number, events.weights))
    times = list(map(stored_number, events.times))
    edges = list(map(stored_names, events.edges))
    return events._asdict() | {"times": times, "edges": edges, "weights": weights}


def exact_events(stored: JsonObject) -> LiveEvents:
    """Read back the batch that `stored_events` made."""
    weights = stored["weights"] and list(map(exact_number, stored["weights"]))
    times = list(map(exact_number, stored["times"]))
    edges = list(map(frozenset, stored["edges"]))
    return LiveEvents(stored["lines"], times, edges, weights, stored["signs"])
