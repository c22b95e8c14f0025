"""One sheet of an xlsx workbook."""

from dataclasses import replace

from cap.io.base.document import Document, refuse_options
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.base.unpacking import archive_files, check_whole_zip


def recognises(document: Document, options: Options) -> bool:
    """Other office files too, so that they are refused as such and not as archives."""
    files = archive_files(document.data, document.source) or {}
    return "[Content_Types].xml" in files or "mimetype" in files


def read(document: Document, options: Options) -> Events:
    from cap.io.formats.sets import set_records
    from cap.io.table.body import DelimitedText
    from cap.io.table.edge_lists import delimited_reader
    from cap.io.table.sheet_records import with_cell_types
    from cap.io.table.table_events import all_records, table_events
    from cap.io.text.sheets import read_sheet

    refuse_options(options, document.source, "a workbook", "delimiter")
    check_whole_zip(document.data, document.source)
    sheet = read_sheet(document.data, document.source, options.sheet)
    document = replace(document, data=sheet.text)
    layout = None if options.format == "xlsx" else options.format
    text = DelimitedText(document, replace(options, format=layout, delimiter=","), sheet.title)
    records = (
        set_records(text, document) if layout == "sets" else all_records(delimited_reader(text), document)
    )
    return table_events(with_cell_types(records, sheet))
