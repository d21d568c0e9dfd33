"""The demand as a matrix: origins down the side, destinations across."""

from collections import Counter
from collections.abc import Callable, Sequence

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.freight.edits import set_pair_total
from railgui.model.project import Project
from railgui.views.widgets.codecs import WHOLE, blank_as_zero
from railgui.views.widgets.tables.model import (
    Cell,
    CellInput,
    CellStyle,
    Heading,
    Index,
    SheetModel,
)

_COUNT = blank_as_zero(WHOLE)


class DemandMatrix(SheetModel):
    """The number of trains wanted from each station (row) to each other (column).

    Only stations with demand are shown, unless `all_stations()` is true.
    """

    def __init__(self, workbench: Workbench, all_stations: Callable[[], bool]) -> None:
        super().__init__(workbench)
        self._all_stations = all_stations

    def load_contents(self) -> tuple[int, int]:
        self._totals: Counter[tuple[int, int]] = Counter()
        for demand in self.project.freight.demand:
            self._totals[demand.origin, demand.destination] += demand.trains
        used = {station for pair in self._totals for station in pair}
        self._stations = [
            s for s in self.project.network.stations if self._all_stations() or s.id in used
        ]
        return len(self._stations), len(self._stations)

    def heading(self, index: int, horizontal: bool) -> Heading:
        name = self._stations[index].name
        return Heading(name, tr("To {name}" if horizontal else "From {name}", name=name))

    def make_cell(self, row: int, column: int) -> Cell:
        if row == column:
            return Cell("–", CellStyle.FAINT, numeric=True)
        origin, destination = self._stations[row], self._stations[column]
        trains = self._totals[origin.id, destination.id]
        return Cell(
            _COUNT.show(trains), CellStyle.STRONG, True, tip=f"{origin.name} → {destination.name}"
        )

    def editable(self, row: int, column: int) -> bool:
        return row != column

    def fills_together(self, one: Index, other: Index) -> bool:
        return True

    def undo_text(self, entries: Sequence[CellInput]) -> str:
        return tr("Change the demand")

    def apply_input(self, project: Project, entries: Sequence[CellInput]) -> Project:
        for row, column, text in entries:
            if max(row, column) >= len(self._stations):
                raise InputError(tr("What is pasted reaches beyond the table"))
            if row != column:
                pair = self._stations[row].id, self._stations[column].id
                project = set_pair_total(project, *pair, _COUNT.parse(text))
        return project
