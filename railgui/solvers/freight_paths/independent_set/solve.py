"""Finds the largest independent set, and the cheapest of that size: heuristically, then exactly."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from railgui.solvers.freight_paths.independent_set.bounds import (
    clique_bound,
    least_cost,
    nearly_simplicial,
)
from railgui.solvers.freight_paths.independent_set.problem import SetProblem
from railgui.solvers.freight_paths.independent_set.tabu import cheapened, enlarged

_QUICK_STEPS, _LONG_STEPS = 3000, 60_000


class IndependentSet(NamedTuple):
    """A solution with its bounds.

    No set has more than `most` vertices, and none of this size costs less than `least_cost`.
    """

    vertices: list[int]
    most: int
    cost: int
    least_cost: int

    @property
    def optimal(self) -> bool:
        return len(self.vertices) == self.most and self.cost == self.least_cost


def quick_set(problem: SetProblem) -> IndependentSet:
    """Return a set by the greedy method and a short tabu search. It is deterministic."""
    start, short = nearly_simplicial(problem.adjacent)
    most = min(len(start) + short, clique_bound(problem))
    steps = min(_QUICK_STEPS, 10 * len(problem))
    return _locally_optimal(problem, enlarged(problem, start, most, steps, math.inf), most)


def continued_set(problem: SetProblem, start: list[int], deadline: float) -> IndependentSet:
    """Like `quick_set`, but search on from `start`, and stop at `deadline`."""
    found, short = nearly_simplicial(problem.adjacent)
    most = min(len(found) + short, clique_bound(problem))
    steps = min(_QUICK_STEPS, 10 * len(problem))
    return _locally_optimal(problem, enlarged(problem, start, most, steps, deadline), most)


def better_sets(
    problem: SetProblem, found: IndependentSet, deadline: float
) -> Iterator[IndependentSet]:
    """Yield better sets or bounds than `found`, by a long tabu search and then CP-SAT.

    `deadline` is a value of `time.monotonic`.
    """

    def after(share: float) -> float:
        return time.monotonic() + share * (deadline - time.monotonic())

    if len(found.vertices) < found.most:
        steps = min(_LONG_STEPS, len(problem) ** 2)
        larger = enlarged(problem, found.vertices, found.most, steps, after(0.3))
        if len(larger) > len(found.vertices):
            yield (found := _locally_optimal(problem, larger, found.most))
    if found.optimal or time.monotonic() >= deadline:
        return

    from railgui.solvers.freight_paths.independent_set.exact import CliqueModel

    with suppress(TimeoutError):
        model = CliqueModel(problem, deadline)
        if len(found.vertices) < found.most:
            until = after(0.7 if problem.costs.any() else 1.0)
            yield (
                found := _locally_optimal(
                    problem, *model.largest(found.vertices, found.most, until)
                )
            )
        if found.cost > found.least_cost:
            vertices, bound = model.cheapest(found.vertices, deadline)
            cost = int(problem.costs[vertices].sum())
            yield IndependentSet(vertices, found.most, cost, max(found.least_cost, bound))


def _locally_optimal(problem: SetProblem, vertices: list[int], most: int) -> IndependentSet:
    vertices = cheapened(problem, vertices)
    cost = int(problem.costs[vertices].sum())
    return IndependentSet(vertices, most, cost, least_cost(problem, len(vertices)))
