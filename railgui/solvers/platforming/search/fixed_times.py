"""Optimises the options at fixed times with CP-SAT: platforms first, then route length."""

import math
import time
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from railgui.rules.interlocking.movement import compatible, conflicting, related_pairs
from railgui.solvers.common.cp_sat import minimise
from railgui.solvers.platforming.search.option_model import OptionModel, identical_rows
from railgui.solvers.platforming.search.problem import Choices, PlatformingProblem

_WINDOW = 8  # visits
_WINDOW_S = 0.5
_MOST_OPTIONS = 40_000  # in one model


class FixedTimeResult(NamedTuple):
    """The options that were found, if any, and a lower bound that is infinite if none exist."""

    choices: Choices | None
    bound: float


class FixedTimeOptimiser:
    """Builds and solves CP-SAT models for subsets of a problem's visits, without delays."""

    def __init__(self, problem: PlatformingProblem) -> None:
        self.problem, self._movements = problem, problem.on_time
        self._neighbours: dict[int, list[int]] = defaultdict(list)
        for a, b in related_pairs(self._movements):
            self._neighbours[a].append(b)
            self._neighbours[b].append(a)

    def solve(
        self, visits: Collection[int], around: Choices, deadline: float, priced: bool = True
    ) -> FixedTimeResult:
        """Choose options for these visits while other movements keep theirs from `around`.

        Unless `priced`, any feasible choice is accepted.
        """
        movements, free = self._movements, self.problem.movements_of(visits)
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
        option_model = OptionModel(movements, offered, around)
        for a in free:
            if time.monotonic() > deadline:
                return FixedTimeResult(None, -math.inf)
            for b in self._neighbours[a]:
                if b > a and b in offered:
                    self._keep_apart(option_model, a, b)
            self._one_on_each_track(option_model, a)
        if priced:
            costs = self.problem.costs
            option_model.model.minimize(
                sum(option_model.total(i, costs[i][offered[i]]) for i in free)
            )
        values, bound = minimise(option_model.model, deadline)
        return FixedTimeResult(None if values is None else option_model.choices(values), bound)

    def improvements(self, choices: Choices, deadline: float) -> Iterator[tuple[Choices, float]]:
        """Yield ever cheaper choices, each with a lower bound.

        A window around each costly visit is solved first, and then each independent group as a
        whole.
        """
        problem, choices = self.problem, dict(choices)
        visits = sorted({problem.visit_of[index] for index in choices})
        floors = {v: int(problem.costs_to_go[problem.visits[v][0]].min()) for v in visits}

        def excess(visit: int) -> int:
            return problem.cost({i: choices[i] for i in problem.visits[visit]}) - floors[visit]

        bound: float = sum(floors.values())
        if len(visits) > _WINDOW:
            for visit in sorted(visits, key=excess, reverse=True):
                if excess(visit) and time.monotonic() < deadline:
                    window = problem.nearest(problem.visits[visit][0], visits)[:_WINDOW]
                    found = self.solve(window, choices, min(deadline, time.monotonic() + _WINDOW_S))
                    if found.choices and problem.cost(choices | found.choices) < problem.cost(
                        choices
                    ):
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
        """Split the visits into groups that cannot affect each other, the smallest first."""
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

    def _keep_apart(self, option_model: OptionModel, a: int, b: int) -> None:
        """Forbid the conflicting pairs of options of two movements."""
        rows, columns = option_model.offered[a], option_model.offered[b]
        table = conflicting(self._movements[a], self._movements[b])[np.ix_(rows, columns)]
        if table.any():
            for alike in identical_rows(table):
                if rivals := option_model.literals(b, np.flatnonzero(table[alike[0]]).tolist()):
                    option_model.model.add_at_most_one(option_model.literals(a, alike) + rivals)

    def _one_on_each_track(self, option_model: OptionModel, index: int) -> None:
        """Allow one standing train on each track at the time of this movement.

        The pairwise constraints imply this, but only in this form can the solver count platforms.
        """
        own = self._movements[index]
        others = (b for b in self._neighbours[index] if b in option_model.offered)
        standing = [
            b for b in (index, *others) if self._movements[b].stands_at(own.time, own.day_mask)
        ]
        if len(standing) > 2 and standing[0] == index:
            tracks = defaultdict(list)
            for b in standing:
                ends = self._movements[b].options.terminals[1][option_model.offered[b]]
                for terminal, take in zip(ends.tolist(), option_model.takes[b], strict=True):
                    tracks[terminal].append(take)
            for takes in tracks.values():
                option_model.model.add_at_most_one(takes)
