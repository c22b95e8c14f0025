"""Algorithms 1 and 2 in the plainest Python, to show that the engine's shortcuts change no decision.

The paper leaves some ties open; the model breaks them as its authors' program does. It does not peel.
"""

from collections import defaultdict
from fractions import Fraction
from math import ceil, floor

from oracles import count_inside


class PaperModel:
    def __init__(self, rank, epsilon):
        self.rank, self.epsilon, self.units = rank, epsilon, ceil(2 * rank / epsilon)
        self.shares, self.witness, self.live = {}, [], []
        self.listed, self.owned, self.load = defaultdict(list), defaultdict(int), defaultdict(int)
        self.counters = dict.fromkeys(("scans", "paths", "moved", "failures"), 0)

    def _swap(self, v, edge, position):
        order = self.listed[v]
        order[order.index(edge)], order[position] = order[position], edge

    def _add(self, edge, v, amount):
        before = self.shares[edge][v]
        self.shares[edge][v] += amount
        self.load[v] += amount
        if before == 0 and amount:
            self._swap(v, edge, self.owned[v])
            self.owned[v] += 1
        elif before and before + amount == 0:
            self.owned[v] -= 1
            self._swap(v, edge, self.owned[v])

    def insert(self, edge, endpoints):
        self.shares[edge] = dict.fromkeys(endpoints, 0)
        self.live.append(edge)
        for v in endpoints:
            self.listed[v].append(edge)
        for _ in range(self.units):
            self._add(edge, min(endpoints, key=self.load.__getitem__), 1)
        self._restore()

    def delete(self, edge):
        for v, share in self.shares[edge].items():
            self._add(edge, v, -share)
            self._swap(v, edge, -1)
            self.listed[v].pop()
        del self.shares[edge]
        self.live[self.live.index(edge)] = self.live[-1]
        self.live.pop()
        self._restore()

    def _density(self):
        return Fraction(count_inside(self.shares.values(), self.witness), max(len(self.witness), 1))

    def _top(self):
        return min(self.load, key=lambda v: (-self.load[v], -v))

    def _search(self, root, threshold):
        parents, queue = {root: None}, [root]
        for u in queue:
            for edge in self.listed[u][: self.owned[u]]:
                self.counters["scans"] += 1
                for v in self.shares[edge]:
                    if v not in parents:
                        parents[v] = u, edge
                        if self.load[v] < threshold:
                            return v, parents
                        queue.append(v)
        return None, parents

    def _restore(self):
        if not self.shares:
            self.witness = []
            return
        if self._density() < Fraction(1, self.rank):
            self.witness = list(self.shares[self.live[-1]])
        while self.load[root := self._top()] > (capacity := floor((1 + self.epsilon) * self._scale())):
            v, parents = self._search(root, floor((1 + self.epsilon / 2) * self._scale()))
            if v is None:
                self.witness = list(parents)
                self.counters["failures"] += 1
                continue
            amount, path = min(self.load[root] - capacity, capacity - self.load[v]), []
            while parents[v]:
                u, edge = parents[v]
                path.append((edge, u, v))
                amount, v = min(amount, self.shares[edge][u]), u
            for edge, u, v in path:
                self._add(edge, u, -amount)
                self._add(edge, v, amount)
            self.counters["paths"] += 1
            self.counters["moved"] += amount

    def _scale(self):
        return self.units * self._density()
