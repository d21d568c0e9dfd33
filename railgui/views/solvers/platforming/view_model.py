"""The station that the page and the panel work on, and the one plan that both show."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal

from railgui.controller.document import Change
from railgui.controller.jobs.runner import SharedRunner
from railgui.controller.workbench import Workbench
from railgui.model.station.edits import busiest_layout, put_layout
from railgui.model.station.layout import Layout
from railgui.solvers.platforming.event_log import EventLog
from railgui.solvers.platforming.result import PlatformingRequest, StationPlan
from railgui.solvers.platforming.solve import plan


class StationViewModel(SharedRunner[PlatformingRequest, StationPlan]):
    """`question` is what is asked, as long as its station has a layout."""

    chosen = Signal()  # another station
    lit = Signal(tuple)  # the ids of segments that an obstacle is about

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.document, workbench.pool, plan)
        self.workbench, self.question = workbench, PlatformingRequest(-1)
        self._taped: tuple[StationPlan, EventLog, EventLog] | None = None
        workbench.document.changed.connect(self._follow_project)
        self._choose_one()

    @staticmethod
    def of(workbench: Workbench) -> "StationViewModel":
        return workbench.document.findChild(StationViewModel) or StationViewModel(workbench)

    @property
    def station(self) -> int | None:
        station = self.question.station
        return station if self.workbench.project.network.has_station(station) else None

    @property
    def drawing(self) -> Layout:
        return self.workbench.project.layouts.at.get(self.question.station, Layout())

    @property
    def tape(self) -> EventLog | None:
        """Of the latest plan for this station, even a stale one, with the layout that it had."""
        tapes = self._tapes()
        return tapes[0] if tapes else None

    @property
    def playable(self) -> EventLog | None:
        """The same, without the delayed trains for which the line has not been cleared."""
        tapes = self._tapes()
        return tapes[1] if tapes else None

    def _tapes(self) -> tuple[EventLog, EventLog] | None:
        result, basis = self.result, self.basis
        if result is None or basis is None or result.station != self.station:
            return None
        if self._taped is None or self._taped[0] is not result:
            whole = EventLog(basis.layouts.at[result.station], result.routes)
            playable = EventLog(whole.layout, result.playable) if result.provisional else whole
            self._taped = result, whole, playable
        return self._taped[1:]

    def choose(self, station: int) -> None:
        if station != self.question.station:
            self.put(replace(self.question, station=station, since=None, begun=(), shown=()))
            self.chosen.emit()

    def put(self, question: PlatformingRequest, at_once: bool = True) -> None:
        self.question = question
        self.ask(question if self.drawing.segments else None, at_once)

    def replan_from(self, since: int | None, played: EventLog | None = None) -> None:
        """From a moment of the tape that was `played`, or with None, the whole day."""
        begun = played.begun(since) if played and since is not None else ()
        shown = played.platforms() if played else ()
        self.put(replace(self.question, since=since, begun=begun, shown=shown))

    def change(self, text: str, edit: Callable[[Layout], Layout]) -> bool:
        """Edit the drawing as one undo step, or say why not."""
        station = self.question.station
        return self.workbench.attempt(text, lambda p: put_layout(p, station, edit(self.drawing)))

    def _choose_one(self) -> None:
        project = self.workbench.project
        stations = [station.id for station in project.network.stations]
        self.question = PlatformingRequest(-1)
        self.choose(busiest_layout(project) if project.layouts.at else min(stations, default=-1))

    def _follow_project(self, change: Change) -> None:
        if change.opened or self.station is None:
            self._choose_one()
        elif change.setting or change.new.active != change.old.active:
            self.replan_from(None)  # the routes that had begun may no longer exist
        elif self._past_has_changed(change):
            self.replan_from(None)

    def _past_has_changed(self, change: Change) -> bool:
        """Whether an edit, or an undo, has moved or removed a train whose route was set."""
        for route in self.question.begun:
            if (call := route.task.call) and call[0] in change.trains and route.counts:
                train, task = change.new.trains.get(call[0]), route.task
                if train is None or call[1] >= len(train.calls):
                    return True
                own = train.expected[call[1]]
                if task.shunt is None and route.time not in (own.arrival, own.departure):
                    return True
        return False
