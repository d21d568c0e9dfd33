"""Extends a station plan with the knock-on delays that it causes along the line.

The station model does not know the sections outside. So the dispatcher resolves the line, the
station is routed again at the new times, and these two steps alternate until neither changes
anything.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from railgui.i18n import tr
from railgui.model.project import Project, changed_trains
from railgui.model.station.edits import with_tracks
from railgui.model.station.work import Shunt
from railgui.model.timetable.comparison import compare
from railgui.rules.checker import Check, check, new_conflicts
from railgui.rules.interlocking.occupation_times import MovementKind
from railgui.rules.interlocking.visits import MovementTask, VisitFinder
from railgui.rules.traffic import Traffic
from railgui.solvers.common.portions import with_portions
from railgui.solvers.platforming.effects import changed_in_the_past
from railgui.solvers.platforming.proposal import delayed, proposal_of
from railgui.solvers.platforming.result import (
    PlannedRoute,
    PlatformingRequest,
    PlatformProposal,
    StationPlan,
)

RESOLVING_S = 1.0
_MOST_ROUNDS = 4
_SEARCH_S = 8.0  # no further round starts after this, or after the time limit if longer

# Returns the first routes that are found for the station, ignoring the line.
Router = Callable[[Traffic, PlatformingRequest], tuple[PlannedRoute, ...]]


class _Outcome(NamedTuple):
    """A checked timetable, with station routes at exactly its times."""

    checked: Check
    routes: tuple[PlannedRoute, ...]


class KnockOn:
    """Makes the station plans for one request consistent with the rest of the line."""

    def __init__(self, project: Project, request: PlatformingRequest, router: Router) -> None:
        self._project, self._request, self._router = project, request, router
        self._layout = project.layouts.at[request.station]
        self._now = request.now_in(project) or 0
        self._before = check(project)
        self._closed = [
            each for each in project.scenario.station_work.closed if each.station == request.station
        ]
        self._deadline = 0.0

    def reconcile(self, plan: StationPlan) -> StationPlan:
        """Return the plan with a proposal that adds no conflict and changes no past time.

        If none is found, the plan has no proposal, and a note gives the reason.
        """
        own = self._before.updated(self._with_routes(self._project, plan.routes))
        fault = self._fault(own)
        waits = any(route.delay_s > 0 for route in plan.routes)
        # A delay that is reported during a playback may conflict only on the line.
        disturbed = self._request.since is not None and self._has_conflicts_ahead(own)
        sound = not fault and (not waits or self._agrees(own, plan.routes))
        if sound and not disturbed:
            return plan
        self._deadline = time.monotonic() + max(_SEARCH_S, self._request.time_limit_s)
        outcomes = list(self._outcomes(own, plan.routes)) if waits or disturbed else []
        if best := min(outcomes, key=self._cost, default=None):
            return replace(
                plan,
                proposal=self._proposal(best.checked.project),
                routes=tuple(self._with_original_times(best)),
                knock_on=True,
            )
        if sound:
            return plan.noting(tr("Conflicts on the line remain."))
        cause = fault or tr("No way to clear the line was found in time.")
        return replace(plan, proposal=None, provisional=waits).noting(
            tr("The plan cannot be applied. {cause}", cause=cause)
        )

    def _outcomes(self, own: Check, routes: tuple[PlannedRoute, ...]) -> Iterator[_Outcome]:
        """Yield consistent timetables, found by resolving the line from several starting points.

        Waiting at an earlier station is often better than waiting outside this one, so the line is
        resolved both with the station's delays and with its platforms alone.
        """
        begun = self._request.begun_by_key()
        ahead = [route for route in routes if (route.task.key, route.day_mask) not in begun]
        on_time = [
            r if (r.task.key, r.day_mask) in begun else r._replace(time=r.task.time) for r in routes
        ]
        starts = [self._with_routes(self._project, on_time)]
        starts += [own.project] * (own.project != starts[0])
        # Resolving keeps platforms, and those chosen here may leave two trains in each other's way.
        unplaced = _without_platforms(starts[0], [r for r in ahead if r.delay_s > 0])
        held = self._held_until_reopened(unplaced, ahead)
        if self._closed:
            # A closure moves meets, which is easiest while no platform has been chosen.
            starts += [self._project] * (self._project not in starts)
        groups = starts, [unplaced] * (unplaced != starts[0]), [held] * (held != unplaced)
        # If possible, the trains whose routes are set keep their times too.
        moving = max([self._now, *(r.time + 1 for r in self._request.begun if r.task.day == 0)])
        for now in dict.fromkeys((moving, self._now)):
            for group in groups:
                found = [each for start in group if (each := self._alternate(start, routes, now))]
                yield from found
                if any(not self._has_conflicts_ahead(each.checked) for each in found):
                    return

    def _held_until_reopened(self, project: Project, routes: Sequence[PlannedRoute]) -> Project:
        """Hold delayed trains that are on their way here until the closed segments reopen.

        This is the last resort: two trains that meet on a single line have no other way to pass.
        """
        for route in routes:
            task = route.task
            if (
                task.call
                and task.kind in (MovementKind.ARRIVAL, MovementKind.PASS)
                and route.counts
                and route.delay_s > 0
            ):
                train, position = project.trains[task.call[0]], task.call[1]
                ends = [each.end for each in self._closed if each.start <= route.time < each.end]
                if ends and train.expected[position - 1].departure < self._now:
                    wait = max(ends) - route.timing(self._layout).set_at - task.time
                    project = project.with_trains(
                        with_portions(
                            project, [delayed(train, {2 * position: wait})], despite_locks=True
                        )
                    )
        return project

    def _alternate(
        self, project: Project, routes: tuple[PlannedRoute, ...], now: int
    ) -> _Outcome | None:
        """Resolve the line and route the station in turn. Return None if they do not converge."""
        from railgui.solvers.dispatch.engine.kernels import KERNELS
        from railgui.solvers.dispatch.request import DispatchObjective, DispatchRequest
        from railgui.solvers.dispatch.solve import resolve_as_shown

        began = time.monotonic()
        KERNELS.load()
        self._deadline += time.monotonic() - began
        request = DispatchRequest(
            DispatchObjective.WORST if self._request.worst else DispatchObjective.DELAY, RESOLVING_S
        )
        count = len({route.task.call or route.task.shunt for route in routes if route.counts})
        for _ in range(_MOST_ROUNDS):
            if time.monotonic() > self._deadline:
                return None
            resolved = resolve_as_shown(Traffic(replace(project, now=now or None)), request)
            if resolved.proposal is None:
                return None
            project = resolved.proposal.apply(project)
            traffic = Traffic(project)
            routes = self._router(traffic, self._request_for(traffic))
            if len({r.task.call or r.task.shunt for r in routes if r.counts}) < count:
                return None
            written = self._with_routes(project, routes)
            checked = self._before.updated(written)
            if not self._fault(checked) and self._agrees(checked, routes):
                return _Outcome(checked, routes)
            if written == project:
                return None
            project = written
        return None

    def _request_for(self, traffic: Traffic) -> PlatformingRequest:
        """Return the request for the next round, without set routes whose trains are now later."""
        times = {task.key: task.time for task in self._tasks(traffic)}
        begun = (r for r in self._request.begun if r.time >= times.get(r.task.key, r.time))
        named = {t.call: t.track for t in self._tasks(self._before.traffic) if t.call and t.track}
        shown = (*self._request.shown, *named.items())
        return replace(self._request, time_limit_s=0, begun=tuple(begun), shown=shown)

    def _with_routes(self, project: Project, routes: Sequence[PlannedRoute]) -> Project:
        proposal = proposal_of(project, self._layout, routes)
        return proposal.apply(project) if proposal else project

    def _tasks(self, traffic: Traffic) -> Iterator[MovementTask]:
        project = traffic.project
        finder = VisitFinder(project, self._request.station, traffic.until, wait_for_stock=True)
        return (task for visit in finder.visits(project.trains) for task in visit.tasks)

    def _agrees(self, checked: Check, routes: Sequence[PlannedRoute]) -> bool:
        """Whether the day's trains move at the same times in the timetable as on these routes."""
        written = {
            (task.kind, task.call, task.time)
            for task in self._tasks(checked.traffic)
            if not task.day
        }
        return all(
            (route.task.kind, route.task.call, route.time) in written
            for route in routes
            if route.counts and route.task.call
        )

    def _fault(self, checked: Check) -> str:
        """Return the reason why this timetable cannot be proposed, or "" if it can."""
        before, after = self._project, checked.project
        if train := changed_in_the_past(before, after, self._now):
            return tr("It would change times of {train} that lie in the past.", train=train.number)
        for key in sorted(changed_trains(before.trains, after.trains)):
            old, new = before.trains[key], after.trains[key]
            if old.locked and old.expected.packed != new.expected.packed:
                return tr("It would delay {train}, which is locked.", train=old.number)
        added = new_conflicts(self._before, checked)
        return added[0].message if added else ""

    def _has_conflicts_ahead(self, checked: Check) -> bool:
        found = checked.findings
        return bool((~found.possible & (found.start >= self._now)).any())

    def _cost(self, outcome: _Outcome) -> tuple[int, int, int, float]:
        comparison = compare(outcome.checked.project.scenario, self._project.scenario)
        worst = comparison.worst_delay_s if self._request.worst else 0
        made = {(route.task.key, route.time) for route in outcome.routes}
        given_up = sum((route.task.key, route.time) not in made for route in self._request.begun)
        return outcome.checked.certain_count, given_up, worst, comparison.weighted_delay_s

    def _proposal(self, after: Project) -> PlatformProposal | None:
        before = self._project
        trains = tuple(t for t in after.trains.values() if t != before.trains[t.id])
        shunts = after.scenario.station_work.shunts
        if shunts == before.scenario.station_work.shunts:
            return PlatformProposal(trains) if trains else None
        return PlatformProposal(trains, shunts=shunts)

    def _with_original_times(self, outcome: _Outcome) -> Iterator[PlannedRoute]:
        """Yield the routes with their tasks' original times, from which delays are measured."""
        before, after = self._project, outcome.checked.project
        shunts: dict[Shunt | None, Shunt] = dict(
            zip(
                after.scenario.station_work.shunts, before.scenario.station_work.shunts, strict=True
            )
        )
        known = {task.key: task for task in self._tasks(self._before.traffic)}
        for route in outcome.routes:
            task, shunt = route.task, shunts.get(route.task.shunt)
            if task.day:
                yield route
            elif task.call is None and shunt:
                yield route._replace(task=replace(task, time=shunt.seconds, shunt=shunt))
            elif task.call:
                # A train that was to pass may have to stop, and then has other tasks.
                call = before.trains[task.call[0]].expected[task.call[1]]
                due = call.departure if task.kind is MovementKind.DEPARTURE else call.arrival
                yield route._replace(task=known.get(task.key) or replace(task, time=due))


def _without_platforms(project: Project, routes: Sequence[PlannedRoute]) -> Project:
    """Clear the platforms of the calls that these routes, other than departures, belong to."""
    for route in routes:
        if (
            route.task.call
            and route.task.day == 0
            and route.task.kind is not MovementKind.DEPARTURE
        ):
            key, position = route.task.call
            project = project.with_trains(
                with_portions(
                    project, [with_tracks(project.trains[key], {position: ""})], despite_locks=True
                )
            )
    return project
