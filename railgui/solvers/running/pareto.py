"""A label-setting search for the time-energy Pareto paths through a staged graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railgui.model.columns import spread
from railgui.model.values import Floats, Ints


class GraphStage(NamedTuple):
    """The arcs from one layer of nodes (`tail`) to the next (`head`).

    A path that would finish the stage before `earliest` waits until then, and one that would finish
    after `latest` is dropped.
    """

    tail: Ints
    head: Ints
    time: Floats
    energy: Floats
    earliest: float = -np.inf
    latest: float = np.inf


class ParetoPaths(NamedTuple):
    """Pareto paths in order of time. `arcs` has a row for each, with its arc in each stage."""

    time: Floats
    energy: Floats
    arcs: Ints


def pareto_paths(stages: Sequence[GraphStage], resolution_s: float = 0.0) -> ParetoPaths:
    """Return the paths from node 0 to the last layer that no other beats in time and energy.

    With a `resolution_s`, each node keeps its earliest label and one more in each interval of that
    length.
    """
    node, time, energy = np.zeros(1, np.int64), np.zeros(1), np.zeros(1)
    trail = []
    for number, stage in enumerate(stages, 1):
        arc, label = spread(node.searchsorted(stage.tail), node.searchsorted(stage.tail, "right"))
        time = np.maximum(time[label] + stage.time[arc], stage.earliest)
        energy = energy[label] + stage.energy[arc]
        node = stage.head[arc] * (number < len(stages))
        kept = np.flatnonzero(time <= stage.latest)
        kept = kept[_undominated(node[kept], time[kept], energy[kept], resolution_s)]
        node, time, energy = node[kept], time[kept], energy[kept]
        trail.append((arc[kept], label[kept]))
    arcs, label = np.zeros((len(time), len(stages)), np.int64), np.arange(len(time))
    for number, (arc, before) in reversed(list(enumerate(trail))):
        arcs[:, number], label = arc[label], before[label]
    return ParetoPaths(time, energy, arcs)


def _undominated(node: Ints, time: Floats, energy: Floats, resolution_s: float) -> Ints:
    """Return the indices of the distinct undominated labels, sorted by node and time."""
    order = np.lexsort((energy, time, node))
    # Ranks that fall from node to node let one running minimum serve them all.
    ranks = np.unique(energy, return_inverse=True)[1][order] - node[order] * len(order)
    order = order[np.diff(np.minimum.accumulate(ranks), prepend=len(order) + 1) < 0]
    if not resolution_s:
        return order
    first = np.diff(node[order], prepend=-1) != 0
    last_of_span = (np.diff(time[order] // resolution_s, append=np.inf) != 0) | np.roll(first, -1)
    return order.compress(first | last_of_span)
