"""The Hypergraph Interchange Format (HIF)."""

import re

from cap.io.base.document import Document
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.table.incidences import Attributes, Incidence, checked_id, hypergraph_events, parse_hypergraph
from cap.io.text.json_text import checked, is_json
from cap.stream import Label


def recognises(document: Document, options: Options) -> bool:
    return is_json(document.data) and bool(re.search(rb'"incidences"\s*:', document.data))


def read(document: Document, options: Options) -> Events:
    content = parse_hypergraph(document, "incidences", options)
    incidences, of_edges = _incidences(content, document.source)
    return hypergraph_events(content, incidences, of_edges, document.source, "HIF", options)


def _incidences(content: Attributes, source: str) -> tuple[list[Incidence], dict[Label, Attributes]]:
    incidences: list[Incidence] = []
    of_edges: dict[Label, Attributes] = {}
    for key in ("edges", "incidences"):
        for index, record in enumerate(checked(content.get(key, []), list, f"{source}, {key}")):
            place = f"{source}, {key}[{index}]"
            edge = checked_id(checked(record, dict, place).get("edge"), "edge", place)
            facts = {name: value for name, value in record.items() if name != "attrs"}
            facts |= checked(record.get("attrs") or {}, dict, place)
            if key == "edges":
                of_edges.setdefault(edge, {}).update(facts)
            else:
                incidences.append((edge, checked_id(record.get("node"), "node", place), facts))
    return incidences, of_edges
