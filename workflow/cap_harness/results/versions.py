"""The version of a built-in method: a digest of the code that can change its time or its answers.

That is the method's own modules, the timing loop, and what they use of the modules that they import.
Comments, layout, the place of a module and the wording of errors do not count.
Where in doubt, code counts.
"""

import ast
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeGuard

import cap
import cap_baselines
from cap.engine.policies import POLICIES
from cap.output.files import write_text
from cap_harness.results.provenance import digest, folder_digest, module_files, with_imports
from cap_harness.settings.methods import BUILT_IN

_TIMING_LOOP = Path(__file__).parents[1] / "running" / "replay.py"
_KEPT = Path(".snakemake/versions")
_PACKAGES = ("cap", "cap_baselines")


@cache
def timing_version() -> str:
    """The version of the timing loop alone, which users' Python methods run in too."""
    return digest(ast.dump(_bare_module(_TIMING_LOOP)))


@cache
def built_in_version(name: str) -> str:
    """A built-in method's version. The analysis is slow, so it is kept under a digest of all sources."""
    kept = _KEPT / digest([name, _all_sources()])
    if kept.exists() and re.fullmatch(rb"[0-9a-f]{12}", version := kept.read_bytes()):
        return version.decode()
    found = analysed_version(name)
    if _KEPT.parent.is_dir():
        with suppress(OSError):
            write_text(kept, found)
    return found


@cache
def _all_sources() -> list[str]:
    folders = [Path(package.__path__[0]) for package in (cap, cap_baselines)]
    return [sys.version, folder_digest(*folders, Path(__file__).parents[1])]


def analysed_version(name: str) -> str:
    """Work the version out from the source, following each name that the method uses."""
    roots = [Path(package.__path__[0]).parent for package in (cap, cap_baselines)]
    modules = [str(BUILT_IN[name].python).rpartition(":")[0]]
    if name in POLICIES:  # the engine imports a backend by its name
        modules.append(POLICIES[name].backend_module)
    own = [_TIMING_LOOP, *(file for module in modules for file in module_files(module, roots))]
    used: list[ast.AST] = []
    unused: dict[str, list[ast.AST]] = {}
    for file in with_imports(own, roots, within=_PACKAGES):
        for defined, code in _parts(_bare_module(file).body):
            (unused.setdefault(defined, []) if defined and file not in own else used).append(code)
    for code in used:
        used += [definition for word in _words(code) for definition in unused.pop(word, [])]
    return digest(sorted(set(map(ast.unparse, used))))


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
