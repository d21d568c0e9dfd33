"""The places on a map at which each station of a timetable may be."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from railgui.i18n import tr
from railgui.inference.map.cross_sections import crossings
from railgui.inference.map.names import NameIndex
from railgui.inference.map.sites import Site, Sites
from railgui.inference.map.track_graph import dot, point_tree
from railgui.model.infrastructure.network import Network, Station
from railgui.model.values import Floats
from railgui.progress import counted

NO_TRACK_NEAR = "The map has no track near it"
FARTHEST_M = 10_000  # that a feed puts a stop from its track
_SIMILAR_NAME_WITHIN_M = 1500
_ON_TRACK_M = 60
_SAME_SITE_M = 200
_WELL_PLACED_M = 500
_ACCURATE_FEED_M, _SAMPLED_WITHIN_M = 60, 3000  # a third of its stations are so near the track
_UNNAMED_WITHIN_M = 150  # for an accurate feed, on a map that names its other stations
_MOST_CANDIDATES = 4
_SEARCHED = 1.5  # times its distance from the track, around a poor position
_OTHER_LINE = 5  # times that distance, within which it may as well be on another line
_WORTH_OF_TRACKS = 0.25  # a spot with 16 times the tracks may be twice as far
_NO_NAME_M = 300  # how much nearer a spot must be than the station of the same name
_APART = 3  # times its distance from the track, that a station must be from its neighbour


class SiteCandidate(NamedTuple):
    """A site, how far the station may be from it, and how bad a choice it is, in metres."""

    site: Site
    error_m: float
    cost: float

    @property
    def is_well_placed(self) -> bool:
        return self.error_m <= _WELL_PLACED_M


class SiteCandidates:
    """`found` has each station's candidates by id, best first. `causes` say why one has none.

    Those in `out_of_order` are near the track, but too near a neighbour to tell which comes first.
    """

    def __init__(self, sites: Sites, network: Network) -> None:
        self._sites, self._graph = sites, sites.graph
        self._named = sites.stations()
        self._index = NameIndex(self._named)
        marks = [site.mark for site in self._named]
        self._tree = point_tree(self._graph.xy_at(marks))
        self.xy = {
            s.id: self._graph.projected([s.latitude, s.longitude])[0]
            for s in network.stations
            if s.latitude is not None and s.longitude is not None
        }
        self.found: dict[int, list[SiteCandidate]] = {}
        self.causes: dict[int, str] = {}
        self.out_of_order: dict[int, float] = {}  # with their distances from the track
        self._by_name: set[int] = set()
        self._offsets: dict[int, float] = {}
        for station in counted(network.stations):
            if own := sorted(self._candidates(station), key=lambda each: each.cost):
                self.found[station.id] = own
            elif station.id in self.xy:
                self.causes[station.id] = tr(NO_TRACK_NEAR)
            else:
                self.causes[station.id] = tr("It has no position, and its name is not on the map")
        self._drop_the_misplaced(network)

    def _candidates(self, station: Station) -> Iterator[SiteCandidate]:
        same = self._index.same(station.name)
        if (xy := self.xy.get(station.id)) is None:
            sites = same or self._index.similar(station.name, with_misspelt=True)
            yield from (SiteCandidate(site, 0, 0) for site in sites[: 2 * _MOST_CANDIDATES])
            return
        similar = self._index.similar(station.name, with_misspelt=False)
        chosen: list[Site] = []
        for sites, within_m in ((same, FARTHEST_M), (similar, _SIMILAR_NAME_WITHIN_M)):
            for site in () if chosen else sites:
                if (metres := self._apart_m(site.mark, xy)) <= within_m:
                    chosen.append(site)
                    yield SiteCandidate(site, 0, metres / 50)
        if has_name := bool(chosen):
            self._by_name.add(station.id)
        spots = self._nearest_spots(xy)
        for mark, metres in spots:
            self._offsets.setdefault(station.id, metres)
            if len(chosen) >= _MOST_CANDIDATES or (has_name and metres > _WELL_PLACED_M):
                break
            # Around a poor position, another spot is worth trying only if it is well apart.
            xy_here = self._graph.xy_at(mark)
            if metres > _WELL_PLACED_M and any(
                self._apart_m(s.mark, xy_here) < metres / 2 for s in chosen
            ):
                continue
            if not any(self._is_part_of(mark, site) for site in chosen):
                chosen.append(self._site_at(mark))
                # Merely being further along the same line must not make a spot the better one.
                aside_m = self._apart_m(mark, self._graph.xy_at(spots[0][0]))
                yield SiteCandidate(chosen[-1], metres, _NO_NAME_M + spots[0][1] + aside_m)

    def _apart_m(self, mark: float, xy: Floats) -> float:
        return float(np.hypot(*(self._graph.xy_at(mark) - xy)))

    def _is_part_of(self, mark: float, site: Site) -> bool:
        graph = self._graph
        own, theirs = graph.edge_at([mark, site.mark])
        is_near = self._apart_m(site.mark, graph.xy_at(mark)) < _SAME_SITE_M
        is_parallel = abs(dot(*graph.heading_at([mark, site.mark]))) > 0.95
        on_its_track = own in graph.edge_at(site.marks)
        is_alike = graph.railway[own] == graph.railway[theirs]
        return bool(is_near and (on_its_track or (is_parallel and is_alike)))

    def _site_at(self, mark: float) -> Site:
        """Return the map's station at this spot, whatever its name, or else a new site."""
        near = self._tree.query(shapely.Point(self._graph.xy_at(mark)), "dwithin", _SAME_SITE_M)
        named = (self._named[at] for at in near if self._is_part_of(mark, self._named[at]))
        return next(named, None) or self._sites.at(mark)

    def _nearest_spots(self, xy: Floats) -> list[tuple[float, float]]:
        """Return the spots at which lines come nearest, and how near. The likeliest is first."""
        graph = self._graph
        for within_m in (_WELL_PLACED_M, _SAMPLED_WITHIN_M, FARTHEST_M):
            marks, metres = graph.nearest_marks(xy, _SEARCHED * within_m)
            is_running = graph.is_running[graph.edge_at(marks)]
            if (metres < np.where(is_running, within_m, _ON_TRACK_M)).any():
                break
        else:
            return []
        metres = np.where(is_running, metres, np.where(metres < _ON_TRACK_M, _ON_TRACK_M, np.inf))
        along = np.abs(dot(graph.heading_at(marks), xy - graph.xy_at(marks)))
        kept = (along < 20 + metres / 4) | (metres == metres.min())
        times = _OTHER_LINE if metres.min() > _WELL_PLACED_M else 2
        kept = np.flatnonzero(kept & (metres <= times * metres.min() + _SAME_SITE_M))
        order = kept[metres[kept].argsort(kind="stable")]
        if metres.min() > _WELL_PLACED_M:
            order = np.concatenate([[self._likeliest_station(marks, metres)], order])
        return list(zip(marks[order].tolist(), metres[order].tolist(), strict=True))

    def _likeliest_station(self, marks: Floats, metres: Floats) -> int:
        """Of the spots around a poor position, choose a near one that has more tracks."""
        near = np.flatnonzero(metres <= _SEARCHED * metres.min())
        tracks = crossings(self._graph, marks[near], _ON_TRACK_M).counts(len(near)).clip(min=1)
        return int(near[(metres[near] / tracks**_WORTH_OF_TRACKS).argmin()])

    def _drop_the_misplaced(self, network: Network) -> None:
        """Drop the stations that are too far from the track to tell where on it they are.

        In a feed that is accurate elsewhere, such a station is on a line that the map lacks.
        """
        from_a_map = {station.id for station in network.stations if station.is_from_map}
        own = (metres for key, metres in self._offsets.items() if key not in from_a_map)
        offsets = [metres for metres in own if metres < _SAMPLED_WITHIN_M]
        farthest_m = FARTHEST_M
        if len(offsets) > 1 and np.quantile(offsets, 1 / 3) < _ACCURATE_FEED_M:
            farthest_m = _UNNAMED_WITHIN_M if len(self._by_name) > 1 else _WELL_PLACED_M
        sides: dict[int, list[int]] = {station.id: [] for station in network.stations}
        for section in network.sections:
            sides[section.a].append(section.b)
            sides[section.b].append(section.a)
        kept: set[int] = set()
        for key in sorted(self.found, key=lambda key: self.found[key][0].error_m):
            best = self.found[key][0]
            apart = (
                self._apart_m(self.found[side][0].site.mark, self.xy[key])
                for side in kept.intersection(sides[key]) - from_a_map
            )
            if best.error_m <= farthest_m:
                if best.is_well_placed or min(apart, default=np.inf) >= _APART * best.error_m:
                    kept.add(key)
                    continue
                self.out_of_order[key] = best.error_m
            self.causes[key] = tr("It is {km:.1f} km from the track", km=best.error_m / 1000)
        self.found = {key: own for key, own in self.found.items() if key in kept}
