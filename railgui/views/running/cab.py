"""The run that the page and the panel both show: its front, and the point that is picked."""

from enum import Enum, auto

from railgui.controller.runner import SharedRunner
from railgui.controller.workbench import Workbench
from railgui.solvers.running.run import Run
from railgui.solvers.running.solve import Request, Running, solve


class Pick(Enum):
    PLANNED = auto()
    FASTEST = auto()
    CHEAPEST = auto()  # of those within the timetable's time
    WANTED = auto()


class Cab(SharedRunner[Request, Running]):
    """It follows the selection from train to train."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.document, workbench.pool, solve)
        self._workbench = workbench
        self.pick, self.wanted_s = Pick.PLANNED, 0.0
        self._picked: tuple[tuple[object, ...], int | None, Run | None] = ((), None, None)
        workbench.selection.changed.connect(self._follow_selection)
        self._follow_selection()

    @staticmethod
    def of(workbench: Workbench) -> "Cab":
        return workbench.document.findChild(Cab) or Cab(workbench)

    def choose(self, pick: Pick, wanted_s: float = 0.0) -> None:
        self.pick, self.wanted_s = pick, wanted_s
        self.changed.emit()

    @property
    def aim_s(self) -> float:
        """The time that the picked run may take."""
        return (
            self.wanted_s if self.pick is Pick.WANTED or not self.result else self.result.planned_s
        )

    @property
    def departure(self) -> int:
        result = self.result
        return result.train.expected[result.first].departure if result and result.train else 0

    def picked(self) -> tuple[int | None, Run | None]:
        """Neither, where the time cannot be made."""
        result, key = self.result, (id(self.result), self.pick, self.wanted_s)
        if result is None or result.front is None:
            return None, None
        if self._picked[0][:3] != key:
            point = 0 if self.pick is Pick.FASTEST else result.front.within(self.aim_s)
            if point and self.pick is Pick.CHEAPEST and self.basis:
                point = result.cheapest(self.basis.physics, point)
            # The result is held on to, so that no other can come to have its id.
            self._picked = (*key, result), point, None if point is None else result.run(point)
        return self._picked[1:]

    def _follow_selection(self) -> None:
        train = self._workbench.selection.current
        if (train and train.id) != (self.request and self.request.train):
            self.pick = Pick.PLANNED if self.pick is Pick.WANTED else self.pick
            self.ask(None)
            if train:
                self.ask(Request(train.id))
