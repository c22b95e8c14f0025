"""The paper's query for methods that keep an optimal orientation but no dense set."""

from abc import abstractmethod
from fractions import Fraction

from cap.method import Answer, Solver
from cap.native import Vector, kernel
from cap_baselines.live import EMPTY_ANSWER
from cap_baselines.orientation import Orientation


class CachedSetSolver(Solver):
    """Answers with a cached set, and looks for a denser one when the largest load does not certify it."""

    def __init__(self, graph: Orientation, epsilon: Fraction) -> None:
        self.graph = graph
        self.target = (1 + epsilon).as_integer_ratio()
        self.vertices = EMPTY_ANSWER.vertices
        self.extractions = 0

    @abstractmethod
    def candidates(self) -> list[tuple[Vector, int]]:
        """Non-empty vertex sets that may be dense, each with its number of edges."""

    def query(self) -> Answer:
        graph, (numerator, denominator) = self.graph, self.target
        top, size = graph.top, len(self.vertices)
        if not top:
            return EMPTY_ANSWER
        if not size or top * size * denominator > numerator * graph.cached_edges:
            self._extract()
        return Answer(self.vertices, graph.cached_edges, Fraction(top))

    def counters(self) -> dict[str, int]:
        work = {name: getattr(self.graph, name) for name in ("searches", "arcs_scanned", "flips", "rebuilds")}
        return {**work, "extractions": self.extractions}

    def _extract(self) -> None:
        self.extractions += 1
        for vertices, inside in self.candidates():
            if inside * max(1, len(self.vertices)) > self.graph.cached_edges * len(vertices):
                _replace_cache(self.graph, self.vertices, vertices, inside)
                self.vertices = vertices.copy()


@kernel
def _replace_cache(graph: Orientation, old: Vector, new: Vector, inside: int) -> None:
    for vertex in old:
        graph.cached[vertex] = 0
    for vertex in new:
        graph.cached[vertex] = 1
    graph.cached_edges = inside
