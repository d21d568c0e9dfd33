"""Reducing the cells of the corridors to stations, junctions and the sections between them."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate, groupby, pairwise

from railgui.inference.map.corridors import Corridors, without_returns
from railgui.inference.network.sections import Pair, pair

_IN_STATION_M = 1000  # a junction so near a station is part of it
_ONE_JUNCTION_M = 800
_LONGEST_DETOUR_M = 400  # that a course may make to a place and back, for a junction that is in it
_TURN = 2  # cells before and after a junction, between which its angle is measured
_SHORTEST_BRANCH_M = 2000  # that leads to no station
_SHORTEST_RAILWAY_M = 5000  # with no station, and joined to no other, as in a park
_SHORTEST_SECOND_LINE_M = 5000  # between two places that a section already joins


class Skeleton:
    """The places, which are cells, and for each pair that a section joins, the cells along it.

    A place that is no station is a junction, a line's end, or the middle of a second line between
    the same two places. `courses` are the cells along ways that trains can run.
    """

    def __init__(self, corridors: Corridors, courses: Sequence[list[int]]) -> None:
        self._links = [{b: link.metres for b, link in own.items()} for own in corridors.links]
        self._stations = set(corridors.stations.values())
        branching = {cell for cell, own in enumerate(self._links) if len(own) > 2}
        self._drop_short_branches()
        # Junctions that stay places, since a train would have to reverse there within a section.
        self.reversals: set[int] = set()
        self._build(courses)
        while reversals := set(self._reversals(corridors, branching)) - self.reversals:
            self.reversals |= reversals
            self._build(courses)
        self._drop_small_railways()
        self.places = {end for ends in self.sections for end in ends}

    def _build(self, courses: Sequence[list[int]]) -> None:
        # For each cell that is part of a place, the cells from that place to it.
        apart: set[tuple[int, int]] = set()
        self._from_place = self._gathered(apart)
        while detours := {each for cells in courses for each in self._detours(cells)} - apart:
            apart |= detours
            self._from_place = self._gathered(apart)
        self.sections: dict[Pair, list[int]] = {}
        for cells in sorted(self._chains(self._from_place), key=self._metres):
            self._add_section(cells)
        self._drop_needless_places()

    def _reversals(self, corridors: Corridors, branching: Collection[int]) -> Iterator[int]:
        for cells in self.sections.values():
            for before, cell, after in zip(cells, cells[_TURN:], cells[2 * _TURN :], strict=False):
                if cell in branching and corridors.turns_back(before, cell, after):
                    yield cell
                    break

    def route(self, cells: Iterable[int]) -> list[int]:
        """Return the places that a course through these cells passes."""
        places = (self._from_place[cell][0] for cell in cells if cell in self._from_place)
        return without_returns(place for place in places if place in self.places)

    def _metres(self, cells: list[int]) -> float:
        return sum(self._links[a][b] for a, b in pairwise(cells))

    def _walk(self, start: int, first: int, ends: Collection[int]) -> list[int]:
        """Go from a cell by way of a neighbour, up to a branch, a line's end or one of `ends`."""
        cells = [start, first]
        while cells[-1] not in ends and cells[-1] != start and len(self._links[cells[-1]]) == 2:
            cells.append(next(cell for cell in self._links[cells[-1]] if cell != cells[-2]))
        return cells

    def _chains(self, ends: Collection[int]) -> Iterator[list[int]]:
        for start in ends:
            for first in self._links[start]:
                cells = self._walk(start, first, ends)
                if cells[:2] < cells[:-3:-1]:  # each is found from both ends
                    yield cells

    def _drop_short_branches(self) -> None:
        links = self._links

        def branch(end: int) -> list[int]:
            return self._walk(end, next(iter(links[end])), self._stations)

        ends = [c for c, own in enumerate(links) if len(own) == 1 and c not in self._stations]
        for end in sorted(ends, key=lambda end: self._metres(branch(end))):
            if links[end] and self._metres(cells := branch(end)) < _SHORTEST_BRANCH_M:
                for a, b in pairwise(cells):
                    del links[a][b], links[b][a]

    def _detours(self, cells: list[int]) -> Iterator[tuple[int, int]]:
        """Yield a cell and its place, where a course would have to go to that place and back."""
        steps = (self._links[a].get(b, 0.0) for a, b in pairwise(cells))
        passed = [
            (self._from_place[cell], metre)
            for cell, metre in zip(cells, accumulate(steps, initial=0.0), strict=False)
            if cell in self._from_place
        ]
        visits = [list(own) for _, own in groupby(passed, key=lambda each: each[0][0])]
        for visit in visits[1:-1]:
            (first, start_m), (last, end_m) = visit[0], visit[-1]
            if self._metres(first) + self._metres(last) > end_m - start_m + _LONGEST_DETOUR_M:
                yield from ((way[-1], way[0]) for way, _ in visit if len(way) > 1)

    def _gathered(self, apart: Collection[tuple[int, int]]) -> dict[int, list[int]]:
        """Give each branching cell to a station near it, or else to a junction.

        `apart` has pairs of a cell and a place that it must not be given to.
        """
        found = {cell: [cell] for cell in sorted(self._stations)}
        branching = {cell for cell, own in enumerate(self._links) if len(own) not in (0, 2)}
        branching |= self.reversals

        def gather(places: list[int], within_m: float) -> None:
            queue, seen = [(0.0, [place]) for place in places], set()
            while queue:
                metres, way = heapq.heappop(queue)
                is_own_place = way[-1] in self.reversals and len(way) > _TURN
                if way[-1] in seen or is_own_place or (way[-1], way[0]) in apart:
                    continue
                seen.add(way[-1])
                if way[-1] in branching:
                    found.setdefault(way[-1], way)
                for cell, more in self._links[way[-1]].items():
                    if cell not in found and metres + more <= within_m:
                        heapq.heappush(queue, (metres + more, [*way, cell]))

        gather(list(found), _IN_STATION_M)
        for cell in (*sorted(self.reversals), *sorted(branching)):
            if cell not in found:
                gather([cell], _ONE_JUNCTION_M)
        return found

    def _add_section(self, cells: list[int]) -> None:
        start, end = self._from_place[cells[0]], self._from_place[cells[-1]]
        whole = without_returns([*start, *cells, *end[::-1]])
        if start[0] == end[0]:
            return
        if (ends := pair(start[0], end[0])) not in self.sections:
            self._put(whole)
        elif self._metres(cells) >= _SHORTEST_SECOND_LINE_M:
            middle = whole.index(cells[len(cells) // 2])
            self._from_place[whole[middle]] = [whole[middle]]
            self._put(whole[: middle + 1])
            self._put(whole[middle:])
        elif self._metres(whole) < self._metres(self.sections[ends]):
            self._put(whole)

    def _put(self, cells: list[int]) -> None:
        self.sections[pair(cells[0], cells[-1])] = cells if cells[0] < cells[-1] else cells[::-1]

    def _cells_from(self, a: int, b: int) -> list[int]:
        return self.sections[pair(a, b)][:: 1 if a < b else -1]

    def _drop_small_railways(self) -> None:
        sides = self._neighbours()
        left = set(sides) if self._stations else set()
        while left:
            places = [left.pop()]
            for place in places:
                places += sides[place] & left
                left -= sides[place]
            if self._stations.isdisjoint(places):
                own = {pair(place, side) for place in places for side in sides[place]}
                if sum(self._metres(self.sections[ends]) for ends in own) < _SHORTEST_RAILWAY_M:
                    for ends in own:
                        del self.sections[ends]

    def _neighbours(self) -> dict[int, set[int]]:
        neighbours: dict[int, set[int]] = defaultdict(set)
        for a, b in self.sections:
            neighbours[a].add(b)
            neighbours[b].add(a)
        return neighbours

    def _drop_needless_places(self) -> None:
        """Remove the junctions at which, with short second lines gone, nothing branches."""
        neighbours = self._neighbours()
        waiting = sorted(neighbours)
        while waiting:
            place = waiting.pop()
            if place in self._stations or not 1 <= len(neighbours[place]) <= 2:
                continue
            sides = sorted(neighbours[place])
            parts = [self._cells_from(side, place) for side in sides]
            whole = without_returns(parts[0] + parts[1][::-1] if parts[1:] else parts[0])
            is_second = len(sides) == 2 and pair(*sides) in self.sections
            shortest = _SHORTEST_SECOND_LINE_M if is_second else _SHORTEST_BRANCH_M
            if len(sides) == 2 and place in self.reversals:
                continue
            if len(sides) == 2 and not is_second:
                self._put(whole)
                neighbours[sides[0]].add(sides[1])
                neighbours[sides[1]].add(sides[0])
            elif self._metres(whole) >= shortest:
                continue
            for side in sides:
                del self.sections[pair(side, place)]
                neighbours[side].remove(place)
            neighbours[place].clear()
            waiting += sides
