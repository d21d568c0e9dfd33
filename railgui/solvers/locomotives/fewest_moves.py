"""Finds the fewest light moves with which the least fleet hauls every train, and proves that.

Any number of locomotives can share a move, so a linear relaxation of the flow says next to nothing
about how many moves are needed. Instead, a maximum flow finds groups of moves of which one must
run. The fewest moves that include one of each group are a lower bound. If they are not enough, the
flow finds a group that they miss, and so on. This is known as an implicit hitting set.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from time import monotonic

import numpy as np

from railgui.compiled.memory import Table, integers
from railgui.model.values import Ints
from railgui.solvers.locomotives import kernels
from railgui.solvers.locomotives.flow import FlowResult, all_locomotives, solve_with_moves
from railgui.solvers.locomotives.network import DEPOT, TimeSpaceNetwork
from railgui.solvers.locomotives.problem import TimedTrip

_COMPLETIONS = 4  # of each choice of moves, before the next is made
_FLEET, _FIRST_NODE = 2, 3  # the nodes after the source and the sink


class FewestMoves:
    """The search. It keeps its groups from one network to the next, whose moves may be slower."""

    def __init__(self) -> None:
        self._moves: Sequence[TimedTrip] = ()
        self._fleet = 0
        self._groups: list[Ints] = []
        self._random = np.random.default_rng(0)

    @staticmethod
    def applies_to(network: TimeSpaceNetwork, start: FlowResult) -> bool:
        """Whether only the light moves are left to prove, on a day whose trains are all hauled."""
        rank, problem = start.rank(network), network.problem
        settled = rank[:-1] == start.bound[:-1] and not rank.uncovered
        return settled and rank.light_moves > 0 and not (problem.repeats or problem.approved)

    def answers(
        self, network: TimeSpaceNetwork, start: FlowResult, deadline: float
    ) -> Iterator[FlowResult]:
        """Yield each better bound, and each flow with fewer moves, until the two meet."""
        self._take_over(network.problem.moves, start.bound.locomotives)
        flow, best = _FleetFlow(network, self._fleet), start
        fewest, least = start.rank(network).light_moves, 0
        while least < fewest and monotonic() < deadline:
            chosen, bound = self._hitting_set(deadline)
            completions = (self._completed(flow, chosen) for _ in range(_COMPLETIONS))
            moves = min(completions, key=len)
            if len(moves) < fewest or bound > least:
                if len(moves) < fewest:
                    best, fewest = solve_with_moves(network, moves), len(moves)
                least = max(least, bound)
                yield FlowResult(best.flows, start.bound._replace(light_moves=least))

    def _take_over(self, moves: Sequence[TimedTrip], fleet: int) -> None:
        """Put each new move in the groups of the old one that left no sooner and was as quick."""
        old = defaultdict(list)
        for index, move in enumerate(self._moves if fleet == self._fleet else ()):
            old[move.origin, move.destination].append((move.departure, index))
        stands_for = np.full(len(moves), -1)
        for index, move in enumerate(moves):
            same = old[move.origin, move.destination]
            if (at := bisect_left(same, (move.departure, 0))) < len(same):
                stands_for[index] = same[at][1]
        groups = self._groups if old and fleet == self._fleet else []
        self._groups = [np.flatnonzero(np.isin(stands_for, [-1, *group])) for group in groups]
        self._moves, self._fleet = moves, fleet

    def _hitting_set(self, deadline: float) -> tuple[list[int], int]:
        """Return few moves that include one of each group, and a lower bound on their number."""
        from ortools.sat.python.cp_model import CpModel, LinearExpr

        from railgui.solvers.common.cp_sat import minimise

        if not self._groups:
            return [], 0
        model, moves = CpModel(), np.unique(np.concatenate(self._groups))
        model.minimize(LinearExpr.sum([model.new_bool_var("") for _ in moves]))
        for group in self._groups:
            model.proto.constraints.add().bool_or.literals.extend(
                moves.searchsorted(group).tolist()
            )
        values, bound = minimise(model, (monotonic() + deadline) / 2, nearly_integral=True)
        if values is None:
            return [], 0
        return moves[values > 0].tolist(), int(bound)

    def _completed(self, flow: "_FleetFlow", chosen: list[int]) -> list[int]:
        """Add moves until there are enough, noting a group for each. Then drop the needless."""
        chosen, count = list(chosen), len(self._moves)
        uses = np.bincount(np.concatenate([[0], *self._groups]), minlength=count)
        while not flow.is_enough(chosen):
            # Moves that are opened first seldom stay in the group, so those in many go first.
            order = (self._random.random(count) * (1 + (uses > 0))).argsort()[::-1]
            group = flow.one_needed_of(order[~np.isin(order, chosen)])
            self._groups.append(group)
            uses[group] += 1
            chosen.append(
                int(group[(uses[group] * (1 + self._random.random(len(group)))).argmax()])
            )
        for move in list(chosen):
            if flow.is_enough(others := [each for each in chosen if each != move]):
                chosen = others
        return chosen


class _FleetFlow:
    """Asks whether `fleet` locomotives can haul all trains, if all of them were of one class.

    Each train takes a locomotive from the station where it leaves, and gives one to the station
    where it arrives. Everything else is an arc that may be used or not.
    """

    def __init__(self, network: TimeSpaceNetwork, fleet: int) -> None:
        tail, head = network.tail + _FIRST_NODE, network.head + _FIRST_NODE
        tail[network.starts] = _FLEET
        nodes, room = network.size + _FIRST_NODE, network.capacities(all_locomotives(network))
        given = np.bincount(head[network.hauls], minlength=nodes)
        given -= np.bincount(tail[network.hauls], minlength=nodes)
        arcs = np.column_stack((head, tail, room))
        moves = arcs[network.moves]
        ends = [(_FLEET, DEPOT + _FIRST_NODE, fleet)]
        for node, count in enumerate(given.tolist()):
            if count:
                ends += [
                    (node, kernels.SOURCE, count) if count > 0 else (kernels.SINK, node, -count)
                ]
        others = np.delete(arcs, np.r_[network.hauls, network.moves], axis=0)
        table = np.vstack([moves, others, np.array(ends)])
        self._state = f = kernels.FlowState()
        f.nodes, f.arcs, f.short = nodes, 2 * len(table), int(given[given > 0].sum())
        f.head, f.first = integers(table[:, :2].ravel()), integers([kernels.NONE] * nodes)
        f.room = integers(np.column_stack((table[:, 2], 0 * table[:, 2])).ravel())
        f.saved, f.following = Table(int, f.arcs), Table(int, f.arcs)
        f.came_by, f.leads_on, f.queue = (Table(int, nodes) for _ in range(3))
        for arc in range(len(moves), len(table)):
            kernels.open_arc(f, 2 * arc)
        kernels.maximise(f)
        self._without_moves = f.short, f.room.array.copy(), f.first.array.copy()

    def is_enough(self, moves: list[int]) -> bool:
        f = self._state
        f.short, f.room.array[:], f.first.array[:] = self._without_moves
        for move in moves:
            kernels.open_arc(f, 2 * move)
        kernels.maximise(f)
        return not f.short

    def one_needed_of(self, others: Ints) -> Ints:
        """After moves that were not enough, return some `others` of which one must run too."""
        needed = Table(int, len(others))
        count = kernels.open_all_but_needed(self._state, integers(2 * others), len(others), needed)
        return needed.column()[:count] // 2
