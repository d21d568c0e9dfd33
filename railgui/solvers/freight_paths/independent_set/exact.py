"""The exact method: CP-SAT with clique constraints, which bound far better than edges do."""

import time
from collections.abc import Iterator

import numpy as np
from ortools.sat.python.cp_model import CpModel, LinearExpr

from railgui.solvers.common.cp_sat import minimise
from railgui.solvers.freight_paths.independent_set.problem import SetProblem, lowest


def covering_cliques(problem: SetProblem) -> Iterator[list[int]]:
    """Yield maximal cliques that together cover every edge."""
    neighbours = problem.neighbours
    uncovered = list(neighbours)
    for vertex in range(len(problem)):
        while uncovered[vertex]:
            clique, bits, joinable = [vertex], 1 << vertex, neighbours[vertex]
            while joinable:
                clique.append(member := lowest(joinable & uncovered[vertex] or joinable))
                bits |= 1 << member
                joinable &= neighbours[member]
            outside = ~bits
            for member in clique:
                uncovered[member] &= outside
            yield clique


class CliqueModel:
    """The CP-SAT model of a problem. Raises TimeoutError if it is not built by `deadline`."""

    def __init__(self, problem: SetProblem, deadline: float) -> None:
        self._problem, self._sat = problem, CpModel()
        self._chosen = chosen = [self._sat.new_bool_var("") for _ in range(len(problem))]
        for clique in covering_cliques(problem):
            # Adding variable indices to the proto is far faster than passing variable objects.
            self._sat.proto.constraints.add().at_most_one.literals.extend(clique)
            if time.monotonic() > deadline:
                raise TimeoutError
        for members, room in problem.all_limits:
            self._sat.add(LinearExpr.sum([chosen[member] for member in members]) <= room)
        self._size = LinearExpr.sum(chosen)

    def largest(self, start: list[int], most: int, deadline: float) -> tuple[list[int], int]:
        """Return a set at least as large as `start`, and an upper bound on the size."""
        self._sat.add_linear_constraint(self._size, len(start), most)
        found, bound = self._solved(-self._size, start, deadline)
        return found, int(min(most, -bound))

    def cheapest(self, start: list[int], deadline: float) -> tuple[list[int], int]:
        """Return a set of the size of `start` that costs no more, and a lower bound on the cost."""
        costs = self._problem.costs
        cost = LinearExpr.weighted_sum(self._chosen, costs.tolist())
        self._sat.add(self._size == len(start))
        found, bound = self._solved(cost, start, deadline)
        return min(start, found, key=lambda each: costs[each].sum()), int(max(0, bound))

    def _solved(
        self, objective: LinearExpr, start: list[int], deadline: float
    ) -> tuple[list[int], float]:
        self._sat.clear_hints()  # type: ignore[no-untyped-call]
        hinted = set(start)
        for vertex, chosen in enumerate(self._chosen):
            self._sat.add_hint(chosen, vertex in hinted)
        self._sat.minimize(objective)
        values, bound = minimise(self._sat, deadline)
        return start if values is None else np.flatnonzero(values).tolist(), bound
