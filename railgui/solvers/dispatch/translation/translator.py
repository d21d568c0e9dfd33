"""Builds the engine's problem from a project and its disturbance.

On a day, each run is a job. In the plan, a train is one job that holds its resources on all the
days that are checked, since a change of the plan applies to each of them.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from railgui.model.clock import DAY, LATEST
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.lateness import is_counted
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

    Job i is `train_jobs[i]`, and the jobs after those stand for closed station tracks. Later days
    are included as far as trains reach that run `slack` seconds late. Too small a slack only omits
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
        self.traffic = traffic.reaching(min(traffic.until, disturbance.until) + slack)
        self.pricing = Pricing(self.project, disturbance.request.objective)
        self._network_resources = NetworkResources(self.traffic)
        self._tracks = self._assigned_tracks()
        self.train_jobs: list[TrainJob] = []
        trains = self._trains_in_reach()
        self.portions = Portions(disturbance, trains)
        self.job_of_train: dict[int, int] = {}
        for train in trains.values():
            # A portion that does not run near the day shown must still keep its partner's times.
            if (copies := self._copies(train)) or train.id in self.portions.groups:
                self.job_of_train[train.id] = len(self.train_jobs)
                self.train_jobs.append(self._train_job(train, copies))
        coupled = {key: self._job(key) for key in self.portions.groups}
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
        if train not in self.portions.followers:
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

    def _trains_in_reach(self) -> Mapping[int, Train]:
        """Return the trains, without the later days' runs that nothing has reached so far."""
        project, disturbance = self.project, self.disturbance
        if not project.is_day_view:
            return project.trains
        until = disturbance.until + self.slack
        ids = {key for key, _ in disturbance.unsettled}
        ids.update(key for pin in disturbance.request.pins for key in (pin.first, pin.second))
        for separation in self.route_constraints.separations:
            ids.update((separation.first[0], separation.second[0]))
        ids.update(key for key, _ in self.route_constraints.earliest_times)
        ids.update(
            key
            for key, run in project.trains.items()
            if run.day <= 0 or run.expected.span[0] <= until or run.expected != run.planned
        )
        ids = with_partners(ids, project.couplings)
        return {key: run for key, run in project.trains.items() if key in ids}

    def _job(self, train: int) -> TrainJob:
        return self.train_jobs[self.job_of_train[train]]

    def _train_job(self, train: Train, copies: tuple[DayCopy, ...]) -> TrainJob:
        times = event_times(train.expected)
        first, last = self._time_bounds(train, times)
        priced = is_counted(self.project, train) if self.project.is_day_view else bool(copies)
        prices = self.pricing.prices(train) if priced else {}
        return TrainJob(train, copies, list(times), first, last, prices, {}, self._tracks[train.id])

    def _copies(self, train: Train) -> tuple[DayCopy, ...]:
        versions = [train]
        if self.slack and self.project.periodic:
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

        No event is before its time in force, its reported delay or now. Past events are fixed.
        """
        if self.disturbance.is_fixed(train.id):
            return list(times), list(times)
        first, now = list(event_times(train.calls)), self.disturbance.now
        planned = tuple(first)
        for delay in train.delays:
            for event in (2 * delay.position + 1,) if delay.position else (0, 1):
                first[event] = max(first[event], planned[event] + delay.seconds)
        for (key, event), earliest in self.route_constraints.earliest_times.items():
            if key == train.id:
                first[event] = max(first[event], earliest)
        # In the plan, a train that is moved by a whole day would be its own next run.
        repeats = self.project.periodic and not train.one_off
        last = [min(LATEST, time + DAY - 1) if repeats else LATEST for time in times]
        past = self.disturbance.past_events(train.id)
        first = [*times[:past], *(max(time, now) for time in first[past:])]
        return first, [*times[:past], *last[past:]]

    def _add_precedence(self, precedence: Precedence, allows_existing_conflicts: bool) -> None:
        stages = precedence.first, precedence.second
        if any(train not in self.job_of_train for train, _ in stages):
            return
        ends = [(self._job(train), stage) for train, stage in stages]
        self._share(
            PrecedenceResource(
                allows_existing_conflicts=allows_existing_conflicts, gap=precedence.gap
            ),
            *ends,
            offset=precedence.offset,
        )

    def _add_route_separation(self, separation: RouteSeparation) -> None:
        ends = [(self._job(train), stage) for train, stage in (separation.first, separation.second)]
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
                train_job, stage = self._job(owner.train), owner.stage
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
