"""The table of trains in the siding panel."""

from collections.abc import Callable, Sequence

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import MINUTE
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.solvers.siding.request import SidingSchedule
from railgui.views.editors.timetable.train_tables import TrainRecords
from railgui.views.widgets.codecs import NUMBER, TIME, optional
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, attribute_field


class SidingTrains(TrainRecords):
    """The chosen trains' due times and priorities, with their waits and lateness in `schedule`."""

    def __init__(self, workbench: Workbench, chosen: Callable[[], Sequence[int]]) -> None:
        fields: list[Field[Train]] = [
            Field(tr("Train"), self._number),
            attribute_field(tr("Due"), "due", optional(TIME), tr("Blank for its planned arrival")),
            attribute_field(
                tr("Priority"), "weight", NUMBER, tr("How much its arrival time counts")
            ),
            Field(
                tr("Waits\n(min)"),
                lambda _, t: self._minutes(t, "wait_s"),
                tip=tr("Minutes in the loop"),
            ),
            Field(
                tr("Late\n(min)"),
                lambda _, t: self._minutes(t, "lateness_s"),
                tip=tr("Minutes after it is due"),
            ),
        ]
        super().__init__(workbench, fields)
        self._chosen = chosen
        self.schedule: SidingSchedule | None = None

    def find_keys(self) -> Sequence[int]:
        self._timings = (
            {each.train: each for each in self.schedule.timings} if self.schedule else {}
        )
        return [key for key in self._chosen() if key in self.project.trains]

    def _number(self, _: Project, train: Train) -> Cell:
        misfit = self.schedule is not None and train.id in self.schedule.misfits
        return Cell(train.number, CellStyle.ALERT if misfit else CellStyle.PLAIN)

    def _minutes(self, train: Train, name: str) -> Cell:
        if train.id not in self._timings:
            return Cell()
        return Cell(f"{round(getattr(self._timings[train.id], name) / MINUTE, 1):g}", numeric=True)
