"""Checksums of all that makes a result: input files, and the code of users' methods."""

import ast
import glob
import hashlib
import importlib.machinery
import json
import os
import re
import shutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import cap
import cap_baselines
import cap_datasets
from cap.errors import InputError
from cap_datasets.project import PROJECT
from cap_harness.settings.methods import MethodSpec
from cap_harness.settings.own_methods import family

_LAUNCHERS = ("sh", "bash", "env", "nice", "taskset", "numactl", "timeout", "time", "stdbuf")
_OPAQUE_LAUNCHERS = (
    *("dash", "zsh", "make", "cargo", "mpirun", "srun", "docker", "apptainer", "conda"),
    *("java", "dotnet", "julia", "node", "perl", "ruby", "Rscript"),
)
_SHELL_SCRIPT = re.compile(rb"#!.*\b(ba|da|k|z)?sh\b")
_SOURCE_SUFFIXES = (".py", ".html", ".css")
_SCRIPT_SUFFIXES = (".py", ".sh", ".jl", ".R", ".jar", ".pl", ".js")


def file_digest(path: str | Path) -> str | None:
    """A file's SHA-256; None if it cannot be read."""
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None


def digest(value: Any) -> str:
    """A short checksum of any JSON data, for use in a key."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:12]


def folder_digest(*folders: Path) -> str:
    """A checksum of the source files below some folders, whatever their names."""
    files = [file for folder in folders for file in folder.rglob("*") if file.suffix in _SOURCE_SUFFIXES]
    return digest(sorted(map(str, map(file_digest, files))))


@cache
def reader_version() -> str:
    """A checksum of the code that turns raw files into streams."""
    return folder_digest(Path(cap_datasets.__path__[0]), Path(cap.__path__[0], "io"))


@cache
def renderer_version() -> str:
    """A checksum of all that turns runs.csv into tables and figures."""
    published = PROJECT / "config" / "published.yaml"
    return digest([folder_digest(Path(__file__).parents[1]), file_digest(published)])


def code_digest(name: str) -> str | None:
    """The checksum of a file, or of a program that is named $PATH/PROGRAM."""
    if name.startswith("$PATH/"):
        return file_digest(shutil.which(name.removeprefix("$PATH/")) or "")
    return file_digest(name)


def named_code(spec: MethodSpec) -> list[str]:
    """The files that a user's entry names, and the modules beside them that they import.

    A run adds what it loads.
    """
    words = spec.command or []
    if words and Path(words[0]).name in _LAUNCHERS:
        words = [part for word in words for part in (word, *word.split())]
        programs = [word for word in words if "/" not in word and shutil.which(word)]
    else:
        programs = [word for word in words[:1] if "/" not in word]
    files = [Path(word) for word in words if word not in programs and os.path.isfile(word)]  # noqa: PTH113
    for option, module in pairwise(words):
        if option == "-m":
            files += _python_files(module) + _python_files(f"{module}.__main__")
    if spec.python:
        files += _python_files(spec.python.rpartition(":")[0])
    roots = [Path.cwd(), *(file.parent for file in files)]
    ours = {Path(package.__path__[0]).resolve() for package in (cap, cap_baselines, cap_datasets)}
    files = [file for file in with_imports(files, roots) if not ours & set(file.resolve().parents)]
    files += [file for pattern in spec.depends_on or [] for file in _matching_files(spec, pattern)]
    return sorted({*(f"$PATH/{program}" for program in programs), *map(portable, files)})


def _matching_files(spec: MethodSpec, pattern: str) -> list[Path]:
    """The files that a pattern of `depends_on` matches. A folder stands for all its files but results."""
    matches = map(Path, glob.glob(str(Path(pattern).expanduser()), recursive=True))  # noqa: PTH207
    found = [file for match in matches for file in (match, *match.rglob("*")) if file.is_file()]
    written = [Path(folder).absolute() for folder in ("results", "figures", ".snakemake", ".git")]
    files = [file for file in found if "__pycache__" not in file.parts]
    files = [file for file in files if not any(map(file.absolute().is_relative_to, written))]
    if not files:
        raise InputError(
            f"methods.{family(spec.name)}.depends_on: {pattern!r} matches no file in {Path.cwd()}"
        )
    return files


def starts_other_programs(spec: MethodSpec) -> bool:
    """Whether a command runs code that we cannot follow, as a launcher or a shell script does."""
    program = Path(shutil.which(spec.command[0]) or "") if spec.command else Path()
    if not program.is_file():
        return False
    if program.name.startswith("python"):
        return not any(name.endswith(".py") for name in named_code(spec))
    with program.open("rb") as file:
        is_shell_script = bool(_SHELL_SCRIPT.match(file.readline(200)))
    return is_shell_script or program.name in _LAUNCHERS + _OPAQUE_LAUNCHERS


def portable(path: Path) -> str:
    """A path relative to the folder of the run where possible, so that the folder can move."""
    path = path.absolute()
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def check_method_exists(spec: MethodSpec) -> None:
    """Refuse a user's method whose program, file or name is missing, without running its code."""
    place = f"methods.{family(spec.name)}"
    if spec.command:
        if not shutil.which(spec.command[0]):
            raise InputError(f"{place}: there is no program {spec.command[0]!r} that can be run")
        for word in spec.command[1:2]:
            if word.endswith(_SCRIPT_SUFFIXES) and not set(word) & set("{ =") and not Path(word).is_file():
                raise InputError(f"{place}: there is no file {word!r}")
    elif spec.python:
        module, _, path = spec.python.rpartition(":")
        files = _python_files(module)
        name = path.partition(".")[0]
        if not files and (module.endswith(".py") or not _is_importable(module.partition(".")[0])):
            raise InputError(
                f"{place}: there is no {'file' if module.endswith('.py') else 'module'} {module!r}"
            )
        if files and not _may_define(files[-1], name, place):
            raise InputError(f"{place}: {module} has no {name!r}")


