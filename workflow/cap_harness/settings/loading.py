"""Loading a Python method by its record, and handing it a stream and ε."""

import importlib
import inspect
import runpy
import sys
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from pathlib import Path
from typing import Any, cast

from cap.errors import InputError
from cap.method import Method, Solver
from cap.stream import Stream
from cap_datasets.project import needs_workflow_extra
from cap_harness.settings.methods import BUILT_IN, MethodSpec
from cap_harness.settings.own_methods import family


def check_takes(spec: MethodSpec, stream: Stream) -> None:
    """Refuse a weighted stream for a method that would ignore the weights."""
    if stream.weights is not None and not spec.takes_weights:
        others = [name for name, method in BUILT_IN.items() if method.takes_weights]
        raise InputError(f"{spec.name} takes no weights; {', '.join(others)} do")


def load_method(spec: MethodSpec) -> Method:
    """Import a Python method."""
    method = _imported(spec)

    def make(stream: Stream, epsilon: Fraction) -> Solver:
        check_takes(spec, stream)
        return method(stream, epsilon)

    return make


def _imported(spec: MethodSpec) -> Method:
    assert spec.python is not None
    module, _, path = spec.python.rpartition(":")
    if spec.name in BUILT_IN:
        with needs_workflow_extra(f"method {spec.name}"):
            method = getattr(importlib.import_module(module), path)
        return partial(method, policy=spec.name) if spec.is_cap else cast(Method, method)
    sys.path += [str(Path.cwd()), *([str(Path(module).resolve().parent)] if module.endswith(".py") else [])]
    try:
        names = runpy.run_path(module) if module.endswith(".py") else vars(importlib.import_module(module))
        first, *rest = path.split(".")
        method = reduce(getattr, rest, names[first])
    except (ImportError, OSError, AttributeError, KeyError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"methods.{family(spec.name)}: cannot load {spec.python}: {cause}") from None
    return _given_parameters(method, spec) if spec.parameters else cast(Method, method)


def _given_parameters(method: Any, spec: MethodSpec) -> Method:
    parameters = spec.parameters or {}
    try:
        with suppress(ValueError):  # a compiled class may not tell its signature
            inspect.signature(method).bind(None, None, **parameters)
    except TypeError as error:
        takes = f"{spec.python} takes {', '.join(inspect.signature(method).parameters)}"
        raise InputError(f"methods.{family(spec.name)}.parameters: {error}; {takes}") from None
    return partial(method, **parameters)
