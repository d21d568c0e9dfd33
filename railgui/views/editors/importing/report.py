"""The Import report tab."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr, tr_count
from railgui.inference.margins import never_meeting_sections
from railgui.model.edits.sections import mark_single_track
from railgui.views.widgets.basic import STRETCH, Refresher, button, column, row
from railgui.views.widgets.fonts import font_warning


class ImportReport(QWidget):
    """Lists the project's import notes.

    A button marks as single track the sections on which trains never meet.
    """

    def __init__(self, workbench: Workbench, *more: QWidget) -> None:
        super().__init__()
        self._workbench = workbench
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setFrameShape(QPlainTextEdit.Shape.NoFrame)
        self.single_track = button("", self._mark_single_track)
        self.setLayout(row(self.text, column(self.single_track, *more, STRETCH, margin=4)))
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
            self.text.setPlainText(text)
        count = len(never_meeting_sections(document.project))
        self.single_track.setVisible(count > 0)
        self.single_track.setText(
            tr_count(count, "Mark {n} section single track", "Mark {n} sections single track")
        )

    def _mark_single_track(self) -> None:
        self._workbench.attempt(
            tr("Mark single track"), lambda p: mark_single_track(p, never_meeting_sections(p))
        )
