"""Splitting a column of text into members. Where two readings are plausible, the user must choose."""

import ast
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array, in_threads, row_blocks
from cap.io.base.arrow import (
    TEXT,
    ArrowArray,
    encoded_block,
    flags,
    flattened,
    has,
    is_blank,
    joined,
    matches,
    merged,
    picked,
    present,
)
from cap.io.base.events import Origin
from cap.io.base.messages import flag, log, quoted
from cap.io.base.options import NOTHING, unescaped
from cap.io.text.cell_marks import STAND_IN_SEPARATOR

LIST_MARK = r"[|;,\n\r]|^[\[{<]"

_SEPARATORS = "|;,\n"
_ANGLED = r"^(?:<[^<>]+>\s*)+$"
_BRACKETED = r"(?s)^(?:\[.*\]|\{.*\}|\(.*,.*\))$"
_NESTED = r"""^[\[(]\s*[\[{(]|^\{\s*(?:'[^']*'|"[^"]*")\s*:"""
_SURE_LIST = r"""(?s)^(?:[\[{(]\s*['"].*[\]})]|\[[\d\s,]*\])$"""
_R_LIST = r"""^(?:(?:c|list)\(.*[",].*\)|(?:character|integer|numeric|logical|factor)\(0\))$"""
_SCALA_LISTS = "WrappedArray|ArraySeq|ArrayBuffer|List|Vector|Set|HashSet"
_CALLS = {
    r"^(?:(?:character|integer|numeric|logical|factor)\(0\)|(?:list|set|frozenset)\(\))$": "",
    r"(?s)^[\w.]+\(([\[{].*[\]}])(?:,\s*\w+=.*)?\)$": r"\1",  # frozenset({...}), array([...], dtype=...)
    r'(?s)^[A-Z][\w{}]*(\[".*"\])$': r"\1",  # Julia names the type of the items
    rf"""(?s)^(?:(?:c|list)\((.*[",].*)\)|(?:{_SCALA_LISTS})\((.*)\))$""": r"[\1\2]",
    r"""([\[{(,]\s*)np\.\w+\(('(?:[^'\\]|\\.)*'|[^()]*)\)""": r"\1\2",  # as numpy 2 shows its scalars
    r"""([\[,]\s*)[\w.]+ = (")""": r"\1\2",  # the names of an R vector's items
}
_STRING = r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)\""""
_MISSING = r"(?:NA_\w+|NA|NULL|null|None|NaN|nan)\b"
_INITIALS = r"^(?:(?:\p{Lu}\p{Ll}?\.[ -]?)+\p{Lu}?|[JS]r\.?|II|III)$"
_BARE_INITIALS = r"^(?:[^,]*\p{Ll}, ?\p{Lu}{1,3}(?:, ?|$))+$"
_CONJUNCTION = r" (?:and|&) "
_SAMPLE_ROWS = 20_000


@dataclass(frozen=True)
class MemberNotation:
    """How one column's cells become members."""

    marks: Sequence[str] = ()
    angled: bool = False
    """Whether cells such as <a><b> occur."""
    bracketed: bool = False
    """Whether cells such as ["a", "b"] occur."""
    initials: bool = False
    """Whether initials after a comma belong to the name before it."""

    def __str__(self) -> str:
        ways = ["spaces" if mark == " " else repr(mark) for mark in self.marks]
        if self.angled:
            ways.append("angle brackets")
        if self.bracketed:
            ways.append("the items of a list")
        if not ways:
            return "not split"
        reading = f"split at {' and '.join(ways)}"
        return f"{reading} but not before initials" if self.initials else reading

    @property
    def splits(self) -> bool:
        return bool(self.marks or self.angled or self.bracketed)

    def misfits(self, cells: ArrowArray) -> Array:
        """Which cells seem to be split in another way."""
        own = "".join(mark for mark in self.marks if mark != " ")
        foreign = matches(cells, f"[{''.join(mark for mark in '|;,' if mark not in own)}]")
        if self.angled or self.bracketed:
            foreign &= ~matches(cells, r"^(?:[\[{(<]|\w+\()")
        if own:
            foreign &= ~matches(cells, f"[{own}]")
        return foreign

    def apply(self, cells: ArrowArray) -> tuple[Array, ArrowArray, Array]:
        """Split the cells. Give each member's row, the distinct members, and each one's place among them."""

        def split(block: slice) -> tuple[Array, tuple[ArrowArray, Array]]:
            rows, parts = self._split(cells[block])
            return rows + block.start, encoded_block(parts)

        rows, encodings = zip(*in_threads(split, row_blocks(len(cells))), strict=True)
        return np.concatenate(rows), *merged(list(encodings))

    def _split(self, cells: ArrowArray) -> tuple[Array, ArrowArray]:
        rows = np.arange(len(cells), dtype=np.int32)
        parts = []
        for wanted, form, split in (
            (self.angled, _ANGLED, _by_angles),
            (self.bracketed, _BRACKETED, _by_items),
        ):
            if wanted and (chosen := matches(cells, form)).any():
                owners, names = split(picked(cells, chosen))
                parts.append((rows[chosen][owners], names))
                rows = rows[~chosen]
                cells = picked(cells, ~chosen)
        if "\n" in self.marks:
            cells = pc.replace_substring(cells, "\r", "\n")
        for mark in self.marks:
            lists = pc.utf8_split_whitespace(cells) if mark == " " else pc.split_pattern(cells, mark)
            owners, cells = flattened(lists)
            rows = rows[owners]
        if self.initials:
            rows, cells = _rejoin_initials(rows, cells)
        if not parts:
            return rows, cells
        rows = np.concatenate([rows, *(owners for owners, _ in parts)])
        order = np.argsort(rows, kind="stable")
        return rows[order], pa.concat_arrays([cells, *(names for _, names in parts)]).take(order)


