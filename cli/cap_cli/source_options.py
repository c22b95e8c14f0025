"""The options that say which stream a command works on."""

import argparse
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.io.base.messages import log
from cap.io.base.options import Options
from cap.io.base.sources import input_files
from cap.io.recipes.calendar import CountedEventsCallback
from cap.stream import Stream
from cap_cli.reading_options import (
    WINDOW_KEYS,
    add_options,
    add_reading_options,
    list_files,
    reading_settings,
)
from cap_datasets.catalogue import apply_slice, build_dataset, local_files
from cap_datasets.project import RAW_DIR


def add_source_options(parser: argparse.ArgumentParser) -> None:
    """Declare the input, its windows and how to read it."""
    source = parser.add_argument_group("data")
    either = source.add_mutually_exclusive_group(required=True)
    either.add_argument(
        "input",
        nargs="?",
        type=Path,
        metavar="INPUT",
        help="a table (CSV, JSON lines, Parquet, xlsx), an edge list, or any other --format; - for a pipe",
    )
    either.add_argument("--dataset", metavar="CODE", help="a dataset of the catalogue, such as AU or SYN-A")
    add = source.add_argument
    add(
        "--configfile",
        action="append",
        default=[],
        type=Path,
        metavar="YAML",
        help="adds datasets; repeatable",
    )
    add("--offline", action="store_true", help="never download")
    add("--slice-bins", type=int, metavar="K", help="keep only the first K bins")
    add("--slice-updates", type=int, metavar="K", help="keep only the first K updates")

    add_options(parser.add_argument_group("windows"), *WINDOW_KEYS)
    add_reading_options(parser, live=False)


def check_outputs(args: argparse.Namespace, *outputs: Path | None) -> None:
    """Refuse, before any work, to write to a folder or over anything that the command reads."""
    lists = list_files([word for key in ("exclude", "around") for word in getattr(args, key, None) or []])
    for output in filter(None, outputs):
        if output.is_dir():
            raise InputError(f"{output}: this is a folder; give a file name")
        if output.is_file() and any(
            path.exists() and output.samefile(path) for path in [*lists, *_files_read(args)]
        ):
            raise InputError(f"{output}: the output would replace the input")


def _files_read(args: argparse.Namespace) -> list[Path]:
    if args.dataset is None:
        return [*args.configfile, *input_files(args.input)]
    from cap_datasets.config import load_config

    return [
        *args.configfile,
        *local_files(load_config(args.configfile)["datasets"].get(args.dataset, {}), RAW_DIR),
    ]


def load_source(args: argparse.Namespace, on_counted: CountedEventsCallback | None = None) -> Stream:
    """The stream of the file or dataset that the options name, cut to any slice."""
    settings = reading_settings(args)
    slices: list[dict[str, int]] = []
    if args.dataset is None:
        from cap.io.inputs import read_input

        stream = read_input(args.input, Options(**settings), on_counted=on_counted)
    else:
        stream, slices = _load_dataset(args, settings, on_counted)
    limits = {"bins": args.slice_bins, "updates": args.slice_updates}
    for limit in [*slices, {key: value for key, value in limits.items() if value is not None}]:
        whole = stream
        stream = apply_slice(stream, limit)
        if stream.query_windows and stream.query_steps[-1] not in whole.query_steps:
            log.info("The slice ends inside a window, so queries are shown without dates.")
            stream = replace(stream, query_windows=None)
    return stream


def _load_dataset(
    args: argparse.Namespace, settings: dict[str, Any], on_counted: CountedEventsCallback | None
) -> tuple[Stream, list[dict[str, int]]]:
    """The whole stream, and its entry's slice."""
    from cap_datasets.config import in_config_terms, load_config

    config = load_config(args.configfile)
    if args.dataset not in config["datasets"]:
        raise InputError(f"unknown dataset {args.dataset!r}; choose from {', '.join(config['datasets'])}")
    entry = dict(config["datasets"][args.dataset])
    if settings.keys() - {"repeats", "exclude"} and "generate" in entry:
        raise InputError(f"dataset {args.dataset} is generated: change it under 'generate' in a config file")
    if any(str(entry.get(key)) != str(value) for key, value in settings.items()):
        entry.pop("expected", None)  # the statistics belong to the entry's own settings
    if "bin" in settings and str(entry.get("bin")) != settings["bin"]:
        entry.pop("first_bin", None)  # it counts bins of the entry's own width
    slices = [entry.pop("slice", {})]
    offline = args.offline or config["offline"]
    with nullcontext() if settings else in_config_terms():
        return build_dataset(args.dataset, entry | settings, RAW_DIR, offline, on_counted), slices
