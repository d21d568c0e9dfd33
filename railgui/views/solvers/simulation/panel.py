"""The panel that tests the plan against many days of random delays."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabBar

from railgui.controller.document import Change, Edit
from railgui.controller.jobs.simulation_jobs import LIBRARIES, SimulationJob, simulate_plan
from railgui.controller.previews import Heat, Preview
from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import HOUR
from railgui.model.days.views import plan_view, with_plan_changed
from railgui.model.project import Project
from railgui.model.timetable.train import plan_id
from railgui.solvers.common.result import Proposal
from railgui.solvers.simulation import messages
from railgui.solvers.simulation.kernels import KERNELS
from railgui.solvers.simulation.request import (
    DEFAULT_DAYS,
    Simulation,
    SimulationRequest,
    TightSpot,
)
from railgui.views.solvers.common.choice_list import ChoiceList
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.solvers.simulation.assumptions import AssumptionsDialog, setting_entry
from railgui.views.solvers.simulation.tables import FigureRecords
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import (
    STRETCH,
    button,
    icon_button,
    label,
    plain_tooltip,
    row,
    tick_box,
    widget_with,
)
from railgui.views.widgets.codecs import DURATION, WHOLE
from railgui.views.widgets.forms import Entry
from railgui.views.widgets.tables.sheet import Sheet

SPOTS, TRAINS, STATIONS, HOURS, SHIFTS = range(5)
_MOST_LISTED = 30
_TABLE_HEIGHT = 310
# The style's own tabs are too wide for five in the dock.
_NARROW_TABS = """
QTabBar::tab { padding: 5px 3px 3px; border-bottom: 3px solid transparent }
QTabBar::tab:selected { border-bottom-color: palette(highlight) }
"""


class _Simulated(NamedTuple):
    """The `result` for a `plan`. Two can be compared if they have the same `basis`."""

    plan: Project
    basis: object
    result: Simulation


class SimulationPanel(SolverPanel[SimulationJob, Simulation]):
    """Shows the punctuality, the tight spots and their heat map, and proposes shifts if asked."""

    apply_text = "Shift trains for punctuality"
    kernels = KERNELS

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, simulate_plan, tr("Simulate"))
        self._shifts_for: Project | None = None  # the project for which they were asked
        self._shown: Simulation | None = None
        self._heat: Heat | None = None
        self._latest: _Simulated | None = None
        self._before_edit: _Simulated | None = None
        workbench.document.changed.connect(self._forget_if_opened)
        self._add_inputs()
        self.tabs = QTabBar(documentMode=True, expanding=True, usesScrollButtons=False)
        self.tabs.setStyleSheet(_NARROW_TABS)
        for title in (tr("Tight"), tr("Trains"), tr("Stations"), tr("Hours"), tr("Shifts")):
            self.tabs.addTab(title)
        self.tabs.setTabToolTip(SPOTS, tr("Gaps, meets and turnrounds, by the delay they cause"))
        self.spots, self.shifts, self.note = ChoiceList(), ChoiceList(), label(wrap=True)
        self._figures = FigureRecords(workbench)
        self.table = Sheet(self._figures, by_rows=True)
        self.table.setMinimumHeight(_TABLE_HEIGHT)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.largest = setting_entry(workbench, "largest_shift_s", DURATION, tr("Largest shift"))
        self.most = setting_entry(workbench, "most_shifted", WHOLE, tr("Trains to shift"))
        self.propose_button = button(tr("Propose shifts"), self.propose)
        self._limits = widget_with(
            row(label(tr("At most")), self.most, label(tr("trains, by")), self.largest)
        )
        self.keeps_series = self.watch_input(tick_box(tr("Keep regular intervals"), True))
        self.keeps_series.setToolTip(tr("Shift the trains of a series together or not at all"))
        offer = self._limits, self.keeps_series, self.propose_button
        for widget in (self.tabs, *offer, self.note, self.spots, self.shifts, self.table):
            self.result_layout.addWidget(widget)
        self.tabs.currentChanged.connect(self.refresh)
        for chosen in (self.spots.currentRowChanged, self.spots.clicked):
            chosen.connect(self._go_to_spot)
        for chosen in (self.shifts.currentRowChanged, self.shifts.clicked):
            chosen.connect(self._go_to_shift)
        self.table.picked.connect(self._go_to_row)
        for source in (workbench.compared_scenario, workbench.forecast):
            source.changed.connect(self.refresher.update)

    def _add_inputs(self) -> None:
        workbench = self.workbench
        self.days = self.watch_input(Entry(WHOLE, DEFAULT_DAYS))
        self.form.add(tr("Days"), self.days)
        self.assumed_button = button(tr("Assumed…"), self.edit_assumptions)
        self.assumed_button.setToolTip(tr("Edit the delays that hold where there are no records"))
        self.history_button = button(tr("History…"), self.choose_history)
        self.history_button.setToolTip(tr("Learn from a table of records of earlier days"))
        self.forget_button = icon_button(
            "close", tr("Stop using this history"), lambda: workbench.forecast.set_history(None)
        )
        buttons = row(self.assumed_button, self.history_button, self.forget_button, STRETCH)
        self.form.add(tr("Delays"), widget_with(buttons))

    def edit_assumptions(self) -> None:
        AssumptionsDialog(self, self.workbench).open()

    def choose_history(self) -> None:
        """Ask for a file of records, which the forecast then learns from too."""
        if path := file_dialogs.file_to_open(self, tr("Records to learn from")):
            self.workbench.forecast.set_history(path)

    def propose(self) -> None:
        """Look for shifts. After the next edit, only the figures are worked out again."""
        self._shifts_for = self.workbench.project
        self.run()

    def prepare(self) -> None:
        for library in LIBRARIES:
            self.workbench.pool.compile(library)

    def request(self) -> SimulationJob:
        workbench = self.workbench
        shifts = self._shifts_for is workbench.project
        request = SimulationRequest(
            self.days.value,
            compared=workbench.compared_scenario.index,
            shifts=shifts,
            keeps_series=self.keeps_series.isChecked(),
        )
        return SimulationJob(request, workbench.forecast.history)

    def verdict_of(self, result: Simulation) -> tuple[str, bool]:
        return messages.headline(result), not result.new_conflicts

    def edit(self, proposal: Proposal) -> Edit:
        return lambda project: with_plan_changed(project, proposal.apply)

    def applied(self) -> None:
        self._shifts_for = None
        self.ask()

    def proposal(self, result: Simulation) -> Proposal | None:
        return result.proposal if self.tabs.currentIndex() == SHIFTS else None

    def preview(self, result: Simulation) -> Preview:
        proposal = self.proposal(result)
        return Preview(proposal.trains if proposal else (), heat=self._heat)

    def show_result(self, result: Simulation | None) -> None:
        solved, tab = self.runner.solved_project, self.tabs.currentIndex()
        if history := self.workbench.forecast.history:
            self.forget_button.setToolTip(plain_tooltip(tr("Stop using {name}", name=history.name)))
        self.forget_button.setVisible(history is not None)
        if result is not self._shown:
            self._shown = result
            self._heat = Heat(solved.network, result.heat) if result and solved else None
        spots, shifts, note = [], [], ""
        if result and solved:
            self._remember(solved, result)
            before = [messages.earlier_words(self._before_edit.result)] if self._before_edit else []
            self.summary.setText(" ".join([*before, *messages.summary(result)]))
            if tab == SPOTS:
                spots = [
                    f"{messages.spot_words(solved.network, spot)}\n{messages.spot_figures(spot)}"
                    for spot in result.spots[:_MOST_LISTED]
                ]
                note = "" if spots else tr("Hardly any delay is passed on.")
            elif tab == SHIFTS:
                shifts = [messages.shift_words(solved.network, s) for s in result.shifts or ()]
                note = messages.gain_words(result)
        self.spots.set_choices(spots)
        self.shifts.set_choices(shifts)
        self.note.setText(note)
        self.note.setVisible(bool(note))
        self.tabs.setVisible(result is not None)
        for widget in (self._limits, self.keeps_series, self.propose_button):
            widget.setVisible(result is not None and tab == SHIFTS)
        self._show_table(result, tab)

    def _remember(self, solved: Project, result: Simulation) -> None:
        """Keep the result from before the last edit. The steps of a drag are one edit."""
        latest, workbench = self._latest, self.workbench
        if result is not self.runner.current or (latest and latest.result is result):
            return
        plan = plan_view(solved)
        basis = plan.date, plan.weekday, plan.active, result.days, workbench.forecast.history
        if latest is None or latest.basis != basis:
            self._before_edit = None
        elif latest.result.overall != result.overall or latest.plan.trains != plan.trains:
            self._before_edit = latest
        if workbench.project is workbench.document.committed:
            self._latest = _Simulated(plan, basis, result)

    def _forget_if_opened(self, change: Change) -> None:
        if change.opened:
            self._latest = self._before_edit = None

    def _show_table(self, result: Simulation | None, tab: int) -> None:
        groups = (
            {TRAINS: result.trains, STATIONS: result.stations, HOURS: result.hours}
            if result
            else {}
        )
        rows = list(groups.get(tab, {}).items())
        if tab != HOURS:
            rows.sort(key=lambda pair: (pair[1].punctuality.mean, -pair[1].delay.mean))
        self.table.setVisible(bool(rows))
        if rows != list(self._figures.figures.items()):
            self._figures.figures = dict(rows)
            self.table.refresh()

    def _go_to_spot(self) -> None:
        if self._shown and 0 <= (row := self.spots.currentRow()) < len(self._shown.spots):
            self._go_to(self._shown.spots[row])

    def _go_to_shift(self) -> None:
        shifts = (self._shown and self._shown.shifts) or ()
        if 0 <= (row := self.shifts.currentRow()) < len(shifts):
            self._go_to(shifts[row].spot)

    def _go_to(self, spot: TightSpot) -> None:
        project, selection = self.workbench.project, self.workbench.selection
        ids = (run if project.is_day_view else plan_id(run) for run in (spot.first, spot.second))
        selection.select(key for key in ids if key in project.trains)
        if all(map(project.network.has_station, spot.stations)):
            selection.revealed.emit(FocusArea(spot.stations, spot.time, spot.time, share=0))

    def _go_to_row(self) -> None:
        project, selection = self.workbench.project, self.workbench.selection
        keys, tab = (
            [self._figures.keys[row] for row in self.table.selected_rows()],
            self.tabs.currentIndex(),
        )
        if tab == TRAINS:
            selection.select(key for key in keys if key in project.trains)
            if selection.current:
                selection.reveal_train(selection.current)
        elif tab == HOURS and keys and selection.line:
            start = keys[0] * HOUR
            selection.revealed.emit(FocusArea(selection.line.stations, start, start + HOUR))
