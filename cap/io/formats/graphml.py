"""GraphML. networkx's reader refuses hyperedges, and passes over nested graphs."""

import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Rows
from cap.io.base.document import Document
from cap.io.base.events import Events, Origin, ids_or_names, labelled
from cap.io.base.options import Options
from cap.io.table.graph_events import Graph, attribute_columns, graph_events
from cap.io.text.decoding import require_clean

_MADE_UP_ID = re.compile(r"n\d+")


def read(document: Document, options: Options) -> Events:
    """Read the edges with their attributes."""
    source = document.source
    titles: dict[str, str] = {}
    defaults: dict[str, str] = {}
    labels: dict[str, str] = {}
    numbers: dict[str, int] = {}
    ends: list[int] = []
    sizes: list[int] = []
    attributes = []
    for tag, element in _elements(document):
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


def _elements(document: Document) -> Iterator[tuple[str, Any]]:
    """Keys, nodes and edges at any depth. Each is emptied after its turn, to save memory."""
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
