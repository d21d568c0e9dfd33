"""The editor of a set of days, a dialog that holds it, and a button that opens the dialog."""

import datetime
from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLayout, QPushButton, QSizePolicy, QWidget

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import EVERY_DAY, WEEKDAYS
from railgui.model.days.views import dates_with_trains
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import WeeklyPeriod, calendar_words, parts_of
from railgui.views.widgets.basic import (
    STRETCH,
    CollapsibleSection,
    button,
    column,
    icon_button,
    label,
    plain_tooltip,
    row,
    tick_box,
    widget_with,
)
from railgui.views.widgets.codecs import CALENDAR, DATE, optional
from railgui.views.widgets.forms import Entry, FormDialog, show_error
from railgui.views.widgets.month_grids import MonthGrids
from railgui.views.widgets.theme import icon


class CalendarEditor(QWidget):
    """Edits a `Calendar` by weekdays, by its first and last date, on month grids, or as text.

    In a project without dates only the weekdays show at first.
    """

    changed = Signal()  # by the user

    def __init__(self, project: Project, calendar: Calendar) -> None:
        super().__init__()
        self._within = dates_with_trains(project)
        self.summary = label(wrap=True)
        self.summary.setStyleSheet("font-weight: bold")
        self.weekdays = [tick_box(tr(name)[:3]) for name in WEEKDAYS]
        self.first = Entry(optional(DATE), calendar.first, tr("no first date"))
        self.last = Entry(optional(DATE), calendar.last, tr("no last date"))
        self.text = Entry(CALENDAR, calendar)
        self.grids = grids = MonthGrids()
        first, last = self._within.first, self._within.last
        grids.within, grids.marked = WeeklyPeriod(EVERY_DAY, first, last).calendar, project.date
        near = project.date or datetime.date.today()
        near = calendar.next_date(near) or calendar.last or near
        # Near the timetable's end, earlier months are of more use than empty ones.
        if first and last and first <= near <= last:
            near = min(near, max(first, last - datetime.timedelta(150)))
        grids.show_from(near)
        dates = self._date_fields(project.dated)
        if not project.dated:
            dates = CollapsibleSection(tr("Dates"), dates, not calendar.is_weekly)
        self.setLayout(layout := column(self.summary, row(*self.weekdays, STRETCH), dates))
        layout.setSpacing(8)
        for weekday, box in enumerate(self.weekdays):
            box.clicked.connect(lambda _=False, own=weekday: self._tick(own))
        self.first.changed.connect(self._limit)
        self.last.changed.connect(self._limit)
        self.text.changed.connect(self._read_text)
        grids.changed.connect(lambda: self._choose(grids.calendar))
        self.set(calendar)

    @property
    def value(self) -> Calendar:
        """The days chosen. Raises InputError while a field holds something else than dates."""
        self._typed_period()
        return self.text.value

    def set(self, calendar: Calendar, period: WeeklyPeriod | None = None) -> None:
        """Show a calendar. `period` are the limits to show with it, if not its own."""
        self._period = period or self._limits_of(calendar)
        self.grids.calendar = calendar
        self.grids.update()
        self.first.set(self._period.first)
        self.last.set(self._period.last)
        self.text.set(calendar)
        self.text.setCursorPosition(0)
        for weekday, box in enumerate(self.weekdays):
            box.setChecked(bool(_usual_weekdays(calendar) >> weekday & 1))
        words = calendar_words(calendar, self._within)
        self.summary.setText(words[:1].upper() + words[1:])

    def _date_fields(self, dated: bool) -> QWidget:
        limits = row(
            *(label(tr("From")), self.first, label(tr("until")), self.last),
            button(tr("Clear"), lambda: self._choose(Calendar())),
            STRETCH,
            icon_button("chevron-left", tr("Earlier months"), lambda: self.grids.turn(-3)),
            icon_button("chevron-right", tr("Later months"), lambda: self.grids.turn(3)),
        )
        hint = tr("Click or drag over dates to add them or take them out.")
        if not dated:
            hint += " " + tr("With dates, the project shows dates instead of weekdays.")
        typed = row(label(tr("As text")), self.text)
        return widget_with(column(limits, self.grids, label(hint, wrap=True, faint=True), typed))

    def _choose(self, calendar: Calendar, period: WeeklyPeriod | None = None) -> None:
        self.set(calendar, period)
        self.changed.emit()

    def _limits_of(self, calendar: Calendar) -> WeeklyPeriod:
        """Return a calendar's first and last date, or the timetable's where it lasts as long."""
        first, last = self._within.first, self._within.last
        whole = WeeklyPeriod(_usual_weekdays(calendar), first, last).calendar
        return WeeklyPeriod(
            EVERY_DAY,
            first if calendar.first == whole.first and first else calendar.first,
            last if calendar.last == whole.last and last else calendar.last,
        )

    def _tick(self, weekday: int) -> None:
        calendar, period, weekdays = self.grids.calendar, self._period, 1 << weekday
        if not self.weekdays[weekday].isChecked():
            self._choose(calendar - Calendar.weekly(weekdays), period)
            return
        if not period._replace(weekdays=weekdays).calendar:  # too short to have that weekday
            longer = period._replace(last=self._within.last)
            fits = longer._replace(weekdays=weekdays).calendar
            period, weekdays = (
                longer if fits else period._replace(last=None),
                weekdays | calendar.weekdays,
            )
        self._choose(calendar | period._replace(weekdays=weekdays).calendar, period)

    def _typed_period(self) -> WeeklyPeriod:
        first, last = self.first.value, self.last.value
        if first and last and first > last:
            raise InputError(tr("The last date comes before the first"))
        return WeeklyPeriod(EVERY_DAY, first, last)

    def _limit(self) -> None:
        """Cut the calendar to the dates typed, or continue its weekdays up to them."""
        try:
            period, calendar = self._typed_period(), self.grids.calendar
        except InputError as error:
            show_error(self.last, str(error))
            return
        gained = Calendar.weekly(_usual_weekdays(calendar)) - self._period.calendar
        self._choose((calendar | gained) & period.calendar, period)

    def _read_text(self) -> None:
        with suppress(InputError):  # the field shows it
            self._choose(self.text.value)


