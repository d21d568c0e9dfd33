"""A layout as trains see it: the moves at each point, and what a route must hold.

A route holds *resources*, each of which serves one train at a time. They are the segments, the
switches and crossings, and one for each pair of segments that are hostile without sharing a point.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from railgui.i18n import tr
from railgui.model.station.grid import Point, edge, heading, opposite, turn
from railgui.model.station.layout import Fitting, Layout, Segment


class DirectedSegment(NamedTuple):
    """A segment, driven from its first corner to its last or back."""

    segment: int
    forward: bool

    @property
    def back(self) -> "DirectedSegment":
        return DirectedSegment(self.segment, not self.forward)


class Topology:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.metres = {segment.id: segment.metres for segment in layout.segments}
        # At each end of a segment: the course that leaves by each leg.
        self.leaving: dict[Point, dict[int, DirectedSegment]] = defaultdict(dict)
        for segment in layout.segments:
            for forward in (True, False):
                first, second = self.corners(DirectedSegment(segment.id, forward))[:2]
                self.leaving[first][heading(first, second)] = DirectedSegment(segment.id, forward)
        self.moves = {
            at: list(_moves(sorted(legs), layout.fittings.get(at)))
            for at, legs in self.leaving.items()
        }
        # What can follow each course, and whether the train takes a curve of a switch to do so.
        self.onward: dict[DirectedSegment, list[tuple[DirectedSegment, bool]]] = defaultdict(list)
        for at, moves in self.moves.items():
            legs = self.leaving[at]
            for one, other in moves:
                turns = len(legs) > 2 and turn(one, other) != 0
                self.onward[legs[one].back].append((legs[other], turns))
                self.onward[legs[other].back].append((legs[one], turns))
        self._number_resources()

    def corners(self, course: DirectedSegment) -> tuple[Point, ...]:
        return self.layout.by_id[course.segment].corners[:: 1 if course.forward else -1]

    def is_switch(self, at: Point) -> bool:
        """Whether a train has a choice here, coming from some side."""
        legs = [leg for move in self.moves[at] for leg in move]
        return len(legs) > len(set(legs))

    def segments_at(self, resources: Collection[int]) -> tuple[int, ...]:
        """The segments that show where these are: themselves, or else those that meet there."""
        own = [key for key, held in self.of_segment.items() if not set(held).isdisjoint(resources)]
        points = (at for at, resource in self.of_point.items() if resource in resources)
        return tuple(own or {c.segment for at in points for c in self.leaving[at].values()})

    def _number_resources(self) -> None:
        layout = self.layout
        self.names = [segment.title for segment in layout.segments]
        # The segment's own resource comes first.
        self.of_segment = {segment.id: [index] for index, segment in enumerate(layout.segments)}
        self.of_point: dict[Point, int] = {}
        points = sorted(at for at, legs in self.leaving.items() if len(legs) > 2)
        self.numbers = {at: number for number, at in enumerate(points, 1)}
        for at, number in self.numbers.items():
            self.of_point[at] = len(self.names)
            self.names.append(tr("switch {n}" if self.is_switch(at) else "crossing {n}", n=number))
        for a, b in dict.fromkeys((*layout.hostile, *self._crossing_between_points())):
            for key in (a, b):
                self.of_segment[key].append(len(self.names))
            self.names.append(f"{layout.by_id[a].label}/{layout.by_id[b].label}")

    def _crossing_between_points(self) -> Iterator[tuple[int, int]]:
        """The two diagonals of one square, as in a tight scissors."""
        owners = self.layout.owners
        for ((x, y), other), segment in owners.items():
            across: Segment | None = owners.get(edge((x, y + 1), (x + 1, y)))
            if other == (x + 1, y + 1) and across and across is not segment:
                yield segment.id, across.id


@lru_cache(maxsize=16)
def plant_of(layout: Layout) -> Topology:
    return Topology(layout)


def _moves(legs: list[int], fitting: Fitting | None) -> Iterator[tuple[int, int]]:
    """No train turns by more than 45°. Between two through lines it needs a slip to turn at all."""
    slips = []
    for one, other in combinations(legs, 2):
        if abs(angle := turn(one, other)) <= 1:
            if angle and opposite(one) in legs and opposite(other) in legs:
                slips.append((one, other))
            else:
                yield one, other
    if fitting in (Fitting.SLIP, Fitting.DOUBLE_SLIP):
        yield from slips[:1]
    if fitting in (Fitting.OTHER_SLIP, Fitting.DOUBLE_SLIP):
        yield from slips[1:]
