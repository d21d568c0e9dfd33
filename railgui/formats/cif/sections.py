"""Finding the railway from the timing points of schedules.

A schedule lists every junction on its way, but only the stations at which it calls. So two
consecutive points are a section, unless another train is timed between them.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from statistics import median
from typing import TYPE_CHECKING

import numpy as np

from railgui.formats.common.trains.journey_plan import Railway, pattern_samples
from railgui.formats.common.trains.journeys import Journey
from railgui.i18n import tr
from railgui.inference.earth import points_at
from railgui.inference.network.lines import one_way_parts
from railgui.inference.network.sections import (
    ASSUMED_KM_PER_S,
    LONGEST_KM,
    SHORTEST_KM,
    TIME_DETOURS,
    Pair,
    find_sections,
    hops,
    pair,
    running_times,
    shortest_way,
)
from railgui.model.clock import MINUTE
from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.infrastructure.network import Network, Section, Station
from railgui.model.infrastructure.router import Route
from railgui.model.timetable.calls import Column

if TYPE_CHECKING:
    import networkx as nx

_ASSUMED = frozenset(("km", "tracks", "headway_s"))
_DETOURS = (0.0, TIME_DETOURS[1])
# Two ways between the same points may be one line if the slower takes at most this much longer.
_ALIKE_SHARE, _ALIKE_S = 1.25, 2 * MINUTE
_SHORTEST_S = 10
# Up and down lines, and the fast, slow, main and relief lines of a railway with several.
_RUNNING_LINE = re.compile(r"UP|DN|[UD]([FSMR])L?|([FSMR])L")


def railway_of(
    journeys: Sequence[Journey],
    stations: Mapping[int, Station],
    line_codes: Mapping[tuple[int, int], set[str]],
    notes: list[str],
) -> Railway:
    samples = pattern_samples(journeys)
    patterns = [pattern for pattern, _ in samples]
    seconds = running_times(list(calls) for calls in samples.values())
    parts = {part for pattern in patterns for part in one_way_parts(pattern)}
    graph = find_sections(sorted(parts), seconds, _DETOURS)
    steps = Counter(step for pattern in patterns for step in pairwise(pattern))
    passed = [calls.table[calls.table[:, Column.STOP] == 0] for calls in samples.values()]
    passes = Counter(np.concatenate(passed)[:, Column.STATION].tolist())
    _add_chords(graph, steps, seconds, passes)
    _merge_alternate_points(graph, steps)

    @cache
    def route(a: int, b: int, shape: str) -> Route:
        if a > b:
            return route(b, a, shape)[::-1]
        return (a, b) if graph.has_edge(a, b) else shortest_way(graph, a, b)

    codes: dict[Pair, set[str]] = defaultdict(set)
    for step in steps:
        # Over a longer way, a code tells only of the end at which it is given.
        way = hops(route(*step, ""))
        for both in line_codes.get(step, ()):
            codes[way[0]].add(both[:3].strip())
            codes[way[-1]].add(both[3:].strip())
    lengths = _lengths({pair(a, b): graph[a][b]["weight"] for a, b in graph.edges}, stations)
    sections = tuple(_section(hop, km, codes[hop]) for hop, km in lengths.items())
    text = "CIF has no distances. Lengths are estimated from running times and station positions."
    notes.append(tr(text))
    return Railway(Network(tuple(stations.values()), sections), route)


def _section(ends: Pair, km: float, codes: set[str]) -> Section:
    section = Section(*ends, km, assumed=_ASSUMED)
    lines = {found[1] or found[2] for found in map(_RUNNING_LINE.fullmatch, codes) if found}
    if not lines:
        return section
    tracks = 4 if lines >= {"F", "S"} or lines >= {"M", "R"} else 2
    return replace(
        section, tracks=tracks, evidence=(Evidence("tracks", Reason.LINES_NAMED, tracks),)
    )


def _merge_alternate_points(graph: "nx.Graph[int]", steps: Counter[tuple[int, int]]) -> None:
    """Make one line of two ways that differ only in the signals or loops at which trains are timed.

    They take about as long, and either some train lists the points of neither, or each is used in
    one direction only.
    """
    for start in [station for station in graph if len(graph[station]) > 2]:
        by_end: dict[int, dict[int, float]] = {}
        for first in list(graph[start]):
            if not graph.has_edge(start, first):
                continue
            way = _way_to_junction(graph, start, first)
            *inner, end = way
            if not inner or end == start or (other := by_end.setdefault(end, way)) is way:
                continue
            fast, slow = sorted((way[end], other[end]))
            both = [list(pairwise((start, *each))) for each in (way, other)]
            outward = [any(steps[a, b] for a, b in each) for each in both]
            inward = [any(steps[b, a] for a, b in each) for each in both]
            is_one_way = not all(outward) and not all(inward)
            if slow > fast * _ALIKE_SHARE + _ALIKE_S or not (
                is_one_way or steps[start, end] or steps[end, start]
            ):
                continue
            merged = {s: t * fast / w[end] for w in (way, other) for s, t in w.items() if s != end}
            by_end[end] = dict(sorted(merged.items(), key=lambda item: item[1])) | {end: fast}
            graph.remove_edges_from(both[0] + both[1])
            for (a, since), (b, until) in pairwise([(start, 0.0), *by_end[end].items()]):
                graph.add_edge(a, b, weight=max(until - since, _SHORTEST_S))


def _way_to_junction(graph: "nx.Graph[int]", start: int, first: int) -> dict[int, float]:
    """Follow a line to its next junction or end. Returns the seconds to each station on the way."""
    way, before, here = {first: graph[start][first]["weight"]}, start, first
    while len(graph[here]) == 2 and here != start:
        before, here = here, next(each for each in graph[here] if each != before)
        way[here] = way[before] + graph[before][here]["weight"]
    return way


def _add_chords(
    graph: "nx.Graph[int]",
    steps: Counter[tuple[int, int]],
    seconds: Mapping[Pair, float],
    passes: Counter[int],
) -> None:
    """Give a hop its own section if its route would lead through a junction that it must list.

    That is a junction at which more patterns have a passing time than go through without one.
    """
    between = {hop: shortest_way(graph, *hop)[1:-1] for hop in seconds if not graph.has_edge(*hop)}
    unlisted: Counter[int] = Counter()
    for hop, route in between.items():
        unlisted.update(dict.fromkeys(route, steps[hop] + steps[hop[::-1]]))
    junctions = {s for s, count in unlisted.items() if len(graph[s]) > 2 and passes[s] > count}
    for hop in sorted(between, key=seconds.__getitem__):
        if junctions.intersection(between[hop]) and junctions.intersection(
            shortest_way(graph, *hop)[1:-1]
        ):
            graph.add_edge(*hop, weight=seconds[hop])


def _lengths(seconds: Mapping[Pair, float], stations: Mapping[int, Station]) -> dict[Pair, float]:
    """Take the straight line between two stations, and elsewhere the usual speed on such lines."""
    placed = [s for s in stations.values() if s.latitude is not None]
    degrees = np.array([(s.latitude, s.longitude) for s in placed]).reshape(-1, 2)
    points = dict(zip((s.id for s in placed), points_at(degrees).tolist(), strict=True))
    straight = {
        (a, b): km
        for a, b in seconds
        if a in points and b in points and (km := math.dist(points[a], points[b]))
    }
    speed = median([km / seconds[hop] for hop, km in straight.items()] or [ASSUMED_KM_PER_S])
    lengths = {hop: speed * time for hop, time in seconds.items()} | straight
    return {hop: min(max(round(km, 3), SHORTEST_KM), LONGEST_KM) for hop, km in lengths.items()}
