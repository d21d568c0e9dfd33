"""The panel that resolves conflicts on any line."""

from dataclasses import replace
from typing import NamedTuple

from railgui.controller.document import Change, Edit
from railgui.controller.previews import Preview
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.edits.scenarios import branch
from railgui.model.project import Project
from railgui.model.values import unused_name
from railgui.solvers.common.result import Proposal, Status
from railgui.solvers.dispatch.baseline import DispatchBaseline
from railgui.solvers.dispatch.engine.kernels import KERNELS
from railgui.solvers.dispatch.messages import OBJECTIVES, summary
from railgui.solvers.dispatch.request import DEFAULT_TIME_LIMIT_S, DispatchRequest, MeetPin, Pin
from railgui.solvers.dispatch.result import Action, Resolution
from railgui.solvers.dispatch.solve import resolve
from railgui.solvers.dispatch.translation.precedences import describe_pin
from railgui.views.solvers.common.choice_list import ChoiceList
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.solvers.dispatch.order_list import OrderList
from railgui.views.solvers.dispatch.pin_dialog import PinDialog
from railgui.views.widgets.basic import (
    CollapsibleSection,
    button,
    label,
    row,
    tick_box,
    widget_with,
)
from railgui.views.widgets.codecs import NUMBER
from railgui.views.widgets.forms import Entry, Form, Picker

_LONGER_SEARCH_S = 30.0


class _Solved(NamedTuple):
    """A project, a request, and the latest result for them."""

    project: Project
    request: DispatchRequest
    result: Resolution


