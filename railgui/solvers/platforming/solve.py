"""The platforming solver's entry point, which runs the algorithms of `search` in order."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.project import Project
from railgui.model.station.edits import busiest_layout
from railgui.rules.interlocking.backtracking import Backtracking
from railgui.rules.interlocking.routes import ROUTE_LIMITS, station_routes_of
from railgui.rules.interlocking.visits import Visit
from railgui.rules.traffic import Traffic
from railgui.solvers.common.all_dates import on_all_dates
from railgui.solvers.common.result import Status
from railgui.solvers.platforming.day import StationDay
from railgui.solvers.platforming.effects import with_effects
from railgui.solvers.platforming.knock_on import RESOLVING_S, KnockOn
from railgui.solvers.platforming.obstacles import broken_pin, obstacle, unroutable_obstacle
from railgui.solvers.platforming.proposal import proposal_of
from railgui.solvers.platforming.result import PlannedRoute, PlatformingRequest, StationPlan
from railgui.solvers.platforming.search.constructor import construct
from railgui.solvers.platforming.search.greedy import first_fit
from railgui.solvers.platforming.search.infeasibility import InfeasibilityExplainer, InfeasibleSet
from railgui.solvers.platforming.search.problem import Choices, MovementSchedule, PlatformingProblem

__all__ = ["PlatformingRequest", "StationPlan", "plan"]

_LEAST_S = 1.0  # minimum time for deciding feasibility, even with a shorter time limit
_MOST_CORES = 5
_MOST_OPTIONS = 400  # a route limit is raised only while a movement stays within this
_SHOW_EVERY_S = 0.7

T = TypeVar("T")


def plan(traffic: Traffic, request: PlatformingRequest) -> Iterator[StationPlan]:
    """Yield ever better plans for the requested station.

    If not all movements can be on time, the first plan is provisional and gives the reasons, and
    the last has the least delays that were found. Raises InputError if the station has no layout.
    """
    for result in on_all_dates(
        traffic, lambda posed: _Planner(posed, request).answers(), request.chosen_days
    ):
        yield result.noting(result.reason) if result.reason else result


class _Planner:
    """The state of one solve: the problem, and the sets of visits found infeasible (`cores`)."""

    def __init__(self, traffic: Traffic, request: PlatformingRequest) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + request.time_limit_s
        self.traffic, self.project, self.request = traffic, traffic.project, request
        self.day = StationDay(traffic, request, {})
        self.cores: list[InfeasibleSet] = []
        self.complete = False

    def answers(self) -> Iterator[StationPlan]:
        choices = self._route_all()
        if self.complete:
            yield from self._improve(choices)
        else:
            yield from self._delay(choices)

    def _route_all(self) -> Choices:
        """Route as many visits as fit on time, raising the route limit of those that do not."""
        limit = max(_LEAST_S, self.request.time_limit_s)
        while True:
            day, search = self.day, Backtracking(self.day.problem.on_time)
            choices, left_out, whole = construct(
                day.problem, search, (day.planned, day.pinned), self.started + limit / 2
            )
            explainer = InfeasibilityExplainer(
                day.problem, search, max(self.started + limit, time.monotonic() + _LEAST_S)
            )
            self.cores, self.complete = [], whole
            for left_out_visit in left_out:
                if len(self.cores) >= _MOST_CORES or (
                    self.cores and time.monotonic() > self.started + limit / 2
                ):
                    break
                found = explainer.fit_or_explain(left_out_visit, choices)
                if isinstance(found, dict):
                    choices = found
                    continue
                self.complete = False
                if found and all(set(found.visits).isdisjoint(core.visits) for core in self.cores):
                    self.cores.append(found)
            raised = {v: w for core in self.cores for v, w in self._raised_limits(core).items()}
            if not raised or time.monotonic() > self.started + limit:
                return choices
            self.day = StationDay(self.traffic, self.request, {**day.route_limits, **raised})

    def _raised_limits(self, core: InfeasibleSet) -> dict[Visit, int]:
        """Return the next route limit for each visit of the set that more routes could help."""
        day, found = self.day, {}
        if not core.crowded:
            for number in core.visits:
                visit = day.visits[number]
                route_limit = day.route_limits.get(visit, ROUTE_LIMITS[0])
                most = max(
                    len(day.problem.movements[i].options) for i in day.problem.visits[number]
                )
                if (
                    route_limit < ROUTE_LIMITS[-1]
                    and 4 * most <= _MOST_OPTIONS
                    and day.is_truncated(number)
                ):
                    found[visit] = ROUTE_LIMITS[ROUTE_LIMITS.index(route_limit) + 1]
        return found

    def _improve(self, choices: Choices) -> Iterator[StationPlan]:
        """Yield ever cheaper plans for a day in which every visit fits on time."""
        problem = self.day.problem
        times = {index: movement.time for index, movement in enumerate(problem.movements)}
        floor = sum(int(problem.costs_to_go[visit[0]].min()) for visit in problem.visits)

        def answer(choices: Choices, bound: float) -> StationPlan:
            result, cost = self._plan(MovementSchedule(choices, times)), problem.cost(choices)
            # Routes beyond the limit are no shorter, but they may avoid a conflict. So the solver's
            # bound is a proof only if no list of routes was truncated.
            proved = cost <= floor or (cost <= bound and not result.cut)
            status = Status.OPTIMAL if proved else Status.FEASIBLE
            result = replace(
                result, objective=cost, bound=cost if proved else floor if result.cut else bound
            )
            return self._checked(
                replace(result, status=Status.INFEASIBLE if result.obstacles else status)
            )

        yield answer(choices, floor)
        if problem.cost(choices) > floor and time.monotonic() < self.deadline:
            from railgui.solvers.platforming.search.fixed_times import FixedTimeOptimiser

            yield from _throttled(
                answer, FixedTimeOptimiser(problem).improvements(choices, self.deadline)
            )

    def _delay(self, choices: Choices) -> Iterator[StationPlan]:
        """Yield a provisional plan with the obstacles, then the final plan with its delays."""
        day, problem = self.day, self._without_costs()
        # Some of the time is kept for the line.
        deadline = self.deadline - min(2 * RESOLVING_S, self.request.time_limit_s / 2)
        start = first_fit(problem, choices)
        obstacles = tuple(obstacle(day, core) for core in self.cores)
        status = Status.INFEASIBLE if obstacles or day.obstacles else Status.CANCELLED

        def answer(schedule: MovementSchedule, bound: int) -> StationPlan:
            result = self._plan(self._with_cheaper_options(schedule))
            waits = [
                problem.weights[i] * (t - problem.movements[i].time)
                for i, t in schedule.times.items()
            ]
            return replace(
                result,
                status=status
                if any(waits) or len(waits) < len(problem.movements) or day.obstacles
                else Status.FEASIBLE,
                obstacles=(*obstacles, *result.obstacles),
                delay=(max if self.request.worst else sum)([0, *waits]),
                delay_bound=0 if result.cut and not all(c.crowded for c in self.cores) else bound,
            )

        # The reasons come at once. The delays are known only when the line has been cleared.
        yield replace(first := answer(start, 0), proposal=None, provisional=True)
        if time.monotonic() < deadline:
            from railgui.solvers.platforming.search.retiming import Retiming

            search = Retiming(problem, start, self.request.worst, [c.visits for c in self.cores])
            for _ in search.improve(deadline):
                pass
            first = answer(search.best, search.bound)
        yield self._checked(first)

    def _with_cheaper_options(self, schedule: MovementSchedule) -> MovementSchedule:
        """Keep the times, and choose the planned platforms and short routes where they fit."""
        day = self.day
        if len(schedule.choices) < len(day.problem.movements):
            return schedule
        moved = [day.problem.timed(index, schedule.times) for index in range(len(day.tasks))]
        problem: PlatformingProblem = replace(day.problem, movements=moved)
        found = construct(
            problem,
            Backtracking(problem.on_time),
            (day.planned, day.pinned),
            time.monotonic() + 0.3,
        )
        better = not found.left_out and problem.cost(found.choices) < problem.cost(schedule.choices)
        return schedule._replace(choices=found.choices) if better else schedule

    def _plan(self, schedule: MovementSchedule) -> StationPlan:
        day, layout = self.day, self.day.routing.layout
        routes, made = day.routes(schedule), schedule.choices
        stuck = [i for visit in day.problem.visits for i in [i for i in visit if i not in made][:1]]
        return StationPlan(
            Status.FEASIBLE,
            proposal_of(self.project, layout, routes),
            seconds=time.monotonic() - self.started,
            station=self.request.station,
            transits=len(station_routes_of(layout)),
            cut=any(map(day.is_truncated, range(len(day.visits)))),
            movements=day.count,
            routes=routes,
            obstacles=(
                *day.obstacles,
                *(unroutable_obstacle(day, i) for i in stuck if day.tasks[i].day == 0),
            ),
            now=self.request.now_in(self.project),
            notes=tuple(
                broken_pin(day, i)
                for i, preference in day.pinned.items()
                if i in made and not preference[made[i]]
            ),
        )

    def _checked(self, result: StationPlan) -> StationPlan:
        """Add the knock-on delays and the list of changes to a plan."""
        result = self._knock_on.reconcile(result)
        if result.knock_on:
            routes = result.routes
            waits = [self.day.weight(route.task) * max(0, route.delay_s) for route in routes]
            result = replace(
                result,
                status=Status.FEASIBLE if result.status is Status.OPTIMAL else result.status,
                objective=None,
                bound=None,
                movements=max(result.movements, sum(route.counts for route in routes)),
                delay=(max if self.request.worst else sum)([0, *waits]),
                delay_bound=0,
            )
        result = with_effects(result, self.project, dict(self.request.shown))
        return replace(result, seconds=time.monotonic() - self.started)

    def first_routes(self) -> tuple[PlannedRoute, ...]:
        """Return the routes of the first plan that is found, with delays if it needs any."""
        choices = self._route_all()
        if not self.complete:
            return self.day.routes(
                self._with_cheaper_options(first_fit(self._without_costs(), choices))
            )
        times = {index: each.time for index, each in enumerate(self.day.problem.movements)}
        return self.day.routes(MovementSchedule(choices, times))

    def _without_costs(self) -> PlatformingProblem:
        """Return the problem with zero option costs, so that only delays count."""
        problem = self.day.problem
        return replace(problem, costs=[np.zeros_like(each) for each in problem.costs])

    @cached_property
    def _knock_on(self) -> KnockOn:
        return KnockOn(self.project, self.request, lambda *asked: _Planner(*asked).first_routes())


def _throttled(
    answer: Callable[[T, Any], StationPlan], steps: Iterator[tuple[T, Any]]
) -> Iterator[StationPlan]:
    """Yield an answer at intervals, since building one takes time, and for the last step."""
    shown, waiting = time.monotonic(), None
    for waiting in steps:
        if time.monotonic() > shown + _SHOW_EVERY_S:
            yield answer(*waiting)
            shown, waiting = time.monotonic(), None
    if waiting:
        yield answer(*waiting)


def station_to_plan(project: Project, name: str | None) -> int:
    """Return the id of the named station, or by default of the busiest one with a layout."""
    laid_out = list(project.layouts.at)
    if not laid_out and project.geography.map:
        raise InputError(tr("No station has a layout yet. Make one from the map, by its name"))
    if not laid_out:
        raise InputError(tr("No station has a layout. Draw one in the window, or import railML"))
    if name is None:
        return busiest_layout(project)
    if (station := project.network.find_station(name).id) not in laid_out:
        others = listing([project.network.name(each) for each in laid_out])
        raise InputError(
            tr("{name} has no layout. These have one: {others}", name=name, others=others)
        )
    return station
