"""The editable tables of locomotives, of what each class may haul, and of turnarounds."""

from collections.abc import Sequence

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import format_duration, parse_duration
from railgui.model.freight import edits
from railgui.model.freight.fleet import LIGHT_ENGINE, Locomotive
from railgui.model.project import Project
from railgui.views.solvers.common.freight_fields import station_field
from railgui.views.widgets.codecs import FLAG, TEXT, TIME
from railgui.views.widgets.tables.model import Cell, CellInput, Heading, SheetModel
from railgui.views.widgets.tables.records import Field, ListRecords, attribute_field
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor


def fleet_editor(workbench: Workbench) -> SheetEditor:
    """Return the editor of the fleet's locomotives."""
    fields: list[Field[Locomotive]] = [
        attribute_field(tr("Locomotive"), "name", TEXT),
        station_field(tr("Stands at"), "station"),
        attribute_field(tr("Available from"), "available", TIME),
        attribute_field(tr("Class"), "kind", TEXT, tr("Any name. Classes says what each may haul")),
        Field(tr("Pinned trains"), _pinned, tip=tr("Drag a train to it in the duty chart")),
    ]
    table = ListRecords(
        workbench, fields, lambda p: p.freight.fleet.locomotives, edits.put_locomotive
    )
    return SheetEditor(
        Sheet(table, tr("No locomotives are given, so the least fleet is found.")),
        (
            tr("Add locomotive"),
            lambda: workbench.attempt(tr("Add a locomotive"), edits.add_locomotive),
        ),
        (tr("Remove a locomotive"), edits.remove_locomotives),
    )


def _pinned(project: Project, locomotive: Locomotive) -> str:
    ids = (key for key, name in project.freight.fleet.pins.items() if name == locomotive.name)
    return ", ".join(project.trains[key].number for key in ids if key in project.trains)


class HaulageModel(SheetModel):
    """A table model with a row for each category: if it is hauled, and by which classes."""

    def load_contents(self) -> tuple[int, int]:
        self._categories = [c.name for c in self.project.categories if c.name != LIGHT_ENGINE]
        self._kinds = self.project.freight.fleet.kinds
        # The last column is blank, and takes the room that is left.
        return len(self._categories), len(self._kinds) + 3

    def heading(self, index: int, horizontal: bool) -> Heading:
        classes = (tr("Class {name} may haul", name=kind) for kind in self._kinds)
        titles = [tr("Category"), tr("Needs a locomotive"), *classes, ""]
        return Heading(titles[index] if horizontal else "")

    def make_cell(self, row: int, column: int) -> Cell:
        fleet, name = self.project.freight.fleet, self._categories[row]
        if not self.editable(row, column):
            return Cell() if column else Cell(name, swatch=self.project.category(name).colour)
        on = fleet.may_haul(self._kinds[column - 2], name) if column > 1 else fleet.must_haul(name)
        return Cell(FLAG.show(on), checked=on)

    def editable(self, row: int, column: int) -> bool:
        hauled = self.project.freight.fleet.must_haul(self._categories[row])
        return column == 1 or (hauled and 1 < column < len(self._kinds) + 2)

    def undo_text(self, entries: Sequence[CellInput]) -> str:
        return tr("Change what is hauled")

    def apply_input(self, project: Project, entries: Sequence[CellInput]) -> Project:
        for row, column, text in entries:
            if row < len(self._categories) and self.editable(row, column):
                project = self._ticked(project, self._categories[row], column, FLAG.parse(text))
        return project

    def _ticked(self, project: Project, name: str, column: int, on: bool) -> Project:
        fleet = project.freight.fleet
        if column == 1:
            unhauled = (
                c for c in self._categories if not (on if c == name else fleet.must_haul(c))
            )
            return edits.with_fleet(project, unhauled=tuple(unhauled))
        kind = self._kinds[column - 2]
        allowed = tuple(
            c for c in self._categories if (on if c == name else fleet.may_haul(kind, c))
        )
        hauls = {**fleet.hauls, kind: allowed}
        if len(allowed) == len(self._categories):
            del hauls[kind]
        return edits.with_fleet(project, hauls=hauls)


def turnarounds_table(workbench: Workbench) -> ListRecords[tuple[int, int | None]]:
    """Return the table model of each station's turnaround time."""

    def rows(project: Project) -> list[tuple[int, int | None]]:
        own = project.freight.fleet.turnarounds
        return [(station.id, own.get(station.id)) for station in project.network.stations]

    def shown(project: Project, row: tuple[int, int | None]) -> Cell:
        usual = format_duration(project.freight.fleet.turnaround_s)
        return Cell("" if row[1] is None else format_duration(row[1]), placeholder=usual)

    def put(project: Project, _: int, row: tuple[int, int | None]) -> Project:
        every = {**project.freight.fleet.turnarounds, row[0]: row[1]}
        return edits.with_fleet(
            project, turnarounds={k: s for k, s in every.items() if s is not None}
        )

    fields: list[Field[tuple[int, int | None]]] = [
        Field(tr("Station"), lambda project, row: project.network.name(row[0])),
        Field(
            tr("Turnaround"),
            shown,
            lambda _, row, text: (row[0], parse_duration(text) if text.strip() else None),
            tip=tr("The least time from a locomotive's arrival to its next departure"),
        ),
    ]
    return ListRecords(workbench, fields, rows, put)
