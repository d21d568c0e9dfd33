"""The ways that a train can drive from one terminal to another."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from railgui.model.station.layout import EntryDirection, Layout, Segment, SegmentRole
from railgui.rules.interlocking.topology import DirectedSegment, Topology, plant_of

# How many transits are kept between two terminals: at first, and when that is too few.
WIDTHS = (3, 12, 48)
_CURVE_M = 30  # a curve through a switch counts as so much more track


class StationRoute(NamedTuple):
    """`via` is the last platform that it runs through. `cost` is its length with its curves."""

    courses: tuple[DirectedSegment, ...]
    cost: int
    curves: int
    via: int | None

    @property
    def origin(self) -> int:
        return self.courses[0].segment

    @property
    def destination(self) -> int:
        return self.courses[-1].segment

    @property
    def segments(self) -> list[int]:
        return [course.segment for course in self.courses]


class StationRoutes:
    """The best `width` for each pair of terminals. `cut` has the pairs that may have more.

    From an entry to an exit, that many are kept through each platform.
    """

    def __init__(self, plant: Topology, width: int) -> None:
        self.plant, self._width = plant, width
        self.between: dict[tuple[int, int], list[StationRoute]] = defaultdict(list)
        self.cut: set[tuple[int, int]] = set()
        layout = plant.layout
        # A platform is at the other end of each of these, or the transit would not be one.
        for origin in (*layout.having(SegmentRole.ENTRY), *layout.having(SegmentRole.STABLING)):
            for transit in self._from(origin):
                end = layout.by_id[transit.destination]
                self._keep(origin, end, transit)
                if end.role is SegmentRole.PLATFORM:
                    back = tuple(course.back for course in reversed(transit.courses))
                    self._keep(end, origin, transit._replace(courses=back))

    def __len__(self) -> int:
        return sum(map(len, self.between.values()))

    def _keep(self, origin: Segment, end: Segment, transit: StationRoute) -> None:
        if origin.way is not EntryDirection.OUT and end.way is not EntryDirection.IN:
            self.between[origin.id, end.id].append(transit)

    def _from(self, origin: Segment) -> Iterator[StationRoute]:
        """Dijkstra's search, in which each course may be reached `width` times."""
        plant, segments, order = self.plant, self.plant.layout.by_id, count()
        start = round(plant.metres[origin.id])
        heap = [
            (
                start,
                next(order),
                StationRoute((DirectedSegment(origin.id, forward),), start, 0, None),
            )
            for forward in (True, False)
        ]
        reached: Counter[tuple[DirectedSegment, int | None]] = Counter()
        crowded: set[DirectedSegment] = set()
        while heap:
            courses, cost, curves, via = transit = heapq.heappop(heap)[-1]
            last, here = courses[-1], segments[courses[-1].segment]
            reached[last, via] += 1
            if reached[last, via] > self._width:
                crowded.add(last)
                continue
            if here is not origin:
                if here.role is SegmentRole.ENTRY or here.role not in (
                    SegmentRole.PLAIN,
                    origin.role,
                ):
                    yield transit
                if here.role is SegmentRole.ENTRY:
                    continue
                via = here.id if here.role is SegmentRole.PLATFORM else via
            for course, turns in plant.onward.get(last, ()):
                if course not in courses and course.back not in courses:
                    more = cost + round(plant.metres[course.segment]) + turns * _CURVE_M
                    longer = StationRoute((*courses, course), more, curves + turns, via)
                    heapq.heappush(heap, (more, next(order), longer))
        self._note_cuts(origin.id, crowded)

    def _note_cuts(self, origin: int, crowded: set[DirectedSegment]) -> None:
        waiting = list(crowded)
        while waiting:
            course = waiting.pop()
            self.cut |= {(origin, course.segment), (course.segment, origin)}
            fresh = {onward for onward, _ in self.plant.onward.get(course, ())} - crowded
            crowded |= fresh
            waiting += fresh


@lru_cache(maxsize=24)
def transits_of(layout: Layout, width: int = WIDTHS[0]) -> StationRoutes:
    return StationRoutes(plant_of(layout), width)


def hostile_to(layout: Layout, transits: Iterable[StationRoute]) -> set[int]:
    """The other segments that these cross, meet at a switch, or are declared hostile to."""
    plant = plant_of(layout)
    own = {key for transit in transits for key in transit.segments}
    points = {plant.corners(course)[-1] for transit in transits for course in transit.courses[:-1]}
    held = {resource for key in own for resource in plant.of_segment[key]}
    meeting = {course.segment for at in points for course in plant.leaving[at].values()}
    return (meeting | set(plant.segments_at(held))) - own
