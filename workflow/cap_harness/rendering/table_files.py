"""A table as CSV, Markdown and LaTeX. Users' text stays text in each."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from cap.output.files import write_text
from cap.output.spreadsheet import csv_text
from cap_harness.analysis.cells import Caveat, Results
from cap_harness.analysis.runs import Row
from cap_harness.rendering.entries import Entry, ResultTable, build_table
from cap_harness.rendering.latex import bare_tabular, latex, latex_macros
from cap_harness.rendering.numbers import headline_numbers
from cap_harness.rendering.outputs import Output
from cap_harness.rendering.wording import FOOTNOTES, marks
from cap_harness.settings.paths import SUFFIXES


def write_table(output: Output, runs: Sequence[Row], folder: Path) -> None:
    """Write a table into a folder, in each format. The numbers' LaTeX defines macros, and prints nothing."""
    if output.name == "numbers":
        table = headline_numbers(runs)
        source = latex_macros(table)
    else:
        table = build_table(output.layout, Results.of(runs, output.experiment))
        source = latex(table, output.name)
    texts = _csv(table), _markdown(table), source, bare_tabular(table)
    for suffix, text in zip(SUFFIXES["table"], texts, strict=True):
        write_text(folder / (output.name + suffix), text)


def _has_note(entry: Entry) -> bool:
    """Whether an entry needs a note in CSV. A time that was not recounted keeps its † in the cell instead."""
    return bool(entry.caveats if entry.bounds else entry.caveats & ~Caveat.COUNTS_ONLY)


def _csv(table: ResultTable) -> str:
    """Write a table as CSV. Numbers stay numbers: what print puts beside them gets columns at the end."""
    all_rows = [*table.rows, *table.unprinted]
    columns = list(zip(*all_rows, strict=True))
    lowest = [place for place, column in enumerate(columns) if any(e.lowest is not None for e in column)]
    marked = [place for place, column in enumerate(columns) if any(map(_has_note, column))]
    header = [*table.header, *(f"{table.header[place]}: lowest density ÷ optimum" for place in lowest)]
    header += [f"{table.header[place]}: note" for place in marked]
    ratios = [place for place, column in enumerate(columns) if any(e.bounds for e in column)]
    header += [f"{table.header[place]}: {end}" for place in ratios for end in ("low", "high")]

    def plain(entry: Entry) -> str | float:
        if "†" in entry.marks and not entry.bounds:
            return entry.text + "†"
        return entry.text if entry.value is None else round(entry.value, 6)

    rows = []
    for row in all_rows:
        notes = ["; ".join(FOOTNOTES[mark] for mark in marks(row[place].caveats)) for place in marked]
        bounds = [end and round(end, 6) for place in ratios for end in row[place].bounds or (None, None)]
        rows.append([*map(plain, row), *(row[place].lowest for place in lowest), *notes, *bounds])
    further = list(dict.fromkeys(name for values in table.raw for name in values))
    for cells, values in zip(rows, table.raw, strict=False):
        cells += [values.get(name) for name in further]
    return csv_text([header + further, *rows])


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~#]", r"\\\g<0>", " ".join(text.split()))


def _markdown(table: ResultTable) -> str:
    """Write a table as Markdown, which has no rule between blocks, so each row is whole."""

    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(cells) + " |"

    def cell(entry: Entry) -> str:
        text = _markdown_text(f"{entry.printed} {entry.interval}")
        return f"**{text}**" if entry.bold else text

    rule = line([":--", *["--:"] * (len(table.header) - 1)])
    header = [
        f"{table.group_of(column)}: {name}" if table.group_of(column) else name
        for column, name in enumerate(table.header)
    ]
    body = [line(map(_markdown_text, header)), rule]
    for title, block in table.titled_blocks:
        if title:
            body.append(line([f"*{_markdown_text(title)}*", *[""] * (len(header) - 1)]))
        body += [line(map(cell, row)) for row in block]
    paragraphs = [_markdown_text(table.caption), "\n".join(body), _markdown_text(" ".join(table.notes))]
    return "\n\n".join(filter(None, paragraphs)) + "\n"
