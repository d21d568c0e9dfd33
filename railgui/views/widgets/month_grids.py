"""Several months side by side, on which dates are chosen by clicking and dragging."""

import datetime
from collections.abc import Iterator

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from railgui.i18n import tr
from railgui.model.clock import EVERY_DAY, WEEKDAYS
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import MONTHS
from railgui.views.widgets.theme import current_theme, faded

_COLUMNS, _ROWS = 3, 2
# A month's size in cells, with its title, the weekdays' names and the gap to the next month.
_CELLS_ACROSS, _CELLS_DOWN = 7.7, 8.2
_WHEEL_STEP = 120


class MonthGrids(QWidget):
    """Shows the `calendar` on six months. A click or a drag adds dates to it, or takes them out.

    A click on a month's name does so for the whole month, and one on a weekday's for its column.
    Dates outside `within` are faint, and the `marked` one has a frame.
    """

    changed = Signal()  # by the user

    def __init__(self) -> None:
        super().__init__()
        self.calendar, self.within = Calendar(), Calendar.weekly()
        self.marked: datetime.date | None = None
        self._drag: tuple[datetime.date, Calendar] | None = None
        self._wheel = 0
        self.show_from(datetime.date.today())
        self.setMinimumSize(self.sizeHint())

    def sizeHint(self) -> QSize:
        line = self.fontMetrics().height()
        return QSize(
            round(_COLUMNS * _CELLS_ACROSS * line * 1.6), round(_ROWS * _CELLS_DOWN * line * 1.2)
        )

    def show_from(self, date: datetime.date) -> None:
        """Make the month of `date` the first one shown."""
        self._first_month = 12 * date.year + date.month - 1
        self.turn(0)

    def turn(self, months: int) -> None:
        """Show later months, or with a negative number, earlier ones."""
        self._first_month = min(max(self._first_month + months, 12 * 1800), 12 * 9990)
        self.update()

    def date_cells(self) -> Iterator[tuple[datetime.date, QRectF]]:
        """Yield each date shown, with its place."""
        for index, first, last in self._months():
            for day in range(last.day):
                week, weekday = divmod(first.weekday() + day, 7)
                yield first + datetime.timedelta(day), self._cell(index, weekday, 2 + week)

    def heading_cells(self) -> Iterator[tuple[str, Calendar, QRectF]]:
        """Yield each name of a month or a weekday, with the dates under it and its place."""
        for index, first, last in self._months():
            title = f"{tr(MONTHS[first.month - 1])} {first.year}"
            place = self._cell(index, 0, 0) | self._cell(index, 6, 0)
            yield title, Calendar.weekly(EVERY_DAY, first, last), place
            for weekday, name in enumerate(WEEKDAYS):
                dates = Calendar.weekly(1 << weekday, first, last)
                yield tr(name)[:2], dates, self._cell(index, weekday, 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, centre = current_theme(), Qt.AlignmentFlag.AlignCenter
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.background))
            for text, dates, place in self.heading_cells():
                painter.setPen(QColor(theme.text if dates.weekdays == EVERY_DAY else theme.faint))
                painter.drawText(place, centre, text)
            for date, cell in self.date_cells():
                place, inside = cell.adjusted(1, 1, -1, -1), date in self.within
                colour = theme.text if inside else theme.disabled
                if date in self.calendar:
                    painter.fillRect(place, faded(theme.accent, 1 if inside else 0.55))
                    colour = theme.background
                painter.setPen(QColor(colour))
                painter.drawText(place, centre, str(date.day))
                if date == self.marked:
                    painter.setPen(QColor(theme.text))
                    painter.drawRect(cell.adjusted(0, 0, -1, -1))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is not Qt.MouseButton.LeftButton:
            return
        if date := self._date_at(event.position()):
            self._drag = date, self.calendar
            self.mouseMoveEvent(event)
        for _, dates, place in self.heading_cells():
            if place.contains(event.position()):
                lacking = dates - self.calendar
                self._choose(self.calendar | dates if lacking else self.calendar - dates)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag and (date := self._date_at(event.position())):
            start, before = self._drag
            dates = Calendar.weekly(EVERY_DAY, min(start, date), max(start, date))
            self._choose(before - dates if start in before else before | dates)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheel -= event.angleDelta().y()
        steps = int(self._wheel / _WHEEL_STEP)
        self._wheel -= steps * _WHEEL_STEP
        self.turn(steps * _COLUMNS)

    def _choose(self, calendar: Calendar) -> None:
        if calendar != self.calendar:
            self.calendar = calendar
            self.update()
            self.changed.emit()

    def _date_at(self, point: QPointF) -> datetime.date | None:
        return next((date for date, place in self.date_cells() if place.contains(point)), None)

    def _months(self) -> Iterator[tuple[int, datetime.date, datetime.date]]:
        for index in range(_COLUMNS * _ROWS):
            first, following = (
                datetime.date(month // 12, month % 12 + 1, 1)
                for month in (self._first_month + index, self._first_month + index + 1)
            )
            yield index, first, following - datetime.timedelta(1)

    def _cell(self, month: int, across: int, down: int) -> QRectF:
        width = self.width() / _COLUMNS / _CELLS_ACROSS
        height = self.height() / _ROWS / _CELLS_DOWN
        left = month % _COLUMNS * _CELLS_ACROSS + (_CELLS_ACROSS - 7) / 2 + across
        top = month // _COLUMNS * _CELLS_DOWN + 0.1 + down
        return QRectF(left * width, top * height, width, height)
