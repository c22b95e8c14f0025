"""The ranges within which all of CAP's integer arithmetic is exact; docs/algorithm.md lists them.

Thresholds are computed by division with remainder, and the forest compares in 128 bits, so no product
overflows. When the Python class meets a larger or lighter edge, it multiplies b and every share by one
integer, which keeps the certificate.
"""

import math
import numbers
from decimal import Decimal
from fractions import Fraction

from cap.errors import InputError

MAX_RANK = 2**15 - 1
MAX_VERTICES = 2**27
MAX_LIVE_INCIDENCES = 2**27
MAX_UNITS = 2**31 - 1
MAX_LOAD = 2**61
MAX_EPSILON_DENOMINATOR = 10**6

Epsilon = Fraction | Decimal | float | str


def exact_epsilon(value: Epsilon, *, or_zero: bool = False) -> Fraction:
    """ε as the fraction that was written: 0.7 is 7/10, not the float nearest to it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal | str):
        raise TypeError(f"epsilon must be a number, not {type(value).__name__}")
    try:
        # Fraction would expand an exponent such as 1e-999999999 digit by digit.
        if "/" in str(value) or 0 < float(value) <= 1:
            epsilon = Fraction(str(value))
        elif Decimal(str(value)) == 0:
            epsilon = Fraction(0)
        else:
            epsilon = Fraction(-1)  # refused below
    except (ValueError, ArithmeticError):
        raise InputError(f"epsilon must be a number such as 0.1 or 1/3, not {value!r}") from None
    if not (0 < epsilon <= 1 or (or_zero and epsilon == 0)):
        raise InputError(
            f"epsilon must be {'from 0 to' if or_zero else 'above 0 and at most'} 1, not {value}"
        )
    if epsilon.denominator > MAX_EPSILON_DENOMINATOR:
        raise InputError(
            f"epsilon {value} is too fine: give at most 6 decimals, "
            f"or a fraction such as '1/3' with a denominator up to {MAX_EPSILON_DENOMINATOR:,}"
        )
    return epsilon


def rounded_up(bound: Fraction) -> float:
    """The least float that is still an upper bound."""
    return float(bound) if float(bound) >= bound else math.nextafter(float(bound), math.inf)


def units_needed(rank: int, epsilon: Fraction, lightest: int = 1) -> int:
    """The units in one step of weight that give the lightest edge b = ⌈2r/ε⌉; 1 for an exact answer."""
    if rank > MAX_RANK:
        raise InputError(f"an edge may have at most {MAX_RANK:,} vertices, not {rank:,}")
    return math.ceil(2 * rank / epsilon / lightest) if epsilon else 1
