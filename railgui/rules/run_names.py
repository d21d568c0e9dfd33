"""Words for the runs of neighbouring days, and for the dates on which something holds."""

from dataclasses import replace
from itertools import chain

from railgui.model.days.log_text import run_name
from railgui.model.days.views import dates_with_trains
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import calendar_words
from railgui.model.timetable.train import Train, plan_id


def name_of_run(project: Project, key: int) -> str:
    """Return a run's number, with its day if that is not the one shown."""
    return run_name(project, _run(project, key))


def number_of_run(project: Project, key: int) -> str:
    return _run(project, key).number


def _run(project: Project, key: int) -> Train:
    """Return the run with this id. A long path may meet one that lies beyond the day's view."""
    if key in project.trains:
        return project.trains[key]
    days = project.scenario.days.values()
    extra = (c.train for day in days for entry in day.log for c in entry.changes if c.train)
    trains = chain(project.scenario.plan.trains.values(), extra)
    return replace(next(train for train in trains if train.id == plan_id(key)), id=key)


def dates_words(project: Project, dates: Calendar) -> str:
    """Sum up some dates of a project's plan."""
    return calendar_words(dates, dates_with_trains(project))
