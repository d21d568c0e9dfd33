"""Local search: exchange one vertex for another until there is room for one more."""

import random
import time

import numpy as np

from railgui.solvers.freight_paths.independent_set.problem import PartialSet, SetProblem

_TENURE = 7


def enlarged(
    packing: SetProblem, start: list[int], enough: int, steps: int, deadline: float
) -> list[int]:
    """The largest set seen within so many steps. A vertex that leaves stays out for a few."""
    rng, choice = random.Random(0), PartialSet(packing, start)
    best, barred_until = choice.vertices, np.zeros(len(packing), np.int32)
    for step in range(1, steps + 1):
        if len(best) >= enough or (step % 256 == 0 and time.monotonic() > deadline):
            break
        allowed = (barred_until < step) & ~choice.chosen
        obstacles = np.maximum(choice.rivals, choice.full)
        options = np.flatnonzero(allowed & (obstacles == 0))
        # Now and then any vertex is forced in, or the search would never leave a plateau.
        jolt = not len(options) and step % len(packing) == 0
        if not len(options) and not jolt:
            options = np.flatnonzero(allowed & (obstacles == 1))
        vertex = int(rng.choice(options)) if len(options) else rng.randrange(len(packing))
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
    gone = choice.adjacent_to(vertex) if choice.rivals[vertex] else []
    for other in gone:
        choice.remove(other)
    while choice.full[vertex] and (crowd := next(iter(choice.crowds(vertex).values()))):
        gone.append(rng.choice(crowd))
        choice.remove(gone[-1])
    return gone


def cheapened(packing: SetProblem, start: list[int]) -> list[int]:
    """A maximal set in which no vertex can be exchanged for a cheaper one."""
    choice, costs = PartialSet(packing, start), packing.costs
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
