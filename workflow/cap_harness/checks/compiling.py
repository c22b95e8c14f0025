"""How the observer's loops are compiled.

They are plain numba on plain arrays on purpose: a fault in the engine's structs cannot hide here too. Only
what saves compile time is shared.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from cap.native.callees import compile_callee
from cap.native.compiling import cached

Function = TypeVar("Function", bound=Callable[..., Any])


# Without reference counts, passing a ledger costs nothing; these functions allocate nothing.
def compiled(function: Function) -> Function:
    """Compile a check that Python calls."""
    return cast(Function, cached(njit(nogil=True, _nrt=False)(function)))


def inlined(function: Function) -> Function:
    """Compile a function that is expanded into its callers."""
    return cast(Function, compile_callee(function, _nrt=False, forceinline=True))


@inlined
def at_most(a: int, b: int, c: int, d: int) -> bool:
    """Whether a/b ≤ c/d, by Euclid's algorithm, since the cross products could overflow."""
    while a // b == c // d:
        a = a % b
        c = c % d
        if a == 0 or c == 0:
            return a == 0
        a, b, c, d = d, c, b, a
    return a // b < c // d
