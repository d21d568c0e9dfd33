"""The baseline for comparison: each locomotive in turn takes the duty that is best for it alone."""

import math
import time

import numpy as np

from railgui.model.values import Ints
from railgui.solvers.locomotives.duties import Flows
from railgui.solvers.locomotives.network import DEPOT, TimeSpaceNetwork

# The weights of the three levels in one sum.
_TRAIN, _LOCOMOTIVE, _MOVE = 1000.0, 100.0, 10.0
_RIDE = 0.01


def solve_greedy(network: TimeSpaceNetwork, deadline: float = math.inf) -> Flows:
    """Return greedy flows. Raises TimeoutError at `deadline`."""
    problem, order = network.problem, network.in_order
    hauled = np.zeros(len(problem.tasks), bool)
    gains = np.zeros(len(network.tail))
    gains[network.moves], gains[network.existing_moves] = -_MOVE, -_RIDE
    flows = {}
    for group in sorted(problem.groups, key=lambda group: not group.trains & problem.pinned):
        capacity = network.capacities(group)
        flow = flows[group] = np.zeros(len(capacity), np.int64)
        spare = capacity[network.starts].copy()
        while spare.any() and (wanted := (capacity[network.hauls] > 0) & ~hauled).any():
            if time.monotonic() >= deadline:
                raise TimeoutError
            worth = _TRAIN * (1 + network.pinned * len(hauled))
            gains[network.hauls] = np.where(wanted, worth, -math.inf)
            gains[network.rides] = np.where(hauled & problem.rides, -_RIDE, -math.inf)
            starts = network.starts.start + np.flatnonzero(spare)
            # A repeating duty must come back to its own start, so each start is tried by itself.
            starts = starts[:1] if problem.repeats else starts
            path = _best_path(network, order[gains[order] > -math.inf], gains.tolist(), starts)
            if not path:
                spare[starts - network.starts.start] = 0
                continue
            flow[path] += 1
            hauled |= flow[network.hauls] > 0
            gains[network.moves][flow[network.moves] > 0] = -_RIDE
            if taken := network.start_list[path[-1] - network.starts.start].locomotives:
                spare -= np.array([s.locomotives == taken for s in network.start_list]) & (
                    spare > 0
                )
    return [flows[group] for group in problem.groups]


def _best_path(
    network: TimeSpaceNetwork, arcs: Ints, gains: list[float], starts: Ints
) -> list[int]:
    """Return the arcs of the longest path in reverse, or [] if no duty is worth a locomotive."""
    best, came_by = [-math.inf] * network.size, [0] * network.size
    for arc in starts.tolist():
        best[network.head[arc]], came_by[network.head[arc]] = -_LOCOMOTIVE, arc
    columns = (arcs, network.tail[arcs], network.head[arcs])
    for arc, tail, head in zip(*(column.tolist() for column in columns), strict=True):
        if (gain := best[tail] + gains[arc]) > best[head]:
            best[head], came_by[head] = gain, arc
    end = network.tail[starts[0]] if network.problem.repeats else DEPOT
    if best[end] <= 0:
        return []
    path = [came_by[end]]
    while path[-1] < network.starts.start:
        path.append(came_by[network.tail[path[-1]]])
    return path
