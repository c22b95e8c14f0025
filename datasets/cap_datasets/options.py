"""How to read an input. Each field is a key of a dataset entry and, with dashes, a command-line option."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from cap.errors import InputError

RECIPES = ("calendar", "toggles", "sliding", "signed")
DATE_ORDERS = ("dmy", "mdy", "ymd")
NANOSECONDS = {"d": 86_400 * 10**9, "s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
MAX_WINDOW = 10**9


@dataclass(frozen=True, kw_only=True)
class Options:
    bin: str | float | None = None
    window: int = 1
    first_bin: int | None = None
    recipe: str | None = None
    drop_unmatched: bool = False
    time: str | None = None
    members: str | Sequence[str] | None = None
    event: str | None = None
    separator: str | None = None
    time_unit: str | None = None
    date_order: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.window <= MAX_WINDOW or self.window != int(self.window):
            raise InputError(
                f"the window must be a number of bins from 1 to {MAX_WINDOW:,}, not {self.window}"
            )
        if self.bin is None and (self.window != 1 or self.first_bin is not None):
            raise InputError("--window and --first-bin count bins: give --bin too, such as --bin month")
        for key, choices in (("recipe", RECIPES), ("time_unit", NANOSECONDS), ("date_order", DATE_ORDERS)):
            if getattr(self, key) not in (None, *choices):
                raise InputError(f"--{key.replace('_', '-')} must be one of {', '.join(choices)}")
        if self.separator == "":
            raise InputError("--separator cannot be empty")

    @classmethod
    def from_entry(cls, entry: Mapping[str, Any]) -> "Options":
        return cls(**{key: entry[key] for key in OPTION_KEYS if key in entry})


OPTION_KEYS = tuple(field.name for field in fields(Options))
