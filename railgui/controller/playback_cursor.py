"""The current time of a playback, shared so that the graphs can mark it."""

from PySide6.QtCore import QObject, Signal


class PlaybackCursor(QObject):
    """Holds the playback's `time` in seconds, or None while there is no playback."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.time: float | None = None

    def move(self, time: float | None) -> None:
        """Set the time. None hides the cursor."""
        if time != self.time:
            self.time = time
            self.changed.emit()
