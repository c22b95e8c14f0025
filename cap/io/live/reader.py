"""From lines to events, by the same readers as for files. What the first rows show is then held to."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import pairwise
from typing import cast

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows
from cap.io.base.bad_rows import CollectedBadRows, UnclearError
from cap.io.base.events import ids_or_names
from cap.io.base.options import Options
from cap.io.live.bad_lines import BadLines
from cap.io.live.batch import NO_EDGE, Edge, LiveEvents
from cap.io.live.clock import Clock
from cap.io.live.gathering import Gatherer
from cap.io.live.rows import LiveRows
from cap.io.live.state_file import Data
from cap.io.recipes.choice import check_options
from cap.io.recipes.exclusion import as_written
from cap.io.table.records import Records
from cap.io.table.row_values import RowValues, read_values
from cap.io.values.amount_text import Notation
from cap.io.values.conventions import Conventions
from cap.io.values.members import MemberNotation

_KEPT_HEADERS = 100


class LiveReader:
    """An error before the first event lies in the options, and is raised; later ones are bad lines."""

    def __init__(self, source: str, options: Options, lengths: dict[str, str], bad: BadLines) -> None:
        """`lengths` are the options that give a length of time."""
        self._source, self._lengths, self._bad = source, lengths, bad
        self._rows = LiveRows(source, replace(options, bin=1))  # any bin makes the times necessary
        self._conventions = Conventions()
        self._gatherer = Gatherer(bad)
        self._excluded = set(map(as_written, options.exclude or ()))
        self.clock: Clock | None = None
        # A later process learns the layout by reading these again.
        self._first_batches: list[bytes] = []
        self._headers: dict[bytes, None] = {}

    def events(self, text: bytes) -> Iterator[LiveEvents]:
        """The events of the next whole lines."""
        first_line, records = self._rows.line, self._rows.records(text)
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
        """At the end of the input, the event whose rows were still being gathered."""
        return self._gatherer.rest()

    def _note_headers(self, text: bytes, first_line: int, records: Records | None) -> None:
        """The latest lines that are no rows. A header among them may have put the columns in a new order."""
        rows = set(np.asarray(records.table.origin.numbers).tolist()) if records else set()
        for number, line in enumerate(text.split(b"\n"), first_line):
            if number not in rows and line.strip():
                self._headers.pop(line, None)
                self._headers[line] = None
        self._headers = dict.fromkeys(list(self._headers)[-_KEPT_HEADERS:])

    def as_data(self) -> Data:
        """What the input has shown of how it is written."""
        conventions = asdict(self._conventions)
        conventions["notation"]["currencies"] = sorted(self._conventions.notation.currencies)
        return {
            "first_batches": [text.decode() for text in self._first_batches],
            "headers": [line.decode() for line in self._headers],
            "line": self._rows.line,
            "conventions": conventions,
            "gatherer": self._gatherer.as_data(),
        }

    def restore(self, data: Data) -> None:
        """Bring a new reader to where `as_data` was called."""
        for text in [*data["first_batches"], *(f"{line}\n" for line in data["headers"])]:
            list(self.events(text.encode()))
        shown = dict(data["conventions"])
        shown["notation"] = Notation(shown["notation"]["decimal"], frozenset(shown["notation"]["currencies"]))
        shown["splitting"] = shown["splitting"] and MemberNotation(**shown["splitting"])
        self._conventions, self._rows.line = Conventions(**shown), data["line"]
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
    """Some rows, or with None all, with none yet known to be bad."""
    table = records.table if rows is None else records.table.take(rows)
    return records._replace(table=table, bad=CollectedBadRows(table.origin, table.rows, records.options))


def _edges(values: RowValues, excluded: set[str]) -> list[Edge]:
    """Equal rows share one set, which saves making and hashing it again."""
    members, names = values.members, values.members.names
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
