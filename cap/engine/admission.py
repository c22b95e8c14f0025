"""Keeping a changing hypergraph's step of weight, and its units, fit for the edges that arrive."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cap.engine.engine import Engine
from cap.errors import InputError
from cap.limits import MAX_LOAD, units_needed
from cap.weights import fit_to_engine


class Admission(NamedTuple):
    """What must change before some edges are inserted. Planning it changes nothing."""

    rank: int
    scale: int
    lightest: int
    afresh: bool
    """Whether the live edges' weights and shares must be set again."""


def plan_admission(
    engine: Engine, scale: int, rank: int, total: int, lightest: int, new_scale: int
) -> Admission:
    """Work out the rank and the step of weight that some new edges need, or refuse them.

    The engine's weights are in steps of 1/scale, and the new edges' total and lightest in 1/new_scale.
    """
    s = engine.state
    rank = max(rank, engine.state.rank)
    if s.weighted and scale % new_scale == 0:
        factor = scale // new_scale
        least = min(lightest * factor, s.lightest)
        units = s.units if (rank, least) == (s.rank, s.lightest) else engine.units_for(rank, least)
        if (s.live_weight + total * factor) * units <= MAX_LOAD:
            return Admission(rank, scale, least, False)
    if not engine.backend.takes_weights:
        raise InputError("the paper's algorithm takes no weights; use the default policy")
    # Edges that are gone may have been all that needed the present step.
    live = engine.live_weights()
    common = math.lcm(scale // math.gcd(scale, int(np.gcd.reduce(live))), new_scale)
    least = lightest * common // new_scale
    if len(live):
        least = min(least, int(live.min()) * common // scale)
    steps = s.live_weight * common // scale + total * common // new_scale
    fit_to_engine(steps, common, units_needed(rank, engine.epsilon, least))
    return Admission(rank, common, least, True)


def admit(engine: Engine, scale: int, plan: Admission) -> None:
    """Make the changes that `plan_admission` found to be needed."""
    if plan.afresh:
        engine.reweigh(Fraction(plan.scale, scale), plan.lightest, plan.rank)
    elif (plan.rank, plan.lightest) != (engine.state.rank, engine.state.lightest):
        engine.admit(plan.rank, plan.lightest)
