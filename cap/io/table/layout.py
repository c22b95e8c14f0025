"""The delimiter and the header of a text table, told from its first lines."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

import numpy as np

from cap.errors import InputError
from cap.io.base.messages import log
from cap.io.base.options import Options, listed, unescaped
from cap.io.table.columns import (
    TIME_NAMES,
    WEIGHT_NAMES,
    is_usual_name,
    names_asked_for,
    plain_name,
    usual_members,
)
from cap.io.text.decoding import after_lines
from cap.io.text.delimited import SPACES, split_rows
from cap.io.values.times import NUMBER

DATE = r"^(?:\d{4}[-/]\d\d?|\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d))(?:$|[^\d.])"
TAKEN_FOR_COMMENTS = (
    "%s: took %s lines that start with # or %% for comments; the first is line %d. "
    "If they are rows, put a header on the first line"
)

_DELIMITERS = ",;\t| "
_HEAD_LINES = 40
_HEAD_BYTES = 1 << 18
_NOTES = re.compile(rb"(?:[ \t]*+(?:(?:[#%](?![,;\t|])|sep=)[^\n]*+)?\n)*+")
_NOTES_BESIDE_TAGS = re.compile(rb"(?:[ \t]*+(?:(?:#(?![\w\x80-\xff,;\t|])|%|sep=)[^\n]*+)?\n)*+")
_TAG = re.compile(r"#[^\W\d]\w*$")
_COMMENT = re.compile(r"[#%].|sep=", re.DOTALL)
_VALUE = re.compile(f"{NUMBER}|{DATE}")
_NUMBERS = re.compile(r"[\d\s.eE+-]+")
_SPACED_DATE = re.compile(r"(?<=\d) (?=\d\d?:\d\d)")

NumberedRow = tuple[int, list[str]]
"""A line's number and its cells, without blank ones at the end."""


@dataclass(frozen=True)
class Layout:
    """How a text table is laid out."""

    delimiter: str
    header: list[str] | None = None
    header_line: int = 0
    first_line: int = 1
    """Where the rows start."""
    has_hashtags: bool = False
    """Whether a line such as #tag is a row, and not a comment."""


def find_layout(text: bytes, source: str, options: Options) -> Layout:
    """Find the delimiter and the header: by the options, a row of usual names, or words above numbers."""
    head = _Head(text, options)
    if options.header:
        return head.at_line(options.header, source)
    if options.header is None and options.format in (None, "table") and (found := head.named_header()):
        return found
    if not head.lines:
        raise InputError(f"{source}: the file holds no data")
    plain = Layout(head.plain_delimiter(source), first_line=head.first_line, has_hashtags=head.has_hashtags)
    if options.header == 0 or options.format not in (None, "table"):
        return plain
    # The columns of signed events are fixed, so a comment is their header only if the options name a column.
    is_fixed = options.recipe == "signed" and not names_asked_for(options)
    if not is_fixed and (found := head.commented_header(plain)):
        return found
    if (
        options.format == "table"
        or names_asked_for(options)
        or _starts_with_words(head.rows(plain.delimiter))
    ):
        return head.at_line(head.rows(plain.delimiter)[0][0], source)
    if hidden := head.comments_like_rows(plain.delimiter):
        log.warning(TAKEN_FOR_COMMENTS, source, f"{len(hidden):,}", hidden[0])
    return plain


def sample_rows(text: bytes, delimiter: str, line: int = 1) -> list[NumberedRow]:
    rows: list[NumberedRow] = []
    for block in split_rows(text, delimiter, line=line)[:1]:
        block = block.keep(np.arange(min(len(block.sizes), 2 * _HEAD_LINES)))
        cells = iter(block.cells().to_pylist())
        sizes = zip(block.lines.tolist(), block.sizes.tolist(), strict=True)
        rows = [(number, list(islice(cells, size))) for number, size in sizes]
    return rows


