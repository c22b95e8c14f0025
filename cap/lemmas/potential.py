"""The potential Φ and the exposure Z of the paper's appendix, from a few sums over the high loads.

With L = M/k, the scale is s = (1+ε)bL and the threshold t = ⌊βs⌋, where βs = (1+ε/2)bL. Both Φ and Z count
exactly the loads q ≥ t, so a histogram of the loads keeps their sums as q and t move.

The formulas serve twice: compiled, on floats, and as plain Python, on fractions.
"""

from typing import Any

from cap.native import Int64s, Struct, inline

Number = Any
"""A float in a kernel, and a Fraction in Python."""


class HighLoads(Struct):
    """The number of vertices with each load, and sums over those whose load is at least the threshold."""

    histogram: Int64s
    top: int  # no load is larger
    threshold: int
    count: int
    excess: int  # Σ (q - t)
    squares: int  # Σ (q - t)²


class Snapshot(Struct):
    """The whole numbers that fix Φ at one moment."""

    edges: int  # M
    size: int  # k, which is 0 while there is no edge
    threshold: int
    count: int
    excess: int
    squares: int


@inline
def count_load(high: HighLoads, load: int, change: int) -> None:
    """Count one vertex more with this load, or one fewer."""
    high.histogram[load] += change
    high.top = max(high.top, load)
    if load >= high.threshold:
        above = load - high.threshold
        high.count += change
        high.excess += change * above
        high.squares += change * above * above


@inline
def move_threshold(high: HighLoads, threshold: int) -> None:
    """Bring the sums to another threshold, one load at a time."""
    while high.threshold < threshold:
        high.count -= _vertices_with(high, high.threshold)
        high.squares += high.count - 2 * high.excess
        high.excess -= high.count
        high.threshold += 1
    while high.threshold > threshold:
        high.threshold -= 1
        high.squares += high.count + 2 * high.excess
        high.excess += high.count
        high.count += _vertices_with(high, high.threshold)


@inline
def _vertices_with(high: HighLoads, load: int) -> int:
    return int(high.histogram[load]) if load < len(high.histogram) else 0


@inline
def largest_load(high: HighLoads) -> int:
    while high.top > 0 and high.histogram[high.top] == 0:
        high.top -= 1
    return high.top


@inline
def potential(at: Snapshot, units: int, epsilon: Number) -> Number:
    """Φ = Σ (q - βs + 1)² / s, over the loads q > βs - 1; and 0 without an edge."""
    if at.size == 0:
        return 0 * epsilon
    scale = (1 + epsilon) * units * at.edges / at.size
    shift = at.threshold + 1 - (1 + epsilon / 2) * units * at.edges / at.size
    return (at.squares + 2 * shift * at.excess + at.count * shift * shift) / scale


@inline
def exposure(before: Snapshot, normalized: Snapshot, units: int, epsilon: Number) -> Number:
    """Z of a deletion, from the states before it and after its normalization. It is 0 unless L fell."""
    fall = before.edges * normalized.size - normalized.edges * before.size
    if normalized.size == 0 or fall <= 0:
        return 0 * epsilon
    old_scale = (1 + epsilon) * units * before.edges / before.size
    exposed_load = normalized.excess + normalized.count * normalized.threshold
    return (1 + 2 / old_scale) / units * fall / (normalized.edges * before.size) * exposed_load
