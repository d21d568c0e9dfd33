"""The dialog that asks for what a GTFS feed needs and the project lacks."""

from collections.abc import Callable
from zoneinfo import available_timezones

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCompleter, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.formats.gtfs import Missing, read_coordinates
from railgui.i18n import tr, tr_count
from railgui.model.edits.publishing import with_agency, with_coordinates
from railgui.model.project import Project
from railgui.model.validation import within
from railgui.model.values import parse_number
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import STRETCH, button, label, row
from railgui.views.widgets.codecs import TEXT
from railgui.views.widgets.forms import Entry, FormDialog


class GtfsExportDialog(FormDialog):
    """Asks for the `missing` values and keeps them in the project. Any may be left blank."""

    def __init__(
        self, parent: QWidget, workbench: Workbench, missing: Missing, export: Callable[[], object]
    ) -> None:
        super().__init__(parent, tr("Export as GTFS"), tr("Export…"))
        self._workbench, self._stations = workbench, missing.stations
        self.form.add("", label(tr("A valid feed needs these. They are kept with the project.")))
        self.agency = Entry(TEXT, workbench.project.name if missing.name else "")
        self.url = Entry(TEXT, "", "https://")
        self.time_zone = Entry(TEXT, "", tr("such as Europe/Oslo"))
        zones = QCompleter(sorted(available_timezones()), self)
        zones.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        zones.setFilterMode(Qt.MatchFlag.MatchContains)
        self.time_zone.setCompleter(zones)
        for name, field, is_missing in (
            (tr("Agency"), self.agency, missing.name),
            (tr("Web address"), self.url, missing.url),
            (tr("Time zone"), self.time_zone, missing.time_zone),
        ):
            self.form.setRowVisible(self.form.add(name, field), is_missing)
        self.coordinates = QTableWidget(len(self._stations), 2)
        if self._stations:
            self._add_coordinates()
        self.accepted.connect(lambda: QTimer.singleShot(0, parent, export))
        self.ask(self._keep)

    def _add_coordinates(self) -> None:
        table = self.coordinates
        table.setHorizontalHeaderLabels([tr("Latitude"), tr("Longitude")])
        table.setVerticalHeaderLabels([station.name for station in self._stations])
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.verticalHeader().setMaximumWidth(220)
        one, many = "One station has no coordinates", "{n} stations have no coordinates"
        self.from_file = button(tr("From a file…"), self._read_file)
        self.from_file.setAutoDefault(False)
        self.from_file.setToolTip(
            tr("A CSV file with station, latitude and longitude, or stops.txt")
        )
        count = label(tr_count(len(self._stations), one, many))
        self.form.add("", row(count, STRETCH, self.from_file))
        self.form.add("", table)
        self.resize(480, 460)

    def _read_file(self) -> None:
        if not (path := file_dialogs.file_to_open(self, tr("Coordinates of the stations"))):
            return
        try:
            positions = read_coordinates(path, self._workbench.project.network)
        except InputError as error:
            self.error_label.set_error(str(error))
            return
        self.error_label.set_error("")
        for at, station in enumerate(self._stations):
            for column, degrees in enumerate(positions.get(station.id, ())):
                self.coordinates.setItem(at, column, QTableWidgetItem(str(degrees)))

    def _positions(self) -> dict[int, tuple[float, float]]:
        self.coordinates.setCurrentCell(-1, -1)  # which takes in a cell that is being typed
        found = {}
        for at, station in enumerate(self._stations):
            items = (self.coordinates.item(at, column) for column in (0, 1))
            north, east = (item.text().strip() if item else "" for item in items)
            with within(station.name):
                if bool(north) != bool(east):
                    raise InputError(tr("Give both the latitude and the longitude"))
                if north:
                    found[station.id] = parse_number(north), parse_number(east)
        return found

    def _keep(self) -> None:
        values, positions = (
            (self.agency.value, self.url.value, self.time_zone.value),
            self._positions(),
        )

        def completed(project: Project) -> Project:
            return with_coordinates(with_agency(project, *values), positions)

        if any(values) or positions:
            self._workbench.edit(tr("Complete the data for GTFS"), completed)
