"""Builds the engine's problem from a project and its disturbance.

On a day, each run is a job. In the plan, a train is one job that holds its resources on all the
days that are checked, since a change of the plan applies to each of them.
"""

import math
import time
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from railgui.model.clock import DAY, LATEST
from railgui.model.project import with_tied_trains
from railgui.model.station.layout import SegmentRole
from railgui.model.timetable.least_durations import least_dwells
from railgui.model.timetable.timeline import occurrences
from railgui.model.timetable.train import Train
from railgui.solvers.dispatch.disturbance import TrainStage, event_times
from railgui.solvers.dispatch.engine.problem import Job, JobPath, Operation, SchedulingProblem
from railgui.solvers.dispatch.engine.resources import (
    OrderResource,
    PrecedenceResource,
    Resource,
    Use,
)
from railgui.solvers.dispatch.series import Series
from railgui.solvers.dispatch.translation.portions import Portions
from railgui.solvers.dispatch.translation.precedences import Precedence, pin_precedences
from railgui.solvers.dispatch.translation.resources import DayCopy
from railgui.solvers.dispatch.translation.route_constraints import RouteSeparation
from railgui.solvers.dispatch.translation.scope import Scope
from railgui.solvers.dispatch.translation.series import as_one_job, shifts_of
from railgui.solvers.dispatch.translation.source import SetJob, TranslationSource
from railgui.solvers.dispatch.translation.stages import job_of
from railgui.solvers.dispatch.translation.train_job import TrainJob
from railgui.solvers.dispatch.translation.turns import hand_over_set, joined, trains_by_set
from railgui.solvers.dispatch.translation.waiting import waits_badly


class TranslationTimeoutError(Exception):
    """The deadline passed before the problem was built."""


class Place(NamedTuple):
    """Where a train is in the problem: its `job`, and the `stage` there of its first stay.

    A later train of a series runs `shift` seconds after the job's times.
    """

    job: int
    stage: int
    train_job: TrainJob
    shift: int = 0

    @property
    def events(self) -> slice:
        return slice(self.stage, self.stage + len(self.train_job.times))

    @property
    def stages(self) -> slice:
        return slice(self.stage, self.stage + len(self.train_job.times) - 1)


class _Inputs(NamedTuple):
    """All that a train's job depends on, besides the network, its restrictions and `_setting`."""

    train: Train
    past_events: int
    fixed: bool
    pinned: bool
    unsettled: frozenset[int]
    passable: frozenset[int]
    earliest_times: tuple[tuple[int, int], ...]
    ordering_uses: tuple[tuple[int, Use], ...]
    tracks: tuple[tuple[int, int], ...]
    turn_s: int
    open_platforms: frozenset[int]


