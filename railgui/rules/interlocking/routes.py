"""Finds the station routes of a layout: the paths from one terminal to another.

A terminal is an entry, a platform or a stabling track.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from railgui.model.station.layout import EntryDirection, Layout, Segment, SegmentRole
from railgui.model.station.topology import DirectedSegment, Topology, topology_of

# The route limit is the number of shortest routes that are kept between two terminals. A search
# starts with the first limit, and takes the next if that is too few.
ROUTE_LIMITS = (3, 12, 48)
_CURVE_M = 30  # extra cost, in metres, of taking the curve of a switch


class StationRoute(NamedTuple):
    """A path from one terminal to another, without reversal.

    `curves` counts the switches at which it turns, and `cost` is its length in metres plus a
    penalty for each of those. `via` is the last platform that it runs through, if any.
    """

    directed_segments: tuple[DirectedSegment, ...]
    cost: int
    curves: int
    via: int | None

    @property
    def courses(self) -> tuple[DirectedSegment, ...]:
        """The name under which the first release offered `directed_segments`."""
        return self.directed_segments

    @property
    def origin(self) -> int:
        return self.directed_segments[0].segment

    @property
    def destination(self) -> int:
        return self.directed_segments[-1].segment

    @property
    def segments(self) -> list[int]:
        return [directed.segment for directed in self.directed_segments]


class StationRoutes:
    """The `route_limit` shortest station routes `between` each pair of terminals.

    From an entry to an exit, that many are kept through each platform. `truncated` has the pairs
    that may have more routes.
    """

    def __init__(self, topology: Topology, route_limit: int) -> None:
        self.topology, self._route_limit = topology, route_limit
        self.between: dict[tuple[int, int], list[StationRoute]] = defaultdict(list)
        self.truncated: set[tuple[int, int]] = set()
        layout = topology.layout
        # Routes that start at a platform are the reverses of those that end at one.
        for origin in (*layout.having(SegmentRole.ENTRY), *layout.having(SegmentRole.STABLING)):
            for station_route in self._from(origin):
                end = layout.by_id[station_route.destination]
                self._keep(origin, end, station_route)
                if end.role is SegmentRole.PLATFORM:
                    back = tuple(
                        directed.back for directed in reversed(station_route.directed_segments)
                    )
                    self._keep(end, origin, station_route._replace(directed_segments=back))

    def __len__(self) -> int:
        return sum(map(len, self.between.values()))

    def _keep(self, origin: Segment, end: Segment, station_route: StationRoute) -> None:
        if origin.way is not EntryDirection.OUT and end.way is not EntryDirection.IN:
            self.between[origin.id, end.id].append(station_route)

    def _from(self, origin: Segment) -> Iterator[StationRoute]:
        """Yield routes by Dijkstra's search, in which a segment is reached `route_limit` times."""
        topology, segments, order = self.topology, self.topology.layout.by_id, count()
        start = round(topology.metres[origin.id])
        heap = [
            (
                start,
                next(order),
                StationRoute((DirectedSegment(origin.id, forward),), start, 0, None),
            )
            for forward in (True, False)
        ]
        reached: Counter[tuple[DirectedSegment, int | None]] = Counter()
        over_limit: set[DirectedSegment] = set()
        while heap:
            directed_segments, cost, curves, via = station_route = heapq.heappop(heap)[-1]
            last, here = directed_segments[-1], segments[directed_segments[-1].segment]
            reached[last, via] += 1
            if reached[last, via] > self._route_limit:
                over_limit.add(last)
                continue
            if here is not origin:
                if here.role is SegmentRole.ENTRY or here.role not in (
                    SegmentRole.PLAIN,
                    origin.role,
                ):
                    yield station_route
                if here.role is SegmentRole.ENTRY:
                    continue
                via = here.id if here.role is SegmentRole.PLATFORM else via
            for directed, turns in topology.onward.get(last, ()):
                if directed not in directed_segments and directed.back not in directed_segments:
                    more = cost + round(topology.metres[directed.segment]) + turns * _CURVE_M
                    longer = StationRoute((*directed_segments, directed), more, curves + turns, via)
                    heapq.heappush(heap, (more, next(order), longer))
        self._mark_truncated(origin.id, over_limit)

    def _mark_truncated(self, origin: int, over_limit: set[DirectedSegment]) -> None:
        """Mark as truncated every segment at or beyond one that was reached too often."""
        waiting = list(over_limit)
        while waiting:
            directed = waiting.pop()
            self.truncated |= {(origin, directed.segment), (directed.segment, origin)}
            fresh = {onward for onward, _ in self.topology.onward.get(directed, ())} - over_limit
            over_limit |= fresh
            waiting += fresh


@lru_cache(maxsize=24)
def station_routes_of(layout: Layout, route_limit: int = ROUTE_LIMITS[0]) -> StationRoutes:
    """Return the station routes of a layout, cached."""
    return StationRoutes(topology_of(layout), route_limit)


def hostile_to(layout: Layout, station_routes: Iterable[StationRoute]) -> set[int]:
    """Return the other segments that these routes cross, meet at a switch, or exclude by rule."""
    topology = topology_of(layout)
    own = {key for station_route in station_routes for key in station_route.segments}
    points = {
        topology.corners(directed)[-1]
        for station_route in station_routes
        for directed in station_route.directed_segments[:-1]
    }
    held = {resource for key in own for resource in topology.of_segment[key]}
    meeting = {directed.segment for at in points for directed in topology.leaving[at].values()}
    return (meeting | set(topology.segments_at(held))) - own
