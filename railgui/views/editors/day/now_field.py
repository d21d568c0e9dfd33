"""The field for the day's present time, and the tick box that lets it follow the clock."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QSizePolicy, QWidget

from railgui.controller.document import Change
from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, format_minute, parse_typed_time
from railgui.model.project import Mode
from railgui.views.widgets.basic import label, row, tick_box
from railgui.views.widgets.forms import show_error

_SAME_NIGHT_S = 6 * HOUR


def _time_meant(text: str, now: int | None) -> int:
    """Read a typed time. One that is near to `now` on a later day, as 0:10 to 24:05, means that."""
    time = parse_typed_time(text, now)
    if now is None or time >= DAY or not text[0].isdigit():
        return time
    later = time + round((now - time) / DAY) * DAY
    return later if later > time and abs(later - now) <= _SAME_NIGHT_S else time


class NowField(QWidget):
    """Shows and sets `now`. A blank time removes the now line, and +5 moves it on."""

    left = Signal()  # by Enter, unless the time is refused

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench, clock = workbench, workbench.clock
        self.entry = QLineEdit(placeholderText=tr("not set"))
        self.entry.setAccessibleName(tr("Now"))
        self.entry.setToolTip(tr("The present time, such as 8:15. +5 moves it on by five minutes"))
        self.entry.setFixedWidth(self.fontMetrics().horizontalAdvance("00:00:00") + 16)
        self.follows = tick_box(tr("Follow the clock"))
        self.setLayout(row(label(tr("Now")), self.entry, self.follows))
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self.entry.editingFinished.connect(self._enter)
        self.entry.returnPressed.connect(self._enter_and_leave)
        self.follows.clicked.connect(lambda: clock.follow(self.follows.isChecked()))
        clock.toggled.connect(self._on_toggle)
        workbench.document.changed.connect(self._on_change)
        workbench.live.changed.connect(self._enable)
        self._show()

    def begin(self) -> None:
        """Show the day, and take the focus."""
        self._workbench.show_mode(Mode.DAY)
        self.entry.setFocus()
        self.entry.selectAll()

    def _enter_and_leave(self) -> None:
        if self._enter():
            self.left.emit()

    def _enter(self) -> bool:
        """Take the typed time, and return False if it is refused."""
        if not self.entry.isModified():
            return True
        is_valid = True
        workbench, text = self._workbench, self.entry.text().strip()
        try:
            time = _time_meant(text, workbench.project.now) if text else None
        except InputError as error:
            show_error(self.entry, str(error))
            is_valid = False
        else:
            show_error(self.entry, "")
            workbench.clock.follow(False)
            workbench.attempt(tr("Move the now line"), lambda project: replace(project, now=time))
            self._reveal()
        self._show()
        if self.entry.hasFocus():
            self.entry.selectAll()
        return is_valid

    def _on_toggle(self, following: bool) -> None:
        self.follows.setChecked(following)
        if following:
            self._reveal()

    def _reveal(self) -> None:
        """Bring the now line into view."""
        selection, now = self._workbench.selection, self._workbench.project.now
        if selection.line and now is not None:
            selection.revealed.emit(FocusArea(selection.line.stations, now, now + 1))

    def _on_change(self, change: Change) -> None:
        self._enable()
        other_day = change.opened or change.old.date != change.new.date
        if other_day or (change.old.now != change.new.now and not self.entry.isModified()):
            self._show()

    def _enable(self) -> None:
        self.entry.setReadOnly(self._workbench.feed_sets_now)
        self.follows.setVisible(self._workbench.can_follow_clock)

    def _show(self) -> None:
        now = self._workbench.project.now
        self.entry.setText("" if now is None else format_minute(now))
