"""The engine's methods by name. This module loads no compiler."""

from typing import NamedTuple

_PAPER = "cap.engine.paper.backend:PaperBackend"
_FAST = "cap.engine.fast.backend:FastBackend"
_BULK_OR_FOREST = "cap.engine.adaptive.exact:BulkOrForest"
_FAST_OR_FOREST = "cap.engine.adaptive.approximate:FastOrForest"
_FOREST = "cap.engine.forest.backend:ForestBackend"


class Policy(NamedTuple):
    """One way of running the engine."""

    backend: str = _PAPER
    """Its backend, as module:class, which is imported only if it is used."""
    tight: bool = False
    """Capacity and threshold are both ⌈bL⌉. This and the next two are the ablations of the paper's CAP."""
    peeling_budget: int = 4
    """Peel once the scans exceed this many times n + rm; 0 for never."""
    unit_steps: bool = False
    """A path moves one unit."""
    deferred: bool = False
    """It repairs only when it is queried."""
    exact: bool = False
    """It ignores ε, and answers with the largest densest set."""

    @property
    def backend_module(self) -> str:
        """The backend's module, which with its imports is all the code that is the policy's own."""
        return self.backend.partition(":")[0]


POLICIES = {
    "cap": Policy(),
    "cap-tight": Policy(tight=True),
    "cap-no-refresh": Policy(peeling_budget=0),
    "cap-unit": Policy(unit_steps=True),
    "cap-fast": Policy(_FAST),
    "cap-fast-query": Policy(_FAST, deferred=True),
    "cap-exact": Policy(_BULK_OR_FOREST, deferred=True, exact=True),
    "cap-exact-update": Policy(_FOREST, exact=True),
}
FASTEST = Policy(_FAST_OR_FOREST)
"""The Python class's default. It is no method, as the experiments measure one algorithm at a time."""
EVERY_UPDATE = frozenset(name for name, policy in POLICIES.items() if not policy.deferred)
"""The policies that have a certificate after every update."""
OURS = tuple(name for name, policy in POLICIES.items() if policy.backend != _PAPER)
