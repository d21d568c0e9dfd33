"""The shortest way along the track from one site to another, with no reversal."""

import heapq
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from railgui.inference.map.sites import Site
from railgui.inference.map.track_graph import Course, TrackGraph

# How many metres of running track one metre of another kind is as bad as.
_WORKS_TRACK, _SIDING, _YARD = 1.5, 1.3, 3.0
_LONGEST_DETOUR, _ALLOWANCE_M = 3.0, 4000  # against the straight line
_SHORTEST_M = 1.0


class TrackRoute(NamedTuple):
    """A course, and its length with other track than the line's counted as longer."""

    course: Course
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
            found = self._known[a, b] = self._search(a, b)
            self._known[b, a] = found and TrackRoute(found.course.reversed(), found.cost)
        return self._known[a, b]

    def _search(self, a: Site, b: Site) -> TrackRoute | None:
        graph, starts, factors = self._graph, self._starts, self._factors
        goals = defaultdict(list)
        for mark, edge in zip(b.marks, graph.edge_at(b.marks).tolist(), strict=True):
            goals[edge].append(mark)
        target = graph.xy_at(b.mark).tolist()
        radius = max(math.dist(target, xy) for xy in graph.xy_at(b.marks))
        longest = _LONGEST_DETOUR * self.straight_m(a, b) + _ALLOWANCE_M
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
                course = Course(*np.array(stretches[::-1]).T)
                return TrackRoute(course, cost) if course.metres >= _SHORTEST_M else None
            if move not in reached:
                reached[move] = start, end, before
                for onward in graph.successors[move]:
                    if onward not in reached:
                        enter(onward, starts[onward], cost, move)
        return None