class _Head:
    """The start of a file, below any comments."""

    def __init__(self, text: bytes, options: Options) -> None:
        self._text = text
        self._options = options
        self.has_hashtags = options.format == "sets" or _has_hashtags(text)
        notes = (
            None
            if options.format == "sets"
            else (_NOTES_BESIDE_TAGS if self.has_hashtags else _NOTES).match(text)
        )
        start = notes.end() if notes else 0
        self._comments = text[:start].decode().split("\n")
        self.first_line = len(self._comments)
        head = text[start : start + 4 * _HEAD_BYTES].decode(errors="ignore").encode()  # a long line is cut
        self._start = head[: head.find(b"\n", _HEAD_BYTES) + 1 or len(head)]
        lines = (
            line.strip(" ") for line in self._start.decode().split("\n", 4 * _HEAD_LINES)[: 4 * _HEAD_LINES]
        )
        self.lines = [line for line in lines if line.strip(_DELIMITERS + '"') and not self._is_comment(line)]
        self._delimiters = [unescaped(options.delimiter)] if options.delimiter else list(_DELIMITERS)
        self._rows: dict[str, list[NumberedRow]] = {}

    def _is_comment(self, line: str) -> bool:
        return bool(re.match(r"[#%](?!\w)" if self.has_hashtags else r"[#%](?![,;\t|])", line))

    def rows(self, delimiter: str) -> list[NumberedRow]:
        if delimiter not in self._rows:
            rows = sample_rows(self._start, delimiter, self.first_line)
            uncommented = [
                (line, cells)
                for line, cells in rows
                if not _COMMENT.match(cells[0]) or (self.has_hashtags and _TAG.match(cells[0]))
            ]
            self._rows[delimiter] = uncommented or rows or [(1, [""])]
        return self._rows[delimiter]

    def at_line(self, number: int, source: str) -> Layout:
        start = after_lines(self._text, number - 1)
        line = re.sub(
            rb"^\s*[#%]+(?![,;\t|])", b"", self._text[start : start + _HEAD_BYTES].partition(b"\n")[0]
        )
        line = line.decode(errors="replace").encode()
        splits = {mark: rows[0][1] for mark in self._delimiters if (rows := sample_rows(line, mark))}
        if not splits:
            raise InputError(f"{source}, line {number}: there is no header on this line; check --header")
        asked = set(names_asked_for(self._options))

        def merit(mark: str) -> tuple[int, bool, bool, int]:
            cells = splits[mark]
            found = len(asked & set(map(plain_name, cells)))
            return found, len(cells) > 1, mark != SPACES, len(cells)

        best = max(splits, key=merit)
        return Layout(best, splits[best], number, number + 1, self._options.format == "sets")

    def named_header(self) -> Layout | None:
        """Find the row that names the members column. A title or a row of data may seem to do so too."""
        candidates = [
            (line, place, mark)
            for mark in self._delimiters
            if mark == self._delimiters[0] or ord(mark) in self._start
            for place, (line, cells) in enumerate(self.rows(mark))
            if line < self.first_line + _HEAD_LINES and self._may_be_header(mark, place, cells)
        ]
        best = None
        best_merit = (False, False, False)
        data_line = 0
        for line, place, mark in sorted(candidates, key=lambda candidate: candidate[0]):
            (_, cells), *below = self.rows(mark)[place:]
            size_below = _usual_size(below) or len(cells)
            fits = len(cells) > 1 and len(cells) // 2 < size_below <= len(cells)
            merit = (fits, any(plain_name(cell) in TIME_NAMES for cell in cells), len(cells) > 1)
            if best is not None and line > data_line:
                break
            if best is None or merit > best_merit:
                breaks = sum(cell.count("\n") for cell in cells)
                best = Layout(mark, cells, line, line + 1 + breaks)
                best_merit = merit
                full = (line for line, row in below if len(row) >= len(cells))
                data_line = next(full, 2**62) if fits else 2**62
        return best

    def _may_be_header(self, mark: str, place: int, cells: list[str]) -> bool:
        names = [plain_name(cell) for cell in cells]
        asked = set(names_asked_for(self._options))
        members = usual_members(names)
        by_number = self._options.members is not None and not asked
        found = len(asked & set(names)) or len(members) or (by_number and any(map(is_usual_name, cells)))
        filled = [cell for cell in cells if cell]
        if not found or (len(filled) == 1 and re.search(r"[,;\t|]", filled[0])):
            return False
        known = [name in asked or is_usual_name(name) for name in names if name]
        if (len(known) > 1 and all(known)) or (by_number and not place and set(names) & set(TIME_NAMES)):
            return True
        rows = self.rows(mark)
        # In "Tags by date" spaces part words; in "source target label" they part columns.
        spaced = mark == SPACES and not self._options.delimiter
        if spaced and (sum(known) < 2 or _usual_size(rows[place + 1 :]) not in (0, len(cells))):
            return False
        if any(map(_VALUE.search, filled)) and (place or sum(known) < 2) and not asked & set(names):
            return False
        like_rows_above = sum(len([cell for cell in row if cell]) >= len(filled) for _, row in rows[:place])
        return len(filled) == 1 or like_rows_above < sum(known)

    def commented_header(self, plain: Layout) -> Layout | None:
        """Take a last comment such as "# t i j" for the header, if it says more than the columns' order."""
        comments = [(number, line) for number, line in enumerate(self._comments, 1) if line.strip()]
        if not comments:
            return None
        number, last_comment = comments[-1]
        if not (rows := sample_rows(last_comment.lstrip("#% \t").encode(), plain.delimiter)):
            return None
        cells = rows[0][1]
        asked = set(names_asked_for(self._options))
        names = [plain_name(cell) for cell in cells]
        telling = usual_members(names) and set(names) & {*TIME_NAMES, *WEIGHT_NAMES}
        if len(cells) == _usual_size(self.rows(plain.delimiter)) and (asked & set(names) or telling):
            return Layout(plain.delimiter, cells, number, plain.first_line)
        return None

    def comments_like_rows(self, delimiter: str) -> list[int]:
        """The lines above the first row that could as well be rows that start with a hashtag."""
        size = _usual_size(self.rows(delimiter))
        return [
            line
            for line, cells in sample_rows("\n".join(self._comments).encode(), delimiter)
            if len(cells) == size > 1 and _TAG.match(cells[0]) and not any(map(is_usual_name, cells))
        ]

    def plain_delimiter(self, source: str) -> str:
        """The delimiter of a file without a header."""
        if len(self._delimiters) == 1:
            return self._delimiters[0]
        if self._options.format == "sets":
            return self._set_delimiter(source)
        if self._options.format in ("mtx", "tensor"):
            return SPACES
        lines = [re.sub(r'"[^"]*"|\s\{.*\}$', " x", line) for line in self.lines]
        # The first line may hold the counts of vertices and edges, spaced in its own way.
        lines = lines[1:] if len(lines) > 2 and re.fullmatch(r"\d+ +\d+", lines[0]) else lines
        marks = [mark for mark in "\t;,|" if mark in lines[0].strip()]
        steady = [mark for mark in marks if len({line.count(mark) for line in lines}) == 1]
        plausible = steady or [mark for mark in marks if mark != "|" or " " not in lines[0]]
        mark = plausible[0] if plausible else SPACES
        if mark == "\t" and _NUMBERS.fullmatch(lines[0]):  # KONECT mixes tabs and spaces
            aligned = "\t\t" in lines[0] or lines[0].startswith("\t")
            return SPACES if aligned or any(" " in line.strip() for line in lines) else mark
        if mark == "|":
            words = {len(re.sub(r" *\| *", "|", _SPACED_DATE.sub("T", line)).split()) for line in lines}
            if len(words) == 1 and words != {1}:
                raise InputError(
                    f"{source}, line {self.first_line}: either '|' or spaces may part the columns; "
                    "give --delimiter '|' or --delimiter ' '"
                )
        return mark

    def _set_delimiter(self, source: str) -> str:
        if separators := listed(self._options.separator):
            first = unescaped(separators[0])
            return first if len(separators) == 1 and len(first) == 1 else "\n"
        if all(re.fullmatch(r"[\[{(<].*[\]})>]|\w+\(.*\)", line) for line in self.lines):
            return "\n"
        bare = re.sub(rb'"[^"\n]*"|(?m:^[ \t]*[#%]\W.*)', b"", self._text[: 1 << 24])
        marks = [mark for mark in "\t;,|" if ord(mark) in bare]
        if len(marks) > 1:
            choices = " or ".join(f"--delimiter {mark!r}" for mark in marks)
            raise InputError(f"{source}: it is unclear what separates the members; give {choices}")
        numeric = all(map(_NUMBERS.fullmatch, self.lines))
        return SPACES if not marks or (marks == ["\t"] and numeric) else marks[0]


