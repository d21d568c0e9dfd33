"""Marking the platforms of a station on its tracks, from the map or else by assumption."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import shapely

from railgui.inference.layouts.from_map.surroundings import Surroundings
from railgui.inference.layouts.track_graph import GraphTrack, Mark, MarkKind
from railgui.model.map.features import Platform
from railgui.model.map.track_map import Tracks

FARTHEST_M = 400  # of a platform from the station's point
ASSUMED_M = 250
_SHORTEST_M = 30
_SAMPLE_M = 5
# How far from a track's middle a platform may be drawn: by its edges, or as a single line.
_OUTLINE_M, _LINE_M = 4.5, 8.0
_SAME_GAP_M = 2.0  # a track that is farther off than the nearest by more lies behind another


class _Edge(NamedTuple):
    """The stretch of a track that lies beside a platform, and how far away it is."""

    track: GraphTrack
    start: float
    end: float
    gap_m: float


def mark_platforms(
    around: Surroundings, tracks: Tracks, is_own: Callable[[shapely.Geometry], bool], station: int
) -> None:
    """Mark the platforms and the stopping places for which `is_own` holds, with their names."""
    stops = [
        (track, at, marker.ref)
        for track, at, marker in around.stops
        if is_own(around.shapes[track].interpolate(at))
    ]
    stop_names = {track: ref for track, _, ref in stops if ref}
    corners = around.local(np.array([each.outline[0] for each in tracks.platforms]).reshape(-1, 2))
    for index in np.flatnonzero(np.hypot(*corners.T) < 3 * FARTHEST_M).tolist():
        platform = tracks.platforms[index]
        points = around.local(platform.outline)
        if len(points) > 1 and is_own(shape := shapely.LineString(points)):
            edges = _edges(around, shape)
            for edge, name in _named(edges, platform, stop_names):
                mark = Mark(MarkKind.PLATFORM, edge.start, edge.end, name, station=station)
                edge.track.marks.append(mark)
    for track, at, _ in stops:
        is_beside_one = any(
            other.having(MarkKind.PLATFORM) and min(leg.distance_to(at), leg.track.metres) < 50
            for leg in track.legs
            for other in (each.track for each in leg.node.onward(leg))
        )
        if not track.having(MarkKind.PLATFORM) and not is_beside_one:
            assume_platform(track, at, station, stop_names.get(track, ""))


def assume_platform(track: GraphTrack, at: float, station: int, name: str = "") -> None:
    """Mark a platform of the usual length around a place, as far as the track has room."""
    room = min(ASSUMED_M, track.metres * 0.8)
    margin = min(30.0, track.metres * 0.1)
    start = min(max(at - room / 2, margin), track.metres - margin - room)
    track.marks.append(Mark(MarkKind.PLATFORM, start, start + room, name, station=station))


def _edges(around: Surroundings, shape: shapely.LineString) -> list[_Edge]:
    """Return the stretches of track at which a platform lies."""
    reach, edges = _OUTLINE_M if shape.is_closed else _LINE_M, []
    for track in around.near(shape, reach):
        line = around.shapes[track]
        ends = shapely.line_locate_point(line, shapely.points(shape.coords))
        places = np.arange(ends.min(), ends.max(), _SAMPLE_M)
        gaps = shapely.distance(shapely.line_interpolate_point(line, places), shape)
        beside = places[gaps <= reach]
        # A track that runs through a platform's outline is mostly on another level.
        least_m = shape.length / (3 if shape.is_closed else 1.5) if line.intersects(shape) else 0
        if len(beside) * _SAMPLE_M >= max(_SHORTEST_M, least_m):
            gap_m = float(np.median(gaps[gaps <= reach]))
            edges.append(_Edge(track, float(beside[0]), float(beside[-1]), gap_m))
    nearest = min((edge.gap_m for edge in edges), default=0)
    return [edge for edge in edges if edge.gap_m <= nearest + _SAME_GAP_M]


def _named(
    edges: list[_Edge], platform: Platform, stop_names: dict[GraphTrack, str]
) -> Iterator[tuple[_Edge, str]]:
    """Name each edge after its stopping place, its track, or a spare number of the platform."""
    refs = platform.refs
    names = {
        edge: stop_names.get(edge.track) or (edge.track.name if edge.track.name in refs else "")
        for edge in edges
    }
    left = [ref for ref in refs if ref not in names.values()]
    for edge in sorted(edges, key=lambda each: each.start - each.end):
        own = "" if len(refs) == 1 else edge.track.name
        yield edge, names[edge] or own or (left.pop(0) if left else edge.track.name)
