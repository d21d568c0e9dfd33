"""Times a project's trains: translates it, searches, and has the checker pass each schedule."""

import time
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from math import inf

from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.rules.checker import Check
from railgui.rules.checks.findings import Cause, Findings
from railgui.rules.conflict import describe
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal, Status, UnsoundProposalError
from railgui.solvers.dispatch.disturbance import Disturbance, event_times
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingScore
from railgui.solvers.dispatch.engine.search import Progress, SchedulingSearch
from railgui.solvers.dispatch.infeasibility import blockers_of, describe_blockers
from railgui.solvers.dispatch.reach import Reach
from railgui.solvers.dispatch.request import DispatchObjective, DispatchRequest
from railgui.solvers.dispatch.result import Resolution
from railgui.solvers.dispatch.translation.scope import Scope
from railgui.solvers.dispatch.translation.source import TranslationSource
from railgui.solvers.dispatch.translation.translator import TranslationTimeoutError, Translator
from railgui.solvers.dispatch.verification import cached_check, longer_check, verified
from railgui.solvers.dispatch.warm_start import paths_in, starting_paths, warm_start_of
from railgui.solvers.siding import request as siding
from railgui.solvers.siding.solve import solve as solve_siding

# The steps in which `Scope.slack` grows when late trains reach days that were omitted.
_NEXT_SLACK = {0: 6 * HOUR, 6 * HOUR: DAY, DAY: DAY}
_DIAGNOSIS_S = 3.0
# How long after the deadline a larger problem may still be built, to repair the last solution.
_OVERTIME_S = 0.1
# A smaller gain is checked and yielded only if that takes at most `_CHECKING_SHARE` of the time.
_LARGE_GAIN = 0.05
_CHECKING_SHARE = 0.2
_WAITS_ANYWHERE = (
    "No timetable was found in which every train waits at a station with room for it. "
    "Some trains run very slowly, wait between stations or queue."
)


