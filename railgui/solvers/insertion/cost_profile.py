"""Computes the cost of a path as a function of its departure time, over a whole day."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from railgui.model.clock import DAY, HOUR
from railgui.model.operations.path_request import PathRequest
from railgui.model.values import Floats
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.cost_model import UNBOUNDED, money
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.search.arcs import Arcs
from railgui.solvers.insertion.search.graph import LayeredGraph
from railgui.solvers.insertion.search.labels import Piece
from railgui.solvers.insertion.search.periods import fastest_s

# Paths are followed for this long after the fastest one from the last departure has arrived.
_OVERRUN_S = 3 * HOUR


@dataclass(frozen=True, eq=False)
class CostProfile:
    """Cost against departure time, as the corners of a piecewise linear function.

    It is exact at every second. NaN marks a period without a path. Costs exclude knock-on delay.
    """

    departure_s: Floats
    cost: Floats
    seconds: float = 0.0

    def at(self, departure: int) -> float | None:
        """Return the cost of departing at this second, or None if there is no path."""
        if not len(self.cost):
            return None
        cost = float(np.interp(departure, self.departure_s, self.cost, np.nan, np.nan))
        return None if np.isnan(cost) else cost

    def corners(self) -> list[tuple[int, float | None]]:
        """Return the (departure, cost) pairs, with None in place of NaN."""
        pairs = zip(self.departure_s.tolist(), self.cost.tolist(), strict=True)
        return [(int(second), None if math.isnan(cost) else cost) for second, cost in pairs]

    def nearest(self, time: float) -> int | None:
        """Return the departure nearest to `time` that has a path, if there is one."""
        if self.at(round(time)) is not None:
            return round(time)
        corners = self.departure_s[~np.isnan(self.cost)]
        return int(corners[np.abs(corners - time).argmin()]) if len(corners) else None


def cost_profile(traffic: Traffic, request: PathRequest) -> CostProfile:
    """Return the least cost of departing at each second, ignoring the departure window.

    The range is 00:00 to 24:00, or to an hour after the requested time if that is later.
    """
    started, last = time.perf_counter(), max(DAY, request.time + HOUR)
    since = request.time if request.arrive_by else 0
    problem = InsertionProblem(
        traffic, replace(request, time=since, window_s=None, depart_from=0, depart_to=last)
    )
    labels: list[Piece] = []
    for pattern in problem.patterns:
        latest = min(problem.cost_model.last_arrival, last + fastest_s(pattern) + _OVERRUN_S)
        if latest >= fastest_s(pattern) and not problem.too_heavy(pattern):
            corridor = problem.corridor(pattern, (0, latest))
            graph = LayeredGraph(problem, pattern, corridor, request.slow_others)
            labels = Arcs(graph, (0, latest), UNBOUNDED).least_costs(labels)
    corners = np.array(_corners(labels, problem.cost_model.rate), np.float64).reshape(-1, 2)
    return CostProfile(corners[:, 0].copy(), corners[:, 1].copy(), time.perf_counter() - started)


def departing_at(request: PathRequest, departure: int) -> PathRequest:
    """Return the request restricted to departing at exactly this second."""
    since = request.time if request.arrive_by else departure
    return replace(request, time=since, window_s=None, depart_from=departure, depart_to=departure)


def _corners(labels: list[Piece], rate: int) -> list[tuple[float, float]]:
    """Convert labels to corners, merging collinear pieces and marking gaps with NaN."""
    lines: list[list[tuple[int, int]]] = []
    for label in labels:
        first, last = label.first, label.last
        if not lines or lines[-1][-1][0] + 1 < first:
            lines.append([])
        line = lines[-1]
        for second in sorted({first, last}):
            cost = label.cost(second) - rate * second
            if len(line) > 1:
                (a, at_a), (b, at_b) = line[-2:]
                if (cost - at_b) * (b - a) == (at_b - at_a) * (second - b):
                    line.pop()
            line.append((second, cost))
    corners: list[tuple[float, float]] = []
    for line in lines:
        corners += [(second, money(cost)) for second, cost in line]
        corners.append((line[-1][0] + 1, np.nan))
    return corners[:-1]
