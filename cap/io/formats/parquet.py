"""Parquet files."""

from cap.io.base.document import TEXT_OPTIONS, Document, refuse_options
from cap.io.base.events import Events
from cap.io.base.options import Options


def recognises(document: Document, options: Options) -> bool:
    return document.data.startswith(b"PAR1\x15")


def read(document: Document, options: Options) -> Events:
    from cap.io.table.parquet_columns import parquet_events

    refuse_options(options, document.source, "Parquet", *TEXT_OPTIONS)
    return parquet_events(document.data, document.source, options)
