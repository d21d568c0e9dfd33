"""Gives a train that a solver adds for the day shown its running days."""

from dataclasses import replace

from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import Train


def in_plan_if_dated(project: Project, train: Train) -> Train:
    """Return an extra train as it is to be added. In a plan with dates, it runs on the one shown.

    Anywhere else it stays as it is, so that a `one_off` train enters the operating day.
    """
    if project.operating_date is None or project.scenario.source is not None:
        return train
    return replace(train, one_off=False).running_on(Calendar.of([project.operating_date]))