def _usual_weekdays(calendar: Calendar) -> int:
    """Return the mask of a calendar's weekdays, leaving out those of its exceptions."""
    return parts_of(calendar)._replace(added=(), removed=()).calendar.weekdays or calendar.weekdays


class CalendarDialog(FormDialog):
    """Asks for at least one day, and calls `on_accept` with the days. It opens at once."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        project: Project,
        calendar: Calendar,
        on_accept: Callable[[Calendar], object],
        note: str = "",
    ) -> None:
        super().__init__(parent, title, tr("Set"))
        if note:
            self.form.add("", label(note, wrap=True))
        self.editor = self.form.add("", CalendarEditor(project, calendar))
        self.editor.changed.connect(lambda: self.error_label.set_error(""))
        if layout := self.layout():
            layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)

        def act() -> None:
            if not (days := self.editor.value):
                raise InputError(tr("Choose at least one day"))
            on_accept(days)

        self.ask(act)


class CalendarButton(QPushButton):
    """Shows the summary of its `value`, and opens a `CalendarDialog` called `title` to change it.

    `project` returns the project whose days these are.
    """

    changed = Signal()  # by the user

    def __init__(self, title: str, project: Callable[[], Project], calendar: Calendar) -> None:
        super().__init__(autoDefault=False)
        self._title, self._project = title, project
        self.setIcon(icon("calendar-month-outline"))
        self.setAccessibleName(title)
        self.setStyleSheet("CalendarButton { text-align: left; padding: 3px 6px }")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.clicked.connect(self._ask)
        self.set(calendar)

    def set(self, calendar: Calendar) -> None:
        """Show these days. `changed` is not emitted."""
        self.value = calendar
        self.summary = calendar_words(calendar, dates_with_trains(self._project()))
        self.setToolTip(plain_tooltip(self.summary))
        self._fit_text()

    def sizeHint(self) -> QSize:
        return QSize(24 * self.fontMetrics().averageCharWidth(), super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(80, super().sizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_text()

    def _fit_text(self) -> None:
        room = self.width() - self.iconSize().width() - 20
        self.setText(self.fontMetrics().elidedText(self.summary, Qt.TextElideMode.ElideRight, room))

    def _ask(self) -> None:
        CalendarDialog(self.window(), self._title, self._project(), self.value, self._choose)

    def _choose(self, calendar: Calendar) -> None:
        self.set(calendar)
        self.changed.emit()
