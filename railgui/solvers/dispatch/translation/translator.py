"""Builds the engine's problem from a project and its disturbance.

A repeating train is one job that holds its resources on every relevant day, so all its days move
together, as they do when its calls are edited.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from railgui.model.clock import DAY, LATEST
from railgui.model.timetable.timeline import occurrences
from railgui.model.timetable.train import Train
from railgui.rules.checks.track_assignment import assign_tracks
from railgui.rules.section_tracks import has_track_choice
from railgui.solvers.dispatch.disturbance import Disturbance, event_times
from railgui.solvers.dispatch.engine.problem import Job, JobPath, Operation, SchedulingProblem
from railgui.solvers.dispatch.engine.resources import (
    OrderResource,
    PrecedenceResource,
    Resource,
    Use,
)
from railgui.solvers.dispatch.translation.portions import Portions
from railgui.solvers.dispatch.translation.precedences import (
    Precedence,
    link_precedences,
    pin_precedences,
)
from railgui.solvers.dispatch.translation.pricing import Pricing
from railgui.solvers.dispatch.translation.resources import DayCopy, NetworkResources
from railgui.solvers.dispatch.translation.route_constraints import RouteConstraints, RouteSeparation
from railgui.solvers.dispatch.translation.stages import job_of
from railgui.solvers.dispatch.translation.train_job import TrainJob


class Translator:
    """Builds `problem`, and keeps what is needed to map a solution back to trains.

    Job i is `train_jobs[i]`, and the jobs after those stand for closed station tracks. Day copies
    are included for trains that run up to `slack` seconds late. Too small a slack only omits
    constraints, so a lower bound is valid for any slack.
    """

    def __init__(
        self,
        disturbance: Disturbance,
        slack: int = 0,
        route_constraints: RouteConstraints | None = None,
    ) -> None:
        self.route_constraints = route_constraints or RouteConstraints()
        self.disturbance, self.project, self.slack = disturbance, disturbance.project, slack
        traffic = disturbance.check.traffic
        self.traffic = traffic.reaching(traffic.until + slack)
        self.pricing = Pricing(self.project, disturbance.request.objective)
        self._network_resources = NetworkResources(self.traffic)
        self._tracks = self._assigned_tracks()
        self.train_jobs: list[TrainJob] = []
        self._by_train: dict[int, list[TrainJob]] = {}
        self.portions = Portions(disturbance)
        self.job_of_train: dict[int, int] = {}
        for train in self.project.trains.values():
            found = [job for job in self._train_jobs(train) if job.copies]
            if not found and train.id in self.portions.groups:
                # It does not run near the day shown, but must keep its partner's times.
                found = [replace(next(self._train_jobs(train)), prices={})]
            self._by_train[train.id], self.job_of_train[train.id] = found, len(self.train_jobs)
            self.train_jobs += found
        coupled = {key: self._by_train[key][0] for key in self.portions.groups}
        self.portions.merge(coupled, self._network_resources)
        for precedence in link_precedences(self.project):
            self._add_precedence(precedence, allows_existing_conflicts=True)
        pinned = set()
        for pin in disturbance.request.pins:
            for precedence in pin_precedences(self.project, pin):
                self._add_precedence(precedence, allows_existing_conflicts=False)
                pinned.add(precedence.second[0])
        for separation in self.route_constraints.separations:
            self._add_route_separation(separation)
            pinned.update((separation.first[0], separation.second[0]))
        pinned = self.portions.with_partners(pinned)
        jobs = [
            job_of(self._network_resources, disturbance, j, j.train.id in pinned)
            for j in self.train_jobs
        ]
        for train_id, group in self.portions.groups.items():
            job = self.job_of_train[train_id]
            jobs[job] = replace(
                jobs[job],
                group=tuple(self.job_of_train[key] for key in group),
                meetings=self.train_jobs[job].joins(),
            )
        jobs += self._closed_station_tracks()
        self.problem = SchedulingProblem(
            jobs, self._network_resources.resources, LATEST, self.pricing.worst
        )

    def real_times(self, job: int, paths: Mapping[int, JobPath]) -> tuple[int, ...]:
        """Return a job's event times, with its leader's where it is coupled to one."""
        train = self.train_jobs[job].train.id
        if train not in self.portions.followers or job != self.job_of_train[train]:
            return paths[job].times
        return self.portions.real_times(train, lambda key: paths[self.job_of_train[key]].times)

    def _assigned_tracks(self) -> dict[int, dict[int, int]]:
        """Return the checker's tracks on sections with a choice, by train and stage.

        Where days differ, the track of the day shown is used.
        """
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

    def _train_jobs(self, train: Train) -> Iterator[TrainJob]:
        """Yield one job for a movable train, or two for a fixed one: today and other days."""
        times, tracks = event_times(train.expected), self._tracks[train.id]
        prices = self.pricing.prices(train)
        if self.portions.may_move(train.id):
            copies = self._copies(
                replace(train, calls=train.expected, delays=()) if train.delays else train
            )
            first, last = self._time_bounds(train, times)
            if self.disturbance.is_fixed(train.id):
                first, last = list(times), list(times)
            yield TrainJob(train, copies, list(times), first, last, prices, {}, dict(tracks))
            return
        copies = self._copies(train)
        yield TrainJob(train, copies, list(times), list(times), list(times), prices, {}, tracks)

    def _copies(self, train: Train) -> tuple[DayCopy, ...]:
        versions = [train]
        if self.slack:
            later = train.expected.shifted(min(self.slack, LATEST - train.expected.span[1]))
            versions.append(replace(train, calls=later, delays=()))
        days = {
            DayCopy(day * DAY, day_mask)
            for version in versions
            for day, day_mask, _ in occurrences(self.project, version, self.traffic.until)
        }
        return tuple(sorted(days))

    def _time_bounds(self, train: Train, times: tuple[int, ...]) -> tuple[list[int], list[int]]:
        """Return the earliest and latest time of each event.

        No event is before its planned time, its reported delay or now. Past events are fixed.
        """
        first, now = list(event_times(train.calls)), self.disturbance.now
        planned = tuple(first)
        for delay in train.delays:
            for event in (2 * delay.position + 1,) if delay.position else (0, 1):
                first[event] = max(first[event], planned[event] + delay.seconds)
        for (key, event), earliest in self.route_constraints.earliest_times.items():
            if key == train.id:
                first[event] = max(first[event], earliest)
        # A repeating train that is a whole day late would be its own next run.
        repeats = self.project.periodic and not train.one_off
        last = [min(LATEST, time + DAY - 1) if repeats else LATEST for time in times]
        for event, time in enumerate(times if now else ()):
            first[event] = time if time < now else max(first[event], now)
            last[event] = time if time < now else last[event]
        return first, last

    def _add_precedence(self, precedence: Precedence, allows_existing_conflicts: bool) -> None:
        first, second = self._by_train[precedence.first[0]], self._by_train[precedence.second[0]]
        if not first or not second:
            return
        ends = (
            (first[0], precedence.first[1]),
            (second[-1 if precedence.offset else 0], precedence.second[1]),
        )
        self._share(
            PrecedenceResource(
                allows_existing_conflicts=allows_existing_conflicts, gap=precedence.gap
            ),
            *ends,
            offset=precedence.offset,
        )

    def _add_route_separation(self, separation: RouteSeparation) -> None:
        ends = [
            (self._by_train[train][0], stage)
            for train, stage in (separation.first, separation.second)
        ]
        gaps = separation.later_s, separation.sooner_s
        resource: Resource = OrderResource(max(gaps), allows_existing_conflicts=False, gaps=gaps)
        if not separation.sooner_s:
            resource = PrecedenceResource(allows_existing_conflicts=False, gap=separation.later_s)
        self._share(resource, *ends, offset=-separation.offset)

    def _share(self, resource: Resource, *ends: tuple[TrainJob, int], offset: int) -> None:
        """Make two stages use a new resource. The second use is shifted by `offset`."""
        number = self._network_resources.number(resource, len(self._network_resources.resources))
        for side, (train_job, stage) in enumerate(ends):
            owner = self.portions.owner(train_job.train.id, stage)
            if owner.train != train_job.train.id:
                train_job, stage = self._by_train[owner.train][0], owner.stage
            use = Use(number, side * offset - owner.offset, side=side)
            train_job.ordering_uses[stage] = (*train_job.ordering_uses.get(stage, ()), use)

    def _closed_station_tracks(self) -> Iterator[Job]:
        """Yield a fixed job for each closed station track, which takes up one unit of capacity."""
        for index, spans in self.traffic.restrictions.outages.items():
            room = self._network_resources.room_in(index)
            if room is None:
                continue
            for first, last in spans:
                # The offset carries the start, which may lie before midnight.
                times = (0, last - first)
                closed = Operation((Use(room, first),), first_end=times[1], settled=times)
                yield Job([[closed]], times, (0,), fixed=True)
