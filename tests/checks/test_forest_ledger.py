"""The observer of exact certificates takes nothing on trust."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from cap import Stream
from cap.traced import TracedSolver
from cap_harness.checks import VerificationError
from cap_harness.checks.forest_ledger import follow_forest, open_forest_ledger
from cap_harness.checks.observer import observe
from oracles import brute_force, count_inside, random_stream, weighted_snapshots, with_random_weights

ONE = Fraction(1)


def logs_of(stream):
    solver = TracedSolver(stream, ONE, "cap-exact-update")
    return [
        np.concatenate([log.copy() for log in solver.trace(i, i + 1)]) for i in range(len(stream.updates))
    ]


def follow(stream, logs):
    ledger = open_forest_ledger(stream)
    for log in logs:
        follow_forest(ledger, np.array(log, np.int64))
    return set(np.flatnonzero(ledger.members).tolist())


@pytest.mark.parametrize(
    ("edges", "weights"),
    [
        ([[0, 1], [1, 2]], [1, 1]),
        ([[0, 1], [1, 2]], [2, 1]),
        ([[0, 1], [2]], [2, 1]),
        ([[0], [0, 1, 2]], [1, 5]),
    ],
)
def test_of_all_forests_and_sets_only_the_largest_densest_set_passes(edges, weights):
    stream = Stream.from_updates(3, edges, [0, 1], [2], weights)
    ledger_start, passed = logs_of(stream)[0], set()
    parents_of_vertices, parents_of_edges = [-1, 3, 4], [-1, 0, 1, 2]
    for parents in product(*[parents_of_vertices] * 3, *[parents_of_edges] * 2):
        for inside in product([0, 1], repeat=3):
            members = frozenset(np.flatnonzero(inside).tolist())
            changes = zip(range(5), parents, (*inside, 0, 0), strict=True)
            log = [5, *np.ravel(list(changes)), count_inside(edges, members, weights), len(members)]
            try:
                passed.add(frozenset(follow(stream, [ledger_start, log])))
            except VerificationError:
                continue
    assert passed == {frozenset(brute_force(edges, weights)[1])}


@pytest.mark.parametrize("most", [3, 10**15])
def test_a_corrupted_log_fails_or_still_proves_the_right_set(most):
    stream, rng, problems = with_random_weights(random_stream(1, n=6), 1, most), random.Random(0), set()
    logs, largest = logs_of(stream), [brute_force(*graph)[1] for graph in weighted_snapshots(stream)]
    for _ in range(1500):
        step = rng.randrange(len(logs))
        log = logs[step].tolist()
        if rng.random() < 0.3 and log[0]:
            lost = 1 + 3 * rng.randrange(log[0])
            log = [log[0] - 1, *log[1:lost], *log[lost + 3 :]]
        else:
            log[rng.randrange(len(log))] = rng.choice([-2, -1, 0, 1, rng.randrange(6), rng.randrange(50)])
        try:
            assert follow(stream, [*logs[:step], log]) == largest[step + 1]
        except VerificationError as error:
            problems.add(str(error))
    for problem in (
        "malformed",
        "cycle",
        "live edge",
        "endpoints",
        "children",
        "no vertex",
        "count",
        "denser",
    ):
        assert any(problem in message for message in problems), problem


def test_a_method_that_does_not_settle_fails():
    stream = random_stream(0)
    solver = TracedSolver(stream, ONE, "cap-exact-update")
    solver.state.deferred = 1
    with pytest.raises(VerificationError, match="after 1 updates"):
        observe(solver, stream, ONE)
