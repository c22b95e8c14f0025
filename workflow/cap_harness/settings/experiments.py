"""The kinds of experiment, and which experiments a user's own datasets and methods join.

Every experiment is `like` one of the kinds. A built-in experiment is the one that has its kind's name.
"""

import copy
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from cap.errors import InputError
from cap_datasets.catalogue import build_dataset, is_at_hand
from cap_datasets.config import shipped_datasets
from cap_datasets.project import RAW_DIR, Config

QueryMode = Literal["sets", "sizes", "latency"]
"""The stream's own queries; a size-only query after every update; or its own, with each update timed."""


class ExperimentKind(NamedTuple):
    """What an experiment measures, and how it is shown."""

    form: Literal["table", "figure"]
    keys: tuple[str, ...] = ()
    """The keys of an entry that mean something only in some kinds."""
    query_mode: QueryMode = "sets"


KINDS = {
    "datasets": ExperimentKind("table"),
    "running-time": ExperimentKind("table"),
    "quality": ExperimentKind("table"),
    "query-frequency": ExperimentKind("table", ("query_factors",)),
    "every-update": ExperimentKind("table", query_mode="sizes"),
    "ordinary-graphs": ExperimentKind("table"),
    "data-size": ExperimentKind("figure", ("vertex_percents",)),
    "precision": ExperimentKind("figure"),
    "ablation": ExperimentKind("figure"),
    "excluded-methods": ExperimentKind("table"),
    "crossover": ExperimentKind("figure", ("query_factors", "most_queries")),
    "latency": ExperimentKind("table", query_mode="latency"),
}
# An experiment's name is also that of a rule and of files.
_TAKEN_NAME = re.compile(
    r"all|report|download|stream|optima|observe|table|figure|(timed|repeated)_run|(experiment|all)_rows"
    r"|control|speedups|memory|numbers|certificate|tradeoff|against-the-paper"
    r"|(table|figure)-.*|.*-(parameters|tradeoff)",
    re.IGNORECASE,
)


def study_name(config: Config) -> str:
    """The name of the folders of results and of figures."""
    return str(config.get("name") or config["preset"])


def usual_experiments(is_graph: bool) -> tuple[str, ...]:
    """Where a dataset runs when the config does not say."""
    return ("ordinary-graphs",) if is_graph else ("running-time", "quality")


def completed(config: Config) -> Config:
    """The config with every experiment's lists written out. One that was saved by a run already has them."""
    if "given_keys" not in config:
        return config
    config = copy.deepcopy(config)
    experiments = config["experiments"]
    for name, entry in experiments.items():
        _check_entry(name, entry)
    _place_own_entries(config, config.pop("given_keys"))
    for entry in experiments.values():
        if "like" in entry:
            inherited = {key: value for key, value in experiments[entry["like"]].items() if key != "enabled"}
            entry.update(inherited | entry)
    for code, dataset in config["datasets"].items():
        for name in dataset.get("experiments", []):
            if name not in experiments:
                known = ", ".join(experiments)
                raise InputError(f"datasets.{code}.experiments: {name!r} is not one of {known}")
            _join(experiments[name], "datasets", [code])
    return config


def _check_entry(name: str, entry: Config) -> None:
    place, like = f"experiments.{name}", entry.get("like", name)
    if like not in KINDS:
        problem = f"{place}.like: {like!r} is not" if "like" in entry else f"{place}: give it `like:` with"
        raise InputError(f"{problem} one of {', '.join(KINDS)}")
    if like != name and (name.lower() in KINDS or _TAKEN_NAME.fullmatch(name)):
        raise InputError(f"{place}: this name belongs to a built-in output; choose another, such as my-study")
    for key in entry:
        owners = [kind for kind in KINDS if key in KINDS[kind].keys]
        if owners and like not in owners:
            raise InputError(f"{place}.{key}: only {' or '.join(owners)}, and those like it, take this key")


def _join(experiment: Config, key: str, names: list[str]) -> None:
    experiment[key] = list(dict.fromkeys([*experiment[key], *names]))


def _place_own_entries(config: Config, given_keys: list[str]) -> None:
    """What the user has not placed joins the main experiments, unless the user wrote their lists out."""
    experiments, shipped = config["experiments"], shipped_datasets()

    def is_placed(key: str, name: str) -> bool:
        return any(name == item.partition("[")[0] for e in experiments.values() for item in e.get(key, []))

    def join(name: str, key: str, names: list[str]) -> None:
        if f"{name}.{key}" not in given_keys:
            _join(experiments[name], key, names)

    own = {code: entry for code, entry in config["datasets"].items() if code not in shipped}
    methods = [name for name in config["methods"] if not is_placed("methods", name)]
    for code in [code for code in own if "experiments" not in own[code] and not is_placed("datasets", code)]:
        is_graph = _is_graph(config, code)
        for name in usual_experiments(is_graph):
            join(name, "datasets", [code])
        if is_graph:
            join("ordinary-graphs", "methods", methods)
    join("datasets", "datasets", list(own))
    join("running-time", "methods", methods)


def declares_graph(entry: Config) -> bool:
    """Whether a dataset's entry alone shows that its edges are pairs."""
    ranks = entry.get("generate", {}).get("rank"), entry.get("expected", {}).get("rank")
    return 2 in ranks or entry.get("recipe", "calendar") != "calendar"


def _is_graph(config: Config, code: str) -> bool:
    """By its entry, by the stream of an earlier run, or else by reading it."""
    entry = config["datasets"][code]
    if declares_graph(entry) or "generate" in entry:
        return declares_graph(entry)
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = Path("results", study_name(config), "streams", code, "full.json")
        return bool(json.loads(stored.read_bytes())["rank"] == 2)
    with suppress(InputError, OSError):  # the job that builds its stream will say what is wrong
        return is_at_hand(entry, RAW_DIR) and build_dataset(code, entry, RAW_DIR, offline=True).rank == 2
    return False
