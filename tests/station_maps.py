"""Small maps of the station Birch, drawn in metres."""

from dataclasses import replace

import numpy as np

from railgui.model.map.features import Platform, Way
from railgui.model.map.geography import Geography
from railgui.model.map.positions import Polyline
from railgui.model.map.track_map import TrackMap, Tracks
from tests.railways import A, B, C

LOOP = [(-300, 0), (-250, 5), (250, 5), (300, 0)]


def degrees(points):
    return [(y / 110_574, x / 111_320) for x, y in points]


def main_track(*xs, y=0):
    return [(x, y) for x in (-3000, *xs, 3000)]


def mapped(project, *ways, markers=(), platforms=()):
    """Lay a map under Birch, which lies at 0, 0. A way is its points, or its tags and points."""
    ways = [way if isinstance(way, tuple) else (Way(), way) for way in ways]
    points = list(dict.fromkeys(point for _, way in ways for point in way))
    tracks = Tracks(
        np.array(degrees(points)),
        np.array([points.index(point) for _, way in ways for point in way]),
        np.cumsum([0, *(len(way) for _, way in ways)]),
        [tags for tags, _ in ways],
        {points.index(at): marker for at, marker in dict(markers).items()},
        platforms=[Platform(tuple(degrees(outline)), refs) for outline, refs in platforms],
    )
    west, middle, east = degrees([(-2900, 0), (0, 0), (2900, 0)])
    paths = {(A, B): Polyline.of([west, middle]), (B, C): Polyline.of([middle, east])}
    places = {A: west, B: middle, C: east}
    return replace(project, geography=Geography(TrackMap.of(tracks), "a map", places, paths))
