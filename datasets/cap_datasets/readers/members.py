"""Splitting a table's cells into members."""

import ast
import csv
import logging
import re
from collections import Counter
from collections.abc import Callable, Sequence

from cap_datasets.events import Origin
from cap_datasets.readers.text import quoted

_SEPARATORS = "|;,\n"
_GAPS = str.maketrans("", "", ", ")
_ANGLED = re.compile(r"(?:<[^<>]+>)+")
_BRACKETED = re.compile(r"\[.*\]|\{.*\}|\(.*,.*\)")


def member_splitter(
    cells: Sequence[object], origin: Origin, separator: str | None, *, by_spaces: bool
) -> Callable[[str], list[str]]:
    """How to split this column's text. With `by_spaces`, spaces separate if nothing else does."""
    if separator is None:
        texts = {
            row: text for row, cell in enumerate(cells) if isinstance(cell, str) and (text := cell.strip())
        }
        if all(map(_ANGLED.fullmatch, texts.values())):
            return lambda text: text.strip()[1:-1].split("><")
        if all(map(_BRACKETED.fullmatch, texts.values())):
            return _split_literal
        separator = _evident_separator(texts, origin) or (" " if by_spaces else None)
        if separator is None:
            return lambda text: [text]
        logging.getLogger("cap").info("%s: members are separated by %r", origin.source, separator)
    mark = "\t" if separator == r"\t" else separator
    return str.split if mark == " " else lambda text: text.split(mark)


def _evident_separator(texts: dict[int, str], origin: Origin) -> str | None:
    uses = Counter(mark for text in texts.values() for mark in _SEPARATORS if mark in text)
    if not uses:
        return None
    marks = [mark for mark, _ in uses.most_common()]
    only_spaces = sum(" " in text and marks[0] not in text for text in texts.values())
    if len(marks) == 1 and only_spaces <= 4 * uses[marks[0]]:
        return marks[0]
    row = next(row for row, text in texts.items() if marks[-1] in text)
    choices = " or ".join(f"--separator {mark!r}" for mark in [*marks, " "][: max(2, len(marks))])
    raise origin.error(
        row, f"it is unclear what separates the members in {quoted(texts[row])}; give {choices}"
    )


def _split_literal(text: str) -> list[str]:
    """A list as Python, JSON, numpy or PostgreSQL writes it."""
    inside = text.strip()[1:-1]
    strings = re.findall(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""", inside)
    if strings and len("".join(strings).translate(_GAPS)) == len(inside.translate(_GAPS)):
        return [_unquoted(string) for string in strings]
    return next(csv.reader([inside], skipinitialspace=True)) if "," in inside else inside.split()


def _unquoted(string: str) -> str:
    try:
        return str(ast.literal_eval(string)).encode("utf-16", "surrogatepass").decode("utf-16")
    except (SyntaxError, ValueError):
        return string[1:-1]
