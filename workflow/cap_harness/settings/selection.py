"""The experiments that a config runs, cut down by only_datasets, only_methods and only_experiments."""

from collections.abc import Mapping

from cap.errors import InputError
from cap_datasets.project import Config
from cap_harness.settings.experiments import KINDS, declares_graph, usual_experiments
from cap_harness.settings.methods import MethodSpec, methods_named

_WHO_CAN_RUN = {
    "sizes": "only programs, and methods that certify every update, have a size-only query",
    "latency": "single updates can be timed only in a Python method",
}


def selected(config: Config, methods: Mapping[str, MethodSpec]) -> dict[str, Config]:
    """The experiments that are on, each with its `like`, and with only the chosen datasets and methods."""
    for key in ("datasets", "experiments"):
        _check(f"only_{key} (--{key})", config[f"only_{key}"], config[key])
    chosen = config["only_experiments"]
    experiments = {
        name: _checked(name, {"like": name} | entry, config, methods)
        for name, entry in config["experiments"].items()
        if (name in chosen if chosen else entry.get("enabled", True))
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
    place, mode = f"experiments.{name}.methods", KINDS[entry["like"]].query_mode
    names = methods_named(place, entry["methods"], methods)
    if names and entry["like"] == "datasets":
        raise InputError(f"{place}: this experiment only builds streams")
    if unfit := [method for method in names if not methods[method].can_run(mode)]:
        raise InputError(f"{place}: {unfit[0]} cannot run here, as {_WHO_CAN_RUN[mode]}")
    return entry | {"methods": names}


def _may_join(
    key: str, item: str, name: str, like: str, config: Config, methods: Mapping[str, MethodSpec]
) -> bool:
    """An unlisted dataset or method joins the experiments that were selected, or else its usual ones."""
    if key == "datasets":
        usual = ("datasets", *usual_experiments(declares_graph(config["datasets"][item])))
        return bool(config["only_experiments"]) or name in usual
    can_run = like != "datasets" and methods[item].can_run(KINDS[like].query_mode)
    return can_run and (bool(config["only_experiments"]) or name == "running-time")


def _check(place: str, names: list[str], known: Mapping[str, object]) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"{place}: {unknown[0]!r} is not one of {', '.join(known)}")
