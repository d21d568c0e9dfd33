"""Times a project's trains: translates it, searches, and has the checker pass each schedule."""

import time
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from math import inf

from railgui.i18n import listing, tr
from railgui.model.clock import DAY, HOUR
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.rules.checker import Check
from railgui.rules.checks.findings import Cause, Findings
from railgui.rules.conflict import ConflictKind, describe
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal, Status, UnsoundProposalError
from railgui.solvers.dispatch.disturbance import Disturbance
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingScore
from railgui.solvers.dispatch.engine.schedule import Schedule
from railgui.solvers.dispatch.engine.search import Progress, SchedulingSearch
from railgui.solvers.dispatch.infeasibility import blockers_of, describe_blockers
from railgui.solvers.dispatch.platforms import calls_to_keep, trains_in
from railgui.solvers.dispatch.reach import Reach
from railgui.solvers.dispatch.request import DispatchRequest
from railgui.solvers.dispatch.result import Resolution
from railgui.solvers.dispatch.translation.scope import Scope
from railgui.solvers.dispatch.translation.source import TranslationSource
from railgui.solvers.dispatch.translation.translator import TranslationTimeoutError, Translator
from railgui.solvers.dispatch.verification import cached_check, longer_check, verified
from railgui.solvers.dispatch.warm_start import (
    paths_in,
    siding_paths,
    starting_paths,
    warm_start_of,
)

# The steps in which `Scope.slack` grows when late trains reach days that were omitted.
_NEXT_SLACK = {0: 6 * HOUR, 6 * HOUR: DAY, DAY: DAY}
_DIAGNOSIS_S = 3.0
# How long after the deadline a larger problem may still be built, to repair the last solution.
_OVERTIME_S = 0.1
# Greedy placement alone can pass a delay on through the whole day. If the problem keeps growing
# before there is an answer, each search gets at least this long to let trains give way.
_GIVING_WAY_S = 0.05
# The first answer gets this long to choose platforms, whatever the time limit.
_PLATFORMS_S = 10.0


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
        start = self._starting_paths(translator)
        search = SchedulingSearch(translator.problem, self.deadline, start)
        if self.best is None and self.reach.extensions > 1:
            search.best.deadline = max(search.best.deadline, time.monotonic() + _GIVING_WAY_S)
        with closing(iter(search)) as steps:
            for step in steps:
                score = self._take_in(translator, step)
                if score is not None and (self.score is None or score < self.score):
                    if not self._try(translator, search.best.schedule, step, score):
                        self.resume = warm_start_of(translator, step.paths or {})
                        return False
                    if self.score == score and not step.final:
                        yield self._reported(final=False)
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
        return siding_paths(self.traffic, translator)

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

    def _try(
        self, translator: Translator, schedule: Schedule, step: Progress, score: SchedulingScore
    ) -> bool:
        """Take a step's solution as the best if the checker passes it.

        Return False if the problem has been extended instead.
        """
        paths = step.paths or {}
        until = self.deadline + (_OVERTIME_S if self.best else _PLATFORMS_S)
        proposal, found = verified(translator, paths, schedule, until)
        if self._check_later_days(proposal.trains):
            return False
        routes = found.cause == Cause.ROUTE
        # A route conflict comes first if the others are only about sharing the same platform.
        only_routes = routes.any() and (routes | (found.cause == Cause.SAME_TRACK)).all()
        if only_routes and self._mend_routes(translator, proposal, found):
            return False
        if not routes.all():
            if self._widen_problem(translator, paths, proposal, found):
                return False
            if step.final and self.best is None:
                raise UnsoundProposalError(describe(proposal.apply(self.project), found, 0).message)
            return True
        left = tuple(dict.fromkeys(c.message for c in (*self.disturbance.unmended, *found.clash)))
        if not (routes.any() and self.best and len(left) > len(self.best.unmended)):
            self.score = score
            at_layouts = (c for c in self.disturbance.unmended if c.kind is ConflictKind.ROUTE)
            self.best = Resolution(
                Status.FEASIBLE,
                proposal,
                unmended=left,
                without_route=sum(not c.missing_s for c in (*at_layouts, *found.clash)),
                advice=tuple(self._advice(translator, paths)),
                warm_start=warm_start_of(translator, paths),
            )
        return True

    def _advice(self, translator: Translator, paths: Mapping[int, JobPath]) -> Iterator[str]:
        series = self.reach.source.series
        moved = (key for key, place in translator.places.items() if paths[place.job].changed)
        for each in dict.fromkeys(series[key] for key in moved if key in series):
            yield tr("The series {series} changes as a whole.", series=each.title(self.project))
        if not self.scope.limits_waiting:
            ids = (key for key in translator.places if translator.waits_badly(key, paths))
            if numbers := [self.project.trains[key].number for key in ids]:
                yield tr(
                    "No timetable was found that lets every train wait in a station with room for "
                    "it, so these wait between stations or in a queue: {trains}.",
                    trains=listing(numbers, 6),
                )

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
        if self.reach.extend(translator, times, trains_in(found)):
            return True
        if calls := calls_to_keep(translator, found):
            self.scope.route_constraints.kept_platforms |= calls
            return True
        slack = self.scope.slack
        if self.project.periodic:
            self.scope.slack = _NEXT_SLACK[slack]
        return self.scope.slack != slack or self.disturbance.add(
            found.take(found.cause != Cause.ROUTE)
        )

    def _mend_routes(self, translator: Translator, proposal: Proposal, found: Findings) -> bool:
        """Take in the trains of some route conflicts, or else separate them in time."""
        if others := trains_in(found) - translator.trains:
            self.scope.trains |= others
            return True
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
        if reason := self._why_not_regular(infeasible):
            answer = Resolution(
                Status.INFEASIBLE if infeasible else Status.CANCELLED, reason=reason
            )
        elif infeasible:
            deadline = max(self.deadline, time.monotonic() + _DIAGNOSIS_S)
            blockers = blockers_of(self.disturbance, self.scope, deadline)
            reason = describe_blockers(self.disturbance, blockers)
            answer = Resolution(Status.INFEASIBLE, reason=reason, blockers=blockers)
        return replace(answer, seconds=time.monotonic() - self.started, final=True)

    def _why_not_regular(self, infeasible: bool) -> str:
        """Say that the series are in the way, if there is an answer without keeping them."""
        known = self.reach.source.series
        series = dict.fromkeys(
            known[key] for key, _ in sorted(self.disturbance.unsettled) if key in known
        )
        if not known or self.disturbance.deadlocks:
            return ""
        request = replace(self.request, keeps_series=False, time_limit_s=0, warm_start=None)
        if not next(Timing(self.traffic, self.project, request).answers()).proposal:
            return ""
        text = (
            "No timetable keeps the service regular."
            if infeasible
            else "No timetable that keeps the service regular was found within the time limit."
        )
        names = listing([each.title(self.project) for each in series], 4)
        which = [tr("In conflict are the series {names}.", names=names)] if series else []
        return " ".join([tr(text), *which, tr("There is one if trains may change one by one.")])
