"""An operating day as it was known at some time."""

import datetime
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
from railgui.model.days.views import day_view, laid_over_plan, with_now
from railgui.model.project import Days, Project

# No run is recorded this long after the start of its day, or before it.
_LONGEST_RUN_S, _MOST_EARLY_S = 7 * DAY, DAY


def known_at(project: Project, now: int) -> Project:
    """Return the view of the day shown with `now` as its present time, and nothing later."""
    days = project.scenario.days
    known = days_known_at(days, project.operating_date, now)
    if all(_same_facts(day, known.get(date, OperatingDay())) for date, day in days.items()):
        view = project if project.is_day_view else day_view(project)
        return view if view.now == now else with_now(view, now)
    plan = filed(project)
    if plan.scenario.days != days:  # the view had changes that were not in its log yet
        return known_at(plan, now)
    return laid_over_plan(plan.with_scenario(replace(plan.scenario, days=known)), project, True)


def days_known_at(days: Days, shown: datetime.date | None, now: int) -> Days:
    """Return the days as they were at the time `now` of the date `shown`.

    That leaves out later actual times, of any date, what a feed said later, and the entries of the
    logs that were made later.
    """
    known = {}
    for date, day in days.items():
        if own := _day_until(day, now - ((date - shown).days * DAY if date and shown else 0)):
            known[date] = own
    known[shown] = replace(known.get(shown, OperatingDay()), now=now)
    return known


def known_since(entry: LogEntry) -> int | None:
    """Return when an entry became known, or None if it has no time."""
    times = [report.seconds for report in entry.reports if report.kind is not ReportKind.DELAYED]
    return max(times if entry.time is None else [entry.time, *times], default=None)


def _same_facts(day: OperatingDay, other: OperatingDay) -> bool:
    return day.recorded is other.recorded and day.feed is other.feed and day.log == other.log


def _day_until(day: OperatingDay, now: int) -> OperatingDay:
    """Return a day's record until `now` on its own clock, or the same object if that is all.

    An entry without a time was always known, such as tomorrow's closure. On a day with a table of
    records it may have come from that table, so it is known from the start of that day.
    """
    if now > _LONGEST_RUN_S:
        return day
    has_untimed = now >= 0 or not day.recorded
    log = tuple(
        replace(entry, withdrawn=False, withdrawn_at=None)
        if entry.withdrawn_at is not None and entry.withdrawn_at > now
        else entry
        for entry in day.log
        if (has_untimed if (since := known_since(entry)) is None else since <= now)
    )
    known = OperatingDay(
        log,
        None if day.now is None or now < 0 else min(day.now, now),
        day.recorded and _recorded_until(day.recorded, now),
        day.feed and day.feed.known_at(now),
    )
    return day if known.now == day.now and _same_facts(day, known) else known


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
