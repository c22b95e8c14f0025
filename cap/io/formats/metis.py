"""METIS's adjacency lists, which Chaco and KaHIP read too."""

from cap.io.base.document import Document
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.table.graph_events import graph_events
from cap.io.table.partitioner_files import evident_format, metis_graph


def recognises(document: Document, options: Options) -> bool:
    return evident_format(document, options) == "metis"


def read(document: Document, options: Options) -> Events:
    return graph_events(metis_graph(document), options)
