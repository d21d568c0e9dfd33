"""What a project's operators, routes, stations and trains are called in the feed it came from.

Live updates name things by these ids, and an export gives them back.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self
from zoneinfo import ZoneInfo

from railgui.model.clock import HOUR
from railgui.model.project_part import NetworkChange, ProjectPart
from railgui.model.timetable.boarding import StopRules
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import Train
from railgui.model.values import unused_name

if TYPE_CHECKING:
    from railgui.model.project import Project, Scenario

# A trip that runs by headway may set out at other times than the nominal ones.
_NEAREST_START_S = 900


class Agency(NamedTuple):
    """An operator. `url` is its web address, and `language` a code such as "de"."""

    id: str
    name: str
    url: str = ""
    language: str = ""
    phone: str = ""


class Route(NamedTuple):
    """A route of an `agency` (an id), whose trains have the `category`. `type` is as in GTFS."""

    id: str
    category: str
    agency: str = ""
    short_name: str = ""
    long_name: str = ""
    type: int = 2
    colour: str = ""


class FeedStop(NamedTuple):
    """What a stop id stands for: a `platform` of a station, or the `parent` of its platforms."""

    station: int
    platform: str = ""
    parent: bool = False


class TripStop(NamedTuple):
    """A call as a trip lists it. `visit` counts the trip's calls and passes there from 0."""

    sequence: int
    stop_id: str
    station: int
    visit: int = 0


class Trip(NamedTuple):
    """A trip, or for one that runs by headway, its departure at `start`.

    `trains` are the ids of the plan's trains that it became, which had the `number`. Trips with the
    same calls share one tuple of `stops`. `dates` are those of its `service`.
    """

    id: str
    route: str
    service: str
    dates: Calendar
    stops: tuple[TripStop, ...]
    trains: tuple[int, ...]
    number: str
    start: int | None = None
    headsign: str = ""
    direction: str = ""

    def stop_numbered(self, sequence: int) -> TripStop | None:
        """Return the call with this stop_sequence, or None."""
        return next((stop for stop in self.stops if stop.sequence == sequence), None)

    def visit_of(self, stop: TripStop, train: Train) -> tuple[int, int] | None:
        """Return the station and visit of one of `stops` in the train, or None if it has none.

        The train may start before the trip does, as a portion of a train that divides.
        """
        stations, origin = train.calls.stations, self.stops[0].station
        before = stations[: stations.index(origin)] if origin in stations else []
        key = stop.station, stop.visit + before.count(stop.station)
        return key if key in train.calls.positions else None


