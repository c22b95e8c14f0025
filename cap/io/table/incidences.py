"""Hypergraphs in JSON, as a table with a row per incidence."""

import json
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pyarrow as pa

from cap.errors import InputError
from cap.io.base.arrays import Rows
from cap.io.base.arrow import TEXT, Cells
from cap.io.base.document import TEXT_OPTIONS, Document, ignore_options, refuse_options
from cap.io.base.events import Events, Origin
from cap.io.base.options import NOTHING, Options
from cap.io.table.typed_columns import read_columns
from cap.io.text.decoding import quoted
from cap.io.text.json_text import encodable, parse_json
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


def parse_hypergraph(document: Document, key: str, options: Options) -> Attributes:
    """The JSON object, which must have this key."""
    refuse_options(options, document.source, "JSON", "sides", *TEXT_OPTIONS)
    ignore_options(options, document.source, "JSON", "members", "separator")
    content = parse_json(document.data, document.source)
    if not isinstance(content, dict) or key not in content:
        raise InputError(f"{document.source}: the JSON has neither HIF's 'incidences' nor XGI's 'edge-dict'")
    return content


def hypergraph_events(
    content: Attributes,
    incidences: list[Incidence],
    of_edges: dict[Label, Attributes],
    source: str,
    shape: str,
    options: Options,
) -> Events:
    network = str(content.get("network-type") or "undirected").strip().lower()
    if network not in _NETWORK_TYPES:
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
    shape += _NETWORK_TYPES[network]
    chosen = replace(options, members="node", separator=NOTHING)
    events = read_columns(names, column, len(incidences), origin, shape, chosen, event=0)
    return _with_faces(events) if network == "asc" else events


def _attribute(key: str, incidences: list[Incidence], of_edges: dict[Label, Attributes]) -> Cells:
    """For each incidence its edge's value, or else its own, or else that of another incidence of the edge."""
    stated = {edge: facts[key] for edge, facts in of_edges.items() if facts.get(key) is not None}
    shared = {edge: facts[key] for edge, _, facts in incidences if facts.get(key) is not None}
    values = (stated.get(edge, facts.get(key, shared.get(edge))) for edge, _, facts in incidences)
    return pa.array([None if value is None else encodable(str(value)) for value in values], TEXT)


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


def checked_id(value: Any, role: str, place: str) -> Label:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise InputError(
            f"{place}: the {role} id must be a string or an integer, not {quoted(json.dumps(value))}"
        )
    return encodable(value) if isinstance(value, str) else value
