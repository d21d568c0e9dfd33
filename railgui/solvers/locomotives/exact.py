"""Solves the assignment with CP-SAT as a multi-commodity flow, one level of the rank at a time."""

import time
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from railgui.model.values import Ints
from railgui.solvers.common.cp_sat import minimise
from railgui.solvers.locomotives.duties import Flows
from railgui.solvers.locomotives.flow import FlowResult
from railgui.solvers.locomotives.network import TimeSpaceNetwork
from railgui.solvers.locomotives.problem import DutyRank, LocomotiveGroup


def solve_by_levels(
    network: TimeSpaceNetwork, start: FlowResult, deadline: float
) -> Iterator[FlowResult]:
    """Minimise each unproved level in turn, starting from `start`, and yield a result for each."""
    flows, bound = start
    score = start.rank(network)
    if score == bound or time.monotonic() >= deadline:
        return
    try:
        model = _Model(network, deadline)
    except TimeoutError:
        return
    for level, objective in enumerate(model.levels):
        # A level's bound is valid only if all earlier levels are at their bounds.
        proving = score[:level] == bound[:level]
        if time.monotonic() >= deadline:
            return
        if score[level] > (bound[level] if proving else 0):
            share = 1.0 if level == len(model.levels) - 1 else 0.6
            now = time.monotonic()
            model.start_from(flows)
            model.sat.add(objective <= score[level])
            model.sat.minimize(objective)
            values, least = minimise(model.sat, now + share * (deadline - now))
            if values is not None:
                found = model.flows(values)
                if (better := FlowResult(found, bound).rank(network)) < score:
                    flows, score = found, better
            if proving and least > bound[level]:
                bound = DutyRank._make(
                    [*bound[:level], int(least), *[0] * len(bound)][: len(bound)]
                )
            yield FlowResult(flows, bound)
        model.sat.add(objective <= score[level])


class _Model:
    """A circulation for each group of locomotives, with an objective for each level.

    Raises TimeoutError if building it takes more than half of the time that is left.
    """

    def __init__(self, network: TimeSpaceNetwork, deadline: float) -> None:
        self.network, self.sat = network, CpModel()
        self._built_by = (time.monotonic() + deadline) / 2
        self._on_arcs = [self._circulation(group) for group in network.problem.groups]
        self._used = self._light_moves()
        hauled = self._hauling()
        pinned = [each for each, pin in zip(hauled, network.pinned, strict=True) if pin]
        starts = range(network.starts.start, network.starts.stop)
        priority = network.priority.tolist()
        self.levels = [
            len(pinned) - LinearExpr.sum(pinned),
            len(hauled) - LinearExpr.sum(hauled),
            sum(priority) - LinearExpr.weighted_sum(hauled, priority),
            len(network.problem.approved) - LinearExpr.sum(self._as_approved()),
            LinearExpr.sum([each for arc in starts for each in self._on(arc)]),
            LinearExpr.sum(list(self._used.values())),
        ]
        if not network.problem.tells_locomotives_apart:
            del self.levels[DutyRank._fields.index("changes") :]

    def start_from(self, flows: Flows) -> None:
        self.sat.clear_hints()  # type: ignore[no-untyped-call]
        for variables, flow in zip(self._on_arcs, flows, strict=True):
            for arc, variable in variables.items():
                self.sat.add_hint(variable, int(flow[arc]))
        total = np.sum(flows, axis=0)
        for arc, used in self._used.items():
            self.sat.add_hint(used, bool(total[arc]))

    def flows(self, values: Ints) -> Flows:
        flows = np.zeros((len(self._on_arcs), len(self.network.tail)), np.int64)
        for flow, variables in zip(flows, self._on_arcs, strict=True):
            flow[list(variables)] = values[[variable.index for variable in variables.values()]]
        return list(flows)

    def _on(self, arc: int) -> list[IntVar]:
        return [variables[arc] for variables in self._on_arcs if arc in variables]

    def _check_deadline(self) -> None:
        if time.monotonic() > self._built_by:
            raise TimeoutError

    def _as_approved(self) -> list[IntVar]:
        problem = self.network.problem
        arcs = {task.train: arc for arc, task in enumerate(problem.tasks)}
        return [
            variables[arcs[train]]
            for group, variables in zip(problem.groups, self._on_arcs, strict=True)
            for train in problem.approved_for(group)
            if arcs[train] in variables
        ]

    def _circulation(self, group: LocomotiveGroup) -> dict[int, IntVar]:
        network, capacity = self.network, self.network.capacities(group).tolist()
        self._check_deadline()
        on_arc = {
            arc: self.sat.new_int_var(0, most, "") for arc, most in enumerate(capacity) if most
        }
        entering, leaving = defaultdict(list), defaultdict(list)
        for arc, variable in on_arc.items():
            entering[network.head[arc]].append(variable)
            leaving[network.tail[arc]].append(variable)
        for node in range(network.size):
            self._check_deadline()
            self.sat.add(LinearExpr.sum(entering[node]) == LinearExpr.sum(leaving[node]))
        for arcs in network.shared_starts():
            if capacity[arcs[0]]:
                self.sat.add(LinearExpr.sum([on_arc[arc] for arc in arcs]) <= capacity[arcs[0]])
        return on_arc

    def _hauling(self) -> list[LinearExpr]:
        """Allow one locomotive to haul each train, and others to ride only if one does.

        Returns an expression for each train that is 1 if it is hauled.
        """
        hauled = [LinearExpr.sum(self._on(arc)) for arc in range(self.network.hauls.stop)]
        for arc, haulers in enumerate(hauled, self.network.rides.start):
            self.sat.add(haulers <= 1)
            for riders in self._on(arc):
                self.sat.add(riders <= riders.domain.max() * haulers)
        return hauled

    def _light_moves(self) -> dict[int, IntVar]:
        """Return a literal for each candidate move, true if any number of locomotives use it."""
        moves = self.network.moves
        used = {arc: self.sat.new_bool_var("") for arc in range(moves.start, moves.stop)}
        for arc, runs in used.items():
            self._check_deadline()
            for riders in self._on(arc):
                self.sat.add(riders <= riders.domain.max() * runs)
        return used
