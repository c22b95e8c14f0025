"""What a workbook's cells add to the CSV that was made of them."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from cap.io.base.arrow import Cells, from_numpy, has, text
from cap.io.table.records import Records
from cap.io.table.row_values import reject_matches
from cap.io.text.sheets import ROUNDED_NUMBER, Sheet
from cap.io.values.amount_text import AS_TYPED


def with_cell_types(records: Records, sheet: Sheet) -> Records:
    table, roles = records.table, records.roles
    fault = "is an id of over 15 digits, which a spreadsheet rounds; import its column again, as text"
    for column in [*roles.members, *roles.event]:
        reject_matches(table.column(column), "+", ROUNDED_NUMBER, fault, records.bad)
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

    return records._replace(table=replace(table, column=column_at, of_rows=None))
