"""Places on the grid for strands: each on a level of its own, with diagonals between them."""

import heapq
from collections import defaultdict
from itertools import pairwise

from railgui.formats.railml.tracks import JoinedTrack, TrackElement, TrackElementKind, cut
from railgui.model.station.grid import Point

DRAWN = frozenset(TrackElementKind) - {
    TrackElementKind.CROSSING,
    TrackElementKind.PLATFORM,
    TrackElementKind.SPEED,
}
_LONGEST_CROSSOVER_M = 500
_METRES_A_COLUMN = 45
_METRES_A_SQUARE = 100  # at most, along any one strand
_MOST_SQUARES = 10  # between two marks, however far apart they are
_MOST_TRIES = 4000

# What takes one column of the drawing: a single mark, or a diagonal from its first to its last.
Event = tuple[TrackElement, ...]


class Schematic:
    """`points` has the place of each mark that is drawn. A tied end has that of its switch, and a
    corner in `bends`, unless the whole strand is one diagonal.
    """

    def __init__(self, strands: list[JoinedTrack], notes: list[str]) -> None:
        self._crossovers = [strand for strand in strands if is_crossover(strand)]
        while True:
            self._level = [strand for strand in strands if strand not in self._crossovers]
            self._events, stuck = self._in_order()
            if not stuck:
                break
            # As in a scissors, where each crossover begins before the other ends.
            if tangled := [s for s in self._crossovers if s.marks[0].partner in stuck]:
                self._crossovers.remove(tangled[0])
            else:
                cut(min((mark for mark in stuck if mark.partner), key=lambda mark: mark.x), notes)
        self._diagonals = [(i, e[0], e[1]) for i, e in enumerate(self._events) if len(e) > 1]
        self._spans: dict[JoinedTrack | None, tuple[int, int]] = {}
        for index, event in enumerate(self._events):
            for mark in event:
                self._spans[mark.strand] = self._spans.get(mark.strand, (index, 0))[0], index
        self.points: dict[TrackElement, Point] = {}
        self.bends: dict[TrackElement, Point] = {}
        self._place(self._levels(self._best_order()))

    def _in_order(self) -> tuple[list[Event], list[TrackElement]]:
        """From left to right as far as the strands agree, and the marks that are then stuck."""
        event_of: dict[TrackElement, Event] = {}
        for strand in self._crossovers:
            ends = tuple(end.partner for end in (strand.marks[0], strand.marks[-1]) if end.partner)
            event_of |= dict.fromkeys(ends, ends)
        chains = [[mark for mark in strand.marks if mark.what in DRAWN] for strand in self._level]
        for mark in (mark for chain in chains for mark in chain if mark not in event_of):
            event: Event = (mark,)
            if mark.partner:
                first = (
                    mark.way > 0 if mark.what is TrackElementKind.SWITCH else mark.partner.way < 0
                )
                event = (mark, mark.partner) if first else (mark.partner, mark)
            event_of |= dict.fromkeys(event, event)
        numbers = {event: n for n, event in enumerate(dict.fromkeys(event_of.values()))}
        needs, frees = dict.fromkeys(numbers, 0), defaultdict(list)
        for a, b in (pair for chain in chains for pair in pairwise(chain)):
            needs[event_of[b]] += 1
            frees[event_of[a]].append(event_of[b])
        ready = sorted((event[0].x, n, event) for event, n in numbers.items() if not needs[event])
        events = []
        while ready:
            events.append(event := heapq.heappop(ready)[-1])
            for later in frees[event]:
                needs[later] -= 1
                if not needs[later]:
                    heapq.heappush(ready, (later[0].x, numbers[later], later))
        return events, [mark for event, count in needs.items() if count for mark in event]

    def _best_order(self) -> list[JoinedTrack]:
        """Move one strand at a time up or down, for as long as the drawing gets clearer."""
        order: list[JoinedTrack] = []
        for _, a, b in self._diagonals:
            known, new = (a, b) if a.strand in order or b.strand not in order else (b, a)
            assert known.strand and new.strand
            order += [known.strand] * (known.strand not in order)
            if new.strand not in order:
                order.insert(
                    order.index(known.strand) + ((known.side or -new.side) >= 0), new.strand
                )
        order += [strand for strand in self._level if strand not in order]
        least, tries, improved = (
            self._muddle(order),
            _MOST_TRIES * 400 // max(20, len(order)) ** 2,
            True,
        )
        while improved:
            improved = False
            for strand, place in ((s, p) for s in list(order) for p in range(len(order))):
                if (tries := tries - 1) < 0:
                    return order
                other = [each for each in order if each is not strand]
                other.insert(place, strand)
                if (muddle := self._muddle(other)) < least:
                    order, least, improved = other, muddle, True
        return order

    def _levels(self, order: list[JoinedTrack]) -> dict[JoinedTrack | None, int]:
        levels: dict[JoinedTrack | None, int] = {}
        for strand in order:
            first, last = self._spans[strand]
            beside = (
                y
                for s, y in levels.items()
                if self._spans[s][0] <= last and first <= self._spans[s][1]
            )
            levels[strand] = 2 + max(beside, default=-2)
        return levels

    def _muddle(self, order: list[JoinedTrack]) -> int:
        """Branches on the wrong side count most, then crossings, then long diagonals."""
        levels, muddle = self._levels(order), 0
        for index, a, b in self._diagonals:
            top, bottom = sorted((levels[a.strand], levels[b.strand]))
            down = levels[b.strand] - levels[a.strand]
            crossed = sum(
                top < y < bottom and self._spans[s][0] < index < self._spans[s][1]
                for s, y in levels.items()
            )
            muddle += 30 * (a.side * down < 0 or b.side * down > 0) + 20 * crossed + abs(down)
        return muddle

    def _place(self, levels: dict[JoinedTrack | None, int]) -> None:
        """Each event takes the first column that is free on all the levels that it touches."""
        fronts: dict[int, int] = defaultdict(lambda: -1)
        last: dict[JoinedTrack | None, tuple[TrackElement, int]] = {}
        column, metres = 0.0, min((event[0].x for event in self._events), default=0)
        for event in self._events:
            # A rough scale for the whole, so that what lies side by side is drawn so.
            column += min(_MOST_SQUARES, max(0, event[0].x - metres) / _METRES_A_COLUMN)
            metres = max(metres, event[0].x)
            y, to = levels[event[0].strand], levels[event[-1].strand]
            rows = range(min(y, to), max(y, to) + 1)
            x = max(round(column), *(fronts[row] + 1 for row in rows))
            for mark, offset in zip(event, (0, abs(to - y)), strict=False):
                if mark.strand in last:
                    before, there = last[mark.strand]
                    x = max(
                        x,
                        there
                        - offset
                        + min(_MOST_SQUARES, 1 + round((mark.x - before.x) / _METRES_A_SQUARE)),
                    )
            fronts.update(dict.fromkeys(rows, x + abs(to - y)))
            for mark, point in zip(event, ((x, y), (x + abs(to - y), to)), strict=False):
                last[mark.strand] = mark, point[0]
                (self.bends if mark.what is TrackElementKind.TIED else self.points)[mark] = point
        for mark, point in list(self.points.items()):
            if mark.partner:
                self.points[mark.partner] = point


def is_crossover(strand: JoinedTrack) -> bool:
    marks = [mark for mark in strand.marks if mark.what in DRAWN]
    carriers = {
        mark.partner.strand for mark in marks if mark.what is TrackElementKind.TIED and mark.partner
    }
    return len(marks) == len(carriers) == 2 and marks[1].x - marks[0].x <= _LONGEST_CROSSOVER_M
