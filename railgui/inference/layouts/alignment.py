"""Laying a station's tracks along one axis, from left to right."""

import heapq
import random
from collections.abc import Callable, Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import count, pairwise
from statistics import fmean
from typing import TypeVar

from railgui.inference.layouts.track_graph import (
    GraphNode,
    GraphTrack,
    MarkKind,
    StationGraph,
    TrackEnd,
)

_DETOUR_M = 1e6  # so that no node is placed by way of a track that turns back
_TRIES = 12
_T = TypeVar("_T")


class Alignment:
    """Which way round each node is drawn, and how many metres from the left it lies, in `x`.

    A track that leaves both its nodes in the same direction, as in a triangle, *turns back*. To
    draw a ring, one of its tracks is split in the graph, and both halves turn back.
    """

    def __init__(self, graph: StationGraph, eastness: Callable[[int], float]) -> None:
        self._eastness = eastness
        self.x: dict[GraphNode, float] = {}
        self._mirrored: dict[GraphNode, bool] = {}
        self._sides: dict[int, float] = {}  # positive if a neighbouring station lies to the right
        for track in sorted(graph.tracks, key=lambda t: (_anchor(t) is None, t.service, -t.metres)):
            if track.nodes[0] not in self.x:
                self._face_neighbours(self._spread(track))
        while ring := self._ring(graph):
            leg = max(ring, key=lambda e: (not e.track.having(MarkKind.PLATFORM), e.track.metres))
            x = (self.x[leg.node] + self.x[leg.far.node]) / 2
            (joint,) = graph.split(leg.track, [leg.track.metres / 2])
            self.x[joint], self._mirrored[joint] = x, not leg.end

    def faces_right(self, leg: TrackEnd) -> bool:
        """Whether a track leaves its node to the right."""
        return bool(leg.node.side_of(leg)) != self._mirrored[leg.node]

    def turns_back(self, track: GraphTrack) -> bool:
        return self.faces_right(TrackEnd(track, 0)) == self.faces_right(TrackEnd(track, 1))

    def sides(self, node: GraphNode) -> tuple[list[TrackEnd], list[TrackEnd]]:
        """Return the legs to the left and to the right of a node, each from the top down."""
        left, right = node.sides
        return (right[::-1], left[::-1]) if self._mirrored[node] else (left, right)

    def span(self, track: GraphTrack) -> tuple[float, float]:
        """Return the x of a track's left and right ends."""
        left, right = sorted(self.x[node] for node in track.nodes)
        return left, right

    def _spread(self, first: GraphTrack) -> list[GraphNode]:
        """Place all nodes that are connected to a track, nearest first, and return them."""
        start, order, placed = first.nodes[0], count(), []
        self._mirrored |= _best_mirroring(start)
        offset = _anchor(first) or first.metres / 2
        heap = [
            (0.0, next(order), start, -offset if self.faces_right(TrackEnd(first, 0)) else offset)
        ]
        while heap:
            cost, _, node, x = heapq.heappop(heap)
            if node not in self.x:
                self.x[node] = x
                placed.append(node)
                for leg in node.legs:
                    metres = leg.track.metres
                    more = cost + metres + _DETOUR_M * self.turns_back(leg.track)
                    there = x + (metres if self.faces_right(leg) else -metres)
                    heapq.heappush(heap, (more, next(order), leg.far.node, there))
        return placed

    def _face_neighbours(self, nodes: list[GraphNode]) -> None:
        """Turn connected nodes round if their neighbours would be on other sides than before.

        Where nothing is placed yet, the neighbour farthest west goes on the left. A sole one
        does so if its `eastness` is negative.
        """
        ends = [
            (station, -1 if self.faces_right(node.legs[0]) else 1)
            for node in nodes
            for station in node.toward
        ]
        agreement = sum(side * self._sides.get(station, 0) for station, side in ends)
        if ends and not agreement:
            places = {self._eastness(station) for station, _ in ends}
            middle = fmean(places) if len(places) > 1 else 0
            agreement = sum(side * (self._eastness(station) - middle) for station, side in ends)
        if agreement < 0:
            for node in nodes:
                self.x[node], self._mirrored[node] = -self.x[node], not self._mirrored[node]
        for station, side in ends:
            self._sides.setdefault(station, -side if agreement < 0 else side)

    def _ring(self, graph: StationGraph) -> list[TrackEnd]:
        """Return the legs of a cycle that runs from left to right all the way, if there is one."""
        legs = {
            (leg.node, leg.far.node): leg
            for track in graph.tracks
            for leg in track.legs
            if self.faces_right(leg) and not self.turns_back(track)
        }
        return [legs[step] for step in cycle_in(legs)]


