"""Dividing aligned tracks into horizontal lanes and the diagonals that link them."""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from railgui.inference.layouts.alignment import Alignment, cycle_in
from railgui.inference.layouts.track_graph import (
    GraphNode,
    GraphTrack,
    MarkKind,
    StationGraph,
    TrackEnd,
)

LONGEST_CROSSOVER_M = 500


@dataclass(eq=False)
class Vertex:
    """A point of the drawing: a node, or else a bend. `x` is in metres."""

    x: float
    node: GraphNode | None = None
    lane: int = -1


class LanePart(NamedTuple):
    """A horizontal part of a track."""

    left: Vertex
    right: Vertex
    track: GraphTrack


class LaneLink(NamedTuple):
    """A part of a track that leads from one lane to another.

    It is a diagonal, which should lead down if `slope` is 1 and up if it is -1. At a crossing it
    must do so, and is `strict`. If `bulge` is not 0, it is instead a half circle to the right (1)
    or the left (-1).
    """

    left: Vertex
    right: Vertex
    track: GraphTrack
    slope: int = 0
    strict: bool = False
    bulge: int = 0

    @property
    def lanes(self) -> tuple[int, int]:
        """The lane that should be the upper one, and the other."""
        lanes = self.left.lane, self.right.lane
        return lanes[::-1] if self.slope < 0 else lanes


@dataclass(eq=False)
class Figure:
    """Vertices that links hold together, so that they are placed at once."""

    vertices: list[Vertex]
    links: list[LaneLink] = field(default_factory=list)


