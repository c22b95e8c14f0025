"""Ids that are stored as bytes."""

import uuid
from collections.abc import Callable, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from cap.io.base.arrow import TEXT, Cells, matches


def are_bytes(cells: Cells) -> bool:
    return bool(pa.types.is_large_binary(items_of(cells).type))


def items_of(cells: Cells) -> Cells:
    return cells.flatten() if pa.types.is_large_list(cells.type) else cells


def spelled_out(columns: Sequence[Cells]) -> list[Cells]:
    """As text if all are text, and else in hex: an id must be spelled alike in all its columns."""
    are_text = all(_is_text(items_of(cells)) for cells in columns)
    spelled = []
    for cells in columns:
        items = items_of(cells).cast(TEXT) if are_text else _each_distinct(items_of(cells), bytes.hex)
        is_list = pa.types.is_large_list(cells.type)
        spelled.append(pa.LargeListArray.from_arrays(cells.offsets, items) if is_list else items)
    return spelled


def uuids_as_text(storage: Cells) -> Cells:
    return _each_distinct(storage, lambda value: str(uuid.UUID(bytes=value)))


def _is_text(cells: Cells) -> bool:
    try:
        return not matches(cells.cast(TEXT), r"[\x00-\x08\x0b\x0c\x0e-\x1f]").any()
    except pa.ArrowInvalid:
        return False


def _each_distinct(cells: Cells, spell: Callable[[bytes], str]) -> Cells:
    coded = pc.dictionary_encode(cells)
    return pa.array(map(spell, coded.dictionary.to_pylist()), TEXT).take(coded.indices)
