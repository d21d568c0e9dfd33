"""The operating day in tables: trains that run otherwise than the `planned_` columns say."""

from collections.abc import Iterable
from dataclasses import replace

from railgui.i18n import listing, tr
from railgui.model.days.record import LogEntry, OperatingDay, RunChange
from railgui.model.project import Mode, Project
from railgui.model.timetable.calls import TIMES, Calls
from railgui.model.timetable.train import Train


def planned_times(train: Train, calls: Calls) -> dict[int, tuple[int, int]]:
    """Return the planned arrival and departure of those `calls` that differ, by position."""
    if calls == train.planned:
        return {}
    in_plan, planned = train.planned.positions, train.planned.table[:, TIMES].tolist()
    found, last = {}, 0
    for (call, position), times in zip(
        calls.positions.items(), calls.table[:, TIMES].tolist(), strict=True
    ):
        # A diversion may reach planned calls in another order.
        if call in in_plan and (own := planned[in_plan[call]])[0] >= last:
            last = own[1]
            if own != times:
                found[position] = own[0], own[1]
    return found


def with_decision(project: Project, runs: Iterable[Train]) -> Project:
    """Record as one decision of the day how these runs differ from the plan and its delays."""
    changes, extras, absent = [], [], []
    for run in runs:
        train = project.trains[run.id]
        fields = {"calls"} if run.calls != train.expected else set()
        fields |= {"cancelled"} if run.cancelled != train.cancelled else set()
        if train.one_off:
            extras.append(run if "calls" in fields else replace(train, cancelled=run.cancelled))
        elif fields and project.dated and not project.day_mask(train):
            absent.append(train.number)
        elif fields:
            changes.append(RunChange(run.id, replace(run, calendar=None), frozenset(fields)))
    project = project.with_trains(extras)
    if absent:
        text = "These trains do not run on {date}, so only their planned times are read: {trains}."
        note = tr(text, date=project.date, trains=listing(absent))
        project = replace(project, notes=(*project.notes, note))
    if not changes:
        return project
    entry = LogEntry(1, tr("Changes from the tables"), project.now, changes=tuple(changes))
    days = {project.operating_date: OperatingDay((entry,))}
    return replace(project.with_scenario(replace(project.scenario, days=days)), mode=Mode.DAY)
