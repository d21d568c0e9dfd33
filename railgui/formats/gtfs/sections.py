"""Inferring the sections of a feed's railway, and the route of each trip over them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from railgui.formats.gtfs.geometry import distance_km
from railgui.formats.gtfs.shape_matching import ShapeMatcher, ShapePart
from railgui.inference.network.bypasses import REVERSING_S, add_bypasses
from railgui.inference.network.sections import (
    DISTANCE_DETOURS,
    SHORTEST_KM,
    TIME_DETOURS,
    Pair,
    Pattern,
    find_sections,
    hops,
    pair,
    shortest_way,
)
from railgui.model.infrastructure.network import Section
from railgui.model.infrastructure.router import LONGEST_DETOUR, Route
from railgui.model.timetable.calls import Call

ShapedPattern = tuple[Pattern, str]  # the stations called at, and the shape_id

_ASSUMED = frozenset(("tracks", "headway_s"))
# A route this much longer than the straight line bends by about 20°.
_STRAIGHT = 1.015
# A section shares the track of a row of at least this many stations, if they lie along this share
# of its length, and none of them lengthens the rest of the way by more than this factor.
_ROW_STATIONS = 3
_ROW_SHARE = 0.75
_ROW_DETOUR = 1.05


class FeedSections:
    """The graph of sections that explains a feed's stopping patterns.

    `samples` has the calls of one trip for each pattern. The graph starts from `find_sections`, for
    which `lengths` has a rough length of every hop. The sections are then measured along shapes.
    Overshoots are corrected, one line that was taken for two is merged, and bypasses are added
    where shapes, running times or the stations' positions show them.
    """

    def __init__(
        self,
        samples: Mapping[ShapedPattern, Sequence[Call]],
        lengths: Mapping[Pair, float],
        matcher: ShapeMatcher,
    ) -> None:
        self._matcher = matcher
        shaped_patterns = list(samples)
        patterns = list(dict.fromkeys(pattern for pattern, _ in shaped_patterns))
        detours = DISTANCE_DETOURS if matcher.points else TIME_DETOURS
        self._graph = find_sections(patterns, lengths, detours)
        self._shortest: dict[Pair, Route] = {}
        self._along: dict[tuple[int, int, str], Route | None] = {}
        self._parts: dict[Pair, ShapePart] = {}
        self._measure(shaped_patterns)
        self._fix_overshoots(lengths)
        self._merge_alternate_stops(samples.values())
        self._merge_rows_of_stations()
        self._add_separate_lines(shaped_patterns)
        self._add_bypasses(samples, lengths)

    def sections(self, used: Collection[Pair], given: Mapping[Pair, float]) -> tuple[Section, ...]:
        """Return the `used` sections. A length neither `given` nor on a shape is marked assumed."""
        known = {*given, *self._parts}
        return tuple(
            Section(
                a,
                b,
                max(round(given.get(pair(a, b), self._km((a, b))), 3), SHORTEST_KM),
                assumed=_ASSUMED if pair(a, b) in known else _ASSUMED | {"km"},
            )
            for a, b in self._graph.edges
            if pair(a, b) in used
        )

    def route(self, a: int, b: int, shape_id: str) -> Route:
        """Return the shortest route between two stops, unless the shape follows another."""
        return self._route_along(a, b, shape_id) or self._shortest_route(a, b)

    def _shortest_route(self, a: int, b: int) -> Route:
        if self._graph.has_edge(a, b):
            return (a, b)
        hop = pair(a, b)
        if hop not in self._shortest:
            self._shortest[hop] = shortest_way(self._graph, *hop)
        return self._shortest[hop] if a < b else self._shortest[hop][::-1]

    def _route_along(self, a: int, b: int, shape_id: str) -> Route | None:
        """Return a route that keeps to the shape, or None if there is no reasonable one."""
        if (a, b, shape_id) not in self._along:
            self._along[a, b, shape_id] = self._find_route_along(a, b, shape_id)
        return self._along[a, b, shape_id]

    def _find_route_along(self, a: int, b: int, shape_id: str) -> Route | None:
        shortest = self._shortest_route(a, b)
        beside = self._matcher.beside(shape_id)
        if not beside.issuperset((a, b)):
            return shortest
        avoided = [hop for hop in hops(shortest) if self._avoids(shape_id, hop)]
        if beside.issuperset(shortest) and not avoided:
            return shortest
        graph = self._graph.subgraph(beside).copy()
        graph.remove_edges_from(avoided)
        route = shortest_way(graph, a, b)
        return route if route and self._km(route) <= LONGEST_DETOUR * self._km(shortest) else None

    def _avoids(self, shape_id: str, section: Pair) -> bool:
        part = self._parts.get(section)
        return part is not None and not self._matcher.follows(shape_id, part)

    def _km(self, route: Route) -> float:
        return float(sum(self._graph[a][b]["weight"] for a, b in pairwise(route)))

    def _measure(self, shaped_patterns: Sequence[ShapedPattern]) -> None:
        sections = [pair(a, b) for a, b in self._graph.edges]
        for part in self._matcher.measure(sections, shaped_patterns).values():
            self._add_section(part)
        self._trim()

    def _add_section(self, part: ShapePart) -> None:
        self._graph.add_edge(*pair(*part.steps), weight=part.km)
        self._parts[pair(*part.steps)] = part
        self._forget_routes()

    def _remove_section(self, section: Pair) -> None:
        self._graph.remove_edge(*section)
        self._parts.pop(section, None)
        self._forget_routes()

    def _forget_routes(self) -> None:
        self._shortest.clear()
        self._along.clear()

    def _trim(self) -> None:
        """Shorten each section that runs through a neighbour of its end, to start there.

        A branch then leaves where its track does, even if none of its trains stops there, and a
        shortcut shrinks until it is a section that exists already.
        """
        queue = sorted(self._parts, key=lambda section: -self._parts[section].km)
        while queue:
            section = queue.pop()
            rest = self._trimmed(section) if section in self._parts else None
            if rest is not None:
                self._remove_section(section)
                if not self._graph.has_edge(*pair(*rest.steps)):
                    self._add_section(rest)
                    queue += [pair(*edge) for edge in self._graph.edges(list(rest.steps))]

    def _trimmed(self, section: Pair) -> ShapePart | None:
        part = self._parts[section]
        for end in section:
            for station in self._graph[end]:
                near = self._parts.get(pair(end, station))
                if near is None or near.km >= part.km:
                    continue
                # The point on its own track, as a station's coordinates may be its building's.
                rest = part.cut(end, station, near.point(station))
                if rest and near.km <= 1.1 * (part.km - rest.km) + 0.1:
                    return rest
        return None

    def _fix_overshoots(self, lengths: Mapping[Pair, float]) -> None:
        """Where a route runs past its stop and back, put the stop on the way instead."""
        points = self._matcher.points
        for a, b in [*lengths, *((b, a) for a, b in lengths)]:
            route = self._shortest_route(a, b)[-3:]
            if len(route) < 3 or pair(*route[:2]) in self._parts or not points.keys() >= set(route):
                continue
            before, beyond, stop = (points[station] for station in route)
            near, back = distance_km(before, stop), distance_km(stop, beyond)
            whole = distance_km(before, beyond)
            if max(near, back) < whole and near + back <= DISTANCE_DETOURS[0] * whole:
                self._remove_section(pair(*route[:2]))
                self._graph.add_edge(route[0], b, weight=near)

    def _merge_alternate_stops(self, call_lists: Iterable[Sequence[Call]]) -> None:
        """Merge the two parallel lines that appear when trains serve alternate stations."""
        straight_on = {
            (call.station, pair(before.station, after.station))
            for calls in call_lists
            for before, call, after in zip(calls, calls[1:], calls[2:], strict=False)
            if call.departure - call.arrival < REVERSING_S
        }
        queue = [pair(a, b) for a, b in self._graph.edges]
        while queue:
            a, b = queue.pop()
            if not self._graph.has_edge(a, b) or (a, b) in self._parts:
                continue
            for start, end in ((a, b), (b, a)):
                station = self._skipped_station(start, end)
                # A stop too short for reversing shows the true order, whatever the coordinates.
                if station and (start, pair(station, end)) not in straight_on:
                    self._remove_section((a, b))
                    if not self._graph.has_edge(station, end):
                        km = distance_km(self._matcher.points[station], self._matcher.points[end])
                        self._graph.add_edge(station, end, weight=km)
                    queue += [pair(*edge) for edge in self._graph.edges([station, end])]
                    break

    def _skipped_station(self, start: int, end: int) -> int | None:
        """Find a neighbour of `start` on the straight line to `end` that also leads to it."""
        for station in self._neighbours_towards(start, end, _STRAIGHT):
            rest = self._graph.subgraph(self._graph.nodes - {start})
            if shortest_way(rest, station, end):
                return station
        return None

    def _neighbours_towards(self, start: int, end: int, detour: float) -> list[int]:
        """Return the neighbours of `start` within a `detour` of the way to `end`, best first."""
        points = self._matcher.points
        found = {}
        for station in self._graph[start]:
            if station == end or not points.keys() >= {start, station, end}:
                continue
            legs = [distance_km(points[station], points[other]) for other in (start, end)]
            whole = distance_km(points[start], points[end])
            if max(legs) < whole and sum(legs) <= detour * whole:
                found[station] = sum(legs)
        return sorted(found, key=found.__getitem__)

    def _merge_rows_of_stations(self) -> None:
        """Where a section runs beside a row of stations, make it branch off at the last of them.

        This is an express that shares a line with stopping trains, but has another terminus.
        """
        points = self._matcher.points
        for a, b in [pair(*edge) for edge in self._graph.edges]:
            if (a, b) not in self._parts:
                for start, end in ((a, b), (b, a)):
                    row = [start]
                    while onward := self._neighbours_towards(row[-1], end, _ROW_DETOUR):
                        row.append(onward[0])
                    if len(row) <= _ROW_STATIONS:
                        continue
                    km = distance_km(points[row[-1]], points[end])
                    if km <= (1 - _ROW_SHARE) * distance_km(points[start], points[end]):
                        self._remove_section((a, b))
                        if not self._graph.has_edge(row[-1], end):
                            self._graph.add_edge(row[-1], end, weight=km)
                        break

    def _add_bypasses(
        self, samples: Mapping[ShapedPattern, Sequence[Call]], lengths: Mapping[Pair, float]
    ) -> None:
        """Add the bypasses of the hops whose route no shape confirms."""
        settled = {
            hop
            for pattern, shape_id in samples
            if (beside := self._matcher.beside(shape_id))
            for hop in hops(pattern)
            if beside.issuperset(self.route(*hop, shape_id))
        }
        points = {station: point.tolist() for station, point in self._matcher.points.items()}
        if added := add_bypasses(self._graph, list(samples.values()), lengths, points, settled):
            self._forget_routes()
            for part in self._matcher.measure(added, samples).values():
                self._add_section(part)

    def _add_separate_lines(self, shaped_patterns: Sequence[ShapedPattern]) -> None:
        """Add a direct section for a hop whose shape avoids several stations of its route."""
        seen = {(pair(*step), c[1]): c for c in shaped_patterns if c[1] for step in pairwise(c[0])}
        for hop, shape_id in sorted(seen, key=lambda key: len(self._shortest_route(*key[0]))):
            if self._route_along(*hop, shape_id):
                continue
            between = self._shortest_route(*hop)[1:-1]
            away = set(between) - self._matcher.beside(shape_id)
            # One station off the shape may just have wrong coordinates.
            if len(away) > 1 and (part := self._matcher.parts(*seen[hop, shape_id]).get(hop)):
                self._add_section(part)
                self._trim()
