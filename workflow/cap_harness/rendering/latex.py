"""A table as LaTeX that fits a two-column page, and needs only booktabs."""

import textwrap
import unicodedata
from itertools import pairwise

from cap_harness.rendering.entries import Entry, ResultTable

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma"
)
_GREEK_NAMES = dict(
    zip("αβγδεζηθικλμνξοπρςστυφχψω", f"{_GREEK} tau upsilon phi chi psi omega".split(), strict=True)
)
_LATEX = {
    **{letter: rf"$\{name}$" for letter, name in _GREEK_NAMES.items()},
    **{letter.upper(): rf"$\{name.title()}$" for letter, name in _GREEK_NAMES.items()},
    # LaTeX has no command for the Greek letters that look like Latin ones.
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*-`"},  # no optional arguments or ligatures
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "×": r"$\times$",
    "÷": r"$\div$",
    "±": r"$\pm$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "\N{MICRO SIGN}": r"$\mu$",
    "–": "--",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "§": r"\S{}",
    "¶": r"\P{}",
    "°": r"$^\circ$",
    "‖": r"$^\|$",
    "∗": r"$^\ast$",
}
# In points, for \footnotesize in the two-column article class, whose page is the narrowest in common use.
_COLUMN_WIDTH = 229
_PAGE_WIDTH = 469
_COLUMN_GAP = 6
_BOLD = 1.12
_MOST_LINES = 44
_SCRIPT_SIZE = 0.92  # the width of a table in \scriptsize, as a share of that
_HEADER_CHARACTERS = 10
_LONGEST_WORD = 34
# In a narrower class, the table is scaled down if graphicx is loaded.
_PLACE_BOX = (
    r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\box0}}\fi\fi\usebox0"
)

Lines = list[str]
"""Its lines of text."""
Block = tuple[str, list[list[Entry]]]
"""Some rows, with the title that sets them apart, if there is one."""


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if " " <= character <= "~" or character in "ßøØłŁæÆ":
        return character
    # pdfLaTeX's default fonts have letters with the common accents, and stop at anything else.
    letter, *accents = list(unicodedata.normalize("NFD", character))
    known = (
        letter.isascii()
        and len(accents) == 1
        and accents[0] in "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"
    )
    return character if known and character <= "\u017f" else f"{{[}}U+{ord(character):04X}{{]}}"


def _latex_text(text: str) -> str:
    return "".join(map(_latex_character, " ".join(text.split())))


def latex(table: ResultTable, name: str) -> str:
    """Write a table as one float; or as several, if it is too wide or too long for a page."""
    parts = [(columns, blocks) for blocks in _row_groups(table) for columns in _column_groups(table, blocks)]
    lines = [r"% Needs \usepackage{booktabs}."]
    for number, (columns, blocks) in enumerate(parts, 1):
        caption = table.caption if number == 1 else f"{table.caption} Continued."
        width = _table_width(table, columns, blocks)
        environment = "table" if width <= _COLUMN_WIDTH else "table*"
        size = r"\footnotesize" if width <= _PAGE_WIDTH else r"\scriptsize"
        lines += [
            rf"\begin{{{environment}}}[tp]",
            rf"\centering{size}\setlength{{\tabcolsep}}{{3pt}}",
            rf"\caption{{{_latex_text(caption)}}}",
            rf"\label{{tab:{name}}}" if number == 1 else rf"\label{{tab:{name}-{number}}}",
            r"\smallskip",
            rf"\sbox0{{{_tabular(table, columns, blocks)}}}%",
            _PLACE_BOX,
            *(_notes(table) if number == len(parts) else []),
            rf"\end{{{environment}}}",
        ]
    return "\n".join([*lines, ""])


def bare_tabular(table: ResultTable) -> str:
    """Write a table as one tabular, for an author's own float and caption. Its notes become comments."""
    comments = [r"Needs \usepackage{booktabs}.", *map(_latex_text, [table.caption, *table.notes])]
    tabular = _tabular(table, _filled_columns(table, table.titled_blocks), table.titled_blocks)
    return "".join(f"% {comment}\n" for comment in comments) + tabular + "\n"


def _notes(table: ResultTable) -> list[str]:
    text = _latex_text(" ".join(table.notes))
    return [rf"\par\smallskip\parbox{{\linewidth}}{{\raggedright {text}}}"] if text else []


def latex_macros(table: ResultTable) -> str:
    """A macro for each row of a name, a value and its meaning."""
    lines = [r"% Input this in the preamble, and write \RunMachine{} and the like in your text."]
    for name, value, meaning in table.rows:
        lines += [
            f"% {_latex_text(meaning.text)}",
            rf"\newcommand{{{name.text}}}{{{_latex_text(value.text)}}}",
        ]
    return "\n".join([*lines, ""])


def _header(title: str) -> Lines:
    unbroken = title.replace("ε = ", "ε\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
    return textwrap.wrap(unbroken, _HEADER_CHARACTERS, break_long_words=len(title) > _LONGEST_WORD) or [""]


def _lines(entry: Entry) -> Lines:
    text = "" if entry.repeated else entry.printed
    return [*(textwrap.wrap(text, entry.line_length) or [""]), *([entry.interval] if entry.interval else [])]


def _width(text: str) -> float:
    """The width of a text in points, a little more than it takes."""

    def of(character: str) -> float:
        if "U+" in _latex_character(character.replace("\N{NO-BREAK SPACE}", " ")):
            return 36
        if character in " \N{NO-BREAK SPACE}.,:;[]()fijlt-":
            return 3
        if character in "MWm@%":
            return 8
        return 6.6 if character.isupper() or character in "w×=&#+<>" else 4.5

    return sum(map(of, text))


def _table_width(table: ResultTable, columns: list[int], blocks: list[Block]) -> float:
    width = 0.0
    for column in columns:
        entries = [row[column] for _, rows in blocks for row in rows]
        body = [_width(line) * (_BOLD if entry.bold else 1) for entry in entries for line in _lines(entry)]
        width += _COLUMN_GAP + max([*body, *map(_width, _header(table.header[column]))])
    return width


def _filled_columns(table: ResultTable, blocks: list[Block]) -> list[int]:
    """The columns that name the rows, and those that have something in these blocks."""
    return [
        column
        for column in range(len(table.header))
        if column < table.key_columns or any(row[column].text != "–" for _, rows in blocks for row in rows)
    ]


def _column_groups(table: ResultTable, blocks: list[Block]) -> list[list[int]]:
    """Share the columns evenly among as few floats as fit the page, each with those that name the rows."""
    filled = _filled_columns(table, blocks)
    keys = filled[: table.key_columns]
    others = filled[table.key_columns :]
    groups = [keys]
    for count in range(1, len(others) + 1):
        ends = [len(others) * part // count for part in range(count + 1)]
        groups = [keys + others[start:stop] for start, stop in pairwise(ends)]
        if all(_SCRIPT_SIZE * _table_width(table, group, blocks) <= _PAGE_WIDTH for group in groups):
            break
    return groups


def _row_groups(table: ResultTable) -> list[list[Block]]:
    """As many rows as fit the page, in their blocks."""
    groups: list[list[Block]] = [[]]
    used = 0.0
    for title, block in table.titled_blocks:
        heights = [max(len(_lines(entry)) for entry in row) for row in block]
        for place, (row, height) in enumerate(zip(block, heights, strict=True)):
            needed = sum(heights) if place == 0 else height
            if used and used + needed > _MOST_LINES:
                groups.append([])
                used = 0
            if place == 0 or not groups[-1]:
                groups[-1].append((title, []))
                used += 0.6 + bool(title)  # its rule and its title
            groups[-1][-1][1].append(row)
            used += height
    return groups


def _tabular(table: ResultTable, columns: list[int], blocks: list[Block]) -> str:
    def stacked(cell: Lines, column: int, position: str) -> str:
        lines = r"\\".join(map(_latex_text, cell))
        alignment = "r" if column else "l"
        return (
            lines
            if len(cell) == 1
            else rf"\begin{{tabular}}[{position}]{{@{{}}{alignment}@{{}}}}{lines}\end{{tabular}}"
        )

    def body(entry: Entry, column: int) -> str:
        text = stacked(_lines(entry), column, "t")
        if entry.bold and text:
            return rf"\textbf{{{text}}}"
        return rf"\textit{{{text}}}" if entry.status == "inferred" and text else text

    header = [stacked(_header(table.header[column]), column, "b") for column in columns]
    alignments = "l".ljust(len(columns), "r")
    lines = [rf"\begin{{tabular}}{{{alignments}}}", r"\toprule", *_group_titles(table, columns)]
    lines.append(" & ".join(header) + r" \\")
    for title, rows in blocks:
        lines.append(r"\midrule")
        if title:
            lines.append(rf"\multicolumn{{{len(columns)}}}{{l}}{{\textit{{{_latex_text(title)}}}}} \\")
        lines += [" & ".join(body(row[column], column) for column in columns) + r" \\" for row in rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _group_titles(table: ResultTable, columns: list[int]) -> list[str]:
    """The row above the header that sets groups of columns apart, with a rule under each title."""
    cells = []
    rules = ""
    start = 1
    for title, width in table.spans(columns):
        text = r"\\".join(map(_latex_text, textwrap.wrap(title, _HEADER_CHARACTERS * width + 2)))
        cells.append(rf"\multicolumn{{{width}}}{{c}}{{\itshape\shortstack{{{text}}}}}")
        rules += rf"\cmidrule(l){{{start}-{start + width - 1}}}" if title else ""
        start += width
    return [" & ".join(cells) + r" \\", rules] if cells else []
