"""Exact (Bera, Bhattacharya, Choudhari and Ghosh 2022): the linear program, solved by GLOP."""

import math
from collections.abc import Iterable, Sequence

from ortools.linear_solver import pywraplp

from cap_baselines.lp import LpSolver


class Exact(LpSolver):
    """Solves the linear program with GLOP, building it anew for each query."""

    def solve(
        self, vertex_count: int, worths: Sequence[float], incidences: Iterable[tuple[int, int]]
    ) -> tuple[Sequence[float], float]:
        solver = pywraplp.Solver.CreateSolver("GLOP")
        z = [solver.NumVar(0, math.inf, "") for _ in worths]
        y = [solver.NumVar(0, math.inf, "") for _ in range(vertex_count)]
        for vertex, edge in incidences:
            row = solver.Constraint(0, math.inf)
            row.SetCoefficient(y[vertex], 1)
            row.SetCoefficient(z[edge], -1)
        budget, objective = solver.Constraint(0, 1), solver.Objective()
        for variable in y:
            budget.SetCoefficient(variable, 1)
        for variable, worth in zip(z, worths, strict=True):
            objective.SetCoefficient(variable, worth)
        objective.SetMaximization()
        status = solver.Solve()
        if status != pywraplp.Solver.OPTIMAL:
            raise RuntimeError(f"GLOP ended with status {status}, not with an optimum")
        self.tally(simplex_iterations=solver.iterations())
        return [variable.solution_value() for variable in y], objective.Value()
