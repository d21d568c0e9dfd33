"""Finds the run that a trip update is about."""

import datetime
from collections import defaultdict
from functools import cached_property
from typing import Any, NamedTuple

from railgui.errors import InputError
from railgui.formats.gtfs_realtime.snapshot import TripUpdate
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, parse_time
from railgui.model.project import Scenario
from railgui.model.timetable.feed_ids import FeedIds, Trip
from railgui.model.timetable.train import Train

# Without a start date, a run counts only if it is this near to the times of the update.
_NEAREST_RUN_S = 18 * HOUR
# An update without any time, such as a cancellation, means today's run unless another is this near.
_NEARER_THAN_TODAY_S = 2 * HOUR
_MOST_DAYS_APART = 7


class UnmatchedError(Exception):
    """A trip update names no run of the plan. The message says why."""


class Match(NamedTuple):
    """A trip, and the train that runs it on the service day `date`."""

    trip: Trip
    train: Train
    date: datetime.date


class Matcher:
    """Matches trip updates with the trains of one plan."""

    def __init__(self, ids: FeedIds, plan: Scenario) -> None:
        self.ids, self.plan = ids, plan

    def match(self, update: TripUpdate, today: datetime.date, time: int) -> Match:
        """Return the run of an update in a snapshot of this POSIX `time`, or raise UnmatchedError.

        Without a start date, that is the run of a day around `today` which is nearest in time.
        """
        named = update.trip
        start, given = start_time(named), start_date(named, today)
        trip_ids = [named.trip_id] if named.trip_id else self._trips_like(named, start)
        dates = [given] if given else [today + datetime.timedelta(n) for n in (0, -1, 1, -2)]
        found = [
            Match(trip, train, date)
            for date in dates
            for trip_id in trip_ids
            if (trip := self.ids.find_trip(trip_id, date, start))
            and (train := self.ids.train_of(trip, date, self.plan))
        ]
        if found and not given:
            moment = first_time(update)
            gaps = [self._distance(match, moment or time) for match in found]
            if not moment and found[0].date == today:
                gaps[0] = min(gaps[0], _NEARER_THAN_TODAY_S)
            found = [found[gaps.index(min(gaps))]] if min(gaps) <= _NEAREST_RUN_S else []
        if len(found) != 1:
            raise UnmatchedError(self._reason(trip_ids, start, given or today))
        return found[0]

    def any_run_of(self, trip_id: str) -> tuple[Trip, Train] | None:
        """Return a trip and a train of it, on whichever date they run."""
        trips = self._trips.get(trip_id, ())
        return next(((t, train) for t in trips for train in self.ids.trains_of(t, self.plan)), None)

    def _distance(self, match: Match, moment: int) -> int:
        first, last = match.train.calls.span
        seconds = moment - (self.ids.day_start(match.date) or 0)
        return max(0, first - seconds, seconds - last)

    def _trips_like(self, named: Any, start: int | None) -> list[str]:
        """Return the ids of the trips with a descriptor's route, direction and start time."""
        direction = str(named.direction_id) if named.HasField("direction_id") else ""
        trips = self._by_start.get((named.route_id, start), ())
        return [t.id for t in trips if not (direction and t.direction) or t.direction == direction]

    def _reason(self, trip_ids: list[str], start: int | None, date: datetime.date) -> str:
        trips = self._trips.get(trip_ids[0], ()) if len(trip_ids) == 1 else ()
        if not trips:
            return tr("The timetable has no such trip")
        if trips[0].start is not None and any(date in trip.dates for trip in trips):
            if start is None:
                return tr("It runs by headway, and the update gives no start time")
            return tr("It has no departure near that start time")
        return tr("It does not run on {date}", date=date)

    @cached_property
    def _trips(self) -> dict[str, list[Trip]]:
        found = defaultdict(list)
        for trip in self.ids.trips:
            found[trip.id].append(trip)
        return found

    @cached_property
    def _by_start(self) -> dict[tuple[str, int | None], list[Trip]]:
        found: dict[tuple[str, int | None], list[Trip]] = defaultdict(list)
        for trip in self.ids.trips:
            if train := next(self.ids.trains_of(trip, self.plan), None):
                found[trip.route, departure_of(trip, train)].append(trip)
        return found


def departure_of(trip: Trip, train: Train) -> int:
    """Return when a trip is planned to leave its first stop."""
    key = trip.visit_of(trip.stops[0], train) if trip.stops else None
    return train.calls[train.calls.positions[key]].departure if key else train.calls.departure


def start_time(named: Any) -> int | None:
    """Return the start time of a trip descriptor or of trip properties, if it gives one."""
    try:
        time = parse_time(str(named.start_time)) if named.start_time else None
    except InputError:
        time = 3 * DAY
    if time and time >= 3 * DAY:
        raise UnmatchedError(tr("Its start time cannot be read"))
    return time


def start_date(named: Any, today: datetime.date) -> datetime.date | None:
    """Return the service day of a trip descriptor or of trip properties, if it gives one."""
    if not named.start_date:
        return None
    try:
        date = datetime.date.fromisoformat(str(named.start_date))
    except ValueError:
        raise UnmatchedError(tr("Its start date cannot be read")) from None
    if abs((date - today).days) > _MOST_DAYS_APART:
        raise UnmatchedError(tr("Its start date {date} is too far from today", date=date))
    return date


def first_time(update: TripUpdate) -> int:
    """Return the first POSIX time that an update gives, or 0."""
    times = (stop.arrival.time or stop.departure.time for stop in update.stop_time_update)
    return next(filter(None, times), 0)
