"""The editor of freight demand: as a list, as a matrix, and its formation plan."""

from dataclasses import replace

from PySide6.QtWidgets import QTabWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.freight import edits
from railgui.model.freight.demand import Demand
from railgui.model.infrastructure.router import Router
from railgui.model.project import Project
from railgui.solvers.freight_paths.flows import granted_trains
from railgui.views.solvers.common.freight_fields import station_field
from railgui.views.solvers.freight_paths.demand_matrix import DemandMatrix
from railgui.views.widgets.basic import (
    STRETCH,
    column,
    icon_button,
    label,
    row,
    tick_box,
    widget_with,
)
from railgui.views.widgets.codecs import NAMES, TIME, WHOLE, optional
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, ListRecords, attribute_field
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor


class DemandPage(QTabWidget):
    """The Freight demand page, with tabs for the list, the matrix and the formation plan."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(documentMode=True)
        self._workbench = workbench
        empty = tr("No freight demand yet. Add a row, or type into the matrix.")
        self.rows = SheetEditor(
            Sheet(self._listing(_demand_fields()), empty),
            (tr("Add demand"), lambda: workbench.attempt(tr("Add demand"), self._added)),
            (tr("Remove demand"), edits.remove_demand),
        )
        self.all_stations = tick_box(tr("All stations"), not workbench.project.freight.demand)
        self.matrix = Sheet(DemandMatrix(workbench, self.all_stations.isChecked), empty)
        self.matrix.verticalHeader().show()
        self.matrix.horizontalHeader().setStretchLastSection(False)
        self.all_stations.toggled.connect(self.matrix.refresher.update)
        self.formation = Sheet(self._listing(_formation_fields()), empty)
        hint = label(tr("Trains from each station at the side to each at the top"), faint=True)
        self.addTab(self.rows, tr("Demand"))
        self.addTab(
            widget_with(column(row(hint, STRETCH, self.all_stations, margin=4), self.matrix)),
            tr("Matrix"),
        )
        self.addTab(self.formation, tr("Formation plan"))
        self.solve = icon_button("play-outline", tr("Choose paths"), self._solve, named=True)
        self.setCornerWidget(self.solve)

    def _listing(self, fields: list[Field[Demand]]) -> ListRecords[Demand]:
        return ListRecords(self._workbench, fields, lambda p: p.freight.demand, edits.put_demand)

    def _added(self, project: Project) -> Project:
        """Add demand between the ends of the selected train, or else of the current line."""
        train, line = self._workbench.selection.current, self._workbench.selection.line
        route = train.calls.stations if train else line.stations if line else ()
        if len(ends := list(dict.fromkeys(route))) < 2:
            raise InputError(tr("Demand needs a line. Add stations and sections first"))
        return edits.add_demand(project, ends[0], ends[-1])

    def _solve(self) -> None:
        if line := self._workbench.selection.line:
            self._workbench.line_asked.emit(line.name)
        self._workbench.panel_asked.emit("select")


def _demand_fields() -> list[Field[Demand]]:
    return [
        station_field(tr("From"), "origin"),
        station_field(tr("To"), "destination"),
        attribute_field(tr("Trains"), "trains", WHOLE),
        Field(
            tr("Category"),
            lambda p, demand: Cell(demand.category, swatch=p.category(demand.category).colour),
            lambda p, demand, text: replace(demand, category=p.category(text.strip()).name),
            lambda p, _: [category.name for category in p.categories],
        ),
        attribute_field(tr("Leave from"), "earliest", TIME),
        attribute_field(tr("Arrive by"), "latest", optional(TIME), blank=tr("any time")),
        Field(tr("In the timetable"), _granted, tip=tr("The trains that were added for this row")),
    ]


def _formation_fields() -> list[Field[Demand]]:
    def via(project: Project, demand: Demand) -> Cell:
        names = tuple(map(project.network.name, demand.via))
        return Cell(NAMES.show(names), placeholder=tr("shortest route"))

    def rerouted(project: Project, demand: Demand, text: str) -> Demand:
        network = project.network
        whole = any(station.name == text.strip() for station in network.stations)
        names = (text.strip(),) if whole else NAMES.parse(text)
        demand = replace(demand, via=tuple(network.find_station(name).id for name in names))
        if demand.via:
            demand.route(Router(network))
        return demand

    return [
        Field(tr("Trains"), lambda project, demand: demand.title(project.network)),
        Field(tr("Via"), via, rerouted, tip=tr("Stations to pass, in order, parted by commas")),
        Field(tr("Route"), _route),
    ]


def _granted(project: Project, demand: Demand) -> Cell:
    if (route := _route(project, demand)).style is CellStyle.ALERT:
        return route
    return Cell(", ".join(train.number for train in granted_trains(project, demand)))


def _route(project: Project, demand: Demand) -> Cell:
    network = project.network
    try:
        route = demand.route(Router(network))
    except InputError as error:
        return Cell(str(error), CellStyle.ALERT, tip=str(error))
    names = " – ".join(map(network.name, route))
    text = tr("{km:.1f} km: {names}", km=sum(network.lengths_km(route)), names=names)
    return Cell(text, CellStyle.FAINT, tip=text)