def given_splitting(cells: ArrowArray, separators: Sequence[str]) -> MemberNotation:
    """The notation that --separator asks for."""
    marks = [unescaped(mark) for mark in separators if mark != NOTHING]
    return MemberNotation(marks, bool(marks) and _has_angled_lists(cells), bool(marks) and has_lists(cells))


def as_plain_lists(cells: ArrowArray, origin: Origin) -> tuple[ArrowArray, bool]:
    """Rewrite the calls of R, Python or Spark as lists in brackets, and say whether they were R's.

    R writes a list of one as that one, so its other cells must not be split.
    """
    if not present(cells, "[{("):
        return cells, False
    if is_r := bool(matches(cells, _R_LIST).any()):
        cause = "is a range of R's; write the column with sapply(column, paste, collapse = '|')"
        origin.refuse(matches(cells, r"^\d+:\d+$"), lambda row: f"{quoted(cells[row])} {cause}")
    has_calls = present(cells, "(") or matches(cells, r"^[A-Z][\w{}]*\[").any()
    for call, plain in _CALLS.items() if has_calls else ():
        cells = pc.replace_substring_regex(cells, call, plain)
    fault = "holds lists or records, not names; keep only the names"
    nested = matches(cells, _NESTED) & matches(cells, _BRACKETED) & matches(cells, "['\",]")
    origin.refuse(nested, lambda row: f"{quoted(cells[row])} {fault}")
    return cells, is_r


def has_lists(cells: ArrowArray) -> bool:
    """Whether some cell is beyond doubt a list: brackets around quoted names, numbers or nothing."""
    return bool(present(cells, "[{(")) and bool(matches(cells, _SURE_LIST).any())


def evident_splitting(cells: ArrowArray, origin: Origin, *, by_spaces: bool) -> MemberNotation:
    """Tell from the cells how they are split into members.

    With `by_spaces`, spaces separate if nothing else does.
    """
    rest = ~is_blank(cells)
    angled = False
    bracketed = False
    if present(cells, "<"):
        chosen = matches(cells, _ANGLED)
        angled = bool(chosen[rest].all()) or _has_angled_lists(cells)
        rest &= ~(chosen & angled)
    if present(cells, "[{("):
        chosen = matches(cells, _BRACKETED)
        lists = chosen & matches(cells, """^.\\s*['"]|,""")
        bracketed = bool(chosen[rest].all()) or 2 * lists.sum() > matches(cells, LIST_MARK).sum()
        bracketed |= bool((chosen & matches(cells, """^.\\s*['"]""")).any())
        rest &= ~(chosen & bracketed)
    if not rest.all():
        cells = picked(cells, rest)
        origin = origin.take(np.flatnonzero(rest))
    marks, initials = _evident_marks(cells, origin, by_spaces)
    return MemberNotation(marks, angled, bool(bracketed), initials)


