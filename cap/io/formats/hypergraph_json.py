"""The Hypergraph Interchange Format (HIF) and XGI's older JSON, as a table with a row per incidence."""

import json
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pyarrow as pa

from cap.errors import InputError
from cap.io.base.arrays import Rows
from cap.io.base.arrow import TEXT, Cells
from cap.io.base.events import Events, Origin
from cap.io.base.options import NOTHING, Options
from cap.io.table.frames import read_columns
from cap.io.text.decoding import quoted
from cap.io.values.vertices import mixed_column
from cap.stream import Label

MAX_FACES = 5_000_000

_Record = dict[str, Any]
_Incidence = tuple[Label, Label, _Record]
"""An edge, a node, and the attributes of their incidence."""


def read_json(text: bytes, source: str, options: Options) -> Events:
    document = _parse(text, source)
    keys = {"hif": "incidences", "xgi": "edge-dict"}
    kinds = [kind for kind, key in keys.items() if isinstance(document, dict) and key in document]
    if not (kinds := [kind for kind in kinds if options.format in (None, kind)]):
        raise InputError(f"{source}: the JSON has neither HIF's 'incidences' nor XGI's 'edge-dict'")
    incidences, of_edges = (_hif if kinds[0] == "hif" else _xgi)(document, source)
    network = str(document.get("network-type") or "undirected").strip().lower()
    if network not in ("undirected", "directed", "asc"):
        raise InputError(f"{source}: the network-type {quoted(network)} is not undirected, directed or asc")
    if network == "asc" and (options.weight is not None or options.repeats == "count"):
        raise InputError(
            f"{source}: the faces that network-type asc implies have no weights; change it to "
            "undirected to use only the listed edges"
        )
    records = [*of_edges.values(), *(facts for _, _, facts in incidences)]
    names = [
        "edge",
        "node",
        *{key: None for facts in records for key in facts if key not in ("edge", "node")},
    ]

    def column(place: int) -> Cells:
        if place < 2:
            return mixed_column([incidence[place] for incidence in incidences])  # type: ignore[misc]
        return _attribute(names[place], incidences, of_edges)

    origin = Origin(source, np.array([quoted(edge) for edge, _, _ in incidences], object), "edge")
    shape = "HIF" if kinds[0] == "hif" else "XGI's JSON"
    shape += {"directed": ", with directions ignored", "asc": ", with every face of each simplex"}.get(
        network, ""
    )
    chosen = replace(options, members="node", separator=NOTHING)
    events = read_columns(names, column, len(incidences), origin, shape, chosen, event=0)
    return _with_faces(events) if network == "asc" else events


def _parse(text: bytes, source: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: not valid JSON, or truncated: {error.msg}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: the JSON nests too deeply or holds a number that is too long") from None


def _hif(document: _Record, source: str) -> tuple[list[_Incidence], dict[Label, _Record]]:
    incidences: list[_Incidence] = []
    of_edges: dict[Label, _Record] = {}
    for key in ("edges", "incidences"):
        for index, record in enumerate(_checked(document.get(key, []), list, f"{source}, {key}")):
            place = f"{source}, {key}[{index}]"
            edge = _id(_checked(record, dict, place).get("edge"), "edge", place)
            facts = {name: value for name, value in record.items() if name != "attrs"}
            facts |= _checked(record.get("attrs") or {}, dict, place)
            if key == "edges":
                of_edges.setdefault(edge, {}).update(facts)
            else:
                incidences.append((edge, _id(record.get("node"), "node", place), facts))
    return incidences, of_edges


def _xgi(document: _Record, source: str) -> tuple[list[_Incidence], dict[Label, _Record]]:
    incidences: list[_Incidence] = []
    listed = _checked(document["edge-dict"], dict, f"{source}, edge-dict")
    # The keys of a JSON object have no order; this one puts "2" before "10".
    for edge, nodes in sorted(listed.items(), key=lambda item: (len(item[0]), item[0])):
        place = f"{source}, edge {quoted(edge)}"
        incidences += [
            (_encodable(edge), _id(node, "node", place), {}) for node in _checked(nodes, list, place)
        ]
    data = _checked(document.get("edge-data", {}), dict, f"{source}, edge-data")
    return incidences, {
        edge: _checked(facts, dict, f"{source}, edge {quoted(edge)}") for edge, facts in data.items()
    }


def _attribute(key: str, incidences: list[_Incidence], of_edges: dict[Label, _Record]) -> Cells:
    """For each incidence its edge's value, or else its own, or else that of another incidence of the edge."""
    stated = {edge: facts[key] for edge, facts in of_edges.items() if facts.get(key) is not None}
    shared = {edge: facts[key] for edge, _, facts in incidences if facts.get(key) is not None}
    values = (stated.get(edge, facts.get(key, shared.get(edge))) for edge, _, facts in incidences)
    return pa.array([None if value is None else _encodable(str(value)) for value in values], TEXT)


def _with_faces(events: Events) -> Events:
    """In a simplicial complex every subset of an edge is an edge, whether it is listed or not."""
    simplices = events.members.as_sets()
    if np.exp2(np.minimum(simplices.sizes, 60)).sum() > MAX_FACES:
        raise InputError(
            f"{events.origin.source}: network-type asc makes every face an edge, and there are over "
            f"{MAX_FACES:,}; change it to undirected to use only the listed edges"
        )
    owners, sizes, values = [np.arange(len(simplices))], [simplices.sizes], [simplices.values]
    for rows, positions in simplices.by_size():
        for size in range(2, positions.shape[1]):
            subsets = np.array(list(combinations(range(positions.shape[1]), size)))
            owners.append(np.repeat(rows, len(subsets)))
            sizes.append(np.full(len(owners[-1]), size))
            values.append(simplices.values[positions[:, subsets]].ravel())
    rows = np.concatenate(owners)
    return replace(
        events,
        origin=events.origin.take(rows),
        members=Rows.from_sizes(np.concatenate(sizes), np.concatenate(values)),
        times=None if events.times is None else events.times[rows],
        ends=None if events.ends is None else events.ends[rows],
    )


def _checked(value: Any, kind: type, place: str) -> Any:
    if not isinstance(value, kind):
        raise InputError(
            f"{place}: expected {'a list' if kind is list else 'an object'}, found {quoted(value)}"
        )
    return value


def _encodable(text: str) -> str:
    """JSON can spell half of a surrogate pair, which UTF-8 cannot."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _id(value: Any, role: str, place: str) -> Label:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise InputError(
            f"{place}: the {role} id must be a string or an integer, not {quoted(json.dumps(value))}"
        )
    return _encodable(value) if isinstance(value, str) else value
