"""Withdraws a decision or a report from the log of an operating day."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.filing import filed
from railgui.model.days.kept_past import with_past_kept
from railgui.model.days.log_text import LogReader
from railgui.model.days.overlay import days_near, entries_in_force, histories
from railgui.model.days.record import LogEntry, RunChange
from railgui.model.days.reports import with_entry
from railgui.model.days.running import past_events
from railgui.model.days.views import laid_over_plan
from railgui.model.measures.parts import first_part_id
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES, Calls
from railgui.model.timetable.train import Link, plan_id, run_id


def withdraw(view: Project, number: int) -> Project:
    """Withdraw the entry with this number from the log of the day shown. Later entries stay.

    A later move by hand keeps its size. What a decision has already caused before now stays too,
    by its own entry. Raises InputError if there is no such entry in force, or if a train that
    it turned or diverted has begun to run so. A failure goes with its later estimates.
    """
    plan = filed(view)
    entry = next((each for each in plan.operating_day.log if each.number == number), None)
    if entry is None or not entry.in_force:
        raise InputError(tr("The log has no entry {n} that could be withdrawn", n=number))
    _require_routes_free(view, entry)
    undone, numbers = dict(_calls_undone(plan, entry)), _with_later_estimates(plan, entry)

    def updated(each: LogEntry, offset: int) -> LogEntry:
        if each.number in numbers:
            return replace(each, withdrawn=True, withdrawn_at=view.now)
        if each.number > number and each.keeps_past and entry.is_decision:
            # It would carry the decision on, so the past of these runs is kept anew.
            rest = (c for c in each.changes if run_id(c.run, offset) not in undone)
            return replace(each, changes=tuple(rest))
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
    is_decision = entry.is_decision and not entry.failure
    return with_past_kept(view, after, number) if is_decision else after


def _with_later_estimates(plan: Project, entry: LogEntry) -> set[int]:
    """Return the number of an entry, and of those that only change the end of its failure."""
    numbers, closure = {entry.number}, entry.failure
    for later in plan.operating_day.log if closure else ():
        if later.number > entry.number and later.in_force and closure in later.removed:
            numbers.add(later.number)
            closure = later.failure
    return numbers


def _require_routes_free(view: Project, entry: LogEntry) -> None:
    """Raise InputError if a turn or a diversion of an entry has begun, or if it cut a run into
    parts which a later entry has changed.
    """
    reader, rerouted = LogReader(view), set()
    turns = (item for item in entry.added if isinstance(item, Link) and item.holds_track)
    turned = {key for link in turns for key in (link.first, link.second)}
    for change in entry.changes:
        old, new = (reader.run_before(change.run, entry, then) for then in (None, change))
        routes = [each.calls.stations if each else [] for each in (old, new)]
        either = old or new
        if not either or routes[0] == routes[1] or (either.part_of is None and not all(routes)):
            continue
        rerouted.add(plan_id(first_part_id(either)))
        run = view.trains.get(change.run)
        past = past_events(run, view.now) if run and not run.cancelled else 0
        has_begun = past and routes[0][: past // 2 + 1] != routes[1][: past // 2 + 1]
        if run and has_begun and (change.run in turned or not set(routes[1]) <= set(routes[0])):
            text = (
                "Entry {n} cannot be withdrawn, as {number} has run as it says. "
                "Restore the trains that are still to come, or resolve again"
            )
            raise InputError(tr(text, n=entry.number, number=run.number))
    parts = (c.train for each in view.operating_day.log if each.in_force for c in each.changes)
    rerouted &= {part.part_of for part in parts if part}
    later = (
        each for each in view.operating_day.log if each.number > entry.number and each.in_force
    )
    for each in reversed(list(later)):
        for _, train, fields in each.changes:
            if train and "calls" in fields and first_part_id(train) in rerouted:
                text = "Withdraw entry {later} first: it changes {number} as entry {n} left it"
                raise InputError(tr(text, later=each.number, number=train.number, n=entry.number))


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
