"""Files that users bring and CAP does not read, refused by name."""

from cap.errors import InputError
from cap.io.base.document import Document
from cap.io.base.options import Options
from cap.io.text.json_text import is_json, parse_json


def refuse_unsupported(document: Document, options: Options) -> None:
    if is_json(document.data):
        parse_json(document.data, document.source)
        raise InputError(
            f"{document.source}: the JSON has neither HIF's 'incidences' nor XGI's 'edge-dict'; "
            "if each line is one event, give --format jsonl"
        )
