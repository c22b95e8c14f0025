"""From batches of rows to events. What the first rows show is guessed once, and then held to."""

import logging
import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Rows
from cap.io.base.arrow import is_text, matches
from cap.io.base.events import ids_or_names
from cap.io.base.options import Options
from cap.io.live.clock import Clock, Time
from cap.io.live.rows import BadLines, Faults
from cap.io.table.columns import Roles
from cap.io.table.member_columns import row_members
from cap.io.table.table import Table
from cap.io.table.table_events import described, reject_unreadable, row_times
from cap.io.text.decoding import quoted
from cap.io.values import members
from cap.io.values.times import NUMBER
from cap.io.values.weights import parse_weights, weights_in_steps
from cap.stream import Label

_REMEMBERED_EVENTS = 100_000


class Batch(NamedTuple):
    lines: list[int]
    times: list[Time]
    edges: list[frozenset[Label]]
    weights: list[int | Fraction] | None

    def part(self, rows: slice) -> "Batch":
        return Batch(
            self.lines[rows], self.times[rows], self.edges[rows], self.weights and self.weights[rows]
        )


class _Gathered(NamedTuple):
    """The rows so far of one event."""

    key: tuple[object, ...]
    line: int
    time: Time
    members: set[Label]
    weight: int | Fraction


