import copy
import math
import pickle
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xgi
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from cap import DensestSubhypergraph, InputError, densest_set
from cap.limits import MAX_RANK
from cap_datasets.windows import densest_per_window
from oracles import brute_force, brute_force_optimum, count_inside

LABELS = [0, 1, "1", "a", (1, 2), None, frozenset("x"), 2.5]
edges = st.lists(st.sampled_from(LABELS), min_size=1, max_size=7)
# Each weight as it is given, and as it must be taken.
PLAIN = [(1, 1)]
WEIGHTS = [
    *((w, Fraction(str(w))) for w in (1, 2, 7, 10**7, 0.01, 0.1, 2.5, 1234.56, 9999999.99, np.float32(0.3))),
    *((w, Fraction(str(w))) for w in (Fraction(1, 3), Fraction(22, 7), Decimal("0.07"), np.int64(40))),
    (1 / math.log(5), Fraction("0.6213349")),
]


pytestmark = pytest.mark.filterwarnings("ignore:the third item", "ignore:this looks like")


class Machine(RuleBasedStateMachine):
    """A twin gets only the good calls, so any trace of a bad call or a copy shows as a difference."""

    @initialize(
        epsilon=st.sampled_from([0, 0, 1, 0.7, 0.1, Fraction(1, 3), "0.01"]),
        policy=st.sampled_from(["fast", "paper"]),
        certify=st.sampled_from(["update", "query"]),
        weighted=st.booleans(),
    )
    def start(self, epsilon, policy, certify, weighted):
        policy = "fast" if weighted else policy
        self.is_adaptive = policy == "fast" or epsilon == 0
        self.choices, self.weights = st.sampled_from(WEIGHTS if weighted else PLAIN), {}
        self.dense, self.twin = (
            DensestSubhypergraph(epsilon, policy=policy, certify=certify) for _ in range(2)
        )
        self.epsilon, self.live, self.dead = Fraction(str(epsilon)), {}, []

    def note(self, ids, new_edges, weights):
        assert len({*ids, *self.live, *self.dead}) == len(ids) + len(self.live) + len(self.dead)
        self.live.update(zip(ids, map(set, new_edges), strict=True))
        self.weights.update(zip(ids, (exact for _, exact in weights), strict=True))

    @rule(edge=edges, data=st.data())
    def insert(self, edge, data):
        weight = data.draw(self.choices)
        self.twin.insert(edge, weight[0])
        self.note([self.dense.insert(iter(edge), weight=weight[0])], [edge], [weight])

    @rule(batch=st.lists(edges.filter(lambda edge: None not in edge), max_size=8), data=st.data())
    def insert_many(self, batch, data):
        weights = [data.draw(self.choices) for _ in batch]
        given = [weight for weight, _ in weights]
        self.twin.insert_many(batch, given)
        self.note(self.dense.insert_many(batch, weights=iter(given)), batch, weights)

    @precondition(lambda self: self.live)
    @rule(data=st.data(), bulk=st.booleans())
    def delete(self, data, bulk):
        ids = data.draw(st.lists(st.sampled_from(list(self.live)), unique=True, max_size=5))
        self.twin.delete_many(ids)
        if bulk:
            self.dense.delete_many(np.array(ids, np.int64))
        for edge in ids:
            if not bulk:
                self.dense.delete(edge)
            del self.live[edge]
        self.dead += ids

    @precondition(lambda self: self.is_adaptive)
    @rule(stays=st.booleans())
    def change_backend(self, stays):
        for dense in (self.dense, self.twin):
            dense._engine.backend.change_over()
            if stays:
                dense._engine.backend.stay()

    @rule()
    def bad_calls(self):
        dense, some = self.dense, list(self.live)[:1]
        calls = [
            (InputError, dense.insert, []),
            (TypeError, dense.insert, "ab"),
            (TypeError, dense.insert, 5),
            (TypeError, dense.insert, ["new", []]),
            (InputError, dense.insert_many, [["new", *range(20)], []]),
            (TypeError, dense.insert_many, [["new"], "ab"]),
            (TypeError, dense.insert_many, [["new", *range(20)], [{}]]),
            (TypeError, dense.delete, 0.0),
            (TypeError, dense.delete, False),
            (TypeError, dense.delete_many, [*some, "0"]),
            (KeyError, dense.delete_many, [*some, *(some or [0])]),
            *((KeyError, dense.delete, edge) for edge in [-1, 10**6, 2**70, *self.dead]),
            *((KeyError, dense.delete_many, [*some, edge]) for edge in [-1, 2**70, *self.dead[-2:]]),
            *((InputError, partial(dense.insert, ["new"]), w) for w in [0, -1, math.nan, math.inf, 10**400]),
            *((TypeError, partial(dense.insert, ["new"]), w) for w in ["2", None, True]),
            *((InputError, partial(dense.insert_many, [["new"], [0]]), w) for w in [[0.5], [0.5, 0.0]]),
        ]
        for error, call, argument in calls:
            with pytest.raises(error):
                call(argument)

    @rule(clone=st.sampled_from([copy.deepcopy, copy.copy, lambda dense: pickle.loads(pickle.dumps(dense))]))
    def continue_with_a_copy(self, clone):
        original, self.dense = self.dense, clone(self.dense)
        original.delete_many(list(self.live))
        original.insert(range(30))

    @invariant()
    def certified(self):
        dense, live = self.dense, list(self.live.values())
        weights = [self.weights[edge] for edge in self.live]
        assert dense.density == Fraction(count_inside(live, dense.vertices, weights), max(dense.size, 1))
        assert dense.size == len(dense.vertices)
        optimum, largest = brute_force(live, weights)
        assert dense.density <= optimum <= dense.upper_bound <= (1 + self.epsilon) * dense.density
        assert self.epsilon or dense.vertices == largest
        allocation, loads = dense.allocation(), Counter()
        assert {edge: set(shares) for edge, shares in allocation.items()} == self.live
        for edge, shares in allocation.items():
            assert sum(shares.values()) == self.weights[edge]
            assert min(shares.values()) >= 0
            loads.update(shares)
        assert max(loads.values(), default=0) == dense.upper_bound
        assert (allocation, dense.vertices) == (self.twin.allocation(), self.twin.vertices)


