"""The largest independent set, and of those the cheapest: quickly, and then exactly."""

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

_QUICK_STEPS, _PATIENT_STEPS = 3000, 60_000


class IndependentSet(NamedTuple):
    """No set has more than `most` vertices, and none of this size costs less than `least_cost`."""

    vertices: list[int]
    most: int
    cost: int
    least_cost: int

    @property
    def optimal(self) -> bool:
        return len(self.vertices) == self.most and self.cost == self.least_cost


def quick_set(packing: SetProblem) -> IndependentSet:
    """The same every time, and with no time limit."""
    start, short = nearly_simplicial(packing.adjacent)
    most = min(len(start) + short, clique_bound(packing))
    steps = min(_QUICK_STEPS, 10 * len(packing))
    return _polished(packing, enlarged(packing, start, most, steps, math.inf), most)


def continued_set(packing: SetProblem, start: list[int], deadline: float) -> IndependentSet:
    """As `quick_set`, but no smaller than `start`, and within the time."""
    found, short = nearly_simplicial(packing.adjacent)
    most = min(len(found) + short, clique_bound(packing))
    steps = min(_QUICK_STEPS, 10 * len(packing))
    return _polished(packing, enlarged(packing, start, most, steps, deadline), most)


def better_sets(
    packing: SetProblem, found: IndependentSet, deadline: float
) -> Iterator[IndependentSet]:
    """Each is as good as the one before, or better proved. `deadline` is on `time.monotonic`."""

    def after(share: float) -> float:
        return time.monotonic() + share * (deadline - time.monotonic())

    if len(found.vertices) < found.most:
        steps = min(_PATIENT_STEPS, len(packing) ** 2)
        larger = enlarged(packing, found.vertices, found.most, steps, after(0.3))
        if len(larger) > len(found.vertices):
            yield (found := _polished(packing, larger, found.most))
    if found.optimal or time.monotonic() >= deadline:
        return

    from railgui.solvers.freight_paths.independent_set.exact import CliqueModel

    with suppress(TimeoutError):
        model = CliqueModel(packing, deadline)
        if len(found.vertices) < found.most:
            until = after(0.7 if packing.costs.any() else 1.0)
            yield (found := _polished(packing, *model.largest(found.vertices, found.most, until)))
        if found.cost > found.least_cost:
            vertices, bound = model.cheapest(found.vertices, deadline)
            cost = int(packing.costs[vertices].sum())
            yield IndependentSet(vertices, found.most, cost, max(found.least_cost, bound))


def _polished(packing: SetProblem, vertices: list[int], most: int) -> IndependentSet:
    vertices = cheapened(packing, vertices)
    cost = int(packing.costs[vertices].sum())
    return IndependentSet(vertices, most, cost, least_cost(packing, len(vertices)))
