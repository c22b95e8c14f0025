"""The options that say how to read events, which `cap solve`, `cap stream` and `cap watch` share."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.io.base.messages import flag
from cap.io.base.options import OPTION_KEYS, OPTION_SPECS, listed
from cap.io.base.sources import read_bytes
from cap.io.text.decoding import clean_text

# Only where --help shows each option. One that is not named here comes last among those of reading.
WINDOW_KEYS = ("bin", "window", "first_bin", "split_events", "repeats", "recipe", "drop_unmatched")
_READING_ORDER = (
    *("format", "header", "delimiter", "sheet", "time", "members", "weight", "decimal", "event", "sides"),
    *("separator", "time_unit", "date_order", "encoding", "bad_rows"),
)


def add_options(group: argparse._ActionsContainer, *keys: str, live: bool = False) -> None:
    """Add the flags of these fields of Options. With `live`, they are as `cap watch` has them."""
    for key in keys:
        spec = OPTION_SPECS[key]
        meaning = (live and spec.live_help) or spec.help
        types = listed(spec.json_schema().get("type"))
        if types == ["boolean"]:
            group.add_argument(flag(key), action="store_true", default=None, help=meaning)
        else:
            group.add_argument(
                flag(key),
                action="append" if "array" in types else "store",
                type=int if types == ["integer"] else str,
                choices=(live and spec.live_choices) or spec.choices,
                metavar=spec.metavar,
                help=meaning,
            )


def add_reading_options(parser: argparse.ArgumentParser, *, live: bool) -> None:
    """Add the group of options that say how a file is written."""
    group = parser.add_argument_group(
        "reading, where the file does not make it plain",
        "A COLUMN is a name, a dotted name such as flow.src, or a number from 1.\n"
        "With --time, --event or --separator, 'none' stops a guess.",
    )
    others = [key for key in OPTION_KEYS if key not in (*WINDOW_KEYS, *_READING_ORDER, "exclude")]
    add_options(group, *_READING_ORDER, *others, live=live)


def add_exclude_option(parser: argparse.ArgumentParser) -> None:
    """Add --exclude, which only the commands that find groups offer."""
    add_options(parser, "exclude")


def list_files(words: Sequence[str]) -> list[Path]:
    """The lists of vertices that the words of an option name, as @FILE."""
    return [Path(word[1:]) for word in words if re.match("@[^@]", word)]


def listed_names(option: str, words: Sequence[str]) -> list[str]:
    """The vertices that the words of an option name: @FILE has one on each line, and @@bob is @bob."""
    names = [re.sub("^@@", "@", word) for word in words if not re.match("@[^@]", word)]
    for file in list_files(words):
        if not file.exists():
            raise InputError(
                f"{option} @{file}: there is no such file; for a vertex of that name, give @@{file}"
            )
        names += clean_text(read_bytes(file), str(file), None).decode().split("\n")
    return [name for name in names if name.strip()]


def reading_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The fields of Options that the command line gives."""
    settings = {key: value for key in OPTION_KEYS if (value := getattr(args, key, None)) is not None}
    if "exclude" in settings:
        settings["exclude"] = listed_names("--exclude", args.exclude)
    return settings
