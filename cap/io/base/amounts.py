"""Weights as the input wrote them, before a common step is chosen."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from cap.io.base.arrays import Array

MOST_DIGITS = 18
POWERS_OF_TEN = 10 ** np.arange(MOST_DIGITS + 1)


@dataclass(frozen=True)
class Amounts:
    """Amount i is `digits[i] * 10 ** exponents[i] / divisor`, and may be zero."""

    digits: Array
    exponents: Array
    divisor: int = 1
    """Above 1 only where fractions such as 1/3 occur."""
    rounded: bool = False
    """Whether some had more than MOST_DIGITS digits, and were rounded up."""

    def take(self, rows: Array) -> "Amounts":
        return replace(self, digits=self.digits[rows], exponents=self.exponents[rows])

    def as_floats(self) -> Array:
        powers = (10.0 ** np.arange(np.abs(self.exponents).max(initial=0) + 1)).take(np.abs(self.exponents))
        # Dividing by a power of ten gives the nearest float, where multiplying by its inverse does not.
        return np.where(self.exponents < 0, self.digits / powers, self.digits * powers) / self.divisor

    def as_numbers(self) -> list[int | Fraction]:
        pairs = zip(self.digits.tolist(), self.exponents.tolist(), strict=True)
        if self.divisor == 1 and (self.exponents >= 0).all():
            return [digits * 10**exponent for digits, exponent in pairs]
        return [
            Fraction(digits * 10 ** max(exponent, 0), self.divisor * 10 ** max(-exponent, 0))
            for digits, exponent in pairs
        ]

    def without_final_zeros(self) -> "Amounts":
        digits, exponents = self.digits.copy(), self.exponents.copy()
        for zeros in (16, 8, 4, 2, 1):
            rows = np.flatnonzero(digits % 10**zeros == 0)
            digits[rows] //= 10**zeros
            exponents[rows] += zeros
        return replace(self, digits=digits, exponents=exponents)
