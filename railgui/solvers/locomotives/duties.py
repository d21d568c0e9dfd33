"""Decomposes the flows of locomotives into one duty for each locomotive."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from railgui.model.freight.fleet import Locomotive
from railgui.model.values import Ints
from railgui.solvers.locomotives.network import DEPOT, TimeSpaceNetwork
from railgui.solvers.locomotives.problem import Duty, DutyLeg, LocomotiveGroup

# For each group, how many of its locomotives take each arc.
Flows = Sequence[Ints]


@dataclass(eq=False)
class _PartialDuty:
    """A duty under construction."""

    locomotive: Locomotive
    begins: int
    legs: list[DutyLeg] = field(default_factory=list)
    due: int | None = None


def duties_of(network: TimeSpaceNetwork, flows: Flows) -> list[Duty]:
    """Return a duty for each locomotive that the flows use."""
    return [
        Duty(each.locomotive, tuple(each.legs), each.begins, each.due)
        for group, flow in zip(network.problem.groups, flows, strict=True)
        for each in _decompose(network, group, flow)
    ]


def _decompose(network: TimeSpaceNetwork, group: LocomotiveGroup, flow: Ints) -> list[_PartialDuty]:
    """Follow one group's flow through the network, in order of time.

    At each station the locomotive that has stood longest leaves first. That evens out the slack, so
    a late train is less likely to delay the next.
    """
    arriving: dict[int, list[_PartialDuty]] = defaultdict(list)
    workings, unused = [], set(group.locomotives)
    approved = set(network.problem.approved.values())
    for arc, start in enumerate(network.start_list, network.starts.start):
        spare = [each for each in start.locomotives if each in unused]
        spare.sort(key=lambda each: each.name not in approved)
        for index in range(flow[arc]):
            found = spare[index] if group.locomotives else Locomotive("?", *start[:2])
            unused.discard(found)
            workings.append(_PartialDuty(found, start.time))
            arriving[network.head[arc]].append(workings[-1])
    leaving: dict[int, list[int]] = defaultdict(list)
    for arc in np.flatnonzero(flow).tolist():
        if not network.waits.start <= arc < network.waits.stop and network.tail[arc] != DEPOT:
            leaving[network.tail[arc]] += [arc] * flow[arc]
    standing: dict[int, deque[_PartialDuty]] = defaultdict(deque)
    for node in network.time.argsort(kind="stable").tolist():
        queue = standing[network.station[node]]
        queue += arriving[node]
        for arc in leaving[node]:
            working = _next_to_leave(network, queue, arc) if approved else queue[0]
            queue.remove(working)
            if arc < len(network.legs):
                working.legs.append(network.legs[arc])
                arriving[network.head[arc]].append(working)
            else:
                working.due = int(network.time[node])
    return workings


def _next_to_leave(
    network: TimeSpaceNetwork, standing: deque[_PartialDuty], arc: int
) -> _PartialDuty:
    """Choose the train's approved locomotive, or else one that no later train here needs."""
    approved, node = network.problem.approved, network.tail[arc]
    own = approved.get(int(network.train[arc])) if arc < network.hauls.stop else None
    tails = network.tail[network.hauls]
    later = np.flatnonzero((tails >= node) & (network.station[tails] == network.station[node]))
    awaited = {approved.get(train) for train in network.train[later].tolist()}
    return min(standing, key=lambda w: (w.locomotive.name != own, w.locomotive.name in awaited))
