"""The panel that assigns locomotives to the day's trains."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout

from railgui.controller.previews import Preview
from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.freight.edits import release_duties, with_fleet
from railgui.model.freight.fleet import DEFAULT_TURNAROUND_S
from railgui.solvers.locomotives import messages
from railgui.solvers.locomotives.kernels import KERNELS
from railgui.solvers.locomotives.result import DEFAULT_TIME_LIMIT_S, Assignment, LocomotiveRequest
from railgui.views.solvers.common.choice_list import ChoiceList
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.solvers.locomotives.view_model import DutiesViewModel, with_found_fleet
from railgui.views.widgets.basic import button, label, tick_box, widget_with
from railgui.views.widgets.codecs import DURATION, NUMBER
from railgui.views.widgets.forms import Entry, show_error

_MOST_LISTED = 40
_RULES = {
    "light_moves": ("Add light moves", "A locomotive may run alone, on a free path"),
    "rides": ("Haul locomotives dead", "A train may take spare locomotives along"),
    "repeats": ("The day repeats", "The fleet must end the day where it begins it"),
}
_LEVELS = {
    "uncovered": "Uncovered trains",
    "locomotives": "Locomotives",
    "light_moves": "New light moves",
}


class LocomotivesPanel(SolverPanel[LocomotiveRequest, Assignment]):
    """Sets the fleet's rules, shows the plan beside the baseline and bound, and approves it."""

    apply_text = "Approve the duties"
    preload_modules = ("networkx", "ortools.graph.python.min_cost_flow")
    kernels = KERNELS

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, DutiesViewModel.of(workbench), tr("Assign"))
        self.turnaround = self.form.add(tr("Turnaround"), Entry(DURATION, DEFAULT_TURNAROUND_S))
        self.turnaround.setToolTip(tr("At stations that have none of their own"))
        self.turnaround.changed.connect(self._set_turnaround)
        self.time_limit = self.watch_input(Entry(NUMBER, DEFAULT_TIME_LIMIT_S))
        self.form.add(tr("Time limit, s"), self.time_limit)
        self.rules = {name: tick_box(tr(text)) for name, (text, _) in _RULES.items()}
        for name, box in self.rules.items():
            self.form.add("", box).setToolTip(tr(_RULES[name][1]))
            box.clicked.connect(partial(self._set_rule, name))
        self.scores = {name: (label(), label(), label(faint=True)) for name in _LEVELS}
        self._table, self.shortages = widget_with(self._score_grid()), ChoiceList()
        self.shortages.itemClicked.connect(lambda: self._reveal(self.shortages.currentRow()))
        self.chart = button(tr("Duty chart and fleet"), lambda: workbench.page_asked.emit("duties"))
        self.adopt = button(tr("Take this as the fleet"), self._adopt)
        self.unpin = button(
            tr("Release all pins"), lambda: self._change(tr("Release all pins"), pins={})
        )
        self.afresh = button(
            tr("Plan afresh"), lambda: workbench.attempt(tr("Release the duties"), release_duties)
        )
        self.afresh.setToolTip(tr("Forget the approved duties, and find the best ones again"))
        for widget in (
            self._table,
            self.chart,
            self.adopt,
            self.afresh,
            self.unpin,
            self.shortages,
        ):
            self.result_layout.addWidget(widget)
        self.apply_button.setToolTip(
            tr("Keep these duties, and add their light moves to the timetable")
        )

    def update_choices(self) -> None:
        """Show the fleet's rules, and request a plan if none was requested yet."""
        fleet = self.workbench.project.freight.fleet
        if not self.turnaround.isModified():
            self.turnaround.set(fleet.turnaround_s)
        for name, box in self.rules.items():
            box.setChecked(getattr(fleet, name))
        if self.runner.request is None:
            self.ask()

    def request(self) -> LocomotiveRequest:
        return LocomotiveRequest(self.time_limit.value)

    def applied(self) -> None:
        """Solve again, so that the duties stay in view as the approved ones."""
        self.ask()

    def preview(self, result: Assignment) -> Preview | None:
        if (project := self.runner.solved_project) is None:
            return None
        uncovered = tuple(project.trains[task.train] for task in result.plan.uncovered)
        return Preview(result.plan.moves, highlighted=uncovered, links=result.plan.links(project))

    def show_result(self, result: Assignment | None) -> None:
        project, fleet = self.runner.solved_project, self.workbench.project.freight.fleet
        self._table.setVisible(result is not None)
        self.adopt.setVisible(bool(result and result.plan.duties and not fleet.locomotives))
        self.adopt.setEnabled(not self.runner.stale)
        self.afresh.setVisible(bool(fleet.duties))
        self.unpin.setVisible(bool(fleet.pins))
        if result is None or project is None:
            self.shortages.set_choices([])
            return
        self.summary.setText("\n".join(messages.headline(project, result.plan)))
        scores = (result.greedy and result.greedy.score, result.plan.score, result.least)
        for name, cells in self.scores.items():
            for cell, score in zip(cells, scores, strict=True):
                cell.setText(str(getattr(score, name)) if score else "–")
        missing = [
            messages.shortage(project, task) for task in result.plan.uncovered[:_MOST_LISTED]
        ]
        if more := len(result.plan.uncovered) - len(missing):
            missing.append(tr("and {n} more, in the duty chart", n=more))
        self.shortages.set_choices(missing)

    def verdict_of(self, result: Assignment) -> tuple[str, bool]:
        return messages.verdict(result), not result.plan.uncovered

    def _score_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setContentsMargins(0, 2, 0, 4)
        grid.setVerticalSpacing(2)
        titles = [label(tr(title), faint=True) for title in ("Simple", "Plan", "At least")]
        titles[0].setToolTip(tr("One locomotive after another takes the duty that suits it best"))
        titles[-1].setToolTip(tr("No plan that is as good in the rows above can do with fewer"))
        for row, cells in enumerate([titles, *self.scores.values()]):
            for column, cell in enumerate(cells, 1):
                grid.addWidget(cell, row, column, Qt.AlignmentFlag.AlignRight)
        for row, title in enumerate(_LEVELS.values(), 1):
            grid.addWidget(label(tr(title)), row, 0)
        return grid

    def _change(self, text: str, **changes: Any) -> None:
        self.workbench.attempt(text, lambda project: with_fleet(project, **changes))

    def _set_rule(self, name: str, *_: object) -> None:
        self._change(tr("Change the fleet's rules"), **{name: self.rules[name].isChecked()})

    def _set_turnaround(self) -> None:
        try:
            change = partial(with_fleet, turnaround_s=self.turnaround.value)
            self.workbench.edit(tr("Change the turnaround"), change)
        except InputError as error:
            show_error(self.turnaround, str(error))

    def _adopt(self) -> None:
        if result := self.runner.current:
            self.workbench.attempt(
                tr("Take the least fleet"), partial(with_found_fleet, plan=result.plan)
            )

    def _reveal(self, row: int) -> None:
        if (result := self.runner.current) and row < min(_MOST_LISTED, len(result.plan.uncovered)):
            task, selection = result.plan.uncovered[row], self.workbench.selection
            selection.select([task.train])
            selection.revealed.emit(FocusArea((task.origin,), task.departure, task.departure))
