"""A map's tracks as a graph that a train can follow.

An edge is the track between two switches, or as much of it as one way draws. All edges are laid
end to end on one scale of metres, so that a single number, a mark, names any spot on any track.
A move is an edge in one direction: twice its number, plus one if it runs against the marks.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from railgui.model.columns import spread
from railgui.model.map.features import MarkerKind
from railgui.model.map.positions import Polyline, Position, distances_m
from railgui.model.map.track_map import Tracks
from railgui.model.values import Flags, Floats, Ints

_SHARPEST_TURN = math.cos(math.radians(50))  # at a switch
_SHARPEST_BEND = math.cos(math.radians(110))  # where only two edges meet
_HEADING_OVER_M = 15
_SEGMENTS_A_BOX = 8
_SIMPLIFIED_TO_DEGREES = 1e-5
_NOT_PUBLIC = ("industrial", "military", "test")


@dataclass(frozen=True, eq=False)
class TrackPath:
    """A way along the tracks, as stretches from `starts` to `ends`. Those are marks."""

    starts: Floats
    ends: Floats

    @classmethod
    def joined(cls, courses: Sequence["TrackPath"]) -> "TrackPath":
        return cls(*(np.concatenate(each) for each in zip(*map(_arrays, courses), strict=True)))

    @cached_property
    def _reached(self) -> Floats:
        return np.concatenate([[0.0], np.abs(self.ends - self.starts).cumsum()])

    @property
    def metres(self) -> float:
        return float(self._reached[-1])

    @property
    def joints(self) -> tuple[Floats, Floats]:
        """How far along each stretch ends, and its mark there."""
        return self._reached[1:], self.ends

    def marks(self, metres: ArrayLike) -> Floats:
        """Return the marks at these distances from the start."""
        at = self._reached[1:-1].searchsorted(np.asarray(metres), "right")
        beyond = np.clip(metres, 0, self.metres) - self._reached[at]
        marks: Floats = self.starts[at] + np.sign(self.ends - self.starts)[at] * beyond
        return marks

    def evenly(self, most_m: float) -> Floats:
        """Return equally spaced distances from the start to the end, at most `most_m` apart."""
        return np.linspace(0, self.metres, 1 + max(1, math.ceil(self.metres / most_m)))

    def cut(self, start_m: float, end_m: float) -> "TrackPath":
        """Return the part between two distances, reversed if the first is the greater."""
        if start_m > end_m:
            return self.cut(end_m, start_m).reversed()
        first, last = self._reached[1:-1].searchsorted([start_m, end_m], "right")
        starts, ends = self.starts[first : last + 1].copy(), self.ends[first : last + 1].copy()
        starts[0], ends[-1] = self.marks([start_m, end_m])
        return TrackPath(starts, ends)

    def reversed(self) -> "TrackPath":
        return TrackPath(self.ends[::-1], self.starts[::-1])


def _arrays(course: TrackPath) -> tuple[Floats, Floats]:
    return course.starts, course.ends


class TrackGraph:
    """The edges of a map, on a plane in metres.

    The vertices are the edges' nodes, end to end: those of edge `e` are `first[e]` to `last[e]`.
    `node`, `xy`, `mark` and `edge` are by vertex. A segment is named by its first vertex.
    """

    def __init__(self, tracks: Tracks) -> None:
        self.tracks = tracks
        is_end = np.zeros(len(tracks.nodes), bool)
        is_end[tracks.starts[:-1]] = is_end[tracks.starts[1:] - 1] = True
        is_cut = ~is_end & (np.bincount(tracks.nodes)[tracks.nodes] > 1)
        source = np.repeat(np.arange(len(tracks.nodes)), 1 + is_cut)
        self.first, self.last = np.flatnonzero((is_end | is_cut)[source]).reshape(-1, 2).T
        self.node = tracks.nodes[source]
        self.edge = np.repeat(np.arange(len(self.first)), self.last - self.first + 1)
        self.way = tracks.starts.searchsorted(source[self.first], "right") - 1
        positions = tracks.positions[self.node]
        latitude, longitude = np.median(positions, axis=0)
        self._projection = pyproj.Proj(proj="stere", lat_0=latitude, lon_0=longitude, ellps="WGS84")
        self.xy = self.projected(positions)
        steps = np.concatenate([[0], distances_m(positions[:-1], positions[1:]).clip(min=0.001)])
        steps[self.first] = 1  # so that no mark belongs to two edges
        self.mark = steps.cumsum()
        self._first_marks = self.mark[self.first]
        self._columns = [np.ascontiguousarray(each) for each in (*self.xy.T, *positions.T)]

    def projected(self, positions: ArrayLike) -> Floats:
        """Return rows of x and y for rows of latitude and longitude."""
        latitudes, longitudes = np.asarray(positions, float).reshape(-1, 2).T
        xy = np.array(self._projection(longitudes.tolist(), latitudes.tolist()), float).T
        placed: Floats = np.nan_to_num(xy).clip(-1e9, 1e9)  # the far side of the earth has none
        return placed

    def by_edge(self, values: Iterable[object]) -> Ints:
        """Turn a value for each way into an array by edge."""
        array: Ints = np.array(list(values))[self.way]
        return array

    @cached_property
    def railway(self) -> Ints:
        """By edge, a number for the kind of railway. Those that differ run their own trains."""
        kinds: dict[str, int] = {}
        return self.by_edge(kinds.setdefault(way.railway, len(kinds)) for way in self.tracks.ways)

    @cached_property
    def is_running(self) -> Flags:
        """By edge, whether it is a running track, and no siding, yard, spur or crossover."""
        return self.by_edge(not way.service for way in self.tracks.ways).astype(bool)

    @cached_property
    def is_line(self) -> Flags:
        """By edge, whether it is a running track of a public railway."""
        is_public = self.by_edge(way.usage not in _NOT_PUBLIC for way in self.tracks.ways)
        return np.asarray(self.is_running & is_public, bool)

    @cached_property
    def lengths(self) -> Floats:
        lengths: Floats = self.mark[self.last] - self._first_marks
        return lengths

    def edge_at(self, marks: ArrayLike) -> Ints:
        edges: Ints = self._first_marks.searchsorted(np.asarray(marks) + 0.5) - 1
        return edges

    def railway_at(self, mark: float) -> str:
        """Return the kind of railway at a spot, such as "subway"."""
        return self.tracks.ways[int(self.way[self.edge_at(mark)])].railway

    def xy_at(self, marks: ArrayLike) -> Floats:
        at = np.asarray(marks, float)
        return np.stack([np.interp(at, self.mark, each) for each in self._columns[:2]], -1)

    def position_at(self, mark: float) -> Position:
        latitude, longitude = (np.interp(mark, self.mark, each) for each in self._columns[2:])
        return round(float(latitude), 7), round(float(longitude), 7)

    def heading_at(self, marks: ArrayLike) -> Floats:
        """Return unit vectors along the track, towards higher marks."""
        edges, marks = self.edge_at(marks), np.asarray(marks)
        behind = np.maximum(marks - _HEADING_OVER_M, self._first_marks[edges])
        ahead = np.minimum(marks + _HEADING_OVER_M, self.mark[self.last[edges]])
        return unit(self.xy_at(ahead) - self.xy_at(behind))

    def polyline(self, course: TrackPath) -> Polyline:
        """Return a course's shape, to about a metre."""
        low, high = np.minimum(course.starts, course.ends), np.maximum(course.starts, course.ends)
        stretch, vertex = spread(self.mark.searchsorted(low), self.mark.searchsorted(high, "right"))
        sign = np.sign(course.ends - course.starts)[stretch]
        inner = self.mark[vertex[np.lexsort((sign * vertex, stretch))]]
        marks = np.concatenate([course.starts[:1], inner, course.ends[-1:]])
        line = shapely.linestrings(*(np.interp(marks, self.mark, c) for c in self._columns[2:]))
        simple = shapely.simplify(line, _SIMPLIFIED_TO_DEGREES, preserve_topology=False)
        return Polyline.of(shapely.get_coordinates(simple))

    @cached_property
    def move_starts(self) -> Ints:
        """By move, its first vertex. Its last is that of the opposite move, `move ^ 1`."""
        return np.stack([self.first, self.last], 1).ravel()

    @cached_property
    def move_headings(self) -> Floats:
        """By move, the direction in which it sets out."""
        signs = np.tile([1, -1], len(self.first))[:, None]
        headings: Floats = self.heading_at(self.mark[self.move_starts]) * signs
        return headings

    @cached_property
    def degree(self) -> Ints:
        """By node, the number of edges that end there."""
        return np.bincount(self.node[self.move_starts], minlength=len(self.tracks.positions))

    @cached_property
    def successors(self) -> list[list[int]]:
        """By move, the moves that a train can make next, the straightest first."""
        nodes, headings = self.node[self.move_starts].tolist(), self.move_headings.tolist()
        leaving = defaultdict(list)
        for move, node in enumerate(nodes):
            leaving[node].append(move)
        found: list[list[int]] = [[] for _ in nodes]
        for node, moves in leaving.items():
            least = _SHARPEST_BEND if len(moves) == 2 else _SHARPEST_TURN
            marker = self.tracks.markers.get(node)
            most = 1 if marker and marker.kind is MarkerKind.DIAMOND else None
            for back in moves:
                x, y = headings[back]
                turns = sorted((x * headings[m][0] + y * headings[m][1], m) for m in moves)
                found[back ^ 1] = [move for turn, move in turns if -turn >= least][:most]
        return found

    def course_of(self, moves: Sequence[int]) -> TrackPath:
        chosen = np.array(moves)
        return TrackPath(
            self.mark[self.move_starts[chosen]], self.mark[self.move_starts[chosen ^ 1]]
        )

    @cached_property
    def _boxes(self) -> tuple[shapely.STRtree, Ints, Ints]:
        """An index of short runs of segments, and the first and last vertex of each run."""
        counts = -((self.first - self.last) // _SEGMENTS_A_BOX)
        edge, number = spread(np.zeros_like(counts), counts)
        first = self.first[edge] + number * _SEGMENTS_A_BOX
        last = np.minimum(first + _SEGMENTS_A_BOX, self.last[edge])
        box, vertex = spread(first, last + 1)
        lines = np.asarray(shapely.linestrings(self.xy[vertex], indices=box))
        return shapely.STRtree(lines), first, last

    def segments_near(self, xy: Floats, within_m: float | Floats) -> tuple[Ints, Ints]:
        """Return pairs of a row of `xy` and a segment, which include all that are so near."""
        tree, first, last = self._boxes
        reach = np.asarray(within_m)[..., None]
        rows, boxes = tree.query(shapely.box(*(xy - reach).T, *(xy + reach).T))
        pair, segments = spread(first[boxes], last[boxes])
        return rows[pair], segments

    def nearest_marks(self, xy: Floats, within_m: float) -> tuple[Floats, Floats]:
        """Return the nearest spot of each segment near one point, and its distance, by distance."""
        _, segments = self.segments_near(xy[None], within_m)
        start, step = self.xy[segments], self.xy[segments + 1] - self.xy[segments]
        share = (dot(xy - start, step) / dot(step, step).clip(min=1e-9)).clip(0, 1)
        distances = np.linalg.norm(start + share[:, None] * step - xy, axis=1)
        order = distances.argsort()[: int((distances <= within_m).sum())]
        return self.mark_in(segments, share)[order], distances[order]

    def mark_in(self, segments: Ints, shares: Floats) -> Floats:
        marks: Floats = self.mark[segments] * (1 - shares) + self.mark[segments + 1] * shares
        return marks


def point_tree(xy: Floats) -> shapely.STRtree:
    """Return a spatial index of some points."""
    return shapely.STRtree(np.asarray(shapely.points(xy)))


def unit(vectors: Floats) -> Floats:
    scaled: Floats = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(min=1e-9)
    return scaled


def dot(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1]


def cross(first: Floats, second: Floats) -> Floats:
    """How far `second` lies to the left of the unit vector `first`."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
