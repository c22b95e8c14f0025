"""From the rows of a whole table to its events. Rows that share an event id are gathered into one."""

import numpy as np
import pyarrow as pa

from cap.errors import InputError
from cap.io.base import arrow
from cap.io.base.arrays import Array, Rows, first_true, number_by_appearance
from cap.io.base.events import BadRows, Events, InputRows, clock_unit
from cap.io.base.messages import flag, log, readable
from cap.io.base.options import NANOSECONDS, Options
from cap.io.base.sources import Document
from cap.io.recipes.bins import cut_into_bins
from cap.io.table.columns import Roles
from cap.io.table.row_values import Conventions, read_values
from cap.io.table.table import LineReader, Records, Table
from cap.io.values.amounts import event_weights
from cap.io.values.vertices import quoted_member

_BRIEF_SECONDS = 3600


def all_records(reader: LineReader, document: Document) -> Records:
    """The rows of a whole file."""
    if (records := reader.read(document.data, 1, BadRows)) is None:
        raise InputError(f"{document.source}: the file holds no data")
    return records


def table_events(records: Records) -> Events:
    """Read the rows' values, and gather rows that share an event id."""
    values = read_values(records, Conventions()) if records.table.rows else None
    if values is None:
        raise InputError(f"{records.table.origin.source}: there are no events")
    options = records.options
    if options.split_events and not values.roles.event:
        raise InputError(f"{values.table.origin.source}: {flag('split_events', True)} needs {flag('event')}")
    values.say_how_read()
    table = values.table
    roles = values.roles
    members = values.members
    times = values.times
    signs = values.signs
    weights = values.weights
    origin = table.origin
    owners = members.rows
    count = table.rows
    ends = None
    numbers = np.arange(count, dtype=np.int32)
    if roles.event:
        cut = cut_into_bins(times, origin.source, options) if options.split_events and options.bin else None
        times = cut.times if cut else times
        numbers, firsts = event_numbers(table, roles, cut.numbers() if cut else None)
        if times is not None:
            times, ends = event_times(table, roles, times, numbers, firsts, options)
        if weights is not None:
            weights = event_weights(weights, numbers, firsts, origin)
        origin = origin.take(firsts)
        owners = numbers[owners]
        count = len(firsts)
        signs = None
    if values.kept is not None:
        of_kept = numbers
        numbers = np.full(records.table.rows, -1, np.int32)
        numbers[values.kept] = of_kept
    return Events(
        origin=origin,
        members=Rows.from_owners(owners, members.vertices, count),
        names=members.names,
        times=times,
        ends=ends,
        signs=signs,
        weights=weights,
        rows=InputRows(records.table.origin, numbers, records.table.as_written),
        recipe=options.recipe or "calendar",
    )


def event_numbers(table: Table, roles: Roles, bins: Array | None) -> tuple[Array, Array]:
    """Each row's event, numbered as they appear, and each event's first row. No event spans two `bins`."""
    keys = [table.column(column) for column in roles.event] + (
        [] if bins is None else [arrow.from_numpy(bins)]
    )
    if any(pa.types.is_nested(cells.type) for cells in keys):
        raise table.origin.error(0, f"an event id must be one value, not a list; check {flag('event')}")
    numbers, *others = (arrow.encoded(cells)[1] for cells in keys)
    if others:
        stacked = np.column_stack([numbers, *others])
        identities = Rows(np.arange(table.rows + 1) * len(keys), stacked.ravel()).identities()
        numbers = number_by_appearance(identities)[1][identities]
    return numbers, np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))


def _event_option(table: Table, column: int) -> str:
    return flag("event", table.names[column] or column + 1, quote=True)


def event_times(
    table: Table, roles: Roles, times: Array, numbers: Array, firsts: Array, options: Options
) -> tuple[Array, Array | None]:
    """Give each event the time of its earliest row and, if some events span long, their ends.

    Rows far apart suggest that one id stands for several events.
    """
    earliest = times[firsts]
    latest = times[firsts]
    if np.array_equal(earliest[numbers], times):
        return earliest, None
    np.minimum.at(earliest, numbers, times)
    if options.split_events:
        return earliest, None
    np.maximum.at(latest, numbers, times)
    spans = latest - earliest
    source = table.origin.source
    if times.dtype.kind == "M":
        long = spans > np.timedelta64(_BRIEF_SECONDS, "s")
    else:
        unit = options.time_unit or clock_unit(times)
        long = spans > (_BRIEF_SECONDS * 10**9 / NANOSECONDS[unit] if unit else 0)
    if (event := first_true(long)) is None:
        note = "%s: the rows of %s events differ in time by up to an hour; each happens at its earliest"
        log.info(note, source, f"{np.count_nonzero(latest != earliest):,}")
        return earliest, None
    row = int(np.argmax((numbers == event) & (times != times[firsts[event]])))
    name = quoted_member(table.column(roles.event[0])[row])
    span = f"{readable(earliest[event])} to {readable(latest[event])}"
    cause = f"event {name} had another time before (its rows run from {span})"
    if options.event is None:
        by_id, by_time = (_event_option(table, column) for column in (roles.event[0], roles.time or 0))
        advice = f"give {flag('split_events', True)} for an event per bin, {by_id} {by_time} for one per time"
        raise table.origin.error(row, f"{cause}; {advice}, or {by_id} for one in all")
    note = "%s; if ids are used again, %s makes an event for each bin"
    log.warning(note, table.origin.error(row, cause), flag("split_events", True))
    return earliest, np.where(long, latest, earliest)
