"""The repair policies, by method name."""

from typing import NamedTuple


class Policy(NamedTuple):
    """The ways in which a policy departs from the paper's CAP."""

    tight: bool = False
    """Capacity and threshold are both ⌈bL⌉."""
    peeling_budget: int = 4
    """Peel once the scans exceed this many times n + rm; 0 for never."""
    unit_steps: bool = False
    """A path moves one unit."""
    fast: bool = False
    """Larger transfers, resumed scans and leveling sweeps."""


POLICIES = {
    "cap": Policy(),
    "cap-tight": Policy(tight=True),
    "cap-no-refresh": Policy(peeling_budget=0),
    "cap-unit": Policy(unit_steps=True),
    "cap-fast": Policy(fast=True, peeling_budget=1),
}
