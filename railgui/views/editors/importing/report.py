"""The Import report tab."""

from html import escape

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QTextBrowser, QWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.inference.again import was_inferred
from railgui.inference.railway import can_infer
from railgui.inference.report import is_inference_note
from railgui.views.editors.importing.note_links import Mention, Names, show_mention
from railgui.views.editors.inferred.commands import infer_again
from railgui.views.widgets.basic import STRETCH, Refresher, button, column, row
from railgui.views.widgets.fonts import font_warning
from railgui.views.widgets.theme import current_theme
from railgui.views.widgets.wrapping import with_units_attached


class ImportReport(QWidget):
    """Lists the project's import notes, and offers to review or infer its assumed values.

    A click on a note goes to the train or station that it names, or to the one under the pointer.
    """

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.text = QTextBrowser(openLinks=False)
        self.text.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.text.setAccessibleName(tr("Import report"))
        self.text.anchorClicked.connect(self._follow)
        self._shown: object = None
        self._links: list[tuple[str, Mention | None]] = []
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
        if (shown := (notes, project.network.stations, current_theme())) != self._shown:
            self._shown, self._links, names = shown, [], Names(project)
            lines = (self._line(note, list(names.mentions(note))) for note in notes if note)
            self.text.setHtml(f"<ul style='margin-left: -24px'>{''.join(lines)}</ul>")

    def _line(self, note: str, mentions: list[Mention]) -> str:
        """Return a note as HTML. Its names are links, and so is the rest if it leads anywhere."""
        first = mentions[0] if mentions and not is_inference_note(note) else None
        is_link, theme = first is not None or is_inference_note(note), current_theme()

        def html(text: str, target: Mention | None, style: str) -> str:
            text = escape(with_units_attached(text))
            if not (is_link and text):
                return text
            self._links.append((note, target))
            return f"<a href='{len(self._links) - 1}' style='{style}'>{text}</a>"

        plain, parts, done = f"color: {theme.text}; text-decoration: none", [], 0
        for mention in mentions:
            parts.append(html(note[done : mention.start], first, plain))
            parts.append(html(note[mention.start : mention.end], mention, f"color: {theme.accent}"))
            done = mention.end
        return f"<li>{''.join(parts)}{html(note[done:], first, plain)}</li>"

    def _follow(self, link: QUrl) -> None:
        note, mention = self._links[int(link.toString())]
        if mention:
            show_mention(self._workbench, note, mention)
        else:
            self._workbench.page_asked.emit("inferred")
