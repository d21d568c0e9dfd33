"""Candidates leave in steps of time, so a chosen set can leave room for a path that is not among
them. Such paths are searched for, and made candidates, before any set is given as an answer.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.selection.candidates import Candidate, candidates_of
from railgui.solvers.selection.choosing import Chooser
from railgui.solvers.selection.flows import Flow
from railgui.solvers.selection.independent import Found
from railgui.solvers.selection.request import Request


def refined_sets(
    traffic: Traffic,
    request: Request,
    flows: Sequence[Flow],
    candidates: Sequence[Candidate],
    deadline: float,
) -> Iterator[tuple[Chooser, Found]]:
    """Ever better sets, none of which leaves a free path for a train that is still wanted."""
    start: list[int] = []
    full: set[int] = set()  # the last set that was found to leave no room
    while True:
        chooser = Chooser(traffic, flows, candidates)
        for found in chooser.sets(deadline, start):
            chosen = [candidates[vertex] for vertex in found.vertices]
            # A set that is smaller than its start was cut by the checker, and would be again.
            unsearched = set(found.vertices) != full and len(chosen) >= len(start)
            if unsearched and (further := _further_paths(traffic, request, flows, chosen)):
                break
            full = set(found.vertices)
            yield chooser, found
        else:
            return
        candidates, start = _merged(traffic.project, [*chosen, *further], candidates)
        full = set()


def _merged(
    project: Project, chosen: Sequence[Candidate], others: Sequence[Candidate]
) -> tuple[list[Candidate], list[int]]:
    """All in order of time, with ids that count up, and the positions of the chosen ones."""
    known = {(each.flow, each.train.calls) for each in chosen}
    both = [*chosen, *(each for each in others if (each.flow, each.train.calls) not in known)]
    order = sorted(range(len(both)), key=lambda index: sum(both[index].train.calls.span))
    candidates = [
        both[index]._replace(train=replace(both[index].train, id=train_id))
        for train_id, index in enumerate(order, project.next_train_id())
    ]
    return candidates, [position for position, index in enumerate(order) if index < len(chosen)]


def _further_paths(
    traffic: Traffic, request: Request, flows: Sequence[Flow], chosen: Sequence[Candidate]
) -> list[Candidate]:
    """What the fast method would add, time after time, once the chosen trains were applied."""
    further: list[Candidate] = []
    while chosen:
        flows = [
            replace(flow, wanted=flow.wanted - sum(each.flow == index for each in chosen))
            if flow.wanted
            else flow
            for index, flow in enumerate(flows)
        ]
        if not any(flow.pace and flow.wanted != 0 for flow in flows):
            break
        traffic = traffic.updated(traffic.project.with_trains(each.train for each in chosen))
        candidates, _ = candidates_of(traffic, flows, request.step_s)
        found = next(Chooser(traffic, flows, candidates).sets(deadline=0))
        chosen = [candidates[vertex] for vertex in found.vertices]
        further += chosen
    return further
