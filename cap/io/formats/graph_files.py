"""Graphs in the formats of the DIMACS challenges, GML and GraphML.

DIMACS has `p KIND n m`, then lines `e u v [weight]` or `a u v weight`. networkx reads GML. It does not read
GraphML for us, as it refuses hyperedges and passes over nested graphs.
"""

import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows
from cap.io.base.arrow import is_blank
from cap.io.base.events import Events, Origin, ids_or_names, labelled
from cap.io.base.messages import as_input_error, log, quoted
from cap.io.base.options import Options
from cap.io.base.sources import Document
from cap.io.formats.recognition import STARTS
from cap.io.table.graph_events import Graph, attribute_columns, graph_events, pairs_in, spaced_rows
from cap.io.text.decoding import encodable, line_at, require_clean

_DIMACS_NOT_EDGES = re.compile(rb"(?m)^[ \t]*(?:[ea](?=[ \t])|c.*|[ndvx][ \t].*)")
"""The letter before an edge; comments; and lines about vertices and their places."""

_GML_TO_RESPELL = re.compile(r""""[^"]*"|(?<=\s)(?:([+-]?\d+)([eE][+-]?\d+)|[+-]?(?i:inf|nan)(?=[\s\]]))""")

_MADE_UP_ID = re.compile(r"n\d+")


def read(document: Document, options: Options) -> Events:
    """Read the edges of a file in one of the three formats, with their attributes."""
    readers = {"dimacs": _read_dimacs, "gml": _read_gml, "graphml": _read_graphml}
    return readers[str(options.format)](document, options)


def _read_dimacs(document: Document, options: Options) -> Events:
    """Read the edges and arcs, and check their number against the `p` line."""
    text = document.data
    source = document.source
    if not (start := STARTS["dimacs"].match(text)):
        raise InputError(f"{source}: a DIMACS graph needs a line such as 'p edge 5 7' before its edges")
    problem = start["problem"]
    n = int(start["n"])
    m = int(start["m"])
    if problem == b"cnf":
        raise InputError(
            f"{source}: this is a DIMACS formula; list each clause's variables, for --format sets"
        )
    table = spaced_rows(_DIMACS_NOT_EDGES.sub(b"", text[start.end() :]), line_at(text, start.end()), source)
    pairs = pairs_in(table, n)
    # Of the files that list or count each edge in both directions, some do only one of the two.
    listed_twice = m != table.rows and _lists_both_directions(pairs)
    if m not in (table.rows, 2 * table.rows) and not (listed_twice and 2 * m == table.rows):
        raise InputError(f"{source}: the file has {table.rows:,} edges, but announces {m:,}")
    if m != table.rows and not listed_twice:
        log.warning("%s: the file has only half of the %s edges that it announces", source, f"{m:,}")
    has_weights = problem != b"min" and not is_blank(table.column(2)).all()  # flows have three numbers
    attributes = {"weight": lambda: table.column(2)} if has_weights else {}
    return graph_events(Graph(Rows.from_pairs(pairs), table.origin, attributes, "a DIMACS graph"), options)


def _lists_both_directions(pairs: Array) -> bool:
    return np.array_equal(pairs[np.lexsort(pairs.T)], pairs[np.lexsort(pairs.T[::-1]), ::-1])


def _read_gml(document: Document, options: Options) -> Events:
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
    """Rewrite GML for networkx, which wants ASCII and refuses parallel edges that were not announced."""
    text = (data[:graph_start] + b" multigraph 1 " + data[graph_start:]).decode()
    return _GML_TO_RESPELL.sub(_respelled, text).encode("ascii", "xmlcharrefreplace").decode()


def _respelled(found: re.Match[str]) -> str:
    """Respell a number or a string that networkx would misread.

    It takes igraph's 1e-05 for a 1, and stumbles over Inf, NaN and a blank line inside a string.
    """
    return f"{found[1]}.0{found[2]}" if found[1] else '"{}"'.format(found[0].strip('"').replace("\n", " "))


def _read_graphml(document: Document, options: Options) -> Events:
    """Read the edges with their attributes."""
    source = document.source
    titles: dict[str, str] = {}
    defaults: dict[str, str] = {}
    labels: dict[str, str] = {}
    numbers: dict[str, int] = {}
    ends: list[int] = []
    sizes: list[int] = []
    attributes = []
    for tag, element in _graphml_elements(document):
        if tag == "key":
            title = titles[element.get("id", "")] = element.get("attr.name") or element.get("id", "")
            if element.get("for", "all") in ("edge", "hyperedge", "all"):
                defaults.update((title, default.text or "") for default in element.iterfind("{*}default"))
            continue
        facts = {
            titles.get(data.get("key"), data.get("key", "")): data.text or ""
            for data in element.iterfind("{*}data")
        }
        if tag == "node":
            vertex = element.get("id", "")
            if _MADE_UP_ID.fullmatch(vertex):  # igraph numbers its vertices so, and keeps their names apart
                labels[vertex] = facts.get("name", facts.get("label", "")).strip()
            continue
        vertices = [element.get("source"), element.get("target")]
        if tag == "hyperedge":
            vertices = [endpoint.get("node") for endpoint in element.iterfind("{*}endpoint")]
        if not all(vertices):
            raise InputError(f"{source}, edge {len(sizes) + 1}: one of its ends is missing")
        ends += [numbers.setdefault(vertex, len(numbers)) for vertex in vertices]
        sizes.append(len(vertices))
        attributes.append(facts)

    ids = list(numbers)
    graph = Graph(
        Rows.from_sizes(np.array(sizes, np.int64), np.array(ends, np.int64)),
        Origin(source, unit="edge"),
        attribute_columns(attributes, defaults),
        "a GraphML graph",
        lambda used: ids_or_names(labelled([ids[number] for number in used], labels)),
    )
    return graph_events(graph, options)


def _graphml_elements(document: Document) -> Iterator[tuple[str, Any]]:
    """Yield the keys, nodes and edges at any depth. Each is emptied after its turn, to save memory."""
    from xml.etree import ElementTree

    content = io.BytesIO(require_clean(document.data, document.source).lstrip())
    parser = ElementTree.XMLParser(encoding="utf-8")  # it is by now, whatever the file declares
    element = None
    try:
        for _, element in ElementTree.iterparse(content, ["end"], parser):
            tag = element.tag.rpartition("}")[2]
            if tag in ("key", "node", "edge", "hyperedge"):
                yield tag, element
                element.clear()
    except ElementTree.ParseError as error:
        raise InputError(f"{document.source}: not valid XML, or truncated ({error})") from None
    graphs = [] if element is None else element.findall("{*}graph")  # the root ends last
    if len(graphs) != 1:
        raise InputError(f"{document.source}: expected one GraphML graph, found {len(graphs)}")
