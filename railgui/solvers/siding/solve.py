"""The entry point: chooses the best order, turns it into trains and verifies them."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.days.unresolved import past_events
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.comparison import compare
from railgui.model.timetable.train import Train
from railgui.rules.checker import check
from railgui.rules.conflict import Conflict, ConflictKind
from railgui.rules.traffic import Traffic
from railgui.solvers.common.all_dates import on_all_dates
from railgui.solvers.common.result import Proposal, Status, last_of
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
    """Return the best schedule found, or an infeasible result that names the broken assumption.

    The proposal holds every chosen train, with the due times and weights of the request.
    """
    started = time.perf_counter()
    answers = on_all_dates(traffic, lambda posed: [_answer(posed, request)], request.chosen_days)
    return replace(last_of(answers), seconds=time.perf_counter() - started)


def _answer(traffic: Traffic, request: SidingRequest) -> SidingSchedule:
    try:
        return _with_slow_orders_if_needed(traffic, request)
    except AssumptionError as error:
        return SidingSchedule(
            Status.INFEASIBLE, reason=str(error), failed=error.assumption, misfits=error.trains
        )


def _with_slow_orders_if_needed(traffic: Traffic, request: SidingRequest) -> SidingSchedule:
    """Solve without slow orders, and again with them if the schedule breaks one."""
    try:
        return _best(SidingProblem(traffic, request))
    except AssumptionError as error:
        orders = [o for o in traffic.project.slow_orders if {o.a, o.b} <= set(request.stations)]
        if error.assumption is not Assumption.SPEEDS or not orders:
            raise
    return _best(SidingProblem(traffic, request, orders))


def _best(problem: SidingProblem) -> SidingSchedule:
    """Return the best schedule, or the present one if that is conflict-free and as good."""
    plans = (list(timetable(problem.start, steps)) for steps in _sequences(problem))
    plan = min(plans, key=lambda plan: _value(problem, plan))
    conservative, exact = list(railway_notes(problem)), problem.programme_is_exact
    notes = [*conservative, *train_notes(problem)]
    present = _present_plan(problem)
    if (
        (conservative or not exact)
        and _value(problem, present) <= _value(problem, plan)
        and not any(_conflicts(problem, problem.project))
    ):
        exact &= _value(problem, present) == _value(problem, plan)
        plan, trains = (
            present,
            [each for key in problem.trains for each in problem.portions_of(key)],
        )
        notes = [tr("The timetable has no conflict here, and no better one was found."), *notes]
    else:
        plan.sort(key=lambda each: (each[1].departure, each[0].end))
        trains = _retimed_trains(problem, plan)
        if (
            problem.project.periodic
            and not problem.project.dated
            and _takes_over_a_day(problem, trains)
        ):
            trains = [replace(train, one_off=True) for train in trains]
            notes.append(tr("The schedule takes more than a day, so its trains run once only."))
        trains += [each for train in problem.started for each in problem.portions_of(train.id)]
        _verify(problem, Proposal(tuple(trains)).apply(problem.project))
    return _schedule(problem, plan, Proposal(tuple(trains)), exact, bool(conservative), notes)


def _schedule(
    problem: SidingProblem,
    plan: Plan,
    proposal: Proposal,
    exact: bool,
    conservative: bool,
    notes: list[str],
) -> SidingSchedule:
    value = _value(problem, plan)
    unhindered = _objective(problem, ((job, job.ready + job.journey) for job, _ in plan))
    bound = value if exact else min(value, unhindered)
    difference = compare(proposal.apply(problem.project).scenario, problem.project.scenario)
    return SidingSchedule(
        Status.OPTIMAL if bound == value else Status.FEASIBLE,
        proposal,
        value,
        bound,
        timings=tuple(
            _timing(problem, each, times)
            for job, times in plan
            for each in problem.portion_jobs(job)
        ),
        meets=tuple(_meets(problem, plan)),
        runs_s=problem.line.runs,
        beta_s=problem.line.beta,
        zero=problem.zero,
        notes=tuple(notes),
        fitted=conservative and (value > unhindered or bool(problem.slow_orders)),
        changed=tuple(each.train.id for each in difference.differences),
        total_delay_s=difference.delay_s,
        worst_delay_s=difference.worst_delay_s,
    )


def _sequences(problem: SidingProblem) -> Iterator[Sequence[Departure]]:
    """Yield orders to try: the dynamic programme's and, unless it is exact, beam searches'."""
    weighted = problem.request.objective is SidingObjective.WEIGHTED
    by_urgency = sorted(problem.jobs, key=lambda job: -job.weight if weighted else job.due)
    queues = [[job for job in by_urgency if job.end == end] for end in (0, 1)]
    if problem.can_use_programme:
        values = [[j.weight if weighted else j.due - problem.zero for j in own] for own in queues]
        yield list(_steps(queues, dynamic_programme.expresses(problem.line, values, weighted)))
    if not problem.programme_is_exact:
        yield search(problem.start, queues, weighted, problem.has_loop)
        as_ready = [sorted(queue, key=lambda job: job.ready) for queue in queues]
        if as_ready != queues:
            yield search(problem.start, as_ready, weighted, problem.has_loop)


def _steps(
    queues: list[list[SidingJob]], expresses: Iterable[tuple[int, int]]
) -> Iterator[Departure]:
    """Convert the dynamic programme's expresses to the departures of particular trains."""
    jobs, loop_is_empty = [iter(queue) for queue in queues], True
    for end, finds in expresses:
        if finds != dynamic_programme.EMPTY and loop_is_empty:
            yield Departure(next(jobs[1 - end]), waits=True)
        yield Departure(next(jobs[end]), release=finds == dynamic_programme.LEAVES)
        loop_is_empty = finds != dynamic_programme.STAYS


