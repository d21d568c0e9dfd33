"""The agencies and routes of an exported feed, and what the project lacks for a valid one."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from railgui.formats.common.decided_plan import decided_plan
from railgui.formats.gtfs.published_stops import listed_stations
from railgui.i18n import listing, tr
from railgui.model.edits.publishing import is_web_address
from railgui.model.infrastructure.network import Station
from railgui.model.project import Project
from railgui.model.timetable.feed_ids import Agency, Route, Trip, zone_named
from railgui.model.timetable.train import Train
from railgui.model.values import unused_name

AGENCY_HEADER = "agency_id,agency_name,agency_url,agency_timezone,agency_lang,agency_phone"
ROUTES_HEADER = (
    "route_id,agency_id,route_short_name,route_long_name,route_type,route_color,route_text_color"
)
_NO_ADDRESS, _NO_ZONE = "https://example.com", "Etc/UTC"
_LANGUAGE = re.compile(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{2,8})*")
_RAIL = 2
_LONGEST_SHORT_NAME = 12


class Missing(NamedTuple):
    """What GTFS requires and a project lacks. `stations` are those without coordinates."""

    name: bool
    url: bool
    time_zone: bool
    stations: tuple[Station, ...]

    @classmethod
    def of(cls, project: Project, trains: Iterable[Train] | None = None) -> "Missing":
        """Look at a project, or only at the stations of these of its trains."""
        if trains is None:
            trains = (t for t in decided_plan(project).trains.values() if not t.cancelled)
        agencies, stations = _agencies(project), listed_stations(project, trains)
        return cls(
            not all(each.name for each in agencies),
            not all(is_web_address(each.url) for each in agencies),
            not zone_named(project.feed.time_zone),
            tuple(each for each in stations if each.latitude is None or each.longitude is None),
        )

    def warnings(self) -> list[str]:
        """Say what was written in the place of each missing value."""
        names = listing([station.name for station in self.stations])
        texts = (
            tr("The agency has no name, so it has that of the project."),
            tr("The agency has no web address, so it has {url}.", url=_NO_ADDRESS),
            tr("The time zone is not known, so it is given as {zone}.", zone=_NO_ZONE),
            tr("The feed is not valid without the coordinates of {names}.", names=names),
        )
        return [text for text, is_missing in zip(texts, self, strict=True) if is_missing]


class Publisher:
    """Gives each train its route, and then lists those routes and their agencies."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._agencies = {each.id: each for each in _agencies(project)}
        self._source = {route.id: route for route in project.feed.routes if route.id}
        self._of_category: dict[str, Route] = {}
        self._used: dict[str, Route] = {}

    def route_id(self, train: Train, trip: Trip | None) -> str:
        """Return the route of a train's trip, or if it has another category, one for that."""
        route = self._source.get(trip.route) if trip else None
        if not route or route.category != train.category:
            route = self._route_for(train.category)
        return self._used.setdefault(route.id, route).id

    def agency_rows(self) -> Iterator[Sequence[object]]:
        """Yield the rows of agency.txt."""
        project = self._project
        zone = project.feed.time_zone if zone_named(project.feed.time_zone) else _NO_ZONE
        for agency in dict.fromkeys(map(self._agency_of, self._used.values())):
            name = agency.name or project.name.strip() or tr("Railway")
            url = agency.url if is_web_address(agency.url) else _NO_ADDRESS
            language = agency.language if _LANGUAGE.fullmatch(agency.language) else ""
            yield self._id_of(agency), name, url, zone, language, agency.phone

    def route_rows(self) -> Iterator[Sequence[object]]:
        """Yield the rows of routes.txt."""
        for route in self._used.values():
            names = route.short_name, route.long_name or ("" if route.short_name else route.id)
            colour = route.colour.removeprefix("#")
            colours = (colour, _text_colour(colour)) if _is_colour(colour) else (None, None)
            kind = _RAIL if route.type < 0 else route.type
            yield route.id, self._id_of(self._agency_of(route)), *names, kind, *colours

    def _route_for(self, category: str) -> Route:
        """Return the source's route that is named like the category, or else a new one."""
        if category not in self._of_category:
            alike = [route for route in self._source.values() if route.category == category]
            named = (r for r in alike if category in (r.short_name, r.long_name))
            key = unused_name(str(len(self._of_category) + 1), {*self._source, *self._used})
            names = (category, "") if len(category) <= _LONGEST_SHORT_NAME else ("", category)
            agency, kind = (alike[0].agency, alike[0].type) if alike else ("", _RAIL)
            colour = self._project.category(category).colour
            self._of_category[category] = next(
                named, Route(key, category, agency, *names, kind, colour)
            )
        return self._of_category[category]

    def _agency_of(self, route: Route) -> Agency:
        return self._agencies.get(route.agency) or next(iter(self._agencies.values()))

    def _id_of(self, agency: Agency) -> str:
        return agency.id or unused_name("1", self._agencies)


def _agencies(project: Project) -> tuple[Agency, ...]:
    return project.feed.agencies or (Agency("", ""),)


def _is_colour(text: str) -> bool:
    return re.fullmatch(r"[0-9a-fA-F]{6}", text) is not None


def _text_colour(background: str) -> str:
    red, green, blue = bytes.fromhex(background)
    return "000000" if 0.3 * red + 0.59 * green + 0.11 * blue > 127 else "FFFFFF"
