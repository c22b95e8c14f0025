"""JSON documents, with errors that name the place."""

import json
import re
from typing import Any

from cap.errors import InputError
from cap.io.base.messages import quoted
from cap.io.text.decoding import require_clean

_START = re.compile(rb'\s*(\{|\[\s*[\[{"])')


def is_json(text: bytes) -> bool:
    return bool(_START.match(text))


def parse_json(text: bytes, source: str) -> Any:
    """One JSON document."""
    try:
        return json.loads(require_clean(text, source))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: not valid JSON, or truncated: {error.msg}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: the JSON nests too deeply or holds a number that is too long") from None


def checked(value: Any, kind: type, place: str) -> Any:
    """The value, if it is a list or a dict as wanted."""
    if not isinstance(value, kind):
        wanted = "a list" if kind is list else "an object"
        raise InputError(f"{place}: expected {wanted}, found {quoted(value)}")
    return value


def encodable(text: str) -> str:
    """JSON can spell half of a surrogate pair, which UTF-8 cannot."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()
