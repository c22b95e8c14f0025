"""Taking the vertices that a user names out of every event."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cap.io.base.arrays import Array, Rows
from cap.io.base.events import Events
from cap.io.base.messages import flag, log
from cap.io.base.options import Options
from cap.io.recipes.schedules import with_edges
from cap.io.text.decoding import visible_form
from cap.objects.names import not_found
from cap.stream import Label, Stream


def normalized_name(name: object) -> str:
    """Put a name into the form that readers give it, so that what a user types finds it."""
    return visible_form(str(name)).strip()


def find_vertices(names: Sequence[Label], wanted: Iterable[Any]) -> tuple[list[int], list[Any]]:
    """The numbers of the vertices of these names, and the names that no vertex has."""
    by_text = {normalized_name(name): name for name in wanted}
    found = [(number, text) for number, text in enumerate(map(str, names)) if text in by_text]
    known = {text for _, text in found}
    return [number for number, _ in found], [name for text, name in by_text.items() if text not in known]


def _without(members: Rows, names: Sequence[Label], options: Options, source: str) -> Rows:
    """Take the excluded vertices out of each row, and warn of the names that no vertex has.

    A list of hubs may serve many files, so a name that is missing is no error.
    """
    numbers, missing = find_vertices(names, options.exclude or ())
    if missing:
        others = f" {len(missing) - 1:,} more of its names are missing too." if len(missing) > 1 else ""
        log.warning("%s: in %s, %s%s", source, flag("exclude"), not_found(missing[0], names), others)
    stays: Array = ~np.isin(members.values, numbers)
    return Rows(np.append(0, np.cumsum(stays))[members.offsets], members.values[stays])


def events_without_excluded(events: Events, options: Options) -> Events:
    """Take the excluded vertices out of the events, so that those that then agree are repeats."""
    if not options.exclude:
        return events
    return replace(events, members=_without(events.members, events.names, options, events.origin.source))


def stream_without_excluded(stream: Stream, options: Options, source: str) -> Stream:
    """Take the excluded vertices out of a finished stream.

    An edge goes if it loses a member and has fewer than two left.
    """
    if not options.exclude:
        return stream
    edges = Rows(stream.offsets, stream.endpoints)
    left = _without(edges, stream.names or range(stream.n), options, source)
    return with_edges(stream, left, left.sizes >= np.minimum(edges.sizes, 2))
