"""Compiling kernels, with a cache that notices edits to their callees."""

import hashlib
import inspect
import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

from cap.errors import InputError
from cap.native.callees import compile_callee

Function = TypeVar("Function", bound=Callable[..., Any])


if numba.config.DISABLE_JIT:
    raise InputError("NUMBA_DISABLE_JIT is not supported, as CAP's kernels work on raw memory; unset it")


@cache
def _source_digest(folder: Path) -> str:
    digest = hashlib.sha256(repr(numba.config.BOUNDSCHECK).encode())
    for source in [*sorted(Path(__file__).parent.glob("*.py")), *sorted(folder.rglob("*.py"))]:
        digest.update(source.read_bytes())
    return digest.hexdigest()


@cache
def _announce_compilation(part: str) -> None:
    """Say once that a package is being compiled, and how long that takes.

    Its `COMPILE_SECONDS` is the time on a slow machine, or 0 if that is not worth a message.
    """
    seconds = getattr(sys.modules.get(part), "COMPILE_SECONDS", None)
    if seconds != 0:
        logging.getLogger("cap").warning(
            "Compiling %s, which takes %s seconds. Each part of CAP is compiled only at its first use.",
            part,
            f"about {seconds // 2} to {seconds}" if seconds else "a few",
            extra={"always": True},  # `cap watch` shows other warnings only once
        )


class _SourceKeyedCache(caching.FunctionCache):  # type: ignore[misc]
    """A cache of compiled code that goes stale with any file of the kernel's package.

    numba's own goes stale only with the kernel's file.
    """

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._part = function.__module__.rsplit(".", 1)[0]
        folder = Path(inspect.getfile(function)).parent
        while (folder.parent.parent / "__init__.py").exists():  # a subpackage's callees may be in its parent
            folder = folder.parent
        package = sys.modules.get(f"{folder.parent.name}.{folder.name}")
        others = [folder.parent / name for name in getattr(package, "CALLS_INTO", ())]
        stamp = "".join(map(_source_digest, [folder, *others]))
        self._cache_file = caching.IndexDataCacheFile(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Not the base class's method: that first imports all of numba's compiler, which takes longer than
        # everything else in a short command, and which a kernel that allocates nothing does not need.
        compiled = None
        with self._guard_against_spurious_io_errors():
            try:
                compiled = self._load_overload(signature, context)
            except OSError:
                raise
            except Exception:  # an empty or cut file fails in any of many ways
                self.flush()
        if compiled is None:
            _announce_compilation(self._part)
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs only the cache
            super().save_overload(signature, compiled)


# numpy's error model drops the test before each division; no kernel divides by zero.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It cannot allocate.

    Its callees must be in its own package, or in a sibling that the package's `CALLS_INTO` names.
    """
    return cast(Function, cached(numba.njit(nogil=True, **_OPTIONS)(function)))


def cached(compiled: Any) -> Any:
    """Give a numba function the cache that notices edits to its callees."""
    with suppress(RuntimeError):  # with no writable folder, each process compiles for itself
        compiled._cache = _SourceKeyedCache(compiled.py_func)
    return compiled


def routine(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, compile_callee(function, **_OPTIONS))


def inline(function: Function) -> Function:
    """Compile a routine that is always expanded into its callers."""
    return cast(Function, compile_callee(function, forceinline=True, **_OPTIONS))
