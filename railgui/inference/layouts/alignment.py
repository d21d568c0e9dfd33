"""Laying a station's tracks along one axis, from left to right."""

import heapq
from graphlib import CycleError, TopologicalSorter
from itertools import count, pairwise
from statistics import fmean

from railgui.inference.layouts.track_graph import Leg, MarkKind, Node, Track, TrackGraph


class Alignment:
    """Which way round each node is drawn, and how many metres from the left it lies, in `x`.

    A track that leaves both its nodes in the same direction, as in a triangle, *turns back*. A ring
    cannot be drawn, so it is cut open in the graph, and `rings` counts those.
    """

    def __init__(self, graph: TrackGraph) -> None:
        self.x: dict[Node, float] = {}
        self._mirrored: dict[Node, bool] = {}
        self._sides: dict[int, float] = {}  # positive if a neighbouring station lies to the right
        for track in sorted(graph.tracks, key=lambda t: (_anchor(t) is None, t.siding, -t.metres)):
            if track.nodes[0] not in self.x:
                self._face_neighbours(self._spread(track))
        self.rings = 0
        while ring := self._ring(graph):
            leg = max(ring, key=lambda each: each.track.metres)
            end = leg.far.node.detach(leg.far)
            self.x[end], self._mirrored[end] = self.x[leg.node] + leg.track.metres, False
            self.rings += 1

    def faces_right(self, leg: Leg) -> bool:
        """Whether a track leaves its node to the right."""
        return bool(leg.node.side_of(leg)) != self._mirrored[leg.node]

    def turns_back(self, track: Track) -> bool:
        return self.faces_right(Leg(track, 0)) == self.faces_right(Leg(track, 1))

    def sides(self, node: Node) -> tuple[list[Leg], list[Leg]]:
        """Return the legs to the left and to the right of a node, each from the top down."""
        left, right = node.sides
        return (right[::-1], left[::-1]) if self._mirrored[node] else (left, right)

    def span(self, track: Track) -> tuple[float, float]:
        """Return the x of a track's left and right ends."""
        left, right = sorted(self.x[node] for node in track.nodes)
        return left, right

    def _spread(self, first: Track) -> list[Node]:
        """Place all nodes that are connected to a track, nearest first, and return them."""
        start, order, placed = first.nodes[0], count(), []
        mirrored = not start.side_of(Leg(first, 0))
        heap = [(0.0, next(order), start, mirrored, -(_anchor(first) or first.metres / 2))]
        while heap:
            cost, _, node, mirrored, x = heapq.heappop(heap)
            if node in self.x:
                continue
            self.x[node], self._mirrored[node] = x, mirrored
            placed.append(node)
            for leg in node.legs:
                right, metres, far = self.faces_right(leg), leg.track.metres, leg.far
                # Sidings count more, so that it is they that turn back if any track must.
                more = cost + metres * (3 if leg.track.siding else 1)
                mirrored = bool(far.node.side_of(far)) == right
                there = x + (metres if right else -metres)
                heapq.heappush(heap, (more, next(order), far.node, mirrored, there))
        return placed

    def _face_neighbours(self, nodes: list[Node]) -> None:
        """Turn connected nodes round if their neighbours would be on other sides than before.

        Where nothing is placed yet, the neighbour with the lower id goes on the left.
        """
        ends = [
            (station, -1 if self.faces_right(node.legs[0]) else 1)
            for node in nodes
            for station in node.toward
        ]
        agreement = sum(side * self._sides.get(station, 0) for station, side in ends)
        if ends and not agreement:
            middle = fmean(station for station, _ in ends)
            agreement = sum(side * (station - middle) for station, side in ends)
        if agreement < 0:
            for node in nodes:
                self.x[node], self._mirrored[node] = -self.x[node], not self._mirrored[node]
        for station, side in ends:
            self._sides.setdefault(station, -side if agreement < 0 else side)

    def _ring(self, graph: TrackGraph) -> list[Leg]:
        """Return the legs of a cycle that runs from left to right all the way, if there is one."""
        legs = {
            (leg.node, leg.far.node): leg
            for track in graph.tracks
            for leg in track.legs
            if self.faces_right(leg) and not self.turns_back(track)
        }
        sorter = TopologicalSorter[Node]()
        for left, right in legs:
            sorter.add(right, left)
        try:
            sorter.prepare()
        except CycleError as error:
            cycle = error.args[1]
            return [legs[step] for step in pairwise(cycle)]
        return []


def _anchor(track: Track) -> float | None:
    """Return the place on a track that is level with the middle of the station, if it has one."""
    marks = track.having(MarkKind.STATION) or track.having(MarkKind.PLATFORM)
    return marks[0].middle if marks else None
