"""Works out where a train on a station route is at each second, and when it holds each resource."""

import math
from collections.abc import Iterator
from enum import StrEnum
from functools import lru_cache
from itertools import accumulate

from railgui.model.station.layout import Layout, SegmentRole
from railgui.model.station.topology import DirectedSegment, Topology, topology_of
from railgui.rules.interlocking.options import MovementOption, OptionTable, ResourceHold
from railgui.rules.interlocking.routes import StationRoute, station_routes_of

_RATE = 0.5  # of starting and of braking, in m/s²


class MovementKind(StrEnum):
    """What a movement does in the station.

    A movement's time is when the train stops (arrival), starts (departure, shunt), or passes the
    middle of the platform (pass).
    """

    ARRIVAL = "arrival"
    DEPARTURE = "departure"
    PASS = "pass"
    SHUNT = "shunt"
    STAND = "stand"  # a train that begins here waits at its platform to depart


class RouteTiming:
    """The motion of one train along one station route.

    Times are in seconds from the movement's time, and distances in metres from the start of the
    route. `marks` are the distances of the segment boundaries, and `set_at` is when the route is
    set. The train keeps to the lowest speed limit of the whole route, and stands in the middle of a
    track. A portion that `shares_platform` with the train that it joins or leaves does not hold it.
    """

    def __init__(
        self,
        topology: Topology,
        station_route: StationRoute,
        kind: MovementKind,
        length_m: float,
        shares_platform: bool = False,
    ) -> None:
        self.topology, self.station_route, self.kind, self.length_m = (
            topology,
            station_route,
            kind,
            length_m,
        )
        layout, segments = topology.layout, station_route.segments
        platform = (
            station_route.origin if kind is MovementKind.DEPARTURE else station_route.destination
        )
        self.shared_segment = platform if shares_platform else None
        self.marks = list(accumulate((topology.metres[key] for key in segments), initial=0.0))
        limits = [layout.by_id[key].speed_kmh or layout.speed_kmh for key in segments]
        limits += [layout.turnout_kmh] * bool(station_route.curves)
        limits += [layout.shunting_kmh] * (kind is MovementKind.SHUNT)
        self._speed = min(limits) / 3.6
        self._starts = kind in (MovementKind.DEPARTURE, MovementKind.SHUNT)
        self._stops = kind in (MovementKind.ARRIVAL, MovementKind.SHUNT, MovementKind.STAND)
        # Where the head is when the movement begins, and when it is over.
        self.first = self._middle(0) + length_m / 2 if self._starts else 0.0
        self.last = self._middle(-1) + length_m / 2 if self._stops else self.marks[-1] + length_m
        if kind is MovementKind.STAND:
            self.first = self.last
        via = station_route.via
        self._anchor = self.marks[-1] / 2 if via is None else self._middle(segments.index(via))
        self.set_at = math.floor(self.time_at(self.first)) - layout.set_s * (
            kind is not MovementKind.STAND
        )

    def time_at(self, head_m: float) -> float:
        """Return the time at which the train's head is at this distance."""
        head_m = min(max(head_m, self.first), self.last)
        gone, left = head_m - self.first, self.last - head_m
        if self.kind is MovementKind.PASS:
            return (head_m - self._anchor) / self._speed
        if not self._starts:
            return -self._from_rest(left)
        if not self._stops or gone <= left:
            return self._from_rest(gone)
        return 2 * self._from_rest((gone + left) / 2) - self._from_rest(left)

    def head_at(self, time: float) -> float:
        """Return the distance of the train's head at this time, by bisection."""
        low, high = self.first, self.last
        while high - low > 0.2:
            middle = (low + high) / 2
            low, high = (middle, high) if self.time_at(middle) < time else (low, middle)
        return high

    def segment_holds(self) -> Iterator[tuple[DirectedSegment, int, int, bool]]:
        """Yield each segment, when it is reserved and released, and if the train stays on it."""
        directed_segments = self.station_route.directed_segments
        for index, directed in enumerate(directed_segments):
            stays = self._stops and index == len(directed_segments) - 1
            # The movement before holds the track that the train stands on, up to this one's time.
            start = 0 if self._starts and not index else self.set_at
            end = math.ceil(self.time_at(self.last)) if stays else self._release(index)
            yield directed, start, end, stays

    def holds(self) -> Iterator[ResourceHold]:
        """Yield the time for which each resource is held, including switches and crossings."""
        topology, last = self.topology, self.station_route.directed_segments[-1]
        # The previous movement holds the resources of the origin track until time 0. Taking them
        # any earlier would make the train conflict with itself.
        inherited = topology.of_segment[self.station_route.origin] if self._starts else []
        for directed, start, end, stays in self.segment_holds():
            shared = directed.segment == self.shared_segment
            if not shared:
                for resource in topology.of_segment[directed.segment]:
                    yield ResourceHold(resource, 0 if resource in inherited else start, end, stays)
            point = topology.of_point.get(topology.corners(directed)[-1])
            if point is not None and directed is not last:
                yield ResourceHold(point, self.set_at, end)

    def _release(self, index: int) -> int:
        clear = self.time_at(self.marks[index + 1] + self.length_m)
        return math.floor(clear) + 1 + self.topology.layout.release_s

    def _middle(self, index: int) -> float:
        index %= len(self.marks) - 1
        return (self.marks[index] + self.marks[index + 1]) / 2

    def _from_rest(self, metres: float) -> float:
        if metres < self._speed**2 / (2 * _RATE):
            return math.sqrt(2 * metres / _RATE)
        return metres / self._speed + self._speed / (2 * _RATE)


class RouteTimings(OptionTable):
    """The options of one movement task, each with its timing.

    `truncated` is set if the layout may have more station routes than are listed.
    """

    def __init__(self, topology: Topology, timings: list[RouteTiming], truncated: bool) -> None:
        options = [
            MovementOption(
                tuple(each.holds()), each.station_route.origin, _end(each), each.station_route.cost
            )
            for each in timings
        ]
        super().__init__(options, len(topology.names))
        self.timings, self.truncated = timings, truncated


@lru_cache(maxsize=512)
def route_timings_of(
    layout: Layout,
    kind: MovementKind,
    origins: tuple[int, ...],
    ends: tuple[int, ...],
    length_m: float,
    route_limit: int,
    shares_platform: bool = False,
) -> RouteTimings:
    """Return the options from any of `origins` to any of `ends`, shortest first.

    Platforms and stabling tracks that are shorter than the train are left out.
    """
    topology, station_routes = topology_of(layout), station_routes_of(layout, route_limit)

    def long_enough(keys: tuple[int, ...]) -> list[int]:
        return [
            k
            for k in keys
            if layout.by_id[k].role is SegmentRole.ENTRY or topology.metres[k] >= length_m
        ]

    pairs = [(a, b) for a in long_enough(origins) for b in long_enough(ends)]
    found = [
        station_route for pair in pairs for station_route in station_routes.between.get(pair, ())
    ]
    if kind is MovementKind.STAND:
        found = [
            StationRoute((DirectedSegment(key, True),), 0, 0, None) for key in long_enough(ends)
        ]
    found.sort(key=lambda station_route: station_route.cost)
    timings = [
        RouteTiming(topology, station_route, kind, length_m, shares_platform)
        for station_route in found
    ]
    return RouteTimings(topology, timings, not station_routes.truncated.isdisjoint(pairs))


def _end(timing: RouteTiming) -> int:
    """Return an option's destination. For a pass, that is the platform it runs through, or -1."""
    station_route = timing.station_route
    if timing.kind is not MovementKind.PASS:
        return station_route.destination
    return -1 if station_route.via is None else station_route.via
