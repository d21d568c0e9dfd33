"""Solves the assignment as a min-cost circulation, with a reward for hauling each train."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from railgui.model.values import Ints
from railgui.solvers.locomotives.duties import Flows, duties_of
from railgui.solvers.locomotives.network import TimeSpaceNetwork
from railgui.solvers.locomotives.problem import DutyRank, LocomotiveGroup

# In minutes of light running. They steer the flow towards few and short light moves.
_MOVE_COST = 600
_LONGEST_MINUTES = 400
_SHARING_ROUNDS = 5


class FlowResult(NamedTuple):
    """A flow for each group, with a lower bound on the rank of all duties on the network."""

    flows: Flows
    bound: DutyRank

    def rank(self, network: TimeSpaceNetwork) -> DutyRank:
        return network.problem.rank(duties_of(network, self.flows))


def solve_flow(network: TimeSpaceNetwork) -> FlowResult:
    """Return flows that maximise the trains covered, and then minimise the fleet.

    This is exact for one group. Several groups are solved in turn, and the bound comes from a
    relaxation that merges them.
    """
    return _solved(network, _costs(network))


def solve_with_shared_moves(network: TimeSpaceNetwork) -> Iterator[FlowResult]:
    """Yield flows that tend to have fewer light moves, by slope scaling.

    Each round divides a move's cost among the locomotives that shared it in the earlier rounds.
    """
    costs, sharers = _costs(network), np.zeros(len(network.problem.moves))
    full_price = costs[network.moves].copy()
    for _ in range(_SHARING_ROUNDS):
        yield (answer := _solved(network, costs))
        sharers = sharers / 2 + np.sum(answer.flows, axis=0)[network.moves]
        costs[network.moves] = 2 + (full_price - 2) / (1 + 2 * sharers)


def solve_with_moves(network: TimeSpaceNetwork, moves: Sequence[int]) -> FlowResult:
    """Return flows that use other light moves than those with these indices only if they must."""
    costs = _costs(network)
    costs[network.moves][list(moves)] = 2
    return _solved(network, costs)


def all_locomotives(network: TimeSpaceNetwork) -> LocomotiveGroup:
    """Return one group that can do all that any of the groups can."""
    groups = network.problem.groups
    return LocomotiveGroup(
        tuple(network.problem.locomotives) if all(g.locomotives for g in groups) else (),
        frozenset().union(*(network.in_reach(g) if len(groups) > 1 else g.trains for g in groups)),
    )


def _solved(network: TimeSpaceNetwork, costs: Ints) -> FlowResult:
    several, pinned = len(network.problem.groups) > 1, network.problem.pinned
    everyone = all_locomotives(network)
    capacity = network.capacities(everyone)
    capacity[network.rides] *= capacity[network.hauls]
    smallest = _circulation(network, capacity, costs)
    merged = _by_priority(network, capacity, costs, smallest)
    left = merged[network.hauls] == 0
    # With no change, each locomotive that has approved trains is used.
    locomotives = max(smallest[network.starts].sum(), len(set(network.problem.approved.values())))
    levels = len(pinned - everyone.trains), left.sum(), network.priority[left].sum(), 0, locomotives
    bound = DutyRank._make(map(int, (*levels, 0)))
    if not (several or pinned) and _fits(network, merged, capacity):
        return FlowResult([merged], bound)
    return FlowResult(_in_turn(network, costs, merged), bound)


def _by_priority(network: TimeSpaceNetwork, capacity: Ints, costs: Ints, flow: Ints) -> Ints:
    """Return a flow that hauls as many trains as `flow`, with the highest total priority.

    This is a separate solve, because one more level in `costs` could overflow.
    """
    priority, hauled = network.priority, flow[network.hauls] > 0
    if not priority[~hauled & (capacity[network.hauls] > 0)].any():
        return flow
    rewards = np.zeros(len(costs), np.int64)
    rewards[network.hauls] = -(priority.sum() + 1 + priority)
    best = _circulation(network, capacity, rewards)[network.hauls] > 0
    if priority[best].sum() == priority[hauled].sum():
        return flow
    capacity = capacity.copy()
    capacity[network.hauls] = best
    return _circulation(network, capacity, costs)


def _costs(network: TimeSpaceNetwork) -> Ints:
    """Return arc costs in which each level outweighs all that a cycle can gain on lower ones."""
    costs = np.zeros(len(network.tail), np.int64)
    costs[network.rides] = costs[network.existing_moves] = 1
    costs[network.moves] = _MOVE_COST + np.minimum(network.minutes[network.moves], _LONGEST_MINUTES)
    locomotive = network.size * (_MOVE_COST + _LONGEST_MINUTES) + 1
    costs[network.starts] = locomotive
    costs[network.hauls] = -locomotive * (len(network.start_list) + 2)
    return costs


def _in_turn(network: TimeSpaceNetwork, costs: Ints, merged: Ints) -> Flows:
    """Solve the groups one by one: pinned locomotives first, then those with the least choice.

    Each group leaves alone the trains that are approved for a later one.
    """
    groups, pinned = network.problem.groups, network.problem.pinned
    hauled = np.zeros(len(network.problem.tasks), bool)
    flows = {}
    approved = {
        g: np.isin(network.train[network.hauls], network.problem.approved_for(g)) for g in groups
    }

    def turn(group: LocomotiveGroup) -> tuple[bool, bool, int]:
        return not group.trains & pinned, not group.locomotives, len(group.trains)

    for group in sorted(groups, key=turn):
        capacity, own = network.capacities(group), costs.copy()
        own[network.hauls] *= 1 + approved.pop(group)
        for awaited in approved.values():
            capacity[network.hauls] *= ~awaited | network.pinned
        capacity[network.rides] *= hauled | (capacity[network.hauls] > 0)
        capacity[network.hauls] *= ~hauled
        if group.trains & pinned:
            # Following the merged flow leaves an equally good flow for the other groups.
            own = np.where(merged > 0, 0, 2 * _MOVE_COST) + np.clip(costs, -1, _MOVE_COST)
            own[network.hauls] -= network.pinned * network.size * 3 * _MOVE_COST
            own[network.hauls] = np.minimum(own[network.hauls], own[network.rides] - 1)
        flow = _circulation(network, capacity, own)
        if not (group.trains & pinned or network.problem.approved):
            flow = _by_priority(network, capacity, own, flow)
        if not _fits(network, flow, capacity):
            for arcs in network.shared_starts():
                capacity[arcs] = _shared_out(flow[arcs], capacity[arcs[0]])
            flow = _circulation(network, capacity, own)
        flows[group], merged = flow, merged - flow
        hauled |= flow[network.hauls] > 0
    return [flows[group] for group in groups]


def _fits(network: TimeSpaceNetwork, flow: Ints, capacity: Ints) -> bool:
    """Whether the start arcs that share locomotives use no more of them than there are."""
    return all(flow[arcs].sum() <= capacity[arcs[0]] for arcs in network.shared_starts())


def _shared_out(wanted: Ints, locomotives: int) -> Ints:
    """Divide the locomotives among start arcs, earliest first. The first also gets any left."""
    shares: Ints = np.diff(np.minimum(np.cumsum(wanted), locomotives), prepend=0)
    shares[0] += locomotives - shares.sum()
    return shares


def _circulation(network: TimeSpaceNetwork, capacity: Ints, costs: Ints) -> Ints:
    from ortools.graph.python import min_cost_flow  # type: ignore[import-untyped]

    solver = min_cost_flow.SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(network.tail, network.head, capacity, costs)
    if (status := solver.solve()) != solver.OPTIMAL:
        raise RuntimeError(f"The min-cost flow ended as {status}")
    flow: Ints = solver.flows(arcs)
    return flow
