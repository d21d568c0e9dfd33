"""Translates one station's day in the project into a platforming problem."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, MINUTE
from railgui.model.station.edits import CallKey, pinned_calls
from railgui.model.values import Flags, Ints
from railgui.rules.interlocking.movement import Movement
from railgui.rules.interlocking.occupation_times import MovementKind, RouteTimings
from railgui.rules.interlocking.options import NEVER, MovementOption, OptionTable, ResourceHold
from railgui.rules.interlocking.routes import ROUTE_LIMITS
from railgui.rules.interlocking.routing import StationRouting
from railgui.rules.interlocking.visits import MovementTask, Visit, VisitFinder
from railgui.rules.section_tracks import has_track_choice
from railgui.rules.separation import Margin
from railgui.rules.traffic import Traffic
from railgui.solvers.platforming.result import Obstacle, PlannedRoute, PlatformingRequest
from railgui.solvers.platforming.search.problem import (
    MinimumGap,
    MovementSchedule,
    PlatformingProblem,
)

# Penalties, in metres of route. In any real station, each outweighs all smaller costs.
OTHER_PLATFORM = 10**6
_BROKEN_PIN = 10**9
_FIRM = 1000  # how much more a second counts for a locked train, or in the past


class StationDay:
    """The platforming `problem` of a station, and the means to read its solutions.

    `tasks[i]` is the task of movement i. `route_limits` raises the route limit for some visits.
    `planned` and `pinned` flag the options on a movement's preferred platform. `obstacles` are the
    reasons for delay or failure that are known before any search.
    """

    def __init__(
        self, traffic: Traffic, request: PlatformingRequest, route_limits: Mapping[Visit, int]
    ) -> None:
        self.project, self.request = traffic.project, request
        project, station = traffic.project, request.station
        if station not in project.layouts.at:
            raise InputError(tr("{name} has no layout yet", name=project.network.name(station)))
        self.routing, self.route_limits = StationRouting(project, station), route_limits
        self._separation = traffic.separation
        self._begun = request.begun_by_key()
        self._shown = dict(request.shown)
        self._pins = pinned_calls(project, station)
        self._clashing = _clashing_in_the_past(traffic, station)
        self.obstacles: list[Obstacle] = []
        wanted = _relevant_visits(VisitFinder(project, station, traffic.until, wait_for_stock=True))
        self.count = sum(
            t.day == 0 and t.kind is not MovementKind.STAND for v in wanted for t in v.tasks
        )
        self.visits = [visit for visit in wanted if self._has_options(visit)]
        rows = sorted(
            (time, number, position)
            for number, visit in enumerate(self.visits)
            for position, time in enumerate(self._times(visit))
        )
        self.tasks = [self.visits[number].tasks[position] for _, number, position in rows]
        for task in self.tasks:
            for pinned in (call for call in task.portions if call in self._pins and task.call):
                self._pins.setdefault(task.call or pinned, self._pins[pinned])
        chains: list[list[int]] = [[] for _ in self.visits]
        for index, (_, number, _) in enumerate(rows):
            chains[number].append(index)
        self._visit_of = [self.visits[number] for _, number, _ in rows]
        movements = [self._movement(index, row[0]) for index, row in enumerate(rows)]
        for a, b in (pair for chain in chains for pair in pairwise(chain)):
            movements[a] = replace(movements[a], stay_s=movements[b].time - movements[a].time)
        self.planned: dict[int, Flags] = {}
        self.pinned: dict[int, Flags] = {}
        begun = {index for index in range(len(rows)) if self._route_of(index)}
        self.problem = PlatformingProblem(
            movements,
            chains,
            self._costs(movements, chains),
            self._closures(traffic, movements, chains, begun),
            [self.weight(task) for task in self.tasks],
            [
                *self._in_order(movements),
                *self._while_partner_stands(movements),
                *(
                    MinimumGap(a, b, self._least(a, b, movements))
                    for c in chains
                    for a, b in pairwise(c)
                ),
            ],
            dict(self._departures(movements)),
            begun,
        )

    def routes(self, schedule: MovementSchedule) -> tuple[PlannedRoute, ...]:
        """Return the planned routes of a schedule, in order of time."""
        found = []
        for index in sorted(schedule.choices, key=lambda each: (schedule.times[each], each)):
            movement, number = (
                self.problem.timed(index, schedule.times),
                self.problem.visit_of[index],
            )
            assert isinstance(movement.options, RouteTimings)
            station_route = movement.options.timings[schedule.choices[index]].station_route
            found.append(
                PlannedRoute(
                    self.tasks[index],
                    station_route,
                    movement.time,
                    movement.stay_s,
                    number,
                    movement.day_mask,
                )
            )
        return tuple(found)

    def is_truncated(self, number: int) -> bool:
        """Whether a visit may have more station routes than it was given."""
        visit = self.visits[number]
        return self.routing.is_truncated([visit], self.route_limits.get(visit, ROUTE_LIMITS[0]))

    def _route_of(self, index: int) -> PlannedRoute | None:
        return self._begun.get((self.tasks[index].key, self._visit_of[index].day_mask))

    def _times(self, visit: Visit) -> Iterator[int]:
        """Yield each task's earliest time. A movement that has begun keeps its time.

        Records an obstacle for a task that must wait for the previous one.
        """
        time, title = -NEVER, self.routing.title
        for before, task in pairwise([visit.tasks[0], *visit.tasks]):
            route = self._begun.get((task.key, visit.day_mask))
            least_s = (
                task.least_s
                if task.call != before.call
                else min(task.least_s, task.time - before.time)
            )
            time = max(time, route.time) if route else max(time + max(0, least_s), task.time)
            if time > task.time and not route and task.day == 0:
                text = tr("{task} must wait for {other}.", task=title(task), other=title(before))
                self.obstacles.append(Obstacle(text[:1].upper() + text[1:], (before, task)))
            yield time

    def _has_options(self, visit: Visit) -> bool:
        routing = self.routing
        for task in visit.tasks:
            if not len(routing.timings(task)):
                if task.day == 0:
                    text = tr(
                        "There is no route for {task}: {cause}.",
                        task=routing.title(task),
                        cause=routing.no_route_reason(task),
                    )
                    self.obstacles.append(Obstacle(text, (task,)))
                return False
        return True

    def _movement(self, index: int, time: int) -> Movement:
        task, visit, routing = self.tasks[index], self._visit_of[index], self.routing
        movement = routing.movement(
            task, visit.day_mask, self.route_limits.get(visit, ROUTE_LIMITS[0]), None
        )
        if route := self._route_of(index):
            only = RouteTimings(routing.topology, [route.timing(routing.layout)], truncated=False)
            movement = replace(movement, options=only, allowed=np.ones(1, bool))
        elif (taken := self._platform_taken(task, movement)) is not None:
            movement = replace(movement, allowed=taken)
        return replace(movement, time=time)

    def _platform_taken(self, task: MovementTask, movement: Movement) -> Flags | None:
        """Flag the options on the timetable's platform, if the route to it was set before now.

        Returns None if the platform is still free to choose.
        """
        now, platform = self.project.now, self.routing.platforms.get(task.track)
        if now is None or platform is None or task.platform_end is None:
            return None
        options = movement.options
        taken: Flags = options.terminals[task.platform_end] == platform
        if self._is_copy(task) or task.call in self._clashing or not taken.any():
            return None
        return taken if task.time + options.start[:, taken].min() <= now else None

    def _is_copy(self, task: MovementTask) -> bool:
        """Whether a task of the plan only repeats one of the day shown on another day."""
        return task.day != 0 and not self.project.is_day_view

    def _costs(self, movements: list[Movement], chains: list[list[int]]) -> list[Ints]:
        """Return each option's cost: its length, plus a penalty for a platform not preferred.

        A call's penalty is counted once, at its first task.
        """
        costs = [movement.options.costs.copy() for movement in movements]
        for chain in chains:
            calls = {self.tasks[index].call: index for index in reversed(chain)}
            for call, index in calls.items():
                task = self.tasks[index]
                if call is None or task.platform_end is None:
                    continue
                pinned = any(each in self._pins for each in calls)
                terminals = movements[index].options.terminals[task.platform_end]
                track = task.track or self._shown.get(call, "")
                # A platform of the past, or of another day's run, has the penalty of a pinned one.
                past = bool(task.track) and not self._is_copy(task)
                past = past and (task.day != 0 or task.time < (self.project.now or 0))
                pinned = pinned and not past
                for platform, price, preferences in (
                    (
                        None if pinned else self.routing.platforms.get(track),
                        _BROKEN_PIN if past else OTHER_PLATFORM,
                        self.planned,
                    ),
                    (None if past else self._pins.get(call), _BROKEN_PIN, self.pinned),
                ):
                    if platform is not None:
                        preferences[index] = terminals == platform
                        costs[index] += price * ~preferences[index]
        return costs

    def _closures(
        self, traffic: Traffic, movements: list[Movement], chains: list[list[int]], begun: set[int]
    ) -> dict[int, list[Movement]]:
        routing, network = self.routing, self.project.network
        closed = list(routing.closed)
        for closure in traffic.restrictions.of_station(network.station_index(routing.station)):
            closed += [
                routing.closure(platform, *closure.period)
                for name, platform in routing.platforms.items()
                if closure.forbids_stay(name)
            ]
        self.closures = list(closed)
        if self.request.since is not None:
            # No route can be set in the past.
            every = len(routing.topology.names)
            past = OptionTable(
                [MovementOption(tuple(ResourceHold(each, 0, 1, True) for each in range(every)))],
                every,
            )
            closed.append(
                Movement(past, np.ones(1, bool), -NEVER // 8, self.request.since + NEVER // 8)
            )
        found = {}
        for chain in chains:
            spared: list[Movement] = []
            for before, index in pairwise([-1, *chain]):
                # A failure does not stop a train whose route was set by then, or that stands there.
                movement = movements[index]
                set_at = movement.time + int(movement.options.start.min(axis=0).max())
                origins = [routing.topology.of_segment[key][0] for key in self.tasks[index].origins]
                spared = [c for c in spared if c.options.held[0, 0] in origins]
                spared += [c for c in closed if c.failure and set_at <= c.time]
                # A train that stands on a track as it closes may still leave it.
                own = movements[before].options.kept[0, :1].tolist() if before in begun else None
                usable = [
                    c
                    for c in closed
                    if c.end > movement.start
                    and c.options.held[0].tolist() != own
                    and c not in spared
                ]
                if usable and index not in begun:
                    found[index] = usable
        return found

    def weight(self, task: MovementTask) -> int:
        """Return the cost of delaying this task by one second."""
        train = task.call and self.project.trains[task.call[0]]
        if not train or task.kind in (MovementKind.STAND, MovementKind.SHUNT):
            return 1
        reported = task.time in train.actual_times.values()
        firm = train.locked or reported or task.time < (self.project.now or 0)
        return max(1, min(10**4, round(10 * train.weight))) * (_FIRM if firm else 1)

    def _least(self, a: int, b: int, movements: list[Movement]) -> int:
        return min(self.tasks[b].least_s, movements[b].time - movements[a].time)

    def _on_one_track(self, side: int) -> Iterator[tuple[int, list[int]]]:
        """Yield each section's position, with the tasks that arrive (side 0) or leave (1) by it.

        Sections with more than two tracks are left out.
        """
        kinds, groups = (
            (MovementKind.PASS, (MovementKind.ARRIVAL, MovementKind.DEPARTURE)[side]),
            defaultdict(list),
        )
        for index, task in enumerate(self.tasks):
            if task.kind in kinds and (neighbour := task.sides[side]) is not None:
                groups[neighbour].append(index)
        for neighbour, indices in groups.items():
            section = self.project.network.section_index(self.request.station, neighbour)
            if not has_track_choice(self.project.network.sections[section].tracks):
                yield section, indices

    def _headway_s(self, section: int, a: int, b: int) -> int:
        """The headway that the train of task `b` keeps behind that of task `a`."""
        first, second = self.tasks[a].call, self.tasks[b].call
        assert first and second, "only shunting moves have no call"
        pair = self.project.trains[first[0]], self.project.trains[second[0]]
        return max(0, self._separation.margin_between(Margin.HEADWAY, section, *pair))

    def _in_order(self, movements: list[Movement]) -> Iterator[MinimumGap]:
        """Yield the constraints that keep trains from one section in their order of arrival."""
        for section, indices in self._on_one_track(0):
            for a, b in pairwise(indices):
                if movements[a].day_mask & movements[b].day_mask:
                    headway_s = self._headway_s(section, a, b)
                    yield MinimumGap(a, b, min(headway_s, movements[b].time - movements[a].time))

    def _while_partner_stands(self, movements: list[Movement]) -> Iterator[MinimumGap]:
        """Yield the constraints that make portions join and divide while the platform is held."""
        for index, task in enumerate(self.tasks):
            for other, held in enumerate(self.tasks if task.shares_platform else ()):
                apart = movements[other].time - movements[index].time
                if task.call in held.portions and abs(apart) < DAY // 2:
                    a, b = (
                        (index, other) if apart >= 0 and held.platform_end == 0 else (other, index)
                    )
                    if (gap := movements[b].time - movements[a].time) >= 0:
                        yield MinimumGap(a, b, min(gap, MINUTE))

    def _departures(self, movements: list[Movement]) -> Iterator[tuple[tuple[int, int], int]]:
        """Yield the minimum separation of each pair of departures on to the same section."""
        for section, indices in self._on_one_track(1):
            for at, a in enumerate(indices):
                for b in indices[at + 1 :]:
                    if (apart := movements[b].time - movements[a].time) > 2 * HOUR:
                        break
                    yield (a, b), min(self._headway_s(section, a, b), apart)


def _clashing_in_the_past(traffic: Traffic, station: int) -> set[CallKey]:
    """Return the calls in route conflicts before now, whose platforms cannot all be as written."""
    now = traffic.project.now
    if now is None or (checker := traffic.route_checker(station)) is None:
        return set()
    return {
        task.call
        for conflict in checker.conflicts
        if all(task.time < now for task in (conflict.first, conflict.second) if task)
        for visit in conflict.visits
        for task in visit.tasks
        if task.call
    }


def _relevant_visits(finder: VisitFinder) -> list[Visit]:
    """Return the visits of the day shown, and those of other days that are close in time."""
    visits = [*finder.visits(finder.project.trains), *finder.free_shunts()]
    times = [task.time + s for v in visits if v.today for task in v.tasks for s in (0, task.stay_s)]
    first, last = min(times, default=0) - HOUR // 4, max(times, default=0) + HOUR // 4
    return [
        v
        for v in visits
        if v.tasks[0].time <= last and first <= v.tasks[-1].time + v.tasks[-1].stay_s
    ]