def _may_define(file: Path, name: str, place: str) -> bool:
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{place}: {portable(file)} is not valid Python: {error}") from None
    names = {getattr(node, field, None) for node in nodes for field in ("name", "asname", "id")}
    return bool(names & {name, "*", "__getattr__", "globals"})


def _is_importable(package: str) -> bool:
    finders = [finder for finder in sys.meta_path if hasattr(finder, "find_spec")]
    here = importlib.machinery.PathFinder.find_spec(package, [str(Path.cwd())])
    return bool(here or any(finder.find_spec(package, None) for finder in finders))


def _python_files(module: str) -> list[Path]:
    if module.endswith(".py"):
        return [Path(module)] if Path(module).is_file() else []
    return module_files(module, [Path.cwd()])


def module_files(module: str, roots: Sequence[Path]) -> list[Path]:
    """A module's source file under the first root that has it, or nothing."""
    paths = (root / f"{module.replace('.', '/')}{end}" for root in roots for end in (".py", "/__init__.py"))
    return [path for path in paths if module and path.is_file()][:1]


def with_imports(files: list[Path], roots: Sequence[Path], within: Sequence[str] = ()) -> list[Path]:
    """The files, and all that they import from the roots; with `within`, only from those packages."""
    found = {file.resolve(): file for file in files}
    queue = [file for file in files if file.suffix == ".py"]
    for file in queue:
        for module, is_relative in _imports(file.read_bytes()):
            if not within or module.partition(".")[0] in within:
                for path in module_files(module, [file.parent] if is_relative else roots):
                    if path.resolve() not in found:
                        found[path.resolve()] = path
                        queue.append(path)
    return list(found.values())


@cache
def _imports(source: bytes) -> list[tuple[str, bool]]:
    modules = []
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                modules += [(alias.name, False) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                inner = [".".join(filter(None, [node.module, alias.name])) for alias in node.names]
                modules += [(name, node.level > 0) for name in (node.module or "", *inner)]
    return modules
