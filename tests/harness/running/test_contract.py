"""What every method must do, whatever is inside it."""

from fractions import Fraction
from functools import cache

import pytest

from cap import InputError, Stream
from cap_harness.running.replay import replay
from cap_harness.settings.loading import load_method
from cap_harness.settings.methods import BUILT_IN
from oracles import brute_force_optimum, count_inside, random_stream, snapshots

GRAPH_ONLY = {"improved-dynopt", "insdel"}
EPSILON = Fraction(7, 10)

STREAMS = {
    "no vertices": Stream.from_updates(0, [], [], [0]),
    "no queries": Stream.from_updates(2, [[0, 1]], [0], []),
    "repeated queries": Stream.from_updates(3, [[0, 1], [1, 2]], [0, ~0, 1], [0, 0, 1, 1, 2, 2]),
    "simple graph": random_stream(1, sizes=(2,), length=30, simple=True),
    "multigraph": random_stream(2, n=4, sizes=(2,), length=30),
    "one vertex": Stream.from_updates(1, [[0], [0]], [0, 1, ~0], [1, 2, 3]),
    "hypergraph": random_stream(3, length=30),
}
HYPERGRAPHS = {"one vertex", "hypergraph"}


@cache
def truth(case):
    return [(edges, brute_force_optimum(edges)) for edges in snapshots(STREAMS[case])]


@pytest.mark.parametrize("case", STREAMS)
@pytest.mark.parametrize("name", BUILT_IN)
def test_answers_are_true_and_keep_the_methods_promise(name, case):
    spec, stream = BUILT_IN[name], STREAMS[case]
    if name in GRAPH_ONLY and case in HYPERGRAPHS:
        with pytest.raises(InputError, match="graph"):
            load_method(spec)(stream, EPSILON)
        return
    solver = load_method(spec)(stream, EPSILON)
    # Checked only after the whole run, so an answer that shares memory with the solver is caught.
    answers = replay(solver, stream).answers
    assert all(count >= 0 for count in solver.counters().values())
    required = {"exact": 1, "approximate": 1 / (1 + EPSILON)}.get(spec.guarantee, 0)
    for answer, (edges, optimum) in zip(answers, truth(case), strict=True):
        vertices = answer.vertices.tolist()
        assert len(set(vertices)) == len(vertices)
        assert set(vertices) <= set(range(stream.n) if edges else ())
        assert answer.edges == count_inside(edges, vertices)
        assert Fraction(answer.edges, max(len(vertices), 1)) >= required * optimum
        assert answer.upper is None or answer.upper >= optimum


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_answer_does_not_depend_on_how_updates_are_chunked(name):
    stream, answers = STREAMS["multigraph"], []
    for stops in ([25], range(1, 26)):
        solver = load_method(BUILT_IN[name])(stream, EPSILON)
        for start, stop in zip([0, *stops], stops, strict=False):
            solver.advance(start, stop)
        vertices, edges, upper = solver.query()
        answers.append((sorted(vertices), edges, upper))
    assert answers[0] == answers[1]
