"""The moment that a playback shows, which the graphs mark too."""

from PySide6.QtCore import QObject, Signal


class PlaybackCursor(QObject):
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.time: float | None = None

    def move(self, time: float | None) -> None:
        """None takes it away."""
        if time != self.time:
            self.time = time
            self.changed.emit()
