"""A table as CSV, Markdown and LaTeX. Users' text stays text in each."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

from cap.files import write_text
from cap_harness.rendering.results import FOOTNOTES, Results
from cap_harness.rendering.runs import Run
from cap_harness.rendering.tables import Entry, Table, build_table
from cap_harness.results.spreadsheet import csv_text

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*-`"},  # no optional arguments or ligatures
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "ε": r"$\epsilon$",
    "×": r"$\times$",
    "÷": r"$\div$",
    "–": "--",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "§": r"\S{}",
    "¶": r"\P{}",
    "°": r"$^\circ$",
}


def write_table(name: str, runs: Sequence[Run], folder: Path) -> None:
    table = build_table(name, Results.of(runs, name))
    for suffix, render in ((".csv", _csv), (".md", _markdown), (".tex", _latex)):
        write_text(folder / (name + suffix), render(table))


def _csv(table: Table) -> str:
    """Numbers stay numbers: what print puts beside them gets columns of its own, at the end."""
    columns = list(zip(*table.rows, strict=True))
    lowest = [place for place, column in enumerate(columns) if any(e.lowest is not None for e in column)]
    marked = [place for place, column in enumerate(columns) if any(set(e.marks) - {"†"} for e in column)]
    header = [*table.header, *(f"{table.header[place]}: lowest density ÷ optimum" for place in lowest)]
    header += [f"{table.header[place]}: note" for place in marked]

    def plain(entry: Entry) -> str | float:
        if "†" in entry.marks:
            return entry.text + "†"
        return entry.text if entry.value is None else round(entry.value, 6)

    def notes(entry: Entry) -> str:
        return "; ".join(FOOTNOTES[mark].partition(";")[0] for mark in entry.marks)

    rows = (
        [*map(plain, row), *(row[place].lowest for place in lowest), *(notes(row[place]) for place in marked)]
        for row in table.rows
    )
    return csv_text([header, *rows])


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~#]", r"\\\g<0>", " ".join(text.split()))


def _markdown(table: Table) -> str:
    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(cells) + " |"

    def cell(entry: Entry) -> str:
        text = _markdown_text(entry.printed)
        if entry.repeated:
            return ""
        return f"**{text}**" if entry.bold else text

    rule = line([":--", *["--:"] * (len(table.header) - 1)])
    body = [line(map(_markdown_text, table.header)), rule, *(line(map(cell, row)) for row in table.rows)]
    paragraphs = [_markdown_text(table.caption), "\n".join(body), _markdown_text(" ".join(table.notes))]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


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


def _latex(table: Table) -> str:
    def cell(entry: Entry) -> str:
        text = _latex_text(entry.printed)
        if entry.repeated:
            return ""
        if entry.bold:
            return rf"\textbf{{{text}}}"
        return rf"\textit{{{text}}}" if entry.status == "inferred" else text

    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table}[t]",
        r"\centering\small\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{_latex_text(' '.join([table.caption, *table.notes]))}}}",
        rf"\begin{{tabular}}{{l{'r' * (len(table.header) - 1)}}}",
        r"\toprule",
        " & ".join(map(_latex_text, table.header)) + r" \\",
    ]
    for block in table.blocks:
        lines += [r"\midrule", *(" & ".join(map(cell, row)) + r" \\" for row in block)]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table}", ""])
