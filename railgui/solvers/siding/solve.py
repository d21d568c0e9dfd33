"""The best schedule for trains between two stations with one siding."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.comparison import compare
from railgui.model.timetable.train import Train
from railgui.rules.checker import check
from railgui.rules.conflict import Conflict, ConflictKind
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal, Status
from railgui.solvers.siding import dynamic_programme
from railgui.solvers.siding.beam_search import search
from railgui.solvers.siding.notes import railway_notes, train_notes
from railgui.solvers.siding.problem import WAIT_DWELL_S, AssumptionError, SidingProblem, needs_stop
from railgui.solvers.siding.request import (
    Assumption,
    Meet,
    SidingObjective,
    SidingRequest,
    SidingSchedule,
    Timing,
)
from railgui.solvers.siding.timing import Departure, SidingJob, Times, timetable

Plan = list[tuple[SidingJob, Times]]


def solve(traffic: Traffic, request: SidingRequest) -> SidingSchedule:
    """The proposal holds every chosen train, with the due times and weights of the request."""
    started = time.perf_counter()
    try:
        answer = _with_slow_orders_if_needed(traffic, request)
    except AssumptionError as misfit:
        answer = SidingSchedule(
            Status.INFEASIBLE, reason=str(misfit), failed=misfit.assumption, misfits=misfit.trains
        )
    return replace(answer, seconds=time.perf_counter() - started)


def _with_slow_orders_if_needed(traffic: Traffic, request: SidingRequest) -> SidingSchedule:
    try:
        return _best(SidingProblem(traffic, request))
    except AssumptionError as misfit:
        orders = [o for o in traffic.project.slow_orders if {o.a, o.b} <= set(request.stations)]
        if misfit.assumption is not Assumption.SPEEDS or not orders:
            raise
    return _best(SidingProblem(traffic, request, orders))


def _best(case: SidingProblem) -> SidingSchedule:
    plans = (list(timetable(case.start, steps)) for steps in _orders(case))
    plan = min(plans, key=lambda plan: _value(case, plan))
    cautious, exact = list(railway_notes(case)), case.programme_is_exact
    notes = [*cautious, *train_notes(case)]
    present = _present_plan(case)
    if (
        (cautious or not exact)
        and _value(case, present) <= _value(case, plan)
        and not any(_conflicts(case, case.project))
    ):
        exact &= _value(case, present) == _value(case, plan)
        plan, trains = present, list(case.trains.values())
        notes = [tr("The timetable has no conflict here, and no better one was found."), *notes]
    else:
        plan.sort(key=lambda each: (each[1].departure, each[0].end))
        trains = _retimed_trains(case, plan)
        if case.project.repeats and _takes_over_a_day(case, trains):
            trains = [replace(train, one_off=True) for train in trains]
            notes.append(tr("The schedule takes more than a day, so its trains run once only."))
        trains += case.started
        _verify(case, Proposal(tuple(trains)).apply(case.project))
    return _schedule(case, plan, Proposal(tuple(trains)), exact, bool(cautious), notes)


def _schedule(
    case: SidingProblem,
    plan: Plan,
    proposal: Proposal,
    exact: bool,
    cautious: bool,
    notes: list[str],
) -> SidingSchedule:
    value = _value(case, plan)
    unhindered = _objective(case, ((job, job.ready + job.journey) for job, _ in plan))
    bound = value if exact else min(value, unhindered)
    difference = compare(proposal.apply(case.project).scenario, case.project.scenario)
    return SidingSchedule(
        Status.OPTIMAL if bound == value else Status.FEASIBLE,
        proposal,
        value,
        bound,
        timings=tuple(_timing(case, *each) for each in plan),
        meets=tuple(_meets(case, plan)),
        runs_s=case.line.runs,
        beta_s=case.line.beta,
        zero=case.zero,
        notes=tuple(notes),
        fitted=cautious and (value > unhindered or bool(case.slow_orders)),
        changed=tuple(each.train.id for each in difference.differences),
        total_delay_s=difference.delay_s,
        worst_delay_s=difference.worst_delay_s,
    )


def _orders(case: SidingProblem) -> Iterator[Sequence[Departure]]:
    """The programme's order for the slowest running times. Unless that is exact, others too."""
    weighted = case.request.objective is SidingObjective.WEIGHTED
    by_urgency = sorted(case.jobs, key=lambda job: -job.weight if weighted else job.due)
    queues = [[job for job in by_urgency if job.end == end] for end in (0, 1)]
    if case.can_use_programme:
        values = [[j.weight if weighted else j.due - case.zero for j in own] for own in queues]
        yield list(_steps(queues, dynamic_programme.expresses(case.line, values, weighted)))
    if not case.programme_is_exact:
        yield search(case.start, queues, weighted, case.has_loop)
        as_ready = [sorted(queue, key=lambda job: job.ready) for queue in queues]
        if as_ready != queues:
            yield search(case.start, as_ready, weighted, case.has_loop)


