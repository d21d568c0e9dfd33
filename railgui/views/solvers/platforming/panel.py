"""The panel that routes the day's trains through a station."""

from dataclasses import replace

from railgui.controller.previews import Preview
from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.rules.interlocking.visits import MovementTask
from railgui.solvers.dispatch.engine.kernels import KERNELS
from railgui.solvers.platforming import messages
from railgui.solvers.platforming.result import DEFAULT_TIME_LIMIT_S, PlatformingRequest, StationPlan
from railgui.views.solvers.common.choice_list import ChoiceList
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.solvers.platforming.station_picker import StationPicker
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.widgets.basic import button
from railgui.views.widgets.codecs import NUMBER
from railgui.views.widgets.forms import Entry, Picker

_MOST_LISTED = 30


class PlatformingPanel(SolverPanel[PlatformingRequest, StationPlan]):
    """Sets the options of a station plan, and lists its delays, platform changes and obstacles."""

    apply_text = "Take a station's plan"
    kernels = KERNELS  # it resolves the line where a plan delays trains
    states_day_delay = True

    def __init__(self, workbench: Workbench) -> None:
        self._view_model = StationViewModel.of(workbench)
        super().__init__(workbench, self._view_model, tr("Plan"))
        self.station = self.form.add(tr("Station"), StationPicker(self._view_model))
        self.worst = self.watch_input(
            Picker([(tr("Total delay"), False), (tr("Longest delay"), True)])
        )
        self.form.add(tr("Minimise"), self.worst).setToolTip(
            tr("It matters only if some trains have to be delayed")
        )
        self.time_limit = self.form.add(
            tr("Time limit, s"), self.watch_input(Entry(NUMBER, DEFAULT_TIME_LIMIT_S))
        )
        self.open = self.form.add("", button("", lambda: workbench.page_asked.emit("station")))
        self.obstacles, self.delays, self.platforms = ChoiceList(), ChoiceList(), ChoiceList()
        self._delays: list[messages.ChangeLine] = []
        self._platforms: list[messages.ChangeLine] = []
        self.obstacles.itemClicked.connect(lambda: self._show_obstacle(self.obstacles.currentRow()))
        self.delays.currentRowChanged.connect(lambda row: self._reveal(self._delays, row))
        self.platforms.currentRowChanged.connect(lambda row: self._reveal(self._platforms, row))
        for each in (self.delays, self.platforms, self.obstacles):
            self.result_layout.addWidget(each)
        self.apply_button.setToolTip(tr("Write the platforms, and any delays, into the timetable"))
        self._view_model.chosen.connect(self.refresher.update)

    def update_choices(self) -> None:
        """Update the page button and request a plan, which needs no further input."""
        self.open.setText(
            tr("Layout, chart and playback")
            if self._view_model.drawing.segments
            else tr("Draw its layout")
        )
        self.ask()

    def request(self) -> PlatformingRequest:
        view_model = self._view_model
        if view_model.station is None:
            raise InputError(tr("There is no station yet."))
        view_model.settings = replace(
            view_model.settings,
            worst=self.worst.value,
            time_limit_s=self.time_limit.value,
            chosen_days=self.workbench.document.chosen_days,
        )
        if not view_model.drawing.segments:
            raise InputError(
                tr(
                    "{name} has no layout yet.",
                    name=self.workbench.project.network.name(view_model.station),
                )
            )
        return view_model.settings

    def applied(self) -> None:
        """Plan again from the timetable alone, which now has any changes from a playback."""
        self._view_model.replan_from(None)
        self.ask()

    def verdict_of(self, result: StationPlan) -> tuple[str, bool]:
        return messages.verdict(result), not (result.unrouted or result.delays)

    def preview(self, result: StationPlan) -> Preview | None:
        if (project := self.runner.solved_project) is None:
            return None
        proposed = result.proposal.trains if result.proposal else ()
        tasks = [task for obstacle in result.obstacles for task in obstacle.tasks]
        return Preview(
            tuple(t for t in proposed if t.expected.packed != project.trains[t.id].expected.packed),
            meets=tuple(dict.fromkeys((result.station, task.time) for task in tasks)),
            highlighted=tuple(
                project.trains[key] for key in {task.call[0] for task in tasks if task.call}
            ),
        )

    def show_result(self, result: StationPlan | None) -> None:
        project = self.runner.solved_project
        self.obstacles.set_choices(
            [each.message for each in result.obstacles[:_MOST_LISTED]] if result else []
        )
        self._delays = messages.delays(project, result) if result and project else []
        self._platforms = messages.platform_changes(project, result) if result and project else []
        self.delays.set_choices([entry.text for entry in self._delays])
        self.platforms.set_choices([entry.text for entry in self._platforms])
        if result:
            lines = messages.headline(result)
            if result.provisional and self.runner.running:
                lines = [tr("Working out the delays here and along the line…")]
            if result.now is not None:
                lines.insert(0, tr("Planned again from {time}.", time=format_time(result.now)))
            self.summary.setText("\n".join(lines))

    def _show_obstacle(self, row: int) -> None:
        if result := self.runner.result:
            self._select(result.obstacles[row].tasks)
            self.workbench.page_asked.emit("station")
            self._view_model.segments_highlighted.emit(result.obstacles[row].segments)

    def _reveal(self, entries: list[messages.ChangeLine], row: int) -> None:
        if 0 <= row < len(entries):
            _, train, station, time = entries[row]
            selection = self.workbench.selection
            selection.select(key for key in self.workbench.project.trains if key == train)
            selection.revealed.emit(FocusArea((station,), time, time))

    def _select(self, tasks: tuple[MovementTask, ...]) -> None:
        trains = self.workbench.project.trains
        self.workbench.selection.select(t.call[0] for t in tasks if t.call and t.call[0] in trains)
