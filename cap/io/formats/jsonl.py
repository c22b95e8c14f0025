"""JSON lines: an object for each row."""

import json
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

from cap.io.base.arrays import Array
from cap.io.base.arrow import TEXT, ArrowArray
from cap.io.base.events import BadRows, Origin
from cap.io.base.messages import quoted
from cap.io.base.options import TEXT_OPTIONS, Options, refuse_options
from cap.io.table.columns import Roles, named_roles
from cap.io.table.table import Records, Table
from cap.io.table.typed import fields_asked_for, from_objects, needs_field, plain_column, value_at
from cap.io.text.cell_marks import AS_TYPED
from cap.io.text.decoding import encodable
from cap.objects.containers import ROUNDED_ID

_SAMPLE_LINES = 20_000
_LINES_AT_ONCE = 500
_DECODER = json.JSONDecoder(parse_float=Decimal, strict=False)  # a float would lose digits of an amount


class JsonLines:
    """The LineReader of JSON lines. The first rows settle the columns, and only those in use are kept."""

    def __init__(self, source: str, options: Options) -> None:
        refuse_options(options, source, "JSON", *TEXT_OPTIONS)
        self._source = source
        self._options = options
        self._names: list[str] = []
        self._roles: Roles | None = None

    def read(self, text: bytes, first_line: int, new_bad_rows: type[BadRows]) -> Records | None:
        all_lines = text.split(b"\n")
        numbers = [number for number, line in enumerate(all_lines) if line and not line.isspace()]
        lines = [all_lines[number] for number in numbers]
        if not lines:
            return None
        origin = Origin(self._source, np.array(numbers) + first_line)
        if self._roles is None:
            self._roles = self._settle(lines[:_SAMPLE_LINES], origin)
        roles = self._roles
        bad = new_bad_rows(origin, len(lines), self._options)
        is_object, values = self._values(lines, roles.used)
        bad.reject(~is_object, lambda _: "this is not a JSON object, or it is truncated")
        columns = {}
        for place in roles.used:
            if place in roles.members:
                columns[place] = _members(values[place], self._names[place], bad)
            else:
                columns[place] = _texts(values[place], are_weights=place == roles.weight)

        def column(place: int) -> ArrowArray:
            return columns[place] if place in columns else _texts(self._values(lines, [place])[1][place])

        table = Table(
            origin=origin,
            rows=len(lines),
            names=self._names,
            column=column,
            shape="JSON lines",
            written=lambda rows: _every_key([lines[row] for row in rows.tolist()]),
            may_be_unreadable=b"\0" in text,
        )
        return Records(table, roles, bad, self._options)

    def _settle(self, lines: list[bytes], origin: Origin) -> Roles:
        objects = [found for found in map(_parsed, lines) if found is not None]
        if not objects:
            raise origin.error(0, "this is not a JSON object, or it is truncated")
        keys = list({encodable(key): None for found in objects for key in found})
        fields = fields_asked_for(keys, self._options)
        for name, field in fields.items():
            if all(value_at(found, name) in (None, [None]) for found in objects):
                raise origin.error(0, f"{quoted(keys[field.column])} has no field {quoted(field.path)}")
        self._names = [*keys, *fields]
        return named_roles(self._names, f"{self._source}, {origin.place(0)}", self._options)

    def _values(self, lines: list[bytes], places: list[int]) -> tuple[Array, dict[int, list[Any]]]:
        """Which lines are objects, and the values of some columns."""
        is_object: list[bool] = []
        values: dict[int, list[Any]] = {place: [] for place in places}
        for start in range(0, len(lines), _LINES_AT_ONCE):
            objects = list(map(_parsed, lines[start : start + _LINES_AT_ONCE]))
            is_object += [found is not None for found in objects]
            for place in places:
                name = self._names[place]
                values[place] += [value_at(found, name) for found in objects]
        return np.array(is_object), values


def _parsed(line: bytes) -> dict[str, Any] | None:
    try:
        found = _DECODER.decode(line.decode())
    except (ValueError, ArithmeticError, RecursionError):
        return None
    return found if isinstance(found, dict) else None


def _every_key(lines: list[bytes]) -> list[tuple[str, ArrowArray]]:
    """Give a column of text for every key of these lines, even one that the first rows lack.

    Values that are not strings are written as JSON.
    """

    def as_text(value: Any) -> str | None:
        if value is not None and not isinstance(value, str | Decimal):
            value = json.dumps(value, ensure_ascii=False, default=float)
        return None if value is None else encodable(str(value))

    objects = [_parsed(line) or {} for line in lines]
    keys = {key: None for found in objects for key in found}
    return [(encodable(key), pa.array([as_text(found.get(key)) for found in objects], TEXT)) for key in keys]


def _texts(values: list[Any], are_weights: bool = False) -> ArrowArray:
    texts = ["" if value is None else encodable(str(value)) for value in values]
    if are_weights:
        typed = (
            type(value) is Decimal and "E" not in text for value, text in zip(values, texts, strict=True)
        )
        texts = [text + AS_TYPED if is_typed else text for text, is_typed in zip(texts, typed, strict=True)]
    return pa.array(texts, TEXT)


def _members(values: list[Any], name: str, bad: BadRows) -> ArrowArray:
    if not {str, int, type(None)}.issuperset(map(type, values)):
        written = values
        values = list(map(_with_integers, values))
        unfit = np.array([not _are_names(value) for value in values])
        bad.reject(unfit, lambda row: _why_unfit(written[row], name))
        values = [None if is_unfit else value for value, is_unfit in zip(values, unfit.tolist(), strict=True)]
    return plain_column(from_objects(values, bad.origin))


def _with_integers(value: Any) -> Any:
    """Turn whole decimals into integers. pandas writes a column of integers as 1.0, 2.0 if it has a gap."""
    if type(value) is list:
        return [_with_integers(item) if type(item) is Decimal else item for item in value]
    is_whole = type(value) is Decimal and value.copy_abs() <= 2**53 and value == value.to_integral()
    return int(value) if is_whole else value


def _are_names(value: Any) -> bool:
    return {str, int, type(None)}.issuperset(map(type, value if type(value) is list else [value]))


def _why_unfit(value: Any, name: str) -> str:
    first = value[0] if isinstance(value, list) else value
    if isinstance(first, dict):
        return needs_field(name, [encodable(key) for key in first if key.isprintable()])
    is_rounded = isinstance(first, Decimal) and first.copy_abs() > 2**53
    return f"{quoted(first)} {ROUNDED_ID}" if is_rounded else "a member must be text or an integer"