class Translator:
    """Builds `problem` for the trains of a `Scope`, and keeps what maps a solution back to trains.

    `trains` are all that it covers, and `places` has those of them that run. `set_jobs` are the
    first jobs of the problem, and the jobs after those stand for closed station tracks.
    `score_outside` is that of the trains that are left out.
    """

    def __init__(self, source: TranslationSource, scope: Scope, deadline: float = math.inf) -> None:
        self.disturbance = disturbance = source.disturbance
        self.project, self.pricing, self._source = source.project, source.pricing, source
        self.slack, self.route_constraints = scope.slack, scope.route_constraints
        self.traffic, self._cache = source.traffic(scope.slack), source.job_cache(scope.slack)
        self._resources = self._cache.resources
        self._limits_waiting = scope.limits_waiting
        self._setting = (disturbance.now, self.pricing.key, self.slack, scope.limits_waiting)
        ids = scope.trains | source.disturbed_trains() | self.route_constraints.trains
        self.trains = with_tied_trains(ids, self.project.couplings, disturbance.turns)
        self.trains.update(
            *{source.series[key].trains for key in self.trains & source.series.keys()}
        )
        in_order = sorted(self.trains)
        self.portions = Portions(disturbance, {key: self.project.trains[key] for key in in_order})
        sets = list(trains_by_set(disturbance, in_order))
        self._turn_s = {pair: 0 for keys in sets for pair in pairwise(keys)}
        self._ordering_uses: dict[int, list[tuple[int, Use]]] = defaultdict(list)
        self._pinned = self._add_precedences(in_order)
        self._unsettled = _by_train(dict.fromkeys(disturbance.unsettled, 0))
        self._earliest = _by_train(scope.earliest_times, self.route_constraints.earliest_times)
        self.set_jobs = list(self._set_jobs(sets, deadline))
        self.places = dict(self._places())
        self.score_outside = source.score_outside(self.trains)
        jobs = [*map(self._with_group, self.set_jobs), *self._closed_station_tracks()]
        resources = list(self._resources.resources)
        self.problem = SchedulingProblem(jobs, resources, LATEST, self.pricing.worst)

    def real_times(self, train: int, paths: Mapping[int, JobPath]) -> tuple[int, ...]:
        """Return a train's event times, with its leader's where it is coupled to one."""
        if train in self.portions.followers:
            return self.portions.real_times(train, lambda key: paths[self.places[key].job].times)
        place = self.places[train]
        times = [time + place.shift for time in paths[place.job].times[place.events]]
        own = place.train_job.train.expected
        # Beside a turn, a train's own call stays as long as it was.
        past = self.disturbance.past_events(train)
        if place.stage:
            times[0] = own[0].arrival if past else times[1] - (own[0].departure - own[0].arrival)
        if place.train_job.turns:
            times[-1] = times[-2] + own[-1].departure - own[-1].arrival
        return tuple(times)

    def operations(self, train: int, paths: Mapping[int, JobPath]) -> list[Operation]:
        """Return the operation that is chosen in each stage of a train."""
        place = self.places[train]
        stages, choices = self.problem.jobs[place.job].stages, paths[place.job].choices
        return [
            stage[at] for stage, at in zip(stages[place.stages], choices[place.stages], strict=True)
        ]

    def waits_badly(self, train: int, paths: Mapping[int, JobPath]) -> bool:
        """Whether a train runs more slowly, or queues for longer, than `waiting` allows."""
        way = self.operations(train, paths), self.real_times(train, paths)
        return waits_badly(self._resources, self.places[train].train_job, *way)

    def earliest_times(self, train: int) -> list[int]:
        """Return a lower bound on the time of each of a train's events."""
        place = self.places[train]
        return [time + place.shift for time in self.problem.jobs[place.job].earliest[place.events]]

    def _set_jobs(self, sets: list[list[int]], deadline: float) -> Iterator[SetJob]:
        """Yield the job of each set that runs. Coupled trains and series are not cached."""
        coupled = {key: self._train_job(self._inputs(key)) for key in self.portions.groups}
        self.portions.merge(coupled, self._resources)
        for keys in sets:
            if time.monotonic() > deadline:
                raise TranslationTimeoutError
            # A portion that does not run near the day shown must still keep its partner's times.
            if train_job := coupled.get(keys[0]):
                job = job_of(self._resources, self.project, train_job, keys[0] in self._pinned)
                yield SetJob(job, (train_job,))
                continue
            if series := self._source.series.get(keys[0]):
                yield from self._series_job(series) if keys[0] == series.trains[0] else ()
                continue
            turns = [0, *(self._turn_s[pair] for pair in pairwise(keys))]
            inputs = tuple(map(self._inputs, keys, turns))
            if (found := self._cache.jobs.get(key := (self._setting, inputs))) is None:
                found = self._cache.jobs[key] = self._set_job(inputs)
            if any(train_job.copies for train_job in found.train_jobs):
                yield found

    def _series_job(self, series: Series) -> Iterator[SetJob]:
        leader, *others = members = [self._train_job(self._inputs(key)) for key in series.trains]
        if (whole := as_one_job(members, series.interval_s, self.pricing.worst)).copies:
            pinned = not self._pinned.isdisjoint(series.trains)
            job = job_of(self._resources, self.project, whole, pinned)
            yield SetJob(job, (leader,), tuple(others))

    def _set_job(self, inputs: tuple[_Inputs, ...]) -> SetJob:
        train_jobs = tuple(map(self._train_job, inputs))
        if not any(train_job.copies for train_job in train_jobs):
            return SetJob(Job([]), train_jobs)
        for (first, second), each in zip(pairwise(train_jobs), inputs[1:], strict=True):
            hand_over_set(self.disturbance, first, second, each.turn_s)
        jobs = [
            job_of(self._resources, self.project, train_job, each.pinned)
            for train_job, each in zip(train_jobs, inputs, strict=True)
        ]
        return SetJob(joined(jobs), train_jobs)

    def _places(self) -> Iterator[tuple[int, Place]]:
        for job, set_job in enumerate(self.set_jobs):
            members = (set_job.train_jobs[0], *set_job.followers)
            for follower, shift in zip(members[1:], shifts_of(members)[1:], strict=True):
                yield follower.train.id, Place(job, 0, follower, shift)
            stage = 0
            for train_job in set_job.train_jobs:
                yield train_job.train.id, Place(job, stage, train_job)
                stage += len(train_job.times) - 2

    def _with_group(self, set_job: SetJob) -> Job:
        train_job = set_job.train_jobs[0]
        if group := self.portions.groups.get(train_job.train.id):
            jobs = tuple(self.places[key].job for key in group)
            return replace(set_job.job, group=jobs, meetings=train_job.joins())
        return set_job.job

    def _inputs(self, key: int, turn_s: int = 0) -> _Inputs:
        return _Inputs(
            self.project.trains[key],
            self.disturbance.past_events(key),
            self.disturbance.is_fixed(key),
            key in self._pinned,
            frozenset(self._unsettled.get(key, ())),
            frozenset(stage for train, stage in self.disturbance.passable if train == key),
            tuple(self._earliest.get(key, {}).items()),
            tuple(self._ordering_uses.get(key, ())),
            tuple(self._source.assigned_tracks(self.slack).get(key, {}).items()),
            turn_s,
            frozenset(self._open_platforms(key)),
        )

    def _open_platforms(self, key: int) -> Iterator[int]:
        """Yield the calls whose platform in a layout is chosen after the times are found."""
        project, layouts = self.project, self.project.layouts.at
        if not layouts or self.disturbance.is_fixed(key) or key in self.portions.groups:
            return
        calls, past = project.trains[key].calls, self.disturbance.past_events(key)
        pins = (pin for pin in project.scenario.station_work.pins if pin.train == key)
        pinned = {calls.positions.get((pin.station, pin.visit)) for pin in pins}
        kept = self.route_constraints.kept_platforms
        for at, (station, track) in enumerate(zip(calls.stations, calls.tracks, strict=False)):
            is_free = 2 * at >= past and at not in pinned and (key, at) not in kept
            if is_free and track and station in layouts:
                platforms = layouts[station].having(SegmentRole.PLATFORM)
                if any(platform.name == track for platform in platforms):
                    yield at

    def _train_job(self, inputs: _Inputs) -> TrainJob:
        train, times = inputs.train, event_times(inputs.train.expected)
        priced = self._source.is_priced(train, self.slack)
        uses: dict[int, tuple[Use, ...]] = {}
        for stage, use in inputs.ordering_uses:
            uses[stage] = (*uses.get(stage, ()), use)
        return TrainJob(
            train,
            self._copies(train),
            list(times),
            *self._time_bounds(inputs, times),
            self.pricing.prices(train) if priced else {},
            uses,
            dict(inputs.tracks),
            set(inputs.unsettled),
            least_dwells(self.project, train),
            self._limits_waiting,
            inputs.open_platforms,
            passable=inputs.passable,
        )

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

    def _time_bounds(self, inputs: _Inputs, times: tuple[int, ...]) -> tuple[list[int], list[int]]:
        """Return the earliest and latest time of each event.

        No event is before its time in force, its reported delay or now. Past events are fixed.
        """
        if inputs.fixed:
            return list(times), list(times)
        train, past, now = inputs.train, inputs.past_events, self.disturbance.now
        first = list(planned := event_times(train.calls))
        for delay in train.delays:
            for event in (2 * delay.position + 1,) if delay.position else (0, 1):
                first[event] = max(first[event], planned[event] + delay.seconds)
        for event, earliest in (*inputs.earliest_times, *train.not_before.items()):
            first[event] = max(first[event], earliest)
        # In the plan, a train that is moved by a whole day would be its own next run.
        repeats = self.project.periodic and not train.one_off
        last = [min(LATEST, each + DAY - 1) if repeats else LATEST for each in times]
        first = [*times[:past], *(max(each, now) for each in first[past:])]
        return first, [*times[:past], *last[past:]]

    def _add_precedences(self, ids: list[int]) -> set[int]:
        """Add the links, pins and route constraints. Return the trains that the last two bind."""
        for link, precedence in self._source.links_of(ids):
            pair = link.first, link.second
            at_the_turn = precedence.second[1] == 1 and not precedence.offset
            if pair in self._turn_s and at_the_turn:
                self._turn_s[pair] = max(self._turn_s[pair], link.least_s)
            else:
                self._add_precedence(link, precedence, allows_existing_conflicts=True)
        pinned = set()
        for pin in self.disturbance.request.pins:
            for precedence in pin_precedences(self.project, pin):
                self._add_precedence(precedence, precedence, allows_existing_conflicts=False)
                pinned.add(precedence.second[0])
        for separation in self.route_constraints.separations:
            self._add_route_separation(separation)
            pinned.update((separation.first[0], separation.second[0]))
        return self.portions.with_partners(pinned)

    def _add_precedence(
        self, name: Hashable, precedence: Precedence, allows_existing_conflicts: bool
    ) -> None:
        resource = PrecedenceResource(
            allows_existing_conflicts=allows_existing_conflicts, gap=precedence.gap
        )
        self._share(resource, name, precedence.first, precedence.second, offset=precedence.offset)

    def _add_route_separation(self, separation: RouteSeparation) -> None:
        gaps = separation.later_s, separation.sooner_s
        resource: Resource = OrderResource(max(gaps), allows_existing_conflicts=False, gaps=gaps)
        if not separation.sooner_s:
            resource = PrecedenceResource(allows_existing_conflicts=False, gap=separation.later_s)
        ends = separation.first, separation.second
        self._share(resource, separation, *ends, offset=-separation.offset)

    def _share(self, resource: Resource, name: Hashable, *ends: TrainStage, offset: int) -> None:
        """Make two stages use a resource of their own. The second use is shifted by `offset`."""
        number = self._resources.number(resource, type(name), name)
        for side, end in enumerate(ends):
            owner = self.portions.owner(*end)
            use = Use(number, side * offset - owner.offset, side=side)
            self._ordering_uses[owner.train].append((owner.stage, use))

    def _closed_station_tracks(self) -> Iterator[Job]:
        """Yield a fixed job for each closed station track, which takes up one unit of capacity."""
        for index, spans in self.traffic.restrictions.outages.items():
            room = self._resources.room_in(index)
            if room is None:
                continue
            for first, last in spans:
                # The offset carries the start, which may lie before midnight.
                times = (0, last - first)
                closed = Operation((Use(room, first),), first_end=times[1], settled=times)
                yield Job([[closed]], times, (0,), fixed=True)


def _by_train(*times: Mapping[TrainStage, int]) -> dict[int, dict[int, int]]:
    """Return the greatest value of each stage, by train."""
    found: dict[int, dict[int, int]] = defaultdict(dict)
    for (train, stage), value in sorted(item for each in times for item in each.items()):
        found[train][stage] = value
    return found