def _has_hashtags(text: bytes) -> bool:
    """Whether lines that start with #word share names with other lines, and are no rows put out of use."""
    lines = text[:_HEAD_BYTES].decode(errors="ignore").splitlines() if b"#" in text[:_HEAD_BYTES] else []
    rows = [re.split(r"[\s,;|]+", line.strip()) for line in lines if not re.match(r"\s*(%|#\W|#?$)", line)]
    uses = Counter(cell for row in rows for cell in set(row))
    usual = _usual_size(list(enumerate(rows)))
    return any(
        uses[first] > 1
        or any(_TAG.match(cell) or (uses[cell] > 1 and not _VALUE.search(cell)) for cell in rest)
        for first, *rest in rows
        if _TAG.match(first)
        and first[1:] not in uses
        and len(rest) + 1 == usual
        and not any(map(is_usual_name, rest))
    )


def _usual_size(rows: list[NumberedRow]) -> int:
    return Counter(len(cells) for _, cells in rows).most_common(1)[0][0] if rows else 0


def _starts_with_words(rows: list[NumberedRow]) -> bool:
    """Whether a first row of words stands above a column of numbers or dates."""
    (_, first), *below = rows
    if not below or any(map(_VALUE.search, first)):
        return False
    for place in range(len(first)):
        values = [bool(place < len(cells) and _VALUE.search(cells[place])) for _, cells in below]
        if first[place] and sum(values) >= max(2, 0.9 * len(values)):
            return True
    return False
