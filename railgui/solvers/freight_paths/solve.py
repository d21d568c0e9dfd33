"""The entry point: generates candidates, chooses among them and builds the results."""

import time
from collections.abc import Iterator
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.freight.demand import PathKey
from railgui.model.project import Project
from railgui.model.timetable.numbering import Numbering
from railgui.rules.traffic import Traffic
from railgui.solvers.common.added_trains import in_plan_if_dated
from railgui.solvers.common.result import Status
from railgui.solvers.freight_paths.candidates import candidates_of
from railgui.solvers.freight_paths.flows import Flow, flows_of
from railgui.solvers.freight_paths.independent_set.kernels import KERNELS
from railgui.solvers.freight_paths.refining import refined_sets
from railgui.solvers.freight_paths.request import FreightRequest, SpareCapacity
from railgui.solvers.freight_paths.result import (
    CandidatePath,
    CandidateStatus,
    DemandOutcome,
    FreightProposal,
    PathSelection,
    total_energy,
)

__all__ = ["FreightRequest", "PathSelection", "SpareCapacity", "select"]


def select(traffic: Traffic, request: FreightRequest) -> Iterator[PathSelection]:
    """Yield improving selections: the fast method's, then the exact method's while time lasts."""
    KERNELS.load()  # before the clock starts
    started, project = time.monotonic(), traffic.project
    if not (flows := flows_of(project, request)):
        raise InputError(tr("The project has no freight demand"))
    candidates, step_s = candidates_of(traffic, flows, request.step_s)
    # Refining the last set takes about as long as finding the candidates did.
    deadline = started + request.time_limit_s - (time.monotonic() - started)
    for chooser, found, refined in refined_sets(traffic, request, flows, candidates, deadline):
        paths = _numbered(project, chooser.paths(found.vertices))
        chosen = [path for path in paths if path.fate is CandidateStatus.CHOSEN]
        supplies = [_outcome(index, flow, paths) for index, flow in enumerate(flows)]
        rows = () if request.spare else tuple(path.flow for path in chosen)
        status = Status.OPTIMAL if found.optimal and refined else Status.FEASIBLE
        if not found.most and any(flow.wanted != 0 for flow in flows):
            status = Status.INFEASIBLE
        yield PathSelection(
            status,
            FreightProposal(tuple(path.train for path in chosen), rows=rows) if chosen else None,
            len(chosen),
            found.most,
            "" if chosen else next((each.reason for each in supplies if each.reason), ""),
            time.monotonic() - started,
            tuple(paths),
            tuple(supplies),
            step_s,
            chooser.by_energy,
            1 - found.least_cost / found.cost if found.cost else 0.0,
            tuple(_unmet_forced_paths(project, flows, chosen)),
            refined,
        )


def _numbered(project: Project, paths: list[CandidatePath]) -> list[CandidatePath]:
    """Number the chosen trains in order of departure, continuing each category's series."""
    numbering = Numbering(project)
    chosen = (index for index, path in enumerate(paths) if path.fate is CandidateStatus.CHOSEN)
    for index in sorted(chosen, key=lambda index: paths[index].train.calls.span):
        train = paths[index].train
        number = numbering.of_category(train.category, train.calls.stations)
        paths[index] = paths[index]._replace(
            train=in_plan_if_dated(project, replace(train, number=number))
        )
    return paths


def _outcome(index: int, flow: Flow, paths: list[CandidatePath]) -> DemandOutcome:
    own = [path for path in paths if path.flow == index]
    chosen, reason = [path for path in own if path.fate is CandidateStatus.CHOSEN], ""
    if len(chosen) < (1 if flow.wanted is None else flow.wanted):
        if any(path.excluders for path in own):
            reason = tr("Its other paths conflict with those that are chosen")
        else:
            reason = flow.reason or tr("The timetable leaves no free path at those times")
    return DemandOutcome(
        flow.demand, flow.wanted, flow.granted, len(chosen), total_energy(chosen), reason
    )


def _unmet_forced_paths(
    project: Project, flows: list[Flow], chosen: list[CandidatePath]
) -> Iterator[str]:
    """Yield a note for each path that is forced in but was not chosen."""
    asked = {(f.demand.origin, f.demand.destination, f.demand.category) for f in flows}
    forced = [key for key, wanted in project.freight.forced.items() if wanted and key[:3] in asked]
    granted = {PathKey.of(path.train) for path in chosen} if forced else set()
    for key in (key for key in forced if key not in granted):
        yield tr(
            "The path from {station} at {time} is forced in, but has no room.",
            station=project.network.name(key.origin),
            time=format_time(key.departure),
        )
