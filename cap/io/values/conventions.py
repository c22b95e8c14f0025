"""What the cells of a table have shown of how it is written."""

from dataclasses import dataclass, field

from cap.io.values.amount_text import Notation
from cap.io.values.members import MemberNotation


@dataclass(frozen=True)
class Conventions:
    """None is still open. In live input, later rows are held to what earlier ones showed."""

    numeric_times: bool | None = None
    date_order: str | None = None
    notation: Notation = field(default_factory=Notation)
    """Of the weights."""
    splitting: MemberNotation | None = None
    """How a lone column of text is split into members."""
    row_per_member: bool | None = None
    """Where the header leaves this in doubt."""
