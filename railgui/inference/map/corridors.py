"""Merging courses that run side by side into one line, which branches where they part.

The lines are chains of cells, about a hundred metres apart. A new course follows the cells beside
it for as long as it can, and adds its own elsewhere. It joins another line only at a station, on a
track that they share, or after a long way side by side, so railways that merely touch stay apart.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import pairwise, starmap
from typing import NamedTuple

from railgui.inference.map.cross_sections import PARALLEL
from railgui.inference.map.track_graph import TrackGraph, TrackPath

_CELL_M = 100
_BESIDE_M = 45
_CELLS_IN_A_ROW = 15
_GRID_M = 160
_LONGEST_PARTING_M = 1500  # as round a yard, or at a flying junction


class CellLink(NamedTuple):
    """The track from one cell to the next, as a part of a course."""

    course: TrackPath
    start_m: float
    end_m: float

    @property
    def metres(self) -> float:
        return abs(self.end_m - self.start_m)


class _Sample(NamedTuple):
    metre: float
    mark: float
    x: float
    y: float
    east: float  # of the track's heading
    north: float
    edge: int
    railway: int


class Corridors:
    """The cells so far. `links[a][b]` leads from cell `a` to cell `b`.

    `stations` has the cell of each station, by any key that the caller chooses.
    """

    def __init__(self, graph: TrackGraph) -> None:
        self._graph = graph
        self._cells: list[_Sample] = []
        self._grid: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._used_edges: set[int] = set()
        self._station_cells: set[int] = set()
        self.links: list[dict[int, CellLink]] = []
        self.stations: dict[int, int] = {}

    def mark(self, cell: int) -> float:
        return self._cells[cell].mark

    def turns_back(self, before: int, cell: int, after: int) -> bool:
        """Whether the way between two cells, through a third, doubles back at that one."""
        a, middle, b = (self._cells[each] for each in (before, cell, after))
        return (a.x - middle.x) * (b.x - middle.x) + (a.y - middle.y) * (b.y - middle.y) > 0

    def add(self, course: TrackPath, start: int | None, end: int | None) -> list[int]:
        """Add a course between two stations, either of which may be None. Return its cells."""
        samples = self._samples(course)
        beside = [self._cells_beside(sample) for sample in samples]
        last = len(samples) - 1
        # The samples at which the course is known to be on a line, and the cell of each.
        known, in_a_row = {}, 0
        for at, cells in enumerate(beside):
            in_a_row = in_a_row + 1 if cells else 0
            if cells and (samples[at].edge in self._used_edges or in_a_row >= _CELLS_IN_A_ROW):
                known[at] = cells[0]
        for at, station in ((0, start), (last, end)):
            if station is not None:
                known[at] = self._station_cell(station, samples[at], known.get(at))
            elif at not in known:
                known[at] = self._new_cell(samples[at])
        at, route = self._follow(samples, beside, 0, known[0], last)
        for ahead in sorted(known):
            if ahead <= at and (ahead < last or end is None or route[-1] == known[last]):
                continue
            is_near_end = ahead == last and course.metres - samples[at].metre < _LONGEST_PARTING_M
            if is_near_end and (way := self._way(route[-1], [known[last]], samples, at, last)):
                route += way
                break
            at = min(at, last - 1)
            joins, back = self._follow(samples, beside, ahead, known[ahead], at + 1)
            route += self._new_cells(course, samples[at : joins + 1], route[-1], back[-1])
            at, onward = self._follow(samples, beside, ahead, known[ahead], last)
            route += back[::-1] + onward
        self._used_edges.update(sample.edge for sample in samples)
        return without_returns(route)

    def _samples(self, course: TrackPath) -> list[_Sample]:
        graph, metres = self._graph, course.evenly(_CELL_M)
        marks = course.marks(metres)
        edges = graph.edge_at(marks)
        columns = metres, marks, *graph.xy_at(marks).T, *graph.heading_at(marks).T
        lists = (each.tolist() for each in (*columns, edges, graph.railway[edges]))
        return list(map(_Sample._make, zip(*lists, strict=True)))

    def _cells_beside(self, sample: _Sample) -> list[int]:
        """Return the cells of parallel track at this spot, the nearest first."""
        found = []
        column, row = round(sample.x / _GRID_M), round(sample.y / _GRID_M)
        for key in ((column, row), (column - 1, row), (column, row - 1), (column - 1, row - 1)):
            for number in self._grid.get(key, ()):
                cell = self._cells[number]
                x, y = cell.x - sample.x, cell.y - sample.y
                if (
                    abs(x * sample.north - y * sample.east) <= _BESIDE_M
                    and abs(x * sample.east + y * sample.north) <= 0.65 * _CELL_M
                    and abs(cell.east * sample.east + cell.north * sample.north) > PARALLEL
                    and cell.railway == sample.railway
                ):
                    found.append((math.hypot(x, y), number))
        return [number for _, number in sorted(found)]

    def _station_cell(self, station: int, sample: _Sample, on_line: int | None) -> int:
        if station not in self.stations:
            if on_line is None or on_line in self._station_cells:
                on_line = self._new_cell(sample)
            self.stations[station] = on_line
            self._station_cells.add(on_line)
        return self.stations[station]

    def _follow(
        self, samples: list[_Sample], beside: list[list[int]], start: int, cell: int, limit: int
    ) -> tuple[int, list[int]]:
        """Follow the cells from sample `start` towards `limit`. Return how far, and the cells."""
        at, route, step = start, [cell], 1 if limit >= start else -1
        for ahead in range(start + step, limit + step, step):
            if abs(samples[ahead].metre - samples[at].metre) > _LONGEST_PARTING_M:
                break
            if beside[ahead] and (way := self._way(route[-1], beside[ahead], samples, at, ahead)):
                at = ahead
                route += way[1:]
        return at, route

    def _way(
        self, start: int, goals: Collection[int], samples: list[_Sample], first: int, last: int
    ) -> list[int]:
        """Return the cells to the nearest goal, if that is about as far as between two samples."""
        longest = 1.25 * abs(samples[last].metre - samples[first].metre) + 2.5 * _CELL_M
        queue, seen = [(0.0, [start])], set()
        while queue:
            metres, way = heapq.heappop(queue)
            if way[-1] in goals:
                # Two sides of a triangle are no way along its third.
                turns = zip(way, way[2:], way[4:], strict=False)
                has_parted = abs(last - first) > 2
                return [] if has_parted and any(starmap(self.turns_back, turns)) else way
            seen.add(way[-1])
            for cell, link in self.links[way[-1]].items():
                if cell not in seen and metres + link.metres <= longest:
                    heapq.heappush(queue, (metres + link.metres, [*way, cell]))
        return []

    def _new_cell(self, sample: _Sample) -> int:
        self._grid[int(sample.x // _GRID_M), int(sample.y // _GRID_M)].append(len(self._cells))
        self._cells.append(sample)
        self.links.append({})
        return len(self._cells) - 1

    def _new_cells(
        self, course: TrackPath, samples: list[_Sample], start: int, end: int
    ) -> list[int]:
        """Link two cells, at the first sample and the last, through new ones at the others."""
        cells = [start, *map(self._new_cell, samples[1:-1]), end]
        for (a, b), (here, there) in zip(pairwise(cells), pairwise(samples), strict=True):
            if a != b and b not in self.links[a]:
                self.links[a][b] = CellLink(course, here.metre, there.metre)
                self.links[b][a] = CellLink(course, there.metre, here.metre)
        return cells

    def course_through(self, cells: Iterable[int]) -> TrackPath:
        """Return the track along a series of linked cells."""
        links: list[CellLink] = []
        for a, b in pairwise(cells):
            link = self.links[a][b]
            if links and links[-1].course is link.course and links[-1].end_m == link.start_m:
                link = link._replace(start_m=links.pop().start_m)
            links.append(link)
        return TrackPath.joined([link.course.cut(link.start_m, link.end_m) for link in links])


def without_returns(route: Iterable[int]) -> list[int]:
    """Return a route without repeats, and without the parts that go out and come straight back."""
    kept: list[int] = []
    for each in route:
        if len(kept) > 1 and kept[-2] == each:
            kept.pop()
        elif not kept or kept[-1] != each:
            kept.append(each)
    return kept
