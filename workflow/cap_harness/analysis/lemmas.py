"""The statements of the paper's analysis, held against what runs of it measured. See docs/analysis.md."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from cap_harness.analysis.cells import Result

MARGIN = Fraction(1, 10**9)
"""The share by which a bound that rests on the exposure, a sum of floats, may be missed."""


class Statement(NamedTuple):
    """One of the analysis's inequalities."""

    title: str
    """Its name in a table or a legend."""
    text: str
    is_about_run: bool = False
    """Whether it bounds a whole run, and not each update."""


STATEMENTS = {
    "insertion_transport": Statement("Insertion: transport", "An insertion transports at most b units."),
    "insertion_potential": Statement("Insertion: potential", "An insertion raises Φ by at most 2δb."),
    "deletion_charge": Statement("Deletion: charge", "A deletion has δ·A ≤ b·Z + Φ before − Φ after."),
    "outside_deletion": Statement("Deletion outside", "A deletion outside the witness starts no search."),
    "stable_potential": Statement("Potential", "After each update, Φ ≤ δ²·b·m."),
    "threshold_growth": Statement(
        "Failure: threshold", "A failed search raises t by a factor of at least 1 + ε/4."
    ),
    "search_work": Statement("Search work", "S ≤ (1 + min(r, h))·h·Q·(A + F) + A.", True),
    "transport_by_exposure": Statement("Transport, by Z", "A ≤ 3b·N₊ + (b/δ)·ΣZ.", True),
    "transport_by_region": Statement("Transport, by h", "A ≤ b·N₊ + h·Vα.", True),
    "failed_searches": Statement(
        "Failed searches", "F ≤ ⌊γbρ⌋ − ⌊γb/r⌋ + Vγ, where ρ bounds every optimum.", True
    ),
    "search_load": Statement("Largest load", "Q ≤ αbρ + b.", True),
}


class Outcome(NamedTuple):
    """How one statement fared in one run."""

    violations: int
    slack: float | None
    """The bound ÷ the measured value, at the closest update if it is about each; None for a value of 0."""


def search_work(result: Result) -> float:
    """S: the positive incidences and the endpoints that all searches read."""
    return result.counters["positive_scans"] + result.counters["endpoint_tests"]


def searches(result: Result) -> float:
    return result.counters["paths"] + result.counters["failures"]


def outcomes(result: Result) -> dict[str, Outcome]:
    """Each statement's outcome in one finished run of the analysis."""
    found = {}
    bounds = _bounds_on_run(result)
    for name in STATEMENTS:
        if name in bounds:
            measured, bound = bounds[name]
            found[name] = Outcome(int(measured > bound), float(bound / measured) if measured else None)
        else:
            used = result.counters.get(f"used_{name}", 0)
            found[name] = Outcome(int(result.counters[f"broken_{name}"]), 1 / used if used > 0 else None)
    return found


def _bounds_on_run(result: Result) -> dict[str, tuple[Fraction, Fraction]]:
    """The measured value and the bound of each statement about a whole run, in the paper's letters."""
    counts = {name: Fraction(value) for name, value in result.counters.items()}
    epsilon = result.key.epsilon or Fraction(1)
    alpha = 1 + epsilon
    gamma = 1 + epsilon / 2
    delta = epsilon / alpha
    b, r, h, q = (counts[name] for name in ("units", "rank", "h", "Q"))
    transport = counts["transport"]
    failures = counts["failures"]
    inserted = b * counts["insertions"]
    scaled_optimum = max(counts["largest_load"], b / r)  # bρ, as the largest U bounds every optimum
    rise = math.floor(gamma * scaled_optimum) - math.floor(gamma * b / r)
    return {
        "search_work": (
            Fraction(search_work(result)),
            (1 + min(r, h)) * h * q * (transport + failures) + transport,
        ),
        "transport_by_exposure": (transport, 3 * inserted + b / delta * counts["exposure"] * (1 + MARGIN)),
        "transport_by_region": (transport, inserted + h * counts["V_alpha"]),
        "failed_searches": (failures, rise + counts["V_gamma"]),
        "search_load": (q, alpha * scaled_optimum + b),
    }


class Trial(NamedTuple):
    """One statement over several runs."""

    statement: Statement
    broken_in: list[Result]
    slacks: list[float]


def trials(results: Sequence[Result]) -> dict[str, Trial]:
    """Each statement's record over some finished runs."""
    by_run = [(result, outcomes(result)) for result in results]
    return {
        name: Trial(
            statement,
            [result for result, found in by_run if found[name].violations],
            [slack for _, found in by_run if (slack := found[name].slack) is not None],
        )
        for name, statement in STATEMENTS.items()
    }
