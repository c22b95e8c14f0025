"""What every reader of a table gives, whether the table is a file, a DataFrame or live input."""

from typing import NamedTuple, Protocol

from cap.io.base.bad_rows import BadRows
from cap.io.base.options import Options
from cap.io.table.columns import Roles
from cap.io.table.table import Table


class Records(NamedTuple):
    """A table, and what its columns are for."""

    table: Table
    roles: Roles
    bad: BadRows
    """The rows that are already known to be at fault."""
    options: Options
    """The user's options, and those that the format implies."""


class LineReader(Protocol):
    """Reads a file in one call, and live input in a call per batch. The first rows settle its guesses."""

    def read(self, text: bytes, first_line: int, new_bad_rows: type[BadRows]) -> Records | None:
        """The rows of the next whole lines, if they hold any."""
