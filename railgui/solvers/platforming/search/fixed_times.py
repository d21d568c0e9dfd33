"""The optimiser at fixed times: planned platforms first, then short routes."""

import math
import time
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from railgui.rules.interlocking.movement import clashing, compatible, related
from railgui.solvers.common.cp_sat import minimised
from railgui.solvers.platforming.search.option_model import OptionModel, alike_rows
from railgui.solvers.platforming.search.problem import Choices, PlatformingProblem

_WINDOW = 8  # visits
_WINDOW_S = 0.5
_MOST_OPTIONS = 40_000  # in one model


class FixedTimeResult(NamedTuple):
    """An infinite `bound` means that there is no plan."""

    choices: Choices | None
    bound: float


class FixedTimeOptimiser:
    def __init__(self, problem: PlatformingProblem) -> None:
        self.problem, self._movements = problem, problem.on_time
        self._neighbours: dict[int, list[int]] = defaultdict(list)
        for a, b in related(self._movements):
            self._neighbours[a].append(b)
            self._neighbours[b].append(a)

    def solve(
        self, visits: Collection[int], around: Choices, deadline: float, priced: bool = True
    ) -> FixedTimeResult:
        """Plan these visits, with the other movements of `around` as they are there."""
        movements, free = self._movements, self.problem.members(visits)
        allowed = {index: movements[index].allowed.copy() for index in free}
        for a in free:
            for b in self._neighbours[a]:
                if b in around and b not in allowed:
                    allowed[a] &= compatible(movements[a], movements[b])[:, around[b]]
        offered = {index: np.flatnonzero(flags) for index, flags in allowed.items()}
        if not all(map(len, offered.values())):
            return FixedTimeResult(None, math.inf)
        if sum(map(len, offered.values())) > _MOST_OPTIONS:
            return FixedTimeResult(None, -math.inf)
        choosing = OptionModel(movements, offered, around)
        for a in free:
            if time.monotonic() > deadline:
                return FixedTimeResult(None, -math.inf)
            for b in self._neighbours[a]:
                if b > a and b in offered:
                    self._keep_apart(choosing, a, b)
            self._one_on_each_track(choosing, a)
        if priced:
            costs = self.problem.costs
            choosing.model.minimize(sum(choosing.total(i, costs[i][offered[i]]) for i in free))
        values, bound = minimised(choosing.model, deadline)
        return FixedTimeResult(None if values is None else choosing.choices(values), bound)

    def improvements(self, choices: Choices, deadline: float) -> Iterator[tuple[Choices, float]]:
        """Ever cheaper plans, each with a bound: window by window, and then the day as a whole."""
        problem, choices = self.problem, dict(choices)
        visits = sorted({problem.visit_of[index] for index in choices})
        floors = {v: int(problem.outlooks[problem.visits[v][0]].min()) for v in visits}

        def excess(visit: int) -> int:
            return problem.cost({i: choices[i] for i in problem.visits[visit]}) - floors[visit]

        bound: float = sum(floors.values())
        for visit in sorted(visits, key=excess, reverse=True) if len(visits) > _WINDOW else ():
            if excess(visit) and time.monotonic() < deadline:
                window = problem.nearest(problem.visits[visit][0], visits)[:_WINDOW]
                found = self.solve(window, choices, min(deadline, time.monotonic() + _WINDOW_S))
                if found.choices and problem.cost(choices | found.choices) < problem.cost(choices):
                    choices = choices | found.choices
                    yield choices, bound
        for group in self._groups(visits):
            if any(map(excess, group)) and time.monotonic() < deadline:
                found = self.solve(group, choices, deadline)
                if found.choices and problem.cost(choices | found.choices) < problem.cost(choices):
                    choices = choices | found.choices
                bound += max(0, found.bound - sum(floors[visit] for visit in group))
        yield choices, bound

    def _groups(self, visits: list[int]) -> list[set[int]]:
        """Those that have nothing to do with each other, the smallest first."""
        import networkx as nx

        problem = self.problem
        graph: nx.Graph[int] = nx.Graph()
        graph.add_nodes_from(visits)
        graph.add_edges_from(
            (visit, problem.visit_of[other])
            for visit in visits
            for index in problem.visits[visit]
            for other in self._neighbours[index]
            if problem.visit_of[other] in graph
        )
        return sorted(nx.connected_components(graph), key=len)

    def _keep_apart(self, choosing: OptionModel, a: int, b: int) -> None:
        rows, columns = choosing.offered[a], choosing.offered[b]
        table = clashing(self._movements[a], self._movements[b])[np.ix_(rows, columns)]
        for alike in alike_rows(table) if table.any() else ():
            if rivals := choosing.some(b, np.flatnonzero(table[alike[0]]).tolist()):
                choosing.model.add_at_most_one(choosing.some(a, alike) + rivals)

    def _one_on_each_track(self, choosing: OptionModel, index: int) -> None:
        """Implied by the pairs, but only in this form can the solver count platforms."""
        own = self._movements[index]
        others = (b for b in self._neighbours[index] if b in choosing.offered)
        standing = [
            b for b in (index, *others) if self._movements[b].stands_at(own.time, own.weekday_mask)
        ]
        if len(standing) > 2 and standing[0] == index:
            tracks = defaultdict(list)
            for b in standing:
                ends = self._movements[b].options.terminals[1][choosing.offered[b]]
                for terminal, take in zip(ends.tolist(), choosing.takes[b], strict=True):
                    tracks[terminal].append(take)
            for takes in tracks.values():
                choosing.model.add_at_most_one(takes)
