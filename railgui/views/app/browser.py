"""The Railway dock, on the left of the window."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget, QWidget

from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.infrastructure.network import Line, Station
from railgui.views.app.category_palette import CategoryPalette
from railgui.views.app.workspace import Workspace
from railgui.views.editors.timetable.running_days import WholePlanBox
from railgui.views.editors.timetable.train_tables import TrainList
from railgui.views.widgets.basic import column, label, row, widget_with
from railgui.views.widgets.tables.model import Cell
from railgui.views.widgets.tables.records import Field, ListRecords
from railgui.views.widgets.tables.sheet import Sheet


class RailwayBrowser(QWidget):
    """Lists of the trains, lines and stations, above the category palette."""

    def __init__(self, workbench: Workbench, workspace: Workspace) -> None:
        super().__init__()
        self._workbench, self._workspace = workbench, workspace
        name: list[Field[Line | Station]] = [
            Field("", lambda _, item: Cell(item.name, tip=item.name))
        ]
        self._lines = ListRecords(workbench, name, lambda project: project.network.lines)
        self._stations = ListRecords(
            workbench, name, lambda p: sorted(p.network.stations, key=lambda s: s.name.casefold())
        )
        self.lines, self.stations = self._list(self._lines), self._list(self._stations)
        self.trains, self.categories = TrainList(workbench), CategoryPalette(workbench, workspace)
        self.lines.picked.connect(self._show_line)
        self.lines.clicked.connect(self._show_line)
        self.stations.picked.connect(self._show_station)
        self.stations.clicked.connect(self._show_station)
        self.tabs = QTabWidget(documentMode=True, usesScrollButtons=False)
        self.whole_plan = WholePlanBox(workbench)
        self.tabs.addTab(widget_with(column(self.trains, self.whole_plan)), tr("Trains"))
        self.tabs.addTab(self.lines, tr("Lines"))
        self.tabs.addTab(self.stations, tr("Stations"))
        hint = label(tr("Drag in a new train:"), wrap=True, faint=True)
        self.setLayout(layout := column(self.tabs, row(hint, margin=3), self.categories))
        layout.setStretchFactor(self.tabs, 2)
        layout.setStretchFactor(self.categories, 3)  # it takes no more than its categories need

    def _list(self, items: ListRecords[Line | Station]) -> Sheet:
        sheet = Sheet(items, tr("There is no railway yet."), by_rows=True)
        sheet.auto_column_widths = sheet.refresher.follows_drags = False
        sheet.horizontalHeader().hide()
        sheet.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        sheet.setSelectionMode(Sheet.SelectionMode.SingleSelection)
        return sheet

    def _show_line(self) -> None:
        for index in self.lines.selected_rows():
            self._workbench.line_asked.emit(self._lines.items[index].name)

    def _show_station(self) -> None:
        frame = self._workspace.graph.frame if self._workspace.graph else None
        time = round(frame.time_at(frame.width / 2)) if frame else 0
        for index in self.stations.selected_rows():
            station = self._workbench.project.network.find_station(self._stations.items[index].name)
            self._workbench.selection.revealed.emit(FocusArea((station.id,), time, time))
