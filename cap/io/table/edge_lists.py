"""Text tables without a header: edge lists."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrow import as_numpy, matches, picked
from cap.io.base.bad_rows import BadRows
from cap.io.base.messages import log
from cap.io.base.options import Options
from cap.io.table.body import Body, DelimitedText
from cap.io.table.columns import Roles
from cap.io.table.edge_columns import AS_SETS, Sample, unnamed_roles
from cap.io.table.headed_tables import HeadedTable
from cap.io.table.records import LineReader, Records
from cap.io.table.table import Table
from cap.io.text.delimited import SPACES
from cap.io.values.times import tidied

_KINDS = {"konect": "a KONECT file", "tensor": "a tensor"}


class EdgeList:
    """The LineReader of delimited text without a header."""

    def __init__(self, text: DelimitedText, has_weights: bool = False) -> None:
        """`has_weights` says that a third column of +1 and -1 is known not to mark deletions."""
        self._text, self._options = text, text.options
        self._roles: Roles | None = None
        self._names: Sequence[object] = ()
        self._shape = ""
        self._ragged = False
        self._least_size, self._most_size = 0, math.inf
        self._has_weights = has_weights
        self._maybe_signs: int | None = None
        self._signs_seen: set[str] = set()

    def read(self, text: bytes, first_line: int, new_bad_rows: type[BadRows]) -> Records | None:
        body = self._text.body(text, first_line)
        if not body.blocks:
            return None
        if self._roles is None:
            body, self._roles = self._settle(body)
        table = body.table(self._text.source, self._names, self._shape, self._text.unit)
        if self._options.format in _KINDS:
            table = replace(table, usual_decimal=".")
        self._refuse_unannounced_signs(table)
        sizes, bad = body.gathered("sizes"), new_bad_rows(table.origin, table.rows, self._options)
        misfits = (sizes < self._least_size) | (sizes > self._most_size)
        # Many rows of other lengths are edges of other sizes, and leaving them out would change the answer.
        bad.reject(misfits, lambda row: self._misfit(sizes[row]), advise_skipping=misfits.mean() < 0.05)
        return Records(table, self._roles, bad, self._options)

    def _settle(self, body: Body) -> tuple[Body, Roles]:
        """The rows that are edges, and the roles of their columns."""
        text, options = self._text, self._options
        self._shape = f"{_KINDS.get(options.format or '', 'a table with no header')}, {text.shape}"
        self._ragged = options.format == "konect" or options.members is not None
        if self._starts_with_counts(body):
            body = body.without_first_row()
            self._shape += ", below a line of counts"
        table = text.unnamed_table(body, widest=self._ragged)
        self._names, width = table.names, len(table.names)
        if options.format in _KINDS and str(options.weight).lower() in ("weight", "value"):
            options = self._options = replace(options, weight=3 if options.format == "konect" else width)

        sample = Sample(table)
        roles, third = unnamed_roles(sample, text.layout.delimiter in (SPACES, "\t"), options)
        if options.sides:
            roles = _with_sides(roles)
        if options.recipe == "signed":
            roles = replace(roles, signs=third)
        elif options.recipe is None and not self._has_weights:
            self._maybe_signs = third

        self._ragged |= "attributes" in sample.kinds
        if self._ragged:
            self._least_size = max(roles.members) + 1
        elif width > 2 and sample.kinds[-1] == "text" and width - 1 not in roles.used:
            self._least_size = width - 1  # a blank or a space in a last label makes a row shorter or longer
        else:
            self._least_size = self._most_size = width
        return body, roles

    def _starts_with_counts(self, body: Body) -> bool:
        options = self._options
        if options.header is not None or options.format == "konect" or len(body.gathered("sizes")) < 2:
            return False
        counts = body.first_row()
        if self._text.is_live or not are_counts(counts):
            return False
        rest = self._text.unnamed_table(body.without_first_row(), widest=self._ragged)
        return _counts_describe(counts, rest, options)

    def _misfit(self, size: int) -> str:
        if self._ragged:
            return f"expected {self._least_size} columns or more, found {size}"
        cause = f"expected {len(self._names)} columns as in other rows, found {size}"
        return cause if self._text.is_live else f"{cause}; {AS_SETS}"

    def _refuse_unannounced_signs(self, table: Table) -> None:
        if (column := self._maybe_signs) is None:
            return
        values = pc.utf8_ltrim(tidied(pc.unique(table.column(column))[:8]), "+").to_pylist()
        self._signs_seen |= {value.removesuffix(".0") for value in values if value}
        if self._signs_seen == {"1", "-1"}:
            raise InputError(
                f"{table.origin.source}: column {column + 1} holds only +1 and -1; give --recipe signed "
                "if -1 deletes an edge, or --recipe calendar if it is a weight"
            )
        if self._signs_seen - {"1", "-1"}:
            self._maybe_signs = None


def delimited_reader(text: DelimitedText, has_weights: bool = False) -> LineReader:
    """The reader for a table with a header, or for one without. A line "n m" is no header."""
    header = text.layout.header
    if header is None or are_counts(header):
        return EdgeList(text, has_weights)
    return HeadedTable(text, header)


def _with_sides(roles: Roles) -> Roles:
    numbered = [f"column{column + 1}" for column in roles.members]
    return replace(roles, sides=["left", "right"] if len(numbered) == 2 else numbered)


def are_counts(cells: list[str]) -> bool:
    return len(cells) == 2 and all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells)


def _counts_describe(counts: list[str], rest: Table, options: Options) -> bool:
    """Whether a first line of two integers is "n m", and not an edge."""
    (n, m), source = map(int, counts), rest.origin.source
    if len(rest.names) < 2 or (len(rest.names) == 2 and m != rest.rows):
        return False
    ids = pc.unique(pa.concat_arrays([rest.column(0), rest.column(1)]))
    numbers = as_numpy(picked(ids, matches(ids, "^[0-9]{1,18}$")).cast(pa.int64()))
    if len(ids) > n or numbers.max(initial=0) > n:
        return False
    if len(rest.names) > 2:
        if m not in (rest.rows, rest.rows / 2) and options.members is None:
            raise InputError(
                f"{source}: the first line announces {m:,} edges, but {rest.rows:,} follow; "
                "mend that line if it is an edge, or else pass it over with --header"
            )
        return m in (rest.rows, rest.rows / 2)
    if m >= n or rest.rows >= 20 or (len(ids) == n and n not in numbers):
        return True
    note = "%s: the first line was read as an edge; if it counts the vertices and edges, give --header 1"
    log.warning(note, source)
    return False
