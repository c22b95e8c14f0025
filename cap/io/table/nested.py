"""Dotted names, which reach into objects, structs and lists of them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base.arrow import Cells, as_numpy, lists_of
from cap.io.base.options import Options, flag, listed
from cap.io.table.columns import ROLES

LISTS = (list, tuple, set, frozenset, np.ndarray)


class Field(NamedTuple):
    """A dotted name, as the column that it starts in and the rest."""

    column: int
    path: str
    """The rest of the dotted name."""


def fields_asked_for(names: Sequence[object], options: Options) -> dict[str, Field]:
    """The dotted names in the options that start with a column's name, and are none themselves."""
    fields = {}
    for asked in (str(name) for role in ROLES for name in listed(getattr(options, role))):
        if asked not in names and (parts := _split(asked, names)):
            fields[asked] = Field(list(names).index(parts[0]), parts[1])
    return fields


def _split(path: str, keys: Any) -> tuple[str, str] | None:
    """The longest key that the path starts with, as keys may hold dots too, and the rest."""
    key = path
    while "." in key:
        key = key.rpartition(".")[0]
        if key in keys:
            return key, path[len(key) + 1 :]
    return None


def value_at(value: Any, path: str) -> Any:
    """Within Python objects; None if it is missing. Each list on the way adds to one flat list."""
    if isinstance(value, dict):
        if path in value:
            return value[path]
        parts = _split(path, value)
        return value_at(value[parts[0]], parts[1]) if parts else None
    if not isinstance(value, LISTS):
        return None
    found = (value_at(item, path) for item in value)
    return [leaf for item in found for leaf in (item if isinstance(item, LISTS) else [item])]


def cells_at(cells: Cells, path: str) -> Cells | None:
    """Within a plain Arrow column; None if its type has no such field."""
    if pa.types.is_large_list(cells.type):
        if (items := cells_at(cells.flatten(), path)) is None:
            return None
        offsets = as_numpy(cells.offsets) - cells.offsets[0].as_py()
        if pa.types.is_large_list(items.type):
            offsets, items = as_numpy(items.offsets)[offsets], items.flatten()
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
