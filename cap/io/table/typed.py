"""Tables whose columns have types of their own, as those of DataFrames, Parquet and JSON do.

A dotted name reaches into objects, structs and lists of them. Ids that are stored as bytes become text.
"""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrow import TEXT, ArrowArray, as_numpy, lists_of, matches
from cap.io.base.events import BadRows, Events, Origin
from cap.io.base.messages import flag, quoted
from cap.io.base.options import Options, listed
from cap.io.table.columns import ROLES, named_roles
from cap.io.table.table import Records, Table
from cap.io.table.table_events import table_events
from cap.io.values.vertices import mixed_column
from cap.objects.containers import ROUNDED_ID
from cap.stream import Label

LISTS = (list, tuple, set, frozenset, np.ndarray)

_WRITTEN_OUT = ("Period", "Fraction", "Decimal")
"""Types that Arrow may not hold, and whose text reads as they do."""


class NestedField(NamedTuple):
    """A dotted name, as the column that it starts in and the rest."""

    column: int
    path: str
    """The rest of the dotted name."""


def fields_asked_for(names: Sequence[object], options: Options) -> dict[str, NestedField]:
    """The dotted names in the options that start with a column's name, and are none themselves."""
    fields = {}
    for asked in (str(name) for role in ROLES for name in listed(getattr(options, role))):
        if asked not in names and (parts := _split(asked, names)):
            fields[asked] = NestedField(list(names).index(parts[0]), parts[1])
    return fields


def _split(path: str, keys: Any) -> tuple[str, str] | None:
    """Split a dotted name into the longest key that it starts with and the rest. Keys may hold dots too."""
    key = path
    while "." in key:
        key = key.rpartition(".")[0]
        if key in keys:
            return key, path[len(key) + 1 :]
    return None


def value_at(value: Any, path: str) -> Any:
    """Look a dotted name up in Python objects; None if it is missing.

    Each list on the way adds to one flat list.
    """
    if value is np.ma.masked:
        return None
    if isinstance(value, dict):
        if path in value:
            return value[path]
        parts = _split(path, value)
        return value_at(value[parts[0]], parts[1]) if parts else None
    if not isinstance(value, LISTS):
        return None
    found = (value_at(item, path) for item in value)
    return [leaf for item in found for leaf in (item if isinstance(item, LISTS) else [item])]


def cells_at(cells: ArrowArray, path: str) -> ArrowArray | None:
    """Look a dotted name up in a plain Arrow column; None if its type has no such field."""
    if pa.types.is_large_list(cells.type):
        if (items := cells_at(cells.flatten(), path)) is None:
            return None
        offsets = as_numpy(cells.offsets) - cells.offsets[0].as_py()
        if pa.types.is_large_list(items.type):
            offsets = as_numpy(items.offsets)[offsets]
            items = items.flatten()
        return lists_of(np.diff(offsets), items)
    if pa.types.is_map(cells.type) and pa.types.is_string(cells.type.key_type):
        return pc.map_lookup(cells, pa.scalar(path, cells.type.key_type), "first")
    if not pa.types.is_struct(cells.type):
        return None
    fields = dict(zip((field.name for field in cells.type), cells.flatten(), strict=True))
    if path in fields:
        return fields[path]
    parts = _split(path, fields)
    return cells_at(fields[parts[0]], parts[1]) if parts else None


def needs_field(name: object, keys: Sequence[str]) -> str:
    """Why a column of objects cannot be the members."""
    example = flag("members", f"{name}.{keys[0] if keys else 'FIELD'}")
    return f"a member must be text or an integer, not an object; name one of its fields, such as {example}"


def read_columns(
    names: Sequence[object],
    column: Callable[[int], ArrowArray],
    rows: int,
    origin: Origin,
    shape: str,
    options: Options,
    event: int | None = None,
    field: Callable[[NestedField], ArrowArray | None] | None = None,
) -> Events:
    """Read typed columns as events.

    `event` is the column of event ids, where the format fixes it. `field` may know a better way to one.
    """
    if rows <= 0:
        raise InputError(f"{origin.source}: there are no events")
    fields = fields_asked_for(names, options)
    width = len(names)
    names = [*names, *fields]

    @cache
    def plain(place: int) -> ArrowArray:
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
    spelled: dict[int, ArrowArray] = {}
    for places in (roles.members, *([place] for place in roles.used if place not in roles.members)):
        binary = [place for place in places if are_bytes(plain(place))]
        spelled.update(zip(binary, spelled_out([plain(place) for place in binary]), strict=True))

    def readable(place: int) -> ArrowArray:
        return spelled[place] if place in spelled else plain(place)

    table = Table(origin=origin, rows=rows, names=names, column=readable, shape=shape)
    return table_events(Records(table, roles, BadRows(origin, rows, options), options))


