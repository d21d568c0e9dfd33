"""Writes what has changed in a view back: into the day's log, or into the plan."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.days.instruction import Instruction
from railgui.model.days.items import (
    days_later,
    fits,
    is_of_one_day,
    items_of,
    trains_in,
    with_items,
)
from railgui.model.days.moved_runs import with_starts_after_midnight
from railgui.model.days.overlay import as_run, as_train
from railgui.model.days.plan_span import plan_span
from railgui.model.days.record import (
    DECIDED_FIELDS,
    Item,
    LogEntry,
    OperatingDay,
    Report,
    ReportKind,
    RunChange,
)
from railgui.model.operations.closure import Restriction
from railgui.model.project import Days, Mode, Project, Scenario, Source, changed_trains
from railgui.model.timetable.calls import TIMES, Column
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, Train, plan_id


@dataclass(frozen=True)
class Remark:
    """How an edit enters the log. Its `orders` and first three fields are those of `LogEntry`.

    With `keeps_history`, a decision that changes a time before now is refused. With `continues`,
    the edit becomes part of the last entry, if that has the same text.
    """

    text: str = ""
    details: tuple[str, ...] = ()
    revisable: bool = False
    keeps_history: bool = False
    continues: bool = False
    orders: tuple[Instruction, ...] = ()


@dataclass
class _Changes:
    """The parts of a log entry, as they are collected."""

    reports: list[Report] = field(default_factory=list)
    changes: list[RunChange] = field(default_factory=list)
    added: list[Item] = field(default_factory=list)
    removed: list[Item] = field(default_factory=list)
    orders: tuple[Instruction, ...] = ()

    def note(self, old: Train | None, new: Train) -> None:
        """Note how a run differs from before. `old` is None for an extra train."""
        self.reports += _delay_reports(old, new)
        if old is None:
            extra = replace(as_train(new), one_off=True, calendar=None)
            self.changes.append(RunChange(new.id, extra))
            return
        if (old.calls.table[:, TIMES].tolist()) != new.calls.table[:, TIMES].tolist():
            # These are the times that the user saw, once any failure is laid over them again.
            new = replace(new, calls=new.without_standstills().expected, delays=())
        fields = frozenset(f for f in DECIDED_FIELDS if getattr(old, f) != getattr(new, f))
        if fields:
            decided = replace(as_train(new), one_off=False, calendar=None)
            self.changes.append(RunChange(new.id, decided, fields))


def filed(project: Project, remark: Remark = Remark()) -> Project:
    """Return the project with each scenario holding its plan, and the rest in its days.

    A change to the day sets the mode to `Mode.DAY`. So does anything in the plan that can only
    belong to one day: a delay, an extra train, a closure that does not repeat, or a present time.
    """
    source = project.scenario.source
    date = source.date if source else project.operating_date
    sets_now = project.now != (source.now if source else None)
    scenarios, mode = [], Mode.DAY if sets_now and project.now is not None else project.mode
    is_frozen = project.scenario.frozen
    for index, scenario in enumerate(project.scenarios):
        found = _Changes()
        if index == project.active and not _has_logged(scenario.days.get(date), remark.orders):
            found.orders = remark.orders
        if scenario.source:
            plan = _from_view(project, scenario, scenario.source, found, remark)
        else:
            plan = _from_plan(scenario, found)
        days = _with_entry(scenario.days, date, found, remark, project.now)
        if days is not scenario.days and index == project.active:
            mode = Mode.DAY
        if sets_now and (index == project.active or not (scenario.frozen or is_frozen)):
            days = with_day(days, date, replace(days.get(date, OperatingDay()), now=project.now))
        if plan is not scenario or days is not scenario.days:
            plan = replace(plan, name=scenario.name, days=days, source=None, frozen=scenario.frozen)
        scenarios.append(plan)
    if project.now is not None or mode != project.mode or tuple(scenarios) != project.scenarios:
        project = replace(project, scenarios=tuple(scenarios), mode=mode, now=None)
    return with_starts_after_midnight(_dated_if_needed(project))


def with_day(days: Days, date: datetime.date | None, day: OperatingDay) -> Days:
    """Return the records with that of `date` replaced. An empty one is left out."""
    return {key: each for key, each in {**days, date: day}.items() if each}


def next_number(days: Days) -> int:
    """Return the number for a new log entry."""
    return 1 + max((day.log[-1].number for day in days.values() if day.log), default=0)


def with_new_entries_dated(project: Project, before: Project, made: datetime.datetime) -> Project:
    """Give the computer's time to the entries that the day shown has gained since `before`."""
    day, old = project.operating_day, before.operating_day
    same_day = (project.active, project.operating_date) == (before.active, before.operating_date)
    if day.log == old.log or not same_day:
        return project
    known = {entry.number for entry in old.log}
    log = tuple(
        entry
        if entry.made or (entry.number in known and entry is not day.log[-1])
        else replace(entry, made=made.replace(microsecond=0))
        for entry in day.log
    )
    days = with_day(project.scenario.days, project.operating_date, replace(day, log=log))
    return project.with_scenario(replace(project.scenario, days=days))


