from fractions import Fraction

import pytest

from baselines.replaying import answers, density, live_slots, replay, ring_items
from cap import Stream
from cap_baselines.udshp import Udshp, copy_count
from oracles import brute_force_optimum, count_inside, outside_results, random_stream


class PlainUdshp:
    """The engine on Python lists, reading true loads where the real one reads announced keys."""

    def __init__(self, stream, copies):
        self.stream, self.copies, self.load = stream, copies, [0] * stream.n
        self.owned, self.probe = [[] for _ in range(stream.n)], [None] * stream.n
        self.head, self.seen = {}, set()

    def ends(self, copy):
        return self.stream.edge(copy[0]).tolist()

    def low(self, copy):
        return min(self.ends(copy), key=self.load.__getitem__)

    def step_probe(self, vertex):
        owned, copy = self.owned[vertex], self.probe[vertex]
        self.probe[vertex] = owned[(owned.index(copy) + 1) % len(owned)]
        return copy

    def attach(self, copy, vertex):
        if not self.owned[vertex]:
            self.probe[vertex] = copy
        self.owned[vertex].append(copy)
        self.head[copy] = vertex

    def detach(self, copy):
        vertex = self.head.pop(copy)
        if self.probe[vertex] == copy:
            self.step_probe(vertex)
        self.owned[vertex].remove(copy)
        return vertex

    def insert(self, copy):
        vertex = self.low(copy)
        self.attach(copy, vertex)
        for _ in range(min(4 * self.load[vertex], len(self.owned[vertex]))):
            probed = self.step_probe(vertex)
            if self.load[self.low(probed)] < self.load[vertex]:
                self.detach(probed)
                self.insert(probed)
                return
        self.load[vertex] += 1
        self.seen.add(vertex)

    def refill(self, vertex):
        queue = sorted(
            copy for copy, head in self.head.items() if head != vertex and vertex in self.ends(copy)
        )
        top = max(queue, key=lambda copy: self.load[self.head[copy]], default=None)
        if top and self.load[self.head[top]] > self.load[vertex]:
            head = self.detach(top)
            self.attach(top, vertex)
            self.refill(head)
        else:
            self.load[vertex] -= 1

    def apply(self, update):
        for number in range(self.copies):
            if update >= 0:
                self.insert((update, number))
            else:
                self.refill(self.detach((~update, number)))

    def answer(self, edges):
        levels = sorted({self.load[vertex] for vertex in self.seen}, reverse=True)
        sets = [{vertex for vertex in self.seen if self.load[vertex] >= level} for level in levels]
        return max(sets, key=lambda chosen: Fraction(count_inside(edges, chosen), len(chosen)))


def test_copy_counts():
    epsilons = ["1", ".7", ".5", ".2", ".1", ".08", ".06", ".04", ".02", ".01"]
    counts = [1, 2, 4, 25, 100, 156, 278, 625, 2500, 10000]
    assert [copy_count(Fraction(epsilon)) for epsilon in epsilons] == counts


@pytest.mark.parametrize("epsilon", ["1", ".7", ".5"])
@pytest.mark.parametrize("seed", range(6))
def test_loads_and_answers_equal_a_plain_model(seed, epsilon):
    stream = random_stream(seed, n=12, length=150)
    solver, model = Udshp(stream, Fraction(epsilon)), PlainUdshp(stream, copy_count(Fraction(epsilon)))
    for step, (edges, answer) in enumerate(replay(solver, stream)):
        if step:
            model.apply(int(stream.updates[step - 1]))
        assert solver.engine.load.tolist() == model.load
        if edges:
            assert set(answer.vertices.tolist()) == model.answer(edges)


@pytest.mark.parametrize("epsilon", ["1", ".5", ".3"])
@pytest.mark.parametrize("seed", range(4))
def test_invariants(seed, epsilon):
    stream = random_stream(seed)
    solver = Udshp(stream, Fraction(epsilon))
    engine, count = solver.engine, copy_count(Fraction(epsilon))
    for edges, answer in replay(solver, stream):
        assert density(answer) <= brute_force_optimum(edges) <= answer.upper
        assert engine.load.sum() == count * len(edges)
        slots, keys = live_slots(solver.edges), [{} for _ in range(stream.n)]
        for head, load in enumerate(engine.load.tolist()):
            owned = ring_items(engine.owned[head], engine.copies)
            assert len(owned) == load
            for copy in owned:
                assert head in slots[copy // count].values()
                for vertex in set(slots[copy // count].values()) - {head}:
                    assert load <= engine.load[vertex] + 1
                    keys[vertex][copy] = load
        for (start, length), expected in zip(engine.queues.tolist(), keys, strict=True):
            queue = engine.entries[start : start + length].tolist()
            assert {engine.copy_of_item[item]: -(-priority >> 32) for priority, item in queue} == expected


def test_a_vertex_that_never_owned_a_copy_is_in_no_answer():
    stream = Stream.from_updates(2, [[0, 1]], [0], [1])
    (answer,) = answers(Udshp(stream, Fraction(1)), stream)
    assert (answer.vertices.tolist(), answer.edges, answer.upper) == ([0], 0, 1)


@pytest.mark.real_data
@pytest.mark.parametrize("epsilon", ["1", "0.7"])
def test_answers_on_au_equal_the_authors_program(real_stream, epsilon):
    rows, stream = outside_results(f"AU-udshp-eps{epsilon}.tsv"), real_stream("AU")
    for (edges, answer), row in zip(replay(Udshp(stream, Fraction(epsilon)), stream), rows, strict=True):
        assert answer.upper == Fraction(row["upper_bound"])
        assert f"{float(density(answer)):.6g}" == row["density"]
        assert len(answer.vertices) == (int(row["size"]) if edges else 0)
