"""Stations on the tracks: which tracks each one has, and where trains stand on them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from railgui.inference.map.cross_sections import PARALLEL, crossings, through_tracks
from railgui.inference.map.track_graph import TrackGraph, cross, dot, point_tree
from railgui.model.map.features import MarkerKind
from railgui.model.values import Floats

_SAME_STATION_M = 700  # between stops of one name
_BESIDE_TRACK_M = 250  # from a station's node to its track
_OWN_STOP_M = 120  # from a station's node to a stop of another name, or of none
_HALF_WIDTH_M = 150
_SAME_TRACK_M = 3
_WIDEST_PLATFORM_M = 28  # a wider space between two tracks is the edge of a station


@dataclass(frozen=True, eq=False)
class Site:
    """A place on the line, at `mark`. `marks` has a spot on each track there.

    `tracks` counts those on which a train can stop or be passed. A site that the map does not name
    has no `names`; otherwise the first is its usual one.
    """

    mark: float
    marks: tuple[float, ...]
    tracks: int
    names: tuple[str, ...] = ()


class _Stop(NamedTuple):
    names: tuple[str, ...]
    mark: float
    is_on_track: bool


class Sites:
    """Finds sites on one map."""

    def __init__(self, graph: TrackGraph) -> None:
        self.graph = graph
        self.is_through = through_tracks(graph)
        is_siding = graph.by_edge(way.service == "siding" for way in graph.tracks.ways)
        self._is_for_trains = graph.is_running | (self.is_through & is_siding.astype(bool))

    def at(self, mark: float) -> Site:
        """Return the site that a cut across the line at this spot gives."""
        return self._site([mark])

    def stations(self) -> list[Site]:
        """Return the map's stations. Each kind of railway has its own, even of the same name."""
        graph, by_name = self.graph, defaultdict(list)
        for stop in self._stops():
            by_name[stop.names[0], int(graph.railway[graph.edge_at(stop.mark)])].append(stop)
        found = []
        for stops in by_name.values():
            for group in self._groups(stops):
                marks = [stop.mark for stop in group if stop.is_on_track] or [group[0].mark]
                names = tuple(dict.fromkeys(name for stop in group for name in stop.names))
                found.append(replace(self._site(marks), names=names))
        return found

    def _stops(self) -> list[_Stop]:
        """Return the named stops on the track, and a spot on the track for each station's node."""
        graph, tracks = self.graph, self.graph.tracks
        mark_of = np.full(len(tracks.positions), np.nan)
        mark_of[graph.node] = graph.mark
        stops = [
            _Stop((marker.name,), float(mark_of[node]), True)
            for node, marker in tracks.markers.items()
            if marker.kind is MarkerKind.STOP and mark_of[node] > 0
        ]
        stop_xy = graph.xy_at([stop.mark for stop in stops])
        places = [place for place in tracks.places if place.kind in ("station", "halt", "stop")]
        place_xy = graph.projected([(place.latitude, place.longitude) for place in places])
        tree = point_tree(stop_xy)
        own_names = {place.name for place in places if place.kind != "stop"}
        for place, xy in zip(places, place_xy, strict=True):
            names = place.name, *place.other_names
            near = tree.query(shapely.Point(xy), "dwithin", _SAME_STATION_M).tolist()
            apart = {at: math.dist(stop_xy[at], xy) for at in near}
            # A stop with no name, or with one such as "Platform 2", belongs to the station by it.
            own = [
                at
                for at in near
                if (name := stops[at].names[0]) == place.name
                or (place.kind != "stop" and apart[at] < _OWN_STOP_M and name not in own_names)
                if self._serves(place.railway, stops[at].mark) or name == place.name
            ]
            for at in own:
                stops[at] = stops[at]._replace(names=(*names, *stops[at].names))
            if not own and (mark := self._track_beside(xy, place.railway)):
                stops.append(_Stop(names, mark, False))
        return [s._replace(names=tuple(filter(None, s.names))) for s in stops if s.names[0]]

    def _serves(self, railway: str, mark: float) -> bool:
        """Whether the track is of this kind. A station that names none is no subway station."""
        own = self.graph.railway_at(mark)
        return own == railway if railway else own in ("rail", "narrow_gauge")

    def _track_beside(self, xy: Floats, railway: str) -> float | None:
        marks, _ = self.graph.nearest_marks(xy, _BESIDE_TRACK_M)
        running = marks[self.graph.is_running[self.graph.edge_at(marks)]].tolist()
        fitting = (mark for mark in running if self._serves(railway, mark))
        return next(fitting, running[0] if running and not railway else None)

    def _groups(self, stops: list[_Stop]) -> Iterator[list[_Stop]]:
        while stops:
            xy = self.graph.xy_at([stop.mark for stop in stops])
            near = (np.hypot(*(xy - xy[0]).T) < _SAME_STATION_M).tolist()
            yield [stop for stop, is_near in zip(stops, near, strict=True) if is_near]
            stops = [stop for stop, is_near in zip(stops, near, strict=True) if not is_near]

    def _site(self, stops: Sequence[float]) -> Site:
        """Cut across each group of parallel platforms, in its middle. The largest has the mark."""
        graph, left = self.graph, np.array(stops)
        with_stop = graph.edge_at(left)
        groups: list[tuple[int, float]] = []
        marks: dict[int, float] = {}
        while len(left):
            xy, headings = graph.xy_at(left), graph.heading_at(left)
            is_beside = np.abs(dot(headings, headings[0])) > PARALLEL
            is_beside &= np.abs(cross(headings[0], xy - xy[0])) < _HALF_WIDTH_M
            is_beside[0] = True
            middle = self._middle(left[is_beside])
            found = crossings(graph, np.array([middle]), _HALF_WIDTH_M)
            bundle = np.cumsum(np.diff(found.aside, prepend=-np.inf) > _WIDEST_PLATFORM_M)
            has_stop = np.isin(found.edge, with_stop) | (np.abs(found.aside) < 1)
            found = found.where(
                np.isin(bundle, bundle[has_stop])
                & (self._is_for_trains[found.edge] | has_stop)
                & ~np.isin(found.edge, list(marks))
            )
            groups.append((int(found.counts(1)[0]), middle))
            # A track that ends before the cut is found by its stop.
            aside = cross(graph.heading_at(middle), xy - graph.xy_at(middle))
            is_cut = (np.abs(aside[:, None] - found.aside) < _SAME_TRACK_M).any(axis=1)
            spots = np.concatenate([left[is_beside & ~is_cut], [middle], found.mark])
            marks = dict(zip(graph.edge_at(spots).tolist(), spots.tolist(), strict=True)) | marks
            left = left[~is_beside]
        tracks = max(1, sum(count for count, _ in groups))
        return Site(max(groups)[1], tuple(marks.values()), tracks)

    def _middle(self, stops: Floats) -> float:
        """Return the spot, on a track like theirs, that is nearest to the middle of some stops."""
        graph = self.graph
        if len(stops) == 1:
            return float(stops[0])
        marks, _ = graph.nearest_marks(graph.xy_at(stops).mean(axis=0), _HALF_WIDTH_M)
        edges, own = graph.edge_at(marks), graph.edge_at(stops)
        fits = np.abs(dot(graph.heading_at(marks), graph.heading_at(stops[0]))) > PARALLEL
        fits &= graph.railway[edges] == graph.railway[own[0]]
        fits &= self._is_for_trains[edges] | np.isin(edges, own)
        return float(np.concatenate([marks[fits], stops])[0])
