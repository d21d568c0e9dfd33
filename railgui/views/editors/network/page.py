"""The editor of stations, sections and lines."""

from functools import reduce

from PySide6.QtWidgets import QSplitter, QTabWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.edits.lines import line_between, remove_lines
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.sections import remove_section
from railgui.model.project import Project
from railgui.views.editors.line_picker import LinePicker
from railgui.views.editors.network import dialogs
from railgui.views.editors.network.map import NetworkMap
from railgui.views.editors.network.tables import SectionRecords, StationRecords, lines_table
from railgui.views.widgets.basic import Refresher, column, icon_button, row, widget_with
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor


class NetworkPage(QSplitter):
    """The network map, beside the tables of stations, sections and lines."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.picker, self.map = LinePicker(workbench, tr("Whole network")), NetworkMap()
        self._stations = StationRecords(workbench, lambda: self.picker.line)
        self._sections = SectionRecords(workbench, lambda: self.picker.line)
        empty = tr("There is no railway yet. Add a line or branch.")
        self.stations = SheetEditor(
            Sheet(self._stations, empty),
            (tr("Add station…"), self._add_station),
            (tr("Remove a station"), self._without_stations),
        )
        self.sections = SheetEditor(
            Sheet(self._sections, empty),
            (tr("Join two stations…"), lambda: dialogs.join_stations(self, workbench)),
            (tr("Remove a section"), self._without_sections),
        )
        self.lines = SheetEditor(
            Sheet(lines_table(workbench), empty),
            (tr("Line between two stations…"), lambda: dialogs.pick_line(self, workbench)),
            (tr("Remove a line"), remove_lines),
        )
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.stations, tr("Stations"))
        self.tabs.addTab(self.sections, tr("Sections"))
        self.tabs.addTab(self.lines, tr("Lines"))
        self.add_line = icon_button(
            "source-branch-plus",
            tr("Add a line or branch…"),
            lambda: dialogs.add_line(self, workbench),
            named=True,
        )
        self.tabs.setCornerWidget(self.add_line)
        self.addWidget(widget_with(column(row(self.picker, margin=2), self.map)))
        self.addWidget(self.tabs)
        self.setStretchFactor(1, 1)
        self.setSizes([230, 640])
        refresher = Refresher(self, workbench.document, self._refresh)
        for each in (refresher, self.stations.sheet.refresher, self.sections.sheet.refresher):
            self.picker.changed.connect(each.update)
        self.map.picked.connect(self._pick_line)

    def _refresh(self) -> None:
        self.map.show_network(self._workbench.project.network, self.picker.line)
        for editor in (self.sections, self.lines):
            editor.add_button.setEnabled(len(self._workbench.project.network.stations) > 1)

    def _add_station(self) -> None:
        rows = self.stations.sheet.selected_rows()
        dialogs.add_station(self, self._workbench, self.picker.line, rows[0] if rows else None)

    def _without_stations(self, project: Project, rows: list[int]) -> Project:
        """Remove stations from the last row up, so that a branch goes before its junction."""
        keys = dict.fromkeys(self._stations.keys[row] for row in reversed(rows))
        return reduce(remove_station, keys, project)

    def _without_sections(self, project: Project, rows: list[int]) -> Project:
        for index in rows:
            project = remove_section(project, *self._sections.keys[index])
        return project

    def _pick_line(self, origin: int, destination: int) -> None:
        workbench = self._workbench
        if workbench.attempt(tr("Add a line"), lambda p: line_between(p, origin, destination)):
            self.picker.set(name := workbench.project.network.lines[-1].name)
            self.picker.changed.emit()
            workbench.line_asked.emit(name)
