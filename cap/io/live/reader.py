"""From lines to events, by the same readers as for files. What the first rows show is then held to."""

import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import cast

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows
from cap.io.base.events import CollectedBadRows, UnclearError, ids_or_names
from cap.io.base.options import Options
from cap.io.base.sources import Document
from cap.io.formats.lines import line_reader
from cap.io.formats.recognition import text_format
from cap.io.live.events import NO_EDGE, BadLines, Clock, Edge, LiveEvents, Time
from cap.io.live.state_file import JsonObject, exact_events, stored_events
from cap.io.recipes import check_options
from cap.io.recipes.exclusion import normalized_name
from cap.io.table.row_values import Conventions, RowValues, read_values
from cap.io.table.table import LineReader, Records, Table
from cap.io.text.decoding import after_lines
from cap.io.values.amounts import AmountNotation
from cap.io.values.members import MemberNotation
from cap.stream import Label

_KEPT_HEADERS = 100

_CONTENT = re.compile(rb"(?m)^[ \t]*[^\s#%]")

_REMEMBERED_EVENTS = 100_000


class LiveReader:
    """Reads batches of lines as events.

    An error before the first event lies in the options, and is raised; later ones are bad lines.
    """

    def __init__(self, source: str, options: Options, lengths: dict[str, str], bad: BadLines) -> None:
        """Prepare to read.

        `lengths` are the options that give a length of time.
        """
        self._source = source
        self._lengths = lengths
        self._bad = bad
        self._rows = LiveRows(source, replace(options, bin=1))  # any bin makes the times necessary
        self._conventions = Conventions()
        self._gatherer = EventGatherer(bad)
        self._excluded = set(map(normalized_name, options.exclude or ()))
        self.clock: Clock | None = None
        # A later process learns the layout by reading these again.
        self._first_batches: list[bytes] = []
        self._headers: dict[bytes, None] = {}

    def events(self, text: bytes) -> Iterator[LiveEvents]:
        """The events of the next whole lines."""
        first_line = self._rows.line
        records = self._rows.records(text)
        if self.clock is None:
            self._first_batches.append(text)
        elif records is None or records.table.rows < self._rows.line - first_line:
            self._note_headers(text, first_line, records)
        if records is None:
            return
        if records.roles.time is None:
            raise InputError(f"{self._source}: found no times; name their column with --time")
        if records.options.recipe == "signed":
            check_options("signed", replace(records.options, bin=None), self._source)
            if records.roles.signs is None:
                raise InputError(f"{self._source}: the signed recipe needs lines of the form 'u v ±1 time'")
        self._report(records)
        yield from self._events_of(_afresh(records, records.bad.kept()))

    def rest(self) -> LiveEvents:
        """Give the event whose rows were still being gathered, at the end of the input."""
        return self._gatherer.rest()

    def _note_headers(self, text: bytes, first_line: int, records: Records | None) -> None:
        """Remember the latest lines that are not rows. A header among them may reorder the columns."""
        rows = set(np.asarray(records.table.origin.numbers).tolist()) if records else set()
        for number, line in enumerate(text.split(b"\n"), first_line):
            if number not in rows and line.strip():
                self._headers.pop(line, None)
                self._headers[line] = None
        self._headers = dict.fromkeys(list(self._headers)[-_KEPT_HEADERS:])

    def as_data(self) -> JsonObject:
        """Give what the input has shown of how it is written, for storing."""
        conventions = asdict(self._conventions)
        conventions["notation"]["currencies"] = sorted(self._conventions.notation.currencies)
        return {
            "first_batches": [text.decode() for text in self._first_batches],
            "headers": [line.decode() for line in self._headers],
            "line": self._rows.line,
            "conventions": conventions,
            "gatherer": self._gatherer.as_data(),
        }

    def restore(self, data: JsonObject) -> None:
        """Bring a new reader to where `as_data` was called."""
        for text in [*data["first_batches"], *(f"{line}\n" for line in data["headers"])]:
            list(self.events(text.encode()))
        shown = dict(data["conventions"])
        shown["notation"] = AmountNotation(
            shown["notation"]["decimal"], frozenset(shown["notation"]["currencies"])
        )
        shown["splitting"] = shown["splitting"] and MemberNotation(**shown["splitting"])
        self._conventions = Conventions(**shown)
        self._rows.line = data["line"]
        self._gatherer.restore(data["gatherer"])

    def _events_of(self, records: Records) -> Iterator[LiveEvents]:
        if not (rows := records.table.rows):
            return
        try:
            values = read_values(records, self._conventions)
            batch = None if values is None else self._as_batch(values, records.options)
        except InputError as error:
            if self.clock is None or isinstance(error, UnclearError):
                raise
            if rows == 1:
                self._bad.report(error)
            else:  # halving finds the rows at fault
                for half in np.array_split(np.arange(rows), 2):
                    yield from self._events_of(_afresh(records, half))
            return
        self._report(records)
        if values is None or batch is None:
            return
        self._conventions = values.conventions
        if values.roles.event:
            yield self._gatherer.events(batch, values.table, values.roles.event)
        else:
            yield self._gatherer.rest()
            yield batch

    def _report(self, records: Records) -> None:
        for error in cast(CollectedBadRows, records.bad).errors:
            self._bad.report(error)

    def _as_batch(self, values: RowValues, options: Options) -> LiveEvents:
        assert values.times is not None
        origin = values.table.origin
        if self.clock is None:
            values.say_how_read()
            self.clock = Clock(values.times, self._lengths, options.time_unit, self._source)
        if (times := self.clock.read(values.times)) is None:
            raise origin.error(0, "the time is not like the first ones")
        weights = None if values.weights is None else values.weights.as_numbers()
        signs = None if values.signs is None else values.signs.tolist()
        return LiveEvents(
            np.asarray(origin.numbers).tolist(), times, _edges(values, self._excluded), weights, signs
        )


