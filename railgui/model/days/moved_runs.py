"""Keeps the days' records right when an edit of the plan gives a run another id or service day."""

import datetime
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.days.items import with_ids
from railgui.model.days.plan_span import plan_span
from railgui.model.days.record import NOT_RECORDED, LogEntry, OperatingDay, RecordedTimes, RunChange
from railgui.model.project import Days, Project, Scenario
from railgui.model.timetable.train import Train, day_of, plan_id, run_id

# Given a train's id and the date of one of its runs: the new id, and how many days later the run's
# service day now is. The date is None in a project without dates.
RunMove = Callable[[int, datetime.date | None], tuple[int, int]]


def with_runs_moved(days: Days, move: RunMove) -> Days:
    """Return the records with each run under its new id and service day."""
    rows: dict[datetime.date | None, list[tuple[int, int, int, int, int]]] = {}
    changed = False
    for date, day in days.items():
        table = day.recorded.table.tolist() if day.recorded else []
        moves = {train: move(train, date) for train in {row[0] for row in table}}
        changed |= any(new != (train, 0) for train, new in moves.items())
        for train, station, visit, arrival, departure in table:
            key, later = moves[train]
            times = [t if t == NOT_RECORDED else t - later * DAY for t in (arrival, departure)]
            own = rows.setdefault(date and date + datetime.timedelta(later), [])
            own.append((key, station, visit, times[0], times[1]))
    moved = {}
    for date in {**days, **rows}:
        day = days.get(date, OperatingDay())
        if changed:
            day = replace(day, recorded=RecordedTimes.of(rows[date]) if date in rows else None)
        log = tuple(_moved_entry(entry, date, move) for entry in day.log)
        moved[date] = day if log == day.log else replace(day, log=log)
    return {date: day for date, day in moved.items() if day}


def _moved_entry(entry: LogEntry, date: datetime.date | None, move: RunMove) -> LogEntry:
    def new_id(run: int) -> int:
        key, later = move(plan_id(run), date and date + datetime.timedelta(day_of(run)))
        return run_id(key, day_of(run) + later)

    def moved(change: RunChange) -> RunChange:
        run, train = new_id(change.run), change.train
        if train and run != change.run:
            train = _shifted(replace(train, id=plan_id(run)), day_of(change.run) - day_of(run))
        return change._replace(run=run, train=train)

    return replace(
        entry,
        reports=tuple(report._replace(run=new_id(report.run)) for report in entry.reports),
        changes=tuple(map(moved, entry.changes)),
        added=tuple(with_ids(item, new_id) for item in entry.added),
        removed=tuple(with_ids(item, new_id) for item in entry.removed),
    )


def _shifted(train: Train, days: int) -> Train:
    due = None if train.due is None else max(0, train.due + days * DAY)
    return replace(train, calls=train.calls.shifted(days * DAY), due=due)


def with_starts_after_midnight(project: Project) -> Project:
    """Give each train of the plan that now starts before 00:00 to the service day before.

    Raises InputError if the timetable has no day before, because it does not repeat, or if
    another train has that number on that day.
    """
    scenarios = tuple(_with_starts_after_midnight(project, each) for each in project.scenarios)
    same = all(new is old for new, old in zip(scenarios, project.scenarios, strict=True))
    return project if same else replace(project, scenarios=scenarios)


def _with_starts_after_midnight(project: Project, plan: Scenario) -> Scenario:
    # The days by which each such train's service day moves, which are negative.
    later = {t.id: t.calls.span[0] // DAY for t in plan_span(plan.trains).early}
    if not later:
        return plan
    if not project.repeats:
        raise InputError(tr("A time cannot lie before 00:00"))
    trains = dict(plan.trains)
    for key, days in later.items():
        train = trains[key]
        trains[key] = _shifted(train, -days).running_on(train.running_days.shifted(days))
    _require_free_numbers(trains, later)

    def days_between(first: int, second: int, days_later: int) -> int:
        return days_later + later.get(second, 0) - later.get(first, 0)

    return replace(
        plan,
        trains=trains,
        links=tuple(
            replace(each, days_later=days_between(each.first, each.second, each.days_later))
            for each in plan.links
        ),
        couplings=tuple(
            replace(each, days_later=days_between(each.first, each.second, each.days_later))
            for each in plan.couplings
        ),
        days=with_runs_moved(plan.days, lambda key, _: (key, later.get(key, 0))),
    )


def _require_free_numbers(trains: Mapping[int, Train], moved: Iterable[int]) -> None:
    for train in (trains[key] for key in moved):
        namesakes = (t for t in trains.values() if t.number == train.number and t is not train)
        if any(other.running_days & train.running_days for other in namesakes):
            text = "{number} would set out on the day before, which already has a train {number}"
            raise InputError(tr(text, number=train.number))
