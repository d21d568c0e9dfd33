"""Finds a first schedule with delays: each visit in turn takes the earliest times that fit."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railgui.model.values import Flags, Ints
from railgui.rules.interlocking.movement import Movement
from railgui.rules.interlocking.options import NEVER, option_separation
from railgui.solvers.platforming.search.problem import (
    FOREVER,
    Choices,
    MinimumGap,
    MovementSchedule,
    PlatformingProblem,
)


class _Step(NamedTuple):
    movement: int
    option: int
    time: int


class _Placed(NamedTuple):
    movement: Movement
    option: int


def first_fit(problem: PlatformingProblem, preferred: Choices) -> MovementSchedule:
    """Return a greedy schedule, which breaks ties in favour of the `preferred` options.

    Movements that can never be made are left out.
    """
    partial = _PartialSchedule(problem, preferred)
    waiting = []
    for visit in problem.visits:
        made = [index for index in visit if index in problem.begun]
        partial.add(
            [
                _Step(i, int(problem.movements[i].allowed.argmax()), problem.movements[i].time)
                for i in made
            ]
        )
        if rest := visit[len(made) :]:
            waiting.append((not made, list(rest)))
    # Trains that are in the station come first, since each holds its track until it has left.
    for fresh in (False, True):
        queue = sorted(rest for is_new, rest in waiting if is_new == fresh)
        while len(blocked := [rest for rest in queue if not partial.place(rest)]) < len(queue):
            queue = blocked
    return partial.schedule


class _PartialSchedule:
    """A schedule under construction. Movements that are placed never move again."""

    def __init__(self, problem: PlatformingProblem, preferred: Choices) -> None:
        self._problem, self._preferred = problem, preferred
        self.schedule = MovementSchedule({}, {})
        self._placed: dict[int, _Placed] = {}
        self._ends = np.full(len(problem.movements), -NEVER)
        self._places: dict[Hashable, int] = {}
        self._before = {b: a for a, b in problem.following.items()}
        self._gaps: dict[int, list[MinimumGap]] = defaultdict(list)
        for gap in problem.gaps:
            self._gaps[gap.second].append(gap)
        self._headway: dict[int, dict[int, int]] = defaultdict(dict)
        for (a, b), seconds in problem.headways.items():
            self._headway[a][b] = self._headway[b][a] = seconds

    def place(self, indices: Sequence[int]) -> bool:
        """Schedule these consecutive movements of a visit. Return whether that was possible."""
        steps = self._best(indices, [], self._places)
        # If that fails, let the train use a different platform than on other days.
        own = {self._problem.movements[indices[0]].places[0]}
        steps = steps or self._best(
            indices, [], {k: v for k, v in self._places.items() if k in own}
        )
        self.add(steps or [])
        return steps is not None

    def add(self, steps: Sequence[_Step]) -> None:
        problem, (choices, times) = self._problem, self.schedule
        for index, option, time in steps:
            choices[index], times[index] = option, time
            ends = problem.movements[index].options.terminals[:, option].tolist()
            self._places.update(zip(problem.movements[index].places, ends, strict=True))
            for each in {index, self._before.get(index, index)}:
                movement = problem.timed(each, times)
                self._placed[each] = _Placed(movement, choices[each])
                self._ends[each] = movement.end

    def _best(
        self, indices: Sequence[int], made: list[_Step], places: dict[Hashable, int]
    ) -> list[_Step] | None:
        """Return the cheapest steps for these movements after those just `made`, or None."""
        problem, index = self._problem, indices[0]
        movement, best, least = problem.movements[index], None, (NEVER**2, True, 0)
        times = (
            self.schedule.times | {step.movement: step.time for step in made}
            if made
            else self.schedule.times
        )
        floors = (
            times[first] + seconds for first, _, seconds in self._gaps[index] if first in times
        )
        soonest = max([movement.time, *floors])
        low, high, taken = self._blocked_intervals(index, soonest, made)
        starts = _first_free(low, high, np.full(len(movement.options), soonest))
        options = np.flatnonzero(_agreeing(movement, places)).tolist()
        for option in sorted(
            options,
            key=lambda o: (
                starts[o],
                o != self._preferred.get(index),
                problem.costs_to_go[index][o],
            ),
        ):
            time, ends = int(starts[option]), movement.options.terminals[:, option].tolist()
            chosen = places | dict(zip(movement.places, ends, strict=True)) if indices[1:] else {}
            while (
                time < FOREVER // 2 and self._price(steps := [_Step(index, option, time)]) < least
            ):
                rest = self._best(indices[1:], made + steps, chosen) if indices[1:] else []
                if rest is None:
                    break
                leaves = rest[0].time if rest else -NEVER
                in_the_way = (taken[:, option] < leaves) & (high[:, option] > time)
                if not in_the_way.any():
                    if (price := self._price(steps + rest)) < least:
                        best, least = steps + rest, price
                    break
                after = high[in_the_way, option].max(keepdims=True)
                time = int(_first_free(low[:, [option]], high[:, [option]], after)[0])
        return best

    def _price(self, steps: list[_Step]) -> tuple[int, bool, int]:
        problem = self._problem
        waits = [(problem.weights[i], time - problem.movements[i].time) for i, _, time in steps]
        price = sum(weight * seconds for weight, seconds in waits)
        price += sum(int(problem.costs[index][option]) for index, option, _ in steps)
        return (
            price,
            steps[0].option != self._preferred.get(steps[0].movement),
            sum(s for _, s in waits),
        )

    def _blocked_intervals(
        self, index: int, soonest: int, made: list[_Step]
    ) -> tuple[Ints, Ints, Ints]:
        """Return three tables with a row for each placed movement and a column for each option.

        The first two bound the open interval of blocked times. The third is when the placed
        movement reserves the track that the option stays on.
        """
        problem, own = self._problem, self._problem.movements[index]
        reach = max([-own.options.first, *self._headway[index].values()])
        others = {
            each: self._placed[each]
            for each in np.flatnonzero(self._ends > soonest - reach).tolist()
        }
        if (before := self._before.get(index)) in others:
            others[before] = others[before]._replace(
                movement=replace(others[before].movement, stay_s=0)
            )
        for step in made:
            others[step.movement] = _Placed(
                replace(problem.movements[step.movement], time=step.time, stay_s=0), step.option
            )
        others |= {-1 - n: _Placed(each, 0) for n, each in enumerate(problem.closed.get(index, ()))}
        table = np.full((3, len(others), len(own.options)), NEVER, np.int64)
        table[1] = -NEVER
        stay_s = 0 if index in problem.following else own.stay_s
        for row, (each, (other, option)) in enumerate(others.items()):
            if other.day_mask & own.day_mask:
                low, high, into_other, into_own = (
                    t[option] for t in option_separation(other.options, own.options)
                )
                high = np.maximum(high, other.stay_s - into_other)
                table[:, row] = np.minimum(low, into_own - stay_s), high, into_own
                if apart := self._headway[index].get(each):
                    table[:2, row] = np.minimum(table[0, row], -apart), np.maximum(high, apart)
                table[:, row] += other.time
        return table[0], table[1], table[2]


def _agreeing(movement: Movement, places: dict[Hashable, int]) -> Flags:
    """Flag the allowed options that use the tracks already chosen for the movement's places."""
    flags = movement.allowed
    for place, terminals in zip(movement.places, movement.options.terminals, strict=True):
        if place is not None and place in places:
            flags = flags & (terminals == places[place])
    return flags


def _first_free(low: Ints, high: Ints, times: Ints) -> Ints:
    """Return each option's earliest time from `times` on that is outside all blocked intervals."""
    while (inside := (low < times) & (times < high)).any():
        times = np.maximum(times, np.where(inside, high, -NEVER).max(axis=0))
    return times
