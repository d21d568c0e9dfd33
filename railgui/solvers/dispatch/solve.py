"""The entry point: translates a project, searches, and verifies each solution with the checker."""

import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from railgui.garbage_collector import collector_paused
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, LATEST
from railgui.model.days.filing import Remark
from railgui.model.days.unresolved import is_just_resolved, unresolved_runs
from railgui.model.days.views import day_view
from railgui.model.project import Project
from railgui.model.timetable.lateness import Delays, delay_figures, summed, train_delays
from railgui.model.timetable.train import Train
from railgui.rules.checker import Check, check
from railgui.rules.checks.findings import Cause, Findings
from railgui.rules.conflict import describe
from railgui.rules.traffic import Traffic
from railgui.solvers.common.all_dates import on_all_dates
from railgui.solvers.common.result import Proposal, Status, UnsoundProposalError, last_of
from railgui.solvers.dispatch.advice import advice_on
from railgui.solvers.dispatch.disturbance import Disturbance, event_times
from railgui.solvers.dispatch.engine.occupancy import Occupancy
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingScore
from railgui.solvers.dispatch.engine.search import Progress, SchedulingSearch
from railgui.solvers.dispatch.infeasibility import blockers_of, describe_blockers
from railgui.solvers.dispatch.meet_changes import meet_changes
from railgui.solvers.dispatch.messages import instruction_line, instructions
from railgui.solvers.dispatch.orders import orders_of
from railgui.solvers.dispatch.proposal import proposal_of
from railgui.solvers.dispatch.request import DispatchObjective, DispatchRequest
from railgui.solvers.dispatch.result import Resolution
from railgui.solvers.dispatch.revision import as_revision, improves, revised_orders
from railgui.solvers.dispatch.short_stops import without_short_stops
from railgui.solvers.dispatch.translation.route_constraints import RouteConstraints
from railgui.solvers.dispatch.translation.translator import Translator
from railgui.solvers.dispatch.warm_start import paths_in, starting_paths, warm_start_of
from railgui.solvers.siding import request as siding
from railgui.solvers.siding.solve import solve as solve_siding

# The steps in which `Translator.slack` grows when late trains reach days that were omitted.
_NEXT_SLACK = {0: 6 * HOUR, 6 * HOUR: DAY, DAY: DAY}
_DIAGNOSIS_S = 3.0


def resolve(traffic: Traffic, request: DispatchRequest) -> Iterator[Resolution]:
    """Yield each better resolution. The last is `final`, and may repeat the one before it."""
    for answer in on_all_dates(traffic, partial(_promptly, request=request), request.chosen_days):
        yield answer
    if not answer.final:
        yield replace(answer, final=True)


def resolve_as_shown(traffic: Traffic, request: DispatchRequest) -> Resolution:
    """Return the best resolution for the date shown alone, with all earlier decisions kept."""
    return last_of(_Resolver(traffic, traffic.project, request).answers())


def _promptly(traffic: Traffic, request: DispatchRequest) -> Iterator[Resolution]:
    with closing(_answers(traffic, request)) as answers:
        # The problem has no reference cycles, and garbage collection would double the time to the
        # first result.
        with collector_paused():
            first = next(answers)
        yield first
        yield from answers


def _answers(traffic: Traffic, request: DispatchRequest) -> Generator[Resolution, None, None]:
    """Resolve on top of the answers that have been applied, and then try to do without them."""
    project, unresolved = traffic.project, []
    if project.is_day_view:
        project = day_view(project)
        if request.reconsider or not is_just_resolved(project):
            unresolved = unresolved_runs(project)
    if not unresolved:
        yield from _Resolver(traffic, project, request).answers()
        return
    started = time.monotonic()
    half = replace(request, time_limit_s=request.time_limit_s / 2)
    with closing(_Resolver(traffic, project, half).answers()) as answers:
        for kept in answers:
            # Its bound holds only while the earlier answers stay.
            if kept.proposal:
                kept = replace(kept, status=Status.FEASIBLE, bound=None, first_come=None)
                yield replace(kept, final=False)
    left_s = max(half.time_limit_s, request.time_limit_s - (time.monotonic() - started))
    start = kept.proposal.apply(project) if kept.proposal else None
    resolver = _Resolver(traffic, project, replace(request, time_limit_s=left_s), unresolved, start)
    with closing(resolver.answers()) as answers:
        for answer in answers:
            if kept.proposal and not (answer.proposal and improves(answer, kept)):
                if not answer.final:
                    continue
                answer = _with_bound_of(kept, answer)
            yield replace(answer, seconds=time.monotonic() - started)


