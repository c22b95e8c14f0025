"""Normalization, which keeps L at 1/r or more."""

from cap.engine.state import State, fresh_stamp
from cap.engine.witness import inside_witness, install_witness, set_witness_edges
from cap.native import routine


@routine
def normalize(s: State, first: int) -> None:
    """Make one live edge's endpoints the witness, so that L ≥ 1/r."""
    size = s.ends[first].size
    for i in range(size):
        s.queue[i] = s.ends[first + i].vertex
    install_witness(s, 0, size, 0)
    stamp, edges = fresh_stamp(s), 0
    for i in range(size):
        vertex = s.vertices[s.witness[i]]
        for entry in range(vertex.start, vertex.start + vertex.owned):
            other = s.lists[entry] - s.ends[s.lists[entry]].offset
            if s.incidences[other].stamp != stamp:
                s.incidences[other].stamp = stamp
                edges += inside_witness(s, other)
    set_witness_edges(s, edges)
