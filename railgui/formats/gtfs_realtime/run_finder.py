"""Gives each trip update its run: one of the plan's, or one that the feed adds."""

import datetime
from collections.abc import Container
from typing import NamedTuple

from railgui.formats.gtfs_realtime.added_trips import category_of, listed_calls
from railgui.formats.gtfs_realtime.matching import (
    Match,
    Matcher,
    UnmatchedError,
    departure_of,
    first_time,
    start_date,
    start_time,
)
from railgui.formats.gtfs_realtime.run_facts import FollowedRun
from railgui.formats.gtfs_realtime.service_days import ServiceDays
from railgui.formats.gtfs_realtime.snapshot import TripUpdate
from railgui.formats.gtfs_realtime.stop_times import FeedCalls, published_times
from railgui.i18n import tr
from railgui.model.clock import HOUR
from railgui.model.days.live.feed_record import (
    FIRST_ADDED_ID,
    AddedTrain,
    Fact,
    FactKind,
    FeedRun,
)
from railgui.model.days.live.following import followed_scenario
from railgui.model.infrastructure.router import Router
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.feed_ids import Trip
from railgui.model.timetable.train import Train
from railgui.model.values import unused_name

# The values of TripDescriptor.ScheduleRelationship.
ADDED, UNSCHEDULED, CANCELED, DUPLICATED, DELETED, NEW = 1, 2, 3, 6, 7, 8
RunKey = tuple[datetime.date, int]  # the service day and the train's id


class UnmatchedTrip(NamedTuple):
    """A trip update that names no run of the plan. If it is `added`, it runs as an extra train."""

    trip: str
    reason: str
    added: bool = False


class Listed(NamedTuple):
    """A run in a snapshot, and why it is not one of the plan's, if it is not."""

    key: RunKey
    followed: FollowedRun
    unmatched: UnmatchedTrip | None = None


