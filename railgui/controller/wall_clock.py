"""Lets the "now" line follow the computer's clock."""

import datetime
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from railgui.controller.document import Change, Document
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, MINUTE
from railgui.model.days.views import dates_with_trains, on_date, plan_view, with_mode
from railgui.model.project import Mode, Project

# Started this soon after a now of the evening, the clock carries on with the same operating day.
_SAME_SHIFT_S = 6 * HOUR


class WallClock(QObject):
    """While it is `following`, sets the day's `now` to the time of day, in whole minutes.

    At midnight the next day takes over. A project without dates has only one operating day, so if
    that has a log, the clock carries on past 24:00 instead. `read` gives the computer's time.
    """

    toggled = Signal(bool)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.read: Callable[[], datetime.datetime] = datetime.datetime.now
        self._date: datetime.date | None = None  # the operating day's, if the project has dates
        self._midnight = datetime.date.min  # the computer's date at that day's 00:00
        self._timer = QTimer(self, interval=2000)
        self._timer.timeout.connect(self.tick)
        document.changed.connect(self._on_change)

    @property
    def following(self) -> bool:
        return self._timer.isActive()

    def follow(self, on: bool) -> None:
        """Start or stop following. Opening another project stops it too.

        Starting shows the day, and today's date if the plan covers it.
        """
        if on == self.following:
            return
        if on:
            self._start()
        else:
            self._timer.stop()
            self._document.set_clock(None)
        self.toggled.emit(on)

    def tick(self) -> None:
        """Bring the now line up to the computer's time, unless a drag is going on."""
        document, moment = self._document, self.read()
        if document.project is not document.committed:
            return
        days = (moment.date() - self._midnight).days
        if days and (self._date or not document.committed.operating_day.log):
            self._go_on(days)
            days = 0
        if days not in (0, 1):
            self.follow(False)
            text = "Now has stopped following the clock: without dates, a project has one day only"
            document.remarked.emit(tr(text))
            return
        # Whole minutes, because each change reruns the live solvers.
        document.set_clock(days * DAY + _seconds(moment), self._date)

    def _start(self) -> None:
        document, moment = self._document, self.read()
        today = self._midnight = moment.date()
        if document.committed.dated and _covers(document.committed, today):
            document.look(lambda project: on_date(project, today))
        document.look(lambda project: with_mode(project, Mode.DAY))
        view = document.committed
        self._date = view.operating_date
        if not view.dated and view.now and abs(DAY + _seconds(moment) - view.now) < _SAME_SHIFT_S:
            self._midnight -= datetime.timedelta(1)
        self._timer.start()
        self.tick()

    def _go_on(self, days: int) -> None:
        """Make a later day the clock's own, and show it if the old one was being shown."""
        document, step, old = self._document, datetime.timedelta(days), self._date
        self._midnight += step
        view = document.committed
        if old:
            self._date = new = old + step
            if view.mode is Mode.DAY and view.date == old:
                document.look(lambda project: on_date(project, new))
        elif view.weekday is not None and view.mode is Mode.DAY:
            weekday = (view.weekday + days) % 7
            document.look(lambda project: replace(plan_view(project), weekday=weekday))

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self.follow(False)
        elif self.following and change.old.dated != change.new.dated:
            self._date = change.new.operating_date


def _seconds(moment: datetime.datetime) -> int:
    return moment.hour * HOUR + moment.minute * MINUTE


def _covers(project: Project, date: datetime.date) -> bool:
    """Whether a date lies between the first and the last on which the plan has trains."""
    dates = dates_with_trains(project)
    return bool(dates) and (dates.first or date) <= date <= (dates.last or date)
