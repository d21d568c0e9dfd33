"""Placing joined tracks on the layout grid: each on a horizontal level, linked by diagonals.

Elements are ordered from left to right by a topological sort. The tracks are ordered from top to
bottom by a local search that avoids crossings, and the columns are then assigned greedily.
"""

import heapq
from collections import defaultdict
from itertools import pairwise

from railgui.formats.railml.tracks import JoinedTrack, TrackElement, TrackElementKind, disconnect
from railgui.model.station.grid import Point

DRAWN = frozenset(TrackElementKind) - {
    TrackElementKind.CROSSING,
    TrackElementKind.PLATFORM,
    TrackElementKind.SPEED,
}
_LONGEST_CROSSOVER_M = 500
_METRES_A_COLUMN = 45
_METRES_A_SQUARE = 100  # at most, along any one track
_MOST_SQUARES = 10  # between two elements, however far apart they are
_MOST_TRIES = 4000

# What takes one column of the drawing: a single element, or a diagonal from its first to its last.
ColumnItem = tuple[TrackElement, ...]


class Schematic:
    """The grid positions of the drawn elements, in `points`.

    A connected end has the point of its switch, and also a corner in `bends`, unless its whole
    track is a crossover, which is drawn as one diagonal.
    """

    def __init__(self, tracks: list[JoinedTrack], notes: list[str]) -> None:
        self._crossovers = [track for track in tracks if is_crossover(track)]
        while True:
            self._horizontal = [track for track in tracks if track not in self._crossovers]
            self._items, stuck = self._in_order()
            if not stuck:
                break
            # As in a scissors, where each crossover begins before the other ends.
            if tangled := [s for s in self._crossovers if s.elements[0].partner in stuck]:
                self._crossovers.remove(tangled[0])
            else:
                disconnect(
                    min(
                        (element for element in stuck if element.partner),
                        key=lambda element: element.x,
                    ),
                    notes,
                )
        self._diagonals = [(i, e[0], e[1]) for i, e in enumerate(self._items) if len(e) > 1]
        self._spans: dict[JoinedTrack | None, tuple[int, int]] = {}
        for index, item in enumerate(self._items):
            for element in item:
                self._spans[element.track] = self._spans.get(element.track, (index, 0))[0], index
        self.points: dict[TrackElement, Point] = {}
        self.bends: dict[TrackElement, Point] = {}
        self._place(self._levels(self._best_order()))

    def _in_order(self) -> tuple[list[ColumnItem], list[TrackElement]]:
        """Sort the items from left to right. Also return the elements stuck in a cycle."""
        item_of: dict[TrackElement, ColumnItem] = {}
        for track in self._crossovers:
            ends = tuple(
                end.partner for end in (track.elements[0], track.elements[-1]) if end.partner
            )
            item_of |= dict.fromkeys(ends, ends)
        chains = [
            [element for element in track.elements if element.kind in DRAWN]
            for track in self._horizontal
        ]
        for element in (element for chain in chains for element in chain if element not in item_of):
            item: ColumnItem = (element,)
            if element.partner:
                first = (
                    element.direction > 0
                    if element.kind is TrackElementKind.SWITCH
                    else element.partner.direction < 0
                )
                item = (element, element.partner) if first else (element.partner, element)
            item_of |= dict.fromkeys(item, item)
        numbers = {item: n for n, item in enumerate(dict.fromkeys(item_of.values()))}
        in_degree, successors = dict.fromkeys(numbers, 0), defaultdict(list)
        for a, b in (pair for chain in chains for pair in pairwise(chain)):
            in_degree[item_of[b]] += 1
            successors[item_of[a]].append(item_of[b])
        ready = sorted((item[0].x, n, item) for item, n in numbers.items() if not in_degree[item])
        items = []
        while ready:
            items.append(item := heapq.heappop(ready)[-1])
            for later in successors[item]:
                in_degree[later] -= 1
                if not in_degree[later]:
                    heapq.heappush(ready, (later[0].x, numbers[later], later))
        return items, [element for item, count in in_degree.items() if count for element in item]

    def _best_order(self) -> list[JoinedTrack]:
        """Order the tracks vertically, moving one at a time while that lowers the penalty."""
        order: list[JoinedTrack] = []
        for _, a, b in self._diagonals:
            known, new = (a, b) if a.track in order or b.track not in order else (b, a)
            assert known.track and new.track
            order += [known.track] * (known.track not in order)
            if new.track not in order:
                order.insert(order.index(known.track) + ((known.side or -new.side) >= 0), new.track)
        order += [track for track in self._horizontal if track not in order]
        least, tries, improved = (
            self._penalty(order),
            _MOST_TRIES * 400 // max(20, len(order)) ** 2,
            True,
        )
        while improved:
            improved = False
            for track, place in ((s, p) for s in list(order) for p in range(len(order))):
                if (tries := tries - 1) < 0:
                    return order
                other = [each for each in order if each is not track]
                other.insert(place, track)
                if (penalty := self._penalty(other)) < least:
                    order, least, improved = other, penalty, True
        return order

    def _levels(self, order: list[JoinedTrack]) -> dict[JoinedTrack | None, int]:
        levels: dict[JoinedTrack | None, int] = {}
        for track in order:
            first, last = self._spans[track]
            beside = (
                y
                for s, y in levels.items()
                if self._spans[s][0] <= last and first <= self._spans[s][1]
            )
            levels[track] = 2 + max(beside, default=-2)
        return levels

    def _penalty(self, order: list[JoinedTrack]) -> int:
        """Score an order: branches on the wrong side cost most, then crossings, then length."""
        levels, penalty = self._levels(order), 0
        for index, a, b in self._diagonals:
            top, bottom = sorted((levels[a.track], levels[b.track]))
            down = levels[b.track] - levels[a.track]
            crossed = sum(
                top < y < bottom and self._spans[s][0] < index < self._spans[s][1]
                for s, y in levels.items()
            )
            penalty += 30 * (a.side * down < 0 or b.side * down > 0) + 20 * crossed + abs(down)
        return penalty

    def _place(self, levels: dict[JoinedTrack | None, int]) -> None:
        """Give each item the first column that is free on all the levels that it touches."""
        fronts: dict[int, int] = defaultdict(lambda: -1)
        last: dict[JoinedTrack | None, tuple[TrackElement, int]] = {}
        column, metres = 0.0, min((item[0].x for item in self._items), default=0)
        for item in self._items:
            # A rough scale for the whole, so that what lies side by side is drawn so.
            column += min(_MOST_SQUARES, max(0, item[0].x - metres) / _METRES_A_COLUMN)
            metres = max(metres, item[0].x)
            y, to = levels[item[0].track], levels[item[-1].track]
            rows = range(min(y, to), max(y, to) + 1)
            x = max(round(column), *(fronts[row] + 1 for row in rows))
            for element, offset in zip(item, (0, abs(to - y)), strict=False):
                if element.track in last:
                    before, there = last[element.track]
                    x = max(
                        x,
                        there
                        - offset
                        + min(_MOST_SQUARES, 1 + round((element.x - before.x) / _METRES_A_SQUARE)),
                    )
            fronts.update(dict.fromkeys(rows, x + abs(to - y)))
            for element, point in zip(item, ((x, y), (x + abs(to - y), to)), strict=False):
                last[element.track] = element, point[0]
                (self.bends if element.kind is TrackElementKind.CONNECTED else self.points)[
                    element
                ] = point
        for element, point in list(self.points.items()):
            if element.partner:
                self.points[element.partner] = point


def is_crossover(track: JoinedTrack) -> bool:
    """Whether a short track only connects switches of two other tracks."""
    elements = [element for element in track.elements if element.kind in DRAWN]
    carriers = {
        element.partner.track
        for element in elements
        if element.kind is TrackElementKind.CONNECTED and element.partner
    }
    return (
        len(elements) == len(carriers) == 2
        and elements[1].x - elements[0].x <= _LONGEST_CROSSOVER_M
    )
