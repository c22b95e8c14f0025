"""`cap list`: the datasets and the methods."""

import argparse
from pathlib import Path

from cap_cli.terminal import Commands, add_command
from cap_datasets.catalogue import is_at_hand
from cap_datasets.project import RAW_DIR

_EXAMPLES = """
  cap list
  cap list methods --configfile mine.yaml
"""
_PROMISES = {
    "exact": "the optimum",
    "approximate": "within 1+epsilon",
    "orientation": "graphs only; no guarantee",
    "none": "no guarantee",
}


def add_parser(commands: Commands) -> None:
    """Declare `cap list` and its options."""
    parser = add_command(commands, "list", "list the datasets and the methods", _EXAMPLES, run)
    parser.add_argument("what", nargs="?", choices=("datasets", "methods"), help="only one of the two")
    parser.add_argument(
        "--configfile", action="append", default=[], type=Path, metavar="YAML", help="adds your own"
    )


def run(args: argparse.Namespace) -> None:
    """Print one or both lists."""
    from cap_datasets.config import load_config
    from cap_harness.settings.own_methods import all_methods

    config = load_config(args.configfile)
    tables = []
    if args.what != "methods":
        rows = [
            (code, entry.get("title", ""), "at hand" if is_at_hand(entry, RAW_DIR) else "not here yet")
            for code, entry in config["datasets"].items()
        ]
        tables.append([("dataset", "title", "data"), *rows])
    if args.what != "datasets":
        rows = [
            (spec.name, spec.title, _PROMISES[spec.guarantee])
            for spec in all_methods(config["methods"]).values()
        ]
        tables.append([("method", "title", "answer"), *rows])
    print("\n\n".join(map(_aligned, tables)))


def _aligned(rows: list[tuple[str, str, str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
