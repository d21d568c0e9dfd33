"""Keeps the route conflicts of one station up to date as the project is edited."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from railgui.model.project import Project, changed_trains
from railgui.model.station.layout import EntryDirection
from railgui.model.timetable.day_masks import ALL_DAYS
from railgui.rules.checks.findings import NO_TRAIN, Cause, Findings, findings
from railgui.rules.interlocking.movement import Movement, blocked_shifts
from railgui.rules.interlocking.occupation_times import MovementKind
from railgui.rules.interlocking.route_conflicts import (
    RouteConflict,
    conflict_between,
    conflict_within,
)
from railgui.rules.interlocking.routes import ROUTE_LIMITS
from railgui.rules.interlocking.routing import StationRouting
from railgui.rules.interlocking.visits import MovementTask, Visit, VisitFinder


class _RoutableVisit(NamedTuple):
    """A visit that can be routed by itself, and the span of time in which it holds resources."""

    start: int
    end: int
    visit: Visit


class RouteChecker:
    """The route conflicts of one station that has a layout.

    Given an `earlier` checker, which must be for the same network, layout and day, only the visits
    of changed trains are checked again. Tasks for which the layout has no entry or platform are a
    fault of the layout and not a conflict; they are listed in `unserved`.
    """

    def __init__(
        self, project: Project, station: int, until: int, earlier: "RouteChecker | None"
    ) -> None:
        self.project, self.routing = project, StationRouting(project, station)
        self._finder = finder = VisitFinder(project, station, until)
        self._routable: list[_RoutableVisit] = []
        self.conflicts: list[RouteConflict] = []
        self.unserved: list[MovementTask] = []
        if earlier is None or _work(earlier.project) != _work(project):
            self._add([*finder.visits(project.trains), *finder.free_shunts()])
            return
        changed = changed_trains(earlier.project.trains, project.trains)
        changed = finder.with_partners(earlier._finder.with_partners(changed))
        self._routable = [p for p in earlier._routable if changed.isdisjoint(p.visit.trains)]
        self.conflicts = [
            conflict
            for conflict in earlier.conflicts
            if all(changed.isdisjoint(visit.trains) for visit in conflict.visits)
        ]
        self.unserved = [t for t in earlier.unserved if t.call and t.call[0] not in changed]
        self._add(finder.visits(changed))

    def findings(self) -> Findings:
        """Return the conflicts that involve a train.

        Conflicts among free shunting movements are reported only by the platforming solver.
        """
        rows = [(c, calls) for c in self.conflicts if (calls := _calls(c))]
        found = findings(
            [min(t.time for t in (c.first, c.second) if t) for c, _ in rows],
            end=[max(t.time for t in (c.first, c.second) if t) for c, _ in rows],
            at=[c.second.time for c, _ in rows],
            cause=Cause.ROUTE,
            place=self.project.network.station_index(self.routing.station),
            first=[calls[0][0] for _, calls in rows],
            first_call=[calls[0][1] for _, calls in rows],
            second=[calls[1][0] if calls[1:] else NO_TRAIN for _, calls in rows],
            second_call=[calls[1][1] if calls[1:] else 0 for _, calls in rows],
            missing=[c.missing_s for c, _ in rows],
            days=[c.visits[0].day_mask & c.visits[-1].day_mask for c, _ in rows],
            possible=[c.possible for c, _ in rows],
        )
        for row, (conflict, _) in enumerate(rows):
            found.clash[row] = conflict
        return found

    def blocked_times(
        self,
        kind: MovementKind,
        sides: tuple[int | None, int | None],
        length_m: float,
        span: tuple[int, int],
        days: int = ALL_DAYS,
    ) -> Iterator[tuple[int, int]]:
        """Yield the open time intervals in which a new movement would conflict on every route.

        `sides` are the neighbouring stations that it comes from and goes to.
        """
        finder, routing = self._finder, self.routing
        origins = (
            finder.platforms
            if kind is MovementKind.DEPARTURE
            else finder.entries(sides[0], EntryDirection.IN)
        )
        ends = (
            finder.platforms
            if kind is MovementKind.ARRIVAL
            else finder.entries(sides[1], EntryDirection.OUT)
        )
        if not origins or not ends:
            return
        task = MovementTask(kind, 0, origins, ends, length_m)
        route_limit = ROUTE_LIMITS[routing.timings(task).truncated]
        own = routing.movement(task, days, route_limit, None)
        if not len(own.options):
            yield span[0] - 1, span[1] + 1
            return
        others: list[Movement] = list(routing.closed)
        for start, end, visit in self._routable:
            if visit.day_mask & days and start < span[1] + own.end and span[0] + own.start < end:
                others += routing.timetabled_movements(
                    visit, ROUTE_LIMITS[routing.is_truncated([visit], ROUTE_LIMITS[0])]
                )
        for other in others:
            low, high = (limit[other.allowed] for limit in blocked_shifts(other, own))
            if low.size and low.max() + 1 < high.min():
                yield other.time + int(low.max()), other.time + int(high.min())

    def _add(self, visits: Iterable[Visit]) -> None:
        routing, fresh = self.routing, []
        for visit in visits:
            tasks = (
                t
                for t in visit.tasks
                if not (t.ends and (t.origins or t.kind is MovementKind.STAND))
            )
            if unserved := list(tasks):
                self.unserved += [task for task in unserved if task.today]
            elif conflict := conflict_within(routing, visit):
                self.conflicts.append(conflict)
            else:
                movements = routing.timetabled_movements(visit)
                span = min(m.start for m in movements), max(m.end for m in movements)
                fresh.append(_RoutableVisit(*span, visit))
        known = len(self._routable)
        self._routable += fresh
        starts, ends = np.array([each[:2] for each in self._routable], np.int64).reshape(-1, 2).T
        for index, (start, end, visit) in enumerate(fresh, known):
            for other in np.flatnonzero((starts[:index] < end) & (ends[:index] > start)).tolist():
                pair = sorted((self._routable[other].visit, visit), key=_order)
                if pair[0].day_mask & pair[1].day_mask and (
                    conflict := conflict_between(routing, *pair)
                ):
                    self.conflicts.append(conflict)


def _work(project: Project) -> tuple[object, ...]:
    work = project.scenario.station_work
    return project.links, project.couplings, work.shunts, work.closed


def _order(visit: Visit) -> tuple[object, ...]:
    """Return a sort key that makes findings independent of the order in which visits were added."""
    first = visit.tasks[0]
    return first.time, first.call or (), first.origins, first.ends, visit.day_mask


def _calls(conflict: RouteConflict) -> list[tuple[int, int]]:
    calls = (task.call for task in (conflict.first, conflict.second) if task and task.call)
    return list(dict.fromkeys(calls))
