"""Running days in the window: their dialog, their table column, and going to a train's day."""

import datetime
from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_
from typing import TypeVar

from PySide6.QtWidgets import QCheckBox, QWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.days.views import dates_with_trains, days_shown
from railgui.model.edits.running_days import set_running_days, variants_of
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import calendar_words, date_words
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, Train, plan_id
from railgui.views.widgets.calendar_editor import CalendarDialog
from railgui.views.widgets.codecs import CALENDAR
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, ListRecords

T = TypeVar("T")
Pair = TypeVar("Pair", bound=Link | Coupling)

_RAISED = str.maketrans("+-0123456789", "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def days_words(project: Project, days: Calendar) -> str:
    """Sum up some of a project's days."""
    return calendar_words(days, dates_with_trains(project))


def run_words(project: Project, run: Train) -> str:
    """Say on which other day than the one shown a run sets out. Its own runs get no words."""
    if not run.day:
        return ""
    if project.operating_date:
        date = project.operating_date + datetime.timedelta(run.day)
        return tr("of {date}", date=date_words(date))
    if abs(run.day) == 1:
        return tr("of the day before") if run.day < 0 else tr("of the next day")
    return tr("of {n} days before" if run.day < 0 else "of {n} days later", n=abs(run.day))


def day_mark(day: int) -> str:
    """Return "⁻¹" for the day before the one shown, and so on, or nothing for that day itself."""
    return f"{day:+}".translate(_RAISED) if day else ""


def marked_number(run: Train) -> str:
    """Return a train's number with its `day_mark`."""
    return run.number + day_mark(run.day)


def days_field(
    title: str, days: Callable[[T], Calendar], change: Callable[[T, Calendar], T]
) -> Field[T]:
    """Make a column that sums up a record's `days`, which are typed or picked on a calendar."""

    def show(project: Project, record: T) -> Cell:
        words = days_words(project, days(record))
        return Cell(words, icon="calendar-month-outline", tip=words)

    def typed(project: Project, record: T, text: str) -> T:
        # A summary that was copied from another cell stands for its days.
        plan = project.scenario.plan
        known = {train.running_days for train in plan.trains.values()}
        known.update(filter(None, (each.calendar for each in (*plan.closures, *plan.slow_orders))))
        within = dates_with_trains(project)
        meant = [each for each in known if calendar_words(each, within) == text.strip()]
        if len(meant) == 1:
            return change(record, meant[0])
        return change(record, CALENDAR.parse(text.strip() or "daily"))

    def ask(parent: QWidget, project: Project, record: T, enter: Callable[[str], None]) -> None:
        CalendarDialog(parent, title, project, days(record), lambda new: enter(CALENDAR.show(new)))

    tip = tr("Double-click for a calendar, or type Mon-Fri, 2026-05-01 or Sat 2026-05-01..")
    return Field(title, show, typed, tip=tip, activate=ask)


def edit_running_days(parent: QWidget, workbench: Workbench) -> None:
    """Ask for the running days of the selected trains."""
    trains = workbench.selection.trains
    ids, calendars = [train.id for train in trains], {train.running_days for train in trains}
    title = tr("Running days of {number}", number=trains[0].number)
    if len(ids) > 1:
        title = tr("Running days of {n} trains", n=len(ids))
    note = tr("These trains now run on different days. All will get the days chosen here.")

    def act(days: Calendar) -> None:
        workbench.edit(tr("Change running days"), lambda p: set_running_days(p, ids, days))

    CalendarDialog(
        parent,
        title,
        workbench.project,
        reduce(or_, calendars),
        act,
        note if len(calendars) > 1 else "",
    )


def go_to_train(workbench: Workbench, train: Train) -> None:
    """Select a train and bring it into view, on the nearest day on which it runs.

    A run of a day's view stays on that day.
    """
    project, days = workbench.project, train.running_days
    if not (train.day_state or train.one_off or days & days_shown(project)):
        if date := project.operating_date:
            workbench.show_date(days.next_date(date) or days.last or date)
        else:
            later = ((step + (project.weekday or 0)) % 7 for step in range(7))
            workbench.show_weekday(next(day for day in later if days.weekdays >> day & 1))
    if shown := workbench.project.trains.get(train.id):
        workbench.selection.select([shown.id])
        workbench.selection.reveal_train(shown)


def go_to_next_variant(workbench: Workbench, train: Train) -> None:
    """Go to the next train of the plan with the same number, if there is one."""
    if variants := variants_of(workbench.project, train):
        go_to_train(workbench, min(variants, key=lambda t: (t.id < plan_id(train.id), t.id)))


def _pair_days(project: Project, pair: Link | Coupling) -> Cell:
    first, second = (project.trains[key].running_days for key in (pair.first, pair.second))
    days = first & second.shifted(-pair.days_later)
    return Cell(days_words(project, days), CellStyle.FAINT if days else CellStyle.ALERT)


class PairRecords(ListRecords[Pair]):
    """The records of links or couplings. In the plan, a last column says when both trains run."""

    def find_keys(self) -> Sequence[int]:
        own = [field for field in self.fields if field.show is not _pair_days]
        self.fields = own + [Field(tr("Days"), _pair_days)] * has_other_days(self.project)
        return super().find_keys()


class WholePlanBox(QCheckBox):
    """Makes the lists show the trains of all days. It is hidden where that changes nothing."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(tr("Trains of all days"))
        self._workbench = workbench
        self.clicked.connect(workbench.listing.set_whole_plan)
        workbench.listing.changed.connect(self._follow)
        workbench.document.changed.connect(self._follow)
        self.setChecked(workbench.listing.whole_plan)
        if not has_other_days(workbench.project):
            self.hide()

    def _follow(self) -> None:
        self.setChecked(self._workbench.listing.whole_plan)
        self.setVisible(has_other_days(self._workbench.project))


def has_other_days(project: Project) -> bool:
    """Whether this is the plan, with only one of its days shown."""
    return not project.is_day_view and (project.dated or project.weekday is not None)
