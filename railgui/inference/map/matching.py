"""Placing a timetable's stations on a map, and following the track between them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np

from railgui.i18n import tr
from railgui.inference.map.candidates import FARTHEST_M, SiteCandidate, SiteCandidates
from railgui.inference.map.line_tracks import LineSurvey, highest_limit
from railgui.inference.map.poor_matches import poor_matches
from railgui.inference.map.sites import Sites
from railgui.inference.map.track_graph import TrackPath, dot
from railgui.inference.map.track_routes import TrackRoutes
from railgui.inference.network.sections import Pair, pair
from railgui.model.clock import HOUR, MINUTE
from railgui.model.infrastructure.router import Route
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls, Column
from railgui.progress import counted, step

_OFFSET_WEIGHT = 3  # a metre from the station's position is as bad as so many along the track
_POOR_OFFSET_WEIGHT = 1.5  # the same, for a position that is far from any track
_NO_ROUTE_M = 1e7
_FASTEST_KMH, _OVER_LIMIT = 330, 1.2
_GIVEN_KM_SHARE, _GIVEN_KM_M = 0.25, 1000  # by how much a given length may differ
_SHORTEST_SHARE = 0.4  # of the earlier length, for a route past stations that are not found
_DETOUR = 1.15  # above this, a through train takes the shorter line
_HEADING_OVER_M = 150


class Matching:
    """The result of matching, by station id and by a section's two ids, the lower first.

    `matched` are the stations found on the map. Those that are only in `marks` lie between two
    others, and are placed by their earlier distances. `station_causes` and `section_causes` say why
    a place is not matched. The project's trains may pass loops that its network leaves out.
    """

    def __init__(self, sites: Sites, project: Project) -> None:
        self._graph, self.network = sites.graph, project.network
        self._routes, self._survey = TrackRoutes(sites.graph), LineSurvey(sites)
        self._calls = {train.calls for train in project.scenarios[0].trains.values()}
        self._seconds = _least_seconds(self._calls)
        with step(0, 0.4):
            self._candidates = SiteCandidates(sites, project.network)
        self.station_causes = self._candidates.causes
        self._place_junctions(sites)
        with step(0.4, 0.9):
            self._match()
        while poor := poor_matches(self._graph, self.network, self.matched, self.courses):
            self.station_causes.update(poor)
            for key in poor:
                del self._candidates.found[key]
            with step(0.9, 1):
                self._match()
        on_a_course = {end for ends in self.courses for end in ends}
        for key in self.matched.keys() - on_a_course:
            self.station_causes[key] = tr("None of its sections is on the map")
            del self.matched[key], self.marks[key]

    def course(self, a: int, b: int) -> TrackPath:
        return self.courses[a, b] if a < b else self.courses[b, a].reversed()

    def _match(self) -> None:
        self.section_causes: dict[Pair, str] = {}
        self.courses: dict[Pair, TrackPath] = {}
        spans = list(self._spans())
        with step(0, 0.7):
            self.matched = self._chosen(spans)
        self.marks = {key: each.site.mark for key, each in self.matched.items()}
        with step(0.7, 1):
            for span in counted(spans):
                if cause := self._follow(span):
                    self.section_causes.update((pair(*each), cause) for each in pairwise(span))

    def _place_junctions(self, sites: Sites) -> None:
        """Put a junction whose position is too poor between its two nearest neighbours."""
        found, network = self._candidates.found, self.network
        for key, error_m in self._candidates.out_of_order.items():
            sides = sorted((network.section(key, s).km, s) for s in network.neighbours(key))
            near = [(km, found[side][0].site) for km, side in sides if side in found][:2]
            if len(sides) > 2 == len(near) and (
                way := self._routes.between(near[0][1], near[1][1])
            ):
                metre = way.course.metres * near[0][0] / (near[0][0] + near[1][0])
                found[key] = [SiteCandidate(sites.at(float(way.course.marks(metre))), error_m, 0)]

    def _spans(self) -> Iterator[Route]:
        """Yield the routes from a station with candidates to the next, past any without."""
        found, sides = self._candidates.found, defaultdict(list)
        for section in self.network.sections:
            sides[section.a].append(section.b)
            sides[section.b].append(section.a)
        for start in found:
            for first in sides[start]:
                span = [start, first]
                while span[-1] not in found and len(sides[span[-1]]) == 2:
                    span.append(next(side for side in sides[span[-1]] if side != span[-2]))
                if span[-1] in found and start < span[-1]:
                    yield tuple(span)

    def _chosen(self, spans: list[Route]) -> dict[int, SiteCandidate]:
        """Choose each station's candidate, so that the track to its neighbours is shortest."""
        found, sides = self._candidates.found, defaultdict(list)
        for span in spans:
            sides[span[0]].append(span[-1])
            sides[span[-1]].append(span[0])

        def cost(own: SiteCandidate, other: SiteCandidate) -> float:
            route = self._routes.between(own.site, other.site)
            offsets = sum(
                c.cost * (_OFFSET_WEIGHT if c.is_well_placed else _POOR_OFFSET_WEIGHT)
                for c in (own, other)
            )
            return offsets + (route.cost if route else _NO_ROUTE_M)

        def best(key: int) -> SiteCandidate:
            return min(
                found[key],
                key=lambda own: sum(min(cost(own, o) for o in left[side]) for side in sides[key]),
            )

        left, undecided = dict(found), [key for key, own in found.items() if len(own) > 1]
        for key in counted(undecided * 2):  # the second time, all neighbours are decided
            left[key] = [best(key)]
        return {key: own[0] for key, own in left.items()}

    def _follow(self, span: Route) -> str:
        """Find the courses of a span's sections, or return why there are none."""
        first, last = self.matched[span[0]], self.matched[span[-1]]
        if (route := self._routes.between(first.site, last.site)) is None:
            return tr("No track on the map joins its ends without a reversal or a long detour")
        course, sections = route.course, list(map(self.network.section, span, span[1:]))
        earlier_m = list(accumulate((1000 * each.km for each in sections), initial=0.0))
        metres = [each * course.metres / earlier_m[-1] for each in earlier_m]
        marks = course.marks(metres)
        allowed_m = _GIVEN_KM_SHARE * earlier_m[-1] + _GIVEN_KM_M + first.error_m + last.error_m
        is_given = not any("km" in each.assumed for each in sections)
        off_course = any(
            np.hypot(*(self._candidates.xy[key] - xy)) > FARTHEST_M
            for key, xy in zip(span[1:-1], self._graph.xy_at(marks[1:-1]), strict=True)
            if key in self._candidates.xy
        )
        if off_course or (len(span) > 2 and course.metres < _SHORTEST_SHARE * earlier_m[-1]):
            return tr("Its trains leave the map")
        if is_given and abs(course.metres - earlier_m[-1]) > allowed_m:
            text = "The track on the map is {km:.1f} km long, and not the {given:.1f} km given"
            return tr(text, km=course.metres / 1000, given=earlier_m[-1] / 1000)
        shortest_m = min(earlier_m[-1], self._routes.straight_m(first.site, last.site))
        is_detour = course.metres > _DETOUR * shortest_m
        error_m = first.error_m + last.error_m
        if is_detour and not is_given and self._is_too_long(course, span, error_m):
            text = "The track on the map is {km:.1f} km long, too far for the trains' times"
            return tr(text, km=course.metres / 1000)
        self.marks.update(zip(span[1:-1], marks[1:-1].tolist(), strict=True))
        for (a, b), ends in zip(pairwise(span), pairwise(metres), strict=True):
            self.courses[pair(a, b)] = course.cut(*(ends if a < b else ends[::-1]))
        return ""

    def _is_too_long(self, course: TrackPath, route: Route, error_m: float) -> bool:
        seconds = sum(self._seconds.get(pair(*each), np.inf) + MINUTE for each in pairwise(route))
        limit = highest_limit(self._survey.limits(course), course.metres)
        kmh = (course.metres - error_m) / 1000 / (seconds / HOUR)
        return bool(kmh > (_OVER_LIMIT * limit if limit else _FASTEST_KMH))

    def direct_courses(self) -> dict[Route, TrackPath]:
        """Return a better course for the routes on which through trains reverse or go far round.

        Only a route between two calls that the import guessed is changed.
        """
        found = {}
        passed = {each for calls in self._calls for each in hop_routes(calls)}
        routes = (tuple(filter(self.network.has_station, each)) for each in passed)
        for route in sorted({min(each, each[::-1]) for each in routes}):
            ends = [self.matched[key].site for key in (route[0], route[-1]) if key in self.matched]
            if len(route) < 3 or len(ends) < 2 or len(set(route)) < len(route):
                continue
            sections = list(map(self.network.section, route, route[1:]))
            if not all("tracks" in s.assumed and pair(s.a, s.b) in self.courses for s in sections):
                continue
            courses = [self.course(*each) for each in pairwise(route)]
            reverses = any(self._reverses(*each) for each in pairwise(courses))
            metres = sum(course.metres for course in courses)
            is_guessed = all("km" in each.assumed for each in sections)
            if reverses or (is_guessed and metres > _DETOUR * self._routes.straight_m(*ends)):
                direct = self._routes.between(*ends)
                if direct and direct.cost * (1 if reverses else _DETOUR) < metres:
                    found[route] = direct.course
        return found

    def _reverses(self, arriving: TrackPath, leaving: TrackPath) -> bool:
        sides = (arriving.reversed(), leaving)
        points = (self._graph.xy_at(each.marks([0, _HEADING_OVER_M])) for each in sides)
        return bool(dot(*(away - start for start, away in points)) > 0)


def fixed_positions(calls: Calls) -> list[int]:
    """Return the positions of the calls that say where a train runs: all but estimated passes."""
    table = calls.table
    is_fixed = (table[:, Column.STOP] != 0) | (table[:, Column.ESTIMATED] == 0)
    is_fixed[[0, -1]] = True
    return np.flatnonzero(is_fixed).tolist()


def hop_routes(calls: Calls) -> list[Route]:
    """Return the stations from each of the `fixed_positions` to the next."""
    stations = calls.stations
    return [tuple(stations[a : b + 1]) for a, b in pairwise(fixed_positions(calls))]


def _least_seconds(all_calls: set[Calls]) -> dict[Pair, float]:
    """Return the quickest published run of each section that a train has times for."""
    least: dict[Pair, float] = {}
    for calls in all_calls:
        for a, b in pairwise(calls):
            if not (a.estimated or b.estimated):
                ends, seconds = pair(a.station, b.station), b.published_arrival - a.departure
                least[ends] = min(least.get(ends, seconds), seconds)
    return least
