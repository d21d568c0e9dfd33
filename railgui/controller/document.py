"""The open project, its undo history and its conflicts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from railgui.model.project import Project, changed_trains, same_setting
from railgui.model.timetable.train import Train
from railgui.rules.checker import check

Edit = Callable[[Project], Project]

# Each step holds on to a project, so without a limit a long shift would keep growing.
MOST_UNDO_STEPS = 1000


@dataclass(frozen=True)
class Change:
    """A `preview` is a step of a drag that is still going on. `opened` means another file."""

    old: Project
    new: Project
    preview: bool = False
    opened: bool = False

    @cached_property
    def trains(self) -> set[int]:
        return changed_trains(self.old.trains, self.new.trains)

    @cached_property
    def setting_changed(self) -> bool:
        return self.opened or not same_setting(self.old, self.new)


class Document(QObject):
    """`project` is what the views show: `committed`, or during a drag, its preview."""

    changed = Signal(Change)
    state_changed = Signal()  # the path, or whether there is something to save

    def __init__(self, project: Project, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(MOST_UNDO_STEPS)
        self.undo_stack.cleanChanged.connect(self.state_changed)
        self.committed = project
        self.check = check(project)
        self.path: Path | None = None
        self._clock: int | None = None
        self._dragged: dict[int, Train] = {}

    @property
    def project(self) -> Project:
        return self.check.project

    @property
    def modified(self) -> bool:
        return not self.undo_stack.isClean()

    @property
    def dragged(self) -> frozenset[int]:
        """The trains of the last drag, while they are still where it put them."""
        trains = self.project.trains
        return frozenset(key for key, train in self._dragged.items() if trains.get(key) is train)

    def open(self, project: Project, path: Path | None = None, modified: bool = False) -> None:
        """`path` is where Save writes. An imported file has none."""
        old, self.check = self.project, check(project)
        self.committed, self.path, self._clock = project, path, None
        self.undo_stack.clear()
        if modified:
            self.undo_stack.resetClean()
        else:
            self.undo_stack.setClean()  # clearing an empty stack leaves it marked as it was
        self.changed.emit(Change(old, project, opened=True))
        self.state_changed.emit()

    def mark_saved(self, path: Path) -> None:
        self.path = path
        self.undo_stack.setClean()
        self.state_changed.emit()

    def set_clock(self, now: int | None) -> None:
        """Hold "now" at this time, through undo too. The passing of time is no edit."""
        self._clock = now
        if now not in (None, self.committed.now) and self.project is self.committed:
            self._restore(self.committed)

    def edit(self, text: str, edit: Edit, merge: object = None) -> None:
        """Make one undo step. Edits in a row with an equal `merge` share a step.

        An edit that raises, or changes nothing, leaves no trace.
        """
        self._commit(text, edit(self.committed), merge)

    def preview(self, project: Project) -> None:
        if project is not self.project:
            moved = changed_trains(self.committed.trains, project.trains) & project.trains.keys()
            self._dragged = {key: project.trains[key] for key in moved}
            self._show(project, preview=True)

    def commit_preview(self, text: str) -> None:
        self._commit(text, self.project, None)

    def cancel_preview(self) -> None:
        if self.project is not self.committed:
            self._show(self.committed)

    def _commit(self, text: str, project: Project, merge: object) -> None:
        if project == self.committed:
            self.cancel_preview()
        else:
            self.undo_stack.push(_Step(text, self.committed, project, merge, self._restore))

    def _restore(self, project: Project) -> None:
        if self._clock not in (None, project.now):
            project = replace(project, now=self._clock)
        self.committed = project
        self._show(project)

    def _show(self, project: Project, preview: bool = False) -> None:
        old, self.check = self.project, self.check.updated(project)
        self.changed.emit(Change(old, project, preview))


class _Step(QUndoCommand):
    def __init__(
        self,
        text: str,
        before: Project,
        after: Project,
        merge: object,
        restore: Callable[[Project], None],
    ) -> None:
        super().__init__(text)
        self.before, self.after, self.merge, self.restore = before, after, merge, restore

    def undo(self) -> None:
        self.restore(self.before)

    def redo(self) -> None:
        self.restore(self.after)

    def id(self) -> int:
        return -1 if self.merge is None else 1

    def mergeWith(self, other: QUndoCommand, /) -> bool:
        if not isinstance(other, _Step) or other.merge != self.merge:
            return False
        self.after = other.after
        self.setObsolete(self.after == self.before)
        return True
