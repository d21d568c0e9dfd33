"""A feed's routes, trips and days, read without its large files so that a user can choose."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.source import Source
from railgui.formats.common.tabular.cells import parse_count
from railgui.formats.gtfs import columns
from railgui.formats.gtfs.calendar import read_services
from railgui.formats.gtfs.feed import Feed
from railgui.i18n import listing, tr
from railgui.model.clock import DAY, parse_time
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.date_bits import busiest_date

RAIL_TYPES = frozenset((2, *range(100, 118)))
# Trams, metros and monorails, and then cable trams and funiculars.
_URBAN_TYPES = frozenset((0, 1, 12, *range(300, 601), *range(900, 1000)))
_CABLE_TYPES = frozenset((5, 7, *range(1400, 1500)))
_UNKNOWN_TYPE = -1
_LATEST_END_DAYS = 5
TRIPS_LEFT_OUT = "trips that are left out"


@dataclass(frozen=True)
class FeedRoute:
    """A row of routes.txt. `trips` counts the route's trips over all days."""

    id: str
    short_name: str
    long_name: str
    type: int
    colour: str
    trips: int
    agency: str = ""

    @property
    def name(self) -> str:
        return self.short_name or self.long_name or self.id

    @property
    def is_rail(self) -> bool:
        return self.type in RAIL_TYPES


class FeedTrip(NamedTuple):
    """A row of trips.txt. `starts` has its departure times from frequencies.txt, if any.

    `own_number` is from a column for train numbers that the feed has added.
    """

    id: str
    route: str
    service: str
    short_name: str
    block: str
    shape: str
    starts: tuple[range, ...]
    row: int
    headsign: str
    direction: str
    own_number: str

    @property
    def runs(self) -> int:
        """The number of trains that the trip stands for on one day."""
        return sum(map(len, self.starts)) if self.starts else 1


class Survey:
    """The routes and trips of a feed, and the days from `first` to `last` on which they run.

    `usual` are the ids of the rail routes, or failing those, of the metro and tram routes. Where a
    method takes `route_ids`, None means these.
    """

    def __init__(self, feed: Feed) -> None:
        self.name = feed.name
        self.services = read_services(feed)
        self.trips = _read_trips(feed)
        self.routes = _read_routes(feed, self.trips.values())
        self._route_ids = {route.id for route in self.routes}
        self.usual = _usual_routes(self.routes)
        self._runs: Counter[tuple[str, str]] = Counter()
        for trip in self.trips.values():
            if trip.service in self.services:
                self._runs[trip.route, trip.service] += trip.runs
        calendars = [each for each in self._trains(self._route_ids) if each]
        if not calendars:
            raise self._idle_error(feed)
        self.first = min(each.first or datetime.date.min for each in calendars)
        self.last = max(each.last or datetime.date.max for each in calendars)

    def trips_on(self, date: datetime.date, route_ids: Collection[str] | None = None) -> int:
        """Count the trains on a date, with each departure of a frequency as one."""
        return sum(count for dates, count in self._trains(route_ids).items() if date in dates)

    def busiest(self, route_ids: Collection[str] | None = None) -> datetime.date:
        """Return the earliest of the days with the most trains."""
        return busiest_date(self._trains(route_ids)) or self.first

    def choose(self, wanted: Collection[str] | None) -> list[FeedRoute]:
        """Return the routes with these ids or names, or the `usual` ones for None."""
        if wanted is None:
            chosen = {route for route in self.routes if route.id in self.usual}
        else:
            chosen = {route for name in sorted(wanted) for route in self._named(name)}
        if not chosen:
            raise self._choice_error(
                tr("No rail, metro or tram route" if wanted is None else "No route is chosen")
            )
        return [route for route in self.routes if route in chosen]

    def unknown_in(self, trip: FeedTrip) -> str:
        """Say which of its route and service the feed lacks, or return "" if it has both."""
        if trip.route not in self._route_ids:
            return tr('routes.txt has no route "{id}"', id=trip.route)
        if trip.service not in self.services:
            return tr('no calendar has service "{id}"', id=trip.service)
        return ""

    def _idle_error(self, feed: Feed) -> InputError:
        text = tr("{name}: No trip of the feed runs on any day", name=self.name)
        files = ("calendar.txt", "calendar_dates.txt", "routes.txt", "trips.txt")
        if fault := feed.first_fault(*files):
            return InputError(f"{text}. {fault}")
        unknown = next(filter(None, map(self.unknown_in, self.trips.values())), "")
        return InputError(f"{text}: {unknown}" if unknown else text)

    def _named(self, name: str) -> list[FeedRoute]:
        key = name.strip().casefold()
        routes = [route for route in self.routes if route.id == name] or [
            route
            for route in self.routes
            if key and key in map(str.casefold, (route.id, route.short_name, route.long_name))
        ]
        if not routes:
            raise self._choice_error(tr('Unknown route "{name}"', name=name))
        return routes

    def _choice_error(self, cause: str) -> InputError:
        names = listing(list(dict.fromkeys(route.name for route in self.routes)), 20)
        message = "{name}, routes.txt: {cause}; choose among {routes}"
        return InputError(tr(message, name=self.name, cause=cause, routes=names))

    def _trains(self, route_ids: Collection[str] | None) -> Counter[Calendar]:
        """Count the trains of each calendar."""
        wanted = self.usual if route_ids is None else set(route_ids)
        trains: Counter[Calendar] = Counter()
        for (route, service), runs in self._runs.items():
            if route in wanted:
                trains[self.services[service]] += runs
        return trains


