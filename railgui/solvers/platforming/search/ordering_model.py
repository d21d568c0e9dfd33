"""The CP-SAT model that allows delays: it chooses an option and a time for each movement."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np
from ortools.sat.python import cp_model

from railgui.model.values import Ints
from railgui.rules.interlocking.movement import Movement, blocked_shifts, shared_places
from railgui.rules.interlocking.options import NEVER, option_separation
from railgui.solvers.platforming.search.option_model import OptionModel, identical_rows
from railgui.solvers.platforming.search.problem import MovementSchedule, PlatformingProblem

Time = cp_model.LinearExpr | int


class OrderingModel:
    """A disjunctive scheduling model, with a literal for the order of each competing pair.

    The movements in `offered` are free, and may be delayed until their `latest` times. All other
    movements of the schedule `around` are fixed.
    """

    def __init__(
        self,
        problem: PlatformingProblem,
        offered: Mapping[int, Ints],
        latest: Mapping[int, int],
        around: MovementSchedule,
    ) -> None:
        self._problem, self._latest, self._around = problem, latest, around
        movements = problem.movements
        fixed = {i: problem.timed(i, around.times) for i in around.choices if i not in offered}
        offered = {i: self._agreeing(i, options, fixed) for i, options in offered.items()}
        self.option_model = OptionModel(movements, offered, around.choices)
        self.model = model = self.option_model.model
        self.times = {i: model.new_int_var(movements[i].time, latest[i], "") for i in offered}
        for index, time in self.times.items():
            if index in around.times:
                model.add_hint(time, around.times[index])
            end = self._end(index)
            near = [
                (movement, around.choices[other], self._headway(index, other))
                for other, movement in fixed.items()
                if movement.start - self._headway(index, other) < end
                and movements[index].start < movement.end + self._headway(index, other)
            ]
            self._avoid(index, near + [(each, 0, 0) for each in problem.closed.get(index, ())])
        for a, b in combinations(sorted(offered), 2):
            near_in_time = movements[b].start < self._end(a) + self._headway(a, b)
            if near_in_time and movements[a].day_mask & movements[b].day_mask:
                self._order(a, b)
        known: dict[int, Time] = {**around.times, **self.times}
        for first, second, least_s in problem.gaps:
            if {first, second} <= known.keys() and not {first, second}.isdisjoint(offered):
                model.add(known[second] - known[first] >= least_s)

    def price(self, index: int) -> cp_model.LinearExpr:
        """Return an expression for a movement's weighted delay plus the cost of its option."""
        problem = self._problem
        waiting = problem.weights[index] * (self.times[index] - problem.movements[index].time)
        return waiting + self.option_model.total(
            index, problem.costs[index][self.option_model.offered[index]]
        )

    def schedule(self, values: Ints) -> MovementSchedule:
        """Return the whole schedule, with the free movements read from a solution's values."""
        times = {index: int(values[time.index]) for index, time in self.times.items()}
        return MovementSchedule(
            self._around.choices | self.option_model.choices(values), self._around.times | times
        )

    def _agreeing(self, index: int, options: Ints, fixed: Mapping[int, Movement]) -> Ints:
        own = self._problem.movements[index]
        for other, movement in fixed.items():
            for i, j in shared_places(own, movement):
                track = movement.options.terminals[j][self._around.choices[other]]
                options = options[own.options.terminals[i][options] == track]
        return options

    def _headway(self, a: int, b: int) -> int:
        return self._problem.headways.get((min(a, b), max(a, b)), 0)

    def _end(self, index: int) -> int:
        """Return the latest time until which a free movement can hold a resource."""
        movement, after = self._problem.movements[index], self._problem.following.get(index, -1)
        leaves = (
            self._latest[after] if after in self._latest else self._latest[index] + movement.stay_s
        )
        return max(self._latest[index] + movement.options.last, leaves)

    def _leaves(self, index: int) -> Time:
        """Return the time at which the train leaves the track where this movement ends."""
        after = self._problem.following.get(index)
        if after is not None and after in self.times:
            return self.times[after]
        return self.times[index] + self._problem.movements[index].stay_s

    def _avoid(self, index: int, others: list[tuple[Movement, int, int]]) -> None:
        """Keep a free movement clear of fixed ones, each given with its option and headway."""
        own, options = self._problem.movements[index], self.option_model.offered[index]
        model, time, takes = self.model, self.times[index], self.option_model.takes[index]
        moving, bars = replace(own, stay_s=0), [list[list[int]]() for _ in options]
        for other, option, apart in others:
            if not other.day_mask & own.day_mask:
                continue
            low, high = (
                limit[option, options].astype(np.int64) for limit in blocked_shifts(other, moving)
            )
            if apart:
                low, high = np.minimum(low, -apart), np.maximum(high, apart)
            taken = option_separation(other.options, own.options).into_second[option, options]
            for at in np.flatnonzero(low + 1 < high).tolist():
                bars[at].append([other.time + int(low[at]) + 1, other.time + int(high[at]) - 1])
            rivals = np.flatnonzero((taken < NEVER) & (other.time + high > own.time)).tolist()
            ahead = model.new_bool_var("") if rivals else False
            for at in rivals:
                model.add(self._leaves(index) <= other.time + int(taken[at])).only_enforce_if(
                    takes[at], ahead
                )
                model.add(time >= other.time + int(high[at])).only_enforce_if(takes[at], ~ahead)
        for take, intervals in zip(takes, bars, strict=True):
            if intervals:
                free = cp_model.Domain.from_intervals(intervals).complement()
                model.add_linear_expression_in_domain(time, free).only_enforce_if(take)

    def _order(self, a: int, b: int) -> None:
        """Require one of two free movements to precede the other if their options conflict."""
        movements, offered = self._problem.movements, self.option_model.offered
        cells, apart = np.ix_(offered[a], offered[b]), self._headway(a, b)
        low, high, into_a, into_b = (
            table[cells].astype(np.int64)
            for table in option_separation(movements[a].options, movements[b].options)
        )
        if apart:
            low, high = np.minimum(low, -apart), np.maximum(high, apart)
        if (high < -NEVER // 2).all():
            return
        ahead = self.model.new_bool_var("")
        for first, second, literal, gaps, into in (
            (a, b, ahead, high, into_a),
            (b, a, ~ahead, -low.T, into_b.T),
        ):
            least = movements[second].time - self._end(first)
            self._follow(first, second, literal, self.times[first], gaps, least)
            self._follow(first, second, literal, self._leaves(first), -into, least)
        times = self._around.times
        if a in times and b in times:
            self.model.add_hint(
                ahead,
                times[a] + movements[a].options.first <= times[b] + movements[b].options.first,
            )

    def _follow(
        self,
        first: int,
        second: int,
        literal: cp_model.LiteralT,
        since: Time,
        gaps: Ints,
        least: int,
    ) -> None:
        """If `literal` holds, start `second` no sooner after `since` than their options' gap.

        A gap of `least` or less holds in any case, and needs no constraint.
        """
        option_model, model = self.option_model, self.model
        gaps = np.maximum(gaps, least)
        for alike in identical_rows(gaps):
            if (row := gaps[alike[0]]).max() > least:
                base = int(row.min())
                gap = base + option_model.total(second, row - base) if row.max() > base else base
                for take in (
                    option_model.literals(first, alike) if len(alike) < len(gaps) else [True]
                ):
                    model.add(self.times[second] - since >= gap).only_enforce_if(literal, take)
