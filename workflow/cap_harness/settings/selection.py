"""The experiments that a config runs, with their datasets and methods.

A user's own datasets and methods join some of them. Then only_datasets, only_methods and only_experiments cut
them down.
"""

import copy
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from cap.errors import InputError
from cap_datasets.catalogue import build_dataset, is_at_hand
from cap_datasets.config import shipped_datasets
from cap_datasets.project import RAW_DIR, Config
from cap_harness.settings.experiments import KINDS, is_taken
from cap_harness.settings.methods import ANALYSED, MethodSpec
from cap_harness.settings.own_methods import methods_named
from cap_harness.settings.paths import Paths

_SELF_TESTS = ("smoke", "slices")
"""The presets that only test the workflow, and so must pass in any clone."""

_WHO_CAN_RUN = {
    "sizes": "only programs, and methods that certify every update, have a size-only query",
    "analysis": f"only {ANALYSED} measures the paper's analysis",
    "sets": f"{ANALYSED} is not timed, and belongs to the experiment analysis",
    "latency": "single updates can be timed only in a Python method",
}


def usual_experiments(is_graph: bool) -> tuple[str, ...]:
    """Where a dataset runs when the config does not say."""
    return ("ordinary-graphs",) if is_graph else ("running-time", "quality")


def completed(config: Config) -> Config:
    """Write out every experiment's lists in a copy of the config. One that a run saved already has them."""
    if "given_keys" not in config:
        return config
    config = copy.deepcopy(config)
    experiments = config["experiments"]
    for name, entry in experiments.items():
        _check_entry(name, entry)
    given_keys = config.pop("given_keys")
    if config["preset"] in _SELF_TESTS:
        _leave_out_absent(config, given_keys)
    _place_own_entries(config, given_keys)
    for entry in experiments.values():
        if "like" in entry:
            inherited = {key: value for key, value in experiments[entry["like"]].items() if key != "enabled"}
            entry.update(inherited | entry)
    if "analysis" in experiments and "analysis.datasets" not in given_keys and not config["only_experiments"]:
        _analyse_only_timed_datasets(experiments)
    for code, dataset in config["datasets"].items():
        for name in dataset.get("experiments", []):
            if name not in experiments:
                known = ", ".join(experiments)
                raise InputError(f"datasets.{code}.experiments: {name!r} is not one of {known}")
            _join(experiments[name], "datasets", [code])
    return config


def _check_entry(name: str, entry: Config) -> None:
    place = f"experiments.{name}"
    like = entry.get("like", name)
    if like not in KINDS:
        problem = f"{place}.like: {like!r} is not" if "like" in entry else f"{place}: give it `like:` with"
        raise InputError(f"{problem} one of {', '.join(KINDS)}")
    if like != name and is_taken(name):
        raise InputError(f"{place}: this name belongs to a built-in output; choose another, such as my-study")
    for key in entry:
        owners = [kind for kind in KINDS if key in KINDS[kind].keys]
        if owners and like not in owners:
            raise InputError(f"{place}.{key}: only {' or '.join(owners)}, and those like it, take this key")


def _join(experiment: Config, key: str, names: list[str]) -> None:
    experiment[key] = list(dict.fromkeys([*experiment[key], *names]))


def _leave_out_absent(config: Config, given_keys: list[str]) -> None:
    """Drop the datasets of the project's config files whose own file is absent, as in a co-author's clone."""
    absent = config["absent_datasets"] = [
        code
        for code, entry in config["datasets"].items()
        if "path" in entry
        and f"datasets:{code}" not in given_keys
        and code not in config["only_datasets"]
        and not is_at_hand(entry, RAW_DIR)
    ]
    for code in absent:
        del config["datasets"][code]
    for entry in config["experiments"].values():
        if "datasets" in entry:
            entry["datasets"] = [code for code in entry["datasets"] if code not in absent]


def _analyse_only_timed_datasets(experiments: Config) -> None:
    """Drop from the analysis each shipped dataset that nothing times, so that it alone downloads none."""
    analysis = experiments["analysis"]
    others = (entry for entry in experiments.values() if entry is not analysis and entry.get("enabled", True))
    untimed = set(shipped_datasets()) - {code for e in others if e["methods"] for code in e["datasets"]}
    analysis["datasets"] = [code for code in analysis["datasets"] if code not in untimed]


