"""The stations and sections that a map shows along some courses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise, product
from typing import NamedTuple

import numpy as np
import shapely

from railgui.i18n import tr
from railgui.inference.map.corridors import Corridors
from railgui.inference.map.junctions import Skeleton
from railgui.inference.map.line_tracks import LineSurvey, section_speed
from railgui.inference.map.sites import Site, Sites
from railgui.inference.map.track_graph import TrackPath, point_tree
from railgui.inference.map.track_routes import TrackRoutes
from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.infrastructure.network import Section, Station
from railgui.model.infrastructure.profile import Profile
from railgui.model.map.positions import Polyline, Position
from railgui.model.values import Floats, unused_name
from railgui.progress import counted, step

_NAMED_WITHIN_M = 400
_FAR_M = 1e8
_SAME_COURSE_M = 250
_CROSSOVER_WITHIN_M = 700
_MOST_STATION_TRACKS = 200
_TITLES = {
    Reason.MAPPED_LOOP: ("Loop {km} km from {station}", "Loop {n}"),
    Reason.MAPPED_JUNCTION: ("Junction {km} km from {station}", "Junction {n}"),
    Reason.MAPPED_LINE_END: ("End of line {km} km from {station}", "End of line {n}"),
    Reason.MAPPED_TRACK_CHANGE: ("End of double {km} km from {station}", "End of double {n}"),
    Reason.MAPPED_SECOND_LINE: ("Second line {km} km from {station}", "Second line {n}"),
}


class StationPath(NamedTuple):
    """A course between two stations' ids, or None for an end at no station.

    One that is `alone` shares no section with another, and is divided only at its loops.
    """

    course: TrackPath
    start: int | None
    end: int | None
    alone: bool = False


class MappedSection(NamedTuple):
    """A section with all its values from the map, and its shape and limits from `a` to `b`."""

    section: Section
    path: Polyline
    limits: Profile


@dataclass
class MappedRailway:
    """`routes` has the ids of the places along each run, and is empty for one that led nowhere.

    `added` are the places that are no station of the caller's. `with_loop` and `with_crossover`
    are ids of places of either kind.
    """

    routes: list[list[int]] = field(default_factory=list)
    sections: list[MappedSection] = field(default_factory=list)
    added: list[Station] = field(default_factory=list)
    points: dict[int, Position] = field(default_factory=dict)
    with_loop: set[int] = field(default_factory=set)
    with_crossover: set[int] = field(default_factory=set)


def mapped_railway(
    sites: Sites,
    runs: Sequence[StationPath],
    marks: Mapping[int, float],
    names: Mapping[int, str],
    stations: Mapping[int, Site],
) -> MappedRailway:
    """Merge the runs, in their order, and measure the result.

    `marks` are the stations' spots by id, and `stations` the sites of those that have one. New
    places get ids and names that are not in `names`.
    """
    return _Builder(sites, marks, names, stations).railway(runs)


def line_tracks_at(sections: Iterable[int]) -> int:
    """Return how many tracks lead through a place, from the tracks of the sections there."""
    widest, *others = sorted(sections, reverse=True) or [1]
    return max(min(widest, 2), others[0]) if others else widest


def with_mapped_tracks(station: Station, tracks: int) -> Station:
    """Return the station with a number of tracks that the map shows."""
    tracks = min(tracks, _MOST_STATION_TRACKS)
    station = replace(station, tracks=tracks, assumed=station.assumed | {"tracks"})
    return station.with_evidence(Evidence("tracks", Reason.MAPPED_STATION_TRACKS, tracks))


def with_mapped_crossover(station: Station) -> Station:
    station = replace(station, crossover=True, assumed=station.assumed | {"crossover"})
    return station.with_evidence(Evidence("crossover", Reason.MAPPED_CROSSOVER))


class _Builder:
    def __init__(
        self,
        sites: Sites,
        marks: Mapping[int, float],
        names: Mapping[int, str],
        stations: Mapping[int, Site],
    ) -> None:
        self._routes, self._site_of = TrackRoutes(sites.graph), dict(stations)
        self._sites, self._graph, self._survey = sites, sites.graph, LineSurvey(sites)
        self._marks, self._names = dict(marks), names
        self._ids = count(1 + max(names, default=0))
        self._new: dict[int, tuple[Reason, int]] = {}  # what each added place is, and its tracks
        self._result = MappedRailway()

    def railway(self, runs: Sequence[StationPath]) -> MappedRailway:
        corridors, result = Corridors(self._graph), self._result
        with step(0, 0.5):
            cells = [[] if run.alone else corridors.add(*run[:3]) for run in counted(runs)]
        skeleton = Skeleton(corridors, cells)
        ids = {cell: station for station, cell in corridors.stations.items()}
        degrees = np.bincount(np.array(list(skeleton.sections), np.int64).ravel())
        for cell in sorted(skeleton.places - ids.keys()):
            reasons = {1: Reason.MAPPED_LINE_END, 2: Reason.MAPPED_SECOND_LINE}
            reason, mark = reasons.get(degrees[cell], Reason.MAPPED_JUNCTION), corridors.mark(cell)
            if degrees[cell] == 2 and cell in skeleton.reversals:
                reason = Reason.MAPPED_JUNCTION
            ids[cell] = self._place(mark, reason)
        divided: dict[tuple[int, int], list[int]] = {}
        with step(0.5, 1):
            for (a, b), along in counted(skeleton.sections.items()):
                course = self._as_run(corridors.course_through(along), ids[a], ids[b])
                divided[a, b] = self._sections(course, ids[a], ids[b])
                divided[b, a] = divided[a, b][::-1]
        for run, own in zip(runs, cells, strict=True):
            if run.alone and run.start is not None and run.end is not None:
                result.routes.append(self._sections(run.course, run.start, run.end, alone=True))
                continue
            parts = [divided.get(ends, []) for ends in pairwise(skeleton.route(own))]
            places = [place for part in parts for place in part[1:]]
            result.routes.append([parts[0][0], *places] if parts and all(parts) else [])
        self._finish()
        return result

    def _place(self, mark: float, reason: Reason, least_tracks: int = 1) -> int:
        key, site = next(self._ids), self._sites.at(mark)
        self._marks[key], self._site_of[key] = mark, site
        self._new[key] = reason, max(least_tracks, site.tracks)
        return key

    def _as_run(self, course: TrackPath, a: int, b: int) -> TrackPath:
        """Return the tracks that trains use along a course, which may change to those beside them.

        They are the tracks from platform to platform, if there are such.
        """
        if a not in self._site_of or b not in self._site_of:
            return course
        ends = self._site_of[a], self._site_of[b]
        shares = np.linspace(0, 1, 9)
        for start, end in product(*(dict.fromkeys((s.at_platforms, s)) for s in ends)):
            if route := self._routes.without_gaps(start, end, course.metres):
                own, other = (
                    self._graph.xy_at(c.marks(shares * c.metres)) for c in (route, course)
                )
                if np.linalg.norm(own - other, axis=1).max() < _SAME_COURSE_M:
                    return route
        return course

    def _sections(self, course: TrackPath, a: int, b: int, alone: bool = False) -> list[int]:
        """Add the sections along a course, and return the places from `a` to `b`."""
        line = self._survey.tracks(course)
        places, metres, tracks = [a], [0.0], line.tracks[:1]
        for division, onward in zip(line.divisions, line.tracks[1:], strict=True):
            if division.is_loop or not alone:
                reason = Reason.MAPPED_LOOP if division.is_loop else Reason.MAPPED_TRACK_CHANGE
                mark = float(course.marks(division.metre))
                places.append(self._place(mark, reason, least_tracks=2))
                metres.append(division.metre)
                tracks.append(onward)
        places.append(b)
        self._result.with_loop.update(np.array([a, b])[list(line.loop_at_ends)].tolist())
        parts = pairwise([*metres, course.metres])
        for ends, part, own in zip(pairwise(places), parts, tracks, strict=True):
            self._result.sections.append(self._section(*ends, course.cut(*part), own))
        return places

    def _section(self, a: int, b: int, course: TrackPath, tracks: int) -> MappedSection:
        limits = self._survey.limits(course)
        speed = section_speed(limits, course.metres)
        evidence = [
            Evidence("km", Reason.MAPPED_LENGTH),
            Evidence("tracks", Reason.MAPPED_TRACKS, tracks),
            *([Evidence("speed_kmh", Reason.MAPPED_SPEED)] if speed else []),
        ]
        section = Section(
            a,
            b,
            min(max(round(course.metres / 1000, 3), 0.001), 10_000),
            tracks,
            speed_kmh=speed,
            assumed=frozenset(["headway_s", *(each.field for each in evidence)]),
            evidence=tuple(evidence),
        )
        return MappedSection(section, self._graph.polyline(course), Profile(limits=limits))

    def _finish(self) -> None:
        """Find the places' points and crossovers, and make stations of the added ones."""
        result, widest = self._result, dict.fromkeys(self._new, 1)
        for section, _, _ in result.sections:
            for end in (section.a, section.b):
                widest[end] = max(widest.get(end, 1), section.tracks)
        for key, tracks in widest.items():
            result.points[key] = self._graph.position_at(self._marks[key])
            if tracks > 1 and self._survey.has_crossover(self._marks[key], _CROSSOVER_WITHIN_M):
                result.with_crossover.add(key)
        for (key, (reason, tracks)), name in zip(self._new.items(), self._new_names(), strict=True):
            latitude, longitude = result.points[key]
            station = Station(
                key,
                name,
                latitude=latitude,
                longitude=longitude,
                assumed=frozenset({"clearance_s", "turn_s"}),
                evidence=(Evidence("name", reason),),
            )
            tracks = max(tracks, widest[key], 1 + (key in result.with_loop))
            station = with_mapped_tracks(station, tracks)
            is_crossover = key in result.with_crossover
            result.added.append(with_mapped_crossover(station) if is_crossover else station)

    def _new_names(self) -> Iterable[str]:
        """Name each added place as the map does, or else after the nearest station."""
        graph, taken = self._graph, set(self._names.values())
        xy = graph.xy_at([self._marks[key] for key in self._new])
        stations = [key for key in self._marks if key in self._names]
        own, theirs = ([self._marks[key] for key in keys] for keys in (self._new, stations))
        # Each kind of railway is moved far from the others, so that it uses its own stations.
        shifts = [_FAR_M * graph.railway[graph.edge_at(each)][:, None] for each in (own, theirs)]
        nearest = _nearest(xy + shifts[0], graph.xy_at(theirs) + shifts[1])
        places = [place for place in graph.tracks.places if place.railway != "subway"]
        named = _nearest(xy, graph.projected([(each.latitude, each.longitude) for each in places]))
        numbers = {reason: count(1) for reason in _TITLES}
        for row, (reason, _) in enumerate(self._new.values()):
            place, apart_m = named.get(row, (0, np.inf))
            if apart_m <= _NAMED_WITHIN_M and places[place].name not in taken:
                name = places[place].name
            elif row in nearest and nearest[row][1] < _FAR_M / 2:
                station, apart_m = nearest[row]
                km = f"{apart_m / 1000:.{0 if apart_m > 9950 else 1}f}"
                name = tr(_TITLES[reason][0], km=km, station=self._names[stations[station]])
            else:
                name = tr(_TITLES[reason][1], n=next(numbers[reason]))
            name = unused_name(name, taken)
            taken.add(name)
            yield name


def _nearest(points: Floats, targets: Floats) -> dict[int, tuple[int, float]]:
    """Return, by row of `points`, the row of the nearest target and its distance."""
    tree = point_tree(targets)
    (rows, found), apart = tree.query_nearest(shapely.points(points), return_distance=True)
    return {row: (at, m) for row, at, m in zip(rows.tolist(), found.tolist(), apart, strict=True)}
