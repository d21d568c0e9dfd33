"""Turns a series of snapshots into the records of the service days."""

import datetime
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from railgui.errors import InputError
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
from railgui.formats.gtfs_realtime.snapshot import FeedError, Snapshot, TripUpdate
from railgui.formats.gtfs_realtime.stop_times import Schedule, published_times, read_stop_times
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, MINUTE, format_duration
from railgui.model.days.feed_record import (
    FIRST_ADDED_ID,
    AddedTrain,
    Fact,
    FactKind,
    FeedRecord,
    FeedRun,
)
from railgui.model.days.following import followed_scenario
from railgui.model.infrastructure.router import Router
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.feed_ids import Trip, zone_named
from railgui.model.timetable.train import Train
from railgui.model.values import unused_name

# The values of TripDescriptor.ScheduleRelationship.
_ADDED, _UNSCHEDULED, _CANCELED, _DUPLICATED, _DELETED, _NEW = 1, 2, 3, 6, 7, 8
_RunKey = tuple[datetime.date, int]  # the service day and the train's id
_Name = tuple[str, str, str, str, int, str]  # all that an update says of which run it means


class UnmatchedTrip(NamedTuple):
    """A trip update that names no run of the plan. If it is `added`, it runs as an extra train."""

    trip: str
    reason: str
    added: bool = False


class Outcome(NamedTuple):
    """What a snapshot of the POSIX `time` held. `now` is that time on the clock of the `date`."""

    time: int
    date: datetime.date
    now: int
    matched: int
    unmatched: tuple[UnmatchedTrip, ...]


class _Listed(NamedTuple):
    """A run in a snapshot, and why it is not one of the plan's, if it is not."""

    key: _RunKey
    followed: FollowedRun
    unmatched: UnmatchedTrip | None = None


def require_feed_ids(project: Project) -> None:
    """Raise InputError unless a live feed can be matched with the project's trains."""
    if not (project.feed.trips and project.dated):
        text = (
            "A live feed names trains by their GTFS ids. Open the operator's GTFS timetable first"
        )
        raise InputError(tr(text))
    if zone_named(project.feed.time_zone) is None:
        text = "The GTFS timetable gives no valid agency_timezone, which a live feed's times need"
        raise InputError(tr(text))


def local_time(project: Project, time: float) -> tuple[datetime.date, int]:
    """Return the date in the agency's zone at a POSIX time, and the clock's time in seconds."""
    moment = datetime.datetime.fromtimestamp(time, zone_named(project.feed.time_zone))
    return moment.date(), moment.hour * HOUR + moment.minute * MINUTE + moment.second


