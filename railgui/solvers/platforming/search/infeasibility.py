"""Fits a left-out visit into a plan, or finds a minimal set of visits that cannot all be routed."""

import math
import time
from collections.abc import Collection
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from railgui.rules.interlocking.backtracking import Backtracking
from railgui.solvers.platforming.search.constructor import MAX_DEAD_ENDS, LeftOutVisit
from railgui.solvers.platforming.search.problem import Choices, PlatformingProblem

if TYPE_CHECKING:
    from railgui.solvers.platforming.search.fixed_times import FixedTimeOptimiser


class InfeasibleSet(NamedTuple):
    """Visits that cannot all be routed on time. The set is minimal unless time ran out.

    `crowded` says that more trains stand at one moment than there are tracks for them.
    """

    visits: list[int]
    crowded: bool


class InfeasibilityExplainer:
    """Decides whether left-out visits fit, by matching, then backtracking, then CP-SAT."""

    def __init__(self, problem: PlatformingProblem, search: Backtracking, deadline: float) -> None:
        self._problem, self._search, self._deadline = problem, search, deadline

    @cached_property
    def _optimiser(self) -> "FixedTimeOptimiser":
        """The CP-SAT optimiser, imported late because that takes longer than most explanations."""
        from railgui.solvers.platforming.search.fixed_times import FixedTimeOptimiser

        return FixedTimeOptimiser(self._problem)

    def fit_or_explain(
        self, left_out: LeftOutVisit, choices: Choices
    ) -> Choices | InfeasibleSet | None:
        """Return choices that include the visit, or an infeasible set, or None if time ran out.

        The window of neighbouring visits that may change doubles until one of the two is found.
        """
        problem = self._problem
        index = problem.visits[left_out.visit][0]
        if left_out.culprits:
            return self._minimised(problem.nearest(index, left_out.culprits))
        others = problem.nearest(
            index, {problem.visit_of[each] for each in choices} - {left_out.visit}
        )
        size = 8
        while time.monotonic() < self._deadline:
            window = [left_out.visit, *others[:size]]
            if shortage := self._track_shortage(window):
                return self._minimised(shortage)
            if self._can_route(window) is False:
                return self._minimised(window)
            if found := self._optimiser.solve(window, choices, self._deadline, False).choices:
                return choices | found
            size *= 2
        return None

    def _minimised(self, visits: list[int]) -> InfeasibleSet:
        """Shrink an infeasible set by deletion: large chunks first, from the end of the list."""
        size = max(1, len(visits) // 2)
        while True:
            for end in range(len(visits), 0, -size):
                fewer = visits[: max(0, end - size)] + visits[end:]
                visits = fewer if self._can_route(fewer) is False else visits
            if size == 1:
                return InfeasibleSet(sorted(visits), bool(self._track_shortage(visits)))
            size //= 2

    def _can_route(self, visits: Collection[int]) -> bool | None:
        """Whether these visits can be routed together, or None if that was not decided."""
        if self._track_shortage(visits):
            return False
        _, stuck, culprits = self._search.run(
            self._problem.movements_of(visits), max_dead_ends=MAX_DEAD_ENDS
        )
        if stuck is None or culprits:
            return stuck is None
        found = self._optimiser.solve(visits, {}, self._deadline, priced=False)
        return True if found.choices else False if found.bound == math.inf else None

    def _track_shortage(self, visits: Collection[int]) -> list[int]:
        """Return visits that stand at one moment and outnumber their possible tracks, or [].

        Bipartite matching finds them at once, whereas backtracking would try every assignment of
        tracks.
        """
        problem = self._problem
        movements = {index: problem.on_time[index] for index in problem.movements_of(visits)}
        tracks = {i: set(m.options.terminals[1][m.allowed].tolist()) for i, m in movements.items()}
        for own in movements.values():
            holder: dict[int, int] = {}
            moment = own.time + own.options.latest_taking
            for index, movement in movements.items():
                met = {index}
                if (
                    movement.stands_at(moment, own.day_mask)
                    and tracks[index]
                    and not _augment(index, tracks, holder, met)
                ):
                    return [problem.visit_of[each] for each in met]
        return []


def _augment(
    index: int, tracks: dict[int, set[int]], holder: dict[int, int], met: set[int]
) -> bool:
    """Extend the matching `holder` by an augmenting path.

    If there is none, the movements in `met` outnumber their tracks.
    """
    for track in sorted(tracks[index], key=holder.__contains__):
        if (other := holder.get(track)) in met:
            continue
        if other is not None:
            met.add(other)
        if other is None or _augment(other, tracks, holder, met):
            holder[track] = index
            return True
    return False
