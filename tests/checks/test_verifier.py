from fractions import Fraction

import pytest

from cap import Stream
from cap.solver import CapSolver
from cap.traced import TracedSolver
from cap_datasets.synthetic import generate
from cap_harness.checks import VerificationError
from cap_harness.checks.answers import check_replies
from cap_harness.checks.observer import observe
from cap_harness.checks.optimum import exact_optima
from cap_harness.results.answers import Reply, replies_from
from cap_harness.running.replay import replay
from oracles import brute_force_optimum, random_stream, snapshots

EPSILON = Fraction(1, 10)
STREAM = generate(vertices=80, events=1500, bins=4, rank=4)
FAULT_STEP = 200


@pytest.mark.parametrize("seed", range(12))
def test_optima_equal_brute_force(seed):
    stream = random_stream(seed)
    assert exact_optima(stream) == [brute_force_optimum(edges) for edges in snapshots(stream)]


class Faulty(TracedSolver):
    """Suffers one fault: to its state before an update, or to that update's log."""

    def __init__(self, in_state=None, in_log=None):
        super().__init__(STREAM, EPSILON)
        self.in_state, self.in_log = in_state, in_log

    def trace(self, start, stop):
        for step in range(start, stop):
            if step == FAULT_STEP and self.in_state:
                self.in_state(self.state)
            for log in super().trace(step, step + 1):
                if step == FAULT_STEP and self.in_log and len(log):
                    log[self.in_log[0]] += self.in_log[1]
                yield log


def test_without_a_fault_the_observer_passes(monkeypatch):
    monkeypatch.setattr("cap_harness.checks.observer.RESCAN_INTERVAL", 256)
    assert observe(Faulty(), STREAM, EPSILON).rescans > len(STREAM.query_steps)


def test_frequent_queries_on_a_large_hypergraph_do_not_each_cost_a_rescan():
    pairs = [(v, v + 1) for v in range(101)]
    stream = Stream.from_updates(20_000, pairs, range(101), range(1, 102))
    observed = observe(TracedSolver(stream, EPSILON), stream, EPSILON)
    assert (len(observed.answers), observed.rescans) == (101, 11)  # after every tenth update, and the last


def corrupt_share(s):
    s.incidences["share"][s.lists[s.vertices["start"][s.witness[0]]]] += 1


def corrupt_load(s):
    s.loads[s.witness[0]] -= 1


def corrupt_count(s):
    s.witness_edges += 1


def corrupt_witness(s):
    s.witness[0] = next(v for v in range(s.n) if not s.vertices["in_witness"][v])
    s.witness_version += 1


def skip_repair(s):
    s.deferred = 1


@pytest.mark.parametrize(
    ("fault", "problem"),
    [
        (corrupt_share, "share"),
        (corrupt_load, "load"),
        (corrupt_count, "after 201 updates: the witness's edge count"),
        (corrupt_witness, "witness"),
        (skip_repair, r"U is above \(1\+epsilon\)L"),
    ],
)
def test_a_corrupted_state_fails(fault, problem):
    with pytest.raises(VerificationError, match=problem):
        observe(Faulty(in_state=fault), STREAM, EPSILON)


@pytest.mark.parametrize(
    ("word", "change", "problem"),
    [
        (0, 10**6, "malformed"),
        (1, 10**6, "not live"),
        (2, 9, "outside its edge"),
        (3, -1, "do not sum to b"),
        (3, 10**6, "outside 0 to b"),
        (4, 1, "not the sum of its shares"),
        (-3, 1, "edge count or size"),
        (-2, 1, "edge count or size"),
        (-1, -1, "largest load"),
    ],
)
def test_a_corrupted_log_fails_at_that_update(word, change, problem):
    with pytest.raises(VerificationError, match=f"after 20[01] updates: .*{problem}"):
        observe(Faulty(in_log=(word, change)), STREAM, EPSILON)


@pytest.mark.parametrize(
    ("corrupt", "problem"),
    [
        (lambda answer: answer._replace(vertices=answer.vertices[1:]), "not the witness"),
        (lambda answer: answer._replace(edges=answer.edges + 1), "differs from the ledger"),
        (lambda answer: answer._replace(upper=answer.upper / 2), "differs from the ledger"),
    ],
)
def test_an_answer_that_is_not_the_certified_one_fails(corrupt, problem):
    solver = TracedSolver(STREAM, EPSILON)
    query = solver.query
    solver.query = lambda: corrupt(query())
    with pytest.raises(VerificationError, match=problem):
        observe(solver, STREAM, EPSILON)


def test_updates_that_leave_no_log_fail():
    solver = TracedSolver(STREAM, EPSILON)
    solver.trace = lambda start, stop: []
    with pytest.raises(VerificationError, match="does not cover"):
        observe(solver, STREAM, EPSILON)


def outsider(reply):
    return next(v for v in range(STREAM.n) if v not in reply.vertices)


@pytest.mark.parametrize(
    ("corrupt", "problem"),
    [
        (lambda r: r._replace(edges=r.edges - 1), "holds"),
        (lambda r: r._replace(vertices=(outsider(r), *r.vertices[1:])), "holds"),
        (lambda r: r._replace(vertices=(r.vertices[1], *r.vertices[1:])), "distinct"),
        (lambda r: r._replace(vertices=(-1, *r.vertices[1:])), "outside"),
        (lambda r: r._replace(size=r.size - 1), "distinct"),
        (lambda r: r._replace(upper=r.upper / 2), "below the optimum"),
        (lambda r: Reply(0, 0, None, ()), "below 10/11"),
        (lambda r: Reply(2 * r.edges, r.size, None, None), "above the optimum"),
    ],
)
def test_a_corrupted_answer_fails(corrupt, problem):
    replies, optima = replies_from(replay(CapSolver(STREAM, EPSILON), STREAM).answers), exact_optima(STREAM)
    assert check_replies(STREAM, replies, optima, "approximate", EPSILON) >= Fraction(10, 11)
    replies[2] = corrupt(replies[2])
    with pytest.raises(VerificationError, match=f"query 2: .*{problem}"):
        check_replies(STREAM, replies, optima, "approximate", EPSILON)


def test_each_guarantee_is_held_to_its_own_ratio():
    empty, optima = [Reply(0, 0, None, ())] * len(STREAM.query_steps), exact_optima(STREAM)
    assert check_replies(STREAM, empty, optima, "none", EPSILON) == 0
    loose = replies_from(replay(CapSolver(STREAM, Fraction(1)), STREAM).answers)
    with pytest.raises(VerificationError, match="below 1 of the optimum"):
        check_replies(STREAM, loose, optima, "exact", Fraction(1))
    with pytest.raises(VerificationError, match="the largest load is"):
        check_replies(STREAM, loose, optima, "orientation", Fraction(1))
    with pytest.raises(VerificationError, match="3 answers for 4 queries"):
        check_replies(STREAM, empty[1:], optima, "none", EPSILON)