class LiveReader:
    def __init__(self, options: Options, lengths: dict[str, str], bad: BadLines) -> None:
        # Any bin makes the times a column that must be read.
        self._options, self._lengths, self._bad = replace(options, bin=1), lengths, bad
        self._splitting: members.Splitting | None = None
        self._open: _Gathered | None = None
        self._closed: dict[tuple[object, ...], None] = {}
        self.clock: Clock | None = None

    def events(self, table: Table, roles: Roles) -> Iterator[Batch]:
        """An error before the first event is in the options or the layout, and is raised; later ones are bad
        lines.
        """
        if roles.time is None:
            raise InputError(f"{table.origin.source}: found no times; name their column with --time")
        if roles.sides is not None and len(roles.members) < 2:
            raise InputError(f"{table.origin.source}: --sides needs two or more columns of --members")
        if not table.rows or not (table := self._with_times_alike(table, roles.time)).rows:
            return
        roles = replace(roles, event=[]) if roles.event_in_doubt else roles
        faults = Faults(table)
        try:
            batch = self._read(table, roles, faults)
        except InputError as error:
            if self.clock is None:
                raise
            if table.rows == 1:
                self._bad.report(error)
                return
            for half in np.array_split(np.arange(table.rows), 2):
                yield from self.events(table.take(half), roles)
            return
        for _, fault in sorted(faults.errors.items()):
            self._bad.report(fault)
        if batch is not None:
            yield (
                self._gather(batch, table.take(np.flatnonzero(~faults.mask)), roles) if roles.event else batch
            )

    def _with_times_alike(self, table: Table, column: int) -> Table:
        """Without numbers among dates and the reverse, as one of them could decide how a batch is read."""
        cells, faults = table.column(column), Faults(table)
        numeric = matches(cells, NUMBER)
        if self.clock is None:
            expected = bool(numeric.sum() >= (matches(cells, r"\d\D+\d") & ~numeric).sum())
        else:
            expected = self.clock.is_numeric
        kind = "a number" if expected else "a date"
        faults.reject(
            numeric != expected, lambda row: f"the time {quoted(cells[row])} is not {kind}, as the others are"
        )
        for fault in faults.errors.values():
            self._bad.report(fault)
        return table.take(np.flatnonzero(~faults.mask)) if faults.errors else table

    def _read(self, table: Table, roles: Roles, faults: Faults) -> Batch | None:
        reject_unreadable(table, roles, faults)
        times, readings = row_times(table, roles, faults, self._options)
        numbers = None if roles.weight is None else parse_weights(table.column(roles.weight), faults)
        splitting = self._split(table, roles, faults)
        if times is None or roles.time is None or faults.mask.all():
            return None
        if faults.errors:
            kept = np.flatnonzero(~faults.mask)
            table, times, numbers = table.take(kept), times[kept], None if numbers is None else numbers[kept]
        clock = self.clock or Clock(times, self._lengths, self._options.time_unit, table.origin.source)
        if (when := clock.read(times)) is None:
            raise table.origin.error(
                0, f"the time {quoted(table.column(roles.time)[0])} is not like the first ones"
            )
        weights: list[int | Fraction] | None = None
        if numbers is not None and roles.weight is not None:
            (counts, scale), readings[roles.weight] = weights_in_steps(numbers, table.origin.source)
            weights = [count if scale == 1 else Fraction(count, scale) for count in counts.tolist()]
        edges = self._edges(table, roles, readings, splitting)
        if self.clock is None:
            readings[roles.time] = readings[roles.time][:-1] + clock.reading + ")"
            readings |= dict.fromkeys(roles.event, "event id")
            logging.getLogger("cap").info(
                "%s: read as %s; %s", table.origin.source, table.shape, described(table, readings)
            )
        if order := re.search("in the order (...)", readings[roles.time]):
            self._options = replace(self._options, date_order=order[1])
        self.clock, self._splitting = clock, splitting if splitting != members.Splitting([]) else None
        return Batch(np.asarray(table.origin.numbers).tolist(), when, edges, weights)

    def _split(self, table: Table, roles: Roles, faults: Faults) -> members.Splitting | None:
        """How a lone column of text is split. A row that seems to be split in another way is a bad one."""
        if len(roles.members) > 1 or roles.event or self._options.separator:
            return None
        if not is_text(cells := table.column(roles.members[0])):
            return None
        if (settled := self._splitting) is None:
            sound = table.take(np.flatnonzero(~faults.mask))
            return members.evident_splitting(
                sound.column(roles.members[0]), sound.origin, by_spaces=not roles.singular
            )
        own = {*settled.marks} - {" "}
        foreign = matches(cells, f"[{''.join(sorted({*'|;,'} - own))}]") & ~matches(
            cells, r"^[\[{(<]" if settled.angled or settled.bracketed else "^$"
        )
        if own:
            foreign &= ~matches(cells, f"[{''.join(own)}]")
        faults.reject(
            foreign,
            lambda row: f"{quoted(cells[row])} is not {settled} like the first rows; give --separator",
        )
        return settled

    def _edges(
        self, table: Table, roles: Roles, readings: dict[int, str], splitting: members.Splitting | None
    ) -> list[frozenset[Label]]:
        rows, vertices, names = row_members(table, roles, readings, self._options, splitting)
        if table.untyped:  # each name for itself, as the other names of a batch are chance
            names = [ids_or_names([str(name)])[0] for name in names]
        edges = Rows.from_sizes(
            np.bincount(rows, minlength=table.rows), vertices[np.argsort(rows, kind="stable")]
        )
        _, firsts, places = np.unique(edges.identities(), return_index=True, return_inverse=True)
        distinct = edges.take(firsts)
        labels, bounds = [names[vertex] for vertex in distinct.values.tolist()], distinct.offsets.tolist()
        # An event with no member still moves the clock, as one with a single member does.
        sets = [frozenset(labels[start:stop] or [""]) for start, stop in pairwise(bounds)]
        return list(map(sets.__getitem__, places.tolist()))

    def _gather(self, batch: Batch, table: Table, roles: Roles) -> Batch:
        """Rows that follow each other with one event id are one event, which is whole once another begins."""
        done: list[_Gathered] = []
        keys = zip(*(map(str, table.column(column).to_pylist()) for column in roles.event), strict=True)
        for row, key in enumerate(keys):
            weight = batch.weights[row] if batch.weights else 1
            if key in self._closed:
                self._bad.report(table.origin.error(row, "the rows of this event do not follow each other"))
            elif self._open is None or self._open.key != key:
                if self._open is not None:
                    done.append(self._open)
                    self._closed[self._open.key] = None
                self._open = _Gathered(key, batch.lines[row], batch.times[row], set(batch.edges[row]), weight)
            elif weight != self._open.weight:
                self._bad.report(table.origin.error(row, "the rows of this event differ in weight"))
            else:
                self._open.members.update(batch.edges[row])
                self._open = self._open._replace(time=min(self._open.time, batch.times[row]))
        if len(self._closed) > 2 * _REMEMBERED_EVENTS:
            self._closed = dict.fromkeys(list(self._closed)[-_REMEMBERED_EVENTS:])
        return self._as_batch(done)

    def rest(self) -> Batch:
        """At the end of the input, the event whose rows were still being gathered."""
        return self._as_batch([self._open] if self._open else [])

    def _as_batch(self, events: list[_Gathered]) -> Batch:
        return Batch(
            [event.line for event in events],
            [event.time for event in events],
            [frozenset(event.members - {""} or [""]) for event in events],
            None if self._options.weight is None else [event.weight for event in events],
        )
