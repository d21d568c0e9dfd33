"""Local search for larger and cheaper sets, by exchanging vertices."""

from collections.abc import Callable, Sequence
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

from railgui.compiled.memory import Table, integers
from railgui.solvers.freight_paths.independent_set.kernels import Walk, change, wander
from railgui.solvers.freight_paths.independent_set.problem import PartialSet, SetProblem

# The odds against removing a vertex, through which the rounds of annealing pass in turn. A round
# that starts low forgets the set that it began with.
_ROUNDS = [np.geomspace(*ends, 20).astype(int).tolist() for ends in ((200, 2000), (30, 800))]
# The sweeps at each odds. A sweep draws twice as many vertices as the best set has.
_FIRST_SWEEPS, _MOST_SWEEPS = 20, 10_000
_MOST_TRIES_AT_ONCE = 50_000


def enlarged(
    problem: SetProblem,
    start: list[int],
    enough: int,
    sweeps: float,
    goes_on: Callable[[], bool],
    seed: int = 0,
) -> list[int]:
    """Return the largest set found by simulated annealing, stopping early at the size `enough`.

    Each round of annealing takes twice as long as the one before. No more begin after so many
    `sweeps`, and the search ends as soon as `goes_on` is false.
    """
    walk, stage = _walk_from(problem, start, seed), _FIRST_SWEEPS
    for schedule in cycle(_ROUNDS):
        if sweeps <= 0 or walk.best_size >= enough or not goes_on():
            break
        for odds in schedule:
            tries = stage * (2 * walk.best_size + 1)
            for done in range(0, tries, _MOST_TRIES_AT_ONCE):
                if walk.best_size < enough and goes_on():
                    wander(walk, min(tries - done, _MOST_TRIES_AT_ONCE), odds, enough)
        sweeps -= stage * len(schedule)
        stage = min(2 * stage, _MOST_SWEEPS)
    best: list[int] = np.flatnonzero(walk.best.column()).tolist()
    return best


def _walk_from(problem: SetProblem, start: list[int], seed: int) -> Walk:
    walk, first = Walk(), PartialSet(problem, start)
    walk.vertices, walk.best_size, walk.random = len(problem), first.size, seed
    walk.best, walk.full = integers(first.chosen), integers(PartialSet(problem).full)
    walk.chosen, walk.adjacent = Table(int, len(problem)), Table(int, len(problem))
    walk.listed, walk.is_listed = integers(range(len(problem))), integers([1] * len(problem))
    walk.listed_count = len(problem)
    walk.room = integers([limit.room for limit in problem.all_limits])
    walk.neighbours_at, walk.neighbours = _joined(list(map(np.flatnonzero, problem.adjacent)))
    walk.limits_at, walk.limits = _joined(problem.limits_of)
    walk.members_at, walk.members = _joined([limit.members for limit in problem.all_limits])
    for vertex in first.vertices:
        change(walk, vertex, 1)
    return walk


def _joined(lists: Sequence[ArrayLike]) -> tuple[Table[int], Table[int]]:
    """Return where each list starts, and all their items in a row."""
    return integers(np.cumsum([0, *map(np.size, lists)])), integers(np.concatenate([[], *lists]))


def cheapened(problem: SetProblem, start: list[int]) -> list[int]:
    """Return a maximal set in which no vertex can be exchanged for a cheaper one."""
    choice, costs = PartialSet(problem, start), problem.costs
    before = None
    while before != (before := choice.vertices):
        for vertex in before:
            choice.remove(vertex)
            free = np.flatnonzero(choice.free)
            cheapest = int(free[costs[free].argmin()])
            choice.add(cheapest if costs[cheapest] < costs[vertex] else vertex)
        while len(free := np.flatnonzero(choice.free)):
            choice.add(int(free[costs[free].argmin()]))
    return choice.vertices
