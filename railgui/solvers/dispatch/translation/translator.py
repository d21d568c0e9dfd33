"""A project as the engine's problem.

A repeating train is one job that holds its resources on every day that it touches, so its runs
move together, just as they do when its calls are edited.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from railgui.model.clock import DAY, LATEST
from railgui.model.timetable.timeline import occurrences
from railgui.model.timetable.train import Train
from railgui.rules.checks.track_assignment import assign_tracks
from railgui.rules.section_tracks import has_track_choice
from railgui.solvers.dispatch.disturbance import Disturbance, event_times
from railgui.solvers.dispatch.engine.problem import Job, Operation, SchedulingProblem
from railgui.solvers.dispatch.engine.resources import (
    OrderResource,
    PrecedenceResource,
    Resource,
    Use,
)
from railgui.solvers.dispatch.translation.precedences import Precedence, link_ties, pin_ties
from railgui.solvers.dispatch.translation.pricing import Pricing
from railgui.solvers.dispatch.translation.resources import DayCopy, NetworkResources
from railgui.solvers.dispatch.translation.route_constraints import RouteConstraints, RouteSeparation
from railgui.solvers.dispatch.translation.stages import job_of
from railgui.solvers.dispatch.translation.train_job import TrainJob


class Translator:
    """Job i is `journeys[i]`. The jobs after those are closed station tracks.

    Other days are laid out for trains that run up to `slack` seconds late. That leaves out only
    constraints, so a bound holds whatever the slack.
    """

    def __init__(
        self, disturbance: Disturbance, slack: int = 0, throats: RouteConstraints | None = None
    ) -> None:
        self._throats = throats or RouteConstraints()
        self.disturbance, self.project, self.slack = disturbance, disturbance.project, slack
        traffic = disturbance.check.traffic
        self.traffic = traffic.reaching(traffic.until + slack)
        self.pricing = Pricing(self.project, disturbance.request.objective)
        self._railway = NetworkResources(self.traffic)
        self._tracks = self._wide_tracks()
        self.journeys: list[TrainJob] = []
        self._by_train: dict[int, list[TrainJob]] = {}
        for train in self.project.trains.values():
            self._by_train[train.id] = found = [j for j in self._journeys(train) if j.copies]
            self.journeys += found
        for tie in link_ties(self.project):
            self._tie(tie, allows_existing_conflicts=True)
        pinned = set()
        for pin in disturbance.request.pins:
            for tie in pin_ties(self.project, pin):
                self._tie(tie, allows_existing_conflicts=False)
                pinned.add(tie.second[0])
        for apart in self._throats.apart:
            self._keep_apart(apart)
            pinned.update((apart.first[0], apart.second[0]))
        jobs = [job_of(self._railway, disturbance, j, j.train.id in pinned) for j in self.journeys]
        jobs += self._closed_station_tracks()
        self.problem = SchedulingProblem(jobs, self._railway.resources, LATEST, self.pricing.worst)

    def _wide_tracks(self) -> dict[int, dict[int, int]]:
        """By train and stage. The day shown has the last word."""
        found: dict[int, dict[int, int]] = defaultdict(dict)
        if (wide := has_track_choice(self.traffic.values.tracks)).any():
            runs = self.traffic.runs()
            runs = runs.take(wide[runs.section])
            columns = (
                runs.day == 0,
                runs.train,
                runs.position,
                assign_tracks(self.traffic, runs)[0],
            )
            for _, train, position, track in sorted(
                zip(*(c.tolist() for c in columns), strict=True)
            ):
                found[train][2 * position + 1] = track
        return found

    def _journeys(self, train: Train) -> Iterator[TrainJob]:
        times, tracks = event_times(train.expected), self._tracks[train.id]
        prices = self.pricing.prices(train)
        if not self.disturbance.is_fixed(train.id) and times[-1] >= self.disturbance.now:
            copies = self._copies(
                replace(train, calls=train.expected, delays=()) if train.delays else train
            )
            yield TrainJob(train, copies, times, *self._limits(train, times), prices, {}, tracks)
            return
        # A train that stays keeps today's delay to today.
        copies = self._copies(train)
        today = tuple(c for c in copies if not c.offset or train.usual == train.expected)
        yield TrainJob(train, today, times, list(times), list(times), prices, {}, tracks)
        usual, others = event_times(train.usual), tuple(c for c in copies if c not in today)
        yield TrainJob(train, others, usual, list(usual), list(usual), {}, {}, tracks)

    def _copies(self, train: Train) -> tuple[DayCopy, ...]:
        versions = [train]
        if self.slack:
            later = train.usual.shifted(min(self.slack, LATEST - train.usual.span[1]))
            versions.append(replace(train, calls=later, delays=()))
        days = {
            DayCopy(day * DAY, weekday_mask)
            for version in versions
            for day, weekday_mask, _ in occurrences(self.project, version, self.traffic.until)
        }
        return tuple(sorted(days))

    def _limits(self, train: Train, times: tuple[int, ...]) -> tuple[list[int], list[int]]:
        """Nothing happens before the plan, a reported delay or now, and the past stands."""
        first, now = list(event_times(train.calls)), self.disturbance.now
        planned = tuple(first)
        for delay in train.delays:
            for event in (2 * delay.position + 1,) if delay.position else (0, 1):
                first[event] = max(first[event], planned[event] + delay.seconds)
        for (key, event), floor in self._throats.floors.items():
            if key == train.id:
                first[event] = max(first[event], floor)
        # A repeating train that is a whole day late would be its own next run.
        repeats = self.project.repeats and not train.one_off
        last = [min(LATEST, time + DAY - 1) if repeats else LATEST for time in times]
        for event, time in enumerate(times if now else ()):
            first[event] = time if time < now else max(first[event], now)
            last[event] = time if time < now else last[event]
        return first, last

    def _tie(self, tie: Precedence, allows_existing_conflicts: bool) -> None:
        first, second = self._by_train[tie.first[0]], self._by_train[tie.second[0]]
        if not first or not second:
            return
        ends = (first[0], tie.first[1]), (second[-1 if tie.offset else 0], tie.second[1])
        self._share(
            PrecedenceResource(allows_existing_conflicts=allows_existing_conflicts, gap=tie.gap),
            *ends,
            offset=tie.offset,
        )

    def _keep_apart(self, apart: RouteSeparation) -> None:
        ends = [(self._by_train[train][0], stage) for train, stage in (apart.first, apart.second)]
        gaps = apart.later_s, apart.sooner_s
        resource: Resource = OrderResource(max(gaps), allows_existing_conflicts=False, gaps=gaps)
        if not apart.sooner_s:
            resource = PrecedenceResource(allows_existing_conflicts=False, gap=apart.later_s)
        self._share(resource, *ends, offset=-apart.offset)

    def _share(self, resource: Resource, *ends: tuple[TrainJob, int], offset: int) -> None:
        """Give a resource of their own to two stages. The second is moved by `offset`."""
        number = self._railway.number(resource, len(self._railway.resources))
        for side, (journey, stage) in enumerate(ends):
            use = Use(number, side * offset, side=side)
            journey.ties[stage] = (*journey.ties.get(stage, ()), use)

    def _closed_station_tracks(self) -> Iterator[Job]:
        for index, spans in self.traffic.restrictions.outages.items():
            room = self._railway.room_in(index)
            if room is None:
                continue
            for first, last in spans:
                # The offset carries the start, which may lie before midnight.
                times = (0, last - first)
                closed = Operation((Use(room, first),), first_end=times[1], settled=times)
                yield Job([[closed]], times, (0,), fixed=True)
