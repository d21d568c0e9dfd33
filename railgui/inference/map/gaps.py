"""Closing the gaps that real extracts have, where a track stops just short of its continuation."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from railgui.inference.map.track_graph import TrackGraph, cross, dot, point_tree, unit
from railgui.model.map.features import MarkerKind
from railgui.model.map.track_map import Tracks
from railgui.model.values import Floats, Ints

_SAME_SPOT_M = 2.5  # less than any two tracks lie apart
_GAP_M = 50
_GAP_IN_LINE_M = 1000  # between two ends of running track, as where a way is missing
_ASIDE_M, _ASIDE_A_METRE = 3.0, 0.15  # how far out of line two ends may be
_GAP_AT_SWITCH_M, _ASIDE_AT_SWITCH_M = 40, 2.0
_PARALLEL = math.cos(math.radians(35))


def without_gaps(tracks: Tracks) -> TrackGraph:
    """Return the graph of the tracks, with open ends joined to what they plainly lead to.

    An end with a buffer stop is no gap. The graph's `tracks` include the joins.
    """
    graph = TrackGraph(tracks)
    long_gaps = partial(_with_ends_joined, in_line_m=_GAP_IN_LINE_M)
    for mend in (_with_ends_merged, _with_ends_joined, _with_switches_joined, long_gaps):
        if (mended := mend(graph, _Ends(graph))) is not None:
            graph = TrackGraph(mended)
    return graph


class _Ends:
    """The open ends of track: their nodes, edges and places, and the way that each points."""

    def __init__(self, graph: TrackGraph) -> None:
        markers = graph.tracks.markers.items()
        stops = [node for node, marker in markers if marker.kind is MarkerKind.BUFFER_STOP]
        self.buffer_stops = stops
        nodes = graph.node[graph.move_starts]
        moves = np.flatnonzero((graph.degree[nodes] == 1) & ~np.isin(nodes, stops))
        self.node, self.edge = nodes[moves], moves >> 1
        self.xy, self.heading = graph.xy[graph.move_starts[moves]], -graph.move_headings[moves]

    def pairs(self, within_m: float) -> tuple[Ints, Ints]:
        """Return the pairs of ends of different edges that are so near each other."""
        tree = point_tree(self.xy)
        a, b = tree.query(tree.geometries, "dwithin", within_m)
        distinct = self.edge[a] < self.edge[b]
        return a[distinct], b[distinct]


def _with_ends_merged(graph: TrackGraph, ends: _Ends) -> Tracks | None:
    """Make one node of open ends that meet at the same spot, from opposite sides."""
    tracks, (a, b) = graph.tracks, ends.pairs(_SAME_SPOT_M)
    opposed = dot(ends.heading[a], ends.heading[b]) < 0
    a, b = a[opposed], b[opposed]
    if not len(a):
        return None
    kept = np.arange(len(tracks.positions))
    np.minimum.at(kept, ends.node[a], ends.node[b])
    np.minimum.at(kept, ends.node[b], ends.node[a])
    kept = kept[kept]
    markers = {int(kept[node]): marker for node, marker in tracks.markers.items()}
    return replace(tracks, nodes=kept[tracks.nodes], markers=markers)


def _with_ends_joined(graph: TrackGraph, ends: _Ends, in_line_m: float = _GAP_M) -> Tracks | None:
    """Join ends that face each other, those best in line first."""
    a, b = ends.pairs(in_line_m)
    step, along = ends.xy[b] - ends.xy[a], unit(ends.heading[a] - ends.heading[b])
    gap, aside = dot(along, step), np.abs(cross(along, step))
    first, second = ends.edge[a], ends.edge[b]
    longest = np.where(graph.is_line[first] & graph.is_line[second], in_line_m, _GAP_M)
    fits = (dot(ends.heading[a], ends.heading[b]) < -_PARALLEL) & (gap <= longest)
    fits &= (gap > -_ASIDE_M) & (aside <= _ASIDE_M + _ASIDE_A_METRE * gap)
    fits &= (graph.railway[first] == graph.railway[second]) | (aside <= _ASIDE_AT_SWITCH_M)
    a, b, score = a[fits], b[fits], _score(gap, aside)[fits]
    joined: set[int] = set()
    joins = []
    for one, other in np.stack([a, b], 1)[score.argsort()].tolist():
        if joined.isdisjoint((one, other)):
            joined.update((one, other))
            joins.append((ends.edge[one], ends.node[one], ends.node[other]))
    return _with_joins(graph, joins)


def _with_switches_joined(graph: TrackGraph, ends: _Ends) -> Tracks | None:
    """Join each end to a node straight ahead of it, on a track that goes on the same way."""
    end, segment = graph.segments_near(ends.xy, _GAP_AT_SWITCH_M)
    heading = ends.heading[end]
    facing = dot(heading, unit(graph.xy[segment + 1] - graph.xy[segment]))
    vertex = segment + (facing < 0)  # where a train would enter the segment
    step = graph.xy[vertex] - ends.xy[end]
    gap, aside = dot(heading, step), np.abs(cross(heading, step))
    fits = (np.abs(facing) > _PARALLEL) & (gap > -1) & (gap <= _GAP_AT_SWITCH_M)
    fits &= (aside <= _ASIDE_AT_SWITCH_M) & (graph.edge[segment] != ends.edge[end])
    fits &= graph.railway[graph.edge[segment]] == graph.railway[ends.edge[end]]
    fits &= ~np.isin(graph.node[vertex], ends.buffer_stops)
    order = np.flatnonzero(fits)[_score(gap, aside)[fits].argsort()]
    best = order[np.unique(end[order], return_index=True)[1]]
    columns = ends.edge[end[best]], ends.node[end[best]], graph.node[vertex[best]]
    return _with_joins(graph, list(zip(*columns, strict=True)))


def _score(gap: Floats, aside: Floats) -> Floats:
    return np.abs(gap) + 10 * aside


def _with_joins(graph: TrackGraph, joins: list[tuple[int, int, int]]) -> Tracks | None:
    """For each edge, its open node and another node, lengthen the edge's way to that node."""
    if not joins:
        return None
    tracks, (edges, ends, targets) = graph.tracks, np.array(joins).T
    ways = graph.way[edges]
    at_start = tracks.nodes[tracks.starts[ways]] == ends
    order = np.lexsort((~at_start, ways))  # a way's new end comes before the next way's new start
    nodes = np.insert(tracks.nodes, tracks.starts[ways + ~at_start][order], targets[order])
    sizes = np.diff(tracks.starts) + np.bincount(ways, minlength=len(tracks.ways))
    return replace(tracks, nodes=nodes, starts=np.concatenate([[0], sizes.cumsum()]))
