"""Finding the tracks that lie side by side, by cutting across the line."""

import math
from typing import NamedTuple

import numpy as np

from railgui.inference.map.track_graph import TrackGraph, cross, dot, unit
from railgui.model.values import Flags, Floats, Ints

PARALLEL = math.cos(math.radians(30))
_SAME_TRACK_M = 0.3  # as at a switch, or where a way is drawn twice


class Crossings(NamedTuple):
    """The parallel tracks that some cuts cross, in order of the cut and then of `aside`.

    `cut` is the number of the cut, and `aside` the metres to the left of its middle.
    """

    cut: Ints
    aside: Floats
    mark: Floats
    edge: Ints

    def where(self, kept: Flags) -> "Crossings":
        return Crossings(self.cut[kept], self.aside[kept], self.mark[kept], self.edge[kept])

    def counts(self, cuts: int) -> Ints:
        """Return the number of tracks that each cut crosses."""
        is_new = np.ones(len(self.cut), bool)
        is_new[1:] = (np.diff(self.cut) > 0) | (np.diff(self.aside) > _SAME_TRACK_M)
        return np.bincount(self.cut[is_new], minlength=cuts)


def crossings(graph: TrackGraph, marks: Floats, half_width_m: float) -> Crossings:
    """Cut across the track at each mark. Only tracks of the same kind of railway count."""
    middles, headings = graph.xy_at(marks), graph.heading_at(marks)
    cut, segment = graph.segments_near(middles, half_width_m)
    start, end = (graph.xy[segment + side] - middles[cut] for side in (0, 1))
    # A cut through a node would otherwise miss, or hit twice, by rounding.
    before, after = dot(headings[cut], start) - 1e-4, dot(headings[cut], end) - 1e-4
    crosses = np.flatnonzero((before <= 0) != (after <= 0))
    cut, segment, start, end = cut[crosses], segment[crosses], start[crosses], end[crosses]
    step = end - start
    share = before[crosses] / (before - after)[crosses]
    aside = cross(headings[cut], start + share[:, None] * step)
    edge = graph.edge[segment]
    kept = (np.abs(aside) <= half_width_m) & (np.abs(dot(headings[cut], unit(step))) > PARALLEL)
    kept &= graph.railway[edge] == graph.railway[graph.edge_at(marks)][cut]
    order = np.flatnonzero(kept)[np.lexsort((aside[kept], cut[kept]))]
    return Crossings(cut[order], aside[order], graph.mark_in(segment, share)[order], edge[order])


def through_tracks(graph: TrackGraph) -> Flags:
    """By edge, whether a train can come from a running track and go on to one."""
    successors, reached = graph.successors, np.repeat(graph.is_running, 2).tolist()
    waiting = [move for move, is_running in enumerate(reached) if is_running]
    while waiting:
        for move in successors[waiting.pop()]:
            if not reached[move]:
                reached[move] = True
                waiting.append(move)
    through: Flags = np.logical_and(reached[::2], reached[1::2])
    return through
