"""From a request to ever better plans, or to the reasons why there is none and the least delays."""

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
from railgui.rules.interlocking.routes import WIDTHS, transits_of
from railgui.rules.interlocking.visits import Visit
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.platforming.day import StationDay
from railgui.solvers.platforming.effects import with_effects
from railgui.solvers.platforming.knock_on import RESOLVING_S, KnockOn
from railgui.solvers.platforming.obstacles import broken_pin, obstacle, stranded
from railgui.solvers.platforming.proposal import proposal_of
from railgui.solvers.platforming.result import PlannedRoute, PlatformingRequest, StationPlan
from railgui.solvers.platforming.search.constructor import construct
from railgui.solvers.platforming.search.greedy import first_fit
from railgui.solvers.platforming.search.infeasibility import Explainer, InfeasibleSet
from railgui.solvers.platforming.search.problem import Choices, MovementSchedule, PlatformingProblem

__all__ = ["PlatformingRequest", "StationPlan", "plan"]

_LEAST_S = 1.0  # for finding out whether there is a plan, however short the time limit
_MOST_CORES = 5
_MOST_OPTIONS = 400  # of one movement, past which the list of transits is not widened again
_SHOW_EVERY_S = 0.7

T = TypeVar("T")


def plan(traffic: Traffic, request: PlatformingRequest) -> Iterator[StationPlan]:
    return _Planner(traffic, request).answers()


class _Planner:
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
        """As much as fits at the timetable's times. More transits are tried before giving up."""
        limit = max(_LEAST_S, self.request.time_limit_s)
        while True:
            day, search = self.day, Backtracking(self.day.problem.on_time)
            choices, left_out, whole = construct(
                day.problem, search, (day.planned, day.pinned), self.started + limit / 2
            )
            explainer = Explainer(
                day.problem, search, max(self.started + limit, time.monotonic() + _LEAST_S)
            )
            self.cores, self.complete = [], whole
            for spot in left_out:
                if len(self.cores) >= _MOST_CORES or (
                    self.cores and time.monotonic() > self.started + limit / 2
                ):
                    break
                found = explainer.settle(spot, choices)
                if isinstance(found, dict):
                    choices = found
                    continue
                self.complete = False
                if found and all(set(found.visits).isdisjoint(core.visits) for core in self.cores):
                    self.cores.append(found)
            wider = {v: w for core in self.cores for v, w in self._wider(core).items()}
            if not wider or time.monotonic() > self.started + limit:
                return choices
            self.day = StationDay(self.traffic, self.request, {**day.widths, **wider})

    def _wider(self, core: InfeasibleSet) -> dict[Visit, int]:
        day, found = self.day, {}
        for number in () if core.crowded else core.visits:
            visit = day.visits[number]
            width = day.widths.get(visit, WIDTHS[0])
            most = max(len(day.problem.movements[i].options) for i in day.problem.visits[number])
            if width < WIDTHS[-1] and 4 * most <= _MOST_OPTIONS and day.is_cut(number):
                found[visit] = WIDTHS[WIDTHS.index(width) + 1]
        return found

    def _improve(self, choices: Choices) -> Iterator[StationPlan]:
        problem = self.day.problem
        times = {index: movement.time for index, movement in enumerate(problem.movements)}
        floor = sum(int(problem.outlooks[visit[0]].min()) for visit in problem.visits)

        def answer(choices: Choices, bound: float) -> StationPlan:
            result, cost = self._plan(MovementSchedule(choices, times)), problem.cost(choices)
            # A shorter route cannot be among those that were cut, but a free one can.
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

            yield from _now_and_then(
                answer, FixedTimeOptimiser(problem).improvements(choices, self.deadline)
            )

    def _delay(self, choices: Choices) -> Iterator[StationPlan]:
        day, problem = self.day, self._unpriced()
        # Some of the time is kept for the line.
        deadline = self.deadline - min(2 * RESOLVING_S, self.request.time_limit_s / 2)
        start = first_fit(problem, choices)
        obstacles = tuple(obstacle(day, core) for core in self.cores)
        status = Status.INFEASIBLE if obstacles or day.obstacles else Status.CANCELLED

        def answer(schedule: MovementSchedule, bound: int) -> StationPlan:
            result = self._plan(self._tidied(schedule))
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

    def _tidied(self, schedule: MovementSchedule) -> MovementSchedule:
        """The same times, on the planned platforms and short routes where those fit."""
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
            transits=len(transits_of(layout)),
            cut=any(map(day.is_cut, range(len(day.visits)))),
            movements=day.count,
            routes=routes,
            obstacles=(
                *day.obstacles,
                *(stranded(day, i) for i in stuck if day.tasks[i].day == 0),
            ),
            now=self.request.now_in(self.project),
            notes=tuple(
                broken_pin(day, i)
                for i, wish in day.pinned.items()
                if i in made and not wish[made[i]]
            ),
        )

    def _checked(self, result: StationPlan) -> StationPlan:
        """With what the plan causes along the line, and with all that it changes."""
        result = self._knock_on.settled(result)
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
        """The first plan that is found, with delays if it needs any."""
        choices = self._route_all()
        if not self.complete:
            return self.day.routes(self._tidied(first_fit(self._unpriced(), choices)))
        times = {index: each.time for index, each in enumerate(self.day.problem.movements)}
        return self.day.routes(MovementSchedule(choices, times))

    def _unpriced(self) -> PlatformingProblem:
        """Where trains must wait, only their delays count."""
        problem = self.day.problem
        return replace(problem, costs=[np.zeros_like(each) for each in problem.costs])

    @cached_property
    def _knock_on(self) -> KnockOn:
        return KnockOn(self.project, self.request, lambda *asked: _Planner(*asked).first_routes())


def _now_and_then(
    answer: Callable[[T, Any], StationPlan], steps: Iterator[tuple[T, Any]]
) -> Iterator[StationPlan]:
    """Putting an answer together takes time too, so not every step is shown. The last one is."""
    shown, waiting = time.monotonic(), None
    for waiting in steps:
        if time.monotonic() > shown + _SHOW_EVERY_S:
            yield answer(*waiting)
            shown, waiting = time.monotonic(), None
    if waiting:
        yield answer(*waiting)


def station_to_plan(project: Project, name: str | None) -> int:
    """By default the busiest that has a layout."""
    laid_out = list(project.layouts.at)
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
