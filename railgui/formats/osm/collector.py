"""Gathers the railway from the objects of a map, in whatever order a file has them."""

from array import array
from collections.abc import Iterable

import numpy as np

from railgui.formats.osm.tags import Tags, marker_of, place_of, platform_refs, way_of
from railgui.model.map.features import MapPlace, Marker, Platform, Way
from railgui.model.map.positions import UNITS_A_DEGREE, distances_m
from railgui.model.map.track_map import Tracks
from railgui.model.values import Flags, Floats, Ints

UNKNOWN = -1  # in place of a packed position
_LONGEST_STEP_M = 100_000
_SOUTH, _WEST = 90 * UNITS_A_DEGREE, 180 * UNITS_A_DEGREE


def packed_units(north: int, east: int) -> int:
    """Return a position, in units of 1e-7 degrees, as one number; or UNKNOWN if it is none."""
    if abs(north) > _SOUTH or abs(east) > _WEST:
        return UNKNOWN
    return (north + _SOUTH) << 32 | (east + _WEST)


def packed_degrees(latitude: float | None, longitude: float | None) -> int:
    if latitude is None or longitude is None or not abs(latitude) + abs(longitude) <= 270:
        return UNKNOWN
    return packed_units(round(latitude * UNITS_A_DEGREE), round(longitude * UNITS_A_DEGREE))


def _degrees(packed: Ints) -> Floats:
    units = np.stack([(packed >> 32) - _SOUTH, (packed & 0xFFFFFFFF) - _WEST], -1)
    return np.asarray(units / UNITS_A_DEGREE, float)


class Collector:
    """Takes ways and nodes, keeps those of the railway, and makes `Tracks` of them.

    Nodes at the same position become one, so ways join even in a file that has no ids.
    """

    def __init__(self) -> None:
        self._ids, self._positions = array("q"), array("q")  # of the ways' nodes, end to end
        self._ways: list[tuple[int, int, Way | Tags]] = []  # the slice of those, and the tags
        self._shared: dict[Way, Way] = {}
        self._node_ids, self._node_positions = array("q"), array("q")
        self._markers: dict[int, Marker] = {}  # by position
        self._places: list[MapPlace] = []

    def add_way(self, tags: Tags, nodes: Iterable[tuple[int, int]]) -> None:
        """Add a way, with the id and the packed position of each node, if it is wanted."""
        if way := way_of(tags):
            way = self._shared.setdefault(way, way)
        elif platform_refs(tags) is None and not place_of(tags, (0, 0)):
            return
        start = len(self._ids)
        for node, position in nodes:
            self._ids.append(node)
            self._positions.append(position)
        self._ways.append((start, len(self._ids), way or tags))

    def add_point(self, tags: Tags, position: int) -> None:
        """Add what a node's tags describe."""
        if position == UNKNOWN:
            return
        if marker := marker_of(tags):
            self._markers[position] = marker
        if "name" in tags:
            latitude, longitude = _degrees(np.array(position)).tolist()
            if place := place_of(tags, (latitude, longitude)):
                self._places.append(place)

    def locate(self, node: int, position: int) -> None:
        """Say where a node is, for the ways that have only its id."""
        self._node_ids.append(node)
        self._node_positions.append(position)

    def unlocated(self) -> Ints:
        """Return the ids, in order, of the ways' nodes whose positions are still unknown."""
        return np.unique(np.array(self._ids, np.int64)[self._located() == UNKNOWN])

    @property
    def has_ways(self) -> bool:
        """Whether there is any track, even one whose nodes are missing."""
        return bool(self._shared)

    def tracks(self) -> Tracks:
        """Return the railway. A way is cut where a node is missing, or is far from the others."""
        located = self._located()
        breaks = _breaks(located)
        ways, pieces, platforms, places = [], [], [], [*self._places]
        for start, end, tags in self._ways:
            if isinstance(tags, Way):
                for piece in _pieces(located[start:end], breaks[start : max(start, end - 1)]):
                    ways.append(tags)
                    pieces.append(piece)
            elif len(outline := _degrees(located[start:end][located[start:end] != UNKNOWN])):
                if (refs := platform_refs(tags)) is not None:
                    platforms.append(Platform(tuple(map(tuple, outline.tolist())), refs))
                elif place := place_of(tags, tuple(outline.mean(axis=0).round(7).tolist())):
                    places.append(place)
        along = np.concatenate([np.empty(0, np.int64), *pieces])
        distinct, first, nodes = np.unique(along, return_index=True, return_inverse=True)
        number = first.argsort().argsort()  # in the order of the ways, which packs best
        marked = np.fromiter(self._markers, np.int64)
        marked = marked[np.isin(marked, distinct)]
        markers = zip(number[distinct.searchsorted(marked)].tolist(), marked.tolist(), strict=True)
        return Tracks(
            _degrees(along[np.sort(first)]),
            number[nodes],
            np.array([0, *map(len, pieces)]).cumsum(),
            ways,
            {node: self._markers[position] for node, position in markers},
            list(dict.fromkeys(places)),
            list(dict.fromkeys(platforms)),
        )

    def _located(self) -> Ints:
        ids, positions = np.array(self._ids, np.int64), np.array(self._positions, np.int64)
        if self._node_ids:
            known = np.array(self._node_ids, np.int64)
            order = known.argsort()
            at = order[known.searchsorted(ids, sorter=order).clip(max=len(known) - 1)]
            found = (known[at] == ids) & (positions == UNKNOWN)
            positions[found] = np.array(self._node_positions, np.int64)[at[found]]
        return positions


def _breaks(located: Ints) -> Flags:
    """Whether the track cannot go from each position to the next: one is unknown, or misplaced."""
    positions, is_unknown = _degrees(located), located == UNKNOWN
    is_far = distances_m(positions[:-1], positions[1:]) > _LONGEST_STEP_M
    return np.asarray(is_far | is_unknown[:-1] | is_unknown[1:], bool)


def _pieces(positions: Ints, breaks: Flags) -> list[Ints]:
    """Return a way's runs of two or more positions, with none repeated in a row."""
    runs = np.split(positions, np.flatnonzero(breaks) + 1) if breaks.any() else [positions]
    runs = [run[np.concatenate([[True], run[1:] != run[:-1]])] for run in runs if len(run) > 1]
    return [run for run in runs if len(run) > 1]
