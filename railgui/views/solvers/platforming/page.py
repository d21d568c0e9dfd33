"""The Station page."""

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.solvers.platforming import messages
from railgui.views.printing.export import export_table
from railgui.views.solvers.common.page import SolverPage
from railgui.views.solvers.platforming.layout_tab import LayoutTab
from railgui.views.solvers.platforming.occupation_chart import OccupationChart
from railgui.views.solvers.platforming.playback import Playback
from railgui.views.solvers.platforming.station_picker import StationPicker
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.solvers.platforming.work_tables import WorkTables
from railgui.views.widgets.basic import colour_text, column, label, row, tick_box, widget_with
from railgui.views.widgets.tables.model import TextRows
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.theme import current_theme


class StationPage(SolverPage):
    """The tabs of one station: layout, occupation, daily plan, work and playback."""

    def __init__(self, workbench: Workbench) -> None:
        view_model = StationViewModel.of(workbench)
        super().__init__(workbench, view_model, "station")
        self.view_model = view_model
        self.station, self.layout_tab = (
            StationPicker(view_model, min_chars=14),
            LayoutTab(view_model),
        )
        self.chart, self.status = OccupationChart(view_model), label(wrap=True)
        self.all_segments = tick_box(tr("Every segment"))
        self.all_segments.toggled.connect(self._refresh)
        self._rows = TextRows(workbench)
        self.plan = Sheet(self._rows, tr("No movements."), by_rows=True)
        self.work, self.playback = WorkTables(view_model), Playback(view_model)
        self.export = self.add_corner(tr("Export the daily plan…"), self._export, self.station)
        heading = row(self.status, self.all_segments, margin=4)
        heading.setStretch(0, 1)
        for page, title in (
            (self.layout_tab, tr("Layout")),
            (widget_with(column(heading, self.chart)), tr("Occupation")),
            (self.plan, tr("Daily plan")),
            (self.work, tr("Work")),
            (self.playback, tr("Playback")),
        ):
            self.addTab(page, title)
        self.currentChanged.connect(self._refresh)
        view_model.changed.connect(self._refresh)
        view_model.segments_highlighted.connect(self._show_obstacle)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        view_model, theme = self.view_model, current_theme()
        result = view_model.result if view_model.event_log else None
        self.export.setEnabled(bool(view_model.current and view_model.current.routes))
        self.chart.all_segments, self.chart.stale = (
            self.all_segments.isChecked(),
            view_model.stale and not view_model.running,
        )
        if self.chart.isVisible():
            self.chart.show_plan()
        if self.plan.isVisible():
            self._rows.rows = self._plan_rows()
            self.plan.refresher.update()
        text = tr("Planning…") if view_model.running else tr("This station has no layout yet.")
        if view_model.failure:
            text = view_model.failure.message
        elif result:
            text = " ".join(
                [
                    messages.verdict(result) + ".",
                    messages.headline(result)[0],
                    *(o.message for o in result.obstacles[:1]),
                ]
            )
        self.status.setText(text)
        colour_text(
            self.status,
            theme.conflict if view_model.failure or (result and result.unrouted) else theme.text,
        )

    def _plan_rows(self) -> list[list[str]]:
        view_model, event_log = self.view_model, self.view_model.event_log
        return (
            messages.plan_rows(view_model.solved_project, event_log.layout, view_model.result)
            if event_log and view_model.solved_project and view_model.result
            else [[]]
        )

    def _show_obstacle(self, segments: tuple[int, ...]) -> None:
        self.setCurrentWidget(self.layout_tab)
        self.layout_tab.show_contested(segments)

    def _export(self) -> None:
        name = self._workbench.project.network.name(self.view_model.settings.station)
        export_table(
            self, self._workbench, tr("Daily plan of {name}", name=name), self._plan_rows()
        )
