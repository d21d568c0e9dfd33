"""What the checker has taught the search about stations that have a layout.

The engine knows nothing of routes. Where an answer has a `route` conflict, the two movements are
kept apart from then on. Another platform might have done as well, so nothing is proved after that.
"""

from typing import NamedTuple

from railgui.model.project import Project
from railgui.rules.checks.findings import Findings
from railgui.rules.interlocking.route_conflicts import RouteConflict
from railgui.solvers.dispatch.disturbance import Spot, event_of, event_times

_MOST_LESSONS = 200


class RouteSeparation(NamedTuple):
    """The `second` event, less `offset`, lies `later_s` after the `first` or `sooner_s` before."""

    first: Spot
    second: Spot
    offset: int
    later_s: int
    sooner_s: int


class RouteConstraints:
    """`floors` has the earliest time of each event that a closed segment holds back."""

    def __init__(self) -> None:
        self.apart: dict[RouteSeparation, None] = {}
        self.floors: dict[Spot, int] = {}

    def __len__(self) -> int:
        return len(self.apart) + len(self.floors)

    def learn(self, project: Project, found: Findings) -> bool:
        """From findings of `project`. True if anything came of them."""

        def times(spot: Spot) -> int:
            return event_times(project.trains[spot[0]].expected)[spot[1]]

        before = dict(self.apart), dict(self.floors)
        clashes: list[RouteConflict] = [clash for clash in found.clash if clash and clash.later_s]
        for clash in clashes if len(self) < _MOST_LESSONS else ():
            first, second = event_of(clash.first), event_of(clash.second)
            if first and second and first[0] != second[0]:
                offset = times(second) - times(first)
                self.apart[
                    RouteSeparation(first, second, offset, clash.later_s, clash.sooner_s)
                ] = None
            elif spot := second or first:
                self.floors[spot] = times(spot) + (clash.later_s if second else clash.sooner_s)
        return before != (self.apart, self.floors)
