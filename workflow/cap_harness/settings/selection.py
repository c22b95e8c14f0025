"""The experiments that a config runs, cut down by only_datasets, only_methods and only_experiments."""

from collections.abc import Mapping

from cap.errors import InputError
from cap_datasets.config import DEFAULT_EXPERIMENTS
from cap_datasets.project import Config
from cap_harness.settings.methods import MethodSpec


def selected(config: Config, methods: Mapping[str, MethodSpec]) -> dict[str, Config]:
    """The experiments that are on, each with only the chosen datasets and methods."""
    known = {"datasets": config["datasets"], "methods": methods, "experiments": config["experiments"]}
    for kind, names in known.items():
        _check(f"only_{kind} (--{kind})", config[f"only_{kind}"], names)
    _check("subject", [config["subject"]], methods)
    chosen = config["only_experiments"]
    experiments = {
        name: dict(experiment)
        for name, experiment in config["experiments"].items()
        if (name in chosen if chosen else experiment.get("enabled", True))
    }
    for kind in DEFAULT_EXPERIMENTS:
        for name, experiment in experiments.items():
            _check(f"experiments.{name}.{kind}", experiment[kind], known[kind])
        if config[f"only_{kind}"]:
            _keep_only(kind, config, experiments, methods)
    if not config["only_datasets"] and not config["only_methods"]:
        return experiments
    left = {
        name: e for name, e in experiments.items() if e["datasets"] and (e["methods"] or name == "datasets")
    }
    for kind in DEFAULT_EXPERIMENTS:
        used = {
            item
            for name, e in left.items()
            if name != "datasets" or len(experiments) == 1
            for item in e[kind]
        }
        if unused := [item for item in config[f"only_{kind}"] if item not in used]:
            raise InputError(
                f"only_{kind} (--{kind}): no experiment runs {unused[0]} with the rest of the selection"
            )
    return left


def _keep_only(
    kind: str, config: Config, experiments: dict[str, Config], methods: Mapping[str, MethodSpec]
) -> None:
    """Cut each experiment's datasets or methods down. What is asked for runs even if none lists it."""
    wanted = config[f"only_{kind}"]
    listed = {
        item for name, experiment in experiments.items() if name != "datasets" for item in experiment[kind]
    }
    for name, experiment in experiments.items():
        kept = [item for item in experiment[kind] if item in wanted]
        if config["only_experiments"] or name in DEFAULT_EXPERIMENTS[kind]:
            kept += [item for item in wanted if item not in listed and _fits(item, kind, name, methods)]
        experiment[kind] = list(dict.fromkeys(kept))


def _fits(item: str, kind: str, experiment: str, methods: Mapping[str, MethodSpec]) -> bool:
    return kind == "datasets" or (
        experiment != "datasets" and (experiment != "every-update" or methods[item].answers_every_update)
    )


def _check(place: str, names: list[str], known: Mapping[str, object]) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"{place}: {unknown[0]!r} is not one of {', '.join(known)}")
