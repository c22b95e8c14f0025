"""Files that users bring and CAP does not read. Each is refused by name, with a way to convert it.

Read as a table, most of them would give a wrong answer and not an error.
"""

import re

from cap.errors import InputError
from cap.io.base.options import Options
from cap.io.base.sources import Document
from cap.io.table.columns import is_usual_name, names_asked_for, plain_name, usual_members
from cap.io.text.decoding import is_json, parse_json
from cap.io.values.times import NUMBER

_BY_NETWORKX = "read it with networkx.{} and save it with networkx.write_edgelist"
_AS_CSV = "save its table as CSV or Parquet"
_AS_PAIRS = "write a line for each entry that is not 0, with its row's name and its column's"
# By a pattern for the start of the file, or by its suffix.
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old or a locked workbook; save it as CSV or xlsx",
    rb"RD[XAB][23]\n|X\n\0\0\0[\2\3]": f"R's own format; {_AS_CSV}",
    rb"\x80[\2-\5]|\x93NUMPY": f"a Python pickle or a numpy array; {_AS_CSV}",
    rb"ARROW1\0|FEA1": f"an Arrow or Feather file; {_AS_CSV}",
    rb"SQLite format 3\0|\x89HDF|MATLAB \d|<stata_dta>|\$FL[23]@": f"a database or the like; {_AS_CSV}",
}
_LGL = "LGL, in which a line '# NAME' is a vertex; read it with igraph and save it as GraphML"
_TEXT = {
    rb"\.lgl": _LGL,
    rb"<(?s:.{0,1000}?<)??gexf[\s>]": "GEXF; in Gephi, export it as GraphML",
    rb"(?i)<(?:!doctype|!--|html|head|body|\?xml)": "a web page or XML, not data that CAP reads",
    rb"(?:c\b[^\n]*+\n)*+p [a-z]+ \d+ \d+": "PACE; delete its c and p lines, and give --format sets",
    rb"(?:strict )?(?:di)?graph\b[^\n{,]*\{": f"Graphviz's DOT; {_BY_NETWORKX.format('nx_pydot.read_dot')}",
    rb"#[^\n]*\n# GMT \w{3} |\.adjlist": f"an adjacency list; {_BY_NETWORKX.format('read_adjlist')}",
    rb"(?:[^\t\n,]+[\t ](?:pp|pd|pr|gl)[\t ][^\n]+\n){3}|\.sif": (
        "Cytoscape's SIF, in which a line may have several targets; export the network as GraphML"
    ),
    rb'\{(?s:(?=.*"(?:nodes|elements)"\s*:\s*[\[{]\s*[{"])|\s*"directed")': (
        f"node-link JSON; {_BY_NETWORKX.format('node_link_graph')}"
    ),
    rb"\S+ \S+ \S+ (?:\S+ )?\[\d\d/\w{3}/\d{4}:\d\d:\d\d:\d\d [+-]\d{4}\] \"": (
        "an Apache or nginx access log; export a CSV with columns for the time, the client and the path"
    ),
    rb"\[\w{3} \w{3} [ \d]\d \d\d:\d\d:[\d.]+ \d{4}\] \[": (
        "an Apache error log; export a CSV with columns for the time and the members"
    ),
    rb"FN [^\n]*\n\s*VR |PT [JBSPC]\s*\n\s*(?:AU|BA|TI) ": (
        "Web of Science's plain text; export it tab-delimited, and give --members AU --separator ';'"
    ),
    rb"(?:[^\n]*+\n){0,20}? *@[A-Za-z]+ ?[{(]\s*+[^\s,={}]*+\s*+(?:,\s*[\w-]+\s*)?=": (
        "BibTeX; export a CSV from your reference manager, with a column of authors and one of years"
    ),
    rb"TY  - |PMID- ": "a RIS or PubMed file; export a CSV, with a column of authors and one of years",
}
_HEAD_BYTES = 1 << 13
_MATRIX_BYTES = 1 << 20
_ZERO = re.compile(r"0(?:\.0*)?(?:e\+00)?|FALSE|False")
_ONE = re.compile(r"1(?:\.0*)?(?:e\+00)?|TRUE|True")


def refuse_binary(document: Document) -> None:
    """Raise if the bytes, which are not yet decoded, are in a known format that is no text."""
    _refuse_known(document, document.data[:_HEAD_BYTES], _BINARY)


def refuse_unsupported(document: Document, options: Options) -> None:
    """Raise if text that no reader has recognised is in a known format that is no table of events."""
    # A user who numbers the columns has looked at the file, and may well want two fields of a log.
    if options.members is None or names_asked_for(options):
        _refuse_known(document, document.data[:_HEAD_BYTES].lstrip(), _TEXT)
        if _is_lgl(document.data[:_MATRIX_BYTES]):
            raise InputError(
                f"{document.source}: this is {_LGL}; if such lines are comments, give --format edges"
            )
    if is_json(document.data):
        if isinstance(parse_json(document.data, document.source), list):
            raise InputError(
                f"{document.source}: this is a JSON array; write an object a line, as jq -c '.[]' does"
            )
        raise InputError(
            f"{document.source}: the JSON has neither HIF's 'incidences' nor XGI's 'edge-dict'; "
            "if this one object is one event, give --format jsonl"
        )
    if not (options.given("members", "event") or document.is_live) and _is_matrix(
        document.data[:_MATRIX_BYTES]
    ):
        raise InputError(f"{document.source}: this is an adjacency or incidence matrix; {_AS_PAIRS}")


