"""The state that the Station page and the platforming panel share."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal

from railgui.controller.document import Change
from railgui.controller.jobs.runner import SharedRunner
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.station.edits import busiest_layout, busiest_station, put_layout
from railgui.model.station.layout import Layout
from railgui.solvers.platforming.event_log import EventLog
from railgui.solvers.platforming.result import PlatformingRequest, StationPlan
from railgui.solvers.platforming.solve import plan


class StationViewModel(SharedRunner[PlatformingRequest, StationPlan]):
    """The chosen station and its latest plan.

    `settings` is the request that is solved, provided that its station has a layout.
    """

    chosen = Signal()  # another station was chosen
    segments_highlighted = Signal(tuple)  # the ids of segments that an obstacle is about

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.document, workbench.pool, plan)
        self.workbench, self.settings = workbench, PlatformingRequest(-1)
        self._cached_logs: tuple[StationPlan, EventLog, EventLog] | None = None
        workbench.document.changed.connect(self._follow_project)
        workbench.station_asked.connect(self.choose)
        self._choose_one()

    @staticmethod
    def of(workbench: Workbench) -> "StationViewModel":
        """Return the document's view model, which is created on first use."""
        return workbench.document.findChild(StationViewModel) or StationViewModel(workbench)

    @property
    def station(self) -> int | None:
        """The chosen station's id, or None if the project has no such station."""
        station = self.settings.station
        return station if self.workbench.project.network.has_station(station) else None

    @property
    def drawing(self) -> Layout:
        """The chosen station's layout, which is empty if it has none."""
        return self.workbench.project.layouts.at.get(self.settings.station, Layout())

    @property
    def credit(self) -> str:
        """The credit for the map, if the station is on one and its layout may come from there."""
        geography = self.workbench.project.geography
        return geography.credit if self.station in geography.points else ""

    @property
    def event_log(self) -> EventLog | None:
        """The event log of this station's latest plan, even if that is stale."""
        logs = self._event_logs()
        return logs[0] if logs else None

    @property
    def playable(self) -> EventLog | None:
        """The event log without the delayed movements for which the line is not clear."""
        logs = self._event_logs()
        return logs[1] if logs else None

    def _event_logs(self) -> tuple[EventLog, EventLog] | None:
        result, basis = self.result, self.solved_project
        if result is None or basis is None or result.station != self.station:
            return None
        if self._cached_logs is None or self._cached_logs[0] is not result:
            whole = EventLog(basis.layouts.at[result.station], result.routes)
            playable = EventLog(whole.layout, result.playable) if result.provisional else whole
            self._cached_logs = result, whole, playable
        return self._cached_logs[1:]

    def choose(self, station: int) -> None:
        """Switch to another station, and plan its whole day."""
        if station != self.settings.station:
            self.submit(replace(self.settings, station=station, since=None, begun=(), shown=()))
            self.chosen.emit()

    def submit(self, settings: PlatformingRequest, at_once: bool = True) -> None:
        """Store the request, and solve it if the station has a layout."""
        self.settings = settings
        self.ask(settings if self.drawing.segments else None, at_once)

    def replan_from(self, since: int | None, played: EventLog | None = None) -> None:
        """Plan again from the time `since` of the `played` log, or the whole day if None."""
        begun = played.begun(since) if played and since is not None else ()
        shown = played.platforms() if played else ()
        self.submit(replace(self.settings, since=since, begun=begun, shown=shown))

    def plan_whole_day(self) -> None:
        """Remove the now line, as an undo step, and plan the day from its start."""
        self.workbench.edit(tr("Remove the now line"), lambda project: replace(project, now=None))
        self.replan_from(None)

    def change(self, text: str, edit: Callable[[Layout], Layout]) -> bool:
        """Edit the layout as one undo step. Report the error and return False if it is refused."""
        station = self.settings.station
        return self.workbench.attempt(text, lambda p: put_layout(p, station, edit(self.drawing)))

    def _choose_one(self) -> None:
        project = self.workbench.project
        self.settings = PlatformingRequest(-1)
        self.choose(busiest_layout(project) if project.layouts.at else busiest_station(project))

    def _follow_project(self, change: Change) -> None:
        if change.opened or self.station is None:
            self._choose_one()
        elif change.setting_changed or change.new.active != change.old.active:
            self.replan_from(None)  # the routes that had begun may no longer exist
        elif self._past_has_changed(change) or (change.new.now or 0) < (change.old.now or 0):
            self.replan_from(None)

    def _past_has_changed(self, change: Change) -> bool:
        """Whether an edit, or an undo, has moved or removed a train whose route was set."""
        for route in self.settings.begun:
            if (call := route.task.call) and call[0] in change.trains and route.counts:
                train, task = change.new.trains.get(call[0]), route.task
                if train is None or call[1] >= len(train.calls):
                    return True
                own = train.expected[call[1]]
                if task.shunt is None and route.time not in (own.arrival, own.departure):
                    return True
        return False
