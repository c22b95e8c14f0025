"""XGI's older JSON format."""

import re

from cap.io.base.document import Document
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.table.incidences import Attributes, Incidence, checked_id, hypergraph_events, parse_hypergraph
from cap.io.text.decoding import quoted
from cap.io.text.json_text import checked, encodable, is_json
from cap.stream import Label


def recognises(document: Document, options: Options) -> bool:
    return is_json(document.data) and bool(re.search(rb'"edge-dict"\s*:', document.data))


def read(document: Document, options: Options) -> Events:
    content = parse_hypergraph(document, "edge-dict", options)
    incidences, of_edges = _incidences(content, document.source)
    return hypergraph_events(content, incidences, of_edges, document.source, "XGI's JSON", options)


def _incidences(content: Attributes, source: str) -> tuple[list[Incidence], dict[Label, Attributes]]:
    incidences: list[Incidence] = []
    listed = checked(content["edge-dict"], dict, f"{source}, edge-dict")
    # The keys of a JSON object have no order; this one puts "2" before "10".
    for edge, nodes in sorted(listed.items(), key=lambda item: (len(item[0]), item[0])):
        place = f"{source}, edge {quoted(edge)}"
        incidences += [
            (encodable(edge), checked_id(node, "node", place), {}) for node in checked(nodes, list, place)
        ]
    data = checked(content.get("edge-data", {}), dict, f"{source}, edge-data")
    return incidences, {
        edge: checked(facts, dict, f"{source}, edge {quoted(edge)}") for edge, facts in data.items()
    }
