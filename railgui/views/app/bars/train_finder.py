"""The search field that finds a train by its number."""

from functools import reduce
from itertools import product
from operator import or_

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QCompleter, QLineEdit

from railgui.controller.document import Change
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.timetable.train import Train
from railgui.views.editors.timetable.running_days import days_words, go_to_train
from railgui.views.widgets.forms import show_error


class TrainFinder(QLineEdit):
    """Selects and shows the train whose number is typed.

    Without an exact match, Enter steps through the trains whose numbers contain the text. A
    train that does not run on the day shown is shown on the next day on which it does.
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
        workbench.document.changed.connect(self._clear_if_opened)

    def _clear_if_opened(self, change: Change) -> None:
        if change.opened:
            self.clear()
            show_error(self, "")

    def begin(self) -> None:
        """Take the focus, ready for a new search."""
        self.setFocus()
        self.selectAll()

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() is not Qt.FocusReason.PopupFocusReason:
            project = self._workbench.project
            trains = (
                *self._workbench.listing.trains(project),
                *project.scenario.plan.trains.values(),
            )
            self._numbers.setStringList(sorted({train.number for train in trains}))
        super().focusInEvent(event)

    def _find(self, text: str) -> None:
        if popup := self.completer().popup():
            popup.hide()
        workbench, wanted = self._workbench, text.strip().casefold()
        if not wanted:
            return
        project, selection = workbench.project, workbench.selection
        # The day's own run comes before yesterday's.
        listed = sorted(workbench.listing.trains(project), key=lambda train: -train.day)
        planned = list(project.scenario.plan.trains.values())
        for exact, trains in product((True, False), (listed, planned)):
            numbers = ((train, train.number.casefold()) for train in trains)
            if found := [t for t, n in numbers if (n == wanted if exact else wanted in n)]:
                break
        else:
            show_error(self, tr('No train\'s number contains "{text}"', text=text.strip()))
            return
        if trains is planned:
            self._go_to_other_day([train for train in found if train.number == found[0].number])
        else:
            after = found.index(selection.current) + 1 if selection.current in found else 0
            go_to_train(workbench, found[after % len(found)])
        if len(found) == 1 or (exact and trains is planned):
            self.found.emit()

    def _go_to_other_day(self, variants: list[Train]) -> None:
        """Say when a number runs, and go to the next day on which it does, or else the last."""
        workbench, project = self._workbench, self._workbench.project
        days = reduce(or_, (train.running_days for train in variants))
        date = project.operating_date and (days.next_date(project.operating_date) or days.last)
        go_to_train(workbench, next(t for t in variants if not date or date in t.running_days))
        text = "{number} does not run on the day that was shown. It runs: {days}"
        workbench.announced.emit(
            tr(text, number=variants[0].number, days=days_words(project, days))
        )
