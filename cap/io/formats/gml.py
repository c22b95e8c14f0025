"""The Graph Modelling Language, read by networkx."""

import re

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Rows
from cap.io.base.document import Document
from cap.io.base.events import Events, Origin, ids_or_names, labelled
from cap.io.base.messages import as_input_error, quoted
from cap.io.base.options import Options
from cap.io.formats.recognition import STARTS
from cap.io.table.graph_events import Graph, attribute_columns, graph_events
from cap.io.text.decoding import require_clean
from cap.io.text.json_text import encodable

_TO_RESPELL = re.compile(r""""[^"]*"|(?<=\s)(?:([+-]?\d+)([eE][+-]?\d+)|[+-]?(?i:inf|nan)(?=[\s\]]))""")


def read(document: Document, options: Options) -> Events:
    """Read the edges with their attributes. Vertices are named by their labels, where they have any."""
    import networkx as nx

    source = document.source
    if not (start := STARTS["gml"].match(require_clean(document.data, source))):
        raise InputError(f"{source}: a GML file starts with 'graph ['")
    # networkx lets errors of any kind through, where a value has the wrong shape.
    with as_input_error(f"{source}: not valid GML, or truncated", Exception):
        network = nx.parse_gml(_for_networkx(document.data, start.end()), label=None)

    ids = list(network)
    numbers = {vertex: number for number, vertex in enumerate(ids)}
    labels = {
        vertex: encodable(str(facts.get("label", facts.get("name", ""))))
        for vertex, facts in network.nodes(data=True)
    }
    edges = list(network.edges(data=True))
    graph = Graph(
        Rows.from_pairs(np.array([(numbers[tail], numbers[head]) for tail, head, _ in edges], np.int64)),
        Origin(source, np.array([quoted(f"{tail} {head}") for tail, head, _ in edges], object), "edge"),
        attribute_columns([facts for _, _, facts in edges], {}),
        "a GML graph, with directions ignored" if network.is_directed() else "a GML graph",
        lambda used: ids_or_names(labelled([ids[number] for number in used], labels)),
    )
    return graph_events(graph, options)


def _for_networkx(data: bytes, graph_start: int) -> str:
    """It wants ASCII, and refuses parallel edges that were not announced."""
    text = (data[:graph_start] + b" multigraph 1 " + data[graph_start:]).decode()
    return _TO_RESPELL.sub(_respelled, text).encode("ascii", "xmlcharrefreplace").decode()


def _respelled(found: re.Match[str]) -> str:
    """It takes igraph's 1e-05 for a 1, and stumbles over Inf, NaN and a blank line inside a string."""
    return f"{found[1]}.0{found[2]}" if found[1] else '"{}"'.format(found[0].strip('"').replace("\n", " "))
