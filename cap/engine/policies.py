"""The engine's methods by name. This module loads no compiler."""

from typing import Literal, NamedTuple


class Policy(NamedTuple):
    room: Literal["paper", "fast", "exact"] = "paper"
    """The folder that holds its code. The next three fields are the ablations of the paper's CAP."""
    tight: bool = False
    """Capacity and threshold are both ⌈bL⌉."""
    peeling_budget: int = 4
    """Peel once the scans exceed this many times n + rm; 0 for never."""
    unit_steps: bool = False
    """A path moves one unit."""
    deferred: bool = False
    """It repairs only when it is queried."""


POLICIES = {
    "cap": Policy(),
    "cap-tight": Policy(tight=True),
    "cap-no-refresh": Policy(peeling_budget=0),
    "cap-unit": Policy(unit_steps=True),
    "cap-fast": Policy("fast"),
    "cap-fast-query": Policy("fast", deferred=True),
    "cap-exact": Policy("exact", deferred=True),
}
EVERY_UPDATE = frozenset(name for name, policy in POLICIES.items() if not policy.deferred)
"""The policies that have a certificate after every update."""
OURS = tuple(name for name, policy in POLICIES.items() if policy.room != "paper")
