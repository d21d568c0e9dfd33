"""A train on a transit: where it is at each second, and when it holds each resource."""

import math
from collections.abc import Iterator
from enum import StrEnum
from functools import lru_cache
from itertools import accumulate

from railgui.model.station.layout import Layout, SegmentRole
from railgui.rules.interlocking.options import Option, Options, ResourceHold
from railgui.rules.interlocking.routes import StationRoute, transits_of
from railgui.rules.interlocking.topology import DirectedSegment, Topology, plant_of

_RATE = 0.5  # of starting and of braking, in m/s²


class MovementKind(StrEnum):
    """A movement's time is that of the stop, of the start, or of passing the platform's middle."""

    ARRIVAL = "arrival"
    DEPARTURE = "departure"
    PASS = "pass"
    SHUNT = "shunt"
    STAND = "stand"  # the train is at its platform before it starts, having come from nowhere


class RouteTiming:
    """Times count from the movement's own, and distances from the start of the transit.

    A train keeps to the lowest speed of the whole transit, and stands in the middle of a track.
    """

    def __init__(
        self, plant: Topology, transit: StationRoute, kind: MovementKind, length_m: float
    ) -> None:
        self.plant, self.transit, self.kind, self.length_m = plant, transit, kind, length_m
        layout, segments = plant.layout, transit.segments
        self.marks = list(accumulate((plant.metres[key] for key in segments), initial=0.0))
        limits = [layout.by_id[key].speed_kmh or layout.speed_kmh for key in segments]
        limits += [layout.turnout_kmh] * bool(transit.curves)
        limits += [layout.shunting_kmh] * (kind is MovementKind.SHUNT)
        self._speed = min(limits) / 3.6
        self._starts = kind in (MovementKind.DEPARTURE, MovementKind.SHUNT)
        self._stops = kind in (MovementKind.ARRIVAL, MovementKind.SHUNT, MovementKind.STAND)
        # Where the head is when the movement begins, and when it is over.
        self.first = self._middle(0) + length_m / 2 if self._starts else 0.0
        self.last = self._middle(-1) + length_m / 2 if self._stops else self.marks[-1] + length_m
        if kind is MovementKind.STAND:
            self.first = self.last
        via = transit.via
        self._anchor = self.marks[-1] / 2 if via is None else self._middle(segments.index(via))
        self.set_at = math.floor(self.time_at(self.first)) - layout.set_s * (
            kind is not MovementKind.STAND
        )

    def time_at(self, head_m: float) -> float:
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
        low, high = self.first, self.last
        while high - low > 0.2:
            middle = (low + high) / 2
            low, high = (middle, high) if self.time_at(middle) < time else (low, middle)
        return high

    def segment_holds(self) -> Iterator[tuple[DirectedSegment, int, int, bool]]:
        """When each course is taken and released, and whether the train then stays on it."""
        courses = self.transit.courses
        for index, course in enumerate(courses):
            stays = self._stops and index == len(courses) - 1
            # The movement before holds the track that the train stands on, up to this one's time.
            start = 0 if self._starts and not index else self.set_at
            end = math.ceil(self.time_at(self.last)) if stays else self._release(index)
            yield course, start, end, stays

    def holds(self) -> Iterator[ResourceHold]:
        plant, last = self.plant, self.transit.courses[-1]
        # A train is not hostile to itself: it holds these already, by standing where it does.
        inherited = plant.of_segment[self.transit.origin] if self._starts else []
        for course, start, end, stays in self.segment_holds():
            for resource in plant.of_segment[course.segment]:
                yield ResourceHold(resource, 0 if resource in inherited else start, end, stays)
            point = plant.of_point.get(plant.corners(course)[-1])
            if point is not None and course is not last:
                yield ResourceHold(point, self.set_at, end)

    def _release(self, index: int) -> int:
        clear = self.time_at(self.marks[index + 1] + self.length_m)
        return math.floor(clear) + 1 + self.plant.layout.release_s

    def _middle(self, index: int) -> float:
        index %= len(self.marks) - 1
        return (self.marks[index] + self.marks[index + 1]) / 2

    def _from_rest(self, metres: float) -> float:
        if metres < self._speed**2 / (2 * _RATE):
            return math.sqrt(2 * metres / _RATE)
        return metres / self._speed + self._speed / (2 * _RATE)


class RouteTimings(Options):
    """Every way to make one kind of movement. The list is `cut` if there may be more."""

    def __init__(self, plant: Topology, passages: list[RouteTiming], cut: bool) -> None:
        options = [
            Option(tuple(each.holds()), each.transit.origin, _end(each), each.transit.cost)
            for each in passages
        ]
        super().__init__(options, len(plant.names))
        self.passages, self.cut = passages, cut


@lru_cache(maxsize=512)
def passages_of(
    layout: Layout,
    kind: MovementKind,
    origins: tuple[int, ...],
    ends: tuple[int, ...],
    length_m: float,
    width: int,
) -> RouteTimings:
    """Shortest first. A train stands only on a track that is long enough for it."""
    plant, transits = plant_of(layout), transits_of(layout, width)

    def roomy(keys: tuple[int, ...]) -> list[int]:
        return [
            k
            for k in keys
            if layout.by_id[k].role is SegmentRole.ENTRY or plant.metres[k] >= length_m
        ]

    pairs = [(a, b) for a in roomy(origins) for b in roomy(ends)]
    found = [transit for pair in pairs for transit in transits.between.get(pair, ())]
    if kind is MovementKind.STAND:
        found = [StationRoute((DirectedSegment(key, True),), 0, 0, None) for key in roomy(ends)]
    found.sort(key=lambda transit: transit.cost)
    passages = [RouteTiming(plant, transit, kind, length_m) for transit in found]
    return RouteTimings(plant, passages, not transits.cut.isdisjoint(pairs))


def _end(passage: RouteTiming) -> int:
    """A pass is known by the platform that it runs through."""
    transit = passage.transit
    if passage.kind is not MovementKind.PASS:
        return transit.destination
    return -1 if transit.via is None else transit.via
