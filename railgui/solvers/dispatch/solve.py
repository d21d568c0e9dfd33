"""The entry point: resolves a day or a plan, and revises the answers that have been applied."""

import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from railgui.garbage_collector import collector_paused
from railgui.model.days.unresolved import is_just_resolved, unresolved_runs
from railgui.model.days.views import day_view
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.rules.traffic import Traffic
from railgui.solvers.common.all_dates import on_all_dates
from railgui.solvers.common.result import Status, last_of
from railgui.solvers.dispatch.answer import completed
from railgui.solvers.dispatch.engine.kernels import KERNELS
from railgui.solvers.dispatch.request import DispatchRequest
from railgui.solvers.dispatch.result import Resolution
from railgui.solvers.dispatch.revision import improves
from railgui.solvers.dispatch.timing import Timing


def resolve(traffic: Traffic, request: DispatchRequest) -> Iterator[Resolution]:
    """Yield each better resolution. The last is `final`, and may repeat the one before it."""
    KERNELS.load()  # before any clock starts
    for answer in on_all_dates(traffic, partial(_promptly, request=request), request.chosen_days):
        yield answer
    if not answer.final:
        yield replace(answer, final=True)


def resolve_as_shown(traffic: Traffic, request: DispatchRequest) -> Resolution:
    """Return the best resolution for the date shown alone, with all earlier decisions kept."""
    return last_of(_timed(traffic, traffic.project, request))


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
        yield from _timed(traffic, project, request)
        return
    started = time.monotonic()
    half = replace(request, time_limit_s=request.time_limit_s / 2)
    with closing(_timed(traffic, project, half)) as answers:
        for kept in answers:
            # Its bound holds only while the earlier answers stay.
            if kept.proposal:
                kept = replace(kept, status=Status.FEASIBLE, bound=None, first_come=None)
                yield replace(kept, final=False)
    left_s = max(half.time_limit_s, request.time_limit_s - (time.monotonic() - started))
    start = kept.proposal.apply(project) if kept.proposal else None
    rest = replace(request, time_limit_s=left_s)
    with closing(_timed(traffic, project, rest, unresolved, start)) as answers:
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


def _timed(
    traffic: Traffic,
    applied: Project,
    request: DispatchRequest,
    unresolved: Sequence[Train] = (),
    start: Project | None = None,
) -> Generator[Resolution, None, None]:
    project = applied.with_trains(unresolved) if unresolved else applied
    with closing(Timing(traffic, project, request, applied, start).answers()) as answers:
        for answer in answers:
            yield completed(applied, project, answer, {run.id for run in unresolved})
