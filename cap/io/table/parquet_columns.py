"""Parquet files as tables."""

import pyarrow as pa
import pyarrow.parquet as pq

from cap.errors import InputError
from cap.io.base.arrow import Cells
from cap.io.base.events import Events, Origin
from cap.io.base.options import Options
from cap.io.base.unpacking import one_line
from cap.io.table.typed_columns import read_columns


def parquet_events(data: bytes, source: str, options: Options) -> Events:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        names = file.schema_arrow.names

        def column(place: int) -> Cells:
            table = file.read([names[place]], use_threads=False)
            table.validate(full=True)
            if len(table) != file.metadata.num_rows:
                raise pa.ArrowInvalid("its columns differ in length")
            return table.column(names[:place].count(names[place]))

        dated = [pa.types.is_timestamp(field.type) for field in file.schema_arrow]
        shown = [
            "when" if name == "__index_level_0__" and is_date else name
            for name, is_date in zip(names, dated, strict=True)
        ]
        origin = Origin(source, unit="row")
        return read_columns(shown, column, file.metadata.num_rows, origin, "a Parquet table", options)
    except (pa.ArrowException, OSError, UnicodeDecodeError, IndexError) as error:
        raise InputError(f"{source}: the Parquet file is truncated or damaged ({one_line(error)})") from None
