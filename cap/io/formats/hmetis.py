"""hMETIS's hypergraphs, which KaHyPar reads too."""

from cap.io.base.document import Document
from cap.io.base.events import Events
from cap.io.base.options import Options
from cap.io.table.graph_events import graph_events
from cap.io.table.partitioner_files import evident_format, hmetis_graph


def recognises(document: Document, options: Options) -> bool:
    return evident_format(document, options) == "hmetis"


def read(document: Document, options: Options) -> Events:
    return graph_events(hmetis_graph(document), options)
