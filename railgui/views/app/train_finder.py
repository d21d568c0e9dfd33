"""The search field that finds a train by its number."""

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QCompleter, QLineEdit

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.views.widgets.forms import show_error


class TrainFinder(QLineEdit):
    """Selects and shows the train whose number is typed.

    Without an exact match, Enter steps through the trains whose numbers contain the text.
    """

    found = Signal()  # exactly one train matched

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(placeholderText=tr("Find a train…"), clearButtonEnabled=True)
        self.setMaximumWidth(170)
        self._workbench, self._numbers = workbench, QStringListModel(self)
        completer = QCompleter(self._numbers, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.activated.connect(self._find)
        self.setCompleter(completer)
        self.returnPressed.connect(lambda: self._find(self.text()))
        self.textEdited.connect(lambda _: show_error(self, ""))

    def begin(self) -> None:
        """Take the focus, ready for a new search."""
        self.setFocus()
        self.selectAll()

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() is not Qt.FocusReason.PopupFocusReason:
            self._numbers.setStringList(
                sorted(t.number for t in self._workbench.project.trains.values())
            )
        super().focusInEvent(event)

    def _find(self, text: str) -> None:
        if popup := self.completer().popup():
            popup.hide()
        selection, wanted = self._workbench.selection, text.strip().casefold()
        found = [
            t for t in self._workbench.project.trains.values() if wanted in t.number.casefold()
        ]
        found = [train for train in found if train.number.casefold() == wanted] or found
        if not found:
            show_error(self, tr('No train\'s number contains "{text}"', text=text.strip()))
        elif wanted:
            after = found.index(selection.current) + 1 if selection.current in found else 0
            selection.select([(train := found[after % len(found)]).id])
            selection.reveal_train(train)
            if len(found) == 1:
                self.found.emit()
