"""From the config to the cells that the experiments need, each once, and the runs that each cell has."""

import math
import re
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from typing import Any, NotRequired, TypedDict

from cap.errors import InputError
from cap.limits import exact_epsilon
from cap_datasets.catalogue import has_address, is_at_hand
from cap_datasets.config import preset_names, shipped_datasets
from cap_datasets.project import RAW_DIR, Config
from cap_harness.settings.experiments import KINDS
from cap_harness.settings.methods import BUILT_IN, CHECKED_GUARANTEES, MethodSpec
from cap_harness.settings.own_methods import all_methods, check_grid_size, family, methods_named
from cap_harness.settings.paths import Paths
from cap_harness.settings.selection import completed, selected

ROUNDS = (1, 2)
LONG_SECONDS = 60
# `stop_early` ends a run that has had this share of its limit, and whose pace needs this many limits.
TRIAL_SHARE = 1 / 20
HOPELESS_FACTOR = 5

_REPETITIONS_BELOW_SECONDS = {1: 15, 5: 7, float("inf"): 3}


def epsilon_text(epsilon: Fraction | None) -> str:
    """A decimal where that is exact, else a fraction; empty for a method that has no ε."""
    if epsilon is None:
        return ""
    decimal = f"{float(epsilon):.6f}".rstrip("0").rstrip(".")
    return decimal if Fraction(decimal) == epsilon else str(epsilon)


@dataclass(frozen=True)
class Variant:
    """A dataset's stream, perhaps with more queries or fewer vertices."""

    dataset: str
    query_factor: int = 1
    vertex_percent: int = 100

    @property
    def path(self) -> str:
        if self.query_factor != 1:
            return f"{self.dataset}/queries{self.query_factor}"
        if self.vertex_percent != 100:
            return f"{self.dataset}/vertices{self.vertex_percent}"
        return f"{self.dataset}/full"


@dataclass(frozen=True)
class Cell:
    """What the repetitions of a run have in common."""

    variant: Variant
    method: str
    epsilon: Fraction | None
    query_mode: str = "sets"  # see QueryMode
    is_control: bool = False

    @property
    def is_timed(self) -> bool:
        """Whether its time is a result. If not, one run will do, however it shares the machine."""
        return self.query_mode != "analysis"

    @cached_property
    def path(self) -> str:
        setting = "eps" + epsilon_text(self.epsilon).replace("/", "over") if self.epsilon else "any"
        if self.query_mode != "sets":
            setting += f"-{self.query_mode}"
        if self.is_control:
            setting += "-control"
        return f"{self.variant.path}/{_folder_name(self.method)}/{setting}"


def _folder_name(method: str) -> str:
    """A method's name as a folder's: safe whatever its parameters' values, and distinct by a checksum."""
    if method == family(method):
        return method
    return re.sub(r"[^A-Za-z0-9.=-]+", "_", method)[:80] + f"{zlib.crc32(method.encode()):08x}"


class Settings(TypedDict):
    """All that a run depends on besides its stream and its code."""

    dataset: str
    query_factor: int
    vertex_percent: int
    method: dict[str, Any]
    epsilon: str
    query_mode: str
    time_limit: float
    memory_limit_gib: float
    run_alone: bool
    stop_early: NotRequired[bool]


