"""An operating day as it was known at some time."""

from dataclasses import replace

import numpy as np

from railgui.model.clock import DAY
from railgui.model.days.filing import filed
from railgui.model.days.record import (
    NOT_RECORDED,
    LogEntry,
    OperatingDay,
    RecordedTimes,
    ReportKind,
)
from railgui.model.days.views import day_view, laid_over_plan
from railgui.model.project import Project

# No run is recorded this long after the start of its day, or before it.
_LONGEST_RUN_S, _MOST_EARLY_S = 7 * DAY, DAY


def known_at(project: Project, now: int) -> Project:
    """Return the view of the day shown with `now` as its present time, and nothing that is later.

    That leaves out later actual times, of any date, what a feed said later, and the other entries
    of the logs that were made later. An entry that has no time stays.
    """
    shown, days = project.operating_date, project.scenario.days
    known = {
        date: _day_until(day, now - ((date - shown).days * DAY if date and shown else 0))
        for date, day in days.items()
    }
    if all(known[date] is day for date, day in days.items()):
        view = project if project.is_day_view else day_view(project)
        return view if view.now == now else replace(view, now=now)
    plan = filed(project)
    if plan.scenario.days != days:  # the view had changes that were not in its log yet
        return known_at(plan, now)
    known[shown] = replace(known.get(shown, OperatingDay()), now=now)
    kept = {date: day for date, day in known.items() if day}
    return laid_over_plan(plan.with_scenario(replace(plan.scenario, days=kept)), project, True)


def _day_until(day: OperatingDay, now: int) -> OperatingDay:
    """Return a day's record until `now` on its own clock, or the same object if that is all."""
    if now > _LONGEST_RUN_S:
        return day
    log = tuple(filter(None, (_entry_until(entry, now) for entry in day.log)))
    recorded = day.recorded and _recorded_until(day.recorded, now)
    feed = day.feed and day.feed.known_at(now)
    same = recorded is day.recorded and feed is day.feed and log == day.log
    return day if same else replace(day, log=log, recorded=recorded, feed=feed)


def _entry_until(entry: LogEntry, now: int) -> LogEntry | None:
    """An actual time counts from when it happened, even if it was entered later."""
    if entry.withdrawn_at is not None and entry.withdrawn_at > now:
        entry = replace(entry, withdrawn=False, withdrawn_at=None)
    times = [report.seconds for report in entry.reports if report.kind is not ReportKind.DELAYED]
    if times and not entry.changes:
        return entry if max(times) <= now else None
    return entry if max([*times, now if entry.time is None else entry.time]) <= now else None


def _recorded_until(recorded: RecordedTimes, now: int) -> RecordedTimes | None:
    if now < -_MOST_EARLY_S:
        return None
    if recorded.latest <= now:
        return recorded
    table = recorded.table.copy()
    times = table[:, 3:]
    times[times > now] = NOT_RECORDED
    table = table[np.any(times != NOT_RECORDED, axis=1)]
    return RecordedTimes.of(table) if len(table) else None
