"""`cap reproduce`: run the packaged workflow in the current folder."""

import argparse
import importlib.util
import json
import os
import sys
from contextlib import suppress
from pathlib import Path

from cap.errors import InputError
from cap_cli.terminal import Commands, add_command
from cap_datasets.project import PROJECT, needs_workflow_extra, refuse_windows

_EXAMPLES = """
  cap reproduce --preset smoke
  cap reproduce --preset quick --cores 2 --offline
  cap reproduce --configfile mine.yaml --datasets MINE --methods cap,cap-fast
  cap reproduce --experiments quality --dry-run

Every other argument goes to Snakemake. The default is --cores all.
"""
_SELECTIONS = ("datasets", "methods", "experiments")


def add_parser(commands: Commands) -> None:
    """Declare `cap reproduce` and its options."""
    parser = add_command(commands, "reproduce", "run the paper's evaluation in this folder", _EXAMPLES, run)
    add = parser.add_argument
    add(
        "--preset",
        metavar="NAME",
        help="paper (the default), strict, reference, rehearsal, quick, smoke or slices",
    )
    for kind in _SELECTIONS:
        add(f"--{kind}", action="append", default=[], metavar="A,B", help=f"run only these {kind}")
    add("--offline", action="store_true", help="never download, and use the datasets at hand")
    add(
        "--repeat-outdated",
        action="store_true",
        help="repeat runs that another version of a method made, whatever the config says",
    )


def snakemake_arguments(settings: list[str], rest: list[str]) -> list[str]:
    """Snakemake reads only its last --config, so all settings go into one."""
    from cap_harness.scheduling.preflight import split_config_options

    groups, others = split_config_options(rest)
    words = [*settings, *(word for group in groups for word in group)]
    return [
        *(["--config", *words] if words else []),
        f"--snakefile={PROJECT / 'Snakefile'}",
        "--cores=all",
        *others,
    ]


def _settings(args: argparse.Namespace) -> list[str]:
    from cap_datasets.config import split_names

    settings = [f"preset={args.preset}"] if args.preset else []
    if args.offline:
        settings.append("offline=true")
    if args.repeat_outdated:
        settings.append("repeat_outdated=true")
    for kind in _SELECTIONS:
        if given := getattr(args, kind):
            if not (names := split_names(",".join(given))):
                raise InputError(f"--{kind} needs at least one name")
            settings.append(f"only_{kind}={json.dumps(names)}")
    return settings


def _find_writable_cache() -> None:
    """Put the caches of Snakemake and matplotlib in this folder, if the user's home cannot hold them."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
    if not os.access(cache, os.W_OK):
        os.environ["XDG_CACHE_HOME"] = str(Path(".snakemake/cache").absolute())


def run(args: argparse.Namespace) -> None:
    """Become Snakemake, so that signals and the exit status are its own."""
    refuse_windows("cap reproduce")
    with needs_workflow_extra("cap reproduce"):
        for package in ("snakemake", "ortools"):
            if importlib.util.find_spec(package) is None:
                raise ModuleNotFoundError(name=package)
    _find_writable_cache()
    os.execv(
        sys.executable,
        [sys.executable, "-P", "-m", "snakemake", *snakemake_arguments(_settings(args), args.rest)],
    )
