"""The sections of a feed's railway, and the way that each trip takes over them."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from railgui.formats.gtfs.geometry import distance_km
from railgui.formats.gtfs.shapes import ShapeMatcher, ShapePart
from railgui.inference.sections import (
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

Course = tuple[Pattern, str]  # the stations called at, and the shape_id

_ASSUMED = frozenset(("tracks", "headway_s"))
# A way this much longer than the straight line bends by about 20°.
_STRAIGHT = 1.015


class FeedSections:
    """`lengths` holds a rough length for every hop of the `courses`."""

    def __init__(
        self, courses: Sequence[Course], lengths: Mapping[Pair, float], tracer: ShapeMatcher
    ) -> None:
        self._tracer = tracer
        patterns = list(dict.fromkeys(pattern for pattern, _ in courses))
        detours = DISTANCE_DETOURS if tracer.points else TIME_DETOURS
        self._graph = find_sections(patterns, lengths, detours)
        self._shortest: dict[Pair, Route] = {}
        self._stretches: dict[Pair, ShapePart] = {}
        self._measure(courses)
        self._mend_overshoots(lengths)
        self._merge_alternate_stops()
        self._add_separate_lines(courses)

    def sections(self) -> tuple[Section, ...]:
        return tuple(
            Section(
                a,
                b,
                max(round(self._km((a, b)), 3), SHORTEST_KM),
                assumed=_ASSUMED if pair(a, b) in self._stretches else _ASSUMED | {"km"},
            )
            for a, b in self._graph.edges
        )

    def way(self, a: int, b: int, shape_id: str) -> Route:
        """The shortest way between two stops, unless the trip's shape follows another."""
        return self._way_along(a, b, shape_id) or self._shortest_way(a, b)

    def _shortest_way(self, a: int, b: int) -> Route:
        if self._graph.has_edge(a, b):
            return (a, b)
        hop = pair(a, b)
        if hop not in self._shortest:
            self._shortest[hop] = shortest_way(self._graph, *hop)
        return self._shortest[hop] if a < b else self._shortest[hop][::-1]

    def _way_along(self, a: int, b: int, shape_id: str) -> Route | None:
        shortest = self._shortest_way(a, b)
        beside = self._tracer.beside(shape_id)
        if not beside.issuperset((a, b)):
            return shortest
        avoided = [hop for hop in hops(shortest) if self._avoids(shape_id, hop)]
        if beside.issuperset(shortest) and not avoided:
            return shortest
        graph = self._graph.subgraph(beside).copy()
        graph.remove_edges_from(avoided)
        way = shortest_way(graph, a, b)
        return way if way and self._km(way) <= LONGEST_DETOUR * self._km(shortest) else None

    def _avoids(self, shape_id: str, section: Pair) -> bool:
        stretch = self._stretches.get(section)
        return stretch is not None and not self._tracer.follows(shape_id, stretch)

    def _km(self, way: Route) -> float:
        return float(sum(self._graph[a][b]["weight"] for a, b in pairwise(way)))

    def _measure(self, courses: Sequence[Course]) -> None:
        sections = [pair(a, b) for a, b in self._graph.edges]
        for stretch in self._tracer.measure(sections, courses).values():
            self._lay(stretch)
        self._trim()

    def _lay(self, stretch: ShapePart) -> None:
        self._graph.add_edge(*pair(*stretch.steps), weight=stretch.km)
        self._stretches[pair(*stretch.steps)] = stretch
        self._shortest.clear()

    def _lift(self, section: Pair) -> None:
        self._graph.remove_edge(*section)
        self._stretches.pop(section, None)
        self._shortest.clear()

    def _trim(self) -> None:
        """Let a section that runs through a neighbour of its end start at that neighbour.

        A branch then leaves where its track does, even if none of its trains stops there, and a
        shortcut shrinks until it is a section that exists already.
        """
        queue = sorted(self._stretches, key=lambda section: -self._stretches[section].km)
        while queue:
            section = queue.pop()
            rest = self._trimmed(section) if section in self._stretches else None
            if rest is not None:
                self._lift(section)
                if not self._graph.has_edge(*pair(*rest.steps)):
                    self._lay(rest)
                    queue += [pair(*edge) for edge in self._graph.edges(list(rest.steps))]

    def _trimmed(self, section: Pair) -> ShapePart | None:
        stretch = self._stretches[section]
        for end in section:
            for station in self._graph[end]:
                near = self._stretches.get(pair(end, station))
                if near is None or near.km >= stretch.km:
                    continue
                # The point on its own track, as a station's coordinates may be its building's.
                rest = stretch.cut(end, station, near.point(station))
                if rest and near.km <= 1.1 * (stretch.km - rest.km) + 0.1:
                    return rest
        return None

    def _mend_overshoots(self, lengths: Mapping[Pair, float]) -> None:
        """No train runs past its stop to the next station and back: the stop lies on the way."""
        points = self._tracer.points
        for a, b in [*lengths, *((b, a) for a, b in lengths)]:
            way = self._shortest_way(a, b)[-3:]
            if len(way) < 3 or pair(*way[:2]) in self._stretches or not points.keys() >= set(way):
                continue
            before, beyond, stop = (points[station] for station in way)
            near, back = distance_km(before, stop), distance_km(stop, beyond)
            whole = distance_km(before, beyond)
            if max(near, back) < whole and near + back <= DISTANCE_DETOURS[0] * whole:
                self._lift(pair(*way[:2]))
                self._graph.add_edge(way[0], b, weight=near)

    def _merge_alternate_stops(self) -> None:
        """Trains that each serve every other station seem to run on two lines that rejoin."""
        queue = [pair(a, b) for a, b in self._graph.edges]
        while queue:
            a, b = queue.pop()
            if not self._graph.has_edge(a, b) or (a, b) in self._stretches:
                continue
            for start, end in ((a, b), (b, a)):
                if (station := self._skipped_station(start, end)) is not None:
                    self._lift((a, b))
                    if not self._graph.has_edge(station, end):
                        km = distance_km(self._tracer.points[station], self._tracer.points[end])
                        self._graph.add_edge(station, end, weight=km)
                    queue += [pair(*edge) for edge in self._graph.edges([station, end])]
                    break

    def _skipped_station(self, start: int, end: int) -> int | None:
        """A neighbour of `start` that lies straight on the way to `end`, and leads on to it."""
        points = self._tracer.points
        for station in self._graph[start]:
            if station == end or not points.keys() >= {start, station, end}:
                continue
            legs = [distance_km(points[station], points[other]) for other in (start, end)]
            whole = distance_km(points[start], points[end])
            if max(legs) < whole and sum(legs) <= _STRAIGHT * whole:
                rest = self._graph.subgraph(self._graph.nodes - {start})
                if shortest_way(rest, station, end):
                    return station
        return None

    def _add_separate_lines(self, courses: Sequence[Course]) -> None:
        """A hop whose shape keeps away from most stations of its way has a line of its own."""
        seen = {(pair(*step), c[1]): c for c in courses if c[1] for step in pairwise(c[0])}
        for hop, shape_id in sorted(seen, key=lambda key: len(self._shortest_way(*key[0]))):
            if self._way_along(*hop, shape_id):
                continue
            between = self._shortest_way(*hop)[1:-1]
            away = set(between) - self._tracer.beside(shape_id)
            # One station off the shape may just have wrong coordinates.
            if len(away) > 1 and (stretch := self._tracer.stretches(*seen[hop, shape_id]).get(hop)):
                self._lay(stretch)
                self._trim()
