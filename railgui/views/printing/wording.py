"""What a printout says of the plan's running days, or of a day's delays."""

from dataclasses import replace

from railgui.i18n import listing, tr
from railgui.model.clock import format_duration, format_time
from railgui.model.days.log_text import run_name
from railgui.model.days.views import dates_with_trains, day_view, plan_view
from railgui.model.project import Mode, Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import calendar_words
from railgui.model.timetable.lateness import counted_trains, delay_figures, train_delays
from railgui.model.timetable.timeline import trains_of_the_day
from railgui.model.timetable.train import Train


def printed_view(project: Project) -> Project:
    """Return the view of the day if it is being run, or a script has its record; else the plan."""
    plan = plan_view(project)
    recorded = project.scenario.source is not None and plan.operating_day.differs_from_plan
    return day_view(project) if plan.mode is Mode.DAY or recorded else plan


def as_run(train: Train) -> Train:
    """Return a train whose calls have the times that it has run, and is expected to."""
    return (
        replace(train, calls=train.expected, delays=()) if train.expected != train.calls else train
    )


def delay_text(seconds: int) -> str:
    """Return a delay for a cell, which is blank for none."""
    return format_duration(seconds, signed=True) if seconds else ""


class RunningDays:
    """Words the running days of the plan's trains."""

    def __init__(self, plan: Project) -> None:
        self._within = dates_with_trains(plan)
        self._words: dict[Calendar, str] = {}

    def __call__(self, train: Train) -> str:
        days = train.running_days
        if days not in self._words:
            self._words[days] = calendar_words(days, self._within)
        return self._words[days]


def times_note(view: Project) -> str:
    """Say which of a day's times are history."""
    if view.now is None:
        return tr("Times as expected")
    return tr("Times as run until {now}, then as expected", now=format_time(view.now))


def totals_note(view: Project) -> str:
    """Give a day's delay against the plan, as Compare and Resolve count it."""
    figures = delay_figures(view)
    if not figures.worst_s:
        return tr("No delay against the plan")
    return tr(
        "Delay against the plan: {total} at destinations, worst {worst}",
        total=format_duration(figures.total_s),
        worst=format_duration(figures.worst_s),
    )


def day_notes(view: Project) -> list[tuple[int, str]]:
    """Return the notes under a day's table. They name what counts, but is not among its trains."""
    notes = [f"{times_note(view)}. {totals_note(view)}."]
    others = [(run, train_delays(run).total_s) for run in counted_trains(view) if run.day]
    if late := [f"{run_name(view, run)} ({delay_text(s)})" for run, s in others if s]:
        notes.append(tr("That includes {trains}.", trains=listing(late)))
    if cancelled := [train.number for train in trains_of_the_day(view) if train.cancelled]:
        notes.append(tr("Cancelled: {trains}.", trains=listing(cancelled, 40)))
    return [(0, note) for note in notes]
