"""The shortest way along the track from one site to another, with no reversal."""

import heapq
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from railgui.inference.map.sites import Site
from railgui.inference.map.track_graph import TrackGraph, TrackPath, dot
from railgui.model.map.features import MarkerKind

# How many metres of running track one metre of another kind is as bad as.
_WORKS_TRACK, _SIDING, _YARD = 1.5, 1.3, 3.0
_LONGEST_DETOUR, _ALLOWANCE_M = 3.0, 4000  # against the straight line
_SHORTEST_M = 1.0
_WIDEST_GAP_M, _BESIDE_M, _GAP_COST_M = 300, 15, 200
_ALONG = math.cos(math.radians(35))


class TrackRoute(NamedTuple):
    """A course, and its length with other track than the line's counted as longer."""

    course: TrackPath
    cost: float


class TrackRoutes:
    """Searches one map with A*, and remembers the answers."""

    def __init__(self, graph: TrackGraph) -> None:
        self._graph = graph
        is_yard = graph.by_edge(way.service in ("yard", "spur") for way in graph.tracks.ways)
        conditions = [graph.is_line, graph.is_running, is_yard.astype(bool)]
        self._factors = np.select(conditions, [1, _WORKS_TRACK, _YARD], _SIDING).tolist()
        self._starts = graph.mark[graph.move_starts].tolist()
        self._xy = graph.xy[graph.move_starts].tolist()
        self._known: dict[tuple[Site, Site], TrackRoute | None] = {}

    def straight_m(self, a: Site, b: Site) -> float:
        return math.dist(*self._graph.xy_at([a.mark, b.mark]))

    def between(self, a: Site, b: Site) -> TrackRoute | None:
        """Return the best route, or None if there is none without a long detour."""
        if (a, b) not in self._known:
            found = self._search(a, b) or self._search(a, b, may_skip=True)
            found = found or _reversed(self._search(b, a, may_skip=True))
            self._known[a, b], self._known[b, a] = found, _reversed(found)
        return self._known[a, b]

    def without_gaps(self, a: Site, b: Site, about_m: float) -> TrackPath | None:
        """Return the best course on unbroken track, if it is not much longer than `about_m`."""
        found = self._search(a, b, longest=_SIDING * about_m + _WIDEST_GAP_M)
        return found and found.course

    def _beyond_gap(self, move: int) -> list[tuple[int, float, float]]:
        """Return the moves that carry on ahead of a track's open end: with marks and costs."""
        graph = self._graph
        end, heading = graph.move_starts[move ^ 1], -graph.move_headings[move ^ 1]
        marker = graph.tracks.markers.get(int(graph.node[end]))
        if marker and marker.kind is MarkerKind.BUFFER_STOP:
            return []
        widest_m = _WIDEST_GAP_M if graph.is_running[move >> 1] else _BESIDE_M
        marks, metres = graph.nearest_marks(graph.xy[end], widest_m)
        edges, facing = graph.edge_at(marks), dot(heading, graph.heading_at(marks))
        ahead = dot(heading, graph.xy_at(marks) - graph.xy[end])
        fits = (np.abs(facing) > _ALONG) & ((ahead > _ALONG * metres) | (metres < _BESIDE_M))
        fits &= (edges != move >> 1) & (graph.railway[edges] == graph.railway[move >> 1])
        first = np.flatnonzero(fits)[np.unique(edges[fits], return_index=True)[1]]
        columns = 2 * edges + (facing < 0), marks, _GAP_COST_M + _YARD * metres
        return list(zip(*(each[first].tolist() for each in columns), strict=True))

    def _search(
        self, a: Site, b: Site, may_skip: bool = False, longest: float = 0
    ) -> TrackRoute | None:
        """Search from `a`. If it `may_skip`, it also crosses the gaps that are left in the map."""
        graph, starts, factors = self._graph, self._starts, self._factors
        goals = defaultdict(list)
        for mark, edge in zip(b.marks, graph.edge_at(b.marks).tolist(), strict=True):
            goals[edge].append(mark)
        target = graph.xy_at(b.mark).tolist()
        radius = max(math.dist(target, xy) for xy in graph.xy_at(b.marks))
        longest = longest or _LONGEST_DETOUR * self.straight_m(a, b) + _ALLOWANCE_M
        # An entry has: the estimate, the cost, the move, the marks from and to, the move before,
        # and whether it ends at a goal.
        queue: list[tuple[float, float, int, float, float, int, bool]] = []

        def enter(move: int, mark: float, cost: float, before: int) -> None:
            end, factor = starts[move ^ 1], factors[move >> 1]
            for goal in goals.get(move >> 1, ()):
                if min(mark, end) <= goal <= max(mark, end):
                    total = cost + factor * abs(goal - mark)
                    heapq.heappush(queue, (total, total, move, mark, goal, before, True))
            cost += factor * abs(end - mark)
            estimate = cost + max(0.0, math.dist(self._xy[move ^ 1], target) - radius)
            if estimate <= longest:
                heapq.heappush(queue, (estimate, cost, move, mark, end, before, False))

        for mark, edge in zip(a.marks, graph.edge_at(a.marks).tolist(), strict=True):
            enter(2 * edge, mark, 0.0, -1)
            enter(2 * edge + 1, mark, 0.0, -1)
        reached: dict[int, tuple[float, float, int]] = {}
        while queue:
            _, cost, move, start, end, before, is_goal = heapq.heappop(queue)
            if is_goal:
                stretches = [(start, end)]
                while before >= 0:
                    start, end, before = reached[before]
                    stretches.append((start, end))
                course = TrackPath(*np.array(stretches[::-1]).T)
                return TrackRoute(course, cost) if course.metres >= _SHORTEST_M else None
            if move not in reached:
                reached[move] = start, end, before
                for onward in graph.successors[move]:
                    if onward not in reached:
                        enter(onward, starts[onward], cost, move)
                if may_skip and not graph.successors[move]:
                    for onward, mark, more in self._beyond_gap(move):
                        enter(onward, mark, cost + more, move)
        return None


def _reversed(route: TrackRoute | None) -> TrackRoute | None:
    return route and TrackRoute(route.course.reversed(), route.cost)