class Timing:
    """One solve. If the checker rejects a solution, it extends the problem and searches again.

    Its answers change the times and tracks of `project`, and `answer.completed` describes them.
    `applied` is the day as it stands, if `project` has measures added or earlier answers taken
    back. The search starts from the times in `start`, a timed version of a similar project, for
    those trains that can keep them.

    Solves that get the same `traffic` share its `caches`: each checks only what differs from the
    last project, and translates only the trains that no earlier one has. A time limit of 0 gives
    the first answer alone.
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
        self.resume = resume = request.warm_start
        self.scope = (
            Scope(set(resume.trains) & project.trains.keys(), resume.slack) if resume else Scope()
        )
        self._take_check(cached_check(traffic, project))
        self.bound = 0
        self.first_come: int | None = None
        self.best: Resolution | None = None
        self.score: SchedulingScore | None = None
        self._next_check = self.started

    def _take_check(self, check: Check) -> None:
        self.disturbance = Disturbance(check, self.request, self.applied)
        self.reach = Reach(TranslationSource(self.disturbance, self.traffic.caches), self.scope)

    def _check_later_days(self, trains: Iterable[Train]) -> bool:
        """Extend the check if any of these runs reaches beyond it. Return whether it did."""
        longer = longer_check(self.traffic, self.disturbance.check, trains)
        if longer is not None:
            self._take_check(longer)
        return longer is not None

    def answers(self) -> Generator[Resolution, None, None]:
        """Yield each better answer. The last is `final`, and may repeat the one before it."""
        self._check_later_days(
            map(self.project.trains.__getitem__, self.reach.source.disturbed_trains())
        )
        self.reach.begin()
        while not self.disturbance.deadlocks:
            try:
                translator = self.reach.translated(
                    self.deadline + _OVERTIME_S if self.best else inf
                )
            except TranslationTimeoutError:
                break
            if (yield from self._search(translator)):
                return
        yield self._reported(final=True) if self.best else self._no_answer(infeasible=True)

    def _search(self, translator: Translator) -> Generator[Resolution, None, bool]:
        """Yield the results of one search. Return False if the problem must be translated again."""
        search = SchedulingSearch(
            translator.problem, self.deadline, self._starting_paths(translator)
        )
        with closing(iter(search)) as steps:
            for step in steps:
                score, began = self._take_in(translator, step), time.monotonic()
                if score is not None and self._is_worth_checking(score, step.final):
                    assert step.paths is not None
                    if not self._try(translator, step.paths, score, step.final):
                        self.resume = warm_start_of(translator, step.paths)
                        return False
                    if self.score == score and not step.final:
                        yield self._reported(final=False)
                    self._next_check = began + (time.monotonic() - began) / _CHECKING_SHARE
        if self.best is None and self.scope.limits_waiting:
            self.scope.limits_waiting, self.bound = False, 0
            return False
        proved = step.infeasible and not self.scope.route_constraints
        yield self._reported(final=True) if self.best else self._no_answer(proved)
        return True

    def _starting_paths(self, translator: Translator) -> dict[int, JobPath] | None:
        if self.resume and (paths := starting_paths(translator, self.resume)):
            return paths
        if self.start and (paths := paths_in(translator, self.start)):
            return paths
        return self._siding_answer(translator)

    def _take_in(self, translator: Translator, step: Progress) -> SchedulingScore | None:
        """Note what a step has proved. Return its score, with the trains that were left out."""
        outside, combine = translator.score_outside, translator.problem.combine
        if not self.scope.route_constraints:
            self.bound = max(self.bound, combine([step.bound, outside.cost]))
        if step.first_come is not None:
            self.first_come = combine([step.first_come, outside.cost])
        if (score := step.score) is None:
            return None
        return score._replace(
            cost=combine([score.cost, outside.cost]), total=score.total + outside.total
        )

    def _is_worth_checking(self, score: SchedulingScore, final: bool) -> bool:
        if self.score is None or score.cost < (1 - _LARGE_GAIN) * self.score.cost:
            return True
        is_due = final or score.cost <= self.bound or time.monotonic() >= self._next_check
        return is_due and score < self.score

    def _try(
        self,
        translator: Translator,
        paths: Mapping[int, JobPath],
        score: SchedulingScore,
        final: bool,
    ) -> bool:
        """Take a solution as the best if the checker passes it.

        Return False if the problem has been extended instead.
        """
        proposal, found = verified(translator, paths)
        if self._check_later_days(proposal.trains):
            return False
        routes = found.cause == Cause.ROUTE
        if not routes.all():
            if self._widen_problem(translator, paths, proposal, found.take(~routes)):
                return False
            if final and self.best is None:
                raise UnsoundProposalError(describe(proposal.apply(self.project), found, 0).message)
        elif routes.any() and self._add_route_constraints(proposal, found):
            return False
        elif not (routes.any() and self.best):
            left = [each.message for each in (*self.disturbance.unmended, *found.clash)]
            self.score, self.best = (
                score,
                Resolution(
                    Status.FEASIBLE,
                    proposal,
                    unmended=tuple(dict.fromkeys(left)),
                    advice=() if self.scope.limits_waiting else (tr(_WAITS_ANYWHERE),),
                    warm_start=warm_start_of(translator, paths),
                ),
            )
        return True

    def _widen_problem(
        self,
        translator: Translator,
        paths: Mapping[int, JobPath],
        proposal: Proposal,
        found: Findings,
    ) -> bool:
        """Extend the problem to the trains, days and conflicts that a solution reaches.

        Return whether anything was added.
        """
        times = {train.id: translator.real_times(train.id, paths) for train in proposal.trains}
        if self.reach.extend(translator, times, found.trains):
            return True
        slack = self.scope.slack
        if self.project.periodic:
            self.scope.slack = _NEXT_SLACK[slack]
        return self.scope.slack != slack or self.disturbance.add(found)

    def _add_route_constraints(self, proposal: Proposal, found: Findings) -> bool:
        in_time = time.monotonic() < self.deadline
        return in_time and self.scope.route_constraints.add_conflicts(
            proposal.apply(self.project), found
        )

    def _reported(self, final: bool) -> Resolution:
        """Return the best answer with the current bound, status and elapsed time."""
        assert self.best is not None
        assert self.score is not None
        value, cost = self.reach.source.pricing.value, self.score.cost
        return replace(
            self.best,
            status=Status.OPTIMAL if cost <= self.bound else Status.FEASIBLE,
            objective=value(cost),
            bound=value(min(cost, self.bound)),
            first_come=None if self.first_come is None else value(self.first_come),
            seconds=time.monotonic() - self.started,
            final=final,
        )

    def _no_answer(self, infeasible: bool) -> Resolution:
        answer = Resolution(
            Status.CANCELLED, reason=tr("No answer was found within the time limit.")
        )
        if infeasible:
            deadline = max(self.deadline, time.monotonic() + _DIAGNOSIS_S)
            blockers = blockers_of(self.disturbance, self.scope, deadline)
            reason = describe_blockers(self.disturbance, blockers)
            answer = Resolution(Status.INFEASIBLE, reason=reason, blockers=blockers)
        return replace(answer, seconds=time.monotonic() - self.started, final=True)

    def _siding_answer(self, translator: Translator) -> dict[int, JobPath] | None:
        """Return the exact siding solver's schedule as a starting solution, if it applies."""
        objective = self.request.objective
        trains = [place.train_job.train for place in translator.places.values()]
        if objective not in (DispatchObjective.LATENESS, DispatchObjective.WEIGHTED) or not trains:
            return None
        if self.applied is not self.project or any(train.day for train in trains):
            return None
        if (
            self.disturbance.turns
            or translator.portions.couplings
            or any(len(train.calls) != 3 for train in trains)
        ):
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
