"""For a visit that was left out: room for it after all, or a proof that there is none."""

import math
import time
from collections.abc import Collection
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from railgui.rules.interlocking.backtracking import Backtracking
from railgui.solvers.platforming.search.constructor import PATIENCE, LeftOutVisit
from railgui.solvers.platforming.search.problem import Choices, PlatformingProblem

if TYPE_CHECKING:
    from railgui.solvers.platforming.search.fixed_times import FixedTimeOptimiser


class InfeasibleSet(NamedTuple):
    """Visits that cannot all be made. Without any one of them they can, unless time ran out.

    They are `crowded` if there are simply too few tracks to stand on.
    """

    visits: list[int]
    crowded: bool


class Explainer:
    def __init__(self, problem: PlatformingProblem, search: Backtracking, deadline: float) -> None:
        self._problem, self._search, self._deadline = problem, search, deadline

    @cached_property
    def _platforming(self) -> "FixedTimeOptimiser":
        """Most days need no CP-SAT, which takes longer to load than they take to explain."""
        from railgui.solvers.platforming.search.fixed_times import FixedTimeOptimiser

        return FixedTimeOptimiser(self._problem)

    def settle(self, spot: LeftOutVisit, choices: Choices) -> Choices | InfeasibleSet | None:
        """The plan with the visit in it, or why there is none. None if time ran out."""
        problem = self._problem
        index = problem.visits[spot.visit][0]
        if spot.culprits:
            return self._smallest(problem.nearest(index, spot.culprits))
        others = problem.nearest(index, {problem.visit_of[each] for each in choices} - {spot.visit})
        size = 8
        while time.monotonic() < self._deadline:
            window = [spot.visit, *others[:size]]
            if crowd := self._crowd(window):
                return self._smallest(crowd)
            if self._can_route(window) is False:
                return self._smallest(window)
            if found := self._platforming.solve(window, choices, self._deadline, False).choices:
                return choices | found
            size *= 2
        return None

    def _smallest(self, visits: list[int]) -> InfeasibleSet:
        """Leave out what can be left out, beginning with large parts and with the furthest."""
        size = max(1, len(visits) // 2)
        while True:
            for end in range(len(visits), 0, -size):
                fewer = visits[: max(0, end - size)] + visits[end:]
                visits = fewer if self._can_route(fewer) is False else visits
            if size == 1:
                return InfeasibleSet(sorted(visits), bool(self._crowd(visits)))
            size //= 2

    def _can_route(self, visits: Collection[int]) -> bool | None:
        if self._crowd(visits):
            return False
        _, stuck, culprits = self._search.run(self._problem.members(visits), patience=PATIENCE)
        if stuck is None or culprits:
            return stuck is None
        found = self._platforming.solve(visits, {}, self._deadline, priced=False)
        return True if found.choices else False if found.bound == math.inf else None

    def _crowd(self, visits: Collection[int]) -> list[int]:
        """Visits that stand at one moment and have fewer tracks among them than they are many.

        Backtracking would try every order of them on the tracks before it gave up.
        """
        problem = self._problem
        movements = {index: problem.on_time[index] for index in problem.members(visits)}
        tracks = {i: set(m.options.terminals[1][m.allowed].tolist()) for i, m in movements.items()}
        for own in movements.values():
            holder: dict[int, int] = {}
            moment = own.time + own.options.latest_taking
            for index, movement in movements.items():
                met = {index}
                if (
                    movement.stands_at(moment, own.weekday_mask)
                    and tracks[index]
                    and not _seat(index, tracks, holder, met)
                ):
                    return [problem.visit_of[each] for each in met]
        return []


def _seat(index: int, tracks: dict[int, set[int]], holder: dict[int, int], met: set[int]) -> bool:
    """One step of a bipartite matching. If it fails, those `met` are too many for their tracks."""
    for track in sorted(tracks[index], key=holder.__contains__):
        if (other := holder.get(track)) in met:
            continue
        if other is not None:
            met.add(other)
        if other is None or _seat(other, tracks, holder, met):
            holder[track] = index
            return True
    return False
