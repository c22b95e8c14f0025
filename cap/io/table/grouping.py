"""Tables with a row per member, whose rows must be gathered into events."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base import arrow
from cap.io.base.arrays import Array, Rows, first_true, number_by_appearance
from cap.io.base.arrow import is_text, matches, present
from cap.io.base.events import clock_unit
from cap.io.base.messages import log, readable
from cap.io.base.options import NANOSECONDS, Options, flag
from cap.io.table.columns import Roles
from cap.io.table.table import Table
from cap.io.values import members
from cap.io.values.vertices import shown

_BRIEF_SECONDS = 3600


def holds_one_member_a_row(table: Table, roles: Roles) -> bool | None:
    """Yes if event ids repeat and no cell is a list; if only spaces could make lists, the user must say.

    None if no id repeats and no cell could be a list, so that only further rows can tell.
    """
    cells, ids = table.column(roles.members[0]), table.column(roles.event[0])
    if pa.types.is_nested(cells.type) or pa.types.is_nested(ids.type):
        return False
    ids_repeat = len(pc.unique(ids)) < len(ids)
    if not is_text(cells):
        return ids_repeat or None
    if not ids_repeat:
        return False if present(cells, "|;,\n\r[{<( \t") else None
    lists = matches(cells, members.LIST_MARK)
    if lists.any() and (lists.mean() > 0.05 or not present(cells, " ")):
        return False
    if present(pc.utf8_trim_whitespace(cells), " "):
        raise members.one_or_several(cells, table.origin)
    return True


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
    """An event happens at its earliest row. Rows far apart suggest that one id stands for several events."""
    earliest, latest = times[firsts], times[firsts]
    if np.array_equal(earliest[numbers], times):
        return earliest, None
    np.minimum.at(earliest, numbers, times)
    if options.split_events:
        return earliest, None
    np.maximum.at(latest, numbers, times)
    spans, source = latest - earliest, table.origin.source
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
    name = shown(table.column(roles.event[0])[row])
    span = f"{readable(earliest[event])} to {readable(latest[event])}"
    cause = f"event {name} had another time before (its rows run from {span})"
    if options.event is None:
        by_id, by_time = (_event_option(table, column) for column in (roles.event[0], roles.time or 0))
        advice = f"give {flag('split_events', True)} for an event per bin, {by_id} {by_time} for one per time"
        raise table.origin.error(row, f"{cause}; {advice}, or {by_id} for one in all")
    note = "%s; if ids are used again, %s makes an event for each bin"
    log.warning(note, table.origin.error(row, cause), flag("split_events", True))
    return earliest, np.where(long, latest, earliest)