def _refuse_known(document: Document, head: bytes, signatures: dict[bytes, str]) -> None:
    for start, advice in signatures.items():
        if re.match(start, head) or re.fullmatch(start, document.suffix.encode()):
            raise InputError(f"{document.source}: this is {advice}")


def _is_lgl(head: bytes) -> bool:
    """Whether lines "# vertex" each stand above the vertex's neighbours, one a line, perhaps weighted."""
    if not re.match(rb"\s*#[ \t]+\S+[ \t]*\n", head):
        return False
    lists: list[tuple[str, list[str]]] = []
    lines = head.decode(errors="ignore").split("\n")[: None if len(head) < _MATRIX_BYTES else -1]
    for name, *rest in filter(None, map(str.split, lines)):
        if name == "#" and len(rest) == 1:
            lists.append((rest[0], []))
        elif lists and len(rest) < 2 and all(re.search(NUMBER, weight) for weight in rest):
            lists[-1][1].append(name)
        else:
            return False
    vertices = {vertex for vertex, _ in lists}
    neighbours = {name for _, names in lists for name in names}
    if sum(bool(names) for _, names in lists) < 2:
        return False
    # An edge list in titled parts soon repeats a first name within a part, or has numbers below its words.
    has_repeats = any(len(set(names)) < len(names) for _, names in lists)
    are_titles = all(map(str.isdigit, neighbours)) and not any(map(str.isdigit, vertices))
    return bool(vertices & neighbours) or not (has_repeats or are_titles)


def _is_matrix(head: bytes) -> bool:
    """Whether the text is an adjacency or incidence matrix. A line like #name may be a row or a comment."""
    whole_lines = head.decode(errors="ignore").split("\n", 200)[: 200 if len(head) < _MATRIX_BYTES else -1]
    lines = [line for line in whole_lines if line.strip() and not re.match(r"[#%](?!\w)", line)]
    uncommented = [line for line in lines if line[0] not in "#%"]
    return _are_matrix_rows(uncommented) or (lines != uncommented and _are_matrix_rows(lines))


def _are_matrix_rows(lines: list[str]) -> bool:
    """Whether, but for labels above and at the left, they are all 0 and 1, or square with a zero diagonal."""
    marks = r"\s*[,;\t]\s*" if lines and re.search("[,;\t]", lines[-1]) else r"\s+"
    rows = [[cell.strip('"') for cell in re.split(marks, line.strip())] for line in lines]
    if len(rows) < 3 or usual_members(list(map(plain_name, rows[0]))[1:]):
        return False
    top, *below = rows
    labels = [row[0] for row in below]
    if usual_members([plain_name(top[0])]) and any(re.search(r"[|<\s]", label) for label in labels):
        return False  # lists of members, beside counts or flags
    if len(labels) > 2 and top[len(top) + 1 - len(below[0]) :][: len(labels)] == labels:
        return True  # the rows are named as the columns are
    if _is_labelled_matrix(top, below):
        return True
    for body in (rows, below, [row[1:] for row in below if len(row) > 4]):
        if len(body) > 1 and len({len(row) for row in body}) == 1 and len(body[0]) > 2:
            is_binary = all(_ZERO.fullmatch(cell) or _ONE.fullmatch(cell) for row in body for cell in row)
            is_square = len(body[0]) > 3 and len(body) in (len(body[0]), 200) and len(body) <= len(body[0])
            is_square |= body == [list(column) for column in zip(*body, strict=True)]
            if is_binary or (
                is_square and all(_ZERO.fullmatch(row[place]) for place, row in enumerate(body))
            ):
                return True
    return False


def _is_labelled_matrix(top: list[str], below: list[list[str]]) -> bool:
    """Whether the rows are a matrix such as users × items.

    That has a new label for each row, and then numbers of which many are 0. Above it stand words or, if the
    labels are words, any names after a blank corner.
    """
    has_corner = not top[0] or len(top) == len(below[0]) - 1
    may_be_numbered = has_corner and not any(re.search(NUMBER, row[0]) for row in below)
    cells = [cell for row in below for cell in row[1:]]
    return (
        len({row[0] for row in below}) == len(below)
        and len(cells) >= 3 * len(below)
        and not any(map(is_usual_name, top[1:]))
        and (may_be_numbered or not any(re.search(NUMBER, name) for name in top[1:]))
        and all(re.search(NUMBER, cell) for cell in cells)
        and 4 * sum(bool(_ZERO.fullmatch(cell)) for cell in cells) >= len(cells)
        and sum(any(map(_ZERO.fullmatch, column)) for column in list(zip(*below, strict=False))[1:]) >= 3
    )
