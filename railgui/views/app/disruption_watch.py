"""Notices when an edit blocks a track on a day, so that the window can start Resolve."""

from PySide6.QtCore import QObject, Signal

from railgui.controller.document import Change, Document
from railgui.model.days.overlay import days_near
from railgui.model.operations.closure import Closure
from railgui.model.project import Project


class DisruptionWatch(QObject):
    """Emits `began` after an edit that adds a closure to a day's log, but not after an undo."""

    began = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._before = self._after = document.committed
        document.changed.connect(self._on_change)
        document.undo_stack.indexChanged.connect(self._on_step)

    def _on_change(self, change: Change) -> None:
        if self._after is not self._document.committed:
            self._before, self._after = self._after, self._document.committed

    def _on_step(self, index: int) -> None:
        stack, before, after = self._document.undo_stack, self._before, self._after
        if not index or stack.canRedo() or not after.is_day_view:
            return
        if before.active == after.active and _closings(after, after) > _closings(before, after):
            self.began.emit()


def _closings(project: Project, shown: Project) -> int:
    """Count the entries that added a closure to the day that `shown` shows, or to one near it."""
    return sum(
        any(isinstance(item, Closure) for item in entry.added) and not entry.removed
        for _, day in days_near(shown, project.scenario)
        for entry in day.log
    )
