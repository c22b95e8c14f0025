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
from cap.io.base.options import Options
from cap.io.table.columns import named_roles
from cap.io.table.records import Records
from cap.io.table.table import Table
from cap.io.table.table_events import table_events
from cap.io.text.decoding import quoted
from cap.io.values.vertices import mixed_column
from cap.stream import Label

_LISTS = (list, tuple, set, frozenset, np.ndarray)


def read_columns(
    names: Sequence[object],
    column: Callable[[int], Cells],
    rows: int,
    origin: Origin,
    shape: str,
    options: Options,
    event: int | None = None,
) -> Events:
    """`event` is the column of event ids, where the format fixes it."""
    if rows <= 0:
        raise InputError(f"{origin.source}: there are no events")
    plain = cache(lambda place: plain_column(column(place)))
    roles = named_roles(names, origin.source, options)
    if event is not None and options.event is None:
        roles = replace(roles, event=[event])
    plain(roles.members[0])  # a damaged file may claim more rows than there is memory for
    table = Table(origin=origin, rows=rows, names=names, column=plain, shape=shape)
    return table_events(Records(table, roles, BadRows(origin, rows, options), options))


def plain_column(cells: Cells) -> Cells:
    """One array, with one type for all kinds of text and one for all kinds of list."""
    if isinstance(cells, pa.ChunkedArray):
        return pa.concat_arrays([plain_column(chunk) for chunk in cells.chunks])
    kind = cells.type
    if pa.types.is_dictionary(kind):
        return plain_column(cells.dictionary).take(cells.indices)
    if hasattr(kind, "value_type"):
        sizes = cells.value_lengths().fill_null(0).to_numpy()
        offsets = np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
        return pa.LargeListArray.from_arrays(offsets, plain_column(cells.flatten()))
    if pa.types.is_float16(kind):
        return cells.cast(pa.float64())
    return cells.cast(TEXT) if "string" in str(kind) or "binary" in str(kind) else cells


def from_objects(values: list[Any], origin: Origin) -> Cells:
    """A column of Python objects, which may be of any type and of several."""
    kinds = set(map(type, values))
    if any(issubclass(kind, _LISTS) for kind in kinds):
        # A set's own order changes from run to run.
        cells = [sorted(cell, key=str) if isinstance(cell, set | frozenset) else cell for cell in values]
        cells = [cell if isinstance(cell, _LISTS) else [cell] for cell in cells]
        sizes = np.fromiter(map(len, cells), np.int64, len(cells))
        items = [item for cell in cells for item in cell]
        items_origin = origin.take(np.repeat(np.arange(len(cells)), sizes))
        if any(issubclass(kind, _LISTS) for kind in set(map(type, items))):
            _names(items, items_origin)
        return pa.LargeListArray.from_arrays(
            np.append(0, np.cumsum(sizes)), from_objects(items, items_origin)
        )
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, UnicodeError):
        if any(
            hasattr(kind, "isoformat") or kind.__name__ in ("Period", "Fraction", "Decimal") for kind in kinds
        ):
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
            names.append(int(value))
        elif _is_missing(value):
            names.append(None)
        elif type(value).__name__ == "UUID":
            names.append(str(value))
        else:
            raise origin.error(row, f"a member must be text or an integer, not {quoted(value)}")
    return names
