"""The time-space network: a node for each time at which a locomotive can leave a station."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railgui.model.clock import DAY
from railgui.model.freight.fleet import Locomotive
from railgui.model.values import Flags, Ints
from railgui.solvers.locomotives.problem import AssignmentProblem, DutyLeg, LegRole, LocomotiveGroup

END = 2**31 - 1  # the time of each station's last node
DEPOT = 0  # the node at which all duties begin and end, unless the day repeats


class DutyStart(NamedTuple):
    """A station and time at which duties can begin, with the `locomotives` available there."""

    station: int
    time: int
    locomotives: tuple[Locomotive, ...]


class TimeSpaceNetwork:
    """The nodes and arcs along which locomotives flow, as arrays.

    The arcs lie in blocks, named by slices: `hauls`, `rides` (hauled dead), `existing_moves`,
    `moves` (light moves that could be added), `waits` and `starts`. `legs` and `train` describe the
    arcs of the first four blocks. `station` and `time` describe the nodes.

    A duty begins on a start arc. If the day repeats, that arc comes from the same station 24 hours
    later, and otherwise from the depot node, so the duties always form a circulation.
    """

    def __init__(self, problem: AssignmentProblem) -> None:
        self.problem = problem
        # A locomotive can haul each train, or be hauled dead in it, so the trains come twice.
        blocks = (problem.tasks, problem.tasks, problem.existing_moves, problem.moves)
        self.legs = [
            DutyLeg(t, role) for trips, role in zip(blocks, LegRole, strict=True) for t in trips
        ]
        trips = np.array([leg.trip for leg in self.legs], np.int64).reshape(-1, 6)
        origin, departure, destination, arrival, ready, train = trips.T
        self.train, self.minutes = train, (arrival - departure) // 60
        self.start_list = _starts(problem)
        home = np.array([start.station for start in self.start_list], np.int64)
        available = np.array([start.time for start in self.start_list], np.int64)

        # The nodes, in order of station and time. The depot's key of -1 makes it the first.
        stations = np.unique(np.concatenate((origin, destination, home)))
        events = [_key(origin, departure), _key(home, available), _key(stations, END)]
        if problem.repeats:
            events.append(_key(home, available + DAY))
        self._keys = np.unique(np.concatenate([[-1], *events]))
        self.station, self.time = self._keys >> 32, self._keys & (2**32 - 1)
        self.size = len(self._keys)

        # The arcs. A wait leads to the station's next node, or from its last node to the depot.
        nodes = np.arange(1, self.size)
        onward = np.where(self.time[nodes] == END, DEPOT, nodes + 1)
        has_wait = (onward != DEPOT) | (not problem.repeats)
        start_tails = np.full(len(home), DEPOT)
        if problem.repeats:
            start_tails = self._node(home, available + DAY)
        self.tail = np.concatenate((self._node(origin, departure), nodes[has_wait], start_tails))
        self.head = np.concatenate(
            (self._node(destination, ready), onward[has_wait], self._node(home, available))
        )
        bounds = np.cumsum([0, *map(len, blocks), has_wait.sum(), len(home)]).tolist()
        self.hauls, self.rides, self.existing_moves, self.moves, self.waits, self.starts = (
            slice(first, last) for first, last in pairwise(bounds)
        )
        self.pinned: Flags = np.isin(self.train[self.hauls], list(problem.pinned))
        self.priority = np.array([problem.priorities.get(t.train, 0) for t in problem.tasks], int)

    def capacities(self, group: LocomotiveGroup) -> Ints:
        """Return how many of the group's locomotives each arc can take.

        A group that lists no locomotives stands for a fleet of any size.
        """
        # Such a fleet never needs more than a locomotive for each train and each day that the
        # train and the way back take.
        days = 2 + max((leg.trip.ready for leg in self.legs[self.hauls]), default=0) // DAY
        plenty = len(group.locomotives) or len(self.problem.tasks) * (2 * days + 2)
        capacity = np.full(len(self.tail), plenty)
        capacity[self.hauls] = np.isin(self.train[self.hauls], list(group.trains))
        if not self.problem.rides:
            capacity[self.rides] = 0
        if own := set(group.locomotives):
            capacity[self.starts] = [len(own.intersection(s.locomotives)) for s in self.start_list]
        return capacity

    @cached_property
    def in_order(self) -> Ints:
        """All arcs but the start arcs, in topological order."""
        order: Ints = np.lexsort((self.tail, self.time[self.tail]))
        return order.compress(order < self.starts.start)

    def in_reach(self, group: LocomotiveGroup) -> frozenset[int]:
        """Return the group's trains that one of its locomotives can reach in time."""
        capacity, reached = self.capacities(group), np.zeros(self.size, bool)
        reached[self.head[self.starts][capacity[self.starts] > 0]] = True
        arcs, marks = self.in_order[capacity[self.in_order] > 0], reached.tolist()
        for tail, head in zip(self.tail[arcs].tolist(), self.head[arcs].tolist(), strict=True):
            marks[head] |= marks[tail]
        tasks = zip(self.problem.tasks, self.tail[self.hauls], strict=True)
        return group.trains.intersection(task.train for task, tail in tasks if marks[tail])

    def shared_starts(self) -> list[list[int]]:
        """Return the sets of start arcs that share their locomotives, and so one capacity."""
        arcs = defaultdict(list)
        for arc, start in enumerate(self.start_list, self.starts.start):
            arcs[start.locomotives].append(arc)
        return [shared for fleet, shared in arcs.items() if fleet and len(shared) > 1]

    def _node(self, station: Ints, time: Ints) -> Ints:
        """Return each station's first node at or after the given time."""
        return self._keys.searchsorted(_key(station, time))


def _key(station: Ints, time: ArrayLike) -> Ints:
    """Pack a station and a time into one number, which sorts by station and then by time."""
    keys: Ints = (station << 32) + np.asarray(time, np.int64)
    return keys


def _starts(problem: AssignmentProblem) -> list[DutyStart]:
    """Return where duties can begin. If the day repeats, that includes overnight arrivals."""
    standing: dict[tuple[int, int], list[Locomotive]] = defaultdict(list)
    for group in problem.groups:
        for each in group.locomotives:
            standing[each.station, each.available].append(each)
    trips = [*problem.tasks, *problem.existing_moves, *problem.moves]
    if not all(group.locomotives for group in problem.groups):
        places = {place for trip in trips for place in (trip.origin, trip.destination)}
        standing = {(station, 0): [] for station in sorted(places)} | standing
    overnight: dict[int, set[int]] = defaultdict(set)
    if problem.repeats:
        for trip in trips:
            # The time at which the locomotive is ready again, as seen from each later day.
            overnight[trip.destination].update(range(trip.ready - DAY, 0, -DAY))
    return [
        DutyStart(station, time, tuple(locomotives))
        for (station, available), locomotives in standing.items()
        for time in sorted({available, *(t for t in overnight[station] if t > available)})
    ]
