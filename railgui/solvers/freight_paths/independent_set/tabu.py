"""Local search for larger and cheaper sets, by exchanging vertices."""

import random
import time

import numpy as np

from railgui.solvers.freight_paths.independent_set.problem import PartialSet, SetProblem

_TENURE = 7


def enlarged(
    problem: SetProblem, start: list[int], enough: int, steps: int, deadline: float
) -> list[int]:
    """Return the largest set found by tabu search, stopping early at the size `enough`.

    Each step adds a free vertex or swaps one in. A removed vertex is barred for some steps.
    """
    rng, choice = random.Random(0), PartialSet(problem, start)
    best, barred_until = choice.vertices, np.zeros(len(problem), np.int32)
    for step in range(1, steps + 1):
        if len(best) >= enough or (step % 256 == 0 and time.monotonic() > deadline):
            break
        allowed = (barred_until < step) & ~choice.chosen
        obstacles = np.maximum(choice.chosen_neighbours, choice.full)
        options = np.flatnonzero(allowed & (obstacles == 0))
        # Now and then any vertex is forced in, or the search would never leave a plateau.
        perturb = not len(options) and step % len(problem) == 0
        if not len(options) and not perturb:
            options = np.flatnonzero(allowed & (obstacles == 1))
        vertex = int(rng.choice(options)) if len(options) else rng.randrange(len(problem))
        if choice.chosen[vertex]:
            continue
        gone = _make_room(choice, vertex, rng)
        if choice.fits(vertex) and (len(gone) <= 1 or not len(options)):
            choice.add(vertex)
            barred_until[gone] = step + _TENURE + rng.randint(0, min(len(options), 3 * _TENURE))
        else:
            barred_until[vertex] = step + _TENURE
            for other in gone:
                choice.add(other)
        if choice.size > len(best):
            best = choice.vertices
    return best


def _make_room(choice: PartialSet, vertex: int, rng: random.Random) -> list[int]:
    """Remove and return the chosen vertices that keep this one out."""
    gone = choice.adjacent_to(vertex) if choice.chosen_neighbours[vertex] else []
    for other in gone:
        choice.remove(other)
    while choice.full[vertex] and (occupants := next(iter(choice.full_limits(vertex).values()))):
        gone.append(rng.choice(occupants))
        choice.remove(gone[-1])
    return gone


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
