"""Parquet files, and folders of them."""

from pathlib import Path

from cap.errors import InputError
from cap.io.base.document import TEXT_OPTIONS, Document, refuse_options
from cap.io.base.events import Events
from cap.io.base.options import Options


def recognises(document: Document, options: Options) -> bool:
    return document.data.startswith(b"PAR1\x15")


def read(document: Document, options: Options) -> Events:
    from cap.io.table.parquet_columns import file_events

    refuse_options(options, document.source, "Parquet", *TEXT_OPTIONS)
    return file_events(document.data, document.source, options)


def read_folder(folder: Path, files: list[Path], options: Options) -> Events:
    from cap.io.table.parquet_columns import folder_events

    refuse_options(options, str(folder), "Parquet", *TEXT_OPTIONS)
    if (folder / "_delta_log").exists() or any(folder.glob("metadata/*.metadata.json")):
        raise InputError(
            f"{folder}: this is a Delta Lake or Iceberg table, whose files hold deleted rows too; "
            "export it as plain Parquet"
        )
    return folder_events(folder, files, options)
