"""Where the Snakefile, the config and the schemas are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

# A wheel carries its own copy; a checkout has them at its top.
PROJECT = _PACKAGE / "packaged" if (_PACKAGE / "packaged").is_dir() else _PACKAGE.parents[1]
