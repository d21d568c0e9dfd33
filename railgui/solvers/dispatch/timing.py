"""Times a project's trains: translates it, searches, and has the checker pass each schedule."""

import time
from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import replace

from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, LATEST
from railgui.model.project import Project
from railgui.rules.checker import Check, check
from railgui.rules.checks.findings import Cause, Findings
from railgui.rules.conflict import describe
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal, Status, UnsoundProposalError
from railgui.solvers.dispatch.disturbance import Disturbance, event_times
from railgui.solvers.dispatch.engine.occupancy import Occupancy
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingScore
from railgui.solvers.dispatch.engine.search import Progress, SchedulingSearch
from railgui.solvers.dispatch.infeasibility import blockers_of, describe_blockers
from railgui.solvers.dispatch.proposal import proposal_of
from railgui.solvers.dispatch.request import DispatchObjective, DispatchRequest
from railgui.solvers.dispatch.result import Resolution
from railgui.solvers.dispatch.short_stops import without_short_stops
from railgui.solvers.dispatch.translation.route_constraints import RouteConstraints
from railgui.solvers.dispatch.translation.translator import Translator
from railgui.solvers.dispatch.warm_start import paths_in, starting_paths, warm_start_of
from railgui.solvers.siding import request as siding
from railgui.solvers.siding.solve import solve as solve_siding

# The steps in which `Translator.slack` grows when late trains reach days that were omitted.
_NEXT_SLACK = {0: 6 * HOUR, 6 * HOUR: DAY, DAY: DAY}
_DIAGNOSIS_S = 3.0


def _whole_check(project: Project) -> Check:
    """Check a project. On a day, that includes the later runs that a delay could be pushed into."""
    if not project.is_day_view:
        return check(project)
    end = max((run.expected.span[1] for run in project.trains.values()), default=0)
    return check(project, at_least=min(LATEST, end + DAY))


class Timing:
    """One solve. If the checker rejects a solution, it extends the problem and searches again.

    Its answers change the times and tracks of `project`, and `answer.completed` describes them.
    `applied` is the day as it stands, if `project` has measures added or earlier answers taken
    back. `start` is a version of `project` without conflicts, if one is known.
    """

    def __init__(
        self,
        traffic: Traffic,
        project: Project,
        request: DispatchRequest,
        applied: Project | None = None,
        start: Project | None = None,
    ) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + request.time_limit_s
        self.traffic, self.project, self.request = traffic, project, request
        self.applied, self.start = applied or project, start
        self.disturbance = Disturbance(_whole_check(self.project), request, self.applied)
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
                    return self._resolution(smoother, findings)
        return self._resolution(proposal, routes)

    def _resolution(self, proposal: Proposal, routes: Findings) -> Resolution:
        """Build the result. `routes` are the route conflicts that retiming failed to clear."""
        left = [*(c.message for c in self.disturbance.unmended), *(c.message for c in routes.clash)]
        return Resolution(Status.FEASIBLE, proposal, unmended=tuple(dict.fromkeys(left)))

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
        if self.applied is not self.project or any(train.day for train in trains):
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
