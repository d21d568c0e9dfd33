"""Finding a station's middle, its lines and its platforms among the tracks around it."""

from collections.abc import Collection, Iterator

import numpy as np
import shapely

from railgui.errors import InputError
from railgui.i18n import listing, tr, tr_count
from railgui.inference.layouts.from_map.extent import YARDS, Approach, Extent
from railgui.inference.layouts.from_map.platforms import (
    ASSUMED_M,
    FARTHEST_M,
    assume_platform,
    mark_platforms,
)
from railgui.inference.layouts.from_map.surroundings import RADIUS_M, Surroundings
from railgui.inference.layouts.track_graph import (
    EndKind,
    GraphNode,
    Mark,
    MarkKind,
    StationGraph,
    TrackEnd,
    reachable,
)
from railgui.model.map.positions import Polyline
from railgui.model.map.track_map import Tracks
from railgui.model.project import Project
from railgui.model.values import Floats

_WIDTH_M = 150  # how far a station's tracks may lie to each side of its point
_LINE_WIDTH_M = 40
_FARTHEST_GATE_M = RADIUS_M - 500
_ONWARD_M = 1200  # a track that goes on this far is a line, and not a siding
_SHORTEST_PLATFORM_TRACK_M = 100
_FARTHEST_MIDDLE_M = 1000  # of a station without mapped platforms, from its point
_CLOSEST_BEARING = 0.2  # the least cosine between a line and the direction to its neighbour


