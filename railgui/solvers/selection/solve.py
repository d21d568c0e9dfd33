"""From the demand to checked proposals."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.edits.trains import free_number, next_number
from railgui.model.freight.demand import PathKey
from railgui.model.project import Project
from railgui.model.values import Ints
from railgui.rules.traffic import Traffic
from railgui.solvers.result import Status
from railgui.solvers.selection.answer import Fate, Grant, Path, Selection, Supply, total_energy
from railgui.solvers.selection.candidates import Candidate, candidates_of
from railgui.solvers.selection.choosing import Chooser
from railgui.solvers.selection.flows import Flow, flows_of
from railgui.solvers.selection.packing import Limit
from railgui.solvers.selection.request import Request, Spare

__all__ = ["Request", "Selection", "Spare", "select"]


def select(traffic: Traffic, request: Request) -> Iterator[Selection]:
    """Ever better answers: the fast method's, and then, while there is time, the exact one's."""
    started, project = time.monotonic(), traffic.project
    if not (flows := flows_of(project, request)):
        raise InputError(tr("The project has no freight demand"))
    candidates, step_s = candidates_of(traffic, flows, request.step_s)
    by_energy = all(candidate.energy_kwh is not None for candidate in candidates)
    costs = np.zeros(len(candidates), np.int64) if request.spare else _costs(candidates, by_energy)
    flow_of = np.array([candidate.flow for candidate in candidates])
    quotas = [
        Limit(np.flatnonzero(flow_of == i), f.wanted) for i, f in enumerate(flows) if f.wanted
    ]
    chooser = Chooser(traffic, candidates, costs, quotas)
    for found in chooser.sets(started + request.time_limit_s):
        paths = _numbered(project, chooser.paths(found.vertices))
        chosen = [path for path in paths if path.fate is Fate.CHOSEN]
        supplies = [_supply(index, flow, paths) for index, flow in enumerate(flows)]
        rows = () if request.spare else tuple(path.flow for path in chosen)
        status = Status.OPTIMAL if found.optimal else Status.FEASIBLE
        if not found.most and any(flow.wanted != 0 for flow in flows):
            status = Status.INFEASIBLE
        yield Selection(
            status,
            Grant(tuple(path.train for path in chosen), rows=rows) if chosen else None,
            len(chosen),
            found.most,
            "" if chosen else next((each.reason for each in supplies if each.reason), ""),
            time.monotonic() - started,
            tuple(paths),
            tuple(supplies),
            step_s,
            by_energy,
            1 - found.least_cost / found.cost if found.cost else 0.0,
            tuple(_unmet_rulings(project, flows, chosen)),
        )


def _costs(candidates: Sequence[Candidate], by_energy: bool) -> Ints:
    """Tenths of a kWh, or seconds. Downhill a train may gain energy, but no cost is negative."""
    if not by_energy:
        return np.array([np.ptp(each.train.calls.span) for each in candidates], np.int64)
    tenths: Ints = np.array([round(10 * (each.energy_kwh or 0)) for each in candidates], np.int64)
    tenths -= tenths.min(initial=0)
    return tenths


def _numbered(project: Project, paths: list[Path]) -> list[Path]:
    """Each category goes on with its own series."""
    taken, last = {train.number for train in project.trains.values()}, dict[str, str]()
    chosen = (index for index, path in enumerate(paths) if path.fate is Fate.CHOSEN)
    for index in sorted(chosen, key=lambda index: paths[index].train.calls.span):
        train = paths[index].train
        number = last.get(train.category) or free_number(project, train.category)
        last[train.category] = number = next_number(number, taken) if number in taken else number
        taken.add(number)
        paths[index] = paths[index]._replace(train=replace(train, number=number))
    return paths


def _supply(index: int, flow: Flow, paths: list[Path]) -> Supply:
    own = [path for path in paths if path.flow == index]
    chosen, reason = [path for path in own if path.fate is Fate.CHOSEN], ""
    if len(chosen) < (1 if flow.wanted is None else flow.wanted):
        if any(path.excluders for path in own):
            reason = tr("Its other paths conflict with those that are chosen")
        else:
            reason = flow.reason or tr("The timetable leaves no free path at those times")
    return Supply(flow.demand, flow.wanted, flow.granted, len(chosen), total_energy(chosen), reason)


def _unmet_rulings(project: Project, flows: list[Flow], chosen: list[Path]) -> Iterator[str]:
    asked = {(f.demand.origin, f.demand.destination, f.demand.category) for f in flows}
    forced = [key for key, wanted in project.freight.forced.items() if wanted and key[:3] in asked]
    granted = {PathKey.of(path.train) for path in chosen} if forced else set()
    for key in (key for key in forced if key not in granted):
        yield tr(
            "The path from {station} at {time} is forced in, but has no room.",
            station=project.network.name(key.origin),
            time=format_time(key.departure),
        )
