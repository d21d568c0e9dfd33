"""The Import report tab."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from railgui.controller.workbench import Workbench
from railgui.views.widgets.basic import STRETCH, Refresher, column, row
from railgui.views.widgets.fonts import font_warning
from railgui.views.widgets.wrapping import with_units_attached


class ImportReport(QWidget):
    """Lists the project's import notes."""

    def __init__(self, workbench: Workbench, *more: QWidget) -> None:
        super().__init__()
        self._workbench = workbench
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setFrameShape(QPlainTextEdit.Shape.NoFrame)
        self.setLayout(row(self.text, column(*more, STRETCH, margin=4)))
        Refresher(self, workbench.document, self._refresh)

    def _refresh(self) -> None:
        document = self._workbench.document
        if document.project is not document.committed:
            return
        text = "\n".join(
            f"•  {note}"
            for note in filter(None, (font_warning(document.project), *document.project.notes))
        )
        if text != self.text.toPlainText():
            self.text.setPlainText(with_units_attached(text))
