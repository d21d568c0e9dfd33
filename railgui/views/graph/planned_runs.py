"""Finds the parts of the plan that a day does not follow, which the graph draws in grey."""

from collections.abc import Iterable
from dataclasses import replace

from railgui.model.days.overlay import as_run, entries_in_force, histories
from railgui.model.project import Project
from railgui.model.timetable.train import Train, day_of, plan_id


def planned_versions(trains: Iterable[Train]) -> list[Train]:
    """Return, as planned, the running trains whose calls differ from the plan."""
    return [
        as_planned(train)
        for train in trains
        if (train.day_state or train.delays)
        and not (train.cancelled or train.one_off)
        and train.expected is not train.planned
        and train.expected != train.planned
    ]


def not_running(project: Project) -> list[Train]:
    """Return, as planned, the runs of a day that have been cancelled or removed."""
    if not project.scenario.source:
        return []
    found = [train for train in project.trains.values() if train.cancelled]
    for key, history in histories(entries_in_force(project, project.scenario)).items():
        removed = history.changes and history.changes[-1][0].train is None
        if removed and (train := project.scenario.plan.trains.get(plan_id(key))):
            found.append(as_run(train, day_of(key)))
    return [as_planned(train) for train in found]


def as_planned(train: Train) -> Train:
    """Return a run with its planned calls."""
    return replace(train, calls=train.planned, delays=(), day_state=None, cancelled=False)
