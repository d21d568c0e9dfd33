"""The live answer: backtracking over whole transits, which keeps to the timetable's platforms."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from railgui.model.values import Flags
from railgui.rules.interlocking.backtracking import Backtracking
from railgui.solvers.platforming.search.problem import Choices, PlatformingProblem

PATIENCE = 400  # dead ends in one place, after which CP-SAT does better
_NEIGHBOURS = 12


class LeftOutVisit(NamedTuple):
    """A visit that was left out, and those that are proved not to fit with it, if any are."""

    visit: int
    culprits: frozenset[int]


class Construction(NamedTuple):
    """A plan for all but the visits `left_out`, unless time ran out before it was `whole`."""

    choices: Choices
    left_out: list[LeftOutVisit]
    whole: bool = True


def construct(
    problem: PlatformingProblem,
    search: Backtracking,
    wishes: Sequence[dict[int, Flags]] = (),
    deadline: float = float("inf"),
    patience: float = PATIENCE,
) -> Construction:
    """Each of `wishes` narrows the options of some movements. The earlier are given up first."""
    wishes = [dict(each) for each in wishes]
    orders = [outlook.argsort(kind="stable").tolist() for outlook in problem.outlooks]
    planned, left_out = set(range(len(problem.visits))), list[LeftOutVisit]()
    while True:
        narrowed = {index: flags for each in wishes for index, flags in each.items()}
        choices, stuck, culprits = search.run(problem.members(planned), orders, patience, narrowed)
        if stuck is None:
            return Construction(choices, left_out)
        # The next attempt comes as far without a dead end.
        for index, option in choices.items():
            orders[index].remove(option)
            orders[index].insert(0, option)
        proved = frozenset(problem.visit_of[index] for index in culprits)
        suspects = problem.nearest(stuck, proved or planned)[: len(proved) or _NEIGHBOURS]
        if _give_up_a_wish(problem, wishes, suspects):
            if time.monotonic() > deadline:
                wishes = wishes[1:]
            continue
        movable = (v for v in suspects if problem.visits[v][0] not in problem.begun)
        own = problem.visit_of[stuck]
        visit = own if problem.visits[own][0] not in problem.begun else next(movable, own)
        planned.remove(visit)
        left_out.append(LeftOutVisit(visit, proved))
        if time.monotonic() > deadline:
            return Construction(choices, left_out, whole=False)


def _give_up_a_wish(
    problem: PlatformingProblem, wishes: list[dict[int, Flags]], suspects: list[int]
) -> bool:
    for wish in wishes:
        for visit in suspects:
            if [wish.pop(index) for index in problem.visits[visit] if index in wish]:
                return True
    return False
