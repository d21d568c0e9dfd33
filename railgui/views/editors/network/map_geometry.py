"""Where the stations, sections, tracks and trains lie on the network map."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from railgui.inference.earth import EARTH_RADIUS_KM
from railgui.model.infrastructure.network import Network
from railgui.model.map.geography import Geography
from railgui.model.timetable.timeline import CallTable
from railgui.model.values import Flags, Floats, Ints
from railgui.views.editors.network.schematic import schematic_positions

_SMOOTHING_ROUNDS = 200
_LIGHT_RAILWAYS = ("light_rail", "subway")
_ON_TRACK_KM = 0.01


class TrainMarks(NamedTuple):
    """The trains on the railway at one time. `heading` is a unit vector, or 0 for one at rest."""

    train: Ints
    places: Floats
    heading: Floats


class MapGeometry:
    """Places in a plane, with y pointing down.

    If at least half of the stations have coordinates, the map `is_to_scale`: it is a Mercator
    projection, with units of a kilometre at its middle. Otherwise it is a schematic.

    `stations` has a row for each of the network's. `pieces` are the straight pieces of all the
    sections, each with its two ends. They have `lengths`, and `section` says whose each is.
    """

    def __init__(self, network: Network, geography: Geography) -> None:
        self._geography = geography
        degrees = np.array(
            [geography.points.get(s.id, (s.latitude, s.longitude)) for s in network.stations], float
        ).reshape(-1, 2)
        known = ~np.isnan(degrees).any(axis=1)
        ends = np.array([(s.a, s.b) for s in network.sections], np.int64).reshape(-1, 2)
        ends = network.station_indices(ends.ravel()).reshape(-1, 2)
        distinct = len(np.unique(degrees[known], axis=0))
        self.is_to_scale = distinct > 1 and 2 * int(known.sum()) >= len(known)
        if self.is_to_scale:
            self._middle = np.median(degrees[known], axis=0)
            km = np.array([section.km for section in network.sections])
            self.stations = _between_neighbours(self._projected(degrees), known, ends, km)
        else:
            self.stations = schematic_positions(network)
        courses = [
            self._projected(path.positions)
            if self.is_to_scale and (path := geography.path(section.a, section.b))
            else self.stations[own]
            for section, own in zip(network.sections, ends, strict=True)
        ]
        pieces = [np.stack([course[:-1], course[1:]], axis=1) for course in courses]
        self.pieces: Floats = np.concatenate([np.zeros((0, 2, 2)), *pieces])
        self.section: Ints = np.repeat(np.arange(len(pieces)), [len(each) for each in pieces])
        self.lengths = np.maximum(np.linalg.norm(np.diff(self.pieces, axis=1)[:, 0], axis=1), 1e-9)
        self._so_far = np.concatenate([[0], self.lengths.cumsum()])
        self._first = self.section.searchsorted(np.arange(len(pieces) + 1))

    @cached_property
    def tracks(self) -> tuple[Floats, Flags]:
        """The pieces of every track that the project's map has, and which are running tracks."""
        if not (self.is_to_scale and self._geography.map):
            return np.zeros((0, 2, 2)), np.zeros(0, bool)
        tracks = self._geography.map.tracks
        first, second, way = tracks.segments
        running = np.array([not each.service for each in tracks.ways], bool)
        return self._projected(tracks.positions)[np.column_stack([first, second])], running[way]

    @cached_property
    def is_light(self) -> Flags:
        """By section, whether it is light rail or a subway, on a map that also has main lines."""
        count = len(self._first) - 1
        light = np.zeros(count, bool)
        if self._geography.map and len(pieces := self.tracks[0]):
            tracks = self._geography.map.tracks
            by_way = np.array([way.railway in _LIGHT_RAILWAYS for way in tracks.ways])
            if by_way.any():
                import shapely

                middles = self.along(np.arange(count), np.full(count, 0.5))[0]
                tree = shapely.STRtree(np.asarray(shapely.linestrings(pieces)))
                rows, found = tree.query_nearest(shapely.points(middles), _ON_TRACK_KM)
                light[rows] = by_way[tracks.segments[2][found]]
        return light & ~light.all()

    def along(self, section: Ints, share: Floats) -> tuple[Floats, Floats]:
        """Return the places so far along sections from their `a`, and the directions there."""
        first, end = self._first[section], self._first[section + 1]
        wanted = self._so_far[first] + share * (self._so_far[end] - self._so_far[first])
        piece = (self._so_far.searchsorted(wanted) - 1).clip(first, end - 1)
        start, stop = self.pieces[piece, 0], self.pieces[piece, 1]
        heading = (stop - start) / self.lengths[piece, None]
        return start + heading * (wanted - self._so_far[piece])[:, None], heading

    def trains_at(self, calls: CallTable, time: float) -> TrainMarks:
        """Return where the trains of a table of calls are, at an even speed on each section."""
        calls = calls.take(calls.day_mask != 0)
        stays = calls.take((calls.arrival <= time) & (time <= calls.departure))
        runs = calls.take((calls.section >= 0) & (calls.departure < time))
        runs = runs.take(time < runs.next_arrival)
        share = (time - runs.departure) / (runs.next_arrival - runs.departure)
        places, heading = self.along(runs.section, np.where(runs.forward, share, 1 - share))
        return TrainMarks(
            np.concatenate([stays.train, runs.train]),
            np.concatenate([self.stations[stays.station], places]),
            np.concatenate(
                [np.zeros((len(stays), 2)), np.where(runs.forward[:, None], heading, -heading)]
            ),
        )

    def _projected(self, degrees: Floats) -> Floats:
        latitude = np.radians(np.append(degrees[:, 0], self._middle[0]).clip(-85, 85))
        north = np.arctanh(np.sin(latitude))
        east = np.radians((degrees[:, 1] - self._middle[1] + 180) % 360 - 180)
        unit = EARTH_RADIUS_KM * np.cos(latitude[-1])
        places: Floats = unit * np.column_stack([east, north[-1] - north[:-1]])
        return places


def _between_neighbours(places: Floats, known: Flags, ends: Ints, km: Floats) -> Floats:
    """Move each station that has no coordinates to the mean of its neighbours, by distance."""
    places[~known] = 0
    own, other = np.concatenate([ends, ends[:, ::-1]]).T
    moving = ~known[own]
    own, other, weight = own[moving], other[moving], np.tile(1 / km, 2)[moving]
    total = np.bincount(own, weight, len(places))
    for _ in range(_SMOOTHING_ROUNDS if len(own) else 0):
        for axis in (0, 1):
            sums = np.bincount(own, weight * places[other, axis], len(places))
            places[own, axis] = sums[own] / total[own]
    return places
