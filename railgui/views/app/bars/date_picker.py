"""The button that names the date shown, and its pop-up calendar."""

import datetime

from PySide6.QtCore import QDate, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QTextCharFormat
from PySide6.QtWidgets import QCalendarWidget, QMenu, QPushButton, QWidgetAction

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.days.views import dates_with_trains
from railgui.model.project import Mode, Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import date_words
from railgui.views.widgets.basic import column, label, widget_with
from railgui.views.widgets.theme import current_theme, faded, icon


class DatePicker(QPushButton):
    """Names the date shown, and opens a calendar on which another one is picked."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.setIcon(icon("calendar-month-outline"))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        # A fixed width, so that the button for the next day stays under the pointer.
        self.setText(date_words(datetime.date(2020, 9, 30), year=True, weekday=True))
        self.setFixedWidth(self.sizeHint().width() + 24)
        self.calendar = _MarkedCalendar()
        self.calendar.clicked.connect(self._pick)
        self.calendar.activated.connect(self._pick)
        key = label(tr("Shaded: trains run.  Dot: the day has a record."), faint=True)
        self.popup = QMenu(self)
        action = QWidgetAction(self.popup)
        action.setDefaultWidget(widget_with(column(self.calendar, key, margin=4)))
        self.popup.addAction(action)
        self.popup.aboutToShow.connect(lambda: self.calendar.show_project(workbench.project))
        self.setMenu(self.popup)

    def set(self, date: datetime.date) -> None:
        self.setText(date_words(date, year=True, weekday=True))

    def open(self) -> None:
        """Show the calendar, ready for the arrow keys and Enter."""
        self.popup.popup(self.mapToGlobal(self.rect().bottomLeft()))
        self.calendar.setFocus()

    def _pick(self, date: QDate) -> None:
        self.popup.close()
        self._workbench.show_date(_from_qt(date))


class _MarkedCalendar(QCalendarWidget):
    """A month on which the dates `with_trains` are shaded, and those `with_records` have a dot."""

    def __init__(self) -> None:
        super().__init__()
        self.with_trains, self.with_records = Calendar(), Calendar()
        self.setFirstDayOfWeek(Qt.DayOfWeek.Monday)
        self.setVerticalHeaderFormat(self.VerticalHeaderFormat.NoVerticalHeader)
        for weekday in (Qt.DayOfWeek.Saturday, Qt.DayOfWeek.Sunday):
            self.setWeekdayTextFormat(weekday, QTextCharFormat())

    def show_project(self, project: Project) -> None:
        self.with_trains = dates_with_trains(project)
        self.with_records = Calendar.of(filter(None, project.scenario.days))
        if date := project.date:
            self.setSelectedDate(QDate(date.year, date.month, date.day))
        self.showSelectedDate()
        self.updateCells()

    def paintCell(self, painter: QPainter, rect: QRect, date: QDate) -> None:
        super().paintCell(painter, rect, date)
        theme = current_theme()
        if _from_qt(date) in self.with_trains:
            painter.fillRect(rect.adjusted(1, 1, -1, -1), faded(theme.accent, 0.18))
        if _from_qt(date) in self.with_records:
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme.background))
            painter.setBrush(QColor(theme.mode_colour(Mode.DAY)))
            painter.drawEllipse(rect.right() - 10, rect.top() + 2, 8, 8)
            painter.restore()


def _from_qt(date: QDate) -> datetime.date:
    return datetime.date(min(max(date.year(), 1), 9999), date.month(), date.day())
