"""Selects the alternatives: the cheapest distinct paths, ranked with their knock-on delay.

Paths are taken in order of key. Knock-on delay can only raise a key, so the selection ends when the
next path's key is no lower than that of the last alternative wanted.
"""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from railgui.model.operations.path_request import MOST_ALTERNATIVES
from railgui.solvers.insertion.cost_model import COST, UNBOUNDED, money
from railgui.solvers.insertion.knock_on.delayed_train import CannotFitError
from railgui.solvers.insertion.knock_on.fitting import FittedPath, fitted
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.result import Alternative, Slowed
from railgui.solvers.insertion.search.paths import CostBound, FoundPath, paths_in_order
from railgui.solvers.insertion.verification import ProposalVerifier
from railgui.solvers.insertion.waits import waits_of

# Knock-on delay is slow to compute. After this many paths that slow others, the rest are skipped.
_MOST_TRIED = MOST_ALTERNATIVES
_MOST_BANS = 12


class Ranked(NamedTuple):
    """A path with its alternative. `key` includes the cost of knock-on delay."""

    key: int
    path: FoundPath
    alternative: Alternative


def ranked_paths(problem: InsertionProblem) -> tuple[list[Ranked], FoundPath | None]:
    """Return the alternatives, best first, and the cheapest path before knock-on delay."""
    ranked, cheapest = latest = _ranked(problem)
    for _ in range(_MOST_BANS):
        # The best path had a route conflict, and a slightly shifted one may have none.
        if not problem.banned or not latest[1] or (ranked and ranked[0].key <= latest[1].key):
            break
        bans = sum(map(len, problem.banned.values()))
        latest = _ranked(problem)
        ranked = _undominated([*ranked, *latest[0]])[: problem.request.alternatives]
        if bans == sum(map(len, problem.banned.values())):
            break
    return ranked, cheapest


def _ranked(problem: InsertionProblem) -> tuple[list[Ranked], FoundPath | None]:
    queue, wanted = _PathQueue(problem), problem.request.alternatives
    verifier = ProposalVerifier(problem)
    ranked: list[Ranked] = []
    cheapest, tried = None, 0
    for found in queue:
        if isinstance(found, CostBound):
            if found.far and ranked and ranked[0].key <= found.key:
                queue.drop_search()
            continue
        cheapest = cheapest or found
        if any(other.key <= found.key and _dominates(other.path, found) for other in ranked):
            continue
        if found.forced:
            queue.search_without_slowing(found)
            if (tried := tried + 1) >= _MOST_TRIED:
                queue.drop_search()
            if tried > _MOST_TRIED:
                continue
        with suppress(CannotFitError):
            ranked = _undominated([*ranked, _priced(found, fitted(found, verifier, queue.ceiling))])
        queue.ceiling = ranked[wanted - 1].key if len(ranked) >= wanted else UNBOUNDED
    return ranked[:wanted], cheapest


class _PathQueue:
    """Merges the paths of several searches in order of key, advancing each only on demand."""

    def __init__(self, problem: InsertionProblem) -> None:
        self._problem, request = problem, problem.request
        self._heap: list[
            tuple[int, int, FoundPath | CostBound, Iterator[FoundPath | CostBound]]
        ] = []
        self._order = count()
        self.ceiling = UNBOUNDED  # paths with this key or more are not wanted
        self._dropped = False
        self._unslowed: set[tuple[int, ...]] = set()
        for pattern in problem.patterns:
            search = paths_in_order(problem, pattern, request.slow_others, lambda: self.ceiling)
            self._add(CostBound(0), search)

    def __iter__(self) -> Iterator[FoundPath | CostBound]:
        while self._heap and self._heap[0][0] < self.ceiling:
            *_, found, search = heapq.heappop(self._heap)
            self._dropped = False
            yield found
            wanted = not self._dropped and found.key < self.ceiling
            if wanted and (following := next(search, None)):
                self._add(following, search)

    def drop_search(self) -> None:
        """Take nothing more from the search that gave the last item."""
        self._dropped = True

    def search_without_slowing(self, path: FoundPath) -> None:
        """Also search the path's route without slowing, which may win once knock-on counts."""
        pattern = path.graph.pattern
        if pattern.route not in self._unslowed:
            self._unslowed.add(pattern.route)
            self._add(
                CostBound(path.key),
                paths_in_order(self._problem, pattern, False, lambda: self.ceiling, path.key),
            )

    def _add(self, found: FoundPath | CostBound, search: Iterator[FoundPath | CostBound]) -> None:
        heapq.heappush(self._heap, (found.key, next(self._order), found, search))


def _dominates(one: FoundPath, other: FoundPath) -> bool:
    """Whether `one` makes `other` redundant: same route, within its times, slows no others."""
    return (
        one.graph.pattern.route == other.graph.pattern.route
        and one.departure >= other.departure
        and one.arrival <= other.arrival
        and one.forced.keys() <= other.forced.keys()
    )


def _undominated(ranked: list[Ranked]) -> list[Ranked]:
    ranked = sorted(ranked, key=lambda item: item.key)
    return [
        item
        for place, item in enumerate(ranked)
        if not any(_dominates(better.path, item.path) for better in ranked[:place])
    ]


def _priced(path: FoundPath, fit: FittedPath) -> Ranked:
    problem = path.graph.problem
    cost_model, request = problem.cost_model, problem.request
    proposal, delayed_trains, knock_on = fit
    slowed = []
    for delayed in delayed_trains:
        train, delay = delayed.train.id, max(delayed.added)
        price, forced = cost_model.delay_units(train) or 0, path.forced[train]
        cost = money(price * max(delay, forced))
        slowed.append(Slowed(train, forced, delay, delayed.added[-2], cost))
    late_s = max(0, path.arrival - request.time) if request.arrive_by else 0
    costs = path.cost(money(knock_on))
    alternative = Alternative(proposal, costs, late_s, tuple(waits_of(path)), tuple(slowed))
    return Ranked(path.key + knock_on * COST, path, alternative)