def _has_logged(day: OperatingDay | None, orders: tuple[Instruction, ...]) -> bool:
    """Whether the last entry has just these orders, as when an answer is applied twice."""
    lines = [order.line for order in orders]
    entries = (entry for entry in (day.log[-1:] if day and orders else ()) if entry.in_force)
    return any([order.line for order in entry.orders] == lines for entry in entries)


def _with_entry(
    days: Days, date: datetime.date | None, found: _Changes, remark: Remark, now: int | None
) -> Days:
    decides = bool(found.changes or found.added or found.removed or found.orders)
    if not (decides or found.reports):
        return days
    day, number = days.get(date, OperatingDay()), next_number(days)
    log = list(day.log)
    if found.reports:
        # Facts get an entry of their own, so that they outlast a withdrawal of the decision.
        log.append(
            LogEntry(number, "" if decides else remark.text, now, reports=tuple(found.reports))
        )
        number += 1
    if decides:
        entry = LogEntry(
            number,
            remark.text,
            now,
            changes=tuple(found.changes),
            added=tuple(found.added),
            removed=tuple(found.removed),
            details=remark.details,
            revisable=remark.revisable,
            orders=found.orders,
        )
        last = log[-1] if log and log[-1].in_force and log[-1].is_decision else None
        if remark.continues and last and (last.number, last.text) == (number - 1, remark.text):
            entry = _joined(log.pop(), entry)
        log.append(entry)
    return with_day(days, date, replace(day, log=tuple(log)))


def _joined(first: LogEntry, second: LogEntry) -> LogEntry:
    """Return one decision that has the effect of two."""
    redecided = {(change.run, change.fields) for change in second.changes}
    kept = (change for change in first.changes if (change.run, change.fields) not in redecided)
    return replace(
        second,
        number=first.number,
        changes=(*kept, *second.changes),
        added=(*(item for item in first.added if item not in second.removed), *second.added),
        removed=(*first.removed, *(item for item in second.removed if item not in first.added)),
    )


def _from_plan(scenario: Scenario, found: _Changes) -> Scenario:
    """Take out of a plan what can only belong to one day."""
    loose = [t for t in scenario.trains.values() if t.one_off or t.delays or t.day_state]
    loose = [t for t in loose if t.one_off or t.day_state or not all(d.repeats for d in t.delays)]
    daily = all(each.repeats for each in (*scenario.closures, *scenario.slow_orders))
    if daily and not loose and not scenario.station_work.closed:
        return scenario
    trains = dict(scenario.trains)
    for train in loose:
        if train.one_off:
            found.note(None, trains.pop(train.id))
        else:
            repeating = tuple(delay for delay in train.delays if delay.repeats)
            trains[train.id] = replace(train, delays=repeating, day_state=None)
            found.reports += _delay_reports(None, replace(train, day_state=None))
    kept = []
    for item in items_of(scenario):
        extra = any(key in scenario.trains and key not in trains for key in trains_in(item))
        if not (extra or is_of_one_day(item)):
            kept.append(item)
        elif occurrence := days_later(item, 0):
            found.added.append(occurrence)
    return with_items(replace(scenario, trains=trains), kept)


def _from_view(
    project: Project, scenario: Scenario, source: Source, found: _Changes, remark: Remark
) -> Scenario:
    """Collect the changes of a view in `found`, and return the plan with those that are its own.

    In a day's view, only running days and restrictions that repeat belong to the plan. A script
    may also have changed the day's own trains while the mode is `Mode.PLAN`.
    """
    plan, shown = source.plan, source.shown
    on_day = source.has_neighbours or project.mode is Mode.DAY
    trains, to_plan = dict(plan.trains), set()
    for key in sorted(changed_trains(shown.trains, scenario.trains)):
        old, new = shown.trains.get(key), scenario.trains.get(key)
        planned = trains.get(plan_id(key))
        if old is None and planned and key != planned.id and new:
            old = as_run(planned, new.day)
        if old == new:
            continue
        as_planned = not on_day and old is planned
        if new is None and as_planned:
            del trains[key]
        elif new is None:
            found.changes.append(RunChange(key, None))
        elif not new.one_off and (as_planned if old else not source.has_neighbours):
            trains[key] = new
            to_plan.add(key)
        else:
            if old and planned and (old.days, old.calendar) != (new.days, new.calendar):
                trains[planned.id] = replace(planned, days=new.days, calendar=new.calendar)
            found.note(old, new)
        if remark.keeps_history and project.now is not None and key not in to_plan:
            _require_same_history(old, new, project.now)
    before, after = items_of(shown), items_of(scenario)
    planned_items = items = items_of(plan)
    if before != after:
        items = _filed_items(before, after, planned_items, trains, scenario, on_day, found)
    if items == planned_items and not changed_trains(plan.trains, trains):
        return plan
    items = [i for i in items if not isinstance(i, Link | Coupling) or fits(i, trains)]
    return _from_plan(with_items(replace(plan, trains=trains), items), found)