def plain_column(cells: ArrowArray) -> ArrowArray:
    """Convert a column to one array, with one type for all text, one for bytes and one for lists."""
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


def from_objects(values: list[Any], origin: Origin) -> ArrowArray:
    """Make a column of Python objects, which may be of any type and of several."""
    values = _unmasked(values)
    kinds = set(map(type, values))
    if any(issubclass(kind, LISTS) for kind in kinds):
        # A set's own order changes from run to run.
        cells = [sorted(cell, key=str) if isinstance(cell, set | frozenset) else cell for cell in values]
        cells = [cell if isinstance(cell, LISTS) else [cell] for cell in cells]
        sizes = np.fromiter(map(len, cells), np.int64, len(cells))
        items = _unmasked([item for cell in cells for item in cell])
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


def _unmasked(values: list[Any]) -> list[Any]:
    """Put None for whatever is masked. DuckDB gives a list that holds a NULL as a masked array."""
    if not any(issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, values))):
        return values
    return [value.tolist() if isinstance(value, np.ma.MaskedArray) else value for value in values]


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


def read_frame(frame: Any, options: Options) -> Events:
    """Read the events of a pandas DataFrame, or of any table with Arrow's stream interface."""
    import pandas as pd

    source = "the DataFrame"
    if type(frame).__name__ == "Series":
        raise TypeError(
            "the events must be a DataFrame, not a Series; in pandas, call its reset_index() first"
        )
    if not isinstance(frame, pd.DataFrame):
        if not hasattr(frame, "__arrow_c_stream__"):
            lazy = "; call its collect() first" if hasattr(frame, "collect") else ""
            raise TypeError(f"the events must be a DataFrame, not {type(frame).__name__}{lazy}")
        table = pa.table(frame)
        origin = Origin(source, np.arange(len(table)), "row")
        return read_columns(table.column_names, table.column, len(table), origin, "a DataFrame", options)
    origin = Origin(source, frame.index.to_numpy(), "row")
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex) and frame.index.name not in frame.columns:
        # Last, so that the other columns keep their numbers.
        frame = frame.copy(deep=False)
        frame.insert(frame.shape[1], frame.index.name or "when", frame.index, allow_duplicates=True)

    def column(place: int) -> ArrowArray:
        series = frame.iloc[:, place]
        if isinstance(series.dtype, pd.SparseDtype):
            series = series.sparse.to_dense()
        elif isinstance(series.dtype, pd.CategoricalDtype) and series.cat.categories.dtype.kind == "O":
            series = pd.Series(series.array.astype(series.cat.categories.dtype))  # Arrow holds one type only
        if isinstance(series.dtype, pd.PeriodDtype):
            series = series.dt.start_time
        return from_objects(series.tolist(), origin) if series.dtype == object else pa.array(series)

    def field(asked: NestedField) -> ArrowArray | None:
        """Look a dotted name up in a column of objects, which need not have one type as structs must."""
        series = frame.iloc[:, asked.column]
        if series.dtype != object:
            return None
        cells = plain_column(from_objects([value_at(value, asked.path) for value in series], origin))
        return None if pa.types.is_null(items_of(cells).type) else cells

    return read_columns(list(frame.columns), column, len(frame), origin, "a DataFrame", options, field=field)


def are_bytes(cells: ArrowArray) -> bool:
    return bool(pa.types.is_large_binary(items_of(cells).type))


def items_of(cells: ArrowArray) -> ArrowArray:
    return cells.flatten() if pa.types.is_large_list(cells.type) else cells


def spelled_out(columns: Sequence[ArrowArray]) -> list[ArrowArray]:
    """Spell columns of bytes as text if all are text, and else in hex, so that an id is alike in all."""
    are_text = all(_holds_text(items_of(cells)) for cells in columns)
    spelled = []
    for cells in columns:
        items = items_of(cells).cast(TEXT) if are_text else _each_distinct(items_of(cells), bytes.hex)
        is_list = pa.types.is_large_list(cells.type)
        spelled.append(pa.LargeListArray.from_arrays(cells.offsets, items) if is_list else items)
    return spelled


def uuids_as_text(storage: ArrowArray) -> ArrowArray:
    return _each_distinct(storage, lambda value: str(uuid.UUID(bytes=value)))


def _holds_text(cells: ArrowArray) -> bool:
    try:
        return not matches(cells.cast(TEXT), r"[\x00-\x08\x0b\x0c\x0e-\x1f]").any()
    except pa.ArrowInvalid:
        return False


def _each_distinct(cells: ArrowArray, spell: Callable[[bytes], str]) -> ArrowArray:
    coded = pc.dictionary_encode(cells)
    return pa.array(map(spell, coded.dictionary.to_pylist()), TEXT).take(coded.indices)