def _has_angled_lists(cells: ArrowArray) -> bool:
    return bool(present(cells, "<")) and bool((matches(cells, _ANGLED) & matches(cells, r">\s*<")).any())


def _evident_marks(cells: ArrowArray, origin: Origin, by_spaces: bool) -> tuple[list[str], bool]:
    found = present(cells, _SEPARATORS + "\r \t")
    cells = pc.replace_substring(cells, "\r", "\n") if "\r" in found else cells
    marks = [mark for mark in _SEPARATORS if mark in found.replace("\r", "\n")]
    spaced = " " in found or "\t" in found
    if not marks:
        if spaced and by_spaces:
            _check_spaces(cells, origin)
            return [" "], False
        return [], False
    if len(marks) > 1:
        uses = {mark: has(cells, mark) for mark in marks}
        marks.sort(key=lambda mark: -uses[mark].sum())
        raise _unclear(cells, origin, uses[marks[-1]], marks)
    if spaced:
        _check_beside_spaces(cells, origin, marks[0])
    return marks, marks == [","] and _has_initials(cells, origin)


def _separator(mark: str) -> str:
    return flag("separator", mark, quote=True)


def _unclear(cells: ArrowArray, origin: Origin, rows: Array, marks: Sequence[str]) -> InputError:
    row = int(rows.argmax())
    choices = " or ".join(map(_separator, marks))
    cause = f"it is unclear what separates the members in {quoted(cells[row])}"
    return origin.error(row, f"{cause}; give {choices}, or both")


def _check_beside_spaces(cells: ArrowArray, origin: Origin, mark: str) -> None:
    """Refuse a column that seems to separate members by spaces or "and" as well as by `mark`.

    Spaces are part of names only if the column does not use them as a second separator.
    """
    marked = has(cells, mark)
    only_spaces = has(cells, " ") & ~marked
    joining = matches(cells, _CONJUNCTION)
    if mark == "," and 2 * (joining & marked).sum() > marked.sum():
        raise _unclear(cells, origin, joining, [mark, " & " if has(cells, " & ").any() else " and "])
    if only_spaces.sum() > 4 * marked.sum():
        raise _unclear(cells, origin, marked, [mark, " "])
    if only_spaces.any():
        names = pc.utf8_trim_whitespace(pc.unique(pc.split_pattern(picked(cells, marked), mark).flatten()))
        words = pc.utf8_split_whitespace(picked(cells, only_spaces)).flatten()
        if not present(names, " ") and 2 * flags(pc.is_in(words, names)).sum() > len(words):
            raise _unclear(cells, origin, only_spaces, [mark, " "])


def _check_spaces(cells: ArrowArray, origin: Origin) -> None:
    """Refuse a column whose spaces seem to stand inside names, and not between members.

    In a list a word may stand anywhere; in names such as "Ann Lee", first words are not later words.
    """
    sample = cells[:_SAMPLE_ROWS]
    spaced = picked(sample, has(sample, " "))
    phrases = [phrase.split() for phrase in pc.unique(spaced).to_pylist()]
    if 2 * matches(spaced, r"\p{Lu}.*" + _CONJUNCTION).sum() > len(spaced):
        raise _unclear(cells, origin, matches(cells, _CONJUNCTION), [" and ", " "])
    firsts = {words[0] for words in phrases}
    laters = {word for words in phrases for word in words[1:]}
    recurring = len(spaced) >= 1.5 * len(phrases) and not matches(spaced, r"\d").all()
    capitalised = 2 * matches(spaced, r"^\p{Lu}\S*\p{Ll}\S* \p{Lu}").sum() > len(spaced)
    if len(phrases) >= 3 and (recurring or capitalised) and len(firsts & laters) <= len(firsts) / 5:
        raise one_or_several(cells, origin)


def one_or_several(cells: ArrowArray, origin: Origin) -> InputError:
    """The error for a cell whose spaces may or may not separate members."""
    row = int(has(cells, " ").argmax())
    choices = f"give {flag('event')} with the column of event ids if it is one, or else {_separator(' ')}"
    return origin.error(row, f"{quoted(cells[row])} may be one member or several; {choices}")