class Recorder:
    """Follows one feed. `records` are those of the days that its snapshots have touched.

    It goes on from what the project holds. `time` is the POSIX time of the latest snapshot.
    """

    def __init__(self, project: Project) -> None:
        require_feed_ids(project)
        self.records: dict[datetime.date, FeedRecord] = {}
        self.time = 0
        self._listed: dict[_Name, _Listed] = {}
        self._runs: dict[datetime.date, dict[int, FeedRun]] = {}
        self._use(project)

    def take(self, project: Project, snapshot: Snapshot) -> Outcome:
        """Record a snapshot. One that is older than the last raises FeedError instead."""
        old = self._matcher
        if followed_scenario(project).plan.trains is not old.plan.trains:
            self._use(project)
        self._project = project
        self._today, clock_time = local_time(project, snapshot.time)
        self._require_newer(snapshot.time)
        self.time, self._runs = snapshot.time, {}
        before = self._listed
        self._known = {each.key: each.followed for each in before.values()}
        self._listed, self._taken = {}, set[_RunKey]()
        faults = self._take_updates(snapshot, before if old is self._matcher else {})
        unmatched = tuple(faults)
        for name, each in before.items():
            if each.key in self._taken:
                continue
            if snapshot.complete:
                each.followed.drop_out(self._now_on(each.key[0]), bool(snapshot.updates))
                self._keep(each)
            else:
                self._listed[name] = each
        for date in {self._today, *(date for date, _ in self._taken), *self._runs}:
            record, until = self._record(date), self._now_on(date)
            runs = self._runs.get(date, record.runs if record else {})
            self.records[date] = FeedRecord(record.since if record else until, until, runs)
        matched = len(snapshot.updates) - len(unmatched)
        return Outcome(self.time, self._today, self._now(clock_time), matched, unmatched)

    def _now(self, clock_time: int) -> int:
        """Return the snapshot's time on the scale of the service day with most runs under way.

        That differs from the time on the clock only in a night in which the clocks change.
        """
        nows = {date: self._now_on(date) for date, _ in self._taken}
        under_way = Counter(
            each.key[0]
            for each in self._listed.values()
            if (times := each.followed.schedule.times)[1]
            <= nows.get(each.key[0], -DAY)
            <= times[-1] + HOUR
        )
        date = max(under_way, key=under_way.__getitem__, default=None)
        now = clock_time if date is None else nows[date] + (date - self._today).days * DAY
        return now if now >= 0 else clock_time

    def _use(self, project: Project) -> None:
        self._project, self._router = project, Router(project.network)
        self._matcher = Matcher(project.feed, followed_scenario(project).plan)
        self._patterns: dict[tuple[int, tuple[int, ...]], Schedule] = {}

    def _require_newer(self, time: int) -> None:
        record = self._record(self._today)
        latest = max(
            self.time, self._matcher.day_start(self._today) + record.until if record else 0
        )
        if time < latest:
            text = "The snapshot is {age} older than the one before"
            raise FeedError(tr(text, age=format_duration(latest - time)))

    def _now_on(self, date: datetime.date) -> int:
        """Return the snapshot's time on a service day, but not before what is known of that day."""
        record = self._record(date)
        now = self.time - self._matcher.day_start(date)
        return max(now, record.until) if record else now

    def _record(self, date: datetime.date) -> FeedRecord | None:
        if date in self.records:
            return self.records[date]
        day = followed_scenario(self._project).days.get(date)
        return day.feed if day else None

    def _runs_on(self, date: datetime.date) -> dict[int, FeedRun]:
        if date not in self._runs:
            record = self._record(date)
            self._runs[date] = dict(record.runs) if record else {}
        return self._runs[date]

    def _keep(self, listed: _Listed) -> None:
        (date, key), run = listed.key, listed.followed.run
        if run.packed:
            self._runs_on(date)[key] = run

    def _take_updates(
        self, snapshot: Snapshot, before: dict[_Name, _Listed]
    ) -> Iterator[UnmatchedTrip]:
        """Record each trip update, and yield those that name no run of the plan."""
        stops, nows = self._project.feed.stops, {}
        for update in snapshot.updates:
            named, relationship = update.trip, update.trip.schedule_relationship
            copy = update.trip_properties.trip_id if relationship == _DUPLICATED else ""
            name = (
                named.trip_id,
                named.start_date,
                named.start_time,
                named.route_id,
                named.direction_id,
                copy,
            )
            try:
                listed = before.get(name)
                if listed is None or self._is_over(listed, name):
                    listed = self._find(update)
                if listed.key in self._taken:
                    raise UnmatchedError(tr("The snapshot gives this run twice"))
            except UnmatchedError as error:
                yield UnmatchedTrip(_label(update), str(error))
                continue
            self._listed[name] = listed
            self._taken.add(listed.key)
            date, followed, content = listed.key[0], listed.followed, update.SerializeToString()
            if date not in nows:
                nows[date] = self._now_on(date)
            if not followed.is_unchanged(content, now := nows[date]):
                if relationship in (_CANCELED, _DELETED):
                    followed.cancel(now)
                else:
                    start = self._matcher.day_start(date)
                    followed.take(read_stop_times(update, followed.schedule, stops, start), now)
                followed.content = content
                self._keep(listed)
            if listed.unmatched:
                yield listed.unmatched

    def _is_over(self, listed: _Listed, name: _Name) -> bool:
        """Whether a trip without a start date ended so long ago that it may be its next run."""
        now = self.time - self._matcher.day_start(listed.key[0])
        return not name[1] and now > listed.followed.schedule.times[-1] + 6 * HOUR

    def _find(self, update: TripUpdate) -> _Listed:
        """Return the run of an update that the last snapshot did not have."""
        named = update.trip
        relationship = named.schedule_relationship
        if relationship == _DUPLICATED:
            new = update.trip_properties
            return self._copy(named.trip_id, _text(new.trip_id), start_time(new), self._date(new))
        if relationship in (_ADDED, _NEW):
            return self._added(update)
        try:
            match = self._matcher.match(update, self._today, self.time)
        except UnmatchedError:
            source, start = self._matcher.any_run_of(named.trip_id), start_time(named)
            by_headway = source and source[0].start is not None and start is not None
            if by_headway and relationship not in (_CANCELED, _DELETED):
                return self._copy(named.trip_id, _label(update), start, self._date(named))
            if relationship == _UNSCHEDULED or self._added_before(update):
                return self._added(update)
            raise
        return self._planned(update, match)

    def _planned(self, update: TripUpdate, match: Match) -> _Listed:
        trip, train, date = match
        key = date, self._project.feed.variants.get(train.id, train.id)
        start = start_time(update.trip) if trip.start is not None else None
        if start is not None and start != trip.start and key in self._taken:
            return self._copy(
                trip.id, _label(update), start, date
            )  # one more than the headway gives
        schedule = self._schedule(trip, train, train.calls)
        if start is not None and trip.start is not None:
            schedule = schedule._replace(offset=start - trip.start)
        run = self._runs_on(date).get(key[1]) or FeedRun(train.number)
        return self._listing(key, run, schedule)

    def _copy(self, trip_id: str, name: str, start: int | None, date: datetime.date) -> _Listed:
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

    def _added_before(self, update: TripUpdate) -> tuple[_RunKey, FeedRun] | None:
        """Return the run that an earlier snapshot added under this update's name, if any."""
        given, name = start_date(update.trip, self._today), _label(update)
        for date in [given] if given else [self._today, self._today - datetime.timedelta(1)]:
            found = self._added_run(date, name)
            added = found and found[1].added
            if added and (given or self._now_on(date) < added.calls.span[1] + 3 * HOUR):
                return found
        return None

    def _added(self, update: TripUpdate) -> _Listed:
        """Return a run that has only its updates to go by."""
        project, name = self._project, _label(update)
        if (found := self._added_before(update)) is None:
            date = self._date(update.trip)
            if not update.trip.start_date and 0 < first_time(update) < self._matcher.day_start(
                date
            ):
                date -= datetime.timedelta(1)
            calls = listed_calls(update, project, self._router, self._matcher.day_start(date))
            category = category_of(update.trip.route_id, calls, project, self._matcher.plan)
            found = self._new_run(date, AddedTrain(name, category, calls))
        key, run = found
        assert run.added is not None
        calls = run.added.calls
        stops = [at for at, call in enumerate(calls) if call.stop]
        schedule = Schedule(list(calls.positions), published_times(calls), stops, {})
        note = UnmatchedTrip(
            name, tr("It is not in the timetable, and runs as an extra train"), True
        )
        return self._listing(key, run, schedule)._replace(unmatched=note)

    def _date(self, named: object) -> datetime.date:
        return start_date(named, self._today) or self._today

    def _added_run(self, date: datetime.date, name: str) -> tuple[_RunKey, FeedRun] | None:
        """Return the last run that was added under a name on a service day."""
        runs = reversed(self._runs_on(date).items())
        return next(
            (((date, k), run) for k, run in runs if run.added and run.added.trip == name), None
        )

    def _new_run(self, date: datetime.date, added: AddedTrain) -> tuple[_RunKey, FeedRun]:
        runs = self._runs_on(date)
        planned = (t for t in self._matcher.plan.trains.values() if date in t.running_days)
        taken = {each.number for each in (*planned, *runs.values())}
        key = 1 + max(FIRST_ADDED_ID - 1, *runs, 0)
        run = FeedRun(unused_name(added.trip.partition("@")[0] or "?", taken), added)
        runs[key] = run.with_facts([Fact(self._now_on(date), FactKind.ADDED)])
        return (date, key), runs[key]

    def _listing(self, key: _RunKey, run: FeedRun, schedule: Schedule) -> _Listed:
        followed = FollowedRun(run, schedule, run.in_force())
        if (known := self._known.get(key)) and known.schedule.calls == schedule.calls:
            followed.predicted = known.predicted
        return _Listed(key, followed)

    def _schedule(self, trip: Trip, train: Train, calls: Calls) -> Schedule:
        """Return the schedule of a run. Trips with the same stops share all of it but the times."""
        pattern = id(trip.stops), tuple(calls.stations)
        if pattern not in self._patterns:
            positions = train.calls.positions
            visits = ((stop.sequence, trip.visit_of(stop, train)) for stop in trip.stops)
            by_sequence = {sequence: positions[visit] for sequence, visit in visits if visit}
            stops = sorted(set(by_sequence.values()))
            self._patterns[pattern] = Schedule(list(positions), [], stops, by_sequence)
        return self._patterns[pattern]._replace(times=published_times(calls))


def _text(value: object) -> str:
    """Return a text field as one short line. The bindings give bytes if it is not UTF-8."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return "".join(c for c in text[:80] if c.isprintable()).strip()


def _label(update: TripUpdate) -> str:
    """Name a trip by its id, or else by its route or vehicle, with any start time after an @."""
    named = update.trip
    name = _text(named.trip_id or named.route_id or update.vehicle.id) or "?"
    return f"{name}@{_text(named.start_time)}" if named.start_time else name