class TripMatcher:
    """Finds runs in one version of a project's plan, whose trains are `trains`."""

    def __init__(self, project: Project, days: ServiceDays) -> None:
        self._project, self._days, self._router = project, days, Router(project.network)
        self._matcher = Matcher(project.feed, followed_scenario(project).plan)
        self._patterns: dict[tuple[int, tuple[int, ...]], FeedCalls] = {}
        self.trains = self._matcher.plan.trains

    def find(self, update: TripUpdate, taken: Container[RunKey]) -> Listed:
        """Return the run of an update, or raise UnmatchedError. Others have `taken` some runs."""
        named = update.trip
        relationship = named.schedule_relationship
        if relationship == DUPLICATED:
            new = update.trip_properties
            return self._copy(named.trip_id, _text(new.trip_id), start_time(new), self._date(new))
        if relationship in (ADDED, NEW):
            return self._added(update)
        try:
            match = self._matcher.match(update, self._days.today, self._days.time)
        except UnmatchedError:
            source, start = self._matcher.any_run_of(named.trip_id), start_time(named)
            by_headway = source and source[0].start is not None and start is not None
            if by_headway and relationship not in (CANCELED, DELETED):
                return self._copy(named.trip_id, label_of(update), start, self._date(named))
            if relationship == UNSCHEDULED or self._added_before(update):
                return self._added(update)
            raise
        return self._planned(update, match, taken)

    def _planned(self, update: TripUpdate, match: Match, taken: Container[RunKey]) -> Listed:
        trip, train, date = match
        key = date, self._project.feed.variants.get(train.id, train.id)
        start = start_time(update.trip) if trip.start is not None else None
        if start is not None and start != trip.start and key in taken:
            return self._copy(
                trip.id, label_of(update), start, date
            )  # one more than the headway gives
        schedule = self._schedule(trip, train, train.calls)
        if start is not None and trip.start is not None:
            schedule = schedule._replace(offset=start - trip.start)
        run = self._days.runs_on(date).get(key[1]) or FeedRun(train.number)
        return self._listing(key, run, schedule)

    def _copy(self, trip_id: str, name: str, start: int | None, date: datetime.date) -> Listed:
        """Return a run that is like a trip of the plan, but leaves at `start`."""
        source = self._matcher.any_run_of(trip_id)
        if source is None:
            raise UnmatchedError(tr("The timetable has no such trip"))
        if start is None or not name:
            raise UnmatchedError(tr("It duplicates a trip, but gives no new id or start time"))
        trip, train = source
        calls = train.calls.shifted(start - departure_of(trip, train))
        key, run = self._added_run(date, name) or self._new_run(
            date, AddedTrain(name, train.category, calls)
        )
        return self._listing(key, run, self._schedule(trip, train, calls))

    def _added_before(self, update: TripUpdate) -> tuple[RunKey, FeedRun] | None:
        """Return the run that an earlier snapshot added under this update's name, if any."""
        given, name = start_date(update.trip, self._days.today), label_of(update)
        for date in (
            [given] if given else [self._days.today, self._days.today - datetime.timedelta(1)]
        ):
            found = self._added_run(date, name)
            added = found and found[1].added
            if added and (given or self._days.now_on(date) < added.calls.span[1] + 3 * HOUR):
                return found
        return None

    def _added(self, update: TripUpdate) -> Listed:
        """Return a run that has only its updates to go by."""
        project, name = self._project, label_of(update)
        if (found := self._added_before(update)) is None:
            date = self._date(update.trip)
            if not update.trip.start_date and 0 < first_time(update) < self._days.start_of(date):
                date -= datetime.timedelta(1)
            calls = listed_calls(update, project, self._router, self._days.start_of(date))
            category = category_of(update.trip.route_id, calls, project, self._matcher.plan)
            found = self._new_run(date, AddedTrain(name, category, calls))
        key, run = found
        assert run.added is not None
        calls = run.added.calls
        stops = [at for at, call in enumerate(calls) if call.stop]
        schedule = FeedCalls(list(calls.positions), published_times(calls), stops, {})
        note = UnmatchedTrip(
            name, tr("It is not in the timetable, and runs as an extra train"), True
        )
        return self._listing(key, run, schedule)._replace(unmatched=note)

    def _date(self, named: object) -> datetime.date:
        return start_date(named, self._days.today) or self._days.today

    def _added_run(self, date: datetime.date, name: str) -> tuple[RunKey, FeedRun] | None:
        """Return the last run that was added under a name on a service day."""
        runs = reversed(self._days.runs_on(date).items())
        return next(
            (((date, k), run) for k, run in runs if run.added and run.added.trip == name), None
        )

    def _new_run(self, date: datetime.date, added: AddedTrain) -> tuple[RunKey, FeedRun]:
        runs = self._days.runs_on(date)
        planned = (t for t in self._matcher.plan.trains.values() if date in t.running_days)
        taken = {train.number for train in planned} | {run.number for run in runs.values()}
        key = 1 + max(FIRST_ADDED_ID - 1, *runs, 0)
        run = FeedRun(unused_name(added.trip.partition("@")[0] or "?", taken), added)
        runs[key] = run.with_facts([Fact(self._days.now_on(date), FactKind.ADDED)])
        return (date, key), runs[key]

    def _listing(self, key: RunKey, run: FeedRun, schedule: FeedCalls) -> Listed:
        return Listed(key, FollowedRun(run, schedule, run.in_force()))

    def _schedule(self, trip: Trip, train: Train, calls: Calls) -> FeedCalls:
        """Return the schedule of a run. Trips with the same stops share all of it but the times."""
        pattern = id(trip.stops), tuple(calls.stations)
        if pattern not in self._patterns:
            positions = train.calls.positions
            visits = ((stop.sequence, trip.visit_of(stop, train)) for stop in trip.stops)
            by_sequence = {sequence: positions[visit] for sequence, visit in visits if visit}
            stops = sorted(set(by_sequence.values()))
            self._patterns[pattern] = FeedCalls(list(positions), [], stops, by_sequence)
        return self._patterns[pattern]._replace(times=published_times(calls))


def _text(value: object) -> str:
    """Return a text field as one short line. The bindings give bytes if it is not UTF-8."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return "".join(c for c in text[:80] if c.isprintable()).strip()


def label_of(update: TripUpdate) -> str:
    """Name a trip by its id, or else by its route or vehicle, with any start time after an @."""
    named = update.trip
    name = _text(named.trip_id or named.route_id or update.vehicle.id) or "?"
    return f"{name}@{_text(named.start_time)}" if named.start_time else name
