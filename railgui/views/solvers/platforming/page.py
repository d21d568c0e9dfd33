"""The page of one station: its layout, its occupation, its work and its playback."""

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
    def __init__(self, workbench: Workbench) -> None:
        desk = StationViewModel.of(workbench)
        super().__init__(workbench, desk, "station")
        self.desk = desk
        self.station, self.drafting = StationPicker(desk, min_chars=14), LayoutTab(desk)
        self.chart, self.status = OccupationChart(desk), label(wrap=True)
        self.throat = tick_box(tr("Every segment"))
        self.throat.toggled.connect(self._refresh)
        self._rows = TextRows(workbench)
        self.plan = Sheet(self._rows, tr("No movements."), by_rows=True)
        self.work, self.playback = WorkTables(desk), Playback(desk)
        self.export = self.add_corner(tr("Export the daily plan…"), self._export, self.station)
        heading = row(self.status, self.throat, margin=4)
        heading.setStretch(0, 1)
        for page, title in (
            (self.drafting, tr("Layout")),
            (widget_with(column(heading, self.chart)), tr("Occupation")),
            (self.plan, tr("Daily plan")),
            (self.work, tr("Work")),
            (self.playback, tr("Playback")),
        ):
            self.addTab(page, title)
        self.currentChanged.connect(self._refresh)
        desk.changed.connect(self._refresh)
        desk.lit.connect(self._light)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        desk, theme = self.desk, current_theme()
        result = desk.result if desk.tape else None
        self.export.setEnabled(bool(desk.current and desk.current.routes))
        self.chart.throat, self.chart.stale = (
            self.throat.isChecked(),
            desk.stale and not desk.running,
        )
        if self.chart.isVisible():
            self.chart.show_plan()
        if self.plan.isVisible():
            self._rows.rows = self._plan_rows()
            self.plan.refresher.update()
        text = tr("Planning…") if desk.running else tr("This station has no layout yet.")
        if desk.failure:
            text = desk.failure.message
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
            theme.conflict if desk.failure or (result and result.unrouted) else theme.text,
        )

    def _plan_rows(self) -> list[list[str]]:
        desk, tape = self.desk, self.desk.tape
        return (
            messages.plan_rows(desk.basis, tape.layout, desk.result)
            if tape and desk.basis and desk.result
            else [[]]
        )

    def _light(self, segments: tuple[int, ...]) -> None:
        self.setCurrentWidget(self.drafting)
        self.drafting.light(segments)

    def _export(self) -> None:
        name = self._workbench.project.network.name(self.desk.question.station)
        export_table(
            self, self._workbench, tr("Daily plan of {name}", name=name), self._plan_rows()
        )
