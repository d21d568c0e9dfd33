"""Reduces the delays of a schedule by large neighbourhood search with CP-SAT."""

import math
import random
import time
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from railgui.model.values import Ints
from railgui.solvers.common.cp_sat import minimise
from railgui.solvers.platforming.search.ordering_model import OrderingModel
from railgui.solvers.platforming.search.problem import MovementSchedule, PlatformingProblem

_FIRST_SIZE = 4  # visits
_STEP_S = 0.4
_MORE_WAIT_S = 900  # the most delay that one step may add to a movement
_FAR = 2**24
_FEW_OPTIONS = 12
_MOST_OPTIONS = 1500  # in a model that is to prove something


class RetimingScore(NamedTuple):
    """The highest cost of any movement (0 unless that is the objective), then the total cost."""

    worst: int
    total: int


class Retiming:
    """A search that solves ever larger windows of visits, and finally all of them.

    `best` is the best schedule so far, and `bound` a lower bound on `objective`. `cores` are sets
    of visits that cannot all be on time; solving each alone raises the bound.
    """

    def __init__(
        self,
        problem: PlatformingProblem,
        start: MovementSchedule,
        worst: bool,
        cores: Sequence[Collection[int]] = (),
    ) -> None:
        self._problem, self._worst, self._cores = problem, worst, cores
        self.best, self._random = start, random.Random(0)
        self._visits = [n for n, visit in enumerate(problem.visits) if visit[-1] in start.choices]
        self._least_costs = {
            i: int(problem.costs[i][problem.movements[i].allowed].min()) for i in start.choices
        }
        self.bound = (max if worst else sum)([0, *self._least_costs.values()])

    @property
    def objective(self) -> int:
        """The best schedule's total cost, or its highest cost if that is what is minimised."""
        return self._score(self.best)[not self._worst]

    def improve(self, deadline: float) -> Iterator[None]:
        """Search, and yield after each improvement, until the deadline or the last window."""
        size, bounded = float(_FIRST_SIZE), False
        tried: set[tuple[int, ...]] = set()
        while self.objective > self.bound and (now := time.monotonic()) < deadline:
            window = self._window(round(size), tried)
            if window is None:
                if not bounded:
                    self._bound_by_cores(now + (deadline - now) / 3)
                    bounded = True
                elif size >= len(self._visits):
                    return
                size += 1
                continue
            whole = len(window) == len(self._visits)
            tried.add(window)
            found, bound = self._solve(
                window, self.best, deadline if whole else min(deadline, now + _STEP_S), whole
            )
            if whole:
                self.bound = max(self.bound, bound)
            if found and self._score(found) < self._score(self.best):
                self.best = found
                tried -= {each for each in tried if not set(each).isdisjoint(window)}
                yield

    def _window(self, size: int, tried: set[tuple[int, ...]]) -> tuple[int, ...] | None:
        """Return an untried window of visits around a costly movement, or None if there is none."""
        problem, prices = self._problem, self._prices(self.best)
        costly = [
            index
            for index, price in prices.items()
            if price > self._least_costs[index]
            and problem.visits[problem.visit_of[index]][-1] in prices
        ]
        self._random.shuffle(costly)
        if self._worst and self._random.random() < 0.5:
            costly.sort(key=prices.__getitem__, reverse=True)
        starts = {visit: self.best.times[problem.visits[visit][0]] for visit in self._visits}
        for index in costly:
            own = problem.visit_of[index]
            for near in (
                problem.nearest(index, self._visits),
                sorted(self._visits, key=lambda visit: abs(starts[visit] - starts[own])),
            ):
                window = tuple(sorted({own, *[v for v in near[:size] if v != own][: size - 1]}))
                if window not in tried:
                    return window
        return None

    def _bound_by_cores(self, deadline: float) -> None:
        """Raise the bound, using that disjoint cores cost at least what each costs alone."""
        met: set[int] = set()
        for core in self._cores:
            if met.isdisjoint(core) and set(core) <= set(self._visits):
                met.update(core)
                own = self._problem.movements_of(core)
                alone = MovementSchedule(*({i: each[i] for i in own} for each in self.best))
                _, bound = self._solve(core, alone, deadline, exact=True)
                more = max(0, bound - sum(self._least_costs[index] for index in own))
                self.bound = max(self.bound, bound) if self._worst else self.bound + more

    def _solve(
        self, visits: Collection[int], around: MovementSchedule, deadline: float, exact: bool
    ) -> tuple[MovementSchedule | None, int]:
        """Re-optimise these visits. Return a schedule or None, and a bound if `exact`, else 0."""
        problem, prices = self._problem, self._prices(around)
        free = [index for index in problem.movements_of(visits) if index in around.choices]
        offered = {index: np.flatnonzero(problem.movements[index].allowed) for index in free}
        exact = exact and sum(map(len, offered.values())) <= _MOST_OPTIONS
        if not exact:
            offered = {
                index: self._sample_options(index, options) for index, options in offered.items()
            }
        ordering = OrderingModel(problem, offered, self._latest(free, around, exact), around)
        model, own = ordering.model, [ordering.price(index) for index in free]
        others = [price for index, price in prices.items() if index not in offered]
        # A rise of the total can never outweigh a fall of the worst.
        scale = 1 + len(free) * max([0, *prices.values()]) if self._worst else 0
        worst = model.new_int_var(max([0, *others]), max([0, *prices.values()]), "")
        if self._worst:
            for price in own:
                model.add(worst >= price)
        model.minimize(scale * worst + sum(own))
        values, bound = minimise(model, deadline, relaxed=False)
        if not (exact and math.isfinite(bound)):
            bound = 0
        elif self._worst:
            bound //= scale
        return None if values is None else ordering.schedule(values), int(bound)

    def _latest(self, free: list[int], around: MovementSchedule, exact: bool) -> dict[int, int]:
        """Return the latest time of each free movement in any better schedule.

        Unless `exact`, it is also limited by what one step may add.
        """
        problem, prices, latest = self._problem, self._prices(around), dict[int, int]()
        spare = sum(prices[index] - self._least_costs[index] for index in free)
        for index in sorted(free, reverse=True):
            room = max(prices.values()) - self._least_costs[index] if self._worst else spare
            weight, after = problem.weights[index], problem.following.get(index)
            last = problem.movements[index].time + room // weight if weight else _FAR
            last = min(last, latest[after]) if after in latest else last
            last = -_FAR if index in problem.begun else last
            latest[index] = max(
                around.times[index],
                last if exact else min(last, around.times[index] + _MORE_WAIT_S),
            )
        return latest

    def _sample_options(self, index: int, options: Ints) -> Ints:
        """Sample the options: the current one, and one for each pair of terminals."""
        if len(options) <= _FEW_OPTIONS:
            return options
        ends = self._problem.movements[index].options.terminals
        order = (
            options[::-1].tolist()
            if self._random.random() < 0.5
            else self._random.sample(options.tolist(), len(options))
        )
        one_each = {(ends[0][option], ends[1][option]): option for option in order}
        return np.unique([self.best.choices[index], *one_each.values()])

    def _prices(self, schedule: MovementSchedule) -> dict[int, int]:
        problem = self._problem
        return {
            index: problem.weights[index] * (schedule.times[index] - problem.movements[index].time)
            + int(problem.costs[index][option])
            for index, option in schedule.choices.items()
        }

    def _score(self, schedule: MovementSchedule) -> RetimingScore:
        prices = self._prices(schedule).values()
        return RetimingScore(max([0, *prices]) if self._worst else 0, sum(prices))
