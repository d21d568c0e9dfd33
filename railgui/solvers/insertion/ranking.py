"""Choosing the alternatives: the cheapest paths, re-ranked by their knock-on, and all different."""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from railgui.model.operations.path_request import MOST_ALTERNATIVES, Method
from railgui.solvers.insertion.cost_model import COST, UNBOUNDED, money
from railgui.solvers.insertion.knock_on.delayed_train import StuckError
from railgui.solvers.insertion.knock_on.fitting import FittedPath, fitted
from railgui.solvers.insertion.knock_on.run_index import RunIndex
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.result import Alternative, Slowed
from railgui.solvers.insertion.search.paths import (
    CostBound,
    FoundPath,
    best_unpriced,
    paths_in_order,
)
from railgui.solvers.insertion.verification import ProposalVerifier
from railgui.solvers.insertion.waits import waits_of

# Knock-on is slow to work out. After so many paths, only those that slow nobody are looked at.
_MOST_TRIED = MOST_ALTERNATIVES
_MOST_BANS = 12


class Ranked(NamedTuple):
    """`key` is the path's own, with the knock-on added."""

    key: int
    path: FoundPath
    alternative: Alternative


def ranked_paths(task: InsertionProblem) -> tuple[list[Ranked], FoundPath | None]:
    """The alternatives in order, and the cheapest path before knock-on."""
    ranked, cheapest = latest = _ranked(task)
    for _ in range(_MOST_BANS):
        # The best path was turned down at a station's layout, and the next may lie right beside it.
        if not task.banned or not latest[1] or (ranked and ranked[0].key <= latest[1].key):
            break
        bans = sum(map(len, task.banned.values()))
        latest = _ranked(task)
        ranked = _different([*ranked, *latest[0]])[: task.request.alternatives]
        if bans == sum(map(len, task.banned.values())):
            break
    return ranked, cheapest


def _ranked(task: InsertionProblem) -> tuple[list[Ranked], FoundPath | None]:
    queue, board, wanted = _Queue(task), RunIndex(task.traffic), task.request.alternatives
    audit = ProposalVerifier(task)
    ranked: list[Ranked] = []
    cheapest, tried = None, 0
    for found in queue:
        if isinstance(found, CostBound):
            if found.far and ranked and ranked[0].key <= found.key:
                queue.drop_search()
            continue
        cheapest = cheapest or found
        if any(other.key <= found.key and _outdoes(other.path, found) for other in ranked):
            continue
        if found.forced:
            queue.search_without_slowing(found)
            if (tried := tried + 1) >= _MOST_TRIED:
                queue.drop_search()
            if tried > _MOST_TRIED:
                continue
        with suppress(StuckError):
            ranked = _different(
                [*ranked, _priced(found, fitted(found, board, audit, queue.ceiling))]
            )
        queue.ceiling = ranked[wanted - 1].key if len(ranked) >= wanted else UNBOUNDED
    return ranked[:wanted], cheapest


class _Queue:
    """The paths of several searches, merged in order of key. A search goes on only when asked."""

    def __init__(self, task: InsertionProblem) -> None:
        self._task, request = task, task.request
        self._heap: list[
            tuple[int, int, FoundPath | CostBound, Iterator[FoundPath | CostBound]]
        ] = []
        self._order = count()
        self.ceiling = UNBOUNDED  # paths with this key or more are not wanted
        self._dropped = False
        self._unslowed: set[tuple[int, ...]] = set()
        priced = request.slow_others or (request.arrive_by and request.lateness)
        repeats = task.replaced and not task.replaced.one_off
        quick = not priced and request.alternatives == 1 and request.method == Method.DP
        for pace in task.paces:
            search = paths_in_order(task, pace, request.slow_others, lambda: self.ceiling)
            if quick:
                search = _either(best_unpriced(task, pace), search if repeats else None)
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
        """Knock-on may make a dearer path from the same gap the better one."""
        pace = path.graph.pace
        if pace.route not in self._unslowed:
            self._unslowed.add(pace.route)
            self._add(
                CostBound(path.key),
                paths_in_order(self._task, pace, False, lambda: self.ceiling, path.key),
            )

    def _add(self, found: FoundPath | CostBound, search: Iterator[FoundPath | CostBound]) -> None:
        heapq.heappush(self._heap, (found.key, next(self._order), found, search))


def _either(
    quick: Iterator[FoundPath | CostBound], full: Iterator[FoundPath | CostBound] | None
) -> Iterator[FoundPath | CostBound]:
    """The quick search, and the full one behind it in case its only path is turned down."""
    for found in quick:
        yield found
        if full and isinstance(found, FoundPath):
            yield from full


def _outdoes(one: FoundPath, other: FoundPath) -> bool:
    """Whether `other` is only a worse way of doing what `one` does."""
    return (
        one.graph.pace.route == other.graph.pace.route
        and one.departure >= other.departure
        and one.arrival <= other.arrival
        and one.forced.keys() <= other.forced.keys()
    )


def _different(ranked: list[Ranked]) -> list[Ranked]:
    ranked = sorted(ranked, key=lambda item: item.key)
    return [
        item
        for place, item in enumerate(ranked)
        if not any(_outdoes(better.path, item.path) for better in ranked[:place])
    ]


def _priced(path: FoundPath, fit: FittedPath) -> Ranked:
    task = path.graph.task
    tariff, request = task.tariff, task.request
    proposal, journeys, knock_on = fit
    slowed = []
    for journey in journeys:
        train, delay = journey.train.id, max(journey.late)
        price, forced = tariff.delay_units(train) or 0, path.forced[train]
        cost = money(price * max(delay, forced))
        slowed.append(Slowed(train, forced, delay, journey.late[-2], cost))
    late_s = max(0, path.arrival - request.time) if request.arrive_by else 0
    costs = path.cost(money(knock_on))
    alternative = Alternative(proposal, costs, late_s, tuple(waits_of(path)), tuple(slowed))
    return Ranked(path.key + knock_on * COST, path, alternative)
