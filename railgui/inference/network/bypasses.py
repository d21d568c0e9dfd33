"""Finding the sections that through trains use in place of the stopping trains' route.

`find_sections` sends a hop (a run between two consecutive calls) over any route that is not much
longer. That is wrong where the route turns back in a dead end, and where the hop is too fast for
it. A bypass that does not exist would hide conflicts, so each rule asks for two kinds of evidence.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from statistics import median
from typing import TYPE_CHECKING

from railgui.inference.network.sections import (
    TIME_DETOURS,
    Pair,
    Pattern,
    find_sections,
    pair,
    running_times,
    shortest_way,
)
from railgui.model.clock import HOUR, MINUTE
from railgui.model.timetable.calls import Call

if TYPE_CHECKING:
    import networkx as nx

Point = Sequence[float]  # Cartesian coordinates in kilometres

# The change of direction, in degrees, above which a train cannot pass through a station: one at
# which all trains start or end, one at which no calling train goes that way, and one at which the
# calling trains that go that way all stand long enough to reverse.
_TURN_AT_TERMINUS = 45
_TURN_UNSEEN = 90
_TURN_REVERSING = 120
REVERSING_S = 3 * MINUTE

# What a train saves by not braking for a stop and accelerating from it.
_STOP_COST_S = 2 * MINUTE
# A hop is too fast for a route if it takes less than this share of the other trains' best time.
_TOO_FAST = 0.85
# It must also average a speed that few ordinary lines allow. A lower one is enough on a roundabout
# route, which is this many times as long as the straight line.
_HIGH_SPEED_KMH = 140
_ROUNDABOUT_SPEED_KMH = 100
_ROUNDABOUT = 1.15


def sections_by_time(call_lists: Sequence[Sequence[Call]]) -> "nx.Graph[int]":
    """Find the sections where there are no coordinates. An edge's `weight` is in seconds."""
    patterns = {tuple(call.station for call in calls) for calls in call_lists}
    seconds = {hop: max(1.0, time) for hop, time in running_times(call_lists).items()}
    graph = find_sections(patterns, seconds, TIME_DETOURS)
    add_bypasses(graph, call_lists, seconds, {})
    return graph


def add_bypasses(
    graph: "nx.Graph[int]",
    call_lists: Sequence[Sequence[Call]],
    lengths: Mapping[Pair, float],
    points: Mapping[int, Point],
    settled: Collection[Pair] = (),
) -> list[Pair]:
    """Add bypasses to `graph`, and return them.

    `lengths` has the direct length of every hop, in the unit of the edges' `weight`, which must be
    the kilometre if there are any `points`. The routes of the `settled` hops are known to be right.
    Hops are taken from the shortest up, so that a long one can use a shorter one's bypass.
    """
    routes = {hop: hop if graph.has_edge(*hop) else shortest_way(graph, *hop) for hop in lengths}
    evidence = _Evidence(graph, call_lists, routes, points)
    added: list[Pair] = []
    for hop in sorted(lengths, key=lambda hop: (lengths[hop], hop)):
        if hop in settled or graph.has_edge(*hop):
            continue
        route = shortest_way(graph, *hop) if added else routes[hop]
        way = evidence.without_dead_ends(route)
        for a, b in pairwise(hop if evidence.is_too_fast(way) else way):
            if not graph.has_edge(a, b):
                length = lengths.get(pair(a, b)) or math.dist(points[a], points[b])
                graph.add_edge(a, b, weight=length)
                added.append(pair(a, b))
    return added


