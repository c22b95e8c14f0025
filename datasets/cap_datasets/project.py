"""Where the config, the Snakefile and the schemas are, and what the workflow needs installed."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cap.errors import InputError

_PACKAGE = Path(__file__).resolve().parent

# A wheel carries its own copy; a checkout has them at its top.
PROJECT = _PACKAGE / "packaged" if (_PACKAGE / "packaged").is_dir() else _PACKAGE.parents[1]

Config = dict[str, Any]

RAW_DIR = Path("datasets/raw")


@contextmanager
def needs_workflow_extra(feature: str) -> Iterator[None]:
    """Turn a missing optional package into advice."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise InputError(
            f"{feature} needs {error.name}, which comes with the 'workflow' extra: "
            "run pip install '.[workflow]' in a clone of CAP, or add [workflow] to the wheel's name"
        ) from None


def refuse_windows(feature: str) -> None:
    """Raise on Windows, where `feature` cannot work.

    Limits and turns on the cores rest on process groups, forks and file locks.
    """
    if sys.platform == "win32":
        raise InputError(
            f"{feature} needs Linux, macOS or WSL; on Windows, cap solve, watch, stream and list work"
        )
