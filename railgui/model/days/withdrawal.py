"""Withdraws a decision or a report from the log of an operating day."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.filing import filed
from railgui.model.days.overlay import days_near, entries_in_force, histories
from railgui.model.days.record import LogEntry, Report, ReportKind, RunChange
from railgui.model.days.reports import report_at, with_entry
from railgui.model.days.views import laid_over_plan
from railgui.model.project import Project, changed_trains
from railgui.model.timetable.calls import TIMES, Calls
from railgui.model.timetable.train import plan_id, run_id


def withdraw(view: Project, number: int) -> Project:
    """Withdraw the entry with this number from the log of the day shown. Later entries stay.

    A later move by hand keeps its size. What a decision has already caused before now stays too,
    as reported times. Raises InputError if there is no such entry in force.
    """
    plan = filed(view)
    entry = next((each for each in plan.operating_day.log if each.number == number), None)
    if entry is None or not entry.in_force:
        raise InputError(tr("The log has no entry {n} that could be withdrawn", n=number))
    undone = dict(_calls_undone(plan, entry))

    def updated(each: LogEntry, offset: int) -> LogEntry:
        if each.number == number:
            return replace(each, withdrawn=True)
        if each.number < number or each.revisable:
            return each
        changes = (_rebased(c, undone.get(run_id(c.run, offset))) for c in each.changes)
        return replace(each, changes=tuple(changes))

    near = {id(day): offset for offset, day in days_near(plan, plan.scenario) if day.log}
    days = {
        date: replace(day, log=tuple(updated(each, near[id(day)]) for each in day.log))
        if id(day) in near
        else day
        for date, day in plan.scenario.days.items()
    }
    plan = plan.with_scenario(replace(plan.scenario, days=days))
    after = laid_over_plan(plan, view, neighbours=True)
    after = with_entry(after, tr("Entry {n} is withdrawn", n=number))
    if entry.is_decision and (history := list(_history_lost(view, after))):
        return with_entry(after, tr("Times already run under entry {n}", n=number), history)
    return after


def _calls_undone(plan: Project, entry: LogEntry) -> Iterator[tuple[int, tuple[Calls, Calls]]]:
    """Yield the id of each run whose calls an entry decided, with its calls before and after."""
    entries = entries_in_force(plan, plan.scenario)
    earlier = histories([each for each in entries if each[1].number < entry.number])
    for change in entry.changes:
        if change.train and "calls" in change.fields:
            decided = earlier[change.run].changes if change.run in earlier else ()
            versions = [plan.trains.get(plan_id(change.run))]
            versions += [each.train for each, _ in decided if "calls" in each.fields]
            if before := versions[-1]:
                yield change.run, (before.calls, change.train.calls)


def _rebased(change: RunChange, undone: tuple[Calls, Calls] | None) -> RunChange:
    """Take out of a later decision's calls what they inherited from the withdrawn one."""
    if undone is None or change.train is None or "calls" not in change.fields:
        return change
    (before, after), later = undone, change.train.calls
    if not before.stations == after.stations == later.stations:
        return change
    table = np.where(later.table == after.table, before.table, later.table)
    table[:, TIMES] = (later.table - after.table + before.table)[:, TIMES]
    tracks = [
        old.track if own.track == new.track else own.track
        for old, new, own in zip(before, after, later, strict=True)
    ]
    with suppress(InputError):  # its times would run backwards, so they stay as they were decided
        return change._replace(train=replace(change.train, calls=Calls.from_table(table, tracks)))
    return change


def _history_lost(before: Project, after: Project) -> Iterator[Report]:
    """Yield reports of the times before now that a withdrawal would change."""
    if before.now is None:
        return
    for key in sorted(changed_trains(before.trains, after.trains)):
        old, new = before.trains.get(key), after.trains.get(key)
        if not old or not new or old.cancelled or old.calls.stations != new.calls.stations:
            continue
        was, now_is = (train.expected.table[:, TIMES].ravel() for train in (old, new))
        if ((was != now_is) & (was < before.now)).any():
            for event in np.flatnonzero(was < before.now).tolist():
                kind = ReportKind.DEPARTED if event % 2 else ReportKind.ARRIVED
                yield report_at(old, event // 2, kind, int(was[event]))
