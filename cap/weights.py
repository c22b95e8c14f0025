"""Weights as whole numbers of one common step, so that all arithmetic on them is exact."""

import math
import numbers
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cap.errors import InputError
from cap.limits import MAX_LOAD

Weight = int | float | Fraction | Decimal

LEAST_WEIGHT, MOST_WEIGHT = 1e-9, 1e15
RANGE = f"a number from {LEAST_WEIGHT:.0e} to {MOST_WEIGHT:.0e}"

# A float with more decimals and more digits than these is taken to be endless, and is rounded.
_DECIMALS, _DIGITS, _ROUNDED_DIGITS = 6, 9, 7
_MOST_DECIMALS = 18


class Steps(NamedTuple):
    """Weights as whole numbers of one step: weight i is `counts[i] / scale`."""

    counts: NDArray[np.int64]
    scale: int

    @property
    def total(self) -> int:
        """The sum of the counts, exact however large."""
        return (int((self.counts >> 31).sum()) << 31) + int((self.counts & (2**31 - 1)).sum())


def exact_weight(value: Any, name: str = "the weight") -> int | Fraction:
    """A weight as it was written: 0.1 is 1/10."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not _is_in_range(value):
        shown = (
            "a larger one" if isinstance(value, int | Fraction) and len(hex(value.numerator)) > 30 else value
        )
        raise InputError(f"{name} must be positive, {RANGE}, not {shown}")
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, Fraction | Decimal):
        return Fraction(*map(int, value.as_integer_ratio()))  # a Fraction may hold numpy integers
    number = float(value) if isinstance(value, float) else float(str(value))
    for decimals in range(_MOST_DECIMALS + 1):
        count = round(number * 10.0**decimals)
        if decimals > _DECIMALS and count >= 10**_DIGITS:
            break
        if count / 10.0**decimals == number:
            return Fraction(count, 10**decimals) if decimals else count
    decimals = max(_DECIMALS, _ROUNDED_DIGITS - 1 - math.floor(math.log10(number)))
    return Fraction(round(number * 10.0**decimals), 10**decimals)


def _is_in_range(value: Any) -> bool:
    is_nan = value.is_nan() if isinstance(value, Decimal) else value != value
    return not is_nan and bool(0 < value <= MOST_WEIGHT and float(value) >= LEAST_WEIGHT)


def weights_listed(weights: Iterable[Any]) -> Any:
    """The weights as an array or a list.

    A dict is refused, as going through it would give its keys, and so is a set, which has no order.
    """
    if isinstance(weights, Mapping | Set):
        kind = type(weights).__name__
        raise TypeError(
            f"the weights must be in the order of the edges, not a {kind}; pass a list of its values"
        )
    return np.asarray(weights) if hasattr(weights, "__array__") else list(weights)


def in_steps(weights: Iterable[Any]) -> Steps:
    """Convert weights to counts of the largest step that measures them all and is 1 over a whole number."""
    values = weights_listed(weights)
    if isinstance(values, list) and set(map(type, values)) in ({int}, {float}):
        values = np.array(values)
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iuf" and len(values):
        numbers = (
            values if values.dtype.kind != "f" or values.itemsize == 8 else values.astype(str).astype(float)
        )
        if not (usable := (numbers >= LEAST_WEIGHT) & (numbers <= MOST_WEIGHT)).all():
            exact_weight(values[usable.argmin()], f"weight {usable.argmin()}")
        return Steps(values.astype(np.int64), 1) if values.dtype.kind != "f" else _floats_in_steps(numbers)
    exact = [exact_weight(value, f"weight {place}") for place, value in enumerate(values)]
    scale = math.lcm(*{weight.denominator for weight in exact})
    fit_to_engine(max(exact, default=0) * scale, scale)
    return Steps(
        np.array([weight.numerator * (scale // weight.denominator) for weight in exact], np.int64), scale
    )


def _floats_in_steps(numbers: NDArray[np.float64]) -> Steps:
    """Convert a whole array of floats to steps, by the rule of `exact_weight`."""
    decimals = np.maximum(_DECIMALS, _ROUNDED_DIGITS - 1 - np.floor(np.log10(numbers))).astype(np.int64)
    open_places = np.arange(len(numbers))
    for places in range(_MOST_DECIMALS + 1):
        counts = np.rint(numbers[open_places] * 10.0**places)
        short = (places <= _DECIMALS) | (counts < 10**_DIGITS)
        found = short & (counts / 10.0**places == numbers[open_places])
        decimals[open_places[found]], open_places = places, open_places[short & ~found]
    scale = 10 ** int(decimals.max())
    fit_to_engine(Fraction(numbers.max()) * scale, scale)
    counts = np.rint(numbers * 10.0**decimals).astype(np.int64) * 10 ** (decimals.max() - decimals)
    common = math.gcd(int(np.gcd.reduce(counts)), scale)
    return Steps(counts // common, scale // common)


def fit_to_engine(
    steps: int | Fraction, scale: int | Fraction, units: int = 1, *, may_round: bool = False
) -> int:
    """Check that weights fit the engine's integers, if they sum to so many steps of 1/scale.

    Returns the power of ten by which the step must grow so that no load overflows: 1 if they fit as they
    are. The caller then rounds each weight up, which keeps bounds true. Without `may_round`, it raises.
    """
    factor = 1
    while may_round and steps * units > MAX_LOAD * factor:
        factor *= 10
    if steps * units <= MAX_LOAD * factor:
        return factor
    if scale > MAX_LOAD:
        raise InputError("the weights have too many different denominators; round them, or give floats")
    remedy = "round them to fewer decimals" if scale > 1 else "divide them by a common factor"
    if units > 1:
        remedy += ", or use a larger epsilon"
    raise InputError(
        f"the live weights would sum to {float(steps / scale):.3g}, but in steps of {float(1 / scale):.3g} "
        f"they may sum to at most {float(MAX_LOAD / units / scale):.3g}; {remedy}"
    )
