"""The version of a built-in method: a digest of the code that can change its time or its answers.

That is the method's own modules, the timing code, and what they use of the modules that they import.
Comments, layout, the place of a module and the wording of errors do not count.
Where in doubt, code counts.
"""

import ast
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple, TypeGuard

import cap
import cap_baselines
from cap.engine.policies import FASTEST, POLICIES
from cap.output.files import write_text
from cap_harness.results.provenance import digest, folder_digest, module_files, with_imports
from cap_harness.settings.methods import BUILT_IN

_HARNESS = Path(__file__).parents[1]
_TIMING_LOOP = _HARNESS / "running" / "replay.py"
# With the loop, these hand a method its stream and ε, and take its seconds.
_TIMING_CODE = (_TIMING_LOOP, _HARNESS / "running" / "worker.py", _HARNESS / "settings" / "loading.py")
_KEPT = Path(".snakemake/versions")
_PACKAGES = ("cap", "cap_baselines")


def timing_version() -> str:
    """The version of the timing code alone, which users' Python methods run in too."""
    return digest([_statements(file) for file in _TIMING_CODE])


def _statements(file: Path) -> list[str]:
    """A module's code without its imports of our own modules, which change when one of those moves."""
    return [
        ast.unparse(code)
        for code in _bare_module(file).body
        if not (isinstance(code, ast.ImportFrom) and str(code.module).startswith("cap"))
    ]


def surrounding_version(modules: Sequence[str], *, is_python: bool) -> str:
    """The version of our code around a user's method: these modules, and the timing code if it runs in that.

    It is empty for a program that uses none.
    """
    return _surrounding_version(tuple(modules), is_python) if modules or is_python else ""


@cache
def _surrounding_version(modules: tuple[str, ...], is_python: bool) -> str:
    def analyse() -> str:
        code = [[_statements(file) for file in module_files(module, _roots())] for module in modules]
        return digest([code, is_python and timing_version()])

    return _kept([modules, is_python], analyse)


def imported_library_modules(files: Iterable[str]) -> list[str]:
    """The modules of CAP and its baselines that a program's Python files may load."""
    scripts = [Path(file) for file in files if file.endswith(".py")]
    found = with_imports(scripts, _roots(), within=_PACKAGES)
    if any(
        file.match("cap/engine/policies.py") for file in found
    ):  # the engine imports a backend by its name
        backends = [
            file
            for one in (*POLICIES.values(), FASTEST)
            for file in module_files(one.backend_module, _roots())
        ]
        found = with_imports(found + backends, _roots(), within=_PACKAGES)
    return sorted(
        ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        for root, package in zip(_roots(), _PACKAGES, strict=True)
        for file in found
        if file.is_relative_to(root / package)
    )


def _roots() -> list[Path]:
    return [Path(package.__path__[0]).parent for package in (cap, cap_baselines)]


@cache
def built_in_version(name: str) -> str:
    """The version of a built-in method."""
    return _kept(name, lambda: analysed_version(name))


def _kept(subject: object, analyse: Callable[[], str]) -> str:
    """Work a version out, or find it under a digest of all sources: every job needs it, and it is slow."""
    kept = _KEPT / digest([subject, _all_sources()])
    if kept.exists() and re.fullmatch(rb"[0-9a-f]{12}", version := kept.read_bytes()):
        return version.decode()
    found = analyse()
    if _KEPT.parent.is_dir():
        with suppress(OSError):
            write_text(kept, found)
    return found


@cache
def _all_sources() -> list[str]:
    folders = [Path(package.__path__[0]) for package in (cap, cap_baselines)]
    return [sys.version, folder_digest(*folders, _HARNESS)]