TestAgainstBruteForce = Machine.TestCase
TestAgainstBruteForce.settings = settings(
    max_examples=100,
    stateful_step_count=25,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
    derandomize=True,
    database=None,
)


@pytest.mark.parametrize("bulk", [False, True])
def test_ever_new_labels_and_sizes_do_not_grow_the_state(bulk):
    dense, window, sizes = DensestSubhypergraph(0.5), [], []
    for step in range(4000):
        edge = [f"v{step // 2 + offset}" for offset in range(1 + step // 50 % 9)]
        window.append((dense.insert_many([edge])[0] if bulk else dense.insert(edge), edge))
        if len(window) > 40:
            dense.delete(window.pop(0)[0])
        assert dense.density * dense.size == count_inside([edge for _, edge in window], dense.vertices)
        sizes.append(dense._state.nbytes)
    assert sizes[-1] < 1.2 * sizes[1000]


@pytest.mark.parametrize(
    ("error", "arguments"),
    [
        (InputError, {"epsilon": -0.1}),
        (TypeError, {"epsilon": None}),
        (InputError, {"rank": 0}),
        (TypeError, {"rank": 2.5}),
        (InputError, {"rank": MAX_RANK + 1}),
        (InputError, {"policy": "cap"}),
        (InputError, {"certify": "never"}),
    ],
)
def test_bad_settings_are_refused(error, arguments):
    with pytest.raises(error):
        DensestSubhypergraph(**arguments)


def test_an_edge_beyond_the_limits_changes_nothing():
    dense = DensestSubhypergraph("0.000001")
    edge = dense.insert([1, 2])
    for call, argument in ((dense.insert, range(2000)), (dense.insert_many, [[3], range(MAX_RANK + 1)])):
        with pytest.raises(InputError):
            call(argument)
    assert dense.allocation() == {edge: {1: Fraction(1, 2), 2: Fraction(1, 2)}}


@pytest.mark.parametrize("seed", range(5))
def test_the_static_helper_takes_lists_networkx_and_xgi(seed):
    graph = nx.gnm_random_graph(9, 18, seed=seed)
    pairs, triples = list(graph.edges), [*graph.edges, (0, 1, 2), (3, 4, 5), (0,)]
    doubled = nx.MultiGraph(pairs + pairs[:5])
    inputs = [
        (graph, pairs),
        (np.array(pairs), pairs),
        (doubled, pairs + pairs[:5]),
        (xgi.Hypergraph(triples), triples),
    ]
    for given, expected in [*inputs, ([], [])]:
        vertices, density, upper = densest_set(given, 0.01)
        assert density * len(vertices) == count_inside(expected, vertices)
        assert density <= brute_force_optimum(expected) <= upper <= Fraction(101, 100) * density


def test_a_frame_of_events_gives_a_row_per_window():
    members = [["a", "b"], ["b", "c"], ["a", "c"], ["c", "d", "e"], ["x", "y"]]
    events = pd.DataFrame({"date": pd.to_datetime(["2024-01-05"] * 4 + ["2024-03-01"]), "tags": members})
    windows = densest_per_window(events, bin="month", epsilon=0.01)
    assert windows["start"].tolist() == ["2024-01-01", "2024-02-01", "2024-03-01"]
    assert windows["vertices"].tolist() == [["a", "b", "c"], [], ["x", "y"]]
    assert windows["density"].tolist() == [1, 0, 0.5]


def test_the_library_loads_no_heavy_package():
    code = "import sys, cap; cap.densest_set([[1, 2]]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "numba" in loaded.split()
    assert not {"snakemake", "ortools", "pandas", "cap_harness"} & set(loaded.split())
