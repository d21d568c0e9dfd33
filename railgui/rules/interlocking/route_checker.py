"""The visits to one station with a layout and their clashes, kept up to date through edits."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from railgui.model.clock import EVERY_DAY
from railgui.model.project import Project, changed_trains
from railgui.model.station.layout import EntryDirection
from railgui.rules.checks.findings import NO_TRAIN, Cause, Findings, findings
from railgui.rules.interlocking.movement import Movement, barred
from railgui.rules.interlocking.occupation_times import MovementKind
from railgui.rules.interlocking.route_conflicts import RouteConflict, clash_between, clash_within
from railgui.rules.interlocking.routes import WIDTHS
from railgui.rules.interlocking.routing import Routing
from railgui.rules.interlocking.visits import MovementTask, Visit, VisitFinder


class _Present(NamedTuple):
    """A visit that can be routed by itself, from its first hold to its last."""

    start: int
    end: int
    visit: Visit


class RouteChecker:
    """Trains for which the layout has no entry or platform yet are a fault of the drawing, and no
    conflict between trains. They are listed in `unserved`. `earlier` must be of the same railway
    and day.
    """

    def __init__(
        self, project: Project, station: int, until: int, earlier: "RouteChecker | None"
    ) -> None:
        self.project, self.routing = project, Routing(project, station)
        self._timetable = timetable = VisitFinder(project, station, until)
        self._present: list[_Present] = []
        self.clashes: list[RouteConflict] = []
        self.unserved: list[MovementTask] = []
        if earlier is None or _work(earlier.project) != _work(project):
            self._add([*timetable.visits(project.trains), *timetable.free_shunts()])
            return
        changed = changed_trains(earlier.project.trains, project.trains)
        changed = timetable.with_partners(earlier._timetable.with_partners(changed))
        self._present = [p for p in earlier._present if changed.isdisjoint(p.visit.trains)]
        self.clashes = [
            clash
            for clash in earlier.clashes
            if all(changed.isdisjoint(visit.trains) for visit in clash.visits)
        ]
        self.unserved = [t for t in earlier.unserved if t.call and t.call[0] not in changed]
        self._add(timetable.visits(changed))

    def findings(self) -> Findings:
        """A free shunting movement is no train, so the planner alone reports two that clash."""
        rows = [(c, calls) for c in self.clashes if (calls := _calls(c))]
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
            possible=[c.possible for c, _ in rows],
        )
        for row, (clash, _) in enumerate(rows):
            found.clash[row] = clash
        return found

    def barred(
        self,
        kind: MovementKind,
        sides: tuple[int | None, int | None],
        length_m: float,
        span: tuple[int, int],
        days: int = EVERY_DAY,
    ) -> Iterator[tuple[int, int]]:
        """Open intervals in which one more such movement clashes, whatever its route."""
        timetable, routing = self._timetable, self.routing
        origins = (
            timetable.platforms
            if kind is MovementKind.DEPARTURE
            else timetable.entries(sides[0], EntryDirection.IN)
        )
        ends = (
            timetable.platforms
            if kind is MovementKind.ARRIVAL
            else timetable.entries(sides[1], EntryDirection.OUT)
        )
        if not origins or not ends:
            return
        task = MovementTask(kind, 0, origins, ends, length_m)
        width = WIDTHS[routing.passages(task).cut]
        own = routing.movement(task, days, width, None)
        if not len(own.options):
            yield span[0] - 1, span[1] + 1
            return
        others: list[Movement] = list(routing.closed)
        for start, end, visit in self._present:
            if (
                visit.weekday_mask & days
                and start < span[1] + own.end
                and span[0] + own.start < end
            ):
                others += routing.as_written(visit, WIDTHS[routing.is_cut([visit], WIDTHS[0])])
        for other in others:
            low, high = (limit[other.allowed] for limit in barred(other, own))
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
                self.unserved += [task for task in unserved if task.day == 0]
            elif clash := clash_within(routing, visit):
                self.clashes.append(clash)
            else:
                movements = routing.as_written(visit)
                span = min(m.start for m in movements), max(m.end for m in movements)
                fresh.append(_Present(*span, visit))
        known = len(self._present)
        self._present += fresh
        starts, ends = np.array([each[:2] for each in self._present], np.int64).reshape(-1, 2).T
        for index, (start, end, visit) in enumerate(fresh, known):
            for other in np.flatnonzero((starts[:index] < end) & (ends[:index] > start)).tolist():
                pair = sorted((self._present[other].visit, visit), key=_order)
                if pair[0].weekday_mask & pair[1].weekday_mask and (
                    clash := clash_between(routing, *pair)
                ):
                    self.clashes.append(clash)


def _work(project: Project) -> tuple[object, ...]:
    work = project.scenario.station_work
    return project.links, work.shunts, work.closed


def _order(visit: Visit) -> tuple[object, ...]:
    """So that no finding depends on which visit came to be known first."""
    first = visit.tasks[0]
    return first.time, first.call or (), first.origins, first.ends, visit.weekday_mask


def _calls(clash: RouteConflict) -> list[tuple[int, int]]:
    calls = (task.call for task in (clash.first, clash.second) if task and task.call)
    return list(dict.fromkeys(calls))
