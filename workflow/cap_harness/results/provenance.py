"""Checksums of all that makes a result: input files, and the code of methods. No file's date is ever used."""

import ast
import hashlib
import importlib.machinery
import json
import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import cap
import cap_baselines
import cap_datasets
from cap.engine.policies import POLICIES
from cap.errors import InputError
from cap_harness.settings.methods import BUILT_IN, MethodSpec

_LAUNCHERS = ("sh", "bash", "env", "nice", "taskset", "numactl", "timeout", "time", "stdbuf")
_SCRIPT_SUFFIXES = (".py", ".sh", ".jl", ".R", ".jar", ".pl", ".js")


def file_digest(path: str | Path) -> str | None:
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:12]


@cache
def reader_version() -> str:
    return digest([file_digest(path) for path in sorted(Path(cap_datasets.__path__[0]).rglob("*.py"))])


@cache
def built_in_version(name: str) -> str:
    roots = [Path(package.__path__[0]).parent for package in (cap, cap_baselines)]
    modules = [str(BUILT_IN[name].python).rpartition(":")[0]]
    if name in POLICIES:  # the engine imports a backend by its name
        modules.append(POLICIES[name].backend_module)
    files = [file for module in modules for file in _module_files(module, roots)]
    files = _with_imports(files, roots, within=("cap", "cap_baselines"))
    return digest(sorted(str(file_digest(path)) for path in files))


def code_digests(names: Iterable[str]) -> dict[str, str | None]:
    """For each file, or program on the PATH, its checksum now."""
    return {name: file_digest(_located(name)) for name in names}


def named_code(spec: MethodSpec) -> list[str]:
    """What a user's entry names, and the modules beside it that it imports. A run adds what it loads."""
    words = spec.command or []
    if words and Path(words[0]).name in _LAUNCHERS:
        words = [part for word in words for part in (word, *word.split())]
        programs = [word for word in words if "/" not in word and shutil.which(word)]
    else:
        programs = [word for word in words[:1] if "/" not in word]
    files = [Path(word) for word in words if word not in programs and os.path.isfile(word)]  # noqa: PTH113
    if spec.python:
        files += _python_files(spec.python.rpartition(":")[0])
    roots = [Path.cwd(), *(file.parent for file in files)]
    ours = {Path(package.__path__[0]).resolve() for package in (cap, cap_baselines, cap_datasets)}
    files = [file for file in _with_imports(files, roots) if not ours & set(file.resolve().parents)]
    return sorted({*(f"$PATH/{program}" for program in programs), *map(portable, files)})


def portable(path: Path) -> str:
    """Relative to the folder of the run where possible, so that the folder can move."""
    path = path.absolute()
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def check_method_exists(spec: MethodSpec) -> None:
    place = f"methods.{spec.name}"
    if spec.command:
        if not shutil.which(spec.command[0]):
            raise InputError(f"{place}: there is no program {spec.command[0]!r} that can be run")
        for word in spec.command[1:2]:
            if word.endswith(_SCRIPT_SUFFIXES) and not set(word) & set("{ =") and not Path(word).is_file():
                raise InputError(f"{place}: there is no file {word!r}")
    elif spec.python:
        module, _, path = spec.python.rpartition(":")
        files, name = _python_files(module), path.partition(".")[0]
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


def _located(name: str) -> str:
    return shutil.which(name.removeprefix("$PATH/")) or "" if name.startswith("$PATH/") else name


def _python_files(module: str) -> list[Path]:
    if module.endswith(".py"):
        return [Path(module)] if Path(module).is_file() else []
    return _module_files(module, [Path.cwd()])


def _module_files(module: str, roots: Sequence[Path]) -> list[Path]:
    paths = (root / f"{module.replace('.', '/')}{end}" for root in roots for end in (".py", "/__init__.py"))
    return [path for path in paths if module and path.is_file()][:1]


def _with_imports(files: list[Path], roots: Sequence[Path], within: Sequence[str] = ()) -> list[Path]:
    found = {file.resolve(): file for file in files}
    queue = [file for file in files if file.suffix == ".py"]
    for file in queue:
        for module, is_relative in _imports(file):
            if not within or module.partition(".")[0] in within:
                for path in _module_files(module, [file.parent] if is_relative else roots):
                    if path.resolve() not in found:
                        found[path.resolve()] = path
                        queue.append(path)
    return list(found.values())


def _imports(file: Path) -> list[tuple[str, bool]]:
    modules = []
    with suppress(SyntaxError, ValueError, OSError):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                modules += [(alias.name, False) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                inner = [".".join(filter(None, [node.module, alias.name])) for alias in node.names]
                modules += [(name, node.level > 0) for name in (node.module or "", *inner)]
    return modules
