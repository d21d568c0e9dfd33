"""Drives the window as a user would, with real mouse and key events and scripted answers."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit

from railgui.model.clock import parse_time
from railgui.views.widgets.forms import ErrorLabel, FormDialog

LEFT = Qt.MouseButton.LeftButton
NONE = Qt.KeyboardModifier.NoModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier
CONTROL = Qt.KeyboardModifier.ControlModifier
ALT = Qt.KeyboardModifier.AltModifier
TIMEOUT_MS = 60_000


class User:
    """Operates one window.

    Points are in window coordinates, so that Qt itself finds the widget and grabs the mouse.
    Message boxes take their replies from `answers`, and file dialogs from `files`. What the window
    asks and reports is collected in `questions`, `warnings` and `refusals`.
    """

    def __init__(self, window, qtbot):
        self.window, self.workbench, self._qtbot = window, window.workbench, qtbot
        self.answers, self.files = [], []
        self.questions, self.warnings, self.refusals = [], [], []
        self.workbench.refused.connect(self.refusals.append)

    @property
    def project(self):
        return self.workbench.project

    @property
    def graph(self):
        return self.window.workspace.graph

    @property
    def conflicts(self):
        return [conflict.message for conflict in self.workbench.document.check]

    @property
    def error_messages(self):
        shown = (
            w for w in QApplication.allWidgets() if isinstance(w, ErrorLabel) and w.isVisible()
        )
        return [error_label.text() for error_label in shown]

    def train(self, number):
        return self.project.find_train(number)

    def answer(self, _, question, detail, answers, default=0):
        """Stand in for `file_dialogs.ask`: record the question and give the next answer."""
        self.questions.append(f"{question} {detail}".strip())
        return list(answers).index(self.answers.pop(0))

    def settle(self):
        """Process pending events."""
        for _ in range(3):
            QApplication.processEvents()

    def wait(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=TIMEOUT_MS)

    def solved(self, runner):
        """Wait for the final answer to the present request and project."""
        self.wait(lambda: not runner.running)
        assert runner.failure is None, runner.failure
        return runner.current

    def look_at(self, start, end):
        self.graph.show_times(parse_time(start), parse_time(end))
        self.settle()

    def at(self, time, station, towards=None, share=0.5):
        """Return the graph's point at a time and station, or `share` of the way to another."""
        axis = self.graph.axis
        here, there = (
            axis.levels[axis.names.index(name)] for name in (station, towards or station)
        )
        seconds = parse_time(time) if isinstance(time, str) else time
        point = self.graph.position_of(seconds, here + (there - here) * share)
        return self.inside(self.graph.viewport(), point.toPoint())

    def on_train(self, number, position=0, later_s=0):
        """Return the middle of a train's run from the call at `position`."""
        calls, name = self.train(number).expected, self.project.network.name
        a, b = calls[position], calls[position + 1]
        return self.at((a.departure + b.arrival) / 2 + later_s, name(a.station), name(b.station))

    def inside(self, widget, point=None):
        """Convert a point in a widget, by default its centre, to window coordinates."""
        return widget.mapTo(self.window, widget.rect().center() if point is None else point)

    def cell(self, view, row, column=0):
        view.scrollTo(index := view.model().index(row, column))
        return self.inside(view.viewport(), view.visualRect(index).center())

    def press(self, point, keys=NONE):
        self.move(point, keys)
        QTest.mousePress(self.window.windowHandle(), LEFT, keys, point, delay=1000)

    def move(self, point, keys=NONE):
        """Move the mouse. `QTest.mouseMove` is not used, since it sends no modifier keys."""
        QTest.mouseEvent(
            QTest.MouseAction.MouseMove,
            self.window.windowHandle(),
            Qt.MouseButton.NoButton,
            keys,
            point,
        )
        self.settle()

    def release(self, point, keys=NONE):
        QTest.mouseRelease(self.window.windowHandle(), LEFT, keys, point)
        self.settle()

    def click(self, target, keys=NONE):
        """Click a point or a widget."""
        if isinstance(target, QAbstractButton):
            assert target.isVisible()
            assert target.isEnabled()
            QTest.mouseClick(target, LEFT, keys, QPoint(8, target.height() // 2))
            self.settle()
            return
        point = target if isinstance(target, QPoint) else self.inside(target)
        self.press(point, keys)
        self.release(point, keys)

    def hold(self, start, end, keys=NONE):
        """Press at `start` and move to `end`, without releasing."""
        self.press(start, keys)
        for step in (1, 2, 3):
            self.move(start + (end - start) * (step / 3), keys)

    def drag(self, start, end, keys=NONE):
        self.hold(start, end, keys)
        self.release(end, keys)

    def wheel(self, point, notches, keys=NONE):
        local = QPointF(self.graph.viewport().mapFrom(self.window, point))
        turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(
            local, local, QPoint(), turn, Qt.MouseButton.NoButton, keys, phase, False
        )
        QApplication.sendEvent(self.graph.viewport(), event)

    def key(self, *sequences):
        for sequence in sequences:
            combination = QKeySequence(sequence)[0]
            target = QApplication.focusWidget() or self.window
            QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
            self.settle()

    def type(self, text):
        """Type into the focused widget, then press Enter."""
        for letter in text:
            QTest.keyClicks(QApplication.focusWidget(), letter)
        self.key("Return")

    def write_report(self, text):
        """Type into the report box, without Enter."""
        QTest.keyClicks(box := self.window.day_bar.report_box, text)
        if not box.offered:
            self.window.activateWindow()  # offscreen, a closed pop-up does not give the focus back
        self.settle()

    def report(self, *texts):
        """Enter reports, each of which must be accepted."""
        self.key("F4")
        for text in texts:
            self.write_report(text)
            self.key("Return")
            assert not self.window.day_bar.report_box.text(), self.error_messages

    def enter(self, sheet, row, column, text):
        self.click(self.cell(sheet, row, column))
        self.type(text)

    def choose(self, box, text):
        assert box.findText(text) >= 0, [box.itemText(i) for i in range(box.count())]
        box.setCurrentIndex(box.findText(text))
        box.activated.emit(box.currentIndex())
        self.settle()

    def set(self, field, value):
        """Set a text field or a combo box."""
        if isinstance(field, QComboBox):
            self.choose(field, value)
        elif isinstance(field, QLineEdit):
            field.setText(value)
            field.setModified(True)
            field.editingFinished.emit()
        else:
            field.setPlainText(value)

    def menu(self, name):
        action = self.window.action_registry.named[name]
        assert action.isEnabled(), name
        action.trigger()
        self.settle()

    @property
    def dialog(self):
        return next((d for d in self.window.findChildren(FormDialog) if d.isVisible()), None)

    def fill(self, values=(), **fields):
        """Fill in the open dialog, by its labels or its attributes, and confirm it."""
        dialog, form = self.dialog, self.dialog.form
        for row in range(form.rowCount()):
            item = form.itemAt(row, form.ItemRole.LabelRole)
            if item and item.widget().text() in values:
                self.set(
                    form.itemAt(row, form.ItemRole.FieldRole).widget(), values[item.widget().text()]
                )
        for name, value in fields.items():
            self.set(getattr(dialog, name), value)
        dialog.accept()
        if self.dialog is None:
            self.window.activateWindow()
        self.settle()
