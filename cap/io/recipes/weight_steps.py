"""Choosing the common step of a stream's weights from the data.

Weights that do not fit the engine's integers are rounded up, never down, so that a bound on the optimum
of the rounded weights is one on the true optimum too.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from cap.io.base.arrays import Array
from cap.io.base.events import MOST_DIGITS, POWERS_OF_TEN, Amounts
from cap.io.base.messages import log
from cap.limits import MAX_LOAD, units_needed
from cap.stream import Stream
from cap.weights import fit_to_engine

_ORDINARY_DECIMALS = 6
"""Weights with no more decimals stay exact for as long as their sum fits at all."""
_PLANNED_EPSILON = Fraction(1, 1000)
"""Other weights leave room for the units of this ε, and for multiplying their sum by the size of a set."""
_FLOAT_MARGIN = 1.000001


class ScaledWeights(NamedTuple):
    """Weights as whole numbers of one step: weight i is `counts[i] / scale`."""

    counts: Array
    scale: int | Fraction
    unrounded: Array | None
    """If the counts were rounded up, the weights as floats."""


def in_steps(
    amounts: Amounts, bins: Array, window: int, rank: int, vertices: int, source: str
) -> ScaledWeights:
    """Choose a common step, and count each amount in it.

    They are positive, and in the order of their bins.
    """
    floats = amounts.as_floats()
    if amounts.exponents.min() < -_ORDINARY_DECIMALS:
        amounts = amounts.without_final_zeros()
    peak = _heaviest_window(floats, bins, window) * amounts.divisor * _FLOAT_MARGIN
    exponent = min(int(amounts.exponents.min()), 0)
    steps = Fraction(peak) * 10**-exponent
    if exponent < -_ORDINARY_DECIMALS or steps > MAX_LOAD:
        units = max(units_needed(2 * rank, _PLANNED_EPSILON), 2 * vertices)
        exponent += round(math.log10(fit_to_engine(steps, 10**-exponent, units, may_round=True)))
    counts, rounded = _rounded_up(amounts, exponent)
    scale = amounts.divisor / Fraction(10) ** exponent
    if rounded := rounded or amounts.rounded:
        _warn_of_rounding(source, scale)
    common = int(np.gcd.reduce(counts))
    if scale.denominator == 1:  # a whole scale stays whole
        common = math.gcd(common, scale.numerator)
    return ScaledWeights(counts // common, _whole_if_possible(scale / common), floats if rounded else None)


def fitted(stream: Stream, epsilon: Fraction, source: str) -> Stream:
    """The stream, with a coarser step if its weights would overflow in the units that this ε needs."""
    if stream.weights is None or not stream.edge_count:
        return stream
    fit = partial(fit_to_engine, stream.peak_weight, stream.weight_scale, may_round=True)
    if fit(units_needed(stream.rank, epsilon, int(stream.weights.min()))) == 1:
        return stream
    factor = fit(2 * units_needed(stream.rank, epsilon))  # half is left for what rounding up adds
    scale = Fraction(stream.weight_scale, factor)
    unrounded = stream.unrounded_weights
    if (stream.weights % factor).any():
        _warn_of_rounding(source, scale)
        if unrounded is None:
            unrounded = stream.weights / float(stream.weight_scale)
    counts = -(-stream.weights // factor)
    return replace(
        stream, weights=counts, weight_scale=_whole_if_possible(scale), unrounded_weights=unrounded
    )


def _heaviest_window(weights: Array, bins: Array, window: int) -> float:
    sums = np.append(0, np.cumsum(np.bincount(bins - bins[0], weights)))
    ends = np.arange(1, len(sums))
    return float((sums[ends] - sums[np.maximum(ends - window, 0)]).max())


def _rounded_up(amounts: Amounts, exponent: int) -> tuple[Array, bool]:
    """Each amount as a number of steps of 10 ** exponent, and whether any fell between two."""
    shifts = amounts.exponents.astype(np.int32) - exponent
    counts = amounts.digits * POWERS_OF_TEN.take(shifts.clip(0, MOST_DIGITS))
    if shifts.min() >= 0:
        return counts, False
    counts, remainders = np.divmod(counts, POWERS_OF_TEN.take((-shifts).clip(0, MOST_DIGITS)))
    return counts + (remainders > 0), bool(remainders.any() or shifts.min() < -MOST_DIGITS)


def _whole_if_possible(scale: Fraction) -> int | Fraction:
    return scale.numerator if scale.denominator == 1 else scale


def _warn_of_rounding(source: str, scale: Fraction) -> None:
    log.warning(
        "%s: the weights span too many digits, so groups are chosen with each rounded up to a multiple of "
        "%.3g; their densities are of the weights as written, and the bounds hold",
        source,
        1 / scale,
    )