def _present_plan(problem: SidingProblem) -> Plan:
    plan = []
    for job in problem.jobs:
        origin, siding, destination = problem.calls[job.train]
        times = Times(origin.departure, siding.arrival, siding.departure, destination.arrival)
        plan.append((job, times))
    return sorted(plan, key=lambda each: each[1])


def _value(problem: SidingProblem, plan: Plan) -> float:
    return _objective(problem, ((job, times.arrival) for job, times in plan))


def _objective(problem: SidingProblem, arrivals: Iterable[tuple[SidingJob, int]]) -> float:
    if problem.request.objective is SidingObjective.WEIGHTED:
        return float(sum(job.weight * (arrival - problem.zero) for job, arrival in arrivals))
    return float(max(arrival - job.due for job, arrival in arrivals))


def _retimed_trains(problem: SidingProblem, plan: Plan) -> list[Train]:
    """Return the trains at their new times.

    A waiting train loses its named track at the siding if a passing train has the same one.
    """
    track = {key: calls[1].track for key, calls in problem.calls.items()}
    displaced = {m.waiting for m in _meets(problem, plan) if track[m.waiting] == track[m.passing]}
    return [
        _retimed(problem, train, times, job.train in displaced)
        for job, times in plan
        for train in problem.portions_of(job.train)
    ]


def _retimed(problem: SidingProblem, train: Train, times: Times, displaced: bool) -> Train:
    origin, siding, destination = problem.calls[train.id]
    appears = origin.arrival
    if not past_events(train, problem.now):
        appears = max(problem.now, times.departure - (origin.departure - origin.arrival))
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
    if list(calls) == problem.calls[train.id]:
        return train
    return replace(train, calls=Calls.of(calls), delays=())


def _takes_over_a_day(problem: SidingProblem, trains: list[Train]) -> bool:
    return max(train.expected.span[1] for train in trains) + problem.line.beta > problem.zero + DAY


def _timing(problem: SidingProblem, job: SidingJob, times: Times) -> Timing:
    return Timing(
        job.train,
        times.departure,
        times.arrival,
        held_s=times.departure - job.ready,
        wait_s=max(0, times.siding_departure - times.siding_arrival - job.dwell),
        lateness_s=times.arrival - job.due,
        delay_s=times.arrival - problem.calls[job.train][-1].arrival,
    )


def _meets(problem: SidingProblem, plan: Plan) -> Iterator[Meet]:
    standing: Plan = []
    for job, times in sorted(plan, key=lambda each: each[1].siding_arrival):
        standing = [each for each in standing if each[1].siding_departure >= times.siding_arrival]
        for other, _ in standing:
            if other.end != job.end:
                yield Meet(
                    other.train, job.train, problem.request.stations[1], times.siding_arrival
                )
        standing.append((job, times))


def _conflicts(problem: SidingProblem, project: Project) -> Iterator[Conflict]:
    """Return the conflicts in `project` that involve a train being scheduled."""
    scheduled = {train.id for job in problem.jobs for train in problem.portions_of(job.train)}
    return (each for each in check(project) if not scheduled.isdisjoint(each.train_ids))


def _verify(problem: SidingProblem, project: Project) -> None:
    """Raise an `AssumptionError` if the checker finds a conflict in the new schedule."""
    for conflict in _conflicts(problem, project):
        others = [train for train in conflict.train_ids if train not in problem.calls]
        if others or conflict.kind in (ConflictKind.CLOSURE, ConflictKind.LINK):
            reason = tr(
                "The trains must have the line to themselves. {cause}", cause=conflict.message
            )
            raise AssumptionError(Assumption.OTHERS, reason, others or conflict.train_ids)
        reason = tr("The railway does not allow the schedule. {cause}", cause=conflict.message)
        failed = Assumption.SPEEDS if conflict.kind is ConflictKind.RUNNING else Assumption.RULES
        raise AssumptionError(failed, reason, conflict.train_ids)
