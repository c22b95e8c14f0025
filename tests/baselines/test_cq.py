from collections import Counter, deque
from fractions import Fraction
from itertools import count, islice

import pytest

from baselines.replaying import density, live_slots, optimum, replay
from cap import InputError, Stream
from cap_baselines.cq import Cq, parameters
from oracles import brute_force_optimum, outside_results, random_stream

ONE = Fraction(1)


class PlainCq:
    """The update rules without buckets: a task searches all groups for the label that it needs."""

    def __init__(self, stream, copies, drift):
        self.ends = [stream.edge(edge).tolist() for edge in range(stream.edge_count)]
        self.copies, self.drift, self.load = copies, drift, [0] * stream.n
        self.counts, self.stamps, self.clock, self.tasks = Counter(), {}, count(), deque()

    def low(self, edge):
        return min(self.ends[edge], key=self.load.__getitem__)

    def stamp(self, edge, head):
        self.stamps[edge, head] = next(self.clock), {vertex: self.load[vertex] for vertex in self.ends[edge]}

    def add(self, edge, head, change):
        self.load[head] += change
        self.counts[edge, head] += change
        if change > 0:
            self.stamp(edge, head)
        elif not self.counts[edge, head]:
            del self.stamps[edge, head]
        if (head, change) not in self.tasks:
            self.tasks.append((head, change))

    def stale_group(self, vertex, change):
        filed = [
            (-change * labels[vertex], time, group)
            for group, (time, labels) in self.stamps.items()
            if vertex in labels and (group[1] == vertex) == (change > 0)
        ]
        if not filed:
            return None
        label, _, group = max(filed)
        high, low = (self.load[vertex], -label) if change > 0 else (label, self.load[vertex])
        return group if high > self.drift * low + 1 else None

    def empty_worklist(self):
        while self.tasks:
            task = self.tasks.popleft()
            while group := self.stale_group(*task):
                edge, head = group
                low = self.low(edge)
                if self.load[low] < self.load[head]:
                    self.add(edge, head, -1)
                    self.add(edge, low, 1)
                else:
                    self.stamp(edge, head)

    def apply(self, update):
        for _ in range(self.copies):
            if update >= 0:
                self.add(update, self.low(update), 1)
            else:
                self.add(~update, next(v for v in self.ends[~update] if self.counts[~update, v]), -1)
            self.empty_worklist()


def read_labels(solver):
    """Each filed group's label at each vertex, once the indexes are found in order."""
    buckets, entries, labels = solver.indexes.buckets, solver.indexes.entries, {}
    for index, finger in enumerate(solver.indexes.fingers):
        vertex, bucket = index // 2, buckets[2 * index]["next"]
        assert buckets[buckets[finger]["previous"]]["label"] < solver.balance.load[vertex]
        assert buckets[finger]["label"] >= solver.balance.load[vertex]
        while bucket != 2 * index + 1:
            label, entry, bucket = (buckets[bucket][field] for field in ("label", "front", "next"))
            assert entry
            assert label < buckets[bucket]["label"]
            while entry:
                group, entry = entries[entry]["group"], entries[entry]["next"]
                assert (solver.edges.members[group] != vertex) == index % 2
                labels.setdefault(int(group), {})[vertex] = label
    return labels


@pytest.mark.parametrize(
    ("n", "rank", "copies"),
    [
        (8, 3, [480, 710, 1144, 4977, 17433]),
        (2290, 16, [8788, 13894, 22306, 98036, 343312]),
        (1627, 5, [2626, 4122, 6610, 29376, 102665]),
        (3021, 5, [2869, 4490, 7243, 31719, 111247]),
        (1087111, 25, [24694, 38613, 62444, 274807, 963895]),
        (49918, 5, [3844, 6033, 9686, 42890, 150198]),
    ],
)
def test_copy_counts(n, rank, copies):
    epsilons = ["1", ".7", ".5", ".2", ".1"]
    assert [parameters(n, rank, Fraction(epsilon)).copies for epsilon in epsilons] == copies


@pytest.mark.parametrize("copies", [1, 5, 60])
@pytest.mark.parametrize("seed", range(4))
def test_loads_equal_a_plain_model(seed, copies):
    stream = random_stream(seed, length=50)
    solver = Cq(stream, ONE)
    solver.balance.copies = copies
    model = PlainCq(stream, copies, solver.balance.drift)
    for step, update in enumerate(stream.updates.tolist()):
        solver.advance(step, step + 1)
        model.apply(update)
        assert solver.balance.load.tolist() == model.load


@pytest.mark.parametrize("epsilon", [ONE, Fraction(1, 2)])
@pytest.mark.parametrize("seed", range(4))
def test_invariants_and_guarantee(seed, epsilon):
    stream = random_stream(seed)
    solver, (_, drift, copies) = Cq(stream, epsilon), parameters(stream.n, stream.rank, epsilon)
    load, counts = solver.balance.load, solver.balance.groups["count"]
    for edges, answer in replay(solver, stream):
        assert brute_force_optimum(edges) <= min(answer.upper, (1 + epsilon) * density(answer))
        labels, recount = read_labels(solver), Counter()
        for incidences in live_slots(solver.edges).values():
            assert counts[list(incidences)].sum() == copies
            for group in filter(counts.__getitem__, incidences):
                head, label = incidences[group], labels.pop(group)
                recount[head] += counts[group]
                assert label.keys() == set(incidences.values())
                assert load[head] <= drift * label[head] + 1
                for other in label.keys() - {head}:
                    assert label[head] <= label[other] + 1
                    assert label[other] <= drift * load[other] + 1
        assert not labels
        assert load.tolist() == [recount[vertex] for vertex in range(stream.n)]


@pytest.mark.parametrize("seed", range(3))
def test_the_answer_is_the_larger_set_of_the_first_slow_growth(seed):
    stream = random_stream(seed, n=25, length=80)
    solver, (growth, drift, _) = Cq(stream, ONE), parameters(stream.n, stream.rank, ONE)
    for edges, answer in replay(solver, stream):
        threshold, sets = solver.balance.load.max(), []
        while len(sets) < 2 or len(sets[-1]) > growth * len(sets[-2]):
            sets.append([vertex for vertex, load in enumerate(solver.balance.load) if load >= threshold])
            threshold = (threshold - 3 * drift) / drift**2
        assert answer.vertices.tolist() == (sets[-1] if edges else [])


def test_a_copy_count_beyond_64_bits_is_refused():
    stream = Stream.from_updates(30_000, [range(30_000)], [0], [1])
    with pytest.raises(InputError, match="larger epsilon"):
        Cq(stream, Fraction(1, 10**6))


@pytest.mark.real_data
def test_guarantee_on_the_start_of_au(real_stream):
    rows, stream = outside_results("AU-optimum.tsv"), real_stream("AU")
    for (_, answer), row in zip(islice(replay(Cq(stream, ONE), stream), 5), rows[:5], strict=True):
        assert optimum(row) <= min(answer.upper, 2 * density(answer))
