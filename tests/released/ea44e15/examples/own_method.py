"""A method of your own, in Python: peel each queried snapshot from scratch. See docs/own-method.md."""

from collections import Counter
from fractions import Fraction

import numpy as np

from cap import Answer, Solver, Stream


class Peeling(Solver):
    def __init__(self, stream: Stream, epsilon: Fraction) -> None:
        self.stream = stream
        self.live: dict[int, list[int]] = {}

    def advance(self, start: int, stop: int) -> None:
        for update in self.stream.updates[start:stop].tolist():
            if update >= 0:
                self.live[update] = self.stream.edge(update).tolist()
            else:
                del self.live[~update]

    def query(self) -> Answer:
        edges, best, best_edges = list(self.live.values()), [], 0
        while edges:
            degrees = Counter(vertex for edge in edges for vertex in edge)
            if len(edges) * len(best) >= best_edges * len(degrees):
                best, best_edges = list(degrees), len(edges)
            least = min(degrees.values())
            edges = [edge for edge in edges if all(degrees[vertex] > least for vertex in edge)]
        return Answer(np.array(best, np.int32), best_edges)
