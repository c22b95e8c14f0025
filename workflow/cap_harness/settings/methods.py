"""What a method is, and the one record of each built-in method."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from cap.engine.policies import EVERY_UPDATE, POLICIES
from cap.output.drawing import CAP_COLOR
from cap_harness.settings.experiments import QueryMode

# "orientation": no promise on the set, but the bound is the optimum rounded up.
Guarantee = Literal["exact", "approximate", "orientation", "none"]
CHECKED_GUARANTEES = ("exact", "approximate")
Parameters = dict[str, Any]

ANALYSED = "cap-analysis"
"""The one method of the `analysis` experiment, which runs in no other."""

_ENGINE = "cap.solver:CapSolver"  # which is told the method's name, as its policy


@dataclass(frozen=True)
class MethodSpec:
    """How a method is run, and what it promises.

    The fields after `name` are the keys of a user's entry under `methods`, and are part of its runs' key. So
    what only describes a method belongs in `BuiltIn`.
    """

    name: str
    title: str
    python: str | None = None
    command: list[str] | None = None
    stream_format: str = "udshp"
    guarantee: Guarantee = "approximate"
    uses_epsilon: bool = True
    takes_weights: bool = False
    depends_on: list[str] | None = None
    stands_for: str | None = None
    """The built-in method for which this is the program that the paper timed."""
    parameters: Parameters | None = None
    """One combination of the entry's values. A command already has them filled in."""

    @property
    def is_cap(self) -> bool:
        """Whether it is one of the engine's policies."""
        return self.name in POLICIES

    @property
    def is_observed(self) -> bool:
        """Whether it has a certificate after every update, for the observer to check."""
        return self.name in EVERY_UPDATE

    def can_run(self, mode: QueryMode) -> bool:
        """Whether it can be queried in this way. A program's single updates cannot be timed."""
        if (mode == "analysis") != (self.name == ANALYSED):
            return False
        if mode == "sizes":
            return self.is_observed or self.command is not None
        return mode == "sets" or self.command is None


class Style(NamedTuple):
    """How one method is drawn."""

    color: str
    marker: str
    linestyle: str
    hatch: str
    is_subject: bool = False

    @property
    def line(self) -> dict[str, Any]:
        """The arguments of `plot`. The subject's line is heavier and on top, so that it shows in grey."""
        heavier = {"linewidth": 2.2, "markersize": 5.5, "zorder": 3} if self.is_subject else {}
        return {"color": self.color, "marker": self.marker, "linestyle": self.linestyle, **heavier}


@dataclass(frozen=True, kw_only=True)
class BuiltIn(MethodSpec):
    """A built-in method, with how it is described and drawn, and what it is likely to cost."""

    description: str
    in_paper: bool = True
    style: Style | None = None
    """Without one, it gets what the other methods of a figure leave."""
    update_cost: Callable[[float, float, float], float] = lambda epsilon, rank, density: 0.5
    """Microseconds per update, from ε, the rank ÷ 5 and the edges per vertex. Only planning uses costs."""
    query_cost: float = 0
    """Microseconds per query and live edge."""


def _crowding(density: float) -> float:
    """The share of a small ε's cost that is due at this many edges per vertex: sparse graphs are easy."""
    return min(density / 3, 1)


