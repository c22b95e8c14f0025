"""Greedy++ (Boob et al. 2020) on each queried snapshot, as a method with a parameter."""

import heapq
from collections import Counter, defaultdict
from fractions import Fraction

import numpy as np

from cap import Answer, Solver, Stream


class GreedyPlusPlus(Solver):
    def __init__(self, stream: Stream, epsilon: Fraction, passes: int) -> None:
        self.stream = stream
        self.passes = passes
        self.live: dict[int, list[int]] = {}

    def advance(self, start: int, stop: int) -> None:
        for update in self.stream.updates[start:stop].tolist():
            if update >= 0:
                self.live[update] = self.stream.edge(update).tolist()
            else:
                del self.live[~update]

    def query(self) -> Answer:
        edges_at = defaultdict(list)
        for edge, vertices in self.live.items():
            for vertex in vertices:
                edges_at[vertex].append(edge)
        loads: Counter[int] = Counter()
        best = []
        best_edges = 0
        for _ in range(self.passes):
            order, edges_left = self.peel(edges_at, loads)
            for place, edges in enumerate(edges_left):
                if edges * max(len(best), 1) > best_edges * (len(order) - place):
                    best = order[place:]
                    best_edges = edges
        return Answer(np.array(best, np.int32), best_edges)

    def peel(self, edges_at: dict[int, list[int]], loads: Counter[int]) -> tuple[list[int], list[int]]:
        """Remove the vertex of least load plus degree, again and again. Its load keeps that sum.

        Returns the vertices in the order of their removal, and the number of edges before each went.
        """
        keys = {vertex: loads[vertex] + len(edges) for vertex, edges in edges_at.items()}
        heap = sorted((key, vertex) for vertex, key in keys.items())
        edges = set(self.live)
        order = []
        edges_left = []
        while heap:
            key, vertex = heapq.heappop(heap)
            if keys.get(vertex) != key:
                continue
            loads[vertex] = keys.pop(vertex)
            order.append(vertex)
            edges_left.append(len(edges))
            for edge in edges.intersection(edges_at[vertex]):
                edges.remove(edge)
                for other in self.live[edge]:
                    if other != vertex:
                        keys[other] -= 1
                        heapq.heappush(heap, (keys[other], other))
        return order, edges_left
