"""The day as it would be without the decisions that Resolve has made and may take back."""

from collections.abc import Iterable
from dataclasses import replace

from railgui.model.days.overlay import days_near, run_histories, with_reports
from railgui.model.days.record import Report, ReportKind
from railgui.model.edits.references import with_kept_calls
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES, Calls
from railgui.model.timetable.lateness import shared_calls
from railgui.model.timetable.train import ActualTime, Train, plan_id


def past_events(train: Train, now: int) -> int:
    """Return how many of a run's events have happened: they are reported, or lie before `now`."""
    before_now = int(train.expected.table[:, TIMES].ravel().searchsorted(now))
    return max(before_now, 1 + max(train.actual_times, default=-1))


def is_just_resolved(view: Project) -> bool:
    """Whether nothing has entered the log, or come from a feed, since Resolve's last decision."""
    latest = (day.log[-1] for _, day in days_near(view, view.scenario) if day.log)
    last = max(latest, key=lambda entry: entry.number, default=None)
    if last is None or ((feed := view.operating_day.feed) and feed.until > (last.time or 0)):
        return False
    return last.revisable and last.is_decision and last.in_force


def unresolved_runs(view: Project) -> list[Train]:
    """Return the runs still under way or to come that Resolve has changed, as they were before.

    What has happened stays as it was, in the form of actual times. So does a wait that has lasted
    until now, which gives the next event the time now although it is still to come.
    """
    now, found = view.now or 0, []
    log = run_histories(view)
    for run in view.trains.values():
        before = run.day_state.unresolved if run.day_state else None
        if before is None or before == run.calls or run.cancelled:
            continue
        before, past = _along_route_of(view, run, before), past_events(run, now)
        if before and before != run.calls and past < 2 * len(before) - 1:
            found.append(run_as_before(view, run, before, past, log[run.id].reports))
    return found


def _along_route_of(view: Project, run: Train, whole: Calls) -> Calls | None:
    """Return the stretch of `whole` that a run still covers, or None if it has been diverted."""
    if whole.stations == run.calls.stations:
        return whole
    kept = [(theirs, whole[theirs]) for _, theirs in shared_calls(run.calls, whole)]
    if [call.station for _, call in kept] != run.calls.stations or kept[-1][0] - kept[0][0] >= len(
        kept
    ):
        return None
    return with_kept_calls(view.network, replace(run, calls=whole, delays=()), kept).calls


def run_as_before(
    view: Project, run: Train, before: Calls, count: int, reports: Iterable[Report]
) -> Train:
    """Return a run with the calls `before`, but with its first `count` events as they happened."""
    assert run.day_state is not None
    now, state, keys = view.now or 0, run.day_state, list(before.positions)
    announced = tuple(report for report in reports if report.kind is ReportKind.DELAYED)
    calls = list(before)
    for position, used in enumerate(list(run.calls)[: (count + 1) // 2]):
        calls[position] = calls[position]._replace(stop=used.stop, track=used.track)
        if 2 * position + 1 < count:
            calls[position] = calls[position]._replace(section_track=used.section_track)
    planned = view.scenario.plan.trains.get(plan_id(run.id))

    def having_run(times: list[int]) -> Train:
        actual = (ActualTime(*keys[e // 2], bool(e % 2), time) for e, time in enumerate(times))
        day_state = replace(state, unresolved=None, actual=tuple(actual))
        train = replace(run, calls=Calls.of(calls), delays=(), day_state=day_state)
        return with_reports(train, planned.delays if planned else (), announced)

    times = run.expected.table[:count, TIMES].ravel().tolist()[:count]
    train = having_run(times)
    while len(times) < 2 * len(calls) and train.expected.table[:, TIMES].ravel()[len(times)] < now:
        times.append(now)
        train = having_run(times)
    return train
