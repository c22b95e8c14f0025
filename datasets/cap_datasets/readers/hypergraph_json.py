"""The Hypergraph Interchange Format (HIF), and XGI's older JSON."""

import json
import unicodedata
from typing import Any

import numpy as np

from cap.errors import InputError
from cap.stream import Label
from cap_datasets.arrays import Array, Rows
from cap_datasets.events import Events, Origin
from cap_datasets.options import Options
from cap_datasets.readers.columns import TIME_NAMES, plain_name
from cap_datasets.readers.text import quoted

_Edges = dict[Label, list[Label]]
_Attributes = dict[Label, dict[str, Any]]


def read_json(text: bytes, source: str, options: Options) -> Events:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: not valid JSON, or truncated: {error.msg}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: the JSON nests too deeply or holds a number that is too long") from None
    if isinstance(document, dict) and "incidences" in document:
        edges, attributes = _hif(document, source)
    elif isinstance(document, dict) and "edge-dict" in document:
        edges, attributes = _xgi(document, source)
    else:
        raise InputError(f"{source}: the JSON has neither HIF's 'incidences' nor XGI's 'edge-dict'")
    origin = Origin(source, np.array([quoted(edge) for edge in edges], object), "edge")
    places: dict[Label, int] = {}
    members = [places.setdefault(node, len(places)) for nodes in edges.values() for node in nodes]
    sizes = np.array([len(nodes) for nodes in edges.values()], np.int64)
    return Events(
        origin=origin,
        members=Rows.from_sizes(sizes, np.array(members, np.int32)),
        names=list(places),
        times=_times([attributes.get(edge, {}) for edge in edges], origin, options),
    )


def _hif(document: dict[str, Any], source: str) -> tuple[_Edges, _Attributes]:
    attributes: _Attributes = {}
    edges: _Edges = {}
    for key in ("edges", "incidences"):
        for index, record in enumerate(_checked(document.get(key, []), list, f"{source}, {key}")):
            place = f"{source}, {key}[{index}]"
            edge = _id(_checked(record, dict, place).get("edge"), "edge", place)
            if key == "edges":
                attributes.setdefault(edge, {}).update(_checked(record.get("attrs") or {}, dict, place))
            else:
                edges.setdefault(edge, []).append(_id(record.get("node"), "node", place))
    return edges, attributes


def _xgi(document: dict[str, Any], source: str) -> tuple[_Edges, _Attributes]:
    edges: _Edges = {}
    listed = _checked(document["edge-dict"], dict, f"{source}, edge-dict")
    # The keys of a JSON object have no order; this one puts "2" before "10".
    for edge, nodes in sorted(listed.items(), key=lambda item: (len(item[0]), item[0])):
        place = f"{source}, edge {quoted(edge)}"
        edges[edge] = [_id(node, "node", place) for node in _checked(nodes, list, place)]
    data = _checked(document.get("edge-data", {}), dict, f"{source}, edge-data")
    return edges, {
        edge: _checked(facts, dict, f"{source}, edge {quoted(edge)}") for edge, facts in data.items()
    }


def _checked(value: Any, kind: type, place: str) -> Any:
    if not isinstance(value, kind):
        raise InputError(
            f"{place}: expected {'a list' if kind is list else 'an object'}, found {quoted(value)}"
        )
    return value


def _id(value: Any, role: str, place: str) -> Label:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise InputError(
            f"{place}: the {role} id must be a string or an integer, not {quoted(json.dumps(value))}"
        )
    return unicodedata.normalize("NFC", value) if isinstance(value, str) else value


def _times(attributes: list[dict[str, Any]], origin: Origin, options: Options) -> Array | None:
    keys = {plain_name(key): key for facts in attributes for key in facts}
    wanted = TIME_NAMES if options.time is None else [plain_name(options.time)]
    key = next((keys[name] for name in wanted if name in keys), None)
    if key is None and options.time is not None:
        raise InputError(f"{origin.source}: no edge has the attribute {quoted(options.time)}")
    if key is None:
        return None
    from cap_datasets.readers.times import parse_times

    written = ["" if facts.get(key) is None else str(facts[key]) for facts in attributes]
    return parse_times(np.array(written, object), origin, options)
