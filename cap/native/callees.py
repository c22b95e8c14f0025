"""Compiling a function that only other compiled functions call, at the least cost.

Left to itself, numba optimises each such function together with all that it calls, makes machine code of it,
and does so again for each constant argument. None of it is ever run: every kernel links in a copy of its own.
"""

from typing import Any

import numba
from numba.core import codegen, compiler


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Keep a copy for callers to link in, and mark the original as needing no machine code."""
        self._shared_module = self._final_module.clone()
        for original in self._final_module.functions:
            if not original.is_declaration:
                if original.linkage.name == "external":
                    self._shared_module.get_function(original.name).linkage = "linkonce_odr"
                original.linkage = "available_externally"


class _LinkOnlyCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing_context: Any, target_context: Any, _: Any, *others: Any) -> None:
        library = _LinkOnlyLibrary(target_context.codegen(), "callee")
        super().__init__(typing_context, target_context, library, *others)


def compile_callee(function: Any, **options: Any) -> Any:
    """Compile, as numba.njit does, a function that is only ever linked into its callers."""
    compiled = numba.njit(no_cpython_wrapper=True, pipeline_class=_LinkOnlyCompiler, **options)(function)
    find_template = compiled.get_call_template

    def find_for_plain_types(arguments: Any, keywords: Any) -> Any:
        return find_template([numba.types.unliteral(argument) for argument in arguments], keywords)

    compiled.get_call_template = find_for_plain_types
    return compiled
