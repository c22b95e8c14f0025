"""The public objects under Ctrl-C, threads and copying."""

import copy
import pickle
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, count

import pytest

from cap import DensestSubhypergraph, SlidingWindow
from oracles import brute_force, count_inside

EDGES = [[0, 1], [1, 2], [0, 2], [2, 3]]
NEW = [[0, 3, 4], [1, 4], [0, 1, 2, 3, 4]] * 6  # they need more storage and more units
TIMES = [1, 2, 3, 4]


def interrupted(call, target, point):
    """Raise KeyboardInterrupt at this one of the calls and returns in call(target); False if it has fewer."""
    events = count()

    def interrupt(frame, event, argument):
        if frame.f_code is not interrupted.__code__ and next(events) == point:
            raise KeyboardInterrupt

    try:
        sys.setprofile(interrupt)
        call(target)
    except KeyboardInterrupt:
        return True
    finally:
        sys.setprofile(None)
    assert next(events) <= point, "the interrupt was swallowed"
    return False


def is_right(answers, epsilon, edges, weights):
    optimum = brute_force(edges, weights)[0]
    is_counted = answers.density * len(answers.vertices) == count_inside(edges, answers.vertices, weights)
    return is_counted and optimum <= answers.upper_bound <= (1 + epsilon) * answers.density


def with_change_of_backend(dense):
    dense._engine.backend.change_over()


# Each call, and the edges and weights that it leaves.
DENSE_CALLS = {
    "insert": (lambda dense: dense.insert(NEW[2]), [*EDGES, NEW[2]], [1] * 5),
    "insert a weight": (
        lambda dense: dense.insert([3, 4], 2.5),
        [*EDGES, [3, 4]],
        [1, 1, 1, 1, Fraction(5, 2)],
    ),
    "insert_many": (lambda dense: dense.insert_many(NEW), EDGES + NEW, [1] * 22),
    "delete": (lambda dense: dense.delete(0), EDGES[1:], [1] * 3),
    "delete_many": (lambda dense: dense.delete_many([0, 1]), EDGES[2:], [1] * 2),
    "change of backend": (with_change_of_backend, EDGES, [1] * 4),
}
DENSE_READS = {
    "vertices": lambda dense: dense.vertices,
    "size": lambda dense: dense.size,
    "density": lambda dense: dense.density,
    "upper_bound": lambda dense: dense.upper_bound,
    "allocation": lambda dense: dense.allocation(),
}
WINDOW_CALLS = {
    "add": (lambda window: window.add(11, [3, 4], 2), [*EDGES[1:], [3, 4]], [1, 1, 1, 2]),
    "add_many": (lambda window: window.add_many([12, 12], NEW[:2]), EDGES[2:] + NEW[:2], [1] * 4),
    "advance": (lambda window: window.advance(12), EDGES[2:], [1] * 2),
    "discard": (lambda window: window.discard([0, 2]), [[0, 1], [1, 2], [2, 3]], [1] * 3),
}
WINDOW_READS = {
    name: lambda window, name=name: getattr(window, name)
    for name in ("vertices", "density", "upper_bound", "now", "too_late")
}


def make_dense(epsilon, in_forest):
    dense = DensestSubhypergraph(epsilon, certify="query")
    if in_forest:
        with_change_of_backend(dense)
        dense._engine.backend.stay()
    dense.insert_many(EDGES)
    return dense


def make_window(epsilon):
    window = SlidingWindow(10, epsilon, repeats="count")
    window.add_many(TIMES[:2], EDGES[:2])
    assert window.density > 0
    window.add_many(TIMES[2:], EDGES[2:])
    return window