# The colours are Okabe and Ito's and Paul Tol's, which colour-blind readers can tell apart.
_METHODS = (
    BuiltIn(
        "cap",
        "CAP",
        _ENGINE,
        description="The paper's algorithm. It keeps a set within 1+ε of the densest after every update.",
        style=Style(CAP_COLOR, "o", "-", ""),
        update_cost=lambda epsilon, rank, density: 0.25 + 0.08 * _crowding(density) / epsilon,
    ),
    BuiltIn(
        "cap-tight",
        "CAP-Tight",
        _ENGINE,
        description="The paper's variant of CAP that gives the loads no slack, and so repairs more often.",
        style=Style("#E69F00", "P", "--", "////"),
        update_cost=lambda epsilon, rank, density: 0.3 + 35 * _crowding(density) ** 2,
    ),
    BuiltIn(
        "cap-no-refresh",
        "CAP-NoRefresh",
        _ENGINE,
        description="A variant of CAP that never looks for a denser set by peeling.",
        in_paper=False,
        style=Style("#88CCEE", "X", ":", "...."),
        update_cost=lambda epsilon, rank, density: 0.25 + 0.4 / epsilon,
    ),
    BuiltIn(
        "cap-unit",
        "CAP-Unit",
        _ENGINE,
        description="A variant of CAP that moves one unit of load at a time.",
        in_paper=False,
        style=Style("#DDCC77", "h", "-.", "xxxx"),
        update_cost=lambda epsilon, rank, density: 0.25 + 0.1 / epsilon**2,
    ),
    BuiltIn(
        "udshp",
        "Udshp",
        "cap_baselines.udshp:Udshp",
        guarantee="none",
        description="The dynamic approximation of Bera, Bhattacharya, Choudhari and Ghosh (2022).",
        style=Style("#D55E00", "s", "--", "\\\\\\\\"),
        # Its time grows as ε^-2.2 on sparse data, such as papers' authors, and as ε^-3.65 on tags.
        update_cost=lambda epsilon, rank, density: 0.7 * rank**0.25 / epsilon ** min(2.0 + density / 2, 3.65),
        query_cost=0.04,
    ),
    BuiltIn(
        "cq",
        "CQ",
        "cap_baselines.cq:Cq",
        description="The dynamic approximation of Chekuri and Quanrud (2022).",
        style=Style("#CC79A7", "D", "-.", "++"),
        update_cost=lambda epsilon, rank, density: 410 * rank**0.7 / epsilon**2.45,
    ),
    BuiltIn(
        "hwc",
        "HWC",
        "cap_baselines.hwc:Hwc",
        guarantee="none",
        description="The dynamic approximation of Hu, Wu and Chan (2017), which the paper leaves out.",
        update_cost=lambda epsilon, rank, density: 1.05 / epsilon**1.4,
    ),
    BuiltIn(
        "idh",
        "IDH",
        "cap_baselines.idh:Idh",
        description="An adaptation of Leng, Qin and Li (2026), which the paper leaves out.",
        update_cost=lambda epsilon, rank, density: 25 * rank / epsilon**1.2,
    ),
    BuiltIn(
        "exact",
        "Exact",
        "cap_baselines.exact:Exact",
        guarantee="exact",
        uses_epsilon=False,
        takes_weights=True,
        description="A linear program, solved from scratch at each query.",
        style=Style("#777777", "p", ":", "--"),
        query_cost=75,
    ),
    BuiltIn(
        "exact-cbc",
        "Exact-CBC",
        "cap_baselines.exact_cbc:ExactCbc",
        guarantee="exact",
        uses_epsilon=False,
        takes_weights=True,
        description="The same linear program under another solver. It is not in the paper.",
        in_paper=False,
        query_cost=400,
    ),
    BuiltIn(
        "di",
        "DI",
        "cap_baselines.di:Di",
        guarantee="exact",
        uses_epsilon=False,
        takes_weights=True,
        description=(
            "Density Improvement (Huang, Gleich and Veldt, 2024): minimum cuts, from scratch at each query."
        ),
        style=Style("#009E73", "v", ":", "||"),
        query_cost=2.7,
    ),
    BuiltIn(
        "exactflow",
        "ExactFlow",
        "cap_baselines.exactflow:ExactFlow",
        guarantee="exact",
        uses_epsilon=False,
        description="The minimum cuts of Bengali et al. (2026), from scratch at each query.",
        style=Style("#332288", "^", "-.", "**"),
        query_cost=2.4,
    ),
    BuiltIn(
        "improved-dynopt",
        "ImprovedDynOpt",
        "cap_baselines.improved_dynopt:ImprovedDynOpt",
        guarantee="orientation",
        description="The dynamic orientation of Grossmann et al. (2025), for graphs only.",
        style=Style("#999933", "<", "--", "//"),
        query_cost=0.0002,
    ),
    BuiltIn(
        "insdel",
        "INS/DEL",
        "cap_baselines.insdel:InsDel",
        guarantee="orientation",
        description="The dynamic orientation of Zhang et al. (2024), for graphs only.",
        style=Style("#44AA99", ">", ":", ".."),
        query_cost=0.0005,
    ),
    BuiltIn(
        "cap-fast",
        "CAP-Fast",
        _ENGINE,
        takes_weights=True,
        description="Our faster version of CAP, with the same guarantee. It is not in the paper.",
        in_paper=False,
        style=Style("#000000", "*", "-", "oo"),
        update_cost=lambda epsilon, rank, density: 0.18 + 0.012 * _crowding(density) / epsilon,
    ),
    BuiltIn(
        "cap-fast-query",
        "CAP-Fast at queries",
        _ENGINE,
        takes_weights=True,
        description="CAP-Fast, with its guarantee restored only at queries.",
        in_paper=False,
        style=Style("#882255", "X", "--", "OO"),
        update_cost=lambda epsilon, rank, density: 0.2,
    ),
    BuiltIn(
        "cap-exact",
        "CAP-Exact",
        _ENGINE,
        guarantee="exact",
        uses_epsilon=False,
        takes_weights=True,
        description="Our exact method, which resumes from its last solution at each query.",
        in_paper=False,
        style=Style("#E69F00", "d", "-", "xx"),
        update_cost=lambda epsilon, rank, density: 0.1,
        query_cost=0.002,
    ),
    BuiltIn(
        "cap-exact-update",
        "CAP-Exact-Update",
        _ENGINE,
        guarantee="exact",
        uses_epsilon=False,
        takes_weights=True,
        description="Our exact method that keeps the densest set after every update.",
        in_paper=False,
        style=Style("#56B4E9", "P", "-", "++"),
        update_cost=lambda epsilon, rank, density: 0.5,
    ),
    BuiltIn(
        ANALYSED,
        "CAP, analysed",
        "cap.lemmas.solver:AnalysedCap",
        description="CAP, with the quantities of the paper's analysis measured. It is not timed.",
        in_paper=False,
        update_cost=lambda epsilon, rank, density: 0.4 + 0.08 * _crowding(density) / epsilon,
    ),
)
BUILT_IN = {method.name: method for method in _METHODS}
