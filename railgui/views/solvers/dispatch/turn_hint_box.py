"""The box that says where turning trains would help, and offers to allow it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.edits.assumptions import PlaceValue, ValueKind, correct_values
from railgui.solvers.dispatch.result import TurnHint
from railgui.views.widgets.basic import button, label, row
from railgui.views.widgets.painting import font


class TurnHintBox(QFrame):
    """Shows a hint, and is hidden without one."""

    allowed = Signal()  # the stations have been given their turning time

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(frameShape=QFrame.Shape.StyledPanel)
        self._workbench = workbench
        self._hint: TurnHint | None = None
        self.sentence = label(wrap=True)
        self.sentence.setFont(font(11))
        self.button = button(tr("Allow"), self._allow)
        self.button.setAccessibleName(tr("Allow turning there"))
        self.button.setFixedWidth(self.fontMetrics().horizontalAdvance(self.button.text()) + 16)
        self.button.setToolTip(tr("Give them that turning time, and solve again"))
        self.setLayout(row(self.sentence, self.button, margin=3))
        self.hide()

    def show_hint(self, hint: TurnHint | None) -> None:
        self._hint = hint
        self.sentence.setText(hint.sentence if hint else "")
        self.setVisible(hint is not None)

    def _allow(self) -> None:
        if hint := self._hint:
            values = [PlaceValue(ValueKind.TURNING, key, key) for key in hint.stations]
            if self._workbench.attempt(
                tr("Allow turning"), lambda project: correct_values(project, values, hint.turn_s)
            ):
                self.allowed.emit()
