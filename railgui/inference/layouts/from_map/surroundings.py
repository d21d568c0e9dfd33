"""The tracks of a map around a station, as a track graph."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from railgui.inference.layouts.from_map.switches import SwitchLeg, node_of
from railgui.inference.layouts.track_graph import (
    EndKind,
    GraphTrack,
    Mark,
    MarkKind,
    StationGraph,
    TrackEnd,
)
from railgui.model.map.features import Marker, MarkerKind, Way
from railgui.model.map.positions import Position, offsets_m
from railgui.model.map.track_map import Tracks
from railgui.model.values import Floats

RADIUS_M = 4000
_BEARING_M = 25  # how far along a track its direction from a switch is measured


class _Step(NamedTuple):
    """A straight piece of a way, as seen from one of its nodes. `sign` is 1 along the way."""

    node: int
    way: Way
    sign: int


class Passing(NamedTuple):
    """Where a track comes nearest to a point: `at` metres along it."""

    track: GraphTrack
    at: float
    left_m: float  # how far the point lies to the left of the track


class Surroundings:
    """The `graph` of the tracks within `RADIUS_M` of `origin`, with signals and speeds marked.

    `shapes` has each track's line, in metres east and north of the origin. It holds until the
    graph's tracks are split or joined. `stops` are the places at which passenger trains stand.
    """

    def __init__(self, tracks: Tracks, origin: Position) -> None:
        self.graph, self.origin, self._markers = StationGraph(), origin, tracks.markers
        self.shapes: dict[GraphTrack, shapely.LineString] = {}
        self.stops: list[tuple[GraphTrack, float, Marker]] = []
        self._points = self.local(tracks.positions)
        near = np.hypot(*self._points.T) <= RADIUS_M
        starts, ends, ways = tracks.segments
        lines = np.flatnonzero(near[starts] | near[ends])
        self._steps: dict[int, dict[int, _Step]] = defaultdict(dict)
        for a, b, way in zip(*(each[lines].tolist() for each in (starts, ends, ways)), strict=True):
            self._steps[a][b] = _Step(b, tracks.ways[way], 1)
            self._steps[b][a] = _Step(a, tracks.ways[way], -1)
        self._legs: dict[int, list[TrackEnd]] = defaultdict(list)
        for start, chain in self._chains():
            self._add_track(start, chain)
        for node, legs in self._legs.items():
            self._join(node, legs)
        self._tracks = list(self.shapes)
        self._index = shapely.STRtree(list(self.shapes.values()))

    def local(self, positions: ArrayLike) -> Floats:
        """Return positions in metres east and north of the origin."""
        return offsets_m(self.origin, positions)

    def near(self, shape: shapely.Geometry, metres: float) -> list[GraphTrack]:
        """Return the tracks that come within a distance of a shape."""
        found = self._index.query(shape, "dwithin", metres)
        return [self._tracks[index] for index in sorted(found.tolist())]

    def passings(self, point: Floats, metres: float) -> Iterator[Passing]:
        """Yield each track that passes a point within a distance, rather than ends before it."""
        spot = shapely.Point(point)
        for track in self.near(spot, metres):
            shape = self.shapes[track]
            at = shape.project(spot)
            ends = (leg for leg in track.legs if leg.distance_to(at) < 1e-6)
            if not any(shape.distance(spot) > 1 and not leg.node.is_end for leg in ends):
                a, b = shapely.get_coordinates(
                    [shape.interpolate(max(0, at + step)) for step in (-1, 1)]
                )
                (dx, dy), (x, y) = b - a, point - a
                left_m = (dx * y - dy * x) / max(math.hypot(dx, dy), 1e-9)
                yield Passing(track, min(at, track.metres), left_m)

    def _chains(self) -> Iterator[tuple[int, list[_Step]]]:
        """Yield each run of steps between two nodes at which tracks end or meet."""
        done = set()
        for start, steps in self._steps.items():
            for first in steps.values() if len(steps) != 2 else ():
                if (start, first.node) not in done:
                    chain, before = [first], start
                    while len(onward := self._steps[here := chain[-1].node]) == 2:
                        chain.append(next(s for node, s in onward.items() if node != before))
                        before = here
                    done.add((here, before))
                    yield start, chain

    def _add_track(self, start: int, chain: list[_Step]) -> None:
        points = self._points[[start, *(step.node for step in chain)]]
        places = [0.0, *np.hypot(*np.diff(points, axis=0).T).cumsum().tolist()]
        track = self.graph.add(GraphTrack(places[-1]))
        self.shapes[track] = shapely.LineString(points)
        self._legs[start].append(TrackEnd(track, 0))
        self._legs[chain[-1].node].append(TrackEnd(track, 1))
        names, services, direction = Counter[str](), Counter[str](), 0.0
        for (node, way, sign), begin, end in zip(chain, places, places[1:], strict=False):
            names[way.track_ref] += math.ceil(end - begin) * bool(way.track_ref)
            services[way.service] += math.ceil(end - begin)
            direction += sign * way.direction * (end - begin)
            if speed := min(filter(None, (way.forward_kmh, way.backward_kmh)), default=None):
                track.marks.append(Mark(MarkKind.SPEED, begin, end, value=speed))
            if marker := self._markers.get(node):
                self._add_marker(track, end, marker, sign)
        track.name, track.service = names.most_common(1)[0][0], services.most_common(1)[0][0]
        track.direction = int(np.sign(direction)) * (abs(direction) > track.metres / 4)

    def _add_marker(self, track: GraphTrack, at: float, marker: Marker, sign: int) -> None:
        if marker.kind is MarkerKind.STOP:
            self.stops.append((track, at, marker))
        elif marker.kind is MarkerKind.SIGNAL and marker.type == "main" and at < track.metres:
            # A signal with no direction is taken to guard the nearer switch.
            direction = sign * marker.direction or (1 if 2 * at > track.metres else -1)
            track.marks.append(Mark(MarkKind.SIGNAL, at, at, direction=direction))

    def _join(self, point: int, legs: list[TrackEnd]) -> None:
        marker = self._markers.get(point)
        if len(legs) == 1:
            if marker and marker.kind is MarkerKind.BUFFER_STOP:
                legs[0].node.end = EndKind.BUFFER
            return
        # Short tracks beside long ones are compared at the same distance, or they could swap sides.
        reach = max(2.0, min(_BEARING_M, *(leg.track.metres for leg in legs)))
        branches = []
        for leg in legs:
            ahead = self.shapes[leg.track].interpolate(max(0.0, leg.distance_to(reach)))
            east, north = shapely.get_coordinates(ahead)[0] - self._points[point]
            branches.append(SwitchLeg(leg, math.atan2(north, east), leg.track.service))
        node_of(branches, marker)