class StationTracks:
    """Finds one station's tracks on the map.

    `shares` says for each neighbour how much of the way there a track must follow to be its line.
    `unreached` has the neighbours whose section is on the map, but for which no track does so.
    """

    def __init__(
        self, project: Project, tracks: Tracks, station: int, shares: dict[int, float]
    ) -> None:
        self._network, self._geography, self._station = project.network, project.geography, station
        self._around = around = Surroundings(tracks, self._geography.points[station])
        self._paths = {
            neighbour: path
            for neighbour in self._network.neighbours(station)
            if (path := self._geography.path(station, neighbour))
        }
        others = [point for key, point in self._geography.points.items() if key != station]
        self._others = shapely.points(around.local(np.array(others).reshape(-1, 2)))
        mark_platforms(around, tracks, self._is_own, station)
        offset_m = self._mark_centres()
        lengths = {
            key: self._mark_gates(key, path, shares[key]) for key, path in self._paths.items()
        }
        self._ends = {
            node: self._place_of(node) for node in self._around.graph.nodes if node.is_end
        }
        nodes = self._split_at_marks()
        self._extent = extent = Extent(
            self._around.graph, sorted(nodes.pop(self._station, ()), key=self._rank)
        )
        for key, metres in lengths.items():
            extent.add(self._line(key, nodes.get(key, ()), metres + offset_m))
        self.unreached = lengths.keys() - {line.station for line in extent.legs}

    def tracks(self, platforms: int, notes: list[str]) -> StationGraph:
        """Return the station's tracks, with at least so many platforms if it has room."""
        extent = self._extent
        extent.drop_strangers()
        extent.add_loops(max(platforms, self._network.station(self._station).tracks or 0, 2))
        self._add_unmatched(extent)
        if not extent.legs:
            text = "No track on the map leads out of {name}"
            raise InputError(tr(text, name=self._network.name(self._station)))
        tied = {line.station for line in extent.legs}
        if lost := [key for key in self._network.neighbours(self._station) if key not in tied]:
            text = "The map shows no track towards {names}."
            notes.append(tr(text, names=listing([self._network.name(key) for key in lost])))
        graph = extent.cut()
        graph.simplify()
        self._add_platforms(graph, platforms, notes)
        _remove_strays(graph)
        return graph

    def _is_own(self, shape: shapely.Geometry, farthest_m: float = FARTHEST_M) -> bool:
        """Whether a platform or a stopping place is near this station, and no nearer to another."""
        metres = shapely.distance(shape, shapely.Point(0, 0))
        nearest = shapely.distance(self._others, shape).min(initial=farthest_m)
        return bool(metres <= nearest)

    def _rank(self, centre: GraphNode) -> tuple[bool, float]:
        """Rank a centre: those in yards last, and otherwise by their distance from the middle."""
        marks = (mark for leg in centre.legs for mark in leg.track.having(MarkKind.STATION))
        aside_m = min((abs(mark.value) for mark in marks), default=0)
        return centre.legs[0].track.service in YARDS, aside_m

    def _line(self, neighbour: int, gates: tuple[GraphNode, ...], metres: float) -> Approach:
        section = self._network.section(self._station, neighbour)
        return Approach(neighbour, gates, metres, section.km * 1000, section.tracks)

    def _mark_centres(self) -> float:
        """Mark the place on each track that is level with the middle of the station.

        Return how far that middle is from the station's point.
        """
        around = self._around
        middles = [
            shapely.get_coordinates(shape.interpolate(mark.middle))[0]
            for track, shape in around.shapes.items()
            for mark in track.having(MarkKind.PLATFORM)
        ]
        middle = np.median(middles, axis=0) if middles else max(self._places(), key=self._room_at)
        passings = {each.track: each for each in around.passings(middle, _WIDTH_M)}
        for track in around.shapes:
            platforms = sorted(track.having(MarkKind.PLATFORM), key=lambda m: m.start - m.end)
            if passing := passings.get(track):
                at = platforms[0].middle if platforms else passing.at
                mark = Mark(MarkKind.STATION, at, at, direction=1, value=passing.left_m)
                track.marks.append(mark._replace(station=self._station))
            elif platforms:
                at = platforms[0].middle
                track.marks.append(Mark(MarkKind.STATION, at, at, station=self._station))
        # At a junction, some trains pass the point but not the platforms.
        for track, at, _ in (
            around.passings(np.zeros(2), _LINE_WIDTH_M) if len(self._paths) > 2 else ()
        ):
            if not track.having(MarkKind.STATION):
                track.marks.append(Mark(MarkKind.STATION, at, at, station=self._station))
        return float(np.hypot(*middle))

    def _places(self) -> Iterator[Floats]:
        """Yield the station's point, and the middle of each track near it on its own line.

        A timetable may put a stop well off its platforms.
        """
        around = self._around
        yield np.zeros(2)
        own = around.passings(np.zeros(2), 2)
        starts = {leg: -leg.distance_to(at) for track, at, _ in own for leg in track.legs}
        farthest = FARTHEST_M if len(self._paths) > 2 else _FARTHEST_MIDDLE_M
        for leg, metres, _ in reachable(starts, lambda _, metres: metres < farthest):
            middle = around.shapes[leg.track].interpolate(0.5, normalized=True)
            is_near = abs(metres + leg.track.metres / 2) < farthest
            if is_near and leg.track.service not in YARDS and self._is_own(middle, farthest):
                yield shapely.get_coordinates(middle)[0]

    def _room_at(self, point: Floats) -> float:
        """Score a point as the middle of a station, by the long tracks that lie side by side."""
        passings = self._around.passings(point, _LINE_WIDTH_M)
        room = (
            min(at, track.metres - at, ASSUMED_M / 2) * (1 if track.service in YARDS else 2)
            for track, at, _ in passings
        )
        return sum(room) - float(np.hypot(*point)) / 2

    def _mark_gates(self, neighbour: int, path: Polyline, share: float) -> float:
        """Mark where tracks reach a neighbour or leave for it, and return how far off that is."""
        whole = max(1.0, float(path.metres[-1]))
        metres = share * min(whole, _FARTHEST_GATE_M)
        point = self._around.local(path.at(metres / whole))
        for track, at, _ in self._around.passings(point, _LINE_WIDTH_M):
            track.marks.append(Mark(MarkKind.STATION, at, at, station=neighbour))
        return metres

    def _place_of(self, end: GraphNode) -> Floats:
        leg = end.legs[0]
        place: Floats = np.array(self._around.shapes[leg.track].coords[-leg.end])
        return place

    def _split_at_marks(self) -> dict[int | None, tuple[GraphNode, ...]]:
        """Put a node at each station mark, and return those of each station."""
        graph, found = self._around.graph, dict[int | None, tuple[GraphNode, ...]]()
        for track in list(graph.tracks):
            marks = sorted(track.having(MarkKind.STATION), key=lambda mark: mark.start)
            for mark, node in zip(marks, graph.split(track, (m.start for m in marks)), strict=True):
                found[mark.station] = (*found.get(mark.station, ()), node)
        return found

    def _add_unmatched(self, extent: Extent) -> None:
        """Add the lines that leave the station but are no matched section.

        Each is taken for the section to a neighbour that is still without a line, if that lies in
        its direction. Otherwise it is added only where a platform track would end without it.
        """
        taken = {gate for line in extent.legs for gate in line.gates}
        starts = [leg for node in extent.used_centres or extent.centres for leg in node.legs]
        ends, beyond = _line_ends(starts, taken), _line_ends(starts, ())
        tied = {line.station for line in extent.legs}
        for key in self._network.neighbours(self._station):
            if key not in tied and (
                gates := self._ends_towards(key, ends) or self._ends_towards(key, beyond)
            ):
                extent.add(self._line(key, gates, min(beyond[gate] for gate in gates)))
        used = {leg for legs in extent.legs.values() for leg in legs}
        far = {end: metres for end, metres in ends.items() if metres > _ONWARD_M}
        if far and (loose := [leg for leg in starts if leg not in used]):
            extent.add(Approach(None, tuple(far), max(far.values()), RADIUS_M, 1), loose)

    def _ends_towards(self, neighbour: int, ends: dict[GraphNode, float]) -> tuple[GraphNode, ...]:
        """Return the far ends of the running tracks that lead most nearly towards a neighbour."""
        station = self._network.station(neighbour)
        position = self._geography.points.get(neighbour) or (station.latitude, station.longitude)
        ends = {end: metres for end, metres in ends.items() if end.end is not EndKind.BUFFER}
        if None in position or not ends:
            return ()
        places, wanted = self._ends, self._around.local(np.array(position, float))
        cosines = {
            end: float(places[end] @ wanted / max(1, np.hypot(*places[end]) * np.hypot(*wanted)))
            for end in ends
        }
        best = max(
            (e for e in ends if cosines[e] > _CLOSEST_BEARING),
            key=lambda e: cosines[e] * min(ends[e], _ONWARD_M),
            default=None,
        )
        if best is None:
            return ()
        return tuple(end for end in ends if np.hypot(*(places[end] - places[best])) < 3 * _WIDTH_M)

    def _add_platforms(self, graph: StationGraph, wanted: int, notes: list[str]) -> None:
        """Assume platforms on all long tracks if the map has none, or else on as few as needed."""
        own = {
            track: mark
            for track in graph.tracks
            for mark in track.having(MarkKind.STATION)
            if mark.station == self._station and mark.direction
        }
        mapped = [track for track in graph.tracks if track.having(MarkKind.PLATFORM)]
        spare = [track for track in own if track not in mapped]
        spare = [t for t in spare if t.metres >= _SHORTEST_PLATFORM_TRACK_M] or spare[: not mapped]
        spare.sort(key=lambda track: (bool(track.service), abs(own[track].value)))
        added = spare[: max(0, wanted - len(mapped))] if mapped else spare
        for track in added:
            assume_platform(track, own[track].start, self._station)
        if added:
            one, many = "{n} platform was assumed.", "{n} platforms were assumed."
            notes.append(tr_count(len(added), one, many))


def _remove_strays(graph: StationGraph) -> None:
    """Remove each entry that only leads to a buffer stop, if its line has another."""
    for track in list(graph.tracks):
        ends = sorted(track.nodes, key=lambda node: node.is_open)
        if ends[0].is_end and not ends[0].is_open and not track.having(MarkKind.PLATFORM):
            others = {key for node in graph.nodes if node not in ends for key in node.toward}
            if ends[1].is_end and others.issuperset(ends[1].toward):
                graph.remove(track)


def _line_ends(starts: list[TrackEnd], barred: Collection[GraphNode]) -> dict[GraphNode, float]:
    """Return the ends of running track that these legs lead to, with their distances."""

    def passes(leg: TrackEnd, _: float) -> bool:
        return leg.track.service not in YARDS and leg.far.node not in barred

    return {
        leg.far.node: metres + leg.track.metres
        for leg, metres, _ in reachable(dict.fromkeys(starts, 0.0), passes)
        if leg.far.node.is_end and not leg.track.service
    }