def analysed_version(name: str) -> str:
    """Work the version out from the source, following each name that the method uses."""
    roots = _roots()
    module, _, class_name = str(BUILT_IN[name].python).rpartition(":")
    modules = [module]
    if name in POLICIES:  # the engine imports a backend by its name
        modules.append(POLICIES[name].backend_module)
    own = [_TIMING_LOOP, *(file for module in modules for file in module_files(module, roots))]
    trees = {file: _bare_module(file) for file in with_imports(own, roots, within=_PACKAGES)}
    used: list[_Part] = []
    unused: dict[str, list[_Part]] = {}
    for file, tree in trees.items():
        for place, (defined, code) in enumerate(_parts(tree.body)):
            waits = defined and file not in own
            (unused.setdefault(defined, []) if waits else used).append(_Part(file, place, code))
    for part in used:
        used += [definition for word in _words(part.code) for definition in unused.pop(word, [])]

    # A module is known by what is used of it, in its order, and not by its name.
    parts = {
        file: [part.code for part in group] for file, group in groupby(sorted(used), lambda part: part.file)
    }
    identities = {file: digest(list(map(ast.unparse, code))) for file, code in parts.items()}
    links = []
    for file, statements in parts.items():
        words = set().union(*map(_words, statements))
        for word, source in _imported_names(trees[file], roots):
            if word in words:
                links.append([identities[file], word, identities.get(source, "")])
    entry = [identities[file] for file in own]
    return digest([class_name, entry, sorted(identities.values()), sorted(links), timing_version()])


class _Part(NamedTuple):
    """A piece of a module's code."""

    file: Path
    place: int
    code: ast.AST


def _imported_names(module: ast.Module, roots: Sequence[Path]) -> Iterator[tuple[str, Path]]:
    """Each name that a module imports from our packages, with the file that it comes from."""
    for node in ast.walk(module):
        if isinstance(node, ast.ImportFrom) and str(node.module).partition(".")[0] in _PACKAGES:
            for alias in node.names:
                files = module_files(f"{node.module}.{alias.name}", roots) or module_files(
                    str(node.module), roots
                )
                yield from ((alias.asname or alias.name, file) for file in files)


def _parts(statements: list[ast.stmt]) -> Iterator[tuple[str, ast.AST]]:
    """Each piece of a module, with the name that it defines if it does nothing until that name is used."""
    for code in statements:
        if isinstance(code, ast.Import | ast.ImportFrom):
            for alias in code.names:
                source = ".".join(filter(None, [getattr(code, "module", None), alias.name]))
                if source.partition(".")[0] not in _PACKAGES:
                    yield alias.asname or alias.name.partition(".")[0], ast.Name(f"import {source}")
                elif alias.asname:
                    yield alias.asname, ast.Name(alias.name.rpartition(".")[2])
        elif _waits_for_use(code):
            if isinstance(code, ast.ClassDef) and not code.bases:  # a base class could call any method
                methods = [part for part in code.body if _waits_for_use(part)]
                code.body = [part for part in code.body if part not in methods]
                for method in methods:
                    yield method.name, ast.Module([ast.Expr(ast.Constant(f"in {code.name}")), method], [])
            yield code.name, code
        else:
            yield "", code


def _waits_for_use(code: ast.stmt) -> TypeGuard[ast.FunctionDef | ast.ClassDef]:
    """Whether a definition does nothing until its name is used.

    Python calls special methods unnamed, and a decorator such as @overload(f) registers its function.
    """
    if not isinstance(code, ast.FunctionDef | ast.ClassDef) or code.name.startswith("__"):
        return False
    return not any(isinstance(item, ast.Call) and item.args for item in code.decorator_list)


def _words(code: ast.AST) -> set[str]:
    """The names that code may refer to: variables, attributes, and text that could reach getattr."""
    words = (getattr(node, field, None) for node in ast.walk(code) for field in ("id", "attr", "value"))
    return {word for word in words if isinstance(word, str)}


def _is_text(node: ast.expr) -> bool:
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


class _WithoutProse(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else node

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        if isinstance(node.exc, ast.Call):
            node.exc.args = [item for item in node.exc.args if not _is_text(item)]
        return node


def _bare_module(file: Path) -> ast.Module:
    """Parse a module without its docstrings and messages, raised or handed to a helper that raises."""
    module: ast.Module = _WithoutProse().visit(ast.parse(file.read_bytes()))
    messages = {
        (function.name, place)
        for function in module.body
        if isinstance(function, ast.FunctionDef)
        for place, parameter in enumerate(function.args.args)
        if parameter.arg not in _words(function)
    }
    for call in ast.walk(module):
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name):
            call.args = [
                ast.Constant("") if (call.func.id, place) in messages and _is_text(item) else item
                for place, item in enumerate(call.args)
            ]
    return module
