"""The best schedule for trains between two stations with one siding."""

import time
from collections.abc import Iterator
from dataclasses import replace

from railgui.i18n import tr
from railgui.model.calls import Calls
from railgui.model.clock import DAY
from railgui.model.train import Train
from railgui.rules.checker import check
from railgui.rules.conflict import Kind
from railgui.rules.traffic import Traffic
from railgui.solvers.result import Proposal, Status
from railgui.solvers.siding.case import Case, MisfitError
from railgui.solvers.siding.programme import Slot, schedule
from railgui.solvers.siding.request import Assumption, Meet, Objective, Request, Schedule, Timing


def solve(traffic: Traffic, request: Request) -> Schedule:
    """The proposal holds every chosen train, with the due times and weights of the request."""
    started = time.perf_counter()
    try:
        answer = _best(Case(traffic.project, request))
    except MisfitError as misfit:
        answer = Schedule(
            Status.INFEASIBLE, reason=str(misfit), failed=misfit.assumption, misfits=misfit.trains
        )
    return replace(answer, seconds=time.perf_counter() - started)


def _best(case: Case) -> Schedule:
    weighted = case.request.objective is Objective.WEIGHTED
    first, second = (
        [train.weight if weighted else _due(train) - case.zero for train in side]
        for side in case.sides
    )
    optimum, slots = schedule(case.line, (first, second), weighted)
    placed = [
        (train, slot, end)
        for end in (0, 1)
        for train, slot in zip(case.sides[end], slots[end], strict=True)
    ]
    placed.sort(key=lambda each: each[1].departure)
    trains, notes = [_retimed(case, *each) for each in placed], list(case.differences())
    if (
        case.project.repeats
        and max(t.calls.span[1] for t in trains) + case.line.beta > case.zero + DAY
    ):
        trains = [replace(train, one_off=True) for train in trains]
        notes.append(tr("The schedule takes more than a day, so its trains run once only."))
    proposal = Proposal(tuple(trains))
    _verify(case, proposal)
    return Schedule(
        Status.OPTIMAL,
        proposal,
        optimum,
        optimum,
        timings=tuple(_timing(case, *each[:2]) for each in placed),
        meets=tuple(sorted(_meets(case, slots), key=lambda meet: meet.time)),
        runs_s=case.line.runs,
        beta_s=case.line.beta,
        zero=case.zero,
        notes=tuple(notes),
    )


def _due(train: Train) -> int:
    return train.calls[-1].arrival if train.due is None else train.due


def _retimed(case: Case, train: Train, slot: Slot, end: int) -> Train:
    origin, siding, destination = case.calls[train.id]
    leaves = case.zero + slot.departure
    reaches = leaves + case.line.runs[end]
    arrives = reaches + slot.wait + case.line.runs[1 - end]
    calls = (
        origin._replace(arrival=leaves - (origin.departure - origin.arrival), departure=leaves),
        # A least dwell of one second tells a wait from a stop that the train needs.
        siding._replace(
            arrival=reaches,
            departure=reaches + slot.wait,
            stop=bool(slot.wait),
            estimated=False,
            least_dwell_s=min(1, slot.wait),
        ),
        destination._replace(
            arrival=arrives, departure=arrives + destination.departure - destination.arrival
        ),
    )
    return replace(train, calls=Calls.of(calls), delays=())


def _timing(case: Case, train: Train, slot: Slot) -> Timing:
    departure = case.zero + slot.departure
    arrival = departure + sum(case.line.runs) + slot.wait
    return Timing(train.id, departure, arrival, slot.departure, slot.wait, arrival - _due(train))


def _meets(case: Case, slots: list[list[Slot]]) -> Iterator[Meet]:
    for end, other in ((0, 1), (1, 0)):
        for waiting, slot in zip(case.sides[end], slots[end], strict=True):
            for index in slot.passed_by:
                time = case.zero + slots[other][index].departure + case.line.runs[other]
                yield Meet(waiting.id, case.sides[other][index].id, case.request.stations[1], time)


def _verify(case: Case, proposal: Proposal) -> None:
    """The checker has the last word on whether the railway and its other trains allow it."""
    chosen = set(case.request.trains)
    for conflict in check(proposal.apply(case.project)):
        if chosen.isdisjoint(conflict.train_ids):
            continue
        others = [train for train in conflict.train_ids if train not in chosen]
        if others or conflict.kind in (Kind.CLOSURE, Kind.LINK):
            reason = tr(
                "The trains must have the line to themselves. {cause}", cause=conflict.message
            )
            raise MisfitError(Assumption.OTHERS, reason, others or conflict.train_ids)
        reason = tr(
            "The railway's rules are stricter than the model's. {cause}", cause=conflict.message
        )
        raise MisfitError(
            Assumption.RULES, " ".join([reason, *case.differences()]), conflict.train_ids
        )