def _has_initials(cells: ArrowArray, origin: Origin) -> bool:
    sample = cells[:_SAMPLE_ROWS]
    sample = picked(sample, has(sample, ","))
    seconds = pc.utf8_trim_whitespace(pc.list_element(pc.split_pattern(sample, ","), 1))
    if len(sample) > 1 and matches(sample, _BARE_INITIALS).all() and matches(sample, r"^\p{Lu}").all():
        raise origin.error(
            int(has(cells, ",").argmax()),
            f"{quoted(sample[0])} may hold initials; put ';' between people, or give {_separator(',')}",
        )
    suffixes = matches(sample, r"\p{Ll}, ?[JS]r\.?(?:,|$)").any()
    return bool(suffixes or 10 * matches(seconds, _INITIALS).sum() > len(sample))


def _rejoin_initials(rows: Array, parts: ArrowArray) -> tuple[Array, ArrowArray]:
    parts = pc.utf8_trim_whitespace(parts)
    starts = np.flatnonzero(~matches(parts, _INITIALS) | (np.diff(rows, prepend=-1) > 0))
    return rows[starts], joined(np.diff(starts, append=len(rows)), parts, ", ")


def _by_angles(cells: ArrowArray) -> tuple[Array, ArrowArray]:
    return flattened(pc.split_pattern(pc.replace_substring(cells, "<", ""), ">"))


def _by_items(cells: ArrowArray) -> tuple[Array, ArrowArray]:
    """Split lists as Python, JSON, numpy or PostgreSQL write them into their items, each with its row."""
    inside = pc.utf8_slice_codeunits(cells, 1, -1)
    spaced = pc.replace_substring_regex(inside, r"\s+", ",")
    inside = pc.if_else(matches(inside, """[,'"]"""), inside, spaced)
    items = pc.replace_substring_regex(
        inside, rf"\s*(?:{_STRING}|([^,]+))\s*,?|\s*,", rf"\1\2\3{STAND_IN_SEPARATOR}"
    )
    if (has_missing := matches(inside, _MISSING)).any():
        # Where names are quoted or are numbers, a bare NA or None cannot be a name.
        has_missing &= matches(inside, rf"^(?:\s*(?:{_STRING}|[-+.\deE]+|{_MISSING})\s*,?)*$")
        pattern = rf"\s*(?:{_STRING}|{_MISSING}|([^,]+))\s*,?|\s*,"
        items = pc.if_else(
            has_missing, pc.replace_substring_regex(inside, pattern, rf"\1\2\3{STAND_IN_SEPARATOR}"), items
        )
    rows, names = flattened(pc.split_pattern(items, STAND_IN_SEPARATOR))
    if present(names, "\\"):
        coded = pc.dictionary_encode(names)
        names = pa.array(map(_unescaped_name, coded.dictionary.to_pylist()), TEXT).take(coded.indices)
    return rows, names


def _unescaped_name(name: str) -> str:
    def character(escape: re.Match[str]) -> str:
        try:
            return str(ast.literal_eval(f'"{escape[0]}"'))
        except (SyntaxError, ValueError):
            return escape[0]

    plain = re.sub(r"""\\(?:u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|x[0-9a-fA-F]{2}|[\\'"nrt])""", character, name)
    return plain.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def check_unsplit(names: Sequence[str], source: str) -> None:
    """Refuse, or warn of, cells that were taken whole but look like lists of the other members."""
    if not any(mark in "".join(names) for mark in _SEPARATORS):
        return
    lists = {name: parts for name in names if len(parts := re.split(r"\s*[|;,\n]\s*", name)) > 1}
    known = set(names)
    found = {name: sum(part in known for part in parts) / len(parts) for name, parts in lists.items()}
    if 2 * sum(share > 0 for share in found.values()) > len(found):
        name = max(found, key=found.__getitem__)
        mark = next(mark for mark in _SEPARATORS if mark in name)
        advice = (
            f"{quoted(name)} may be several members; give {_separator(mark)} or {flag('separator', NOTHING)}"
        )
        if 2 * sum(share == 1 for share in found.values()) > len(found):
            raise InputError(f"{source}: {advice}")
        log.warning("%s: %s", source, advice)
