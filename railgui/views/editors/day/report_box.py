"""The field for typed reports, and the line beside it that says how the text is understood."""

from PySide6.QtCore import QEvent, QStringListModel, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QCompleter, QLineEdit, QSizePolicy, QWidget

from railgui.controller.document import Change
from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.failures import FailureReport
from railgui.model.days.record import LogEntry
from railgui.model.days.report_syntax import completions
from railgui.model.days.typed_reports import Understood, as_typed, understand, without_report
from railgui.model.project import Mode, Project
from railgui.views.widgets.basic import plain_tooltip
from railgui.views.widgets.forms import show_error
from railgui.views.widgets.tables.model import CellStyle
from railgui.views.widgets.theme import current_theme

_EXAMPLES = "For example {n} +15, {n} 8:17, {n} arr {station} 8:17, or {n} failed 40"


class MeaningLine(QWidget):
    """One line of text that takes the room there is. The tooltip has all of it."""

    def __init__(self) -> None:
        super().__init__()
        self.text, self._style = "", CellStyle.FAINT
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setMinimumSize(80, self.fontMetrics().height())

    def set(self, text: str, style: CellStyle) -> None:
        if (text, style) != (self.text, self._style):
            self.text, self._style = text, style
            self.setToolTip(plain_tooltip(text))
            self.setAccessibleName(text)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        colours = {CellStyle.FAINT: theme.faint, CellStyle.ALERT: theme.conflict}
        box = self.rect().adjusted(4, 0, -4, 0)
        shown = self.fontMetrics().elidedText(self.text, Qt.TextElideMode.ElideRight, box.width())
        with QPainter(self) as painter:
            painter.setPen(QColor(colours.get(self._style, theme.text)))
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, shown)


class ReportBox(QLineEdit):
    """Takes a report such as "104 +15" on Enter. Tab completes a number or a station."""

    left = Signal()  # by Esc

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(placeholderText=tr("Report: train, time or delay"))
        self.setAccessibleName(tr("Report"))
        self.setFixedWidth(210)
        self._workbench, self.meaning = workbench, MeaningLine()
        self._corrected: LogEntry | None = None
        self._choices = QStringListModel(self)
        self._completer = QCompleter(self._choices, self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self._completer.setWidget(self)
        self._completer.activated.connect(self._complete)
        self.textEdited.connect(self._on_typing)
        workbench.document.changed.connect(self._on_change)
        self._explain()

    @property
    def offered(self) -> list[str]:
        """The completions that are showing."""
        popup = self._completer.popup()
        return self._choices.stringList() if popup and popup.isVisible() else []

    def begin(self) -> None:
        """Show the day, and take the focus."""
        self._workbench.show_mode(Mode.DAY)
        self.setFocus()
        self.selectAll()

    def correct(self, entry: LogEntry) -> None:
        """Offer the text of a report for editing. Enter then puts the new one in its place."""
        self._corrected = entry
        self.setText(text := as_typed(self._workbench.project, entry))
        self.setFocus()
        self.setSelection(text.rfind(" ") + 1, len(text))
        self._explain()

    def event(self, event: QEvent) -> bool:
        """Leave Undo and Redo to the window while there is no text to undo."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            keys = QKeySequence.StandardKey
            if not self.text() and (event.matches(keys.Undo) or event.matches(keys.Redo)):
                return False
        return super().event(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        if forward and self.offered:
            self._complete(self._highlighted() or self.offered[0])
            return True
        return super().focusNextPrevChild(forward)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if choice := self._highlighted():
                self._complete(choice)
            else:
                self._enter()
        elif event.key() != Qt.Key.Key_Escape:
            super().keyPressEvent(event)
        elif self.offered:
            self._offer([])
        elif self.text():
            self._reset()
        else:
            self.left.emit()

    def _understood(self, view: Project) -> tuple[Project, Understood | FailureReport]:
        """Return the view without the report that is being corrected, and the text's meaning."""
        if entry := self._corrected:
            view = without_report(view, entry)
            return view, understand(view, self.text(), next((r.run for r in entry.reports), None))
        selected = self._workbench.selection.current
        return view, understand(view, self.text(), selected=selected.id if selected else None)

    def _enter(self) -> None:
        self._offer([])
        workbench = self._workbench
        if not self.text().strip():
            return
        try:
            view, meaning = self._understood(workbench.document.committed)
            workbench.edit(
                tr("Report on {number}", number=meaning.run.number), lambda _: meaning.applied(view)
            )
        except InputError as error:
            self.meaning.set(str(error), CellStyle.ALERT)
            show_error(self, str(error))
            return
        self._reset()
        workbench.selection.select([meaning.run.id])
        logged = tr("Logged: {report}", report=meaning.words(view))
        self.meaning.set(logged, CellStyle.FAINT)
        workbench.announced.emit(logged)  # the status bar has more room
        if area := _place_of_report(view, workbench.project, meaning.run.id):
            workbench.selection.revealed.emit(area)

    def _reset(self) -> None:
        self._corrected = None
        self.setText("")
        show_error(self, "")
        self._explain()

    def _on_typing(self, text: str) -> None:
        show_error(self, "")
        if not text:
            self._corrected = None
        self._explain()
        self._offer(completions(self._workbench.document.committed, text))

    def _on_change(self, change: Change) -> None:
        if change.preview:
            return
        if change.opened or (
            self._corrected and self._corrected not in change.new.operating_day.log
        ):
            self._reset()
        self._explain()

    def _explain(self) -> None:
        view = self._workbench.document.committed
        if view.mode is Mode.PLAN:
            return
        if not self.text().strip():
            self.meaning.set(_examples(view), CellStyle.FAINT)
            return
        try:
            view, meaning = self._understood(view)
        except InputError as error:
            self.meaning.set(str(error), CellStyle.FAINT)
            return
        text = meaning.words(view)
        announced = isinstance(meaning, Understood) and meaning.announced
        if announced and ":" in self.text() and not self._workbench.clock.following:
            text = tr('{report}. Add "left" or "arrived" if it has happened', report=text)
        if self._corrected:
            text = tr("In place of entry {n}: {report}", n=self._corrected.number, report=text)
        self.meaning.set(text, CellStyle.PLAIN)

    def _offer(self, choices: list[str]) -> None:
        self._choices.setStringList(choices)
        if choices:
            self._completer.complete()
        elif popup := self._completer.popup():
            popup.hide()

    def _highlighted(self) -> str:
        popup = self._completer.popup()
        chosen = popup.selectionModel().selectedIndexes() if popup and self.offered else []
        return str(chosen[0].data()) if chosen else ""

    def _complete(self, text: str) -> None:
        self._offer([])
        self.setText(text)
        self._explain()


def _place_of_report(before: Project, after: Project, run: int) -> FocusArea | None:
    """Return the track that a report has blocked, or else the first call that it has moved."""
    for closure in after.closures:
        if closure not in before.closures:
            return FocusArea((closure.a, closure.b), closure.start, closure.end, keeps_page=True)
    if run in before.trains and run in after.trains:
        for old, new in zip(before.trains[run].expected, after.trains[run].expected, strict=False):
            if (old.arrival, old.departure) != (new.arrival, new.departure):
                return FocusArea((new.station,), new.departure, new.departure, keeps_page=True)
    return None


def _examples(view: Project) -> str:
    """Return examples of reports, about one of the day's own trains."""
    train = next(iter(view.trains.values()), None)
    if train is None:
        return tr("No train runs on this day")
    return tr(_EXAMPLES, n=train.number, station=view.network.name(train.calls[1].station))