def _place_own_entries(config: Config, given_keys: list[str]) -> None:
    """Add the user's unplaced datasets and methods to the main experiments, unless those list their own."""
    experiments = config["experiments"]
    shipped = shipped_datasets()

    def is_placed(key: str, name: str) -> bool:
        return any(name == item.partition("[")[0] for e in experiments.values() for item in e.get(key, []))

    def join(name: str, key: str, names: list[str]) -> None:
        if f"{name}.{key}" not in given_keys:
            _join(experiments[name], key, names)

    own = {code: entry for code, entry in config["datasets"].items() if code not in shipped}
    unplaced = {name: entry for name, entry in config["methods"].items() if not is_placed("methods", name)}
    methods = [name for name, entry in unplaced.items() if "stands_for" not in entry]
    for name, entry in experiments.items():  # a program that the paper timed runs beside our version of it
        if name in KINDS and KINDS[name].query_mode == "sets":
            ours = entry.get("methods", [])
            join(name, "methods", [one for one in unplaced if unplaced[one].get("stands_for") in ours])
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
    """Whether a dataset's edges are pairs: by its entry, by a stored stream, or else by reading it."""
    entry = config["datasets"][code]
    if declares_graph(entry) or "generate" in entry:
        return declares_graph(entry)
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = Path(Paths(config).statistics(f"{code}/full"))
        return bool(json.loads(stored.read_bytes())["rank"] == 2)
    if config["only_datasets"] and code not in config["only_datasets"]:
        return False  # it has no stream, and gets none, so it shows nowhere
    with suppress(InputError, OSError):  # the job that builds its stream will say what is wrong
        return is_at_hand(entry, RAW_DIR) and build_dataset(code, entry, RAW_DIR, offline=True).rank == 2
    return False


def selected(config: Config, methods: Mapping[str, MethodSpec]) -> dict[str, Config]:
    """The experiments that are on, each with its `like`, and with only the chosen datasets and methods."""
    for key in ("datasets", "experiments"):
        _check(f"only_{key} (--{key})", config[f"only_{key}"], config[key])
    chosen = config["only_experiments"]
    experiments = {
        name: _checked(name, {"like": name} | entry, config, methods)
        for name, entry in config["experiments"].items()
        if (name in chosen if chosen else entry.get("enabled", True))
        and (entry["datasets"] or name != "analysis")
    }
    wanted = {
        "datasets": config["only_datasets"],
        "methods": methods_named("only_methods (--methods)", config["only_methods"], methods),
    }
    if not any(wanted.values()):
        return experiments
    timed = [name for name, entry in experiments.items() if entry["like"] != "datasets"]
    for key in filter(wanted.get, wanted):
        # What is asked for runs even if no experiment lists it.
        unlisted = [item for item in wanted[key] if not any(item in experiments[n][key] for n in timed)]
        for name, entry in experiments.items():
            kept = [item for item in entry[key] if item in wanted[key]]
            kept += [item for item in unlisted if _may_join(key, item, name, entry["like"], config, methods)]
            entry[key] = list(dict.fromkeys(kept))
    left = {
        name: e for name, e in experiments.items() if e["datasets"] and (e["methods"] or name not in timed)
    }
    for key, items in wanted.items():
        used = {item for name, entry in left.items() if name in timed or not timed for item in entry[key]}
        if unused := [item for item in items if item not in used]:
            raise InputError(
                f"only_{key} (--{key}): no experiment runs {unused[0]} with the rest of the selection"
            )
    return left


def _checked(name: str, entry: Config, config: Config, methods: Mapping[str, MethodSpec]) -> Config:
    """The entry, with each method that has parameters replaced by its combinations."""
    _check(f"experiments.{name}.datasets", entry["datasets"], config["datasets"])
    place = f"experiments.{name}.methods"
    mode = KINDS[entry["like"]].query_mode
    names = methods_named(place, entry["methods"], methods)
    if names and entry["like"] == "datasets":
        raise InputError(f"{place}: this experiment only builds streams")
    if unfit := [method for method in names if not methods[method].can_run(mode)]:
        raise InputError(f"{place}: {unfit[0]} cannot run here, as {_WHO_CAN_RUN[mode]}")
    return entry | {"methods": names}


def _may_join(
    key: str, item: str, name: str, like: str, config: Config, methods: Mapping[str, MethodSpec]
) -> bool:
    """Whether an unlisted dataset or method joins an experiment: a selected one, or else its usual ones."""
    if key == "datasets":
        usual = ("datasets", *usual_experiments(declares_graph(config["datasets"][item])))
        return bool(config["only_experiments"]) or name in usual
    can_run = like != "datasets" and methods[item].can_run(KINDS[like].query_mode)
    return can_run and (bool(config["only_experiments"]) or name == "running-time")


def _check(place: str, names: list[str], known: Mapping[str, object]) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"{place}: {unknown[0]!r} is not one of {', '.join(known)}")
