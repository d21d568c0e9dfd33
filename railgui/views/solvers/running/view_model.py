"""The state that the Running page and the time-against-energy panel share."""

from dataclasses import replace
from enum import Enum, auto

from PySide6.QtCore import Signal

from railgui.controller.jobs.runner import SharedRunner
from railgui.controller.workbench import Workbench
from railgui.formats.project_file.typical_stock import typical_trains
from railgui.solvers.running.solve import RunningRequest, RunningResult, improving


class PointChoice(Enum):
    """How a point of the front is chosen. WANTED is a time that the user gives."""

    PLANNED = auto()
    FASTEST = auto()
    CHEAPEST = auto()  # of those within the timetable's time
    WANTED = auto()


class RunningViewModel(SharedRunner[RunningRequest, RunningResult]):
    """The selected train's front and the choice of a run on it. It follows the selection."""

    spreading_ended = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.document, workbench.pool, improving)
        self._workbench = workbench
        self.pick, self.wanted_s = PointChoice.PLANNED, 0.0
        self._answer: tuple[
            RunningResult | None, tuple[PointChoice, float], RunningResult | None
        ] = (
            None,
            (self.pick, 0.0),
            None,
        )
        workbench.selection.changed.connect(self._follow_selection)
        self._follow_selection()

    @staticmethod
    def of(workbench: Workbench) -> "RunningViewModel":
        """Return the document's view model, which is created on first use."""
        return workbench.document.findChild(RunningViewModel) or RunningViewModel(workbench)

    def choose(self, pick: PointChoice, wanted_s: float = 0.0) -> None:
        """Choose a run. This switches off the spreading of the reserve."""
        self.pick, self.wanted_s = pick, wanted_s
        if self.request and self.request.spread:
            self.spreading_ended.emit()
            self.ask(replace(self.request, spread=False, kept=frozenset()))
        self.changed.emit()

    @property
    def aim_s(self) -> float:
        """The longest time that the chosen run may take."""
        return (
            self.wanted_s
            if self.pick is PointChoice.WANTED or not self.result
            else self.result.nearest_s
        )

    @property
    def answer(self) -> RunningResult | None:
        """The result with the chosen run and its proposal, or None if there is no such run."""
        choice = self.pick, self.wanted_s
        if self._answer[0] is not self.result or self._answer[1] != choice:
            self._answer = self.result, choice, self._chosen()
        return self._answer[2]

    def _chosen(self) -> RunningResult | None:
        result = self.result
        if result is None or result.front is None or result.driven:
            return result
        if self.pick is PointChoice.PLANNED and result.among_others:
            return result.among_others
        point = 0 if self.pick is PointChoice.FASTEST else result.front.within(self.aim_s)
        if point and self.pick is PointChoice.CHEAPEST and self.solved_project:
            point = result.cheapest(self.solved_project.physics, point)
        if self.pick is PointChoice.CHEAPEST and point == result.front.within(self.aim_s):
            return result.among_others or result.nearest()
        return None if point is None else result.picked(point)

    def _follow_selection(self) -> None:
        train = self._workbench.selection.current
        if (train and train.id) != (self.request and self.request.train):
            self.pick = PointChoice.PLANNED if self.pick is PointChoice.WANTED else self.pick
            self.ask(None)
            if train:
                self.ask(RunningRequest(train.id, typical=typical_trains()))
