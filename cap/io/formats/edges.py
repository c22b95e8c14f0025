"""Edge lists, `u v [weight] [time]`. `table` also reads them, after looking for a header."""

from cap.io.base.document import Document
from cap.io.base.options import Options
from cap.io.formats.table import line_reader, read

__all__ = ["line_reader", "read", "recognises"]


def recognises(document: Document, options: Options) -> bool:
    return False
