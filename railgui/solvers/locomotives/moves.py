"""The candidate light moves, with optimistic times that the path search later corrects."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from railgui.model.clock import DAY
from railgui.model.freight.fleet import LIGHT_ENGINE
from railgui.model.project import Project
from railgui.model.timetable.category import Category, Dash
from railgui.model.values import Ints
from railgui.solvers.locomotives.light_runs import LightRuns, Pair
from railgui.solvers.locomotives.problem import AssignmentProblem, TimedTrip

NEVER = 2**30
_CATEGORY = Category(LIGHT_ENGINE, "#5c6470", 1.0, Dash.DOT, weight=0.5, speed_kmh=80.0)


def light_category(project: Project) -> Category:
    """Return the project's category for light engines, or the default one."""
    return next((each for each in project.categories if each.name == LIGHT_ENGINE), _CATEGORY)


class LightMoveCandidates:
    """Light moves from wherever a locomotive becomes free to wherever one is needed.

    A move is assumed to have a clear line until `delay` says otherwise, so the optimum over these
    candidates is a lower bound on the optimum over real moves. None leaves before `now`.
    """

    def __init__(self, project: Project, problem: AssignmentProblem, now: int) -> None:
        self._fleet = fleet = project.freight.fleet
        freed, wanted = defaultdict(set), defaultdict(set)
        for trip in (*problem.tasks, *problem.existing_moves):
            freed[trip.destination].add(trip.ready)
            if fleet.repeats and problem.locomotives:
                freed[trip.destination].update(range(trip.ready - DAY, 0, -DAY))
            wanted[trip.origin].update([trip.departure, trip.departure + DAY][: 1 + fleet.repeats])
        for each in problem.locomotives:
            freed[each.station].add(each.available)
            wanted[each.station].update([each.available + DAY] * fleet.repeats)
        self.now = now
        self._freed = {s: np.unique(np.maximum(list(times), now)) for s, times in freed.items()}
        self._wanted = {s: np.array(sorted(times)) for s, times in wanted.items() if times}
        self.runs = LightRuns(project, light_category(project))
        self._arrivals = {
            (origin, destination): times + seconds
            for origin, times in (self._freed.items() if fleet.light_moves else ())
            for destination, seconds in self.runs.least_times(origin, self._wanted)
        }
        self.last = max((int(times[-1]) for times in self._wanted.values()), default=0)

    def departures(self, pair: Pair) -> Ints:
        """Return the departure times of the candidates between two stations, in order."""
        return self._freed[pair[0]]

    def delay(self, pair: Pair, arrivals: Ints) -> bool:
        """Raise the arrival times of a pair's candidates to these. Return whether any changed."""
        known = self._arrivals[pair]
        self._arrivals[pair] = np.maximum.accumulate(np.maximum(known, arrivals))
        return bool((self._arrivals[pair] != known).any())

    def undominated(self, tasks: Sequence[TimedTrip] | None = None) -> list[TimedTrip]:
        """Return the undominated candidates: of those in time for the same departure, the last.

        If `tasks` are given, only their departures count.
        """
        trips, departures = [], self._wanted
        if tasks is not None:
            departures = {
                station: np.array(sorted(t.departure for t in tasks if t.origin == station), int)
                for station in departures
            }
        for (origin, destination), arrivals in self._arrivals.items():
            turnaround, wanted = self._fleet.turnaround_at(destination), departures[destination]
            catches = wanted.searchsorted(arrivals + turnaround)
            kept = catches < np.append(catches[1:], len(wanted))
            times = zip(self._freed[origin][kept].tolist(), arrivals[kept].tolist(), strict=True)
            trips += [TimedTrip(origin, a, destination, b, b + turnaround) for a, b in times]
        return trips
