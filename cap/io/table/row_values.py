"""From a table's cells to each row's time, weight, sign and members. All tables come through here."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base import arrow
from cap.io.base.arrays import Array
from cap.io.base.arrow import ArrowArray, has, is_blank, is_text, matches, present
from cap.io.base.events import Amounts, BadRowError, BadRows
from cap.io.base.messages import flag, log, quoted
from cap.io.base.options import Options
from cap.io.table.columns import Roles, plain_name
from cap.io.table.member_columns import RowMembers, holds_one_member_a_row, row_members
from cap.io.table.table import Records, Table
from cap.io.text.cell_marks import UNREADABLE, unreadable_cause
from cap.io.values.amounts import AmountNotation, parse_weights
from cap.io.values.members import MemberNotation
from cap.io.values.times import Times, parse_times, tidied
from cap.io.values.vertices import PLACEHOLDERS, are_rounded
from cap.objects.containers import ROUNDED_ID

CLOCK = r"^\d\d?:\d\d"

_ERROR_VALUE = (
    r"#(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR|BEZUG|WERT|ZAHL|VALEUR|¡REF|¡VALOR)!"
    r"|#(?:NAME|NOM)\?|#N/A\b"
)
_MOST_LISTED = 8
_CURRENCY_NAMES = ("currency", "currencycode", "ccy")


@dataclass(frozen=True)
class Conventions:
    """What the cells of a table have shown of how it is written.

    A field is None until they have shown it. In live input, later rows are held to what earlier ones showed.
    """

    numeric_times: bool | None = None
    date_order: str | None = None
    notation: AmountNotation = field(default_factory=AmountNotation)
    """Of the weights."""
    splitting: MemberNotation | None = None
    """How a lone column of text is split into members."""
    row_per_member: bool | None = None
    """Where the header leaves this in doubt."""


@dataclass(frozen=True, kw_only=True)
class RowValues:
    """The times, weights, signs and members of the rows that could be read."""

    table: Table
    kept: Array | None
    """Their places among all rows, unless they are all."""
    roles: Roles
    times: Array | None
    signs: Array | None
    weights: Amounts | None
    members: RowMembers
    conventions: Conventions
    description: str
    """How each column was read, in words."""

    def say_how_read(self) -> None:
        log.info("%s: read as %s; %s", self.table.origin.source, self.table.shape, self.description)


def read_values(records: Records, settled: Conventions) -> RowValues | None:
    """Read each row's time, weight, sign and members; None if every row is bad.

    `settled` is what earlier rows of the same input have shown.
    """
    table, roles, bad, options = records
    if roles.sides is not None and len(roles.members) < 2:
        cause = f"{flag('sides', True)} needs two or more columns of {flag('members')}"
        raise InputError(f"{table.origin.source}: {cause}")
    if roles.event_in_doubt and roles.event:
        if settled.row_per_member is None:
            settled = replace(settled, row_per_member=holds_one_member_a_row(table, roles))
        if settled.row_per_member is False:
            roles = replace(roles, event=[])

    _reject_unreadable(table, roles, bad)
    if settled.splitting is not None:
        _reject_other_splittings(table.column(roles.members[0]), settled.splitting, bad)
    signs = None if roles.signs is None else _signs(table.column(roles.signs), bad)
    times, readings = _row_times(table, roles, bad, options, settled)
    weights = None
    if roles.weight is not None:
        weights, notation = _row_weights(table, roles.weight, bad, options, settled.notation)
        settled = replace(settled, notation=notation)
        readings[roles.weight] = "weight (with a decimal comma)" if notation.decimal == "," else "weight"
    if (kept := bad.kept()) is not None:
        if not len(kept):
            return None
        table = table.take(kept)
        signs = None if signs is None else signs[kept]
        times = None if times is None else times._replace(values=times.values[kept])
        weights = None if weights is None else weights.take(kept)

    members = row_members(table, roles, options, settled.splitting)
    settled = replace(settled, splitting=members.splitting)
    if times is not None:
        order = times.date_order or settled.date_order
        settled = replace(settled, numeric_times=times.are_numbers, date_order=order)
    description = _described(table, roles, readings | members.readings)
    return RowValues(
        table=table,
        kept=kept,
        roles=roles,
        times=None if times is None else times.values,
        signs=signs,
        weights=weights,
        members=members,
        conventions=settled,
        description="every cell: a member" if options.format == "sets" else description,
    )


def _described(table: Table, roles: Roles, readings: dict[int, str]) -> str:
    for column in roles.event:
        readings[column] = f"event id and {readings[column]}" if column in readings else "event id"
    if roles.signs is not None:
        readings[roles.signs] = "sign"
    alike: dict[str, list[str]] = {}
    for column in sorted(readings):
        alike.setdefault(readings[column], []).append(table.title(column))
    if unused := [column for column in range(len(table.names)) if column not in readings]:
        alike["not used"] = [table.title(column) for column in unused[:_MOST_LISTED]]
        if len(unused) > _MOST_LISTED:
            alike["not used"].append(f"{len(unused) - _MOST_LISTED} more")
    return "; ".join(f"{', '.join(titles)}: {reading}" for reading, titles in alike.items())


def _reject_unreadable(table: Table, roles: Roles, bad: BadRows) -> None:
    for column in [*roles.members, *roles.event]:
        may_be_faulty = table.may_be_unreadable or not table.untyped
        if not (may_be_faulty or roles.complete or column in roles.event):
            continue  # making a column takes time
        cells = table.column(column)
        if table.may_be_unreadable:
            _reject_unreadable_cells(cells, bad)
        if (texts := _texts_with(cells, "#")) is not None:
            _reject_error_values(texts, bad)
        if column in roles.event:
            _reject_unfit_ids(cells, bad)
            continue
        if may_be_faulty and is_text(cells) and present(cells, "+E"):
            _reject_rounded_cells(cells, bad)
        if roles.complete:
            bad.reject(is_blank(cells), lambda _: "a vertex is missing")


def _reject_rounded_cells(cells: ArrowArray, bad: BadRows) -> None:
    """Reject the members that a float has rounded.

    In a workbook, single cells can be numbers that are too long, beside ids that are kept as text.
    """
    bad.reject(are_rounded(cells), lambda row: f"{quoted(cells[row])} {ROUNDED_ID}", advise_skipping=False)


def _reject_unfit_ids(ids: ArrowArray, bad: BadRows) -> None:
    """Reject the rows whose event id is missing, and refuse ids that were rounded.

    All rows that lack their id, or whose ids were rounded alike, would become one large event.
    """
    bad.reject(is_blank(ids), lambda _: "the event id is missing")
    if is_text(ids):
        missing = matches(ids, rf"^\s*(?:{'|'.join(map(re.escape, PLACEHOLDERS))}|[-.?])?\s*$")
        bad.reject(missing, lambda row: f"the event id is missing ({quoted(ids[row])})")
    bad.origin.refuse(are_rounded(ids), lambda row: f"{quoted(ids[row])} {ROUNDED_ID}")


def _reject_unreadable_cells(cells: ArrowArray, bad: BadRows) -> None:
    if (texts := _texts_with(cells, UNREADABLE)) is not None:
        bad.reject(has(texts, UNREADABLE), lambda row: unreadable_cause(texts[row].as_py()))


def _reject_error_values(texts: ArrowArray, bad: BadRows) -> None:
    fault = "is a spreadsheet's error, not a name; mend its formula"
    bad.reject(matches(texts, _ERROR_VALUE), lambda row: f"{quoted(texts[row])} {fault}")


def _texts_with(cells: ArrowArray, mark: str) -> ArrowArray | None:
    """The cells as text, with lists joined, if any holds this character."""
    is_list = pa.types.is_large_list(cells.type)
    items = cells.flatten() if is_list else cells
    if not is_text(items) or not present(items, mark):
        return None
    if not is_list:
        return cells
    sizes = np.diff(arrow.as_numpy(cells.offsets))
    return arrow.joined(sizes, pc.coalesce(items, arrow.text("")), " ")


def _signs(cells: ArrowArray, bad: BadRows) -> Array:
    distinct, places = arrow.encoded(cells.cast(arrow.TEXT))
    written = tidied(distinct)
    unfit = ~matches(written, r"^[+-]?1(?:[.,]0+)?$")[places]
    bad.reject(unfit, lambda row: f"the sign must be +1 or -1, not {quoted(cells[row])}")
    return np.where(has(written, "-"), -1, 1)[places]


def _reject_other_splittings(cells: ArrowArray, settled: MemberNotation, bad: BadRows) -> None:
    if is_text(cells):
        cause = f"is not {settled} like the first rows; give {flag('separator')}"
        bad.reject(settled.misfits(cells), lambda row: f"{quoted(cells[row])} {cause}")


def _row_weights(
    table: Table, column: int, bad: BadRows, options: Options, settled: AmountNotation
) -> tuple[Amounts, AmountNotation]:
    cells = table.column(column)
    if table.may_be_unreadable:
        _reject_unreadable_cells(cells, bad)
    for place, name in enumerate(table.names):
        if plain_name(name) in _CURRENCY_NAMES and is_text(codes := table.column(place)):
            found = [code for code in pc.unique(codes)[:3].to_pylist() if code]
            if len(found) > 1:
                note = "%s: %s holds both %s and %s, but the weights are added up as they stand"
                log.warning(note, table.origin.source, table.title(place), quoted(found[0]), quoted(found[1]))
    notation = replace(settled, decimal=options.decimal or settled.decimal)
    return parse_weights(cells, bad, notation, table.usual_decimal)


def _row_times(
    table: Table, roles: Roles, bad: BadRows, options: Options, settled: Conventions
) -> tuple[Times | None, dict[int, str]]:
    """The times, and how their columns were read. Times that nothing depends on may be faulty."""
    if roles.time is None:
        return None, {}
    cells = table.column(roles.time)
    readings = {}
    if roles.clock is not None and (clocks := _clocks(table.column(roles.clock))) is not None:
        days = cells.cast(pa.date32()) if pa.types.is_timestamp(cells.type) else cells
        cells = pc.binary_join_element_wise(days.cast(arrow.TEXT), clocks, arrow.text(" "))
        readings[roles.clock] = "time of day"
    # Without --bin the times only label the one window, unless they are needed to tell events apart.
    needed = options.needs_times or bool(roles.event and options.event is None and _may_be_reused(cells))
    options = replace(options, date_order=options.date_order or settled.date_order)
    judge = bad if needed else BadRows(table.origin, table.rows, Options())
    try:
        if table.may_be_unreadable:
            _reject_unreadable_cells(cells, judge)
        times = parse_times(cells, judge, options, settled.numeric_times)
    except InputError as error:
        if needed:
            raise
        fault = error.fault if isinstance(error, BadRowError) else error
        log.warning("%s; with no %s, %s is not used", fault, flag("bin"), table.title(roles.time))
        return None, {}
    return times, readings | {roles.time: f"time ({times.reading})"}


def _may_be_reused(times: ArrowArray) -> bool:
    return not is_blank(times).any()


def _clocks(cells: ArrowArray) -> ArrowArray | None:
    if pa.types.is_time(cells.type):
        return cells.cast(arrow.TEXT)
    return cells if is_text(cells) and 2 * matches(cells, CLOCK).sum() > len(cells) else None
