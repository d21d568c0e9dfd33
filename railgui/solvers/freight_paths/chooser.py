"""Choosing among candidates, under the user's rulings and the checker's."""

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
    """What the checker rejects is added to the graph, so every bound stays true."""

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
        self._packing = SetProblem(adjacent, costs, limits, quotas)
        self._refused, self._forced_out = np.zeros((2, len(candidates)), bool)
        self._forced_in: list[int] = []
        self._lessons = 0
        forced = self._project.freight.forced
        self.keys = [PathKey.of(train) for train in self._trains] if forced else []
        # Of two rulings that cannot both hold, the later one does.
        for key, wanted in reversed(list(forced.items())):
            vertices = [vertex for vertex, each in enumerate(self.keys) if each == key]
            self._forced_out[vertices] = not wanted
            self._forced_in += vertices * wanted

    def sets(self, deadline: float, start: Sequence[int] = ()) -> Iterator[IndependentSet]:
        """Ever better ones, all passed by the checker. The first does not wait for `deadline`.

        The search goes on from the set `start`, if one is given.
        """
        best, lessons = None, -1
        while lessons != self._lessons:
            lessons = self._lessons
            taken = PartialSet(self._packing, (v for v in self._forced_in if not self._refused[v]))
            is_open = taken.free & ~self._refused & ~self._forced_out
            rest, vertices = self._packing.among(is_open, taken.chosen), np.flatnonzero(is_open)
            base = int(self._packing.costs[taken.chosen].sum())
            begun = np.flatnonzero(np.isin(vertices, start)).tolist()
            for found in _ever_better(rest, begun, deadline):
                wanted = [*taken.vertices, *vertices[found.vertices].tolist()]
                passed = self._passed(wanted)
                cost = int(self._packing.costs[passed].sum())
                least = base + found.least_cost if len(passed) == len(wanted) else 0
                new = IndependentSet(passed, max(len(passed), taken.size + found.most), cost, least)
                yield (best := _better(best, new))
                if lessons != self._lessons:
                    break
            if best is None or best.optimal or time.monotonic() >= deadline:
                return

    def paths(self, vertices: list[int]) -> list[CandidatePath]:
        choice, paths = PartialSet(self._packing, vertices), []
        for vertex, candidate in enumerate(self._candidates):
            fate, excluders = self._fate(choice, vertex)
            paths.append(
                CandidatePath(*candidate, fate, tuple(self._trains[v].id for v in excluders))
            )
        return paths

    def _fate(self, choice: PartialSet, vertex: int) -> tuple[CandidateStatus, list[int]]:
        if choice.chosen[vertex]:
            return CandidateStatus.CHOSEN, []
        if self._forced_out[vertex] or self._refused[vertex]:
            return CandidateStatus.FORCED_OUT if self._forced_out[
                vertex
            ] else CandidateStatus.REFUSED, []
        if choice.rivals[vertex]:
            return CandidateStatus.CONFLICT, choice.adjacent_to(vertex)
        for index, crowd in choice.crowds(vertex).items():
            if index < len(self._packing.limits):
                return CandidateStatus.STATION_FULL, crowd
        return CandidateStatus.NOT_NEEDED, []

    def _passed(self, vertices: list[int]) -> list[int]:
        """The set, with what the checker rejects replaced. Forced paths stay where they can."""
        while groups := rejected_groups(self._project, [self._trains[v] for v in vertices]):
            self._learn([np.array(sorted(group)) - self._trains[0].id for group in groups])
            usable = ~self._refused & ~self._forced_out
            spare = np.flatnonzero(usable)[self._packing.costs[usable].argsort(kind="stable")]
            wanted = [*self._forced_in, *vertices, *spare.tolist()]
            vertices = PartialSet(self._packing, (v for v in wanted if usable[v])).vertices
        return vertices

    def _learn(self, groups: list[Ints]) -> None:
        self._lessons += 1
        adjacent, limits = self._packing.adjacent.copy(), list(self._packing.limits)
        for group in groups:
            if len(group) == 1:
                self._refused[group] = True
            elif len(group) == 2:
                adjacent[group, group[::-1]] = True
            else:
                limits.append(VertexLimit(group, len(group) - 1))
        self._packing = replace(self._packing, adjacent=adjacent, limits=limits)


def _costs(candidates: Sequence[Candidate], by_energy: bool) -> Ints:
    """Tenths of a kWh, or seconds. Downhill a train may gain energy, but no cost is negative."""
    if not by_energy:
        return np.array([np.ptp(each.train.calls.span) for each in candidates], np.int64)
    tenths: Ints = np.array([round(10 * (each.energy_kwh or 0)) for each in candidates], np.int64)
    tenths -= tenths.min(initial=0)
    return tenths


def _ever_better(
    packing: SetProblem, start: list[int], deadline: float
) -> Iterator[IndependentSet]:
    start = PartialSet(packing, start).vertices
    yield (found := continued_set(packing, start, deadline) if start else quick_set(packing))
    yield from better_sets(packing, found, deadline)


def _better(old: IndependentSet | None, new: IndependentSet) -> IndependentSet:
    """The better set, with the better bounds."""
    if old is None:
        return new
    best = max(old, new, key=lambda found: (len(found.vertices), -found.cost))
    alike = [found for found in (old, new) if len(found.vertices) == len(best.vertices)]
    most = max(len(best.vertices), min(old.most, new.most))
    return IndependentSet(best.vertices, most, best.cost, max(found.least_cost for found in alike))
