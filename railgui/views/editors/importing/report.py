"""The Import report tab."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.inference.again import was_inferred
from railgui.inference.railway import can_infer
from railgui.views.editors.inferred.commands import infer_again
from railgui.views.widgets.basic import STRETCH, Refresher, button, column, row
from railgui.views.widgets.fonts import font_warning
from railgui.views.widgets.wrapping import with_units_attached


class ImportReport(QWidget):
    """Lists the project's import notes, and offers to review or infer its assumed values."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setFrameShape(QPlainTextEdit.Shape.NoFrame)
        self.review = button(tr("Inferred values"), lambda: workbench.page_asked.emit("inferred"))
        self.infer = button("", lambda: infer_again(self, workbench))
        self.edit = button(tr("Edit the network"), lambda: workbench.page_asked.emit("network"))
        self.setLayout(
            row(self.text, column(self.review, self.infer, self.edit, STRETCH, margin=4))
        )
        Refresher(self, workbench.document, self._refresh)

    def _refresh(self) -> None:
        document = self._workbench.document
        if (project := document.project) is not document.committed:
            return
        possible, inferred = can_infer(project), was_inferred(project)
        self.review.setVisible(inferred)
        self.infer.setVisible(possible)
        self.infer.setText(tr("Infer again") if inferred else tr("Infer the railway"))
        offer = tr(
            "Some tracks and margins are only assumed. “Infer the railway” reads them from the "
            "timetable, and can be undone."
        )
        notes = (font_warning(project), offer * (possible and not inferred), *project.notes)
        text = "\n".join(f"•  {note}" for note in notes if note)
        if text != self.text.toPlainText():
            self.text.setPlainText(with_units_attached(text))
