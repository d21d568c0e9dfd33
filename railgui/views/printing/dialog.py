"""The Print dialog."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrintPreviewWidget
from PySide6.QtWidgets import QDialog, QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr, tr_count
from railgui.model.clock import LATEST, MINUTE
from railgui.model.days.log_text import run_name
from railgui.model.timetable.timeline import trains_of_the_day
from railgui.views.graph.graph import Graph
from railgui.views.printing import documents
from railgui.views.printing.paper import PAPERS, Printout
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import STRETCH, button, column, label, row, widget_with
from railgui.views.widgets.codecs import TIME, optional
from railgui.views.widgets.fonts import font_warning
from railgui.views.widgets.forms import Entry, ErrorLabel, Form, Picker, station_choices
from railgui.views.widgets.scale import snapped

_KINDS = {
    "graph": "The graph",
    "timetable": "The working timetable",
    "station": "A station's sheet",
    "train": "A train's schedule",
    "log": "The day's log",
}
_MAX_PREVIEW_PAGES = 30  # pages


class PrintDialog(QDialog):
    """Chooses a document and its paper, previews it, and prints it or saves it as PDF."""

    def __init__(
        self,
        parent: QWidget,
        workbench: Workbench,
        graph: Graph | None,
        kind: str = "graph",
        own: tuple[str, Callable[[str], Printout]] | None = None,
    ) -> None:
        """Open the dialog, starting from the line and hours that `graph` shows.

        The kind "own" is the caller's document: its title, and what lays it out on a paper size.
        """
        super().__init__(parent)
        self.setWindowTitle(tr("Print"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._workbench, project, selection = workbench, workbench.project, workbench.selection
        self.printout: Printout | None = None
        kinds = [key for key in _KINDS if key != "log" or project.operating_day.log]
        choices = [(tr(_KINDS[key]), key) for key in kinds] + ([(own[0], "own")] if own else [])
        self._own, self._form = own, Form()
        form = self._form
        self.kind = form.add(tr("Print"), Picker(choices))
        self.kind.set(kind)
        self.line = form.add(
            tr("Line"), Picker((line.name, line) for line in project.network.lines)
        )
        self.station = form.add(tr("Station"), Picker(station_choices(project.network)))
        listed = {train.id: train for train in (*trains_of_the_day(project), *selection.trains)}
        trains = sorted(listed.values(), key=lambda train: (len(train.number), train.number))
        self.train = form.add(tr("Train"), Picker((run_name(project, t), t.id) for t in trains))
        self.paper = form.add(tr("Paper"), Picker((name, name) for name in PAPERS))
        spans: list[tuple[str, int | None]] = [
            (tr_count(n, "{n} hour", "{n} hours"), n) for n in (1, 2, 3, 4, 6, 8, 12, 24)
        ]
        self.hours = form.add(tr("To a page"), Picker([*spans, (tr("all of it"), None)]))
        self.start = form.add(tr("From"), Entry(optional(TIME), None, tr("the first train")))
        self.end = form.add(tr("To"), Entry(optional(TIME), None, tr("the last train")))
        self.hours.set(None)
        self._even = bool(graph and graph.axis.even)
        if graph:
            self._start_from(graph)
        if selection.current:
            self.train.set(selection.current.id)
        self.count, self.error_label = label(wrap=True), ErrorLabel()
        self.save, self.send = (
            button(tr("Save as PDF…"), self._save),
            button(tr("Print…"), self._print),
        )
        self._printer = QPrinter(QPrinter.PrinterMode.ScreenResolution)
        self._printer.setOutputFormat(QPrinter.OutputFormat.PdfFormat)
        self._printer.setFullPage(True)
        self.preview = QPrintPreviewWidget(self._printer, self)
        self.preview.paintRequested.connect(self._paint_preview)
        side = widget_with(
            column(
                form,
                self.count,
                self.error_label,
                STRETCH,
                self.send,
                self.save,
                button(tr("Close"), self.close),
            )
        )
        side.setFixedWidth(260)
        self.setLayout(layout := row(side, self.preview, margin=8))
        layout.setStretch(1, 1)
        for field in (
            self.kind,
            self.line,
            self.station,
            self.train,
            self.paper,
            self.hours,
            self.start,
            self.end,
        ):
            field.changed.connect(self._refresh)
        self.resize(1100, 660)
        self._refresh()
        self.kind.setFocus()
        self.open()

    def _start_from(self, graph: Graph) -> None:
        self.line.set(graph.axis.line)
        start = min(max(0, snapped(graph.frame.start, MINUTE)), LATEST - MINUTE)
        self.start.set(start)
        self.end.set(min(max(start + MINUTE, snapped(graph.frame.end, MINUTE)), LATEST))

    def _make_printout(self) -> Printout:
        project, kind, paper = self._workbench.project, self.kind.value, self.paper.value
        if kind == "own" and self._own:
            return self._own[1](paper)
        if kind == "log":
            return documents.day_log(project, paper)
        if kind == "station" and project.network.stations:
            return documents.station_sheet(project, self.station.value, paper)
        if kind == "train" and self.train.value in project.trains:
            return documents.train_schedule(project, project.trains[self.train.value], paper)
        if kind in ("station", "train") or not project.network.lines:
            raise InputError(tr("The project has nothing of that kind to print"))
        if kind == "timetable":
            return documents.working_timetable(project, self.line.value, paper)
        times = self.start.value, self.end.value
        return documents.graph(
            self._workbench.document.check,
            self.line.value,
            paper,
            self.hours.value,
            *times,
            self._even,
        )

    def _refresh(self) -> None:
        kind = self.kind.value
        fields: dict[QWidget, bool] = {
            self.line: kind in ("graph", "timetable"),
            self.station: kind == "station",
            self.train: kind == "train",
            **dict.fromkeys((self.hours, self.start, self.end), kind == "graph"),
        }
        for field, shown in fields.items():
            self._form.setRowVisible(field, shown)
        try:
            self.printout, problem = self._make_printout(), font_warning(self._workbench.project)
        except InputError as error:
            self.printout, problem = None, str(error)
        self.error_label.set_error(problem)
        pages = len(self.printout.pages) if self.printout else 0
        part = tr(" The first {n} are shown.", n=_MAX_PREVIEW_PAGES) * (pages > _MAX_PREVIEW_PAGES)
        self.count.setText(tr_count(pages, "{n} page.", "{n} pages.") + part)
        for each in (self.save, self.send, self.preview):
            each.setEnabled(bool(pages))
        if self.printout:
            self._printer.setPageLayout(self.printout.paper.layout)
            self.preview.updatePreview()
            self.preview.fitToWidth()

    def _paint_preview(self, printer: QPrinter) -> None:
        if self.printout:
            self.printout.paint(printer, range(min(_MAX_PREVIEW_PAGES, len(self.printout.pages))))

    def _save(self) -> None:
        if printout := self.printout:
            file_dialogs.export(
                self,
                self._workbench,
                printout.title,
                {".pdf": tr("PDF document")},
                printout.write_pdf,
            )

    def _print(self) -> None:
        if printout := self.printout:
            printer = QPrinter(QPrinter.PrinterMode.HighResolution)
            printer.setPageLayout(printout.paper.layout)
            printer.setFullPage(True)
            dialog = QPrintDialog(printer, self)
            dialog.setMinMax(1, len(printout.pages))
            if dialog.exec():
                printout.paint(
                    printer,
                    range(max(1, printer.fromPage()) - 1, printer.toPage() or len(printout.pages)),
                )
