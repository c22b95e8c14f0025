"""From a table's columns and their roles to events. Every kind of table comes through here."""

import logging
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base import arrow
from cap.io.base.arrays import Array, Rows
from cap.io.base.arrow import Cells, has, is_blank, is_text, matches, present
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.table.columns import Roles
from cap.io.table.grouping import event_numbers, event_times, holds_one_member_a_row
from cap.io.table.member_columns import row_members
from cap.io.table.table import BadRows, Table
from cap.io.text.decoding import DIRT, dirt_cause, quoted
from cap.io.values.times import parse_times, tidied
from cap.io.values.weights import event_weights, parse_weights, weights_in_steps

CLOCK = r"^\d\d?:\d\d"

_MOST_LISTED = 8

_log = logging.getLogger("cap")


def table_events(table: Table, roles: Roles, bad: BadRows, options: Options) -> Events:
    if not table.rows:
        raise InputError(f"{table.origin.source}: there are no events")
    if roles.sides is not None and len(roles.members) < 2:
        raise InputError(f"{table.origin.source}: --sides needs two or more columns of --members")
    if roles.event_in_doubt and roles.event and not holds_one_member_a_row(table, roles):
        roles = replace(roles, event=[])
    reject_unreadable(table, roles, bad)
    signs = None if roles.signs is None else _signs(table.column(roles.signs), bad)
    times, readings = row_times(table, roles, bad, options)
    weights = None if roles.weight is None else parse_weights(table.column(roles.weight), bad)
    if (kept := bad.kept()) is not None:
        table = table.take(kept)
        times, signs, weights = (
            None if values is None else values[kept] for values in (times, signs, weights)
        )
    steps = None
    if weights is not None and roles.weight is not None:
        steps, readings[roles.weight] = weights_in_steps(weights, table.origin.source)

    rows, vertices, names = row_members(table, roles, readings, options)
    readings |= {
        column: "event id" + f" and {readings.get(column)}" * (column in readings) for column in roles.event
    } | ({} if roles.signs is None else {roles.signs: "sign"})
    shown = "every cell: a member" if options.format == "sets" else described(table, readings)
    _log.info("%s: read as %s; %s", table.origin.source, table.shape, shown)
    origin, ends, count = table.origin, None, table.rows
    if roles.event:
        numbers, firsts = event_numbers(table, roles)
        if times is not None:
            times, ends = event_times(table, roles, times, numbers, firsts, options)
        if steps is not None:
            steps = event_weights(steps, numbers, firsts, origin)
        rows, origin, count, signs = numbers[rows], origin.take(firsts), len(firsts), None
    if (rows[1:] < rows[:-1]).any():
        vertices = vertices[np.argsort(rows, kind="stable")]
    edges = Rows.from_sizes(np.bincount(rows, minlength=count), vertices)
    return Events(
        origin=origin, members=edges, names=names, times=times, ends=ends, signs=signs, weights=steps
    )


def described(table: Table, readings: dict[int, str]) -> str:
    alike: dict[str, list[str]] = {}
    for column in sorted(readings):
        alike.setdefault(readings[column], []).append(table.title(column))
    if unused := [table.title(column) for column in range(len(table.names)) if column not in readings]:
        more = len(unused) - _MOST_LISTED
        alike.setdefault("not used", []).extend(unused[:_MOST_LISTED] + [f"{more} more"] * (more > 0))
    return "; ".join(f"{', '.join(titles)}: {reading}" for reading, titles in alike.items())


def reject_unreadable(table: Table, roles: Roles, bad: BadRows) -> None:
    for column in [*roles.members, *roles.event]:
        if table.dirty:
            _reject_dirt(table.column(column), bad)
        if column in roles.event:
            bad.reject(is_blank(table.column(column)), lambda _: "the event id is missing")
        elif roles.complete:
            bad.reject(is_blank(table.column(column)), lambda _: "a vertex is missing")


def _reject_dirt(cells: Cells, bad: BadRows) -> None:
    if pa.types.is_nested(cells.type) and present(cells.flatten(), DIRT):
        cells = pc.binary_join(cells, arrow.text(" "))
    if is_text(cells) and present(cells, DIRT):
        bad.reject(has(cells, DIRT), lambda row: dirt_cause(cells[row].as_py()))


def _signs(cells: Cells, bad: BadRows) -> Array:
    distinct, places = arrow.encoded(cells.cast(arrow.TEXT))
    written = tidied(distinct)
    unfit = ~matches(written, r"^[+-]?1(?:[.,]0+)?$")[places]
    bad.reject(unfit, lambda row: f"the sign must be +1 or -1, not {quoted(cells[row])}")
    return np.where(has(written, "-"), -1, 1)[places]


def row_times(
    table: Table, roles: Roles, bad: BadRows, options: Options
) -> tuple[Array | None, dict[int, str]]:
    """The times, and how their columns were read. Times that nothing depends on may be faulty."""
    if roles.time is None:
        return None, {}
    cells, readings = table.column(roles.time), {}
    if roles.clock is not None and (clocks := _clocks(table.column(roles.clock))) is not None:
        days = cells.cast(pa.date32()) if pa.types.is_timestamp(cells.type) else cells
        cells = pc.binary_join_element_wise(days.cast(arrow.TEXT), clocks, arrow.text(" "))
        readings[roles.clock] = "time of day"
    # Without --bin the times only label the one window, unless they are needed to tell events apart.
    needed = options.needs_times or bool(roles.event and options.event is None and _may_be_reused(cells))
    judge = bad if needed else BadRows(table.origin, table.rows, Options())
    try:
        if table.dirty:
            _reject_dirt(cells, judge)
        times, reading = parse_times(cells, judge, options)
    except InputError as error:
        if needed:
            raise
        cause = str(error).partition("; --bad-rows")[0]
        _log.warning("%s; with no --bin, %s is not used", cause, table.title(roles.time))
        return None, {}
    return times, readings | {roles.time: f"time ({reading})"}


def _may_be_reused(times: Cells) -> bool:
    return not is_blank(times).any()


def _clocks(cells: Cells) -> Cells | None:
    if pa.types.is_time(cells.type):
        return cells.cast(arrow.TEXT)
    return cells if is_text(cells) and 2 * matches(cells, CLOCK).sum() > len(cells) else None
