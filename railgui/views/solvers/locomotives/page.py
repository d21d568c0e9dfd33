"""The Locomotives page."""

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.freight.edits import pin
from railgui.model.project import Project
from railgui.solvers.locomotives import messages
from railgui.solvers.locomotives.result import DutyPlan, LocomotiveRequest
from railgui.views.printing.export import export_table
from railgui.views.solvers.common.page import SolverPage
from railgui.views.solvers.locomotives.duty_chart import DutyChart
from railgui.views.solvers.locomotives.fleet_tables import (
    HaulageModel,
    fleet_editor,
    turnarounds_table,
)
from railgui.views.solvers.locomotives.legend import DutyLegend
from railgui.views.solvers.locomotives.view_model import DutiesViewModel, with_found_fleet
from railgui.views.widgets.basic import Refresher, column, label, row, widget_with
from railgui.views.widgets.tables.model import TextRows
from railgui.views.widgets.tables.sheet import Sheet


class DutiesPage(SolverPage):
    """Shows the duties as a chart and a list, with the editors of the fleet."""

    def __init__(self, workbench: Workbench) -> None:
        view_model = DutiesViewModel.of(workbench)
        super().__init__(workbench, view_model, "locos")
        self.view_model = view_model
        self._plan: DutyPlan | None = None
        self.chart, self.status = DutyChart(), label(wrap=True)
        self._rows = TextRows(workbench)
        self.duties = Sheet(self._rows, tr("No duties yet."), by_rows=True)
        self.fleet = fleet_editor(workbench)
        self.classes = Sheet(HaulageModel(workbench), tr("No categories yet."))
        self.turnarounds = Sheet(turnarounds_table(workbench), tr("No stations yet."))
        self.export = self.add_corner(tr("Export the duties…"), self._export)
        chart = column(row(self.status, margin=4), self.chart, DutyLegend())
        chart.setSpacing(0)
        for page, title in (
            (widget_with(chart), tr("Duty chart")),
            (self.duties, tr("Duty list")),
            (self.fleet, tr("Fleet")),
            (self.classes, tr("Classes")),
            (self.turnarounds, tr("Turnarounds")),
        ):
            self.addTab(page, title)
        self._refresher = Refresher(self, workbench.document, self._refresh)
        self.view_model.changed.connect(self._refresher.update)
        workbench.selection.changed.connect(self._refresher.update)
        self.chart.clicked.connect(self._select)
        self.chart.pinned.connect(self._pin)

    def _refresh(self) -> None:
        view_model, chart = self.view_model, self.chart
        if view_model.request is None:
            view_model.ask(LocomotiveRequest())
        result, project = view_model.result, view_model.solved_project or self._workbench.project
        if (plan := result.plan if result else None) is not self._plan:
            self._plan = plan
            chart.show_plan(project, plan)
            self._rows.rows = messages.duty_rows(project, plan) if plan else ((),)
            self.duties.refresher.update()
        chart.stale, chart.selected = view_model.stale, self._workbench.selection.ids
        chart.viewport().update()
        self.export.setEnabled(view_model.current is not None)
        self.status.setText(self._status(project))

    def _status(self, project: Project) -> str:
        view_model = self.view_model
        if view_model.failure:
            return view_model.failure.message
        if not view_model.current:
            return (
                tr("Solving…") if view_model.running else tr("Stale: something has changed since")
            )
        headline = messages.headline(project, view_model.current.plan)[0]
        return f"{headline} {messages.verdict(view_model.current)}."

    def _select(self, train_id: int) -> None:
        self._workbench.selection.select({train_id} & self._workbench.project.trains.keys())

    def _pin(self, train_id: int, name: str) -> None:
        """Pin or release a train. A project without a fleet first adopts the plan's locomotives."""
        plan, train = self._plan, self._workbench.project.trains.get(train_id)
        if plan and train:
            text = tr("Pin {number}" if name else "Release {number}", number=train.number)
            self._workbench.attempt(
                text,
                lambda p: pin(with_found_fleet(p, plan) if name else p, train_id, name or None),
            )

    def _export(self) -> None:
        name = tr("{name} locomotive duties", name=self._workbench.project.name).strip()
        export_table(self, self._workbench, name, self._rows.rows)
