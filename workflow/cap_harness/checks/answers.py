"""Checking a method's answers against the stream and the exact optima."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from cap.stream import Stream
from cap_harness.checks import VerificationError
from cap_harness.checks.timeline import Timeline
from cap_harness.results.answers import Reply
from cap_harness.settings.methods import Guarantee


def check_replies(
    stream: Stream,
    replies: Sequence[Reply],
    optima: Sequence[Fraction],
    guarantee: Guarantee,
    epsilon: Fraction,
) -> Fraction:
    """Recount every set and hold it to the guarantee. Returns the lowest density ÷ optimum."""
    if len(replies) != len(stream.query_steps):
        raise VerificationError(f"{len(replies)} answers for {len(stream.query_steps)} queries")
    required = {"exact": Fraction(1), "approximate": 1 / (1 + epsilon)}.get(guarantee, Fraction(0))
    timeline = Timeline(stream)
    lowest = Fraction(1)
    for reply, step, label, optimum in zip(
        replies, stream.query_steps, stream.query_labels, optima, strict=True
    ):
        try:
            if reply.vertices is not None:
                _recount(reply, reply.vertices, stream.n, timeline, step)
            if guarantee == "orientation" and reply.upper != math.ceil(optimum):
                raise VerificationError(f"the largest load is {reply.upper}, but the optimum is {optimum}")
            lowest = min(lowest, _ratio(reply, optimum, required))
        except VerificationError as error:
            raise VerificationError(f"query {label}: {error}") from None
    return lowest


def _recount(reply: Reply, vertices: Sequence[int], n: int, timeline: Timeline, step: int) -> None:
    if len(vertices) and not 0 <= min(vertices) <= max(vertices) < n:
        raise VerificationError(f"a vertex is outside 0 to {n - 1}")
    if not len(set(vertices)) == len(vertices) == reply.size:
        raise VerificationError(f"the set does not have {reply.size} distinct vertices")
    edges = timeline.weight_inside(np.array(vertices, np.int64), step)
    if edges != reply.edges:
        raise VerificationError(f"the set holds {edges} edges, not {reply.edges}")


def _ratio(reply: Reply, optimum: Fraction, required: Fraction) -> Fraction:
    if reply.edges < 0 or reply.size < 0 or (reply.size == 0 and reply.edges > 0):
        raise VerificationError(f"no set has {reply.size} vertices and {reply.edges} edges")
    density = Fraction(reply.edges, max(reply.size, 1))
    if density > optimum:
        raise VerificationError(f"density {density} is above the optimum {optimum}")
    if reply.upper is not None and reply.upper < optimum:
        raise VerificationError(f"upper bound {reply.upper} is below the optimum {optimum}")
    if density < required * optimum:
        raise VerificationError(f"density {density} is below {required} of the optimum {optimum}")
    return density / optimum if optimum else Fraction(1)
