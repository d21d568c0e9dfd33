"""Lets the "now" line follow the computer's clock."""

from PySide6.QtCore import QObject, QTime, QTimer, Signal

from railgui.controller.document import Change, Document
from railgui.model.clock import MINUTE


class WallClock(QObject):
    """While it is `following`, sets the project's `now` to the time of day, in whole minutes."""

    toggled = Signal(bool)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._timer = QTimer(self, interval=2000)
        self._timer.timeout.connect(self._tick)
        document.changed.connect(self._on_change)

    @property
    def following(self) -> bool:
        return self._timer.isActive()

    def follow(self, on: bool) -> None:
        """Start or stop following. Opening another project stops it too."""
        if on == self.following:
            return
        if on:
            self._timer.start()
            self._tick()
        else:
            self._timer.stop()
            self._document.set_clock(None)
        self.toggled.emit(on)

    def _tick(self) -> None:
        # Whole minutes, because each change reruns the live solvers.
        seconds = QTime.currentTime().msecsSinceStartOfDay() // 1000
        self._document.set_clock(seconds // MINUTE * MINUTE)

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self.follow(False)