class Plan:
    """All that a config asks for: its experiments, their cells, and which of those have data to run on.

    It looks at which raw files and streams are there, and at no run.
    """

    def __init__(self, config: Config) -> None:
        self.config = config = completed(config)
        self.paths = Paths(config)
        if (name := self.paths.study) != config["preset"] and name.lower() in preset_names():
            raise InputError(f"name: results/{name} belongs to the preset {name}; choose another name")
        self.methods = all_methods(config["methods"])
        self.subject = methods_named("subject", [config["subject"]], self.methods)[0]
        self.experiments = selected(config, self.methods)
        self.looser_cell = cache(self._looser_cell)
        self.cells: dict[Cell, dict[str, float]] = {}
        """For each cell, the experiments that use it, with their time limits."""
        for name, experiment in self.experiments.items():
            for cell in self._cells_of(name, experiment):
                limit = experiment.get("time_limit") or config["time_limit"]
                self.cells.setdefault(cell, {})[name] = min(
                    limit, config["dataset_time_limits"].get(cell.variant.dataset, limit)
                )
        grids = Counter(family(cell.method) for cell in self.cells if self.methods[cell.method].parameters)
        for method, size in grids.items():
            check_grid_size(method, size, "cells")
        self._add_unchecked_methods_to_quality()
        self.datasets = list(dict.fromkeys(code for e in self.experiments.values() for code in e["datasets"]))
        self.missing = [code for code in self.datasets if not self._can_build(code)]
        self._add_control()
        self.runnable = {cell.path: cell for cell in self.cells if cell.variant.dataset not in self.missing}
        variants = [Variant(code) for code in self.datasets] + [cell.variant for cell in self.cells]
        self.variants = {variant.path: variant for variant in variants if variant.dataset not in self.missing}

    @cached_property
    def unselected(self) -> "Plan":
        """The plan without only_datasets, only_methods and only_experiments."""
        cleared: Config = {f"only_{kind}": [] for kind in ("datasets", "methods", "experiments")}
        with suppress(InputError):  # a mistake in what is left out does not stop the selection
            return Plan(self.config | cleared) if any(self.config[key] for key in cleared) else self
        return self

    def like(self, experiment: str) -> str:
        """The kind of an experiment, selected or not."""
        return str(self.config["experiments"].get(experiment, {}).get("like", experiment))

    @cached_property
    def shown_cells(self) -> dict[Cell, dict[str, float]]:
        """The cells, and those that the selection leaves out: their finished runs stay in the tables."""
        others = self.unselected.cells
        return {cell: others.get(cell, {}) | self.cells.get(cell, {}) for cell in others | self.cells}

    def _add_unchecked_methods_to_quality(self) -> None:
        """Show the quality of each method without a checked guarantee, whose time means little without it."""
        for cell, users in self.cells.items():
            unchecked = self.methods[cell.method].guarantee not in CHECKED_GUARANTEES
            if unchecked and "running-time" in users and "quality" in self.experiments:
                users.setdefault("quality", users["running-time"])

    def _add_control(self) -> None:
        """Time one cell under a second name: the ratio of the two is what noise alone does."""
        config = self.config
        if config["repetitions"] != "auto" or config["only_methods"] or config["only_experiments"]:
            return
        cells = [
            c
            for c in self.cells_in("running-time")
            if c.method == "cap" and c.variant.dataset not in self.missing
        ]
        if cells := [cell for cell in cells if cell.variant == cells[0].variant]:
            self.cells[replace(cells[-1], is_control=True)] = {"control": self.time_limit(cells[-1])}

    def _can_build(self, code: str) -> bool:
        # A user's own file that is missing is an error to show, not a dataset to pass over.
        entry = self.config["datasets"][code]
        if has_address(entry) and not self.config["offline"]:
            return True
        is_built = (
            bool({"sources", "sha256"} & entry.keys())
            and Path(self.paths.stream(Variant(code).path)).exists()
        )
        return "path" in entry or is_built or is_at_hand(entry, RAW_DIR)

    def _cells_of(self, name: str, experiment: dict[str, Any]) -> list[Cell]:
        try:
            epsilons = [exact_epsilon(value) for value in experiment.get("epsilons", [])]
        except InputError as error:
            raise InputError(f"experiments.{name}.epsilons: {error}") from None
        shapes = (
            experiment["datasets"],
            experiment.get("query_factors", [1]),
            experiment.get("vertex_percents", [100]),
        )
        mode = KINDS[experiment["like"]].query_mode
        return [
            Cell(Variant(*shape), method, epsilon if self.methods[method].uses_epsilon else None, mode)
            for shape, method, epsilon in product(product(*shapes), experiment["methods"], epsilons)
            if shape[1] == 1
            or shape[1] * self._known_queries(shape[0]) <= experiment.get("most_queries", math.inf)
        ]

    def _known_queries(self, code: str) -> int:
        return int(self.config["datasets"][code].get("expected", {}).get("queries", 0))

    def time_limit(self, cell: Cell) -> float:
        """The longest limit of the experiments that share a cell. Each table then applies its own."""
        return max((self.cells.get(cell) or self.shown_cells[cell]).values())

    def settings(self, cell: Cell) -> Settings:
        """What a cell's runs depend on, as their records store it."""
        spec = self.methods[cell.method]
        method = {field.name: getattr(spec, field.name) for field in fields(MethodSpec)}
        del method["depends_on"]  # the files that it matches are part of the code
        del method["stands_for"]  # which changes no run
        for key in ("takes_weights", "parameters"):  # so that records from before these keys still match
            if not method[key]:
                del method[key]
        return {
            "dataset": cell.variant.dataset,
            "query_factor": cell.variant.query_factor,
            "vertex_percent": cell.variant.vertex_percent,
            "method": method | {"title": cell.method},
            "epsilon": epsilon_text(cell.epsilon),
            "query_mode": cell.query_mode,
            "time_limit": self.time_limit(cell),
            "memory_limit_gib": self.config["memory_limit_gib"],
            "run_alone": self.config["run_alone"],
            "stop_early": self.stops_early(cell),
        }

    def stops_early(self, cell: Cell) -> bool:
        """Whether a cell's run may be ended by its pace. That is evidence only on data that we have seen."""
        setting = self.config["stop_early"]
        is_allowed = cell.variant.dataset in self._catalogue if setting == "auto" else bool(setting)
        return is_allowed and cell.method in BUILT_IN and cell.is_timed

    @cached_property
    def _catalogue(self) -> list[str]:
        return shipped_datasets()

    def _looser_cell(self, cell: Cell) -> Cell | None:
        """The cell with the next larger ε, if a limit that it reaches may stand for this one's."""
        if not self.config["infer_timeouts"] or cell.epsilon is None:
            return None
        looser = [
            other
            for other in (self.cells if cell in self.cells else self.shown_cells)
            if other.method == cell.method
            and other.epsilon is not None
            and other.epsilon > cell.epsilon
            and replace(other, epsilon=cell.epsilon) == cell
            and self.time_limit(other) >= self.time_limit(cell)
        ]
        return min(looser, key=lambda other: other.epsilon or 0, default=None)

    def is_recounted(self, cell: Cell) -> bool:
        """Whether a cell's answers are recounted. A built-in's size-only ones go to the observer."""
        return cell.query_mode != "sizes" or self.methods[cell.method].command is not None

    def variant_of(self, wildcards: Mapping[str, str]) -> Variant:
        return self.variants["{dataset}/{variant}".format_map(wildcards)]

    def cell_of(self, wildcards: Mapping[str, str]) -> Cell:
        return self.runnable["{dataset}/{variant}/{method}/{setting}".format_map(wildcards)]

    def cells_in(self, experiment: str | None) -> list[Cell]:
        """The cells of one experiment, or of all."""
        return [cell for cell, users in self.cells.items() if experiment is None or experiment in users]


