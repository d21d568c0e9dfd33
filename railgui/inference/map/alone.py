"""A project with no trains, from an extract that is opened alone."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railgui.errors import InputError
from railgui.i18n import listing, tr, tr_count
from railgui.inference.map.gaps import without_gaps
from railgui.inference.map.lines import with_lines_for_all
from railgui.inference.map.mapped_railway import (
    MappedRailway,
    StationPath,
    line_tracks_at,
    mapped_railway,
    with_mapped_crossover,
    with_mapped_tracks,
)
from railgui.inference.map.sites import Site, Sites
from railgui.inference.map.track_graph import TrackGraph, TrackPath
from railgui.inference.network.lines import along_lines
from railgui.model.infrastructure.network import DEFAULT_TURN_S, Network, Station
from railgui.model.map.geography import Geography
from railgui.model.map.track_map import TrackMap, Tracks
from railgui.model.project import Project
from railgui.model.timetable.category import styled_category
from railgui.model.values import unused_name
from railgui.progress import step

_OVERLAP_M = 300  # that a course goes on along the track which it joins
_SPEED_KMH, _START_S, _BRAKE_S, _DWELL_S = 80, 30, 20, 30
_RAILWAYS = {"light_rail": "light rail", "narrow_gauge": "narrow gauge", "subway": "subway"}


def project_from_map(tracks: Tracks, name: str, credit: str) -> Project:
    """Return the railway on a map, with a category of stopping trains."""
    with step(0, 0.2):
        graph = without_gaps(tracks)
        sites = Sites(graph)
        stations = dict(enumerate(sites.stations(), 1))
        names = _names(graph, stations)
    with step(0.2, 0.9):
        marks = {key: site.mark for key, site in stations.items()}
        railway = mapped_railway(sites, _runs(graph, stations), marks, names, stations)
    if not railway.sections:
        text = "{name} has no line: its running track joins no two stations, and is under 2 km long"
        raise InputError(tr(text, name=name))
    geography = Geography(
        TrackMap.of(graph.tracks),
        credit,
        railway.points,
        {(each.section.a, each.section.b): each.path for each in railway.sections},
        {(s.a, s.b): limits for s, _, limits in railway.sections if limits.limits},
    )
    own = _stations(railway, stations, names)
    network = Network((*own, *railway.added), tuple(each.section for each in railway.sections))
    category = replace(
        styled_category(tr("Stopping"), 0),
        speed_kmh=_SPEED_KMH,
        start_s=_START_S,
        brake_s=_BRAKE_S,
        stops={station.id: _DWELL_S for station in own},
    )
    network = with_lines_for_all(network, geography, {place.id for place in railway.added})
    network = along_lines(network)
    geography = geography.along(network)
    notes = _notes(railway, len(own), [names[key] for key in names if key not in railway.points])
    return Project(name, network, (category,), notes=(*notes, f"{credit}."), geography=geography)


def _names(graph: TrackGraph, stations: dict[int, Site]) -> dict[int, str]:
    """Return a different name for each station. Where two have the same, rail keeps it."""
    railways = {key: graph.railway_at(site.mark) for key, site in stations.items()}
    names: dict[int, str] = {}
    taken: dict[str, str] = {}
    for key in sorted(stations, key=lambda key: railways[key] != "rail"):
        name = stations[key].names[0]
        if taken.get(name, railways[key]) != railways[key]:
            name = f"{name} ({tr(_RAILWAYS[railways[key]])})"
        names[key] = unused_name(name, taken)
        taken[names[key]] = railways[key]
    return names


def _stations(
    railway: MappedRailway, sites: dict[int, Site], names: dict[int, str]
) -> list[Station]:
    """Return the stations that are on a line. Trains can turn at a terminus or a junction."""
    tracks = defaultdict(list)
    for section, _, _ in railway.sections:
        tracks[section.a].append(section.tracks)
        tracks[section.b].append(section.tracks)
    found = []
    for key in (key for key in sites if key in railway.points):
        latitude, longitude = railway.points[key]
        station = Station(
            key,
            names[key],
            latitude=latitude,
            longitude=longitude,
            assumed=frozenset({"clearance_s", "turn_s"}),
            turn_s=None if len(tracks[key]) == 2 else DEFAULT_TURN_S,
        )
        least = 1 + (key in railway.with_loop)
        station = with_mapped_tracks(
            station, max(sites[key].tracks, least, line_tracks_at(tracks[key]))
        )
        found.append(with_mapped_crossover(station) if key in railway.with_crossover else station)
    return found


def _runs(graph: TrackGraph, stations: dict[int, Site]) -> list[StationPath]:
    """Return all running track, cut at the stations. Short runs between stations come first."""
    on_edge = defaultdict(list)
    for key, site in stations.items():
        for mark, edge in zip(site.marks, graph.edge_at(site.marks).tolist(), strict=True):
            on_edge[edge].append((mark, key))
    runs = []
    for moves in _long_tracks(graph, list(on_edge)):
        course = graph.course_of(moves)
        metres, ends = course.joints
        stops: list[tuple[float, int | None]] = sorted(
            (float(metres[at] - abs(ends[at] - mark)), key)
            for at, move in enumerate(moves)
            for mark, key in on_edge.get(move >> 1, ())
        )
        for (start_m, a), (end_m, b) in pairwise([(0.0, None), *stops, (course.metres, None)]):
            if end_m - start_m > 1 and (a is None or a != b):
                runs.append(StationPath(course.cut(start_m, end_m), a, b))

    joined = {frozenset((run.start, run.end)) for run in runs}
    further = []
    for key, site in stations.items():
        for run in _to_neighbours(graph, key, site, on_edge):
            if (both := frozenset((run.start, run.end))) not in joined:
                joined.add(both)
                further.append(run)

    def order(run: StationPath) -> tuple[bool, float]:
        is_open = run.start is None or run.end is None
        return is_open, -run.course.metres if is_open else run.course.metres

    return sorted(runs, key=order) + sorted(further, key=order)


def _to_neighbours(
    graph: TrackGraph, key: int, site: Site, on_edge: Mapping[int, list[tuple[float, int]]]
) -> Iterator[StationPath]:
    """Yield the ways from a station to each next one, on running track and with no reversal."""
    starts, seen = graph.move_starts, set()
    # An entry has the metres so far, the move, its first mark, and the stretches before it.
    queue: list[tuple[float, int, float, tuple[tuple[float, float], ...]]] = sorted(
        (0.0, 2 * edge + back, mark, ())
        for mark, edge in zip(site.marks, graph.edge_at(site.marks).tolist(), strict=True)
        for back in (0, 1)
    )
    while queue:
        metres, move, start, before = heapq.heappop(queue)
        if move in seen:
            continue
        seen.add(move)
        end = float(graph.mark[starts[move ^ 1]])
        ahead = [
            (abs(mark - start), mark, other)
            for mark, other in on_edge.get(move >> 1, ())
            if other != key and min(start, end) <= mark <= max(start, end)
        ]
        if ahead:
            more_m, mark, other = min(ahead)
            if metres + more_m > 1:
                yield StationPath(TrackPath(*np.array([*before, (start, mark)]).T), key, other)
            continue
        for onward in graph.successors[move]:
            if graph.is_line[onward >> 1] or onward >> 1 in on_edge:
                mark, so_far = float(graph.mark[starts[onward]]), metres + abs(end - start)
                heapq.heappush(queue, (so_far, onward, mark, (*before, (start, end))))


def _long_tracks(graph: TrackGraph, at_stations: Sequence[int]) -> Iterator[list[int]]:
    """Cover the running track with series of moves, each of which goes straight on if it can."""
    successors, lengths = graph.successors, graph.lengths.tolist()
    is_line = graph.is_line if graph.is_line.any() else graph.is_running
    is_wanted = is_line.copy()
    is_wanted[at_stations] = True
    is_yard = graph.by_edge(way.service in ("yard", "spur") for way in graph.tracks.ways)
    rank = np.where(is_line, 0, np.where(is_wanted | ~(is_yard | graph.is_running), 1, 2)).tolist()
    used: set[int] = set()

    def onward(move: int) -> Iterator[int]:
        beyond_m = 0.0
        while choices := [each for each in successors[move] if rank[each >> 1] < 2]:
            move = min(choices, key=lambda each: rank[each >> 1])
            if beyond_m or move >> 1 in used:
                beyond_m += lengths[move >> 1]
            used.add(move >> 1)
            yield move
            if beyond_m > _OVERLAP_M:
                return

    edges = np.flatnonzero(is_wanted)
    for edge in edges[np.lexsort((-graph.lengths[edges], ~is_line[edges]))].tolist():
        if edge not in used:
            used.add(edge)
            behind = [move ^ 1 for move in onward(2 * edge + 1)]
            yield [*behind[::-1], 2 * edge, *onward(2 * edge)]


def _notes(railway: MappedRailway, stations: int, left_out: list[str]) -> Iterator[str]:
    km = Counter[bool]()
    for section, _, _ in railway.sections:
        km[section.tracks == 1] += round(1000 * section.km)
    yield tr(
        "From the map: {single:.0f} km of single track, and {more:.0f} km with more tracks.",
        single=km[True] / 1000,
        more=km[False] / 1000,
    )
    if not stations:
        yield tr("The map names no station, so its junctions, loops and line ends are numbered.")
    if left_out:
        one = "The running track joins {names} to no other place, so it is left out."
        many = "The running track joins {n} stations to no other place; they are left out: {names}."
        yield tr_count(len(left_out), one, many, names=listing(left_out, 6))
    text = "The map has no trains. The category Stopping runs at {kmh} km/h or the line's speed."
    yield tr(text, kmh=_SPEED_KMH)
