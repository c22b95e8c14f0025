"""The linear program of Exact, solved by CBC through PuLP as a second opinion."""

import shutil
import subprocess
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
import pulp
from numpy.typing import NDArray

from cap.errors import InputError
from cap.stream import Stream
from cap_baselines.lp import LpSolver
from cap_baselines.static import Snapshot


class ExactCbc(LpSolver):
    """Solves the linear program with CBC, which it starts on a new file for each query."""

    def __init__(self, stream: Stream, epsilon: Fraction) -> None:
        _program_path()
        super().__init__(stream, epsilon)

    def solve(
        self, vertex_count: int, worths: Sequence[float], incidences: Iterable[tuple[int, int]]
    ) -> tuple[Sequence[float], float]:
        problem, z, y = self._program = _program(vertex_count, len(worths), incidences)
        problem = problem.copy()
        problem.setObjective(pulp.LpAffineExpression(zip(z, worths, strict=True)))
        # With this budget each positive y is at least 1, far above CBC's absolute tolerances.
        problem.addConstraint(pulp.lpSum(y) <= vertex_count)
        _run(problem)
        return [variable.value() / vertex_count for variable in y], problem.objective.value() / vertex_count

    def densest(self, snapshot: Snapshot) -> tuple[NDArray[np.bool_], int]:
        """Find the largest densest set, with a second program that also tests the first one's optimum.

        That program charges each vertex a little less than the optimum. It is skipped if there are weights.
        """
        first, edges = super().densest(snapshot)
        if snapshot.weights is not None:
            return first, edges
        (problem, z, y), size = self._program, int(first.sum())
        for variable in y:
            variable.upBound = 1
        problem.setObjective(size * pulp.lpSum(z) - (edges - 1 / (len(y) + 1)) * pulp.lpSum(y))
        _run(problem)
        chosen = np.zeros(snapshot.n, np.bool_)
        chosen[np.unique(snapshot.members)] = [variable.value() > 0.5 for variable in y]
        inside = snapshot.count_inside(chosen)
        if not inside or inside * size != edges * int(chosen.sum()):
            raise RuntimeError(f"CBC found {edges} edges on {size} vertices, then {inside} on {chosen.sum()}")
        return chosen, inside


def _program(
    vertex_count: int, edge_count: int, incidences: Iterable[tuple[int, int]]
) -> tuple[Any, list[Any], list[Any]]:
    problem = pulp.LpProblem("densest", pulp.LpMaximize)
    z = [problem.add_variable(f"z{edge}", lowBound=0) for edge in range(edge_count)]
    y = [problem.add_variable(f"y{vertex}", lowBound=0) for vertex in range(vertex_count)]
    for vertex, edge in incidences:
        problem.addConstraint(pulp.LpConstraint([(y[vertex], 1), (z[edge], -1)], pulp.LpConstraintGE, rhs=0))
    return problem, z, y


@cache
def _program_path() -> str:
    """Find a CBC program that starts on this machine.

    PuLP's bundled CBC for macOS is for Intel only, so one on the PATH is tried next.
    """
    problems = []
    for path in (getattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", None), shutil.which("cbc")):
        try:
            if path and subprocess.run([path, "-quit"], capture_output=True, check=True):
                return str(path)
        except (OSError, subprocess.CalledProcessError) as error:
            problems.append(getattr(error, "strerror", None) or "it fails at once")
    raise InputError(
        f"CBC cannot start on this machine ({[*problems, 'not found'][0]}); install the program cbc"
    )


def _run(problem: Any) -> None:
    # PuLP deprecates the class for its bundled CBC, but not the general one with that program's path.
    status = problem.solve(pulp.COIN_CMD(path=_program_path(), mip=False, msg=False))
    if status != pulp.LpStatusOptimal:
        raise RuntimeError(f"CBC ended with status {pulp.LpStatus[status]!r}, not with an optimum")
