"""Every vertex's density in every window, as a table to join to the user's own data."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cap.io.base.messages import log
from cap.output.files import atomic_path
from cap.output.spreadsheet import csv_encoding, csv_text
from cap.per_window.decomposing import densities_per_window
from cap.per_window.found_groups import windows_of
from cap.stream import Label, Stream
from cap_cli.terminal import with_progress

_HEADER = ["window", "start", "end", "vertex", "density"]


def write_densities(stream: Stream, path: Path) -> None:
    """Write the table as CSV or Parquet, window by window, as it can be far larger than the input."""
    with atomic_path(path) as scratch:
        (_write_parquet if path.suffix.lower() == ".parquet" else _write_csv)(stream, scratch)


def _columns_per_window(stream: Stream) -> Iterator[list[list[Any]]]:
    found = with_progress(densities_per_window(stream), stream)
    for (label, window), (numbers, densities) in zip(windows_of(stream), found, strict=True):
        vertices = numbers.tolist() if stream.names is None else [stream.names[v] for v in numbers.tolist()]
        repeated = [[value] * len(vertices) for value in (label, *(window or (None, None)))]
        yield [*repeated, vertices, densities.tolist()]


def _write_csv(stream: Stream, path: Path) -> None:
    texts = [text for text in (*(stream.names or ()), *stream.query_labels) if isinstance(text, str)]
    if guarded := next((text for text in texts if _is_guarded(text)), None):
        log.warning(
            "In CSV, names such as %r get a leading apostrophe, so that no spreadsheet runs them. To join "
            "on the names as they are, give --vertex-densities a .parquet file.",
            guarded,
        )
    with path.open("w", encoding=csv_encoding(texts), newline="") as file:
        file.write(csv_text([_HEADER]))
        for columns in _columns_per_window(stream):
            file.write(csv_text(zip(*columns, strict=True)))


def _is_guarded(text: str) -> bool:
    return not text[:1].isalnum() and csv_text([[text]]).startswith(("'", "\"'"))


def _write_parquet(stream: Stream, path: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    label_type, name_type = (
        pa.int64() if all(map(_fits_int64, labels)) else pa.string()
        for labels in (stream.query_labels, stream.names or ())
    )
    schema = pa.schema(
        zip(_HEADER, [label_type, pa.string(), pa.string(), name_type, pa.float64()], strict=True)
    )
    with pq.ParquetWriter(path, schema) as writer:
        for columns in _columns_per_window(stream):
            for place, kind in ((0, label_type), (3, name_type)):
                if kind == pa.string():
                    columns[place] = list(map(str, columns[place]))
            writer.write_table(pa.table(columns, schema=schema))


def _fits_int64(label: Label) -> bool:
    return not isinstance(label, str) and -(2**63) <= label < 2**63
