"""From the rows of a whole table to its events."""

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Rows
from cap.io.base.bad_rows import BadRows
from cap.io.base.document import Document
from cap.io.base.events import Events, InputRows
from cap.io.base.options import flag
from cap.io.recipes.bins import cut_into_bins
from cap.io.table.grouping import event_numbers, event_times
from cap.io.table.records import LineReader, Records
from cap.io.table.row_values import read_values
from cap.io.values.conventions import Conventions
from cap.io.values.weights import event_weights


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
    table, roles, members = values.table, values.roles, values.members
    times, signs, weights = values.times, values.signs, values.weights
    origin, owners, count, ends = table.origin, members.rows, table.rows, None
    numbers = np.arange(count, dtype=np.int32)
    if roles.event:
        cut = cut_into_bins(times, origin.source, options) if options.split_events and options.bin else None
        times = cut.times if cut else times
        numbers, firsts = event_numbers(table, roles, cut.numbers() if cut else None)
        if times is not None:
            times, ends = event_times(table, roles, times, numbers, firsts, options)
        if weights is not None:
            weights = event_weights(weights, numbers, firsts, origin)
        origin, owners, count, signs = origin.take(firsts), numbers[owners], len(firsts), None
    if values.kept is not None:
        of_kept, numbers = numbers, np.full(records.table.rows, -1, np.int32)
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
