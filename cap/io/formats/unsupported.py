"""Files that users bring and CAP does not read, refused by name."""

import re

from cap.errors import InputError
from cap.io.base.document import Document
from cap.io.base.options import Options
from cap.io.table.columns import names_asked_for
from cap.io.text.json_text import is_json, parse_json

_EXPORTS = {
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


def refuse_unsupported(document: Document, options: Options) -> None:
    """Raise, with a way to convert it, if the text is in a known format that is no table."""
    head = document.data[:_HEAD_BYTES].lstrip()
    # A user who numbers the columns has looked at the file, and may well want two fields of a log.
    by_number = options.members is not None and not names_asked_for(options)
    for start, advice in _EXPORTS.items():
        if re.match(start, head) and not by_number:
            raise InputError(f"{document.source}: this is {advice}")
    if is_json(document.data):
        if isinstance(parse_json(document.data, document.source), list):
            raise InputError(
                f"{document.source}: this is a JSON array; write an object a line, as jq -c '.[]' does"
            )
        raise InputError(
            f"{document.source}: the JSON has neither HIF's 'incidences' nor XGI's 'edge-dict'; "
            "if each line is one event, give --format jsonl"
        )
