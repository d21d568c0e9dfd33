"""The Log tab: the reports and decisions of the day shown, newest first."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.formats.common.atomic import write_atomically
from railgui.formats.common.report import write_report
from railgui.i18n import tr, tr_count
from railgui.model.days.log_text import LogLine, LogReader, log_as_text, log_lines, log_rows
from railgui.model.days.record import LogEntry
from railgui.model.days.typed_reports import can_be_corrected
from railgui.model.days.withdrawal import withdraw
from railgui.model.project import Project
from railgui.views.printing import documents
from railgui.views.printing.dialog import PrintDialog
from railgui.views.printing.paper import project_subtitle
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import STRETCH, column, icon_button, row
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, Records
from railgui.views.widgets.tables.sheet import Sheet

_MOST_DETAILS = 3


def _cell(line: LogLine, text: str, tip: str = "") -> Cell:
    return Cell(text, CellStyle.STRUCK if line.entry.withdrawn else CellStyle.PLAIN, tip=tip)


def _time(_: Project, line: LogLine) -> Cell:
    made = line.entry.made
    tip = tr("Entered {time}", time=made) if made else ""
    return _cell(line, line.time, tip)._replace(placeholder=f"{made:%H:%M}" if made else "")


def _text(_: Project, line: LogLine) -> Cell:
    shown, tip = list(line.details), ""
    if len(shown) > _MOST_DETAILS + 1:
        shown[_MOST_DETAILS:] = [tr("and {n} more lines", n=len(shown) - _MOST_DETAILS)]
        tip = "\n".join(line.details[:40])
    return _cell(line, "\n    ".join([line.text, *shown]), tip)


class _LogRecords(Records[LogEntry, LogLine]):
    """The entries, each of which is put into words only when it comes into view."""

    def __init__(self, workbench: Workbench) -> None:
        fields: list[Field[LogLine]] = [
            Field(tr("No."), lambda _, line: _cell(line, str(line.entry.number))),
            Field(tr("Time"), _time, tip=tr("The now line's time, or in grey, the computer's")),
            Field(tr("Kind"), lambda _, line: _cell(line, line.kind)),
            Field(tr("Entry"), _text),
        ]
        super().__init__(workbench, fields)

    def find_keys(self) -> tuple[LogEntry, ...]:
        self._reader = LogReader(self.project)
        return self.project.operating_day.log[::-1]

    def get(self, project: Project, key: LogEntry) -> LogLine:
        return self._reader.line(key)


class LogView(QWidget):
    """The log, with the buttons that withdraw or correct its entries and that give it out."""

    correction_asked = Signal(object)  # a LogEntry
    choice_changed = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench, self._records = workbench, _LogRecords(workbench)
        self._picked: set[int] = set()
        self.sheet = Sheet(self._records, by_rows=True)
        self.sheet.refresher.follows_drags = False
        self.sheet.remove = lambda _: self.withdraw()
        self.withdraw_button = icon_button("undo-variant", tr("Withdraw"), self.withdraw, True)
        self.correct_button = icon_button("pencil-outline", tr("Correct"), self.correct, True)
        self.copy_button = icon_button("content-copy", tr("Copy all"), self.copy, True)
        self.print_button = icon_button("printer-outline", tr("Print…"), self.print, True)
        self.export_button = icon_button("export", tr("Export…"), self.export, True)
        self._of_whole_log = self.copy_button, self.print_button, self.export_button
        bar = row(self.withdraw_button, self.correct_button, STRETCH, *self._of_whole_log, margin=1)
        self.setLayout(layout := column(bar, self.sheet))
        layout.setSpacing(0)
        self.sheet.picked.connect(self._on_pick)
        self.sheet.doubleClicked.connect(lambda _: self.correct())
        self._records.refreshed.connect(self._on_refresh)

    @property
    def withdrawable(self) -> list[LogEntry]:
        """The selected entries that are in force, newest first."""
        log = self._workbench.document.committed.operating_day.log if self.isVisible() else ()
        return [entry for entry in log[::-1] if entry.number in self._picked and entry.in_force]

    @property
    def correctable(self) -> LogEntry | None:
        """The selected entry, if it is a report that can be typed anew."""
        chosen, view = self.withdrawable, self._workbench.document.committed
        return chosen[0] if len(chosen) == 1 and can_be_corrected(view, chosen[0]) else None

    def withdraw(self) -> None:
        """Withdraw the selected entries, as one undo step."""
        numbers = [entry.number for entry in self.withdrawable]

        def edit(view: Project) -> Project:
            for number in numbers:
                view = withdraw(view, number)
            return view

        text = tr_count(len(numbers), "Withdraw an entry", "Withdraw {n} entries")
        self._workbench.attempt(text, edit)

    def correct(self) -> None:
        if entry := self.correctable:
            self.correction_asked.emit(entry)

    def copy(self) -> None:
        """Put the whole log on the clipboard, as plain text."""
        QGuiApplication.clipboard().setText(self._as_text())
        self._workbench.announced.emit(tr("Copied the log"))

    def print(self) -> None:
        PrintDialog(self, self._workbench, None, "log")

    def export(self) -> None:
        """Ask for a file, and write the whole log in the format of its suffix."""
        project = self._workbench.document.committed
        name = " ".join(str(part) for part in (project.name, project.date, tr("log")) if part)
        kinds = {".csv": "CSV table", ".xlsx": "Workbook", ".txt": "Text", ".pdf": "PDF document"}

        def write(path: Path) -> None:
            if path.suffix.lower() == ".txt":
                write_atomically(path, self._as_text().encode())
            elif path.suffix.lower() == ".pdf":
                documents.day_log(project).write_pdf(path)
            else:
                write_report(log_rows(project), path)

        named = {suffix: tr(kind) for suffix, kind in kinds.items()}
        file_dialogs.export(self, self._workbench, name, named, write)

    def _as_text(self) -> str:
        project = self._workbench.document.committed
        heading = tr("Log: {day}", day=project_subtitle(project))
        return f"{heading}\n{log_as_text(log_lines(project))}"

    def _on_refresh(self) -> None:
        """Keep the same entries selected, which a new one pushes down."""
        self.sheet.empty = tr("Nothing has been reported or decided on this day.")
        if self._records.project.operating_day.recorded:
            text = "This day's actual times were imported from records. Nothing has been added."
            self.sheet.empty = tr(text)
        elif self._records.project.operating_day.feed:
            self.sheet.empty = tr(
                "This day's reports come from a live feed. Nothing has been added."
            )
        entries = self._records.keys
        self._picked &= {entry.number for entry in entries}
        self.sheet.select_rows(i for i, each in enumerate(entries) if each.number in self._picked)
        self._enable()

    def _on_pick(self) -> None:
        entries = [self._records.keys[row] for row in self.sheet.selected_rows()]
        self._picked = {entry.number for entry in entries}
        self._enable()
        keys = [each.run for entry in entries for each in entry.reports]
        keys += [each.run for entry in entries for each in entry.changes]
        self._workbench.selection.select(k for k in keys if k in self._workbench.project.trains)

    def _enable(self) -> None:
        self.withdraw_button.setEnabled(bool(self.withdrawable))
        self.correct_button.setEnabled(self.correctable is not None)
        for each in self._of_whole_log:
            each.setEnabled(bool(self._records.keys))
        self.choice_changed.emit()