def cycle_in(steps: Iterable[tuple[_T, _T]]) -> list[tuple[_T, _T]]:
    """Return the steps of a cycle in a directed graph, or none."""
    sorter = TopologicalSorter[_T]()
    for before, after in steps:
        sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError as error:
        return list(pairwise(error.args[1]))
    return []


def _anchor(track: GraphTrack) -> float | None:
    """Return the place on a track that is level with the middle of the station, if it has one."""
    marks = track.having(MarkKind.STATION) or track.having(MarkKind.PLATFORM)
    return marks[0].middle if marks else None


def _best_mirroring(start: GraphNode) -> dict[GraphNode, bool]:
    """Say which of the nodes connected to one are mirrored, so that few tracks turn back.

    Each try grows a random tree in which none turns back, and then mirrors whole branches of it.
    """
    chance, best, least = random.Random(0), dict[GraphNode, bool](), None
    for _ in range(_TRIES):
        mirrored, parents = {start: False}, dict[GraphNode, GraphNode]()
        waiting = list(start.legs)
        while waiting:
            leg = waiting.pop(chance.randrange(len(waiting)))
            if (node := leg.far.node) not in mirrored:
                mirrored[node] = mirrored[leg.node] != (
                    leg.node.side_of(leg) == node.side_of(leg.far)
                )
                parents[node] = leg.node
                waiting += node.legs
        while branch := _branch_to_mirror(mirrored, parents):
            mirrored |= {node: not mirrored[node] for node in branch}
        cost = sum(max(0, _gain(leg, mirrored)) for node in mirrored for leg in node.legs)
        if least is None or cost < least:
            best, least = mirrored, cost
        if not least:
            break
    return best


def _gain(leg: TrackEnd, mirrored: dict[GraphNode, bool]) -> int:
    """Return what is gained by mirroring one end of a track. Long plain track turns back best."""
    track = leg.track
    cost = 400 if track.having(MarkKind.PLATFORM) else 100 - min(20, round(track.metres / 25))
    one, other = (bool(end.node.side_of(end)) != mirrored[end.node] for end in track.legs)
    return cost if one == other else -cost


def _branch_to_mirror(
    mirrored: dict[GraphNode, bool], parents: dict[GraphNode, GraphNode]
) -> list[GraphNode]:
    """Return the branch of a tree whose mirroring gains most, or none if none gains."""
    if all(_gain(leg, mirrored) < 0 for node in mirrored for leg in node.legs):
        return []
    order = {node: number for number, node in enumerate(mirrored)}  # parents come first
    gains = dict.fromkeys(mirrored, 0)
    for leg in (leg for node in mirrored for leg in node.legs if not leg.end):
        a, b, gain = leg.node, leg.far.node, _gain(leg, mirrored)
        while a is not b:
            a, b = (a, b) if order[a] > order[b] else (b, a)
            gains[a] += gain
            a = parents[a]
    root = max(gains, key=gains.__getitem__)
    branch = {root: None}
    for node, parent in parents.items():
        if parent in branch:
            branch[node] = None
    return list(branch) if gains[root] > 0 else []
