"""One sheet of an xlsx workbook."""

from dataclasses import replace

from cap.io.base.document import Document, refuse_options
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.base.unpacking import archive_files


def recognises(document: Document, options: Options) -> bool:
    """Other office files too, so that they are refused as such and not as archives."""
    files = archive_files(document.data, document.source) or {}
    return "[Content_Types].xml" in files or "mimetype" in files


def read(document: Document, options: Options) -> Events:
    from cap.io.formats.sets import set_records
    from cap.io.table.body import DelimitedText
    from cap.io.table.edge_lists import delimited_reader
    from cap.io.table.table_events import all_records, table_events
    from cap.io.text.sheets import sheet_as_csv

    refuse_options(options, document.source, "a workbook", "delimiter")
    sheet, data = sheet_as_csv(document.data, document.source, options.sheet)
    document = replace(document, data=data)
    layout = None if options.format == "xlsx" else options.format
    text = DelimitedText(document, replace(options, format=layout, delimiter=","), sheet)
    if layout == "sets":
        return table_events(set_records(text, document))
    return table_events(all_records(delimited_reader(text), document))