def _filed_items(
    before: list[Item],
    after: list[Item],
    planned: list[Item],
    plan_trains: dict[int, Train],
    view: Scenario,
    on_day: bool,
    found: _Changes,
) -> list[Item]:
    """Collect the items that a view gained and lost, and return the plan's items."""

    def is_planned(item: Item) -> bool:
        if isinstance(item, Restriction) or is_of_one_day(item):
            return not is_of_one_day(item)
        return not on_day and all(key in plan_trains for key in trains_in(item))

    old, new = set(before), set(after)
    gone = [item for item in before if item not in new]
    come = [item for item in after if item not in old]
    for items, collected in ((gone, found.removed), (come, found.added)):
        # A link that no longer fits its trains is left out of the view without being removed.
        own = (item for item in items if not is_planned(item) and fits(item, view.trains))
        collected += filter(None, (days_later(item, 0) for item in own))
    dropped = set(filter(is_planned, gone))
    return [*(item for item in planned if item not in dropped), *filter(is_planned, come)]


def _delay_reports(old: Train | None, new: Train) -> Iterator[Report]:
    """Yield a report for each delay that a run has gained, or lost while its times stayed."""
    before = old.delays if old else ()
    if before == new.delays:
        return
    calls = list(new.calls.positions)
    planned = old.planned if old else new.calls
    in_plan = planned.positions
    same_calls = old is not None and old.calls == new.calls
    # An edit of the route moves the delays to other positions, which is no new report.
    if old is None or old.calls.stations == new.calls.stations:
        for delay in new.delays:
            if delay not in before and (old or new.one_off or not delay.repeats):
                call, leaves = calls[delay.position], new.calls[delay.position].departure
                due = planned[in_plan[call]].departure if call in in_plan else leaves
                seconds = max(0, leaves + delay.seconds - due)
                yield Report(new.id, *call, ReportKind.DELAYED, seconds)
    for position in sorted({d.position for d in before} - {d.position for d in new.delays}):
        if same_calls:
            yield Report(new.id, *calls[position], ReportKind.DELAYED, 0)


def history(train: Train | None, now: int) -> list[tuple[int, int]]:
    """Return the station and time of each arrival and departure that a run has made by `now`."""
    if train is None or train.cancelled or train.expected.departure >= now:
        return []
    rows = train.expected.table[:, : Column.DEPARTURE + 1].tolist()
    events = [(station, time) for station, *times in rows for time in times][:-1]
    return [(station, time) for station, time in events if time < now]


def _require_same_history(old: Train | None, new: Train | None, now: int) -> None:
    """Raise InputError if a decision changes what a run did before `now`."""
    if old and new and (old.calls, old.cancelled) == (new.calls, new.cancelled):
        return
    if (train := new or old) and history(old, now) != history(new, now):
        text = "{number} would change before {now}, which is now. Only a report changes the past"
        raise InputError(tr(text, number=train.number, now=format_time(now)))


def _dated_if_needed(project: Project) -> Project:
    """Give a project a date to show, once a train or a restriction has got a calendar."""
    if project.dated:
        return project
    calendars = [plan_span(each.trains).calendar for each in project.scenarios]
    calendars += [r.calendar for s in project.scenarios for r in (*s.closures, *s.slow_orders)]
    calendar = next(filter(None, calendars), None)
    if calendar is None:
        return project
    date = project.date or calendar.first or calendar.last or datetime.date.today()
    if project.date is None and project.weekday is not None:
        date += datetime.timedelta((project.weekday - date.weekday()) % 7)
    scenarios = tuple(
        replace(each, days={key or date: day for key, day in each.days.items()})
        for each in project.scenarios
    )
    return replace(project, scenarios=scenarios, dated=True, date=date, weekday=None, repeats=True)
