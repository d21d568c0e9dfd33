"""Placing a station's tracks on the layout grid: each lane on a row, linked by diagonals."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from statistics import median_low

from railgui.inference.layouts.alignment import Alignment
from railgui.inference.layouts.lane_order import lane_order
from railgui.inference.layouts.lanes import Figure, LanePart, Lanes, Vertex, middle_of
from railgui.inference.layouts.track_graph import GraphNode, GraphTrack, StationGraph
from railgui.model.station.grid import Point, corners_of

_METRES_A_COLUMN = 70
_METRES_A_SQUARE = 150  # at most, along any one track
_MOST_SQUARES = 4  # between two vertices, however far apart they are
_ROWS_APART, _ROWS_TO_TURN = 2, 4


class Schematic:
    """The grid `points` of the nodes, and the `corners` of each track from its start.

    `least_squares` has the length that a track needs for its label. The `platforms` that lie
    side by side are drawn level with each other.
    """

    def __init__(
        self,
        graph: StationGraph,
        alignment: Alignment,
        least_squares: Mapping[GraphTrack, int],
        platforms: Collection[GraphTrack],
    ) -> None:
        self._lanes = lanes = Lanes(graph, alignment)
        self._least_squares = least_squares
        self._rows = self._stacked(lane_order(lanes))
        self._columns: dict[Vertex, int] = {}
        self._least_columns: dict[Vertex, int] = {}
        self._place()
        self._line_up([run for run in lanes.runs if run.track in platforms])
        self._extend_open_ends()
        self.points: dict[GraphNode, Point] = {
            v.node: self._point(v) for v in self._columns if v.node
        }
        bulges = {link.left: link.bulge for link in lanes.links if link.bulge}
        self.corners = {
            track: corners_of(list(self._along(path, bulges)))
            for track, path in lanes.paths.items()
        }

    def _point(self, vertex: Vertex) -> Point:
        return self._columns[vertex], self._rows[vertex.lane]

    def _along(self, path: list[Vertex], bulges: Mapping[Vertex, int]) -> Iterator[Point]:
        yield self._point(path[0])
        for a, b in pairwise(path):
            (x, y), (_, to) = self._point(a), self._point(b)
            if a in bulges:
                down = 1 if to > y else -1
                yield from ((x + bulges[a], y + down), (x + bulges[a], to - down))
            yield self._point(b)

    def _stacked(self, order: list[int]) -> dict[int, int]:
        """Give each lane a row, in this order and near to the lanes that it is linked to."""
        lanes, spans = self._lanes, self._lanes.spans
        narrow = {v.lane for f in lanes.figures for v in f.vertices if v.node in lanes.scissors}
        turns = [set(link.lanes) for link in lanes.links if link.bulge]
        above: dict[int, dict[int, int]] = {lane: {} for lane in order}
        below: dict[int, dict[int, int]] = {lane: {} for lane in order}
        rows: dict[int, int] = {}
        for lane in order:
            for upper in rows:
                if spans[upper][0] <= spans[lane][1] and spans[lane][0] <= spans[upper][1]:
                    gap = _ROWS_TO_TURN if {upper, lane} in turns else _ROWS_APART
                    gap = 1 if lane in narrow or upper in narrow else gap
                    above[lane][upper] = below[upper][lane] = gap
            rows[lane] = max((rows[upper] + gap for upper, gap in above[lane].items()), default=0)
        linked = defaultdict(list)
        for a, b in (link.lanes for link in lanes.links):
            linked[a].append(b)
            linked[b].append(a)
        for lane in reversed(order):
            if linked[lane]:
                wanted = median_low(sorted(rows[other] for other in linked[lane] * 2)[1:])
                lowest = min((rows[n] - gap for n, gap in below[lane].items()), default=rows[lane])
                rows[lane] = max(rows[lane], min(wanted, lowest))
        return rows

    def _place(self) -> None:
        """Give each figure the first columns that are free on all the rows that it touches."""
        fronts: dict[int, int] = defaultdict(lambda: -1)
        before = {run.right: run for run in self._lanes.runs}
        self._columns = {}
        column, metres = 0.0, middle_of(self._lanes.figures[0])
        for figure in self._lanes.figures:
            # A rough scale for the whole, so that what lies side by side is drawn so.
            column += min(_MOST_SQUARES, max(0, middle_of(figure) - metres) / _METRES_A_COLUMN)
            metres = max(metres, middle_of(figure))
            offsets, cells = self._shape(figure)
            centre = (min(offsets.values()) + max(offsets.values())) // 2
            x = max(round(column) - centre, *(fronts[row] + 1 - dx for dx, row in cells))
            for vertex, dx in offsets.items():
                x = max(x, self._least_columns.get(vertex, 0) - dx)
                if (run := before.get(vertex)) is None:
                    x = max(x, fronts[self._rows[vertex.lane]] + 2 - dx)
                elif run.left in self._columns:
                    x = max(x, self._columns[run.left] + self._squares(run) - dx)
            for dx, row in cells:
                fronts[row] = max(fronts[row], x + dx)
            self._columns |= {vertex: x + dx for vertex, dx in offsets.items()}

    def _line_up(self, runs: list[LanePart]) -> None:
        """Place everything again, so that runs which overlap begin and end in the same columns."""
        while runs:
            middles = ((run.left.x + run.right.x) / 2 for run in runs)
            groups = ([run for run in runs if run.left.x <= x <= run.right.x] for x in middles)
            group = max(groups, key=len) or runs[:1]
            runs = [run for run in runs if run not in group]
            for ends in ([run.left for run in group], [run.right for run in group]):
                self._least_columns |= dict.fromkeys(ends, max(self._columns[end] for end in ends))
                self._place()

    def _squares(self, run: LanePart) -> int:
        nodes = (end.node for end in (run.left, run.right) if end.node)
        has_symbol = any(node.signals or len(node.legs) == 4 for node in nodes)
        by_length = 1 + round(max(0, run.right.x - run.left.x) / _METRES_A_SQUARE)
        return max(
            min(_MOST_SQUARES, by_length), self._least_squares.get(run.track, 1 + has_symbol)
        )

    def _shape(self, figure: Figure) -> tuple[dict[Vertex, int], list[Point]]:
        """Return the column of each vertex within a figure, and the points that it covers."""
        offsets, waiting = {figure.vertices[0]: 0}, list(figure.links)
        cells = [(0, self._rows[figure.vertices[0].lane])]
        while waiting:
            link = next(each for each in waiting if each.left in offsets or each.right in offsets)
            waiting.remove(link)
            y, to = self._rows[link.left.lane], self._rows[link.right.lane]
            width = 0 if link.bulge else abs(to - y)
            x = offsets[link.left] if link.left in offsets else offsets[link.right] - width
            offsets |= {link.left: x, link.right: x + width}
            for row in range(min(y, to), max(y, to) + 1):
                cells += (
                    [(x, row), (x + link.bulge, row)] if link.bulge else [(x + abs(row - y), row)]
                )
        return offsets, cells

    def _extend_open_ends(self) -> None:
        """Lengthen each entry to the edge of the drawing, if nothing else is on its row."""
        taken = defaultdict(list)
        for figure in self._lanes.figures:
            for dx, row in self._shape(figure)[1]:
                taken[row].append(self._columns[figure.vertices[0]] + dx)
        left, right = min(self._columns.values()), max(self._columns.values())
        for run in self._lanes.runs:
            for vertex, outermost, edge in ((run.left, min, left), (run.right, max, right)):
                others = taken[self._rows[vertex.lane]]
                if (
                    vertex.node
                    and vertex.node.is_open
                    and self._columns[vertex] == outermost(others)
                ):
                    self._columns[vertex] = edge
