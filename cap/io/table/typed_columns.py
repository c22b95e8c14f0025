"""Tables whose columns have types of their own, as those of DataFrames, Parquet and JSON do."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from cap.errors import InputError
from cap.io.base.arrow import TEXT, Cells
from cap.io.base.bad_rows import BadRows
from cap.io.base.events import Events, Origin
from cap.io.base.messages import quoted
from cap.io.base.options import Options
from cap.io.table.binary_ids import are_bytes, items_of, spelled_out, uuids_as_text
from cap.io.table.columns import named_roles
from cap.io.table.nested import LISTS, Field, cells_at, fields_asked_for, needs_field
from cap.io.table.records import Records
from cap.io.table.table import Table
from cap.io.table.table_events import table_events
from cap.io.values.vertices import mixed_column
from cap.objects.containers import ROUNDED_ID
from cap.stream import Label

_WRITTEN_OUT = ("Period", "Fraction", "Decimal")
"""Types that Arrow may not hold, and whose text reads as they do."""


def read_columns(
    names: Sequence[object],
    column: Callable[[int], Cells],
    rows: int,
    origin: Origin,
    shape: str,
    options: Options,
    event: int | None = None,
    field: Callable[[Field], Cells | None] | None = None,
) -> Events:
    """`event` is the column of event ids, where the format fixes it. `field` may know a better way to one."""
    if rows <= 0:
        raise InputError(f"{origin.source}: there are no events")
    fields = fields_asked_for(names, options)
    width, names = len(names), [*names, *fields]

    @cache
    def plain(place: int) -> Cells:
        if place < width:
            return plain_column(column(place))
        asked = fields[str(names[place])]
        cells = field(asked) if field else None
        if cells is None and (cells := cells_at(plain(asked.column), asked.path)) is None:
            parent = f"{quoted(names[asked.column])}, of type {quoted(plain(asked.column).type)}"
            raise InputError(f"{origin.source}: {parent}, has no field {quoted(asked.path)}")
        return plain_column(cells)

    roles = named_roles(names, origin.source, options)
    if event is not None and options.event is None:
        roles = replace(roles, event=[event])
    for place in roles.members:  # first, as a damaged file may claim more rows than there is memory for
        if pa.types.is_struct(kind := items_of(plain(place)).type):
            raise origin.error(0, needs_field(names[place], [field.name for field in kind]))
    spelled: dict[int, Cells] = {}
    for places in (roles.members, *([place] for place in roles.used if place not in roles.members)):
        binary = [place for place in places if are_bytes(plain(place))]
        spelled.update(zip(binary, spelled_out([plain(place) for place in binary]), strict=True))

    def readable(place: int) -> Cells:
        return spelled[place] if place in spelled else plain(place)

    table = Table(origin=origin, rows=rows, names=names, column=readable, shape=shape)
    return table_events(Records(table, roles, BadRows(origin, rows, options), options))


def plain_column(cells: Cells) -> Cells:
    """One array, with one type for all kinds of text, one for bytes and one for lists."""
    if isinstance(cells, pa.ChunkedArray):
        return pa.concat_arrays([plain_column(chunk) for chunk in cells.chunks or [pa.nulls(0, cells.type)]])
    kind = cells.type
    if isinstance(kind, pa.BaseExtensionType):
        is_uuid = kind.extension_name == "arrow.uuid"
        return uuids_as_text(cells.storage) if is_uuid else plain_column(cells.storage)
    if pa.types.is_dictionary(kind):
        return plain_column(cells.dictionary).take(cells.indices)
    if pa.types.is_map(kind):
        return cells
    if pa.types.is_struct(kind):
        if not kind.num_fields:
            return cells
        return pa.StructArray.from_arrays(
            list(map(plain_column, cells.flatten())), [field.name for field in kind]
        )
    if hasattr(kind, "value_type"):
        sizes = cells.value_lengths().fill_null(0).to_numpy()
        offsets = np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
        return pa.LargeListArray.from_arrays(offsets, plain_column(cells.flatten()))
    if pa.types.is_float16(kind):
        return cells.cast(pa.float64())
    if "binary" in str(kind):
        return cells.cast(pa.large_binary())
    return cells.cast(TEXT) if "string" in str(kind) else cells


def from_objects(values: list[Any], origin: Origin) -> Cells:
    """A column of Python objects, which may be of any type and of several."""
    kinds = set(map(type, values))
    if any(issubclass(kind, LISTS) for kind in kinds):
        # A set's own order changes from run to run.
        cells = [sorted(cell, key=str) if isinstance(cell, set | frozenset) else cell for cell in values]
        cells = [cell if isinstance(cell, LISTS) else [cell] for cell in cells]
        sizes = np.fromiter(map(len, cells), np.int64, len(cells))
        items = [item for cell in cells for item in cell]
        items_origin = origin.take(np.repeat(np.arange(len(cells)), sizes))
        if any(issubclass(kind, LISTS) for kind in set(map(type, items))):
            _names(items, items_origin)
        return pa.LargeListArray.from_arrays(
            np.append(0, np.cumsum(sizes)), from_objects(items, items_origin)
        )
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, UnicodeError):
        if any(hasattr(kind, "isoformat") or kind.__name__ in _WRITTEN_OUT for kind in kinds):
            return pa.array([None if _is_missing(value) else str(value) for value in values], TEXT)
        return mixed_column(_names(values, origin))


def _is_missing(value: Any) -> bool:
    import pandas as pd

    return pd.isna(value) is True


def _names(values: list[Any], origin: Origin) -> list[Label | None]:
    names: list[Label | None] = []
    for row, value in enumerate(values):
        if isinstance(value, str):
            names.append(value.encode(errors="backslashreplace").decode())
        elif isinstance(value, int | np.integer) or (
            isinstance(value, float | np.floating) and value.is_integer()
        ):
            if not isinstance(value, int | np.integer) and abs(np.spacing(value)) > 1:
                raise origin.error(row, f"{quoted(value)} {ROUNDED_ID}")
            names.append(int(value))
        elif _is_missing(value):
            names.append(None)
        elif type(value).__name__ == "UUID":
            names.append(str(value))
        else:
            raise origin.error(row, f"a member must be text or an integer, not {quoted(value)}")
    return names
