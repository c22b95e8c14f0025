"""DataFrames as tables."""

from typing import Any

import numpy as np
import pyarrow as pa

from cap.io.base.arrow import Cells
from cap.io.base.events import Events, Origin
from cap.io.base.options import Options
from cap.io.table.binary_ids import items_of
from cap.io.table.nested import Field, value_at
from cap.io.table.typed_columns import from_objects, plain_column, read_columns


def read_frame(frame: Any, options: Options) -> Events:
    """A pandas DataFrame, or any table that offers Arrow's stream interface, as polars does."""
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

    def column(place: int) -> Cells:
        series = frame.iloc[:, place]
        if isinstance(series.dtype, pd.SparseDtype):
            series = series.sparse.to_dense()
        elif isinstance(series.dtype, pd.CategoricalDtype) and series.cat.categories.dtype.kind == "O":
            series = pd.Series(series.array.astype(series.cat.categories.dtype))  # Arrow holds one type only
        if isinstance(series.dtype, pd.PeriodDtype):
            series = series.dt.start_time
        return from_objects(series.tolist(), origin) if series.dtype == object else pa.array(series)

    def field(asked: Field) -> Cells | None:
        """Objects need not have one type, as Arrow's structs must."""
        series = frame.iloc[:, asked.column]
        if series.dtype != object:
            return None
        cells = plain_column(from_objects([value_at(value, asked.path) for value in series], origin))
        return None if pa.types.is_null(items_of(cells).type) else cells

    return read_columns(list(frame.columns), column, len(frame), origin, "a DataFrame", options, field=field)
