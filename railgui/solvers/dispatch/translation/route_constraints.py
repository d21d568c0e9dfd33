"""Constraints added when a solution has a route conflict in a station with a layout.

The engine does not model station routes. When the checker finds a route conflict that no single
change of platform clears, the two movements are separated in time from then on. Other changes might
have cleared it too, so bounds and infeasibility found with these constraints do not hold for the
original problem.
"""

from typing import NamedTuple

from railgui.model.project import Project
from railgui.rules.checks.findings import Findings
from railgui.rules.interlocking.route_conflicts import RouteConflict
from railgui.solvers.dispatch.disturbance import TrainStage, event_of, event_times

_MOST_CONSTRAINTS = 200


class RouteSeparation(NamedTuple):
    """Requires event `second`, minus `offset`, to be at least `later_s` after event `first`, or at
    least `sooner_s` before it.
    """

    first: TrainStage
    second: TrainStage
    offset: int
    later_s: int
    sooner_s: int


class RouteConstraints:
    """The route constraints collected during one solve.

    `separations` is an ordered set. `earliest_times` holds back single events, such as a movement
    that must wait for a closed segment. `kept_platforms` are calls, by train and position, whose
    platform is no longer left open.
    """

    def __init__(self) -> None:
        self.separations: dict[RouteSeparation, None] = {}
        self.earliest_times: dict[TrainStage, int] = {}
        self.kept_platforms: set[tuple[int, int]] = set()

    def __len__(self) -> int:
        return len(self.separations) + len(self.earliest_times) + len(self.kept_platforms)

    @property
    def trains(self) -> set[int]:
        """The trains that the constraints bind."""
        events = (event for each in self.separations for event in (each.first, each.second))
        return {train for train, _ in (*events, *self.earliest_times)}

    def add_conflicts(self, project: Project, found: Findings) -> bool:
        """Add constraints for the route conflicts found in `project`. Return whether any is new."""

        def time_of(train_stage: TrainStage) -> int:
            return event_times(project.trains[train_stage[0]].expected)[train_stage[1]]

        before = dict(self.separations), dict(self.earliest_times)
        clashes: list[RouteConflict] = [clash for clash in found.clash if clash and clash.later_s]
        if len(self) < _MOST_CONSTRAINTS:
            for clash in clashes:
                first, second = event_of(clash.first), event_of(clash.second)
                if waiting := self._waits_for_reopening(project, clash):
                    self.earliest_times[waiting] = time_of(waiting) + clash.reopens_s
                elif first and second and first[0] != second[0]:
                    offset = time_of(second) - time_of(first)
                    self.separations[
                        RouteSeparation(first, second, offset, clash.later_s, clash.sooner_s)
                    ] = None
                elif train_stage := second or first:
                    self.earliest_times[train_stage] = time_of(train_stage) + (
                        clash.later_s if second else clash.sooner_s
                    )
        return before != (self.separations, self.earliest_times)

    @staticmethod
    def _waits_for_reopening(project: Project, clash: RouteConflict) -> TrainStage | None:
        """Return the arrival that must wait outside the station until a closure ends, if any.

        That is the case for opposing trains that are both on their way, when each can leave only
        by the single track on which the other comes.
        """
        if not clash.reopens_s or project.now is None:
            return None
        one, other = (visit.tasks[0] for visit in clash.visits)
        if (
            one.sides != other.sides[::-1]
            or one.sides[0] == one.sides[1]
            or other.time < project.now
        ):
            return None
        for task in (one, other):
            if task.day or task.call is None or task.sides[0] is None:
                return None
            before, here = (
                project.trains[task.call[0]].expected[task.call[1] + n] for n in (-1, 0)
            )
            section = project.network.section(before.station, here.station)
            if before.departure >= project.now or section.tracks > 1:
                return None
        return event_of(other)
