"""The ids of the source feed in the project file. Trains and stations are ids, to keep it short."""

from collections.abc import Sequence
from typing import TypeVar

from msgspec.structs import astuple

from railgui.errors import InputError
from railgui.formats.project_file.records import MultilineRecord, Record, copied
from railgui.formats.project_file.times import any_time_text, read_any_time
from railgui.i18n import tr
from railgui.model.timetable.boarding import StopRules
from railgui.model.timetable.calendar_text import format_calendar, parse_calendar
from railgui.model.timetable.feed_ids import Agency, FeedIds, FeedStop, Route, Trip, TripStop
from railgui.model.validation import within

T = TypeVar("T")


class StoredAgency(Record):
    """The stored form of an `Agency`."""

    id: str
    name: str
    url: str = ""
    language: str = ""
    phone: str = ""


class StoredRoute(Record):
    """The stored form of a `Route`."""

    id: str
    category: str
    agency: str = ""
    short_name: str = ""
    long_name: str = ""
    type: int = 2
    colour: str = ""


class StoredFeedStop(Record):
    """A `FeedStop` with its id."""

    id: str
    station: int
    platform: str = ""
    parent: bool = False


class StoredTrip(Record, array_like=True):
    """A `Trip`. `service` and `pattern` are positions in the lists of the feed."""

    id: str
    route: str
    service: int
    pattern: int
    trains: tuple[int, ...]
    number: str
    headsign: str = ""
    direction: str = ""
    start: str | None = None


class StoredFeed(MultilineRecord):
    """The stored form of `FeedIds`. A service is its id and its dates."""

    time_zone: str = ""
    agencies: tuple[StoredAgency, ...] = ()
    routes: tuple[StoredRoute, ...] = ()
    stops: tuple[StoredFeedStop, ...] = ()
    services: tuple[tuple[str, str], ...] = ()
    patterns: tuple[tuple[TripStop, ...], ...] = ()
    trips: tuple[StoredTrip, ...] = ()
    variants: tuple[tuple[int, int], ...] = ()
    boarding: tuple[tuple[tuple[int, ...], StopRules], ...] = ()  # trains, and the rules of each


def read(stored: StoredFeed) -> FeedIds:
    with within(tr("The feed's ids")):
        services = [(name, parse_calendar(dates)) for name, dates in stored.services]
        trips = (
            Trip(
                each.id,
                each.route,
                *_entry(services, each.service, each),
                _entry(stored.patterns, each.pattern, each),
                each.trains,
                each.number,
                read_any_time(each.start),
                each.headsign,
                each.direction,
            )
            for each in stored.trips
        )
        return FeedIds(
            stored.time_zone,
            tuple(Agency(*astuple(each)) for each in stored.agencies),
            tuple(Route(*astuple(each)) for each in stored.routes),
            {each.id: FeedStop(*astuple(each)[1:]) for each in stored.stops},
            tuple(trips),
            dict(stored.variants),
            {train: rules for trains, rules in stored.boarding for train in trains},
        )


def _entry(entries: Sequence[T], at: int, trip: StoredTrip) -> T:
    if not 0 <= at < len(entries):
        raise InputError(tr("Trip {id} has an unknown service or pattern", id=trip.id))
    return entries[at]


def write(part: FeedIds) -> StoredFeed:
    services = {key: at for at, key in enumerate({(t.service, t.dates): 0 for t in part.trips})}
    patterns = {key: at for at, key in enumerate({trip.stops: 0 for trip in part.trips})}
    trips = (
        StoredTrip(
            each.id,
            each.route,
            services[each.service, each.dates],
            patterns[each.stops],
            tuple(map(int, each.trains)),
            each.number,
            each.headsign,
            each.direction,
            any_time_text(each.start),
        )
        for each in part.trips
    )
    boarding: dict[StopRules, list[int]] = {}
    for train, rules in part.boarding.items():
        boarding.setdefault(rules, []).append(int(train))
    return copied(
        part,
        StoredFeed,
        agencies=tuple(copied(each, StoredAgency) for each in part.agencies),
        routes=tuple(copied(each, StoredRoute) for each in part.routes),
        stops=tuple(copied(each, StoredFeedStop, id=key) for key, each in part.stops.items()),
        services=tuple((name, format_calendar(dates)) for name, dates in services),
        patterns=tuple(patterns),
        trips=tuple(trips),
        variants=tuple((int(new), int(old)) for new, old in part.variants.items()),
        boarding=tuple((tuple(trains), rules) for rules, trains in boarding.items()),
    )
