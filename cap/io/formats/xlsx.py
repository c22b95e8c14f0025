"""One sheet of an xlsx workbook."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from cap.io.base.arrow import Cells, from_numpy, has, text
from cap.io.base.document import Document, refuse_options
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.base.unpacking import check_whole_zip
from cap.io.formats.sets import set_records
from cap.io.table.body import DelimitedText
from cap.io.table.edge_lists import delimited_reader
from cap.io.table.records import Records
from cap.io.table.table_events import all_records, table_events
from cap.io.text.sheets import Sheet, read_sheet
from cap.io.values.amount_text import AS_TYPED


def read(document: Document, options: Options) -> Events:
    """Read one sheet as the table that it would be in CSV."""
    refuse_options(options, document.source, "a workbook", "delimiter")
    check_whole_zip(document.data, document.source)
    sheet = read_sheet(document.data, document.source, options.sheet)
    document = replace(document, data=sheet.text)
    layout = None if options.format == "xlsx" else options.format
    text = DelimitedText(document, replace(options, format=layout, delimiter=","), sheet.title)
    records = (
        set_records(text, document) if layout == "sets" else all_records(delimited_reader(text), document)
    )
    return table_events(_with_cell_types(records, sheet))


def _with_cell_types(records: Records, sheet: Sheet) -> Records:
    """Add what the workbook knows of its cells to the CSV that was made of them."""
    table, roles = records.table, records.roles
    if roles.weight is None:
        return records

    cells = table.column(roles.weight)
    typed = np.isin(np.asarray(table.origin.numbers), sheet.float_rows.get(roles.weight, []))
    typed &= ~has(pc.ascii_lower(cells), "e")
    weights = pc.if_else(
        from_numpy(typed), pc.binary_join_element_wise(cells, text(AS_TYPED), text("")), cells
    )

    def column_at(place: int) -> Cells:
        return weights if place == roles.weight else table.column(place)

    return records._replace(table=replace(table, column=column_at, of_rows=None, written=table.as_written))
