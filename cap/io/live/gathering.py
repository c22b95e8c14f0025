"""Live input with a row per member. Rows that follow each other with one id are one event."""

from dataclasses import dataclass
from fractions import Fraction

from cap.io.live.bad_lines import BadLines
from cap.io.live.batch import NO_EDGE, LiveEvents
from cap.io.live.clock import Time
from cap.io.live.state_file import Data, exact_events, stored_events
from cap.io.table.table import Table
from cap.stream import Label

_REMEMBERED_EVENTS = 100_000


@dataclass
class _Event:
    """The rows so far of one event."""

    key: tuple[str, ...]
    line: int
    time: Time
    members: set[Label]
    weight: int | Fraction | None


class Gatherer:
    """Joins the consecutive rows that share an event id into one event."""

    def __init__(self, bad: BadLines) -> None:
        self._bad = bad
        self._open: _Event | None = None
        self._closed: dict[tuple[str, ...], None] = {}

    def events(self, rows: LiveEvents, table: Table, id_columns: list[int]) -> LiveEvents:
        """The events that these rows show to be whole, by beginning another."""
        done: list[_Event] = []
        ids = [map(str, table.column(column).to_pylist()) for column in id_columns]
        for row, key in enumerate(zip(*ids, strict=True)):
            weight = None if rows.weights is None else rows.weights[row]
            if key in self._closed:
                self._bad.report(table.origin.error(row, "the rows of this event do not follow each other"))
            elif self._open is None or self._open.key != key:
                done += self._close()
                self._open = _Event(key, rows.lines[row], rows.times[row], set(rows.edges[row]), weight)
            elif weight != self._open.weight:
                self._bad.report(table.origin.error(row, "the rows of this event differ in weight"))
            else:
                self._open.members.update(rows.edges[row])
                self._open.time = min(self._open.time, rows.times[row])
        if len(self._closed) > 2 * _REMEMBERED_EVENTS:
            self._closed = dict.fromkeys(list(self._closed)[-_REMEMBERED_EVENTS:])
        return _as_batch(done)

    def rest(self) -> LiveEvents:
        """The event whose rows were still being gathered."""
        return _as_batch(self._close())

    def as_data(self) -> Data:
        """The open event, and the ids of the latest closed ones."""
        event = self._open and {"key": self._open.key, **stored_events(_as_batch([self._open]))}
        return {"open": event, "closed": list(self._closed)[-_REMEMBERED_EVENTS:]}

    def restore(self, data: Data) -> None:
        """Go on from `as_data`."""
        self._closed, self._open = dict.fromkeys(map(tuple, data["closed"])), None
        if data["open"]:
            (line,), (time,), (members,), weights, _ = exact_events(data["open"])
            self._open = _Event(
                tuple(data["open"]["key"]), line, time, set(members), weights[0] if weights else None
            )

    def _close(self) -> list[_Event]:
        event, self._open = self._open, None
        if event is None:
            return []
        self._closed[event.key] = None
        return [event]


def _as_batch(events: list[_Event]) -> LiveEvents:
    return LiveEvents(
        [event.line for event in events],
        [event.time for event in events],
        [frozenset(event.members - NO_EDGE) or NO_EDGE for event in events],
        [event.weight for event in events if event.weight is not None] or None,
    )
