"""Resolve a project: translate it, search, and let the checker see every answer first."""

import time
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import replace

from railgui.garbage_collector import collector_paused
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR
from railgui.rules.checker import check
from railgui.rules.checks.findings import Cause, Findings
from railgui.rules.conflict import describe
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal, Status, UnsoundProposalError
from railgui.solvers.dispatch.disturbance import Disturbance, event_times
from railgui.solvers.dispatch.engine.occupancy import Occupancy
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingScore
from railgui.solvers.dispatch.engine.search import Progress, SchedulingSearch
from railgui.solvers.dispatch.infeasibility import blocker_words, blockers_of
from railgui.solvers.dispatch.orders import orders_of
from railgui.solvers.dispatch.proposal import proposal_of
from railgui.solvers.dispatch.request import DispatchObjective, DispatchRequest
from railgui.solvers.dispatch.result import Resolution
from railgui.solvers.dispatch.translation.pricing import delays
from railgui.solvers.dispatch.translation.route_constraints import RouteConstraints
from railgui.solvers.dispatch.translation.translator import Translator
from railgui.solvers.siding import request as siding
from railgui.solvers.siding.solve import solve as solve_siding

# How late a train may be before more of its other days must be laid out.
_SLACKS = {0: 6 * HOUR, 6 * HOUR: DAY, DAY: DAY}
_BLAME_S = 3.0


def resolve(traffic: Traffic, request: DispatchRequest) -> Iterator[Resolution]:
    """Each better answer as it is found. The last one is `final`, and may repeat the one before."""
    with closing(_Resolver(traffic, request).answers()) as answers:
        # The problem holds no cycles, yet searching it for some would double the first wait.
        with collector_paused():
            first = next(answers)
        yield first
        yield from answers


class _Resolver:
    def __init__(self, traffic: Traffic, request: DispatchRequest) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + request.time_limit_s
        self.traffic, self.project, self.request = traffic, traffic.project, request
        self.disturbance = Disturbance(check(self.project), request)
        self.slack, self.throats, self.bound = 0, RouteConstraints(), 0
        self.best: Resolution | None = None
        self.score: SchedulingScore | None = None

    def answers(self) -> Generator[Resolution, None, None]:
        while not self.disturbance.deadlocks:
            if (yield from self._search(Translator(self.disturbance, self.slack, self.throats))):
                return
        yield self._no_answer(infeasible=True)

    def _search(self, translation: Translator) -> Generator[Resolution, None, bool]:
        """False if the checker showed that the problem must be laid out more fully."""
        search = SchedulingSearch(
            translation.problem, self.deadline, self._siding_answer(translation)
        )
        with closing(iter(search)) as steps:
            for step in steps:
                if not self.throats:
                    self.bound = step.bound
                better = step.score is not None and (self.score is None or step.score < self.score)
                if better:
                    proposal, objections = self._checked(translation, search.best.paths)
                    routes = objections.cause == Cause.ROUTE
                    if routes.any() and self._learn_routes(proposal, objections):
                        return False
                    if routes.all() and not (routes.any() and self.best):
                        self.best = self._resolution(
                            translation, search.best.board, proposal, objections
                        )
                        self.score = step.score
                    elif not routes.all() and self._learn(objections.take(~routes)):
                        return False
                    elif step.final and self.best is None:
                        cause = describe(proposal.apply(self.project), objections, 0).message
                        raise UnsoundProposalError(cause)
                if self.best and (step.final or step.score == self.score):
                    yield self._reported(translation, self.best, step)
                elif step.final:
                    yield self._no_answer(step.infeasible and not self.throats)
        return True

    def _checked(
        self, translation: Translator, paths: Mapping[int, JobPath]
    ) -> tuple[Proposal, Findings]:
        for explicit in (False, True):
            proposal = proposal_of(translation, paths, explicit)
            after = self.disturbance.check.updated(proposal.apply(self.project))
            if not len(objections := self.disturbance.objections(after)):
                break
        return proposal, objections

    def _learn(self, objections: Findings) -> bool:
        """Late trains can reach days that were left out, and conflicts that were out of sight."""
        slack = self.slack
        if self.project.repeats:
            self.slack = _SLACKS[slack]
        return self.slack != slack or self.disturbance.add(objections)

    def _learn_routes(self, proposal: Proposal, objections: Findings) -> bool:
        in_time = time.monotonic() < self.deadline
        return in_time and self.throats.learn(proposal.apply(self.project), objections)

    def _resolution(
        self, translation: Translator, board: Occupancy, proposal: Proposal, routes: Findings
    ) -> Resolution:
        """`routes` are conflicts in stations that no change of times was found to clear."""
        left = [*(c.message for c in self.disturbance.unmended), *(c.message for c in routes.clash)]
        total, weighted, worst = delays(
            (journey.train, path.times)
            for job, journey in enumerate(translation.journeys)
            if journey.prices and ((path := board.paths[job]).changed or journey.train.delays)
        )
        return Resolution(
            Status.FEASIBLE,
            proposal,
            total_delay_s=total,
            weighted_delay_s=weighted,
            worst_delay_s=worst,
            orders=orders_of(translation, board),
            unmended=tuple(dict.fromkeys(left)),
        )

    def _reported(self, translation: Translator, best: Resolution, step: Progress) -> Resolution:
        assert self.score is not None
        value, cost = translation.pricing.value, self.score.cost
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
            deadline = max(self.deadline, time.monotonic() + _BLAME_S)
            blockers = blockers_of(self.disturbance, self.slack, deadline)
            reason = blocker_words(self.disturbance, blockers)
            answer = Resolution(Status.INFEASIBLE, reason=reason, blockers=blockers)
        return replace(answer, seconds=time.monotonic() - self.started, final=True)

    def _siding_answer(self, translation: Translator) -> dict[int, JobPath] | None:
        """Where the exact siding programme applies, the search starts from its answer."""
        objective, trains = self.request.objective, [j.train for j in translation.journeys]
        if objective not in (DispatchObjective.LATENESS, DispatchObjective.WEIGHTED) or not trains:
            return None
        if any(len(train.calls) != 3 for train in trains):
            return None
        a, b, c = trains[0].calls.stations
        if a == c:
            return None
        ids = tuple(dict.fromkeys(train.id for train in trains))
        request = siding.SidingRequest((a, b, c), ids, siding.SidingObjective(objective.value))
        if (proposal := solve_siding(self.traffic, request).proposal) is None:
            return None
        times = {train.id: event_times(train.calls) for train in proposal.trains}
        found = [translation.problem.path_at(j, times[t.id]) for j, t in enumerate(trains)]
        paths = {job: path for job, path in enumerate(found) if path}
        return paths if len(paths) == len(found) else None