class DispatchPanel(SolverPanel[DispatchRequest, Resolution]):
    """Resolves the project's conflicts, lists the orders to give, and keeps the user's pins."""

    apply_text = "Resolve conflicts"
    kernels = KERNELS
    preload_modules = (
        "railgui.compiled.machine",
        "railgui.solvers.dispatch.solve",
        "railgui.solvers.dispatch.engine.lower_bound",
    )

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, resolve, tr("Resolve"))
        self._pins: list[Pin] = []
        self._solved: _Solved | None = None
        self._on_day = False
        self._applied_with: tuple[object, ...] = ()  # `_basis` at the last Apply
        self._longer_s = 0.0  # the time limit that Search longer has set for `_solved`
        form, more = self.form, Form()
        self.objective = form.add(
            tr("Minimise"),
            self.watch_input(Picker((tr(text), key) for key, text in OBJECTIVES.items())),
        )
        self.hold_dragged = form.add(
            "", self.watch_input(tick_box(tr("The train just dragged stays put"), True))
        )
        self.new_scenario = form.add("", tick_box(tr("Apply in a new scenario"), True))
        self.new_scenario.setToolTip(tr("The base stays as it is, to compare the answer with"))
        self.more = form.add("", CollapsibleSection(tr("More"), widget_with(more)))
        self.time_limit = more.add(tr("Seconds to search"), Entry(NUMBER, DEFAULT_TIME_LIMIT_S))
        self.time_limit.changed.connect(self._use_time_limit)
        self.possible = more.add("", self.watch_input(tick_box(tr("Clear possible conflicts too"))))
        self.orders, self.pins = OrderList(workbench), ChoiceList()
        self.pin_button = button(tr("Pin a meet or order…"), self._pin)
        self.unpin_button = button(tr("Unpin"), self._unpin)
        self.longer_button = button(tr("Search longer"), self._search_longer)
        self.longer_button.setToolTip(
            tr("Continue from this plan for {n:g} s or more", n=_LONGER_SEARCH_S)
        )
        self.longer_button.hide()
        self.result_layout.addWidget(self.longer_button)
        self._pins_title = label(tr("Pinned"), faint=True)
        self.result_layout.addLayout(row(self.pin_button, self.unpin_button))
        for widget in (self._pins_title, self.pins, self.orders):
            self.result_layout.addWidget(widget)
        workbench.document.changed.connect(self._on_change)

    def request(self) -> DispatchRequest:
        project = self.workbench.project
        if not project.trains:
            raise InputError(tr("There are no trains yet. Add some under Train > New trains."))
        self._pins = [pin for pin in self._pins if _still_exists(project, pin)]
        held = self.workbench.document.dragged if self.hold_dragged.isChecked() else frozenset()
        request = DispatchRequest(
            self.objective.value,
            self.time_limit.value,
            held,
            tuple(self._pins),
            self.possible.isChecked(),
            chosen_days=self.workbench.document.chosen_days,
        )
        self._applied_with = self._applied_with or self._basis()
        request = replace(request, reconsider=self._basis() != self._applied_with)
        solved = self._solved
        if (
            solved is None
            or solved.project is not project
            or replace(solved.request, time_limit_s=request.time_limit_s) != request
        ):
            self._longer_s = 0.0
            return request
        # The same question again: continue from its answer, so that the plan never gets worse.
        limit_s = max(request.time_limit_s, self._longer_s)
        return replace(request, time_limit_s=limit_s, warm_start=solved.result.warm_start)

    def _basis(self) -> tuple[object, ...]:
        """Return what an answer depends on, and the day's log does not show."""
        project = self.workbench.project
        railway = project.network, project.categories, project.stock, project.layouts
        plan = replace(project.scenario.plan, name="", days={})
        return *railway, plan, self.objective.value, tuple(self._pins)

    def update_choices(self) -> None:
        project = self.workbench.project
        self.form.setRowVisible(self.new_scenario, project.active == 0)
        if project.is_day_view != self._on_day:
            # A day's decisions leave the plan as it is, so they need no scenario.
            self._on_day, self._pins = project.is_day_view, []
            self.new_scenario.setChecked(not self._on_day)

    def proposal(self, result: Resolution) -> Proposal | None:
        proposal = result.proposal  # one that changes no train may still have orders for the log
        return proposal if proposal and (proposal.trains or proposal.remark.orders) else None

    def edit(self, proposal: Proposal) -> Edit:
        """Apply the proposal, in a new scenario if the base is active and the box is ticked."""
        project = self.workbench.project
        if project.active or not self.new_scenario.isChecked():
            return proposal.apply
        name = unused_name(tr("Resolved"), {scenario.name for scenario in project.scenarios})
        return lambda project: proposal.apply(branch(project, name))

    def applied(self) -> None:
        # On a day the pins stay, or a later answer could revise what they have decided.
        self._pins = self._pins if self._on_day else []
        self._applied_with = self._basis()
        self.ask()

    def baseline(self, request: DispatchRequest, result: Resolution) -> DispatchBaseline | None:
        return DispatchBaseline.of(request, result)

    def preview(self, result: Resolution) -> Preview:
        trains = self.workbench.project.trains
        ordered = [
            (o.station, o.time + o.seconds // 2)
            for o in result.orders
            if isinstance(o.pin, MeetPin) and o.action is Action.HOLD
        ]
        others = [(c.station, c.meets_at) for c in result.meet_changes if c.meets_at is not None]
        return Preview(
            result.proposal.trains if result.proposal else (),
            meets=(*ordered, *others),
            highlighted=tuple(trains[key] for key in result.blockers.trains if key in trains),
        )

    def show_result(self, result: Resolution | None) -> None:
        project = self.workbench.project
        current, request = self.runner.current, self.runner.request
        if current and request:
            self._solved = _Solved(project, request, current)
        self.longer_button.setVisible(
            current is not None
            and not self.runner.running
            and current.status is not Status.INFEASIBLE
            and not current.nearly_proved
        )
        if result:
            idle = result.proposal is not None and not result.proposal.trains
            lines = summary(result, self.objective.value)
            if idle:
                lines = [tr("There is nothing to resolve.")]
                if result.orders:
                    lines = [tr("No times change, but there are orders to give.")]
            if set(result.blockers.trains) & self.workbench.document.dragged:
                lines.append(tr("Let the dragged train move too, or drag it elsewhere."))
            self.summary.setText("\n".join([*lines, *result.unmended[:5], *result.advice]))
        self.orders.show_answer(result)
        self.pins.set_choices(
            [describe_pin(project, pin) for pin in self._pins if _still_exists(project, pin)]
        )
        self._pins_title.setVisible(bool(self._pins))
        self.unpin_button.setVisible(bool(self._pins))
        self.pin_button.setEnabled(len(project.trains) > 1)

    def _search_longer(self) -> None:
        self._longer_s = max(_LONGER_SEARCH_S, self.time_limit.value)
        self.run()

    def _use_time_limit(self) -> None:
        self._longer_s = 0.0
        self.ask()

    def _pin(self) -> None:
        PinDialog(self, self.workbench, self.orders.current_pin, self._add_pin)

    def _add_pin(self, pin: Pin) -> None:
        """Add a pin and solve. A meet replaces any earlier meet of the same two trains."""
        pair, meets = {pin.first, pin.second}, isinstance(pin, MeetPin)
        self._pins = [
            old
            for old in self._pins
            if old != pin
            and not (meets and isinstance(old, MeetPin) and {old.first, old.second} == pair)
        ]
        self._pins.append(pin)
        self.run()

    def _unpin(self) -> None:
        del self._pins[self.pins.currentRow()]  # the last, if none is chosen
        self.run()

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self._pins, self._solved, self._applied_with = [], None, ()
        elif change.old.operating_date != change.new.operating_date:
            self._pins = []


def _still_exists(project: Project, pin: Pin) -> bool:
    """Return whether the project still has the pin's trains and its station or section."""
    network = project.network
    exists = (
        network.has_station(pin.station)
        if isinstance(pin, MeetPin)
        else network.joins(pin.a, pin.b)
    )
    return exists and pin.first in project.trains and pin.second in project.trains
