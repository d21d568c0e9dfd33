"""Finds the largest independent set, and the cheapest of that size: heuristically, then exactly."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import NamedTuple

from railgui.solvers.freight_paths.independent_set.bounds import (
    clique_bound,
    least_cost,
    nearly_simplicial,
)
from railgui.solvers.freight_paths.independent_set.local_search import cheapened, enlarged
from railgui.solvers.freight_paths.independent_set.problem import SetProblem

_QUICK_SWEEPS, _LONG_SWEEPS = 400, 20_000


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
    """Return a set by the greedy method and a short local search. It is deterministic."""
    start, short = nearly_simplicial(problem.adjacent)
    most = min(len(start) + short, clique_bound(problem))
    larger = enlarged(problem, start, most, _QUICK_SWEEPS, lambda: True)
    return _locally_optimal(problem, larger, most)


def continued_set(problem: SetProblem, start: list[int], deadline: float) -> IndependentSet:
    """Like `quick_set`, but search on from `start`, and stop at `deadline`."""
    found, short = nearly_simplicial(problem.adjacent)
    most = min(len(found) + short, clique_bound(problem))
    larger = enlarged(problem, start, most, _QUICK_SWEEPS, _until(deadline))
    return _locally_optimal(problem, larger, most)


def better_sets(
    problem: SetProblem, found: IndependentSet, deadline: float
) -> Iterator[IndependentSet]:
    """Yield better sets or bounds than `found`, by local search, which goes on beside CP-SAT.

    `deadline` is a value of `time.monotonic`.
    """

    def after(share: float) -> float:
        return time.monotonic() + share * (deadline - time.monotonic())

    if len(found.vertices) < found.most:
        larger = enlarged(problem, found.vertices, found.most, _LONG_SWEEPS, _until(after(0.1)), 1)
        if len(larger) > len(found.vertices):
            yield (found := _locally_optimal(problem, larger, found.most))
    if found.optimal or time.monotonic() >= deadline:
        return

    from railgui.solvers.freight_paths.independent_set.exact import CliqueModel

    model, vertices, most = None, found.vertices, found.most
    until = after(0.7 if problem.costs.any() else 1.0)
    with _searching_meanwhile(problem, found, until) as meanwhile, suppress(TimeoutError):
        model = CliqueModel(problem, deadline)
        if len(vertices) < most:
            vertices, most = model.largest(vertices, most, until)
    if len(found.vertices) < found.most:
        yield (found := _locally_optimal(problem, max(vertices, meanwhile.result(), key=len), most))
    if model and found.cost > found.least_cost:
        vertices, bound = model.cheapest(found.vertices, deadline)
        cost = int(problem.costs[vertices].sum())
        yield IndependentSet(vertices, found.most, cost, max(found.least_cost, bound))


@contextmanager
def _searching_meanwhile(
    problem: SetProblem, found: IndependentSet, deadline: float
) -> Iterator[Future[list[int]]]:
    """Enlarge a set on the other core, until the block ends."""
    ended, in_time = threading.Event(), _until(deadline)
    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(
                enlarged,
                problem,
                found.vertices,
                found.most,
                math.inf,
                lambda: in_time() and not ended.is_set(),
                seed=2,
            )
        finally:
            ended.set()


def _until(deadline: float) -> Callable[[], bool]:
    return lambda: time.monotonic() < deadline


def _locally_optimal(problem: SetProblem, vertices: list[int], most: int) -> IndependentSet:
    vertices = cheapened(problem, vertices)
    cost = int(problem.costs[vertices].sum())
    return IndependentSet(vertices, most, cost, least_cost(problem, len(vertices)))
