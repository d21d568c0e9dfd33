"""Holds each run whose automatic report is overdue at that point, until now."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np

from railgui.i18n import tr
from railgui.model.clock import LATEST, MINUTE, format_delay
from railgui.model.days.awaited import GIVEN_UP_S, RunReports, waited_until
from railgui.model.days.record import LogEntry, OperatingDay, ReportKind
from railgui.model.project import Project
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.edited_trains import with_changes
from railgui.model.timetable.train import DayState, Overdue, Train, run_id

# Reports are often to the minute, and take a moment to come.
GRACE_S = MINUTE


def typed_counts(entries: Iterable[tuple[int, LogEntry]]) -> Counter[int]:
    """Count each run's actual times in log entries, which come with their days' distances."""
    return Counter(
        run_id(report.run, offset)
        for offset, entry in entries
        for report in entry.reports
        if report.kind is not ReportKind.DELAYED
    )


def overdue_runs(
    trains: Mapping[int, Train],
    couplings: Iterable[Coupling],
    entries: Iterable[tuple[int, LogEntry]],
    day: OperatingDay,
    now: int | None,
    overdue_since: Callable[[Train, int], int | None],
) -> dict[int, Overdue]:
    """Return the overdue report of each run, by its id. A run reported only by hand has none.

    A decision that puts an overdue event later brings no news of the train. So `overdue_since`
    says when a run's event was due before that.
    """
    if now is None or not (day.feed or day.recorded):
        return {}
    # Once a feed has stopped, its trains go on from where they were held.
    now = waited_until(day, now)
    runs = [
        train
        for train in trains.values()
        if (span := train.unless_overdue.span)[1] >= now - GIVEN_UP_S
        and (min(span[0], train.planned.span[0]) < now or train.actual_times)
        and not train.cancelled
    ]
    if not runs:
        return {}
    reports = RunReports(runs, couplings, typed_counts(entries))
    awaited = reports.awaited(day, now)
    due = reports.due
    is_automatic = (awaited >= 0) & (reports.automatic | (reports.last_report < 0))
    for at in np.flatnonzero(is_automatic).tolist():
        run, event = runs[at], awaited[at]
        if run.calls is not run.planned:
            since = overdue_since(run, int(event - reports.starts[at]))
            due[event] = due[event] if since is None or now - since > GIVEN_UP_S else since
    events = awaited[is_automatic & (due[awaited] <= now - GRACE_S)]
    since_of = dict(zip(reports.leader[events].tolist(), due[events].tolist(), strict=True))
    # Coupled portions are held together, each at the first of its events that is overdue.
    events = np.flatnonzero(np.isin(reports.leader, reports.leader[events]))[::-1]
    found = {}
    for event, at in zip(events, reports.starts.searchsorted(events, "right") - 1, strict=True):
        run, (position, departs) = runs[at], divmod(int(event - reports.starts[at]), 2)
        if run.unless_overdue.span[1] + GIVEN_UP_S <= LATEST:
            station, visit = list(run.calls.positions)[position]
            since = since_of[reports.leader[event]]
            found[run.id] = Overdue(station, visit, bool(departs), since, now)
    return found


def overdue_since_as_held(run: Train, event: int) -> int | None:
    """Return since when an event has been overdue, if the run is held there already."""
    report = run.day_state and run.day_state.overdue
    return report.since if report and run.overdue_event == event else None


def with_overdue(
    trains: Mapping[int, Train], overdue: Mapping[int, Overdue | None], known: Mapping[int, Train]
) -> Mapping[int, Train]:
    """Give runs these overdue reports. One that is equal to the `known` run is shared with that."""
    changes: dict[int, Train | None] = {}
    for key in overdue.keys() & trains.keys():
        state = trains[key].day_state or DayState(trains[key].calls)
        if state.overdue != overdue[key]:
            run = replace(trains[key], day_state=replace(state, overdue=overdue[key]))
            changes[key] = known[key] if known.get(key) == run else run
    return with_changes(trains, changes) if changes else trains


def overdue_words(view: Project, run: Train) -> str:
    """Say where and for how long a run is overdue, or nothing if it is not."""
    if (event := run.overdue_event) is None:
        return ""
    text = "{time} overdue to leave {station}" if event % 2 else "{time} overdue at {station}"
    station = view.network.name(run.calls[event // 2].station)
    return tr(text, time=format_delay(run.overdue_s), station=station)
