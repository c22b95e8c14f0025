"""The verifier, the observer and every method, on weighted streams."""

from dataclasses import replace
from fractions import Fraction

import pytest

from cap import InputError
from cap.traced import TracedSolver
from cap_harness.checks import VerificationError
from cap_harness.checks.answers import check_replies
from cap_harness.checks.observer import observe
from cap_harness.checks.optimum import exact_optima
from cap_harness.results.answers import replies_from
from cap_harness.running.replay import replay
from cap_harness.settings.loading import load_method
from cap_harness.settings.methods import BUILT_IN
from oracles import brute_force_optimum, random_stream, weighted_snapshots, with_random_weights

TENTH = Fraction(1, 10)


@pytest.mark.parametrize("most", [3, 1000, 10**9])
@pytest.mark.parametrize("spec", BUILT_IN.values(), ids=BUILT_IN)
def test_a_method_is_right_with_weights_or_refuses_them(spec, most):
    stream = with_random_weights(random_stream(most, length=24), most, most)
    optima = [brute_force_optimum(*snapshot) for snapshot in weighted_snapshots(stream)]
    assert exact_optima(stream) == optima
    if not spec.takes_weights:
        with pytest.raises(InputError, match="takes no weights"):
            load_method(spec)(stream, TENTH)
        return
    answers = replay(load_method(spec)(stream, TENTH), stream).answers
    assert check_replies(stream, replies_from(answers), optima, spec.guarantee, TENTH) >= 1 / (1 + TENTH)


@pytest.mark.parametrize("seed", range(10))
def test_the_observer_holds_cap_fast_to_the_weights(seed):
    stream = with_random_weights(random_stream(seed, n=9, length=300), seed, 10 ** (1 + seed % 7))
    answers = observe(TracedSolver(stream, TENTH, "cap-fast"), stream, TENTH).answers
    assert check_replies(stream, replies_from(answers), exact_optima(stream), "approximate", TENTH) >= 1 / (
        1 + TENTH
    )
    heavier = replace(stream, weights=stream.weights + 1)
    with pytest.raises(VerificationError):
        observe(TracedSolver(stream, TENTH, "cap-fast"), heavier, TENTH)
    with pytest.raises(VerificationError):
        check_replies(heavier, replies_from(answers), exact_optima(heavier), "approximate", TENTH)
