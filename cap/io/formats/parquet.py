"""One Parquet file, or the parts of a folder, as a table."""

import json
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from cap.errors import InputError
from cap.io.base.arrow import TEXT, ArrowArray, whole_numbers
from cap.io.base.events import Events, Origin, OriginInParts
from cap.io.base.messages import as_input_error, quoted
from cap.io.base.options import TEXT_OPTIONS, Options, refuse_options
from cap.io.base.sources import Document, check_rows
from cap.io.table.typed import plain_column, read_columns

_NO_PARTITION_VALUE = "__HIVE_DEFAULT_PARTITION__"
_DAMAGE = (pa.ArrowException, OSError, UnicodeDecodeError, IndexError)


class _Part(NamedTuple):
    content: Path | bytes
    source: str
    partition: dict[str, str]
    """The columns that its folders give, as in year=2024."""


def read(document: Document, options: Options) -> Events:
    """Read one file, of which only the columns in use are decoded."""
    refuse_options(options, document.source, "Parquet", *TEXT_OPTIONS)
    return _events([_Part(document.data, document.source, {})], document.source, options)


def read_folder(folder: Path, files: list[Path], options: Options) -> Events:
    """Read the files as one table, to which folders such as year=2024 add columns."""
    refuse_options(options, str(folder), "Parquet", *TEXT_OPTIONS)
    if (folder / "_delta_log").exists() or any(folder.glob("metadata/*.metadata.json")):
        raise InputError(
            f"{folder}: this is a Delta Lake or Iceberg table, whose files hold deleted rows too; "
            "export it as plain Parquet"
        )
    parts = []
    for file in files:
        pairs = (name.split("=", 1) for name in file.relative_to(folder).parent.parts if "=" in name)
        parts.append(_Part(file, str(file), {unquote(key): unquote(value) for key, value in pairs}))
    return _events(parts, str(folder), options)


def _events(parts: list[_Part], source: str, options: Options) -> Events:
    schemas = []
    lengths = []
    for part in parts:
        with _opened(part) as file:
            schemas.append(file.schema_arrow)
            lengths.append(max(file.metadata.num_rows, 0))
    check_rows(sum(lengths), source)
    names = list(schemas[0].names)
    later = [
        name for part, schema in zip(parts, schemas, strict=True) for name in (*schema.names, *part.partition)
    ]
    names += [name for name in dict.fromkeys(later) if name not in names]

    def column(place: int) -> ArrowArray:
        name = names[place]
        namesakes = names[:place].count(names[place])
        pieces = [
            _piece(part, name, namesakes) for part, length in zip(parts, lengths, strict=True) if length
        ]
        if not any(name in schema.names for schema in schemas):
            return _partition_values(pa.concat_arrays([piece.cast(TEXT) for piece in pieces]))
        complaint = f"{source}: the parts differ in the type of {quoted(name)}"
        with as_input_error(complaint, pa.ArrowTypeError, pa.ArrowInvalid):
            tables = [pa.table({"cells": piece}) for piece in pieces]
            return pa.concat_tables(tables, promote_options="permissive").column(0)

    dated = {field.name for field in schemas[0] if pa.types.is_timestamp(field.type)}
    shown = ["when" if name == "__index_level_0__" and name in dated else name for name in names]
    if isinstance(parts[0].content, bytes):
        origin = Origin(source, unit="row")
        shape = "a Parquet table"
    else:
        files = [str(Path(part.source).relative_to(source)) for part in parts]
        origin = OriginInParts(source, unit="row", parts=files, ends=np.cumsum(lengths))
        shape = f"a Parquet table in {len(parts):,} files"
    with _naming_damage(source):
        return read_columns(shown, column, sum(lengths), origin, shape, options)


def _piece(part: _Part, name: str, namesakes: int) -> ArrowArray:
    """One part's share of a column, which it may lack."""
    with _opened(part) as file:
        rows = file.metadata.num_rows
        if name not in file.schema_arrow.names:
            value = part.partition.get(name, _NO_PARTITION_VALUE)
            return pa.nulls(rows) if value == _NO_PARTITION_VALUE else pa.repeat(pa.scalar(value, TEXT), rows)
        table = file.read([name], use_threads=False)
        table.validate(full=True)
        if len(table) != rows:
            raise pa.ArrowInvalid("its columns differ in length")
        # A name with a dot also selects the field of that path.
        place = table.schema.get_all_field_indices(name)[namesakes]
        return _periods_as_dates(plain_column(table.column(place)), table.schema.field(place))


def _periods_as_dates(cells: ArrowArray, field: Any) -> ArrowArray:
    """Convert a column of pandas' Periods to their first moments.

    A Period is stored as a count of months, say. Arrow knows its type only once pandas is loaded.
    """
    notes = field.metadata or {}
    if getattr(field.type, "extension_name", notes.get(b"ARROW:extension:name")) not in (
        "pandas.period",
        b"pandas.period",
    ):
        return cells
    import pandas as pd

    frequency = getattr(field.type, "freq", None) or json.loads(notes[b"ARROW:extension:metadata"])["freq"]
    return pa.array(
        pd.PeriodIndex.from_ordinals(cells.fill_null(-(2**63)).to_numpy(), freq=frequency).start_time
    )


def _partition_values(cells: ArrowArray) -> ArrowArray:
    """Convert the values in folders' names to integers, if they would be written back the same."""
    is_whole = whole_numbers(cells) is not None and cells.cast(pa.int64()).cast(TEXT).equals(cells)
    return cells.cast(pa.int64()) if is_whole else cells


@contextmanager
def _opened(part: _Part) -> Iterator[Any]:
    content = pa.BufferReader(part.content) if isinstance(part.content, bytes) else part.content
    # In nanoseconds, the default, INT96 times before 1677 or after 2262 wrap around.
    with _naming_damage(part.source), pq.ParquetFile(content, coerce_int96_timestamp_unit="us") as file:
        yield file


def _naming_damage(source: str) -> AbstractContextManager[None]:
    return as_input_error(f"{source}: the Parquet file is truncated or damaged", *_DAMAGE)