def outcomes(make, call, epsilon, after, all_calls):
    """Interrupt at every point in turn. The object must be as before, as after, or refuse every call."""
    seen = set()
    call(make())  # so that nothing is left to load
    for point in count():
        target = make()
        if not interrupted(call, target, point):
            assert is_right(target, epsilon, *after)
            break
        try:
            assert is_right(target, epsilon, EDGES, [1] * 4) or is_right(target, epsilon, *after)
            seen.add("right")
        except RuntimeError:
            for other in [*all_calls, copy.copy, pickle.dumps]:
                with pytest.raises(RuntimeError, match="interrupted"):
                    other(target)
            seen.add("refuses")
    return seen


@pytest.mark.parametrize(("epsilon", "in_forest"), [(0, True), (Fraction(1, 10), False)])
@pytest.mark.parametrize("name", [*DENSE_CALLS, *DENSE_READS])
def test_an_interrupt_anywhere_leaves_a_hypergraph_right_or_refusing(name, epsilon, in_forest):
    call, *after = DENSE_CALLS.get(name) or (DENSE_READS[name], EDGES, [1] * 4)
    public = [other for other, *_ in DENSE_CALLS.values() if other is not with_change_of_backend]
    seen = outcomes(
        lambda: make_dense(epsilon, in_forest), call, epsilon, after, [*public, *DENSE_READS.values()]
    )
    assert seen == ({"right"} if name in DENSE_READS else {"right", "refuses"})


@pytest.mark.parametrize("name", [*WINDOW_CALLS, *WINDOW_READS])
def test_an_interrupt_anywhere_leaves_a_window_right_or_refusing(name):
    call, *after = WINDOW_CALLS.get(name) or (WINDOW_READS[name], EDGES, [1] * 4)
    public = [other for other, *_ in WINDOW_CALLS.values()]
    assert "right" in outcomes(lambda: make_window(0), call, 0, after, [*public, *WINDOW_READS.values()])


def test_an_error_in_the_callers_own_iterator_does_no_harm():
    def edges():
        yield [5, 6]
        raise KeyboardInterrupt

    dense = make_dense(0, False)
    with pytest.raises(KeyboardInterrupt):
        dense.insert_many(edges())
    assert is_right(dense, 0, EDGES, [1] * 4)


@pytest.fixture
def eager_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.parametrize("epsilon", [0, Fraction(1, 10)])
def test_threads_take_turns(epsilon, eager_threads):
    dense, window = DensestSubhypergraph(epsilon), SlidingWindow(10**6, epsilon, repeats="count")

    def work(seed):
        rng, kept = random.Random(seed), []
        for time in range(60):
            edges = [rng.sample(range(7), rng.randint(2, 4)) for _ in range(15)]
            dense.delete_many(dense.insert_many(edges)[1:])
            window.add(time, edges[0])
            kept.append(edges[0])
            assert min(dense.density, window.density) > 0
            if time % 20 == 0:
                assert pickle.loads(pickle.dumps(dense)).allocation()
        return kept

    with ThreadPoolExecutor(4) as pool:
        edges = [edge for kept in pool.map(work, range(4)) for edge in kept]
    assert is_right(dense, epsilon, edges, None)
    assert is_right(window, epsilon, edges, None)


@pytest.mark.parametrize("repeats", ["renew", "count"])
@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda window: pickle.loads(pickle.dumps(window))]
)
def test_a_copy_of_a_window_goes_its_own_way(clone, repeats):
    window = SlidingWindow(10, 0, repeats=repeats)
    window.add_many([0, *TIMES], [[7, 8], *EDGES])
    window.discard([7, 8])
    assert window.density == 1
    other, clique = clone(window), [list(pair) for pair in combinations(range(4, 8), 2)]
    other.add_many([4] * 6, clique)
    other.discard(EDGES[3])
    window.advance(12)
    assert (window.now, other.now) == (12, 4)
    assert is_right(other, 0, EDGES[:3] + clique, None)
    assert is_right(window, 0, EDGES[2:], None)


def test_a_shallow_copy_shares_the_labels():
    first, second, window = object(), object(), SlidingWindow(10)
    window.add(1, [first, second])
    assert window.vertices == copy.copy(window).vertices == {first, second}
