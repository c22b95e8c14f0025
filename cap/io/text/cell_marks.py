r"""The marks that readers put into the text of cells, and what each one means.

A column is one pyarrow array of text, which has no other room for a fact about a single cell.

NUL, two hex digits    `UNREADABLE`: a byte that is not text. The input's own NUL becomes NUL "00", so it
                       cannot pass for a mark, and a misplaced quote is NUL "22" (`STRAY_QUOTE`).
NUL "!" cause NUL      `unreadable(cause)`: any other fault, such as a workbook's #REF!. Both kinds stop a run
                       only if their cell is used; `unreadable_cause` puts them into words.
\x01 before digits     `INTEGER_TAG`: an integer in a typed column that also holds text, so that 1 and "1"
                       stay different members.
\x1f                   `STAND_IN_SEPARATOR`: stands for a delimiter of several bytes, or parts the items of a
                       list, until the text is split there. No finished cell holds one of ours.
"e0" after a number    `AS_TYPED`: the weight was a number in JSON or a workbook, so its point counts neither
                       for nor against a decimal mark of the column.
"""

import re

UNREADABLE = "\0"
STRAY_QUOTE = UNREADABLE + "22"
INTEGER_TAG = "\x01"
STAND_IN_SEPARATOR = "\x1f"
AS_TYPED = "e0"


def unreadable(cause: str) -> str:
    """Make a cell that stops a run with this cause, if it is used."""
    return f"{UNREADABLE}!{cause}{UNREADABLE}"


def unreadable_cause(text: str) -> str:
    """Say why a cell was marked as unreadable."""
    marked = text.partition(UNREADABLE)[2]
    if marked.startswith("!"):
        return marked[1:].partition(UNREADABLE)[0]
    code = marked[:2]
    if UNREADABLE + code == STRAY_QUOTE:
        return "a quote is misplaced or never closed"
    if code == "00" or not re.fullmatch("[0-9a-f]{2}", code):
        return "a NUL byte is binary data, not text"
    return (
        f"byte 0x{code} is not text in the assumed encoding; "
        "name the encoding, such as --encoding cp1252 for a Western European Windows file"
    )