class Lanes:
    """The `runs` and `links` of a drawing, and its `figures` from left to right.

    `paths` has the vertices along each track from its start. `spans` has the first and last figure
    of each lane. `scissors` are the diamonds between two crossovers, each a lane of its own.
    """

    def __init__(self, graph: StationGraph, alignment: Alignment) -> None:
        self._graph, self._alignment = graph, alignment
        self._edges = min(alignment.x.values()) - 1, max(alignment.x.values()) + 1
        self._slopes = {leg: s for node in graph.nodes for leg, s in self._slopes_at(node)}
        self.scissors = [node for node in graph.nodes if self._is_scissors(node)]
        for node in self.scissors:
            for upper, lower in alignment.sides(node):
                self._slopes |= {upper: -1, lower: 1}
        # Where crossovers cannot all be plain diagonals, some get a lane of their own. Where the
        # lanes at crossings cannot all be in order, some tracks change lanes on the way.
        self._with_lane: set[GraphTrack] = set()
        self._with_step: set[GraphTrack] = set()
        while not self._build():
            pass
        self.spans: dict[int, tuple[int, int]] = {}
        for index, figure in enumerate(self.figures):
            for vertex in figure.vertices:
                self.spans[vertex.lane] = self.spans.get(vertex.lane, (index, 0))[0], index

    def offsets(self) -> dict[int, float]:
        """Return how many metres below the station's middle each lane lies, where that is known."""
        found = {}
        for run in self.runs:
            sign = 1 if self._alignment.faces_right(TrackEnd(run.track, 0)) else -1
            for mark in run.track.having(MarkKind.STATION):
                if mark.direction and not self._alignment.turns_back(run.track):
                    found[run.left.lane] = sign * mark.direction * mark.value
        return found

    def _slopes_at(self, node: GraphNode) -> Iterable[tuple[TrackEnd, int]]:
        """Yield each leg with the way that it leaves its node: up (-1), level (0) or down (1)."""
        sides = self._alignment.sides(node)
        level = [next((i for i, leg in enumerate(s) if leg in node.through), 0) for s in sides]
        if len(node.legs) == 4:
            level[1] = 1 - level[0]
        for legs, straight in zip(sides, level, strict=True):
            yield from ((leg, index - straight) for index, leg in enumerate(legs))

    def _is_scissors(self, node: GraphNode) -> bool:
        """Whether a node is the diamond between two crossovers of the same two tracks."""
        if len(node.barred) != 2 or not all(self._may_be_diagonal(e.track) for e in node.legs):
            return False
        for slope, legs in zip(
            (1, -1), zip(*self._alignment.sides(node), strict=True), strict=True
        ):
            one, other = (leg.far for leg in legs)
            if any(len(end.node.legs) != 3 or self._slopes[end] != slope for end in (one, other)):
                return False
            beside = (leg for leg in one.node.sides[one.node.side_of(one)] if leg != one)
            if next(beside).far.node is not other.node:
                return False
        return True

    def _may_be_diagonal(self, track: GraphTrack) -> bool:
        return (
            track.metres <= LONGEST_CROSSOVER_M
            and not track.having(MarkKind.PLATFORM)
            and not self._alignment.turns_back(track)
        )

    def _build(self) -> bool:
        """Make the runs, links and figures. If they cannot be drawn, relax a track and say so."""
        self._vertices = {node: Vertex(self._x_of(node), node) for node in self._graph.nodes}
        self.runs: list[LanePart] = []
        self.links: list[LaneLink] = []
        self.paths = {track: self._path(track) for track in self._graph.tracks}
        vertices = list(dict.fromkeys(vertex for path in self.paths.values() for vertex in path))
        following = {run.left: run.right for run in self.runs}
        inner = set(following.values())
        for lane, first in enumerate(vertex for vertex in vertices if vertex not in inner):
            vertex: Vertex | None = first
            while vertex:
                vertex.lane, vertex = lane, following.get(vertex)
        direct = [link for link in self.links if link.left.node and link.right.node]
        if level := [link.track for link in direct if link.left.lane == link.right.lane]:
            self._with_lane.update(level)
            return False
        strict = {link.lanes: link.track for link in self.links if link.strict}
        if cycle := cycle_in(strict):
            self._with_step.add(max((strict[step] for step in cycle), key=lambda t: t.metres))
            return False
        return self._sort_figures(vertices)

    def _x_of(self, node: GraphNode) -> float:
        """Return a node's x. An open end lies beyond all else, which keeps its label clear."""
        if not node.is_open:
            return self._alignment.x[node]
        return self._edges[0] if self._alignment.faces_right(node.legs[0]) else self._edges[1]

    def _path(self, track: GraphTrack) -> list[Vertex]:
        """Add the runs and links of a track, and return its vertices from its start."""
        start, end = track.legs
        first, last = self._vertices[start.node], self._vertices[end.node]
        sign = 1 if self._alignment.faces_right(start) else -1
        if (
            self._slopes[start] == -self._slopes[end] != 0
            and self._may_be_diagonal(track)
            and track not in self._with_lane
            and track not in self._with_step
        ):
            self._add_diagonal(start, last)
            return [first, last]
        head, tail = self._leaving(start), self._leaving(end)
        middle = (first.x + last.x) / 2
        if self._alignment.turns_back(track):
            one, other = (Vertex(middle + sign * track.metres / 2) for _ in range(2))
            self._add_run(head[-1], one, track, sign)
            self._add_run(tail[-1], other, track, sign)
            self.links.append(LaneLink(one, other, track, bulge=sign))
        elif track in self._with_step:
            one, other = Vertex(middle), Vertex(middle)
            self._add_run(head[-1], one, track, sign)
            self._add_run(other, tail[-1], track, sign)
            self.links.append(
                LaneLink(one, other, track) if sign > 0 else LaneLink(other, one, track)
            )
        else:
            self._add_run(head[-1], tail[-1], track, sign)
            return head + tail[::-1]
        return [*head, one, other, *tail[::-1]]

    def _leaving(self, leg: TrackEnd) -> list[Vertex]:
        """Return the vertex of a leg's node, and the bend after it if the leg is a diagonal."""
        vertex = self._vertices[leg.node]
        if not self._slopes[leg]:
            return [vertex]
        self._add_diagonal(leg, bend := Vertex(vertex.x))
        return [vertex, bend]

    def _add_diagonal(self, leg: TrackEnd, other: Vertex) -> None:
        own, slope = self._vertices[leg.node], self._slopes[leg]
        strict = any(each.node and len(each.node.legs) == 4 for each in (own, other))
        if self._alignment.faces_right(leg):
            self.links.append(LaneLink(own, other, leg.track, slope, strict))
        else:
            self.links.append(LaneLink(other, own, leg.track, -slope, strict))

    def _add_run(self, one: Vertex, other: Vertex, track: GraphTrack, sign: int) -> None:
        self.runs.append(LanePart(one, other, track) if sign > 0 else LanePart(other, one, track))

    def _sort_figures(self, vertices: list[Vertex]) -> bool:
        """Group the vertices into figures, and sort these. Return whether that is possible."""
        figure_of = {vertex: Figure([vertex]) for vertex in vertices}
        for link in self.links:
            figure, other = figure_of[link.left], figure_of[link.right]
            figure.vertices += other.vertices
            figure.links += [*other.links, link]
            figure_of |= dict.fromkeys(other.vertices, figure)
        steps = [(figure_of[run.left], figure_of[run.right]) for run in self.runs]
        # Only in a scissors does a run join two vertices of one figure.
        steps = [(a, b) for a, b in steps if a is not b or not self._holds_scissors(a)]
        if cycle := cycle_in(steps):
            links = (link for figure, _ in cycle for link in figure.links)
            direct = [link.track for link in links if link.left.node and link.right.node]
            self._with_lane.add(max(direct, key=lambda track: track.metres))
            return False
        numbers = {figure: n for n, figure in enumerate(dict.fromkeys(figure_of.values()))}
        waiting, successors = dict.fromkeys(numbers, 0), defaultdict(list)
        for a, b in steps:
            waiting[b] += 1
            successors[a].append(b)
        ready = sorted((middle_of(f), n, f) for f, n in numbers.items() if not waiting[f])
        self.figures: list[Figure] = []
        while ready:
            self.figures.append(figure := heapq.heappop(ready)[-1])
            for later in successors[figure]:
                waiting[later] -= 1
                if not waiting[later]:
                    heapq.heappush(ready, (middle_of(later), numbers[later], later))
        return True

    def _holds_scissors(self, figure: Figure) -> bool:
        return any(vertex.node in self.scissors for vertex in figure.vertices)


def middle_of(figure: Figure) -> float:
    """Return how many metres from the left a figure lies."""
    places = [vertex.x for vertex in figure.vertices]
    return (min(places) + max(places)) / 2
