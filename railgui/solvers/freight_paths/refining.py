"""Adds candidates in the gaps that a chosen set leaves.

Candidates depart only once in each step of time, so a chosen set can leave room for a path that is
not a candidate. Such paths are searched for and added, and the choice continues.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.freight_paths.candidates import Candidate, candidates_of
from railgui.solvers.freight_paths.chooser import Chooser
from railgui.solvers.freight_paths.flows import Flow
from railgui.solvers.freight_paths.independent_set.solve import IndependentSet
from railgui.solvers.freight_paths.request import FreightRequest


class ChosenPaths(NamedTuple):
    """A chosen set. If it is `refined`, no free path is left for a train that is still wanted."""

    chooser: Chooser
    found: IndependentSet
    refined: bool


def refined_sets(
    traffic: Traffic,
    request: FreightRequest,
    flows: Sequence[Flow],
    candidates: Sequence[Candidate],
    deadline: float,
) -> Iterator[ChosenPaths]:
    """Yield improving sets. The last is refined, even if that takes until after `deadline`."""
    start: list[int] = []
    refining_s = 0.0  # kept free for the last set
    while True:
        began = time.monotonic()
        chooser, full = Chooser(traffic, flows, candidates), set(start)
        graph_s = time.monotonic() - began
        for found in chooser.sets(deadline - refining_s, start):
            chosen = [candidates[vertex] for vertex in found.vertices]
            # A set that is smaller than its start was cut by the checker, and would be again.
            known = set(found.vertices) == full or len(chosen) < len(start)
            if not known and _still_wanted(flows, chosen):
                yield ChosenPaths(chooser, found, refined=False)
                began = time.monotonic()
                if further := _further_paths(traffic, request, flows, chosen):
                    refining_s = max(refining_s, time.monotonic() - began + 2 * graph_s)
                    break
            full = set(found.vertices)
            yield ChosenPaths(chooser, found, refined=True)
        else:
            return
        candidates, start = _merged(traffic.project, [*chosen, *further], candidates)


def _still_wanted(flows: Sequence[Flow], chosen: Sequence[Candidate]) -> list[Flow]:
    """Return the flows less the chosen trains, or nothing if no further train is wanted."""
    left = [
        replace(flow, wanted=flow.wanted - sum(each.flow == index for each in chosen))
        if flow.wanted
        else flow
        for index, flow in enumerate(flows)
    ]
    return left if any(flow.pattern and flow.wanted != 0 for flow in left) else []


def _merged(
    project: Project, chosen: Sequence[Candidate], others: Sequence[Candidate]
) -> tuple[list[Candidate], list[int]]:
    """Return all candidates sorted by time and renumbered, and the indices of the chosen."""
    known = {(each.flow, each.train.calls) for each in chosen}
    both = [*chosen, *(each for each in others if (each.flow, each.train.calls) not in known)]
    order = sorted(range(len(both)), key=lambda index: sum(both[index].train.calls.span))
    candidates = [
        both[index]._replace(train=replace(both[index].train, id=train_id))
        for train_id, index in enumerate(order, project.next_train_id())
    ]
    return candidates, [position for position, index in enumerate(order) if index < len(chosen)]


def _further_paths(
    traffic: Traffic, request: FreightRequest, flows: Sequence[Flow], chosen: Sequence[Candidate]
) -> list[Candidate]:
    """Return the paths that repeated runs of the fast method add to the chosen ones."""
    further: list[Candidate] = []
    while chosen and (flows := _still_wanted(flows, chosen)):
        traffic = traffic.updated(traffic.project.with_trains(each.train for each in chosen))
        candidates, step_s = candidates_of(traffic, flows, request.step_s)
        found = next(Chooser(traffic, flows, candidates).sets(deadline=0))
        chosen = [candidates[vertex] for vertex in found.vertices]
        further += chosen
        flows = [
            _narrowed(flow, [each for each in candidates if each.flow == index], step_s)
            for index, flow in enumerate(flows)
        ]
    return further


def _narrowed(flow: Flow, candidates: Sequence[Candidate], step_s: int) -> Flow:
    """Restrict a flow to the times that had candidates, as adding trains frees no path."""
    if not candidates:
        return replace(flow, wanted=0)
    times = [each.train.calls.span[0] for each in candidates]
    first, last = flow.departures
    return replace(
        flow, departures=(max(first, min(times) - step_s), min(last, max(times) + step_s))
    )
