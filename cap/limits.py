"""The ranges within which all of CAP's integer arithmetic is exact; docs/algorithm.md derives them."""

import numbers
from decimal import Decimal
from fractions import Fraction

from cap.errors import InputError

MAX_RANK = 2**15 - 1
MAX_VERTICES = 2**27
MAX_LIVE_INCIDENCES = 2**27
MAX_UNITS = 2**31 - 1
MAX_EPSILON_DENOMINATOR = 10**6

Epsilon = Fraction | Decimal | float | str


def exact_epsilon(value: Epsilon) -> Fraction:
    """ε as the fraction that was written: 0.7 is 7/10, not the float nearest to it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal | str):
        raise TypeError(f"epsilon must be a number, not {type(value).__name__}")
    try:
        # Fraction would expand an exponent such as 1e-999999999 digit by digit.
        in_range = "/" in str(value) or 0 < float(value) <= 1
        epsilon = Fraction(str(value)) if in_range else Fraction(0)
    except (ValueError, ZeroDivisionError, OverflowError):
        raise InputError(f"epsilon must be a number such as 0.1 or 1/3, not {value!r}") from None
    if not 0 < epsilon <= 1:
        raise InputError(f"epsilon must be above 0 and at most 1, not {value}")
    if epsilon.denominator > MAX_EPSILON_DENOMINATOR:
        raise InputError(
            f"epsilon {value} is too fine: give at most 6 decimals, "
            f"or a fraction such as '1/3' with a denominator up to {MAX_EPSILON_DENOMINATOR:,}"
        )
    return epsilon
