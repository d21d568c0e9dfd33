"""Turns a series of snapshots into the records of the service days."""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import median_high
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.gtfs_realtime.matching import (
    UnmatchedError,
)
from railgui.formats.gtfs_realtime.run_facts import CANCELLED, FollowedRun
from railgui.formats.gtfs_realtime.run_finder import (
    CANCELED,
    DELETED,
    DUPLICATED,
    Listed,
    RunKey,
    TripMatcher,
    UnmatchedTrip,
    label_of,
)
from railgui.formats.gtfs_realtime.service_days import ServiceDays
from railgui.formats.gtfs_realtime.snapshot import FeedError, Snapshot, TripUpdate
from railgui.formats.gtfs_realtime.stop_times import read_stop_times
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, MINUTE, format_duration
from railgui.model.days.live.feed_record import (
    FeedRecord,
)
from railgui.model.days.live.following import followed_scenario
from railgui.model.project import Project
from railgui.model.timetable.feed_ids import FeedStop, zone_named

_Name = tuple[str, str, str, str, int, str]  # all that an update says of which run it means


class SnapshotSummary(NamedTuple):
    """What a snapshot of the POSIX `time` held. `now` is that time on the clock of the `date`.

    `trips_time` is the median of the timestamps of the trips that are due to be under way.
    `empty_since` is the time from which the snapshots have had no run, although trains are running.
    """

    time: int
    date: datetime.date
    now: int
    matched: int
    unmatched: tuple[UnmatchedTrip, ...]
    trips_time: int
    empty_since: int | None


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
    """Follows one feed, and goes on from what the project holds."""

    def __init__(self, project: Project) -> None:
        require_feed_ids(project)
        self._days = ServiceDays(project)
        self._finder = TripMatcher(project, self._days)
        self._listed: dict[_Name, Listed] = {}
        self._taken: set[RunKey] = set()
        self._measured: list[int] = []  # the timestamps of the trips under way
        self._empty_since: int | None = None
        self._names: dict[bytes, _Name] = {}  # of the last snapshot's updates, by their content

    @property
    def records(self) -> Mapping[datetime.date, FeedRecord]:
        """The records of the days that the snapshots have touched."""
        return self._days.records

    @property
    def time(self) -> int:
        """The POSIX time of the latest snapshot, or 0."""
        return self._days.time

    def take(self, project: Project, snapshot: Snapshot) -> SnapshotSummary:
        """Record a snapshot. One that is older than the last raises FeedError instead."""
        days, before = self._days, self._listed
        today, clock_time = local_time(project, snapshot.time)
        self._require_newer(today, snapshot.time)
        days.time, days.today = snapshot.time, today
        same_plan = followed_scenario(project).plan.trains is self._finder.trains
        if not same_plan:
            self._finder = TripMatcher(project, days)
        self._listed, self._taken, self._measured = {}, set(), []
        known = {each.key: each.followed for each in before.values()}
        named = before if same_plan else {}
        unmatched = tuple(self._take_updates(snapshot, project.feed.stops, named, known))
        for name, each in before.items():
            if each.key not in self._taken and snapshot.complete:
                each.followed.drop_out(days.now_on(each.key[0]), bool(snapshot.updates))
                self._keep(each)
            elif each.key not in self._taken:
                self._listed[name] = each
        days.finish(date for date, _ in self._taken)
        matched = len(snapshot.updates) - len(unmatched)
        is_empty = not self._listed and self._are_trains_due()
        self._empty_since = (self._empty_since or snapshot.time) if is_empty else None
        now, trips_time = self._now(clock_time), median_high(self._measured or [snapshot.time])
        return SnapshotSummary(
            snapshot.time, today, now, matched, unmatched, trips_time, self._empty_since
        )

    def _are_trains_due(self) -> bool:
        """Whether the plan has a train under way at the time of the latest snapshot."""
        dates = (self._days.today - datetime.timedelta(n) for n in (0, 1))
        nows = [(date, self._days.now_on(date)) for date in dates]
        return any(
            train.calls.departure < now < train.calls.arrival and date in train.running_days
            for train in self._finder.trains.values()
            if not train.cancelled
            for date, now in nows
        )

    def _require_newer(self, today: datetime.date, time: int) -> None:
        record = self._days.record(today)
        latest = max(self.time, self._days.start_of(today) + record.until if record else 0)
        if time < latest:
            text = "The snapshot is {age} older than the one before"
            raise FeedError(tr(text, age=format_duration(latest - time)))

    def _now(self, clock_time: int) -> int:
        """Return the snapshot's time on the scale of the service day with most runs under way.

        That differs from the time on the clock only in a night in which the clocks change.
        """
        nows = {date: self._days.now_on(date) for date, _ in self._taken}
        under_way = Counter(
            each.key[0]
            for each in self._listed.values()
            if (times := each.followed.schedule.times)[1]
            <= nows.get(each.key[0], -DAY)
            <= times[-1] + HOUR
        )
        date = max(under_way, key=under_way.__getitem__, default=None)
        now = clock_time if date is None else nows[date] + (date - self._days.today).days * DAY
        return now if now >= 0 else clock_time

    def _take_updates(
        self,
        snapshot: Snapshot,
        stops: Mapping[str, FeedStop],
        before: dict[_Name, Listed],
        known: dict[RunKey, FollowedRun],
    ) -> Iterator[UnmatchedTrip]:
        """Record each trip update, and yield those that name no run of the plan.

        `before` are the last snapshot's runs by name, and `known` the same by key.
        """
        nows, names, self._names = {}, self._names, {}
        for update in snapshot.updates:
            content = update.SerializePartialToString()
            name = self._names[content] = names.get(content) or _name_of(update)
            try:
                listed = before.get(name)
                if listed is None or self._is_over(listed, name):
                    listed = self._find(update, known)
                if listed.key in self._taken:
                    raise UnmatchedError(tr("The snapshot gives this run twice"))
            except UnmatchedError as error:
                yield UnmatchedTrip(label_of(update), str(error))
                continue
            self._listed[name] = listed
            self._taken.add(listed.key)
            date, followed = listed.key[0], listed.followed
            if date not in nows:
                nows[date] = self._days.now_on(date)
            now = nows[date]
            if followed.schedule.times[1] <= now and CANCELLED not in followed.facts:
                self._measured.append(min(update.timestamp or snapshot.time, snapshot.time))
            if not followed.is_unchanged(content, now):
                if update.trip.schedule_relationship in (CANCELED, DELETED):
                    followed.cancel(now)
                else:
                    start = self._days.start_of(date)
                    try:
                        said = read_stop_times(update, followed.schedule, stops, start)
                    except UnmatchedError as error:  # what was known of the run stays
                        yield UnmatchedTrip(label_of(update), str(error))
                        continue
                    followed.take(said, now)
                followed.content = content
                self._keep(listed)
            if listed.unmatched:
                yield listed.unmatched

    def _is_over(self, listed: Listed, name: _Name) -> bool:
        """Whether a trip without a start date ended so long ago that it may be its next run."""
        now = self.time - self._days.start_of(listed.key[0])
        return not name[1] and now > listed.followed.schedule.times[-1] + 6 * HOUR

    def _find(self, update: TripUpdate, known: dict[RunKey, FollowedRun]) -> Listed:
        """Find a run anew, and keep the predictions that it had under another name or plan."""
        listed = self._finder.find(update, self._taken)
        if (old := known.get(listed.key)) and old.schedule.calls == listed.followed.schedule.calls:
            listed.followed.predicted = old.predicted
        return listed

    def _keep(self, listed: Listed) -> None:
        (date, key), run = listed.key, listed.followed.run
        if run.packed:
            self._days.runs_on(date)[key] = run


def _name_of(update: TripUpdate) -> _Name:
    trip = update.trip
    copy = update.trip_properties.trip_id if trip.schedule_relationship == DUPLICATED else ""
    return trip.trip_id, trip.start_date, trip.start_time, trip.route_id, trip.direction_id, copy
