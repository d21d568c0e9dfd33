"""The entry point: resolves a day or a plan, and revises the answers that have been applied."""

import time
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial

from railgui.garbage_collector import collector_paused
from railgui.i18n import tr
from railgui.model.days.unresolved import is_just_resolved, unresolved_runs
from railgui.model.days.views import day_view
from railgui.model.measures.parts import changed_runs
from railgui.model.project import Project, changed_trains
from railgui.rules.traffic import Traffic
from railgui.solvers.common.all_dates import on_all_dates
from railgui.solvers.common.result import Status, last_of
from railgui.solvers.dispatch.answer import completed
from railgui.solvers.dispatch.engine.kernels import KERNELS
from railgui.solvers.dispatch.measures.answers import with_measures
from railgui.solvers.dispatch.measures.reopening import with_measures_taken_back
from railgui.solvers.dispatch.request import DispatchRequest
from railgui.solvers.dispatch.result import Resolution
from railgui.solvers.dispatch.revision import improves
from railgui.solvers.dispatch.timing import Timing

IN_FORCE = "in force"  # the kind of the plan that keeps what has been applied


def resolve(traffic: Traffic, request: DispatchRequest) -> Iterator[Resolution]:
    """Yield each better resolution. The last is `final`, and may repeat the one before it."""
    KERNELS.load()  # before any clock starts
    for answer in on_all_dates(traffic, partial(_promptly, request=request), request.chosen_days):
        yield answer
    if not answer.final:
        yield replace(answer, final=True)


def resolve_as_shown(traffic: Traffic, request: DispatchRequest) -> Resolution:
    """Return the best resolution for the date shown alone, with all earlier decisions kept.

    It has the times and the objective, and no orders or figures.
    """
    return last_of(Timing(traffic, traffic.project, request).answers())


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
    project = reopened = traffic.project
    if project.is_day_view:
        project = reopened = day_view(project)
        if request.reconsider or not is_just_resolved(project):
            reopened = _without_answers(project, request)
    if reopened is project:
        yield from _timed(traffic, project, request)
        return
    started = time.monotonic()
    half = replace(request, time_limit_s=request.time_limit_s / 2, compares=False)
    keeping = _timed(traffic, project, half)
    if request.has_measures and not changed_runs(project):
        # The plan in force only holds trains, so keeping to it means holding them further.
        keeping = with_measures(traffic, project, replace(half, allow=frozenset()), project)
    with closing(keeping) as answers:
        for kept in answers:
            # Its bound holds only while the earlier answers stay.
            if kept.proposal:
                kept = replace(kept, status=Status.FEASIBLE, bound=None, first_come=None)
                if request.compares:
                    title = (
                        "Extend the plan in force" if kept.orders else "Keep to the plan in force"
                    )
                    kept = replace(kept, title=tr(title), kind=IN_FORCE)
                yield replace(kept, final=False)
    left_s = max(half.time_limit_s, request.time_limit_s - (time.monotonic() - started))
    start = kept.proposal.apply(project) if kept.proposal else None
    rest = replace(request, time_limit_s=left_s)
    with closing(_timed(traffic, project, rest, reopened, start)) as answers:
        for answer in answers:
            if kept.proposal and not (answer.proposal and improves(answer, kept)):
                if not answer.final:
                    continue
                answer = _with_plans_of(_with_bound_of(kept, answer), answer)
            elif kept.proposal and request.compares:
                best, *others = answer.plans or (answer,)
                answer = replace(answer, plans=(best, kept, *others[:1]))
                if is_just_resolved(project) and not kept.orders and _takes_back_given(best):
                    # Nothing has happened since, so a better plan is only offered.
                    answer = replace(kept, plans=(kept, best, *others[:1]), final=answer.final)
            yield replace(answer, seconds=time.monotonic() - started)


def _takes_back_given(answer: Resolution) -> bool:
    return any(each.order.given for each in answer.countermanded)


def _with_bound_of(kept: Resolution, other: Resolution) -> Resolution:
    """Return an answer with what the search for a better one has proved."""
    if other.bound is None or kept.objective is None or other.bound > kept.objective:
        return kept
    status = Status.OPTIMAL if other.bound == kept.objective else Status.FEASIBLE
    return replace(kept, status=status, bound=other.bound, first_come=other.first_come)


def _with_plans_of(kept: Resolution, other: Resolution) -> Resolution:
    """Return an answer that keeps what is applied, with the plans of other kinds beside it."""
    if not other.plans:
        return kept
    kept = replace(kept, turn_hint=other.turn_hint)
    return replace(kept, plans=(kept, *other.plans[1:]))


def _without_answers(day: Project, request: DispatchRequest) -> Project:
    """Take back what earlier answers decided for the time to come. Return `day` if nothing."""
    project = day.with_trains(unresolved_runs(day))
    if request.has_measures:
        project = with_measures_taken_back(project, day, request.held)
    return project if changed_trains(day.trains, project.trains) else day


def _timed(
    traffic: Traffic,
    applied: Project,
    request: DispatchRequest,
    project: Project | None = None,
    start: Project | None = None,
) -> Generator[Resolution, None, None]:
    """Resolve `project`, which is `applied` without earlier answers, or else `applied` itself."""
    project = project or applied
    reopened = changed_trains(applied.trains, project.trains)
    if request.has_measures and project.is_day_view:
        yield from with_measures(traffic, project, request, applied, reopened)
        return
    with closing(Timing(traffic, project, request, applied, start).answers()) as answers:
        for answer in answers:
            yield completed(applied, project, answer, reopened)
