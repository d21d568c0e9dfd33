"""The Running page."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSplitter

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import MINUTE
from railgui.solvers.running import messages
from railgui.solvers.running.run import DrivenRun
from railgui.solvers.running.solve import RunningResult
from railgui.views.printing.export import export_table
from railgui.views.solvers.common.page import SolverPage
from railgui.views.solvers.running import plots
from railgui.views.solvers.running.view_model import PointChoice, RunningViewModel
from railgui.views.widgets.basic import column, label, row, widget_with
from railgui.views.widgets.charts import Chart
from railgui.views.widgets.tables.model import TextRows
from railgui.views.widgets.tables.sheet import Sheet


class RunningPage(SolverPage):
    """Shows the selected train's front, the charts of the chosen run, and its driving card."""

    def __init__(self, workbench: Workbench) -> None:
        view_model = RunningViewModel.of(workbench)
        super().__init__(workbench, view_model, "running")
        self.view_model = view_model
        self._drawn: tuple[RunningResult | None, DrivenRun | None] = (None, None)
        self._card_run: DrivenRun | None = None
        self.status, self._key = label(wrap=True), QLabel(textFormat=Qt.TextFormat.RichText)
        self.front = Chart(tr("Journey time, min"), tr("Energy, kWh"))
        self.front.setAccessibleName(tr("Time against energy"))
        self.speeds = plots.distance_chart(tr("Speed, km/h"), with_axis=False)
        self.heat = plots.distance_chart(tr("Motor<br>rise, °C"), with_axis=False)
        self.heights = plots.distance_chart(tr("Height, m"))
        along = column(self.speeds, self.heat, self.heights)
        along.setSpacing(0)
        for index, share in enumerate((9, 5, 5)):
            along.setStretch(index, share)
        for chart in (self.heat, self.heights):
            chart.setXLink(self.speeds)
        self._charts = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        self._charts.addWidget(self.front)
        self._charts.addWidget(widget_with(along))
        self._charts.setSizes([1000, 2200])
        hint = label(tr("Click the curve on the left to pick a run."), faint=True)
        page = column(
            row(self.status, margin=4), self._charts, row(hint, None, self._key, margin=3)
        )
        page.setSpacing(0)
        page.setStretch(1, 1)
        self._rows = TextRows(workbench)
        self.card = Sheet(
            self._rows, tr("Select a train, in the list or on a graph."), by_rows=True
        )
        self.addTab(widget_with(page), tr("Run"))
        self.addTab(self.card, tr("Driving card"))
        self.export = self.add_corner(tr("Export the driving card…"), self._export)
        self.view_model.changed.connect(self._refresh)
        self.currentChanged.connect(self._refresh)
        self.front.clicked.connect(self._pick)
        self.front.restyled.connect(self._draw)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        view_model = self.view_model
        result, run = view_model.result, view_model.answer.driven if view_model.answer else None
        self.status.setText(self._status(run))
        self.export.setEnabled(run is not None and not view_model.stale)
        if result is not self._drawn[0] or run is not self._drawn[1]:
            self._drawn = result, run
            self._draw()
        # The rows change only together with the table that shows them.
        if self.currentWidget() is self.card and run is not self._card_run:
            self._card_run, self._rows.rows = run, self._card_rows()
            self.card.refresh()

    def _status(self, run: DrivenRun | None) -> str:
        view_model, result = self.view_model, self.view_model.result
        if view_model.failure:
            return view_model.failure.message
        if not (result and result.front and result.train and view_model.solved_project):
            return (
                tr("Solving…")
                if view_model.running
                else tr("Select a train, in the list or on a graph.")
            )
        about = (
            messages.describe_run(run, view_model.solved_project.physics, result.departure)
            if run
            else [messages.too_fast(result.front, view_model.aim_s)]
        )
        return " ".join([self._title(result) + ":", *about, messages.assumptions(result)])

    def _title(self, result: RunningResult) -> str:
        assert result.train and result.front
        return (
            f"{result.train.number}, {result.front.trip.names[0]} – {result.front.trip.names[-1]}"
        )

    def _draw(self) -> None:
        result, run = self._drawn
        self._key.setText(plots.regime_legend())
        for chart in (self.front, self.speeds, self.heat, self.heights):
            chart.clear()
        self.heat.setVisible(bool(run and run.trip.consist.continuous_kn))
        if result and (front := result.front):
            plots.draw_front(self.front, front, result.planned_s, run)
            plots.draw_limits(self.speeds, front.envelope.course, front.trip.names)
            plots.draw_heights(self.heights, front.envelope.course)
            plots.draw_speeds(self.speeds, run or result.run(0))
            if run:
                plots.draw_heat(self.heat, run)

    def _pick(self, minutes: float, _: float) -> None:
        """Choose the run for the time that was clicked on the front."""
        if (result := self.view_model.result) and result.front:
            times = result.front.time_s
            self.view_model.choose(
                PointChoice.WANTED, math.ceil(min(max(minutes * MINUTE, times[0]), times[-1]))
            )

    def _card_rows(self) -> list[list[str]]:
        answer = self.view_model.answer
        return (
            messages.card_rows(answer.driven, answer.departure)
            if answer and answer.driven
            else [[]]
        )

    def _export(self) -> None:
        if result := self.view_model.result:
            name = tr("Driving card of {run}", run=self._title(result))
            export_table(self, self._workbench, name, self._card_rows())