def _is_made_once(plan: Plan, seconds: float) -> bool:
    return plan.config["repetitions"] == "auto" and seconds > (plan.config["single_run_above"] or seconds)


def is_long(plan: Plan, seconds: float) -> bool:
    """Whether a run of this length counts although it shared the machine."""
    return seconds > LONG_SECONDS or _is_made_once(plan, seconds)


def counted_runs(plan: Plan, seconds: float | None, *, shared: bool, is_timed: bool = True) -> range:
    """The numbers of the runs that make a cell's time, given its first run's, if that ended well."""
    if not is_timed:
        return range(1, 2)
    count = plan.config["repetitions"]
    if count == "auto" and (seconds is None or _is_made_once(plan, seconds)):
        count = 1
    elif count == "auto":
        count = next(n for limit, n in _REPETITIONS_BELOW_SECONDS.items() if (seconds or 0) < limit)
    is_draft = shared and plan.config["run_alone"] and seconds is not None and not is_long(plan, seconds)
    start = 2 if is_draft else 1
    return range(start, start + count)


def in_round(numbers: Sequence[int], round_number: int) -> list[int]:
    """The runs that one round makes. There are two rounds, so that drift meets all cells alike."""
    later = [number for number in numbers if number > 1]
    half = (len(later) + 1) // 2
    return later[:half] if round_number == 1 else later[half:]
