"""The editor of stations, sections and lines."""

from functools import reduce

from PySide6.QtCore import QPoint, QSignalBlocker, Qt
from PySide6.QtWidgets import QMenu, QSlider, QSplitter, QTabWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import HOUR, MINUTE, format_minute
from railgui.model.edits.lines import line_between, remove_lines
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.sections import remove_section
from railgui.model.project import Project
from railgui.views.editors.line_picker import LinePicker
from railgui.views.editors.network import dialogs
from railgui.views.editors.network.map import NetworkMap
from railgui.views.editors.network.tables import SectionRecords, StationRecords, lines_table
from railgui.views.editors.station_layouts import show_layout
from railgui.views.widgets.basic import (
    STRETCH,
    Refresher,
    column,
    escape_ampersands,
    icon_button,
    label,
    row,
    tick_box,
    widget_with,
)
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor

_USUAL_TIME = 8 * HOUR  # on the map, until the cursor or the present time is set


class NetworkPage(QSplitter):
    """The network map, beside the tables of stations, sections and lines."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.picker, self.map = LinePicker(workbench, tr("Whole network")), NetworkMap(workbench)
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
        self.show_tables = tick_box(tr("Tables"), True)
        self.show_tables.toggled.connect(self.tabs.setVisible)
        self._hint, self._clock = label(wrap=True, faint=True), label()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setSingleStep(MINUTE)
        self.slider.setPageStep(15 * MINUTE)
        self.slider.setAccessibleName(tr("The time on the map"))
        self.slider.valueChanged.connect(workbench.cursor.move)
        self._time_bar = widget_with(row(self._clock, self.slider, margin=4))
        self.picker.setMaximumWidth(360)
        above = row(self.picker, STRETCH, self.show_tables, margin=2)
        above.setStretch(0, 4)
        below = row(self._hint, margin=4)
        left = column(above, self.map, self._time_bar, below)
        left.setStretch(1, 1)
        left.setSpacing(0)
        self.addWidget(widget_with(left))
        self.addWidget(self.tabs)
        self._arranged_for: tuple[bool, bool] | None = None
        refresher = Refresher(self, workbench.document, self._refresh)
        for each in (refresher, self.stations.sheet.refresher, self.sections.sheet.refresher):
            self.picker.changed.connect(each.update)
        workbench.cursor.changed.connect(refresher.update)
        self.map.picked.connect(self._pick_line)
        self.map.origin_changed.connect(self._show_hint)
        self.map.menu_asked.connect(self._show_menu)
        self._show_hint()

    def _refresh(self) -> None:
        project, cursor = self._workbench.project, self._workbench.cursor
        time = next(each for each in (cursor.time, project.now, _USUAL_TIME) if each is not None)
        self.map.show_project(self.picker.line, time)
        self._time_bar.setVisible(bool(project.trains or project.closures))
        self._clock.setText(format_minute(int(time)))
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(max(int(time), self._workbench.document.check.traffic.until))
            self.slider.setValue(int(time))
        self._arrange(self.map.places.is_to_scale, project.geography.map is not None)
        for editor in (self.sections, self.lines):
            editor.add_button.setEnabled(len(self._workbench.project.network.stations) > 1)

    def _arrange(self, is_to_scale: bool, has_tracks: bool) -> None:
        """Give the map the more room, the more it has to show."""
        if self._arranged_for != (is_to_scale, has_tracks):
            self._arranged_for = is_to_scale, has_tracks
            self.setSizes([5500, 4500] if is_to_scale else [3000, 7000])
            self.show_tables.setChecked(not has_tracks)

    def _show_hint(self) -> None:
        text = tr("Click two stations to open the line between them")
        if (origin := self.map.origin) is not None:
            text = tr("From {name} to…", name=self._workbench.project.network.name(origin))
        self._hint.setText(text)

    def _show_menu(self, station: int, position: QPoint) -> None:
        menu, name = QMenu(self), escape_ampersands(self._workbench.project.network.name(station))
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        show = menu.addAction(tr("Show the layout of {name}", name=name))
        show.triggered.connect(lambda: show_layout(self, self._workbench, station))
        menu.popup(position)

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
        """Open the line between two stations, and add it first if there is none."""
        workbench, ends = self._workbench, {origin, destination}
        lines = workbench.project.network.lines
        line = next((s for s in lines if {*s.stations[:: len(s.stations) - 1]} == ends), None)
        if line or workbench.attempt(
            tr("Add a line"), lambda p: line_between(p, origin, destination)
        ):
            self.picker.set(name := (line or workbench.project.network.lines[-1]).name)
            self.picker.changed.emit()
            workbench.line_asked.emit(name)
