"""The Hypergraph Interchange Format (HIF) and XGI's older JSON, as a table with a row per incidence."""

import json
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pyarrow as pa

from cap.errors import InputError
from cap.io.base.arrays import Rows
from cap.io.base.arrow import TEXT, ArrowArray
from cap.io.base.events import Events, Origin
from cap.io.base.messages import quoted
from cap.io.base.options import NOTHING, TEXT_OPTIONS, Options, ignore_options, refuse_options
from cap.io.base.sources import Document
from cap.io.formats.recognition import JSON_KEYS
from cap.io.table.typed import read_columns
from cap.io.text.decoding import checked, encodable, parse_json
from cap.io.values.vertices import mixed_column
from cap.stream import Label

MAX_FACES = 5_000_000

Attributes = dict[str, Any]
Incidence = tuple[Label, Label, Attributes]
"""An edge, a node, and the attributes of their incidence."""


_NETWORK_TYPES = {
    "undirected": "",
    "directed": ", with directions ignored",
    "asc": ", with every face of each simplex",
}


def read(document: Document, options: Options) -> Events:
    """Read each edge as an event, whose time and weight may be attributes of it or of its incidences."""
    source = document.source
    is_hif = options.format == "hif"
    refuse_options(options, source, "JSON", "sides", *TEXT_OPTIONS)
    ignore_options(options, source, "JSON", "members", "separator")
    content = parse_json(document.data, source)
    if not isinstance(content, dict) or JSON_KEYS[str(options.format)] not in content:
        raise InputError(f"{source}: the JSON has neither HIF's 'incidences' nor XGI's 'edge-dict'")
    incidences, of_edges = _hif_incidences(content, source) if is_hif else _xgi_incidences(content, source)
    network = str(content.get("network-type") or "undirected").strip().lower()
    if network not in _NETWORK_TYPES:
        raise InputError(f"{source}: the network-type {quoted(network)} is not undirected, directed or asc")
    if network == "asc" and (options.weight is not None or options.repeats == "count"):
        raise InputError(
            f"{source}: the faces that network-type asc implies have no weights; change it to "
            "undirected to use only the listed edges"
        )
    records = [*of_edges.values(), *(facts for _, _, facts in incidences)]
    names = list(dict.fromkeys(["edge", "node", *(key for facts in records for key in facts)]))

    def column(place: int) -> ArrowArray:
        if place < 2:
            return mixed_column([incidence[place] for incidence in incidences])  # type: ignore[misc]
        return _attribute(names[place], incidences, of_edges)

    origin = Origin(source, np.array([quoted(edge) for edge, _, _ in incidences], object), "edge")
    shape = ("HIF" if is_hif else "XGI's JSON") + _NETWORK_TYPES[network]
    chosen = replace(options, members="node", separator=NOTHING)
    events = read_columns(names, column, len(incidences), origin, shape, chosen, event=0)
    return _with_faces(events) if network == "asc" else events


def _hif_incidences(content: Attributes, source: str) -> tuple[list[Incidence], dict[Label, Attributes]]:
    incidences: list[Incidence] = []
    of_edges: dict[Label, Attributes] = {}
    for key in ("edges", "incidences"):
        for index, record in enumerate(checked(content.get(key, []), list, f"{source}, {key}")):
            place = f"{source}, {key}[{index}]"
            edge = _checked_id(checked(record, dict, place).get("edge"), "edge", place)
            facts = {name: value for name, value in record.items() if name != "attrs"}
            facts |= checked(record.get("attrs") or {}, dict, place)
            if key == "edges":
                of_edges.setdefault(edge, {}).update(facts)
            else:
                incidences.append((edge, _checked_id(record.get("node"), "node", place), facts))
    return incidences, of_edges


def _xgi_incidences(content: Attributes, source: str) -> tuple[list[Incidence], dict[Label, Attributes]]:
    incidences: list[Incidence] = []
    listed = checked(content["edge-dict"], dict, f"{source}, edge-dict")
    # The keys of a JSON object have no order; this one puts "2" before "10".
    for edge, nodes in sorted(listed.items(), key=lambda item: (len(item[0]), item[0])):
        place = f"{source}, edge {quoted(edge)}"
        incidences += [
            (encodable(edge), _checked_id(node, "node", place), {}) for node in checked(nodes, list, place)
        ]
    data = checked(content.get("edge-data", {}), dict, f"{source}, edge-data")
    return incidences, {
        edge: checked(facts, dict, f"{source}, edge {quoted(edge)}") for edge, facts in data.items()
    }


def _attribute(key: str, incidences: list[Incidence], of_edges: dict[Label, Attributes]) -> ArrowArray:
    """For each incidence its edge's value, or else its own, or else that of another incidence of the edge."""
    stated = {edge: facts[key] for edge, facts in of_edges.items() if facts.get(key) is not None}
    shared = {edge: facts[key] for edge, _, facts in incidences if facts.get(key) is not None}
    values = (stated.get(edge, facts.get(key, shared.get(edge))) for edge, _, facts in incidences)
    return pa.array([None if value is None else encodable(str(value)) for value in values], TEXT)


def _with_faces(events: Events) -> Events:
    """Add every face of each edge, as a simplicial complex has them whether they are listed or not."""
    simplices = events.members.as_sets()
    if np.exp2(np.minimum(simplices.sizes, 60)).sum() > MAX_FACES:
        raise InputError(
            f"{events.origin.source}: network-type asc makes every face an edge, and there are over "
            f"{MAX_FACES:,}; change it to undirected to use only the listed edges"
        )
    owners = [np.arange(len(simplices))]
    sizes = [simplices.sizes]
    values = [simplices.values]
    for whole in np.unique(simplices.sizes).tolist():
        rows = np.flatnonzero(simplices.sizes == whole)
        for size in range(2, whole):
            subsets = np.array(list(combinations(range(whole), size)))
            owners.append(np.repeat(rows, len(subsets)))
            sizes.append(np.full(len(owners[-1]), size))
            values.append(simplices.values[simplices.offsets[rows, None, None] + subsets].ravel())
    rows = np.concatenate(owners)
    return replace(
        events,
        origin=events.origin.take(rows),
        rows=None,
        members=Rows.from_sizes(np.concatenate(sizes), np.concatenate(values)),
        times=None if events.times is None else events.times[rows],
        ends=None if events.ends is None else events.ends[rows],
    )


def _checked_id(value: Any, role: str, place: str) -> Label:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise InputError(
            f"{place}: the {role} id must be a string or an integer, not {quoted(json.dumps(value))}"
        )
    return encodable(value) if isinstance(value, str) else value
