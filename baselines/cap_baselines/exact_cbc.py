"""The linear program of Exact, solved by CBC through PuLP as a second opinion."""

from collections.abc import Iterable, Sequence

import pulp

from cap_baselines.lp import LpSolver


class ExactCbc(LpSolver):
    def solve(
        self, vertex_count: int, edge_count: int, incidences: Iterable[tuple[int, int]]
    ) -> tuple[Sequence[float], float]:
        problem = pulp.LpProblem("densest", pulp.LpMaximize)
        z = [problem.add_variable(f"z{edge}", lowBound=0) for edge in range(edge_count)]
        y = [problem.add_variable(f"y{vertex}", lowBound=0) for vertex in range(vertex_count)]
        problem.setObjective(pulp.lpSum(z))
        for vertex, edge in incidences:
            problem.addConstraint(
                pulp.LpConstraint([(y[vertex], 1), (z[edge], -1)], pulp.LpConstraintGE, rhs=0)
            )
        problem.addConstraint(pulp.lpSum(y) <= 1)
        # PuLP deprecates the class for its bundled CBC, but not the general one with that program's path.
        status = problem.solve(pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path, mip=False, msg=False))
        if status != pulp.LpStatusOptimal:
            raise RuntimeError(f"CBC ended with status {pulp.LpStatus[status]!r}, not with an optimum")
        return [variable.value() for variable in y], problem.objective.value()
