"""The planner's input, which knows nothing of trains or drawings."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railgui.model.values import Ints
from railgui.rules.interlocking.movement import Movement, shared_places
from railgui.rules.interlocking.options import NEVER
from railgui.rules.interlocking.routing import clear_of

FOR_GOOD = NEVER // 4
Choices = dict[int, int]  # the option of each movement


class Gap(NamedTuple):
    """The second movement comes at least so long after the first."""

    first: int
    second: int
    least_s: int


class MovementSchedule(NamedTuple):
    """The option and the time of each movement that is made."""

    choices: Choices
    times: dict[int, int]


@dataclass(frozen=True, eq=False)
class PlatformingProblem:
    """Movements are in order of time. Those of a visit follow one another, each staying where it
    ends until the next. `costs` has one for each option, and `closed` each movement's closures.

    The rest matters only where movements may wait. A second's wait costs the movement's weight.
    `spaced` movements keep their seconds apart in either order, and `begun` ones cannot change.
    """

    movements: Sequence[Movement]
    visits: Sequence[Sequence[int]]
    costs: Sequence[Ints]
    closed: Mapping[int, Sequence[Movement]] = field(default_factory=dict)
    weights: Sequence[int] = ()
    gaps: Sequence[Gap] = ()
    spaced: Mapping[tuple[int, int], int] = field(default_factory=dict)
    begun: Collection[int] = ()

    @cached_property
    def on_time(self) -> list[Movement]:
        """With only the options that are open at their own times."""
        return [clear_of(m, self.closed.get(i, ())) for i, m in enumerate(self.movements)]

    @cached_property
    def visit_of(self) -> dict[int, int]:
        return {index: number for number, visit in enumerate(self.visits) for index in visit}

    @cached_property
    def following(self) -> dict[int, int]:
        return {a: b for visit in self.visits for a, b in pairwise(visit)}

    @cached_property
    def outlooks(self) -> list[Ints]:
        """The cost of each option with the cheapest rest of its visit, in an empty station."""
        found = [
            np.where(m.allowed, c, NEVER**2) for m, c in zip(self.on_time, self.costs, strict=True)
        ]
        for visit in self.visits:
            for b, a in pairwise(visit[::-1]):
                one, other = self.movements[a], self.movements[b]
                for i, j in shared_places(one, other):
                    joins = one.options.terminals[i][:, None] == other.options.terminals[j]
                    onward = np.where(joins, found[b], NEVER**2).min(axis=1, initial=NEVER**2)
                    found[a] = found[a] + onward
        return found

    def members(self, visits: Collection[int]) -> list[int]:
        return sorted(index for number in visits for index in self.visits[number])

    def cost(self, choices: Choices) -> int:
        return sum(int(self.costs[index][option]) for index, option in choices.items())

    def nearest(self, index: int, among: Collection[int]) -> list[int]:
        """Visits in order of how far in time they are from a movement."""
        time = self.movements[index].time

        def distance(number: int) -> tuple[int, int]:
            own = [self.movements[each] for each in self.visits[number]]
            outside = max(0, own[0].start - time, time - own[-1].end)
            return outside, min(abs(each.time - time) for each in own)

        return sorted(among, key=distance)

    def timed(self, index: int, times: Mapping[int, int]) -> Movement:
        """At its time among `times`, and staying until that of the next, if that ever comes."""
        movement, after = self.movements[index], self.following.get(index)
        stay_s = movement.stay_s if after is None else times.get(after, FOR_GOOD) - times[index]
        return replace(movement, time=times[index], stay_s=stay_s)
