"""The plan's calendar, and the record of an operating day: its reports and its log."""

import datetime
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from railgui.api.arguments import (
    Dates,
    Time,
    calendar_of,
    call_position,
    date_of,
    one_of,
    seconds_of,
    train_ids,
)
from railgui.errors import InputError
from railgui.formats import records
from railgui.formats.common.report import write_report
from railgui.i18n import tr
from railgui.model.clock import checked_time
from railgui.model.days import log_text, reports, typed_reports, views, withdrawal
from railgui.model.days.filing import Remark
from railgui.model.days.log_text import with_log_worded
from railgui.model.days.record import LogEntry
from railgui.model.days.views import day_shown, day_view, plan_view
from railgui.model.edits.trains import update_train
from railgui.model.project import Mode, Project
from railgui.model.timetable.calendar_text import calendar_words
from railgui.model.timetable.lateness import Delays, delay_figures
from railgui.model.timetable.train import Train


def show_date(project: Project, date: datetime.date | str) -> Project:
    """Return `project` with another `date` shown. Each date keeps its own reports and decisions.

    Raises:
        InputError: The date cannot be read, or the project has weekdays only.
    """
    return day_shown(views.on_date(project, date_of(date)))


def set_mode(project: Project, mode: str) -> Project:
    """Return `project` with later edits going to the "plan", or to the "day" shown, as `mode` says.

    A report, a closure for one day, a present time or an extra train sets it to "day".

    Raises:
        InputError: The mode is unknown.
    """
    return day_shown(replace(plan_view(project), mode=one_of(Mode, mode)))


def planned_trains(project: Project) -> list[Train]:
    """Return the trains of all dates of `project`, as planned. Variants share a number."""
    return list(plan_view(project).trains.values())


def running_days(project: Project, train: str) -> str:
    """Say when a `train` of `project` runs, such as "Mon–Fri until 12 June, not 1 May".

    Raises:
        InputError: The plan has no such train.
    """
    plan = plan_view(project)
    return calendar_words(plan.find_train(train).running_days, views.dates_with_trains(plan))


def set_running_days(project: Project, trains: str | Iterable[str], dates: Dates) -> Project:
    """Return `project` with one or more `trains` of the plan running on `dates`.

    Giving dates to a project that has weekdays only makes it a dated one.

    Raises:
        InputError: A train is unknown, the dates cannot be read or are none, or another train has
            the same number on one of them.
    """
    plan = plan_view(project)
    for key in train_ids(plan, trains):
        plan = update_train(plan, plan.trains[key].running_on(calendar_of(dates)))
    return day_shown(plan)


def set_now(project: Project, now: Time | None) -> Project:
    """Return `project` with `now` as the present time of the day shown, or with none.

    Only a report changes a time before it.

    Raises:
        InputError: The time cannot be read or is out of range.
    """
    seconds = None if now is None else checked_time(seconds_of(now))
    return day_shown(replace(day_view(project), now=seconds))


def delay(
    project: Project, train: str, seconds: int, at: str | None = None, *, days_ago: int = 0
) -> Project:
    """Return the project with a delay announced on the day shown. The planned times stay.

    Args:
        project: The project to edit.
        train: The train's number.
        seconds: How much later than planned it leaves. This replaces an earlier announcement
            there; 0 takes it back.
        at: The station that it leaves late; by default its first.
        days_ago: 1 for the run that set out yesterday and is still under way, and so on.

    Raises:
        InputError: The train is unknown or does not leave that station, or the delay is negative.
    """
    view = day_view(project)
    run = _run(view, train, days_ago)
    view = reports.announce_delay(view, run.id, call_position(view, run, at), seconds)
    return with_log_worded(day_shown(view))


def report_time(
    project: Project,
    train: str,
    station: str,
    *,
    arrival: Time | None = None,
    departure: Time | None = None,
    days_ago: int = 0,
) -> Project:
    """Return the project with actual times reported. The present time moves on to them.

    Args:
        project: The project to edit.
        train: The train's number.
        station: Where it was. If the train comes twice, its first call is meant.
        arrival, departure: When it arrived, and left or passed. Each replaces an earlier report.
        days_ago: 1 for the run that set out yesterday and is still under way, and so on.

    Raises:
        InputError: No time is given, or the train is unknown or does not come to the station.
    """
    if arrival is None and departure is None:
        raise InputError(tr("Give an arrival, a departure or both"))
    view = day_view(project)
    run = _run(view, train, days_ago)
    first = 2 * call_position(view, run, station)
    for event, time in enumerate((arrival, departure), first):
        if time is not None:
            view = reports.report_time(view, run.id, event, seconds_of(time))
    return with_log_worded(day_shown(view))


def enter_report(project: Project, text: str) -> Project:
    """Return `project` with a report entered as in the window: a `text` such as "104 Birch 8:17".

    Raises:
        InputError: The text cannot be understood.
    """
    return with_log_worded(day_shown(typed_reports.report(project, text)))


def day_delays(project: Project) -> Delays:
    """Return the delay against the plan on the day that `project` shows.

    `total_s` counts destinations. `weighted_s` and `worst_s` count all stops.
    """
    return delay_figures(day_view(project))


def fold_delays(project: Project) -> Project:
    """Return `project` with each late train's expected times as its `calls` on the day shown.

    `railgui resolve` writes them so. The plan stays, and resolving again can take them back.
    """
    view = day_view(project)
    late = (replace(t, calls=t.expected, delays=()) for t in view.trains.values() if t.delays)
    return day_shown(view.with_trains(late), Remark(tr("Run late"), revisable=True))


def log(project: Project) -> list[LogEntry]:
    """Return the reports and decisions of the day that `project` shows, in order.

    Each has a `number`, a `text`, `details` such as a solver's orders, the `time` that was now,
    and says whether it `is_decision` and whether it is `withdrawn`.
    """
    lines = log_text.log_lines(project)
    return [replace(line.entry, text=line.text, details=tuple(line.details)) for line in lines]


def save_log(project: Project, path: str | os.PathLike[str]) -> None:
    """Write the log of the day that `project` shows to `path`: a workbook for .xlsx, else CSV.

    Raises:
        InputError: The file cannot be written.
    """
    write_report(log_text.log_rows(project), Path(path))


def save_records(project: Project, path: str | os.PathLike[str], *, all_days: bool = False) -> None:
    """Write the planned and actual times of `project` to `path`, as a table of records.

    That is for the day shown, or with `all_days`, for each day that has a record.

    Raises:
        InputError: No day has a record, or the file cannot be written.
    """
    records.write(project, Path(path), all_days)


def withdraw(project: Project, entry: LogEntry | int) -> Project:
    """Return `project` with an `entry` of the day's log, or the one of that number, withdrawn.

    Raises:
        InputError: The day has no such entry in force.
    """
    number = entry if isinstance(entry, int) else entry.number
    return day_shown(withdrawal.withdraw(day_view(project), number))


def _run(view: Project, number: str, days_ago: int) -> Train:
    wanted = (t for t in view.trains.values() if (t.number, t.day) == (number.strip(), -days_ago))
    if run := next(wanted, None):
        return run
    if days_ago:
        text = "No run of {number} that set out {n} days ago reaches the day shown"
        raise InputError(tr(text, number=number, n=days_ago))
    return day_shown(view).find_train(number)  # which says why there is none
