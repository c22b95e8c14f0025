"""The options that say how to read events, which `cap solve`, `cap stream` and `cap watch` share."""

import argparse
import re
from pathlib import Path
from typing import Any

from cap.errors import InputError
from cap.io.base.options import (
    BAD_ROWS,
    DATE_ORDERS,
    DECIMAL_MARKS,
    INPUT_FORMATS,
    LIVE_FORMATS,
    OPTION_KEYS,
    RECIPES,
    REPEATS,
    TIME_UNITS,
)
from cap.io.base.sources import read_bytes
from cap.io.text.decoding import clean_text


def add_repeats_option(group: argparse._ActionsContainer, *, live: bool) -> None:
    rules = "a repeated event renews its edge (default), or adds to its weight (count; default with --weight)"
    if live:
        group.add_argument("--repeats", choices=("renew", "count"), help=rules)
    else:
        group.add_argument(
            "--repeats", choices=REPEATS, help=f"{rules}, or is skipped (default for datasets)"
        )


def add_recipe_option(group: argparse._ActionsContainer, *, live: bool) -> None:
    if live:
        group.add_argument(
            "--recipe", choices=("calendar", "signed"), help="signed: an event with -1 deletes its edge"
        )
    else:
        group.add_argument("--recipe", choices=RECIPES, help="how events become updates (default: calendar)")


def add_reading_options(parser: argparse.ArgumentParser, *, live: bool) -> None:
    """With `live`, only the formats that can be read a line at a time are offered."""
    formats = LIVE_FORMATS if live else INPUT_FORMATS
    add = parser.add_argument_group(
        "reading, where the file does not make it plain",
        "A COLUMN is a name, a dotted name such as flow.src, or a number from 1.\n"
        "With --time, --event or --separator, 'none' stops a guess.",
    ).add_argument
    add("--format", choices=formats, metavar="NAME", help=f"one of {', '.join(formats)}")
    add("--header", type=int, metavar="LINE", help="the line of the header, or 0 if there is none")
    add("--delimiter", metavar="TEXT", help="what separates the columns")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--time", metavar="COLUMN", help="the column of times")
    add("--members", action="append", metavar="COLUMN", help="the column of members; repeatable")
    add("--weight", metavar="COLUMN", help="the column of weights; without it none are used")
    add("--decimal", choices=DECIMAL_MARKS, metavar=".|,", help="the decimal mark of the weights")
    add("--event", action="append", metavar="COLUMN", help="rows that agree here are one event; repeatable")
    add(
        "--sides",
        action="store_true",
        default=None,
        help="members of different columns are different vertices",
    )
    add("--separator", action="append", metavar="TEXT", help="what separates members in a cell; repeatable")
    add(
        "--time-unit",
        choices=TIME_UNITS,
        help="numeric times count this unit from 1970, or a spreadsheet's days",
    )
    add("--date-order", choices=DATE_ORDERS, help="how to read a date such as 03/04/2020")
    add("--encoding", metavar="NAME", help="for text that is not Unicode, such as cp1252")
    bad_rows = f"stop at a row that cannot be read, or skip it (default: {'skip' if live else 'stop'})"
    add("--bad-rows", choices=BAD_ROWS, help=bad_rows)


def add_exclude_option(parser: argparse.ArgumentParser) -> None:
    meaning = "take this vertex out of every event; repeatable; @FILE has one a line, and @@bob is @bob"
    parser.add_argument("--exclude", action="append", metavar="VERTEX", help=meaning)


def exclusion_files(args: argparse.Namespace) -> list[Path]:
    """The lists that --exclude names."""
    return [Path(word[1:]) for word in getattr(args, "exclude", None) or [] if re.match("@[^@]", word)]


def reading_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The fields of Options that the command line gives."""
    settings = {key: value for key in OPTION_KEYS if (value := getattr(args, key, None)) is not None}
    if "exclude" in settings:
        names = [re.sub("^@@", "@", word) for word in args.exclude if not re.match("@[^@]", word)]
        for file in exclusion_files(args):
            if not file.exists():
                raise InputError(
                    f"--exclude @{file}: there is no such file; for a vertex of that name, give @@{file}"
                )
            names += clean_text(read_bytes(file), str(file), None).decode().split("\n")
        settings["exclude"] = [name for name in names if name.strip()]
    return settings