class _Evidence:
    """What the trains' calls show about running times, and about ways through stations."""

    def __init__(
        self,
        graph: "nx.Graph[int]",
        call_lists: Sequence[Sequence[Call]],
        routes: Mapping[Pair, Pattern],
        points: Mapping[int, Point],
    ) -> None:
        self._graph, self._points = graph, points
        self._seconds: defaultdict[int, dict[int, list[int]]] = defaultdict(dict)
        # For each station, the shortest stop of the trains that go on between two neighbours.
        self._dwells: defaultdict[int, dict[Pair, int]] = defaultdict(dict)

        def neighbour(station: int, towards: int) -> int:
            return routes[pair(station, towards)][1 if station < towards else -2]

        for calls in call_lists:
            for a, b in pairwise(calls):
                if not a.estimated and not b.estimated:
                    times = self._seconds[a.station].setdefault(b.station, [])
                    self._seconds[b.station][a.station] = times
                    times.append(b.arrival - a.departure)
            for a, call, b in zip(calls, calls[1:], calls[2:], strict=False):
                way = pair(neighbour(call.station, a.station), neighbour(call.station, b.station))
                dwells, dwell = self._dwells[call.station], call.departure - call.arrival
                dwells[way] = min(dwells.get(way, dwell), dwell)

    def without_dead_ends(self, route: Pattern) -> Pattern:
        """Return a route without the stations at which a passing train would have to reverse."""
        kept = [route[0]]
        for before, station, after in zip(route, route[1:], route[2:], strict=False):
            # Of two such stations in a row, leaving out the first may straighten the second.
            if kept[-1] != before or not self._is_dead_end(before, station, after):
                kept.append(station)
        return (*kept, route[-1])

    def is_too_fast(self, route: Pattern) -> bool:
        """Whether the trains that run a route without a call must be on another line."""
        times = self._seconds[route[0]].get(route[-1])
        if not times or len(route) < 3 or not self._points.keys() >= set(route):
            return False
        # The lower quartile, as slow trains prove nothing. Published times are rounded.
        seconds = sorted(times)[(len(times) - 1) // 4] + MINUTE
        points = [self._points[station] for station in route]
        legs = [math.dist(a, b) for a, b in pairwise(points)]
        km = sum(legs)
        roundabout = km > _ROUNDABOUT * math.dist(points[0], points[-1])
        if km * HOUR <= (_ROUNDABOUT_SPEED_KMH if roundabout else _HIGH_SPEED_KMH) * seconds:
            return False
        shares = [seconds * leg / km for leg in legs]
        return seconds < _TOO_FAST * self._best_time(route, shares)

    def _best_time(self, route: Pattern, defaults: Sequence[float]) -> float:
        """Chain the fastest shorter hops along a route, and take off what their stops cost.

        `defaults` has the time for each section, in case no train calls at both of its ends.
        """
        position = {station: at for at, station in enumerate(route)}
        best = [float(_STOP_COST_S)]
        for end, station in enumerate(route[1:], 1):
            hops = self._seconds[station]
            options = [] if route[end - 1] in hops else [best[-1] + defaults[end - 1]]
            for other, times in hops.items():
                start = position.get(other, end)
                shorter = 1 < end - start < len(route) - 1
                if end - start == 1 or (shorter and not self._graph.has_edge(other, station)):
                    options.append(best[start] + max(min(times) - _STOP_COST_S, 0))
            best.append(min(options))
        return best[-1]

    def _is_dead_end(self, before: int, station: int, after: int) -> bool:
        dwells = self._dwells[station]
        dwell = dwells.get(pair(before, after))
        if dwell is not None and dwell < REVERSING_S:
            return False
        is_terminus = all(a == b for a, b in dwells)
        if not self._points.keys() >= {before, station, after}:
            return is_terminus and self._is_no_nearer(before, station, after)
        turn = _turn_degrees(*(self._points[each] for each in (before, station, after)))
        if dwell is not None:
            return turn > _TURN_REVERSING
        return turn > (_TURN_AT_TERMINUS if is_terminus else _TURN_UNSEEN)

    def _is_no_nearer(self, before: int, station: int, after: int) -> bool:
        """Whether the run past a station is as quick as the longer of the runs from it."""
        past = self._seconds[before].get(after)
        legs = [self._seconds[station].get(end) for end in (before, after)]
        return past is not None and any(leg and median(past) <= min(leg) for leg in legs)


def _turn_degrees(a: Point, b: Point, c: Point) -> float:
    """Return the change of direction at `b`: 0 for straight on, and 180 for straight back."""
    first, second, direct = math.dist(a, b), math.dist(b, c), math.dist(a, c)
    if not first or not second:
        return 0
    cosine = (direct**2 - first**2 - second**2) / (2 * first * second)
    return math.degrees(math.acos(max(-1, min(1, cosine))))
