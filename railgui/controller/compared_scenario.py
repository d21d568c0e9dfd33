"""Which scenario the active one is compared with."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from railgui.controller.document import Change, Document
from railgui.model.project import Project
from railgui.model.timetable.comparison import Comparison, compare_as_shown, compare_day


class ComparedScenario(QObject):
    """The scenario that the views compare the active one with, and the cached comparison.

    That is the scenario that the user chose, or else the base. No scenario is compared with itself.
    A day with no other scenario is compared with its plan.
    """

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._chosen: str | None = None
        self.enabled = True
        self._compared: tuple[Project, int | None, Comparison] | None = None
        document.changed.connect(self._on_change)

    @property
    def index(self) -> int | None:
        """The other scenario's index in the project, or None if nothing is compared."""
        project = self._document.project
        names = [scenario.name for scenario in project.scenarios]
        chosen = names.index(self._chosen) if self._chosen in names else 0
        index = chosen if chosen != project.active else 0
        is_replay = self._document.kept is not None  # the other scenario would give its future away
        return index if self.enabled and index != project.active and not is_replay else None

    @property
    def other(self) -> Project | None:
        """The committed project as it is with the other scenario active."""
        return None if self.index is None else replace(self._document.committed, active=self.index)

    @property
    def comparison(self) -> Comparison | None:
        """How the trains shown differ from the other scenario's, or None if nothing is compared."""
        project, index, known = self._document.project, self.index, self._compared
        if known is None or known[0] is not project or known[1] != index:
            other = None if index is None else project.scenarios[index]
            if project.is_day_view:
                comparison = compare_day(project, other)
            elif other:
                comparison = compare_as_shown(project, other)
            else:
                return None
            self._compared = known = project, index, comparison
        return known[2]

    def choose(self, name: str | None) -> None:
        """Compare with the scenario of this name. None switches comparing off."""
        self._chosen, self.enabled = name, name is not None
        self.changed.emit()

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self._chosen, self.enabled = None, True
