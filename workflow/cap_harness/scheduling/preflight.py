"""Mistakes that are refused, or pointed out, before anything runs."""

import difflib
import json
import sys
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.io.base.options import Options
from cap_datasets.catalogue import is_at_hand
from cap_datasets.config import in_config_terms, overridden_edits, shipped_datasets, undone_preset_keys
from cap_datasets.project import RAW_DIR
from cap_harness.planning.plan import Plan
from cap_harness.results.provenance import check_method_exists, named_code, starts_other_programs
from cap_harness.results.store import Store
from cap_harness.scheduling.reporting import all_rendered_files, rendering_targets
from cap_harness.settings.methods import BUILT_IN, MethodSpec
from cap_harness.settings.own_methods import check_placeholders, family


def split_config_options(arguments: Sequence[str]) -> tuple[list[list[str]], list[str]]:
    """The KEY=VALUE words of each --config, and the other arguments."""
    groups: list[list[str]] = []
    others: list[str] = []
    inside = False
    for word in arguments:
        option, _, value = word.partition("=")
        if option in ("--config", "-C"):
            groups.append([value] if value else [])
            inside = not value
        elif inside and "=" in word and not word.startswith("-"):
            groups[-1].append(word)
        else:
            inside = False
            others.append(word)
    return groups, others


def check_command_line(arguments: Sequence[str]) -> None:
    """Refuse options that Snakemake would accept but not honour."""
    if "--use-conda" in arguments:
        raise InputError(
            "--use-conda is not supported, as jobs run in the Python that runs Snakemake; "
            "run 'conda env create -f environment.yml' and 'conda activate cap' instead"
        )
    groups, _ = split_config_options(arguments)
    kept = {word.partition("=")[0] for group in groups[-1:] for word in group}
    if lost := [word for group in groups[:-1] for word in group if word.partition("=")[0] not in kept]:
        whole = " ".join([*lost, *groups[-1]])
        raise InputError(
            f"Snakemake reads only the last --config, losing {lost[0]}; give one: --config {whole}"
        )


def check_own_files(plan: Plan) -> None:
    """Refuse a plan in which one of the user's own datasets or methods is not there."""
    for code in plan.datasets:
        entry = plan.config["datasets"][code]
        if "path" in entry and not is_at_hand(entry, RAW_DIR):
            raise InputError(
                f"datasets.{code}.path: no data at {Path(entry['path']).expanduser().absolute()}"
            )
        try:
            with in_config_terms():
                Options.from_entry(entry)
        except InputError as error:
            raise InputError(f"datasets.{code}: {error}") from None
    for spec in _own_methods(plan):
        check_method_exists(spec)


def _own_methods(plan: Plan) -> list[MethodSpec]:
    names = dict.fromkeys(cell.method for cell in plan.runnable.values())
    return [plan.methods[name] for name in names if name not in BUILT_IN]


def check_plan(plan: Plan, settings: Mapping[str, Any]) -> None:
    """Refuse what is missing, and warn of settings that probably do not do what the user meant."""
    for spec in _own_methods(plan):
        check_placeholders(spec)
    check_own_files(plan)
    for name, spec in {family(spec.name): spec for spec in _own_methods(plan)}.items():
        _say_what_is_watched(name, spec)
    for code in plan.config["datasets"]:
        if code not in shipped_datasets() and not any(c.variant.dataset == code for c in plan.shown_cells):
            advice = f"list some under datasets.{code}.experiments"
            print(f"Note: no experiment that is on times a method on {code}; {advice}.", file=sys.stderr)
    if absent := plan.config.get("absent_datasets"):
        print(f"Note: left out, as their files are not here: {', '.join(absent)}.", file=sys.stderr)
    for key, value in overridden_edits(settings).items():
        print(
            f"Note: the preset {plan.config['preset']} sets {key} to {json.dumps(value)}, over your edit of "
            "config/config.yaml. To keep yours, give it in a file of your own, with --configfile.",
            file=sys.stderr,
        )
    if undone := undone_preset_keys(settings):
        keys = ", ".join(undone if len(undone) <= 4 else [*undone[:4], f"and {len(undone) - 4} more"])
        print(
            f"Warning: your config overrides the preset {plan.config['preset']} with the defaults of "
            f"{keys}. If it is a copy of config.yaml, keep only the keys that you changed.",
            file=sys.stderr,
        )


def _say_what_is_watched(name: str, spec: MethodSpec) -> None:
    watched = ", ".join(file.removeprefix("$PATH/") for file in named_code(spec))
    if spec.depends_on is None and starts_other_programs(spec):
        print(
            f"Note: {name} runs again when {watched} changes. We cannot see the programs, libraries "
            f"and files that it goes on to use: list them under methods.{name}.depends_on.",
            file=sys.stderr,
        )


def check_targets(files: Collection[str], rules: list[str], store: Store) -> None:
    """Refuse a target that no rule makes, and suggest the nearest."""
    plan = store.plan
    known = [*rules, *all_rendered_files(plan), *map(plan.paths.rows, [None, *plan.experiments])]
    known += [*map(plan.paths.download, plan.datasets), *map(plan.paths.provenance, rendering_targets(plan))]
    for variant in plan.variants.values() if files else []:
        known += [
            plan.paths.stream(variant.path),
            plan.paths.statistics(variant.path),
            store.optima_path(variant),
        ]
    for cell in plan.runnable.values() if files else []:
        known += [
            store.run_path(cell),
            *[store.observation_path(cell)] * plan.methods[cell.method].is_observed,
        ]
    for target in sorted({*files} - {*known}):
        near = difflib.get_close_matches(target, known, n=1)
        advice = f"did you mean {near[0]}?" if near else "--list-target-rules and --summary list them"
        if "=" in target:
            advice = f"a setting goes after --config, as in --config {target}"
        raise InputError(f"{target}: no rule or file of this config has that name; {advice}")
