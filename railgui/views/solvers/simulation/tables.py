"""The table of simulated figures by train, station or hour."""

from collections.abc import Sequence

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.project import Project
from railgui.solvers.simulation import messages
from railgui.solvers.simulation.request import Figures
from railgui.views.widgets.tables.model import Cell
from railgui.views.widgets.tables.records import Field, Records


def _narrow(figure: str) -> Cell:
    return Cell(figure.replace(" ± ", "±"), numeric=True)


class FigureRecords(Records[int, Figures]):
    """A row for each of `figures`, in their order."""

    def __init__(self, workbench: Workbench) -> None:
        tip = tr("With the 95% confidence interval")
        fields: list[Field[Figures]] = [
            Field("", lambda _, each: Cell(each.name, tip=each.name)),
            Field(
                tr("Punctual"),
                lambda _, each: _narrow(messages.percent(each.punctuality)),
                tip=tip,
            ),
            Field(
                tr("Delay"),
                lambda _, each: _narrow(messages.seconds(each.delay)),
                tip=tr("The mean delay, with the 95% confidence interval"),
            ),
        ]
        super().__init__(workbench, fields)
        self.figures: dict[int, Figures] = {}

    def find_keys(self) -> Sequence[int]:
        return list(self.figures)

    def get(self, project: Project, key: int) -> Figures:
        return self.figures[key]