def _steps(
    queues: list[list[SidingJob]], expresses: Iterable[tuple[int, int]]
) -> Iterator[Departure]:
    jobs, loop_is_empty = [iter(queue) for queue in queues], True
    for end, finds in expresses:
        if finds != dynamic_programme.EMPTY and loop_is_empty:
            yield Departure(next(jobs[1 - end]), waits=True)
        yield Departure(next(jobs[end]), release=finds == dynamic_programme.LEAVES)
        loop_is_empty = finds != dynamic_programme.STAYS


def _present_plan(case: SidingProblem) -> Plan:
    plan = []
    for job in case.jobs:
        origin, siding, destination = case.calls[job.train]
        times = Times(origin.departure, siding.arrival, siding.departure, destination.arrival)
        plan.append((job, times))
    return sorted(plan, key=lambda each: each[1])


def _value(case: SidingProblem, plan: Plan) -> float:
    return _objective(case, ((job, times.arrival) for job, times in plan))


def _objective(case: SidingProblem, arrivals: Iterable[tuple[SidingJob, int]]) -> float:
    if case.request.objective is SidingObjective.WEIGHTED:
        return float(sum(job.weight * (arrival - case.zero) for job, arrival in arrivals))
    return float(max(arrival - job.due for job, arrival in arrivals))


def _retimed_trains(case: SidingProblem, plan: Plan) -> list[Train]:
    """A waiting train gives up its track at the siding if a train that passes it has the same."""
    track = {key: calls[1].track for key, calls in case.calls.items()}
    displaced = {m.waiting for m in _meets(case, plan) if track[m.waiting] == track[m.passing]}
    return [
        _retimed(case, case.trains[job.train], times, job.train in displaced) for job, times in plan
    ]


def _retimed(case: SidingProblem, train: Train, times: Times, displaced: bool) -> Train:
    origin, siding, destination = case.calls[train.id]
    appears = origin.arrival
    if appears >= case.now:
        appears = max(case.now, times.departure - (origin.departure - origin.arrival))
    if not needs_stop(siding):
        waits = times.siding_departure > times.siding_arrival
        siding = siding._replace(stop=waits, least_dwell_s=WAIT_DWELL_S * waits)
    calls = (
        origin._replace(arrival=appears, departure=times.departure),
        siding._replace(
            arrival=times.siding_arrival,
            departure=times.siding_departure,
            estimated=False,
            track="" if displaced else siding.track,
        ),
        destination._replace(
            arrival=times.arrival,
            departure=times.arrival + destination.departure - destination.arrival,
        ),
    )
    if list(calls) == case.calls[train.id]:
        return train
    return replace(train, calls=Calls.of(calls), delays=())


def _takes_over_a_day(case: SidingProblem, trains: list[Train]) -> bool:
    return max(train.expected.span[1] for train in trains) + case.line.beta > case.zero + DAY


def _timing(case: SidingProblem, job: SidingJob, times: Times) -> Timing:
    return Timing(
        job.train,
        times.departure,
        times.arrival,
        held_s=times.departure - job.ready,
        wait_s=max(0, times.siding_departure - times.siding_arrival - job.dwell),
        lateness_s=times.arrival - job.due,
        delay_s=times.arrival - case.calls[job.train][-1].arrival,
    )


def _meets(case: SidingProblem, plan: Plan) -> Iterator[Meet]:
    standing: Plan = []
    for job, times in sorted(plan, key=lambda each: each[1].siding_arrival):
        standing = [each for each in standing if each[1].siding_departure >= times.siding_arrival]
        for other, _ in standing:
            if other.end != job.end:
                yield Meet(other.train, job.train, case.request.stations[1], times.siding_arrival)
        standing.append((job, times))


def _conflicts(case: SidingProblem, project: Project) -> Iterator[Conflict]:
    """Those of the trains that are being scheduled."""
    scheduled = {job.train for job in case.jobs}
    return (each for each in check(project) if not scheduled.isdisjoint(each.train_ids))


def _verify(case: SidingProblem, project: Project) -> None:
    """The checker has the last word on whether the railway and its other trains allow it."""
    for conflict in _conflicts(case, project):
        others = [train for train in conflict.train_ids if train not in case.trains]
        if others or conflict.kind in (ConflictKind.CLOSURE, ConflictKind.LINK):
            reason = tr(
                "The trains must have the line to themselves. {cause}", cause=conflict.message
            )
            raise AssumptionError(Assumption.OTHERS, reason, others or conflict.train_ids)
        reason = tr("The railway does not allow the schedule. {cause}", cause=conflict.message)
        failed = Assumption.SPEEDS if conflict.kind is ConflictKind.RUNNING else Assumption.RULES
        raise AssumptionError(failed, reason, conflict.train_ids)
