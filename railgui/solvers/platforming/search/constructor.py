"""Finds a first plan at fixed times by backtracking, on the preferred platforms where possible."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from railgui.model.values import Flags
from railgui.rules.interlocking.backtracking import Backtracking
from railgui.solvers.platforming.search.problem import Choices, PlatformingProblem

MAX_DEAD_ENDS = 400  # without progress, after which CP-SAT does better
_NEIGHBOURS = 12


class LeftOutVisit(NamedTuple):
    """A visit that was left out. `culprits` is a set of visits proved infeasible, or empty."""

    visit: int
    culprits: frozenset[int]


class Construction(NamedTuple):
    """Options for all visits but those `left_out`. `whole` is False if time ran out first."""

    choices: Choices
    left_out: list[LeftOutVisit]
    whole: bool = True


def construct(
    problem: PlatformingProblem,
    search: Backtracking,
    preferences: Sequence[dict[int, Flags]] = (),
    deadline: float = float("inf"),
    max_dead_ends: float = MAX_DEAD_ENDS,
) -> Construction:
    """Route as many visits as possible at their own times.

    Each of `preferences` restricts the options of some movements, and earlier ones are dropped
    first. When the search fails, a preference near the failure is dropped; if there is none, a
    visit is left out.
    """
    preferences = [dict(each) for each in preferences]
    orders = [cost_to_go.argsort(kind="stable").tolist() for cost_to_go in problem.costs_to_go]
    planned, left_out = set(range(len(problem.visits))), list[LeftOutVisit]()
    while True:
        narrowed = {index: flags for each in preferences for index, flags in each.items()}
        choices, stuck, culprits = search.run(
            problem.movements_of(planned), orders, max_dead_ends, narrowed
        )
        if stuck is None:
            return Construction(choices, left_out)
        # Try these options first next time, to get as far without a dead end.
        for index, option in choices.items():
            orders[index].remove(option)
            orders[index].insert(0, option)
        proved = frozenset(problem.visit_of[index] for index in culprits)
        suspects = problem.nearest(stuck, proved or planned)[: len(proved) or _NEIGHBOURS]
        if _drop_preference(problem, preferences, suspects):
            if time.monotonic() > deadline:
                preferences = preferences[1:]
            continue
        movable = (v for v in suspects if problem.visits[v][0] not in problem.begun)
        own = problem.visit_of[stuck]
        visit = own if problem.visits[own][0] not in problem.begun else next(movable, own)
        planned.remove(visit)
        left_out.append(LeftOutVisit(visit, proved))
        if time.monotonic() > deadline:
            return Construction(choices, left_out, whole=False)


def _drop_preference(
    problem: PlatformingProblem, preferences: list[dict[int, Flags]], suspects: list[int]
) -> bool:
    """Drop the weakest preference that a suspect visit has. Return whether there was one."""
    for preference in preferences:
        for visit in suspects:
            if [preference.pop(index) for index in problem.visits[visit] if index in preference]:
                return True
    return False
