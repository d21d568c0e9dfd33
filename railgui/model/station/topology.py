"""The track graph of a layout: how trains can move at each point, and what a route must hold.

A route holds *resources*, each of which serves one train at a time. They are the segments, the
switches and crossings, and one for each pair of segments that conflict without sharing a point. A
*leg* is one of the eight grid directions in which track leaves a point.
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
    """A segment with a direction of travel: `forward` is from its first corner to its last."""

    segment: int
    forward: bool

    @property
    def back(self) -> "DirectedSegment":
        """The same segment in the opposite direction."""
        return DirectedSegment(self.segment, not self.forward)


class Topology:
    """The track graph of a layout, with its resources numbered.

    `moves` has the pairs of legs that a train can use at each point. `of_segment` and `of_point`
    give resource numbers, `names` the name of each resource, and `numbers` the number that is
    displayed for each switch or crossing.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.metres = {segment.id: segment.metres for segment in layout.segments}
        # For each end of a segment, the directed segment that leaves by each leg.
        self.leaving: dict[Point, dict[int, DirectedSegment]] = defaultdict(dict)
        for segment in layout.segments:
            for forward in (True, False):
                first, second = self.corners(DirectedSegment(segment.id, forward))[:2]
                self.leaving[first][heading(first, second)] = DirectedSegment(segment.id, forward)
        self.moves = {
            at: list(_moves(sorted(legs), layout.fittings.get(at)))
            for at, legs in self.leaving.items()
        }
        # The successors of each directed segment, and whether reaching one takes a switch's curve.
        self.onward: dict[DirectedSegment, list[tuple[DirectedSegment, bool]]] = defaultdict(list)
        for at, moves in self.moves.items():
            legs = self.leaving[at]
            for one, other in moves:
                turns = len(legs) > 2 and turn(one, other) != 0
                self.onward[legs[one].back].append((legs[other], turns))
                self.onward[legs[other].back].append((legs[one], turns))
        self._number_resources()

    def corners(self, directed: DirectedSegment) -> tuple[Point, ...]:
        """Return the corners of a segment in the order of travel."""
        return self.layout.by_id[directed.segment].corners[:: 1 if directed.forward else -1]

    def is_switch(self, at: Point) -> bool:
        """Whether a train has a choice here, coming from some side."""
        legs = [leg for move in self.moves[at] for leg in move]
        return len(legs) > len(set(legs))

    def segments_at(self, resources: Collection[int]) -> tuple[int, ...]:
        """Return the segments that hold these resources, or else those that meet at them."""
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
        """Yield the pairs of segments that cross as the two diagonals of one grid square."""
        owners = self.layout.owners
        for ((x, y), other), segment in owners.items():
            across: Segment | None = owners.get(edge((x, y + 1), (x + 1, y)))
            if other == (x + 1, y + 1) and across and across is not segment:
                yield segment.id, across.id


@lru_cache(maxsize=16)
def topology_of(layout: Layout) -> Topology:
    """Return the track graph of a layout, cached."""
    return Topology(layout)


def _moves(legs: list[int], fitting: Fitting | None) -> Iterator[tuple[int, int]]:
    """Yield the pairs of legs that a train can use at a point.

    No train turns by more than 45°, and at a crossing of two through lines it turns only over a
    slip.
    """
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