def survey(source: Source) -> Survey:
    return Survey(Feed(source))


def leave_out_trip(feed: Feed, trip: FeedTrip, cause: object, place: str = "") -> None:
    """Note in the import report that a trip is left out, and why."""
    place = place or tr("{name}, row {row}", name="trips.txt", row=trip.row)
    name = trip.id if trip.short_name in ("", trip.id) else f"{trip.short_name} ({trip.id})"
    text = tr("{place}: Trip {name} is left out: {cause}.", place=place, name=name, cause=cause)
    feed.faults.add(tr(TRIPS_LEFT_OUT), text)


def unlisted_trips_note(place: str, trips: list[str]) -> str:
    """Word the import report's note on rows whose trips are not in trips.txt."""
    message = "{place}: Trips that trips.txt does not list are left out: {trips}."
    return tr(message, place=place, trips=listing([trip or '""' for trip in trips], 50))


def _usual_routes(routes: Collection[FeedRoute]) -> frozenset[str]:
    for types in (RAIL_TYPES, _URBAN_TYPES, _CABLE_TYPES, [_UNKNOWN_TYPE]):
        if any(route.trips and route.type in types for route in routes):
            return frozenset(route.id for route in routes if route.type in types)
    return frozenset(route.id for route in routes if route.is_rail)


def _read_routes(feed: Feed, trips: Iterable[FeedTrip]) -> tuple[FeedRoute, ...]:
    table = feed.table("routes.txt", "route_id", "route_type")
    counts = Counter(trip.route for trip in trips)
    ids = table.texts("route_id")
    routes = map(
        FeedRoute,
        ids,
        table.texts("route_short_name"),
        table.texts("route_long_name"),
        [_UNKNOWN_TYPE if n is None else n for n in feed.values(table, "route_type", parse_count)],
        table.texts("route_color"),
        [counts[route] for route in ids],
        table.texts("agency_id"),
    )
    return tuple(map(list(routes).__getitem__, feed.rows_by_id(table, "route_id").values()))


def _read_trips(feed: Feed) -> dict[str, FeedTrip]:
    table = feed.table("trips.txt", "route_id", "service_id", "trip_id")
    ids = table.texts("trip_id")
    rows = feed.rows_by_id(table, "trip_id")
    starts = _read_frequencies(feed, rows)
    trips = map(
        FeedTrip,
        ids,
        table.texts("route_id"),
        table.texts("service_id"),
        table.texts("trip_short_name"),
        table.texts("block_id"),
        table.texts("shape_id"),
        [tuple(starts.get(trip, ())) for trip in ids],
        table.numbers,
        table.texts("trip_headsign"),
        table.texts("direction_id"),
        table.texts(next((name for name in columns.TRAIN_NUMBERS if name in table.header), "-")),
    )
    return {trip.id: trip for row, trip in enumerate(trips) if rows.get(trip.id) == row}


def _parse_end(text: str) -> int:
    """A period of many days would run each of its trains many times over."""
    if (time := parse_time(text)) > _LATEST_END_DAYS * DAY:
        raise InputError(tr('"{text}" is more than {n} days ahead', text=text, n=_LATEST_END_DAYS))
    return time


def _read_frequencies(feed: Feed, known: Collection[str]) -> dict[str, list[range]]:
    table = feed.table("frequencies.txt", *columns.FREQUENCIES)
    starts: defaultdict[str, list[range]] = defaultdict(list)
    for trip, start, end, headway_s in feed.sound_rows(
        table, columns.FREQUENCIES, str, parse_time, _parse_end, parse_count
    ):
        end += DAY if end < start else 0
        # A period with no length or no headway is how some feeds write a single run.
        period = range(start, max(end, start + 1), headway_s if headway_s > 0 else DAY)
        if period not in starts[trip]:
            starts[trip].append(period)
    # Without a sound row, the times of such a trip are only a pattern.
    starts |= {trip: [range(0)] for trip in table.texts("trip_id") if trip not in starts}
    if strays := [trip for trip in starts if trip not in known]:
        feed.notes.append(
            unlisted_trips_note(table.place(table.texts("trip_id").index(strays[0])), strays)
        )
    return starts