def _with_bound_of(kept: Resolution, other: Resolution) -> Resolution:
    """Return an answer with what the search for a better one has proved."""
    if other.bound is None or kept.objective is None or other.bound > kept.objective:
        return kept
    status = Status.OPTIMAL if other.bound == kept.objective else Status.FEASIBLE
    return replace(kept, status=status, bound=other.bound, first_come=other.first_come)


def _whole_check(project: Project) -> Check:
    """Check a project. On a day, that includes the later runs that a delay could be pushed into."""
    if not project.is_day_view:
        return check(project)
    end = max((run.expected.span[1] for run in project.trains.values()), default=0)
    return check(project, at_least=min(LATEST, end + DAY))


class _Resolver:
    """One solve. If the checker rejects a solution, it extends the problem and searches again.

    It changes the project `applied`, in which it first puts the `unresolved` runs. `start` is a
    version of that without conflicts, if one is known.
    """

    def __init__(
        self,
        traffic: Traffic,
        applied: Project,
        request: DispatchRequest,
        unresolved: Sequence[Train] = (),
        start: Project | None = None,
    ) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + request.time_limit_s
        self.traffic, self.applied, self.request = traffic, applied, request
        self.unresolved, self.start = unresolved, start
        self.project = applied.with_trains(unresolved) if unresolved else applied
        self.disturbance = Disturbance(_whole_check(self.project), request, applied)
        self.slack = request.warm_start.slack if request.warm_start else 0
        self.route_constraints, self.bound = RouteConstraints(), 0
        self.best: Resolution | None = None
        self.score: SchedulingScore | None = None

    def answers(self) -> Generator[Resolution, None, None]:
        searching = False
        while not self.disturbance.deadlocks:
            translator = Translator(self.disturbance, self.slack, self.route_constraints)
            if not searching:
                # The limit counts from here, as translating a large timetable could use all of it.
                self.deadline, searching = time.monotonic() + self.request.time_limit_s, True
            if (yield from self._search(translator)):
                return
        yield self._no_answer(infeasible=True)

    def _search(self, translator: Translator) -> Generator[Resolution, None, bool]:
        """Yield the results of one search. Return False if the problem must be translated again."""
        start = starting_paths(translator, self.request.warm_start)
        if not start and self.start:
            start = paths_in(translator, self.start)
        search = SchedulingSearch(
            translator.problem, self.deadline, start or self._siding_answer(translator)
        )
        with closing(iter(search)) as steps:
            for step in steps:
                if not self.route_constraints:
                    self.bound = step.bound
                better = step.score is not None and (self.score is None or step.score < self.score)
                if better:
                    proposal, new_findings = self._checked(translator, search.best.paths)
                    routes = new_findings.cause == Cause.ROUTE
                    if routes.any() and self._add_route_constraints(proposal, new_findings):
                        return False
                    if routes.all() and not (routes.any() and self.best):
                        self.best = replace(
                            self._smoothed(
                                translator, search.best.occupancy, proposal, new_findings
                            ),
                            warm_start=warm_start_of(translator, search.best.paths),
                        )
                        self.score = step.score
                    elif not routes.all() and self._widen_problem(new_findings.take(~routes)):
                        return False
                    elif step.final and self.best is None:
                        cause = describe(proposal.apply(self.project), new_findings, 0).message
                        raise UnsoundProposalError(cause)
                if self.best and (step.final or step.score == self.score):
                    yield self._reported(translator, self.best, step)
                elif step.final:
                    yield self._no_answer(step.infeasible and not self.route_constraints)
        return True

    def _checked(
        self, translator: Translator, paths: Mapping[int, JobPath]
    ) -> tuple[Proposal, Findings]:
        """Return a schedule's proposal, which names tracks if need be, and its new findings."""
        for names_tracks in (False, True):
            proposal = proposal_of(translator, paths, names_tracks)
            after = self.disturbance.check.updated(proposal.apply(self.project))
            if not len(new_findings := self.disturbance.new_findings(after)):
                break
        return proposal, new_findings

    def _widen_problem(self, new_findings: Findings) -> bool:
        """Extend the problem to the days and conflicts that late trains turned out to reach.

        Return whether anything was added.
        """
        slack = self.slack
        if self.project.repeats:
            self.slack = _NEXT_SLACK[slack]
        return self.slack != slack or self.disturbance.add(new_findings)

    def _add_route_constraints(self, proposal: Proposal, new_findings: Findings) -> bool:
        in_time = time.monotonic() < self.deadline
        return in_time and self.route_constraints.add_conflicts(
            proposal.apply(self.project), new_findings
        )

    def _smoothed(
        self, translator: Translator, occupancy: Occupancy, proposal: Proposal, routes: Findings
    ) -> Resolution:
        """Build the result, with slower running for short stops if the checker accepts that."""
        with without_short_stops(translator, occupancy) as changed:
            if changed:
                smoother, findings = self._checked(translator, occupancy.paths)
                if not len(findings):
                    return self._resolution(translator, occupancy, smoother, findings)
        return self._resolution(translator, occupancy, proposal, routes)

    def _resolution(
        self, translator: Translator, occupancy: Occupancy, proposal: Proposal, routes: Findings
    ) -> Resolution:
        """Build the result. `routes` are the route conflicts that retiming failed to clear."""
        left = [*(c.message for c in self.disturbance.unmended), *(c.message for c in routes.clash)]
        orders = orders_of(translator, occupancy)
        if self.unresolved:
            proposal = as_revision(self.applied, self.unresolved, proposal)
            orders = tuple(revised_orders(self.applied, proposal, orders))
        total, weighted, worst = self._delays(translator, proposal)
        answer = Resolution(
            Status.FEASIBLE,
            proposal,
            total_delay_s=total,
            weighted_delay_s=weighted,
            worst_delay_s=worst,
            orders=orders,
            meet_changes=meet_changes(self.applied, proposal, orders),
            advice=advice_on(self.applied, proposal),
            unmended=tuple(dict.fromkeys(left)),
        )
        details = tuple(map(instruction_line, instructions(answer)))
        remark = Remark(tr("Resolve conflicts"), details, revisable=True)
        return replace(answer, proposal=replace(proposal, remark=remark))

    def _delays(self, translator: Translator, proposal: Proposal) -> Delays:
        """Return the delay after a proposal: of the day, or else against the plan as it is now."""
        after = proposal.apply(self.applied)
        if after.is_day_view:
            return delay_figures(after)
        trains = (job.train for job in translator.train_jobs if job.copies)
        return summed(train_delays(after.trains[train.id], train.planned) for train in trains)

    def _reported(self, translator: Translator, best: Resolution, step: Progress) -> Resolution:
        """Return `best` with the current bound, status and elapsed time."""
        assert self.score is not None
        value, cost = translator.pricing.value, self.score.cost
        return replace(
            best,
            status=Status.OPTIMAL if cost <= self.bound else Status.FEASIBLE,
            objective=value(cost),
            bound=value(min(cost, self.bound)),
            first_come=None if step.first_come is None else value(step.first_come),
            seconds=time.monotonic() - self.started,
            final=step.final,
        )

    def _no_answer(self, infeasible: bool) -> Resolution:
        answer = Resolution(
            Status.CANCELLED, reason=tr("No answer was found within the time limit.")
        )
        if infeasible:
            deadline = max(self.deadline, time.monotonic() + _DIAGNOSIS_S)
            blockers = blockers_of(self.disturbance, self.slack, deadline)
            reason = describe_blockers(self.disturbance, blockers)
            answer = Resolution(Status.INFEASIBLE, reason=reason, blockers=blockers)
        return replace(answer, seconds=time.monotonic() - self.started, final=True)

    def _siding_answer(self, translator: Translator) -> dict[int, JobPath] | None:
        """Return the exact siding solver's schedule as a starting solution, if it applies."""
        objective, trains = self.request.objective, [j.train for j in translator.train_jobs]
        if objective not in (DispatchObjective.LATENESS, DispatchObjective.WEIGHTED) or not trains:
            return None
        if self.unresolved or any(train.day for train in trains):
            return None
        if translator.portions.couplings or any(len(train.calls) != 3 for train in trains):
            return None
        a, b, c = trains[0].calls.stations
        if a == c:
            return None
        ids = tuple(dict.fromkeys(train.id for train in trains))
        request = siding.SidingRequest((a, b, c), ids, siding.SidingObjective(objective.value))
        if (proposal := solve_siding(self.traffic, request).proposal) is None:
            return None
        times = {train.id: event_times(train.calls) for train in proposal.trains}
        found = [translator.problem.path_at(j, times[t.id]) for j, t in enumerate(trains)]
        paths = {job: path for job, path in enumerate(found) if path}
        return paths if len(paths) == len(found) else None
