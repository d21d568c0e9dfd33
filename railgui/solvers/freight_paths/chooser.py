"""Chooses a conflict-free set of candidates, respecting those that the user forced in or out."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from railgui.model.freight.demand import PathKey
from railgui.model.values import Ints
from railgui.rules.traffic import Traffic
from railgui.solvers.freight_paths.candidates import Candidate
from railgui.solvers.freight_paths.conflict_graph import conflict_graph
from railgui.solvers.freight_paths.flows import Flow
from railgui.solvers.freight_paths.independent_set.problem import (
    PartialSet,
    SetProblem,
    VertexLimit,
)
from railgui.solvers.freight_paths.independent_set.solve import (
    IndependentSet,
    better_sets,
    continued_set,
    quick_set,
)
from railgui.solvers.freight_paths.result import CandidatePath, CandidateStatus
from railgui.solvers.freight_paths.verification import rejected_groups


class Chooser:
    """Solves the independent set problem of one list of candidates. Vertex i is candidate i.

    Conflicts that the checker finds in a chosen set are added to the problem, and the search
    restarts. As constraints are only ever added, earlier bounds remain valid.
    """

    def __init__(
        self, traffic: Traffic, flows: Sequence[Flow], candidates: Sequence[Candidate]
    ) -> None:
        self._project, self._candidates = traffic.project, candidates
        self.by_energy = all(candidate.energy_kwh is not None for candidate in candidates)
        costs = _costs(candidates, self.by_energy)
        if any(flow.wanted is None for flow in flows):  # spare capacity is only counted
            costs[:] = 0
        flow_of = np.array([candidate.flow for candidate in candidates])
        quotas = [
            VertexLimit(np.flatnonzero(flow_of == i), f.wanted)
            for i, f in enumerate(flows)
            if f.wanted
        ]
        self._trains = [candidate.train for candidate in candidates]
        adjacent, limits = conflict_graph(traffic, self._trains)
        self._problem = SetProblem(adjacent, costs, limits, quotas)
        self._refused, self._forced_out = np.zeros((2, len(candidates)), bool)
        self._forced_in: list[int] = []
        self._revision = 0
        forced = self._project.freight.forced
        self.keys = [PathKey.of(train) for train in self._trains] if forced else []
        # If two forced paths conflict, the one forced later wins.
        for key, wanted in reversed(list(forced.items())):
            vertices = [vertex for vertex, each in enumerate(self.keys) if each == key]
            self._forced_out[vertices] = not wanted
            self._forced_in += vertices * wanted

    def sets(self, deadline: float, start: Sequence[int] = ()) -> Iterator[IndependentSet]:
        """Yield improving sets, each verified by the checker, going on from `start` if given.

        The first is the fast method's, and is yielded even if `deadline` has passed.
        """
        best, revision = None, -1
        while revision != self._revision:
            revision = self._revision
            taken = PartialSet(self._problem, (v for v in self._forced_in if not self._refused[v]))
            is_open = taken.free & ~self._refused & ~self._forced_out
            rest, vertices = self._problem.among(is_open, taken.chosen), np.flatnonzero(is_open)
            base = int(self._problem.costs[taken.chosen].sum())
            begun = np.flatnonzero(np.isin(vertices, start)).tolist()
            for found in _improving_sets(rest, begun, deadline):
                wanted = [*taken.vertices, *vertices[found.vertices].tolist()]
                verified = self._verified(wanted)
                cost = int(self._problem.costs[verified].sum())
                least = base + found.least_cost if len(verified) == len(wanted) else 0
                new = IndependentSet(
                    verified, max(len(verified), taken.size + found.most), cost, least
                )
                yield (best := _better(best, new))
                if revision != self._revision:
                    break
            if best is None or best.optimal or time.monotonic() >= deadline:
                return

    def paths(self, vertices: list[int]) -> list[CandidatePath]:
        """Return every candidate with its status, given the chosen vertices."""
        choice, paths = PartialSet(self._problem, vertices), []
        for vertex, candidate in enumerate(self._candidates):
            fate, excluders = self._status_of(choice, vertex)
            paths.append(
                CandidatePath(*candidate, fate, tuple(self._trains[v].id for v in excluders))
            )
        return paths

    def _status_of(self, choice: PartialSet, vertex: int) -> tuple[CandidateStatus, list[int]]:
        if choice.chosen[vertex]:
            return CandidateStatus.CHOSEN, []
        if self._forced_out[vertex]:
            return CandidateStatus.FORCED_OUT, []
        if self._refused[vertex]:
            return CandidateStatus.REFUSED, []
        if choice.chosen_neighbours[vertex]:
            return CandidateStatus.CONFLICT, choice.adjacent_to(vertex)
        for index, occupants in choice.full_limits(vertex).items():
            if index < len(self._problem.limits):
                return CandidateStatus.STATION_FULL, occupants
        return CandidateStatus.NOT_NEEDED, []

    def _verified(self, vertices: list[int]) -> list[int]:
        """Return the set with whatever the checker rejects replaced, forced paths first."""
        while groups := rejected_groups(self._project, [self._trains[v] for v in vertices]):
            self._add_rejected([np.array(sorted(group)) - self._trains[0].id for group in groups])
            usable = ~self._refused & ~self._forced_out
            spare = np.flatnonzero(usable)[self._problem.costs[usable].argsort(kind="stable")]
            wanted = [*self._forced_in, *vertices, *spare.tolist()]
            vertices = PartialSet(self._problem, (v for v in wanted if usable[v])).vertices
        return vertices

    def _add_rejected(self, groups: list[Ints]) -> None:
        """Forbid each group of vertices from being chosen together."""
        self._revision += 1
        adjacent, limits = self._problem.adjacent.copy(), list(self._problem.limits)
        for group in groups:
            if len(group) == 1:
                self._refused[group] = True
            elif len(group) == 2:
                adjacent[group, group[::-1]] = True
            else:
                limits.append(VertexLimit(group, len(group) - 1))
        self._problem = replace(self._problem, adjacent=adjacent, limits=limits)


def _costs(candidates: Sequence[Candidate], by_energy: bool) -> Ints:
    """Return each candidate's energy in tenths of a kWh, or else its journey time.

    Energy can be negative downhill, in which case all costs are raised so that none is.
    """
    if not by_energy:
        return np.array([np.ptp(each.train.calls.span) for each in candidates], np.int64)
    tenths: Ints = np.array([round(10 * (each.energy_kwh or 0)) for each in candidates], np.int64)
    tenths -= tenths.min(initial=0)
    return tenths


def _improving_sets(
    problem: SetProblem, start: list[int], deadline: float
) -> Iterator[IndependentSet]:
    start = PartialSet(problem, start).vertices
    yield (found := continued_set(problem, start, deadline) if start else quick_set(problem))
    yield from better_sets(problem, found, deadline)


def _better(old: IndependentSet | None, new: IndependentSet) -> IndependentSet:
    """Return the better of two sets, with the tighter of their bounds."""
    if old is None:
        return new
    best = max(old, new, key=lambda found: (len(found.vertices), -found.cost))
    alike = [found for found in (old, new) if len(found.vertices) == len(best.vertices)]
    most = max(len(best.vertices), min(old.most, new.most))
    return IndependentSet(best.vertices, most, best.cost, max(found.least_cost for found in alike))
