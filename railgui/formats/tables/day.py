"""The operating day in tables: trains that run otherwise than the `planned_` columns say."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.days.record import LogEntry, OperatingDay, RunChange
from railgui.model.infrastructure.router import Router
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


def with_parts_joined(
    pairs: Iterable[tuple[Train, Train]], router: Router
) -> list[tuple[Train, Train]]:
    """Give a train that was cut in two the planned calls of its later parts too.

    Each pair is a train as it is planned and as it runs.
    """
    found = {train.id: (train, run) for train, run in pairs}
    parts = [train for train, _ in found.values() if train.one_off and train.part_of in found]
    for part in sorted(parts, key=lambda part: part.calls.departure):
        whole, run = found[part.part_of or 0]
        first, later = list(whole.calls), list(part.calls)
        if first[-1].station == later[0].station:
            later[0] = later[0]._replace(arrival=first.pop().arrival)
        # A part that does not follow on from its train stays an extra train with a plan of its own.
        with suppress(InputError):
            found[whole.id] = replace(whole, calls=router.complete([*first, *later])), run
    return list(found.values())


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
