"""Runs the search for measures, and turns its candidates into results."""

import time
from collections.abc import Collection, Generator, Iterator
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.measures.cutting import with_links
from railgui.model.project import Project, changed_trains
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.dispatch.answer import completed
from railgui.solvers.dispatch.measures import comparison
from railgui.solvers.dispatch.measures.advice import advice_on
from railgui.solvers.dispatch.measures.choice import Choice, kind_of, title_of
from railgui.solvers.dispatch.measures.search import Candidate, MeasureSearch
from railgui.solvers.dispatch.measures.situation import Situation
from railgui.solvers.dispatch.request import DispatchObjective, DispatchRequest, WarmStart
from railgui.solvers.dispatch.result import Outcome, Resolution, TurnHint

_BETWEEN_RESULTS_S = 0.3


def with_measures(
    traffic: Traffic,
    project: Project,
    request: DispatchRequest,
    applied: Project,
    reopened: Collection[int] = (),
) -> Generator[Resolution, None, None]:
    """Yield each better answer for `project` as a change to `applied`. See `completed`."""
    if request.objective is not DispatchObjective.DELAY:
        raise InputError(tr("Trains are turned, cancelled or diverted only to minimise delay"))
    yield from _Answers(MeasureSearch(traffic, Situation(project, applied, request)), reopened)


class _Answers:
    def __init__(self, search: MeasureSearch, reopened: Collection[int]) -> None:
        self._search, self._situation, self._reopened = search, search.situation, reopened
        self._started = time.monotonic()
        self._results: dict[Choice, tuple[object, Resolution]] = {}
        self._longest: dict[Choice, Outcome | None] = {}
        self._hint: TurnHint | None = None

    def __iter__(self) -> Iterator[Resolution]:
        shown, due = None, 0.0
        for urgent in self._steps():
            if self._search.best and (urgent or time.monotonic() >= due):
                result = self._result()
                if (state := (result.objective, result.plans, result.turn_hint)) != shown:
                    yield result
                    shown, due = state, time.monotonic() + _BETWEEN_RESULTS_S
        yield replace(self._result() if self._search.best else self._no_answer(), final=True)

    def _steps(self) -> Iterator[bool]:
        """Run the search. Yield True where a result should be shown without waiting."""
        search, compares = self._search, self._situation.request.compares
        yield from map(bool, search.first_plans())
        yield True
        if compares:
            yield from map(bool, comparison.other_kinds(search))
            self._add_longest()
            yield True
        if compares or time.monotonic() < search.deadline:
            self._hint = comparison.turn_hint(search)
            yield True
        yield from map(bool, search.improve())
        self._add_longest()

    def _add_longest(self) -> None:
        plans = comparison.plans_of(self._search) if self._search.best else []
        for plan in plans if self._situation.request.compares else plans[:1]:
            if plan.choice not in self._longest:
                self._longest[plan.choice] = comparison.if_longest(self._search, plan)

    def _result(self) -> Resolution:
        search, compares = self._search, self._situation.request.compares
        best, *others = comparison.plans_of(search)
        bound, result = search.bound, self._described(best)
        result = replace(
            result,
            status=Status.OPTIMAL if search.proved else Status.FEASIBLE,
            bound=None if bound is None else best.cost if search.proved else bound,
            turn_hint=self._hint,
            seconds=time.monotonic() - self._started,
        )
        if compares and others:
            result = replace(result, plans=(result, *map(self._described, others)))
        return result

    def _described(self, candidate: Candidate) -> Resolution:
        choice, timed = candidate.choice, candidate.timed
        assert timed is not None
        if choice not in self._results or self._results[choice][0] != timed.proposal:
            applied, day = self._situation.applied, self._with_needed_links(candidate)
            result = completed(applied, day, timed, self._reopened)
            result = replace(
                result,
                title=title_of(self._situation, choice),
                kind=kind_of(self._situation, choice),
                advice=(*advice_on(self._situation, candidate), *result.advice),
            )
            self._results[choice] = timed.proposal, result
        start = timed.warm_start or WarmStart({}, 0)
        return replace(
            self._results[choice][1],
            status=Status.FEASIBLE,
            objective=candidate.cost,
            bound=None,
            first_come=None if choice else timed.first_come,
            final=False,
            warm_start=replace(start, choice=choice),
            if_longest=self._longest.get(choice),
        )

    def _with_needed_links(self, candidate: Candidate) -> Project:
        """Return a candidate's day without the assumed workings of trains that do not change."""
        day, applied = candidate.day, self._situation.applied
        changed, known = changed_trains(applied.trains, candidate.after.trains), set(applied.links)
        return with_links(
            day,
            (
                link
                for link in day.links
                if link in known
                or not link.assumed
                or (
                    {link.first, link.second} & changed
                    and not (day.trains[link.first].cancelled or day.trains[link.second].cancelled)
                )
            ),
        )

    def _no_answer(self) -> Resolution:
        search, seconds = self._search, time.monotonic() - self._started
        failed = search.plain or next(iter(search.candidates.values()), None)
        if failed and failed.timed:
            proved = search.proved or not self._situation.scope(1).options
            status = failed.timed.status if proved else Status.CANCELLED
            return replace(failed.timed, status=status, seconds=seconds)
        reason = tr(
            "No plan was found with the measures that you require. A train that is turned needs "
            "another to form, and one that ends on the way needs room to be stabled."
        )
        status = Status.INFEASIBLE if search.proved else Status.CANCELLED
        return Resolution(status, reason=reason, seconds=seconds)
