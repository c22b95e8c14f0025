"""The repair policies, by method name."""

from typing import NamedTuple


class Policy(NamedTuple):
    """The ways in which a policy departs from the paper's CAP."""

    tight: bool = False
    """Capacity and threshold are both ⌈bL⌉."""
    peels: bool = True
    unit_steps: bool = False
    """A path moves one unit."""
    fast: bool = False


POLICIES = {
    "cap": Policy(),
    "cap-tight": Policy(tight=True),
    "cap-no-refresh": Policy(peels=False),
    "cap-unit": Policy(unit_steps=True),
    "cap-fast": Policy(fast=True),
}
