"""Compile the kernels that many tests use, each once, before pytest's workers would all compile them."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import cap
from cap.traced import TracedSolver
from cap_harness.checks.observer import observe
from cap_harness.running.replay import warm_up
from cap_harness.settings.loading import load_method
from cap_harness.settings.methods import BUILT_IN

PAIRS = [(u, v) for v in range(5) for u in range(v)]


def engine():
    for method in BUILT_IN.values():
        if method.is_cap:
            warm_up(load_method(method))
    stream = cap.Stream.from_updates(5, PAIRS, range(len(PAIRS)), [len(PAIRS)])
    for policy in ("cap", "cap-exact-update"):
        observe(TracedSolver(stream, Fraction(1), policy), stream, Fraction(1))


def the_rest():
    for method in BUILT_IN.values():
        if not method.is_cap:
            warm_up(load_method(method))
    cap.densest_groups(PAIRS, 2)
    cap.vertex_densities(PAIRS)


if __name__ == "__main__":
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for part in [pool.submit(engine), pool.submit(the_rest)]:
            part.result()
