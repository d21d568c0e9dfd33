"""The dialog that starts following a live feed, and the list of its unmatched trips."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QSpinBox, QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.formats.gtfs_realtime.run_finder import UnmatchedTrip
from railgui.formats.gtfs_realtime.sources import is_address, source_at
from railgui.i18n import tr
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import button, column, label, row
from railgui.views.widgets.forms import FormDialog
from railgui.views.widgets.tables.records import Field, ListRecords
from railgui.views.widgets.tables.sheet import Sheet


class LiveFeedDialog(FormDialog):
    """Asks for the feed's address and key, or for a file or folder. Nothing is contacted before."""

    def __init__(self, parent: QWidget, workbench: Workbench) -> None:
        super().__init__(parent, tr("Follow a live feed"), tr("Follow"))
        self._workbench = workbench
        self.setMinimumWidth(560)
        stored = workbench.project.live_source
        self.place = QLineEdit(stored.place if stored else "")
        self.place.setPlaceholderText(tr("https://…, or a file or folder of snapshots"))
        self.place.setAccessibleName(tr("Trip updates"))
        choices = (
            button(tr("File…"), lambda: self._choose(file_dialogs.file_to_open(self, tr("File")))),
            button(
                tr("Folder…"), lambda: self._choose(file_dialogs.choose_folder(self, tr("Folder")))
            ),
        )
        self.form.addRow(tr("Trip updates"), row(self.place, *choices))
        self.key_header = self.form.add(
            tr("Key header"), QLineEdit(stored.key_header if stored else "")
        )
        self.key_header.setPlaceholderText(tr("optional, such as x-api-key"))
        self.key = self.form.add(tr("Key"), QLineEdit(echoMode=QLineEdit.EchoMode.Password))
        self.interval = self.form.add(
            tr("Ask every"), QSpinBox(minimum=1, maximum=3600, suffix=" s")
        )
        self.interval.setValue(workbench.live.interval_s)
        text = (
            "The project keeps the address, but no key, password or value of its query. "
            "Enter those again after you open it."
        )
        self.form.add("", label(tr(text), wrap=True, faint=True))
        self.place.textChanged.connect(self._enable)
        self._enable()
        self.ask(self._follow)

    def _choose(self, path: Path | None) -> None:
        if path:
            self.place.setText(str(path))

    def _enable(self) -> None:
        for field in (self.key_header, self.key, self.interval):
            field.setEnabled(is_address(self.place.text()) or not self.place.text())

    def _follow(self) -> None:
        source = source_at(self.place.text(), self.key_header.text(), self.key.text())
        if is_address(self.place.text()) and self.key_header.text().strip() and not self.key.text():
            raise InputError(tr("Enter the key, or clear the key header"))
        self._workbench.clock.follow(False)
        self._workbench.live.follow(source, self.interval.value())


class UnmatchedTripsDialog(QDialog):
    """Lists the trip updates of the last snapshot that name no run of the plan."""

    def __init__(self, parent: QWidget, workbench: Workbench) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Unmatched trips"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._live = live = workbench.live
        fields: list[Field[UnmatchedTrip]] = [
            Field(tr("Trip"), lambda _, each: each.trip),
            Field(tr("Why"), lambda _, each: each.reason),
        ]
        trips = ListRecords(
            workbench, fields, lambda _: live.outcome.unmatched if live.outcome else ()
        )
        self.sheet, self.counts = Sheet(trips, by_rows=True), label(wrap=True)
        self.sheet.empty = tr("Every trip is matched.")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(self.counts, self.sheet, buttons, margin=10))
        live.changed.connect(self._count)
        self._count()
        self.resize(600, 380)
        self.show()

    def _count(self) -> None:
        if outcome := self._live.outcome:
            total = outcome.matched + len(outcome.unmatched)
            text = tr(
                "{n} of {all} trip updates match the timetable.", n=outcome.matched, all=total
            )
            if outcome.matched < len(outcome.unmatched):
                text += " " + tr("The GTFS timetable may be out of date, or be another operator's.")
            self.counts.setText(text)
