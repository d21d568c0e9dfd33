"""The input of the platforming algorithms, in terms of movements and their options only."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railgui.model.values import Ints
from railgui.rules.interlocking.movement import Movement, shared_places
from railgui.rules.interlocking.options import NEVER
from railgui.rules.interlocking.routing import avoiding_closures

FOREVER = NEVER // 4
Choices = dict[int, int]  # the option of each movement


class MinimumGap(NamedTuple):
    """A precedence constraint: movement `second` is at least `least_s` after movement `first`."""

    first: int
    second: int
    least_s: int


class MovementSchedule(NamedTuple):
    """The option and the time of each scheduled movement, by its index."""

    choices: Choices
    times: dict[int, int]


@dataclass(frozen=True, eq=False)
class PlatformingProblem:
    """The movements to route, in order of time. Everything else refers to them by index.

    Each of `visits` lists consecutive movements, between which the train stays on its track. For
    each movement, `costs` has the cost of each option, and `closed` the closures that apply.

    The other fields matter only if movements may be delayed. `weights` is the cost of a second's
    delay, `gaps` are precedence constraints, and `headways` are minimum separations in either
    order. The `begun` movements cannot change.
    """

    movements: Sequence[Movement]
    visits: Sequence[Sequence[int]]
    costs: Sequence[Ints]
    closed: Mapping[int, Sequence[Movement]] = field(default_factory=dict)
    weights: Sequence[int] = ()
    gaps: Sequence[MinimumGap] = ()
    headways: Mapping[tuple[int, int], int] = field(default_factory=dict)
    begun: Collection[int] = ()

    @cached_property
    def on_time(self) -> list[Movement]:
        """The movements without the options that are closed at their timetabled times."""
        return [avoiding_closures(m, self.closed.get(i, ())) for i, m in enumerate(self.movements)]

    @cached_property
    def visit_of(self) -> dict[int, int]:
        """The number of each movement's visit."""
        return {index: number for number, visit in enumerate(self.visits) for index in visit}

    @cached_property
    def following(self) -> dict[int, int]:
        """The next movement in the same visit, for each movement that has one."""
        return {a: b for visit in self.visits for a, b in pairwise(visit)}

    @cached_property
    def costs_to_go(self) -> list[Ints]:
        """Each option's cost plus the cheapest completion of its visit, in an empty station."""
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

    def movements_of(self, visits: Collection[int]) -> list[int]:
        """Return the indices of the movements of these visits, in order."""
        return sorted(index for number in visits for index in self.visits[number])

    def cost(self, choices: Choices) -> int:
        return sum(int(self.costs[index][option]) for index, option in choices.items())

    def nearest(self, index: int, among: Collection[int]) -> list[int]:
        """Sort the visits `among` by their distance in time from a movement."""
        time = self.movements[index].time

        def distance(number: int) -> tuple[int, int]:
            own = [self.movements[each] for each in self.visits[number]]
            outside = max(0, own[0].start - time, time - own[-1].end)
            return outside, min(abs(each.time - time) for each in own)

        return sorted(among, key=distance)

    def timed(self, index: int, times: Mapping[int, int]) -> Movement:
        """Return a movement at its scheduled time, staying until the next of its visit.

        If that one is not scheduled, the train stays for ever.
        """
        movement, after = self.movements[index], self.following.get(index)
        stay_s = movement.stay_s if after is None else times.get(after, FOREVER) - times[index]
        return replace(movement, time=times[index], stay_s=stay_s)