def _afresh(records: Records, rows: Array | None) -> Records:
    """Take some rows, or with None all, as records in which none is yet known to be bad."""
    table = records.table if rows is None else records.table.take(rows)
    return records._replace(table=table, bad=CollectedBadRows(table.origin, table.rows, records.options))


def _edges(values: RowValues, excluded: set[str]) -> list[Edge]:
    """Give each row's members as a set.

    Equal rows share one set, which saves making and hashing it again.
    """
    members = values.members
    names = values.members.names
    if values.table.untyped:  # each name for itself, as the other names of a batch are chance
        names = [ids_or_names([str(name)])[0] for name in names]
    edges = Rows.from_owners(members.rows, members.vertices, values.table.rows)
    _, firsts, places = np.unique(edges.identities(), return_index=True, return_inverse=True)
    distinct = edges.take(firsts)
    labels = [names[vertex] for vertex in distinct.values.tolist()]
    sets = [frozenset(labels[start:stop]) or NO_EDGE for start, stop in pairwise(distinct.offsets.tolist())]
    if gone := {name for name in names if excluded and str(name) in excluded}:
        sets = [edge - gone or NO_EDGE for edge in sets]
    return list(map(sets.__getitem__, places.tolist()))


class LiveRows:
    """Splits text into rows as it arrives. The first lines decide the format."""

    def __init__(self, source: str, options: Options) -> None:
        self._source = source
        self._options = options
        self._head = b""
        self.line = 1
        self._reader: LineReader | None = None

    def records(self, text: bytes) -> Records | None:
        """The rows of the next lines, if there are any."""
        if self._reader is None:
            self._head += text
            header_start = after_lines(self._head, (self._options.header or 1) - 1)
            if not _CONTENT.search(self._head, header_start):
                return None
            text = self._head
            self._head = b""
            self._reader = self._reader_for(Document(text, self._source))
        first_line = self.line
        self.line += text.count(b"\n")
        return self._reader.read(text, first_line, CollectedBadRows)

    def _reader_for(self, head: Document) -> LineReader:
        name = self._options.format or text_format(head, self._options)
        return line_reader(head, replace(self._options, format=name))


@dataclass
class _Event:
    """The rows so far of one event."""

    key: tuple[str, ...]
    line: int
    time: Time
    members: set[Label]
    weight: int | Fraction | None


class EventGatherer:
    """Joins the consecutive rows that share an event id into one event."""

    def __init__(self, bad: BadLines) -> None:
        self._bad = bad
        self._open: _Event | None = None
        self._closed: dict[tuple[str, ...], None] = {}

    def events(self, rows: LiveEvents, table: Table, id_columns: list[int]) -> LiveEvents:
        """Add these rows, and give the events that are whole now that another has begun."""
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
        """Close the event whose rows were still being gathered, and give it."""
        return _as_batch(self._close())

    def as_data(self) -> JsonObject:
        """The open event, and the ids of the latest closed ones."""
        event = self._open and {"key": self._open.key, **stored_events(_as_batch([self._open]))}
        return {"open": event, "closed": list(self._closed)[-_REMEMBERED_EVENTS:]}

    def restore(self, data: JsonObject) -> None:
        """Go on from `as_data`."""
        self._closed = dict.fromkeys(map(tuple, data["closed"]))
        self._open = None
        if data["open"]:
            (line,), (time,), (members,), weights, _ = exact_events(data["open"])
            self._open = _Event(
                tuple(data["open"]["key"]), line, time, set(members), weights[0] if weights else None
            )

    def _close(self) -> list[_Event]:
        event = self._open
        self._open = None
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
