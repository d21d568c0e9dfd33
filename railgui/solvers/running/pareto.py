"""The Pareto search over any staged graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railgui.model.columns import spread
from railgui.model.values import Floats, Ints


class GraphStage(NamedTuple):
    """Arcs from the nodes of one cut to those of the next.

    A path that would end the stage before `earliest` takes its time until then, and one that would
    end it after `latest` is dropped.
    """

    tail: Ints
    head: Ints
    time: Floats
    energy: Floats
    earliest: float = -np.inf
    latest: float = np.inf


class Paths(NamedTuple):
    """In order of time. `arcs` has a row for each path, with its arc in each stage."""

    time: Floats
    energy: Floats
    arcs: Ints


def pareto_paths(stages: Sequence[GraphStage], grain: float = 0.0) -> Paths:
    """The paths from node 0 to any last node that no other beats in both time and energy.

    With a `grain`, each node keeps its soonest label, and else one in each such span of time.
    """
    node, time, energy = np.zeros(1, np.int64), np.zeros(1), np.zeros(1)
    trail = []
    for number, stage in enumerate(stages, 1):
        arc, label = spread(node.searchsorted(stage.tail), node.searchsorted(stage.tail, "right"))
        time = np.maximum(time[label] + stage.time[arc], stage.earliest)
        energy = energy[label] + stage.energy[arc]
        node = stage.head[arc] * (number < len(stages))
        kept = np.flatnonzero(time <= stage.latest)
        kept = kept[_undominated(node[kept], time[kept], energy[kept], grain)]
        node, time, energy = node[kept], time[kept], energy[kept]
        trail.append((arc[kept], label[kept]))
    arcs, label = np.zeros((len(time), len(stages)), np.int64), np.arange(len(time))
    for number, (arc, before) in reversed(list(enumerate(trail))):
        arcs[:, number], label = arc[label], before[label]
    return Paths(time, energy, arcs)


def _undominated(node: Ints, time: Floats, energy: Floats, grain: float) -> Ints:
    """In order of node and time, with one of any that are equal."""
    order = np.lexsort((energy, time, node))
    # Ranks that fall from node to node let one running minimum serve them all.
    ranks = np.unique(energy, return_inverse=True)[1][order] - node[order] * len(order)
    order = order[np.diff(np.minimum.accumulate(ranks), prepend=len(order) + 1) < 0]
    if not grain:
        return order
    first = np.diff(node[order], prepend=-1) != 0
    last_of_span = (np.diff(time[order] // grain, append=np.inf) != 0) | np.roll(first, -1)
    return order.compress(first | last_of_span)
