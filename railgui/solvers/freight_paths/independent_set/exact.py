"""The independent set as a CP-SAT model on cliques, which bound it far better than edges do."""

import time
from collections.abc import Iterator

import numpy as np
from ortools.sat.python.cp_model import CpModel, LinearExpr

from railgui.solvers.common.cp_sat import minimise
from railgui.solvers.freight_paths.independent_set.problem import SetProblem, lowest


def covering_cliques(packing: SetProblem) -> Iterator[list[int]]:
    """Maximal cliques that hold every edge between them."""
    neighbours = packing.neighbours
    uncovered = list(neighbours)
    for vertex in range(len(packing)):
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
    """Raises TimeoutError if there is no time left to solve it once it is built."""

    def __init__(self, packing: SetProblem, deadline: float) -> None:
        self._packing, self._sat = packing, CpModel()
        self._chosen = chosen = [self._sat.new_bool_var("") for _ in range(len(packing))]
        for clique in covering_cliques(packing):
            # The variables' own numbers go in far faster than their objects.
            self._sat.proto.constraints.add().at_most_one.literals.extend(clique)
            if time.monotonic() > deadline:
                raise TimeoutError
        for members, room in packing.all_limits:
            self._sat.add(LinearExpr.sum([chosen[member] for member in members]) <= room)
        self._size = LinearExpr.sum(chosen)

    def largest(self, start: list[int], most: int, deadline: float) -> tuple[list[int], int]:
        """A set no smaller than `start`, and a bound on the size."""
        self._sat.add_linear_constraint(self._size, len(start), most)
        found, bound = self._solved(-self._size, start, deadline)
        return found, int(min(most, -bound))

    def cheapest(self, start: list[int], deadline: float) -> tuple[list[int], int]:
        """A set as large as `start` and no dearer, and a bound on the cost."""
        costs = self._packing.costs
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
