"""Stations on the tracks: which tracks each one has, and where trains stand on them."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely

from railgui.inference.map.cross_sections import PARALLEL, Crossings, crossings, through_tracks
from railgui.inference.map.track_graph import TrackGraph, cross, dot, point_tree
from railgui.model.map.features import MarkerKind
from railgui.model.values import Flags, Floats

_SAME_STATION_M = 700  # between stops of one name
_BESIDE_TRACK_M = 250  # from a station's node to its track
_OWN_STOP_M = 120  # from a station's node to a stop of another name, or of none
_HALF_WIDTH_M = 150
_SAME_TRACK_M = 3
_SAME_LINE_M = 40
_THROAT_M = 1200  # from the platforms to the last switch of a station
_WIDEST_PLATFORM_M = 28  # a wider space between two tracks is the edge of a station


@dataclass(frozen=True, eq=False)
class Site:
    """A place on the line, at `mark`. `marks` has a spot on each track there.

    `tracks` counts those on which a train can stop or be passed. A site that the map does not name
    has no `names`; otherwise the first is its usual one. `stops` are the map's stop positions.
    """

    mark: float
    marks: tuple[float, ...]
    tracks: int
    names: tuple[str, ...] = ()
    stops: tuple[float, ...] = ()

    @property
    def at_platforms(self) -> "Site":
        """The site with only the tracks that have a stop position, if the map has any."""
        return replace(self, marks=self.stops) if self.stops else self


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
                marks = [stop.mark for stop in group if stop.is_on_track]
                names = tuple(dict.fromkeys(name for stop in group for name in stop.names))
                site = self._site(marks or [group[0].mark])
                edges = graph.edge_at(site.marks)
                own = np.array(site.marks)[np.isin(edges, graph.edge_at(marks))].tolist()
                found.append(replace(site, names=names, stops=tuple(own)))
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
            # A track that ends before the cut is found by its stop.
            aside = cross(graph.heading_at(middle), xy - graph.xy_at(middle))
            is_at_stop = np.abs(aside[:, None] - found.aside) < _SAME_TRACK_M
            is_cut = is_at_stop.any(axis=1)
            is_own = np.isin(found.edge, with_stop) | is_at_stop[is_beside].any(axis=0)
            groups.append((int(found.where(self._usable(found, is_own)).counts(1)[0]), middle))
            spots = np.concatenate([left[is_beside & ~is_cut], [middle], found.mark])
            marks = dict(zip(graph.edge_at(spots).tolist(), spots.tolist(), strict=True)) | marks
            left = left[~is_beside]
        tracks = max(1, sum(count for count, _ in groups))
        return Site(max(groups)[1], tuple(marks.values()), tracks)

    def _usable(self, found: Crossings, has_stop: Flags) -> Flags:
        """Whether a train can change between each track of a cut and the stops', at both ends.

        With fewer than two stops, the running tracks of the line stand in for them.
        """
        graph, is_own = self.graph, has_stop
        if has_stop.sum() < 2:
            is_own = has_stop | (
                graph.is_running[found.edge] & (np.abs(found.aside) < _SAME_LINE_M)
            )
        if is_own.all():
            return is_own
        headings = graph.heading_at(found.mark)
        moves = 2 * found.edge + (dot(headings, headings[0]) < 0)
        is_joined = np.ones(len(moves), bool)
        for side in (moves, moves ^ 1):
            reached = list(map(self._moves_ahead, side.tolist(), found.mark.tolist()))
            own = set().union(*compress(reached, is_own))
            is_joined &= [not own.isdisjoint(each) for each in reached]
        return is_own | is_joined

    def _moves_ahead(self, move: int, mark: float) -> set[int]:
        """Return the moves that a train can begin between a spot and the end of a station there."""
        graph, reached = self.graph, set[int]()
        queue = [(abs(float(graph.mark[graph.move_starts[move ^ 1]]) - mark), move)]
        while queue and queue[0][0] < _THROAT_M:
            metres, move = heapq.heappop(queue)
            for onward in set(graph.successors[move]) - reached:
                reached.add(onward)
                heapq.heappush(queue, (metres + float(graph.lengths[onward >> 1]), onward))
        return reached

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