@dataclass(frozen=True)
class FeedIds(ProjectPart):
    """The part of a project that holds the ids of its source. Any format may fill in some of it.

    `time_zone` is the name of the zone of all times, such as "Europe/Oslo", or "" if it is unknown.
    `variants` maps the id of each variant that was made since the import to that of its train.
    `boarding` has the stops that are not for both getting on and off, by the id of the train.
    """

    time_zone: str = ""
    agencies: tuple[Agency, ...] = ()
    routes: tuple[Route, ...] = ()
    stops: Mapping[str, FeedStop] = field(default_factory=dict, repr=False)
    trips: tuple[Trip, ...] = field(default=(), repr=False)
    variants: Mapping[int, int] = field(default_factory=dict, repr=False)
    boarding: Mapping[int, StopRules] = field(default_factory=dict, repr=False)

    def day_start(self, date: datetime.date) -> int | None:
        """Return the POSIX time from which a service day's times count, or None without a zone.

        That is 12 hours before noon, which is not midnight on the days when the clocks change.
        """
        zone = zone_named(self.time_zone)
        noon = datetime.datetime.combine(date, datetime.time(12), zone)
        return int(noon.timestamp()) - 12 * HOUR if zone else None

    def station_of(self, stop_id: str) -> int | None:
        """Return the id of the station that a stop belongs to, or None."""
        return self.stops[stop_id].station if stop_id in self.stops else None

    def find_trip(
        self, trip_id: str, date: datetime.date | None = None, start: int | None = None
    ) -> Trip | None:
        """Return the trip with this id that runs on the service day `date`, or on any, or None.

        A trip that runs by headway needs a `start`, and gives the departure nearest to that.
        """
        found = [t for t in self._by_id.get(trip_id, ()) if date is None or date in t.dates]
        if single := next((trip for trip in found if trip.start is None), None):
            return single
        if start is None:
            return found[0] if len(found) == 1 else None
        gaps = [abs((trip.start or 0) - start) for trip in found]
        return found[gaps.index(min(gaps))] if gaps and min(gaps) <= _NEAREST_START_S else None

    def train_of(self, trip: Trip, date: datetime.date, scenario: "Scenario") -> Train | None:
        """Return the train of the scenario's plan that runs a trip on a service day, or None.

        That is its own train or a variant of that, or else the train that has its number that day.
        """
        return next((t for t in self.trains_of(trip, scenario) if date in t.running_days), None)

    def trains_of(self, trip: Trip, scenario: "Scenario") -> Iterator[Train]:
        """Yield the trains of the plan that may run a trip on some date, the likeliest first."""
        plan = scenario.plan
        ids = [*trip.trains, *(v for key in trip.trains for v in self._variants_of.get(key, ()))]
        yield from (plan.trains[key] for key in ids if key in plan.trains)
        for train in plan.by_number.get(trip.number, ()):
            if train.id not in self._train_ids:
                yield train

    def boarding_of(self, train: Train, scenario: "Scenario") -> StopRules:
        """Return a train's rules for boarding, or else those of another variant of its number."""
        ids = (each.id for each in (train, *scenario.plan.by_number.get(train.number, ())))
        known = (self.boarding.get(k, self.boarding.get(self.variants.get(k, k))) for k in ids)
        return next((rules for rules in known if rules is not None), ())

    @cached_property
    def highest_train_id(self) -> int:
        return max((*self._train_ids, *self.boarding), default=0)

    def with_variants(self, variants: Mapping[int, int]) -> Self:
        """Note new variants, given as a map from the id of each train to that of its variant."""
        if not (self.trips or self.boarding) or not variants:
            return self
        added = {new: self.variants.get(old, old) for old, new in variants.items()}
        return replace(self, variants={**self.variants, **added})

    def validate(self, project: "Project") -> None:
        for station in {stop.station for stop in self.stops.values()}:
            project.network.station(station)

    def after(self, aftermath: NetworkChange) -> Self:
        """Forget the stops of a removed station, and follow a category that is renamed."""
        part, renamed = self, aftermath.categories
        if any(route.category in renamed for route in self.routes):
            routes = (
                r._replace(category=renamed.get(r.category, r.category) or "") for r in self.routes
            )
            part = replace(part, routes=tuple(routes))
        stations = {stop.station: stop.station for stop in self.stops.values()}
        if stations.pop(aftermath.removed_station or -1, None) is not None:
            part = part._with_stations(stations)
        return part

    def joined(
        self, other: Self, stations: Mapping[int, int], trains: Mapping[int, int]
    ) -> "FeedIds":
        """Add the ids of another project, whose `stations` and `trains` have these new ids here.

        An agency or a route whose id is taken gets a suffix. A stop id that is taken stays as is.
        """
        other = other._with_stations(stations)
        agencies, routes = {a.id: a for a in self.agencies}, {r.id: r for r in self.routes}
        agency_ids, route_ids = {}, {}
        for agency in other.agencies:
            is_known = agencies.get(agency.id) == agency
            key = agency_ids[agency.id] = (
                agency.id if is_known else unused_name(agency.id, agencies)
            )
            agencies[key] = agency._replace(id=key)
        for given in other.routes:
            route = given._replace(agency=agency_ids.get(given.agency, ""))
            is_known = routes.get(route.id) == route
            key = route_ids[route.id] = route.id if is_known else unused_name(route.id, routes)
            routes[key] = route._replace(id=key)
        trips = []
        for trip in other.trips:
            own = (k for key in trip.trains for k in (key, *other._variants_of.get(key, ())))
            if ids := tuple(trains[key] for key in own if key in trains):
                trips.append(trip._replace(route=route_ids.get(trip.route, ""), trains=ids))
        boarding = {
            new: other.boarding[source]
            for old, new in trains.items()
            if (source := other.variants.get(old, old)) in other.boarding
        }
        return FeedIds(
            self.time_zone or other.time_zone,
            tuple(agencies.values()),
            tuple(routes.values()),
            {**other.stops, **self.stops},
            (*self.trips, *trips),
            self.variants,
            {**self.boarding, **boarding},
        )

    def _with_stations(self, ids: Mapping[int, int]) -> Self:
        """Give the stations these new ids, and leave out the others."""
        moved = {
            stops: tuple(s._replace(station=ids[s.station]) for s in stops if s.station in ids)
            for stops in {trip.stops for trip in self.trips}
        }
        rules = {
            own: tuple(r._replace(station=ids[r.station]) for r in own if r.station in ids)
            for own in set(self.boarding.values())
        }
        kept = {key: stop for key, stop in self.stops.items() if stop.station in ids}
        return replace(
            self,
            stops={key: stop._replace(station=ids[stop.station]) for key, stop in kept.items()},
            trips=tuple(trip._replace(stops=moved[trip.stops]) for trip in self.trips),
            boarding={key: rules[own] for key, own in self.boarding.items()},
        )

    @cached_property
    def _by_id(self) -> dict[str, list[Trip]]:
        found = defaultdict(list)
        for trip in self.trips:
            found[trip.id].append(trip)
        return found

    @cached_property
    def _variants_of(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for variant, train in self.variants.items():
            found[train].append(variant)
        return found

    @cached_property
    def _train_ids(self) -> frozenset[int]:
        own = {key for trip in self.trips for key in trip.trains}
        return frozenset(own | {key for key, train in self.variants.items() if train in own})


def zone_named(name: str) -> ZoneInfo | None:
    """Return the time zone with a name such as "Europe/Oslo", or None if there is none."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None
