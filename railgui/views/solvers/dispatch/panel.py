"""The panel that resolves conflicts on any line, and offers plans for a disruption."""

import math
from dataclasses import replace
from typing import NamedTuple

from railgui.controller.document import Change, Edit
from railgui.controller.previews import Preview
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import listing, tr, tr_count
from railgui.model.days.overlay import entries_in_force
from railgui.model.days.record import LogEntry
from railgui.model.days.unresolved import is_just_resolved
from railgui.model.days.variants import only_on
from railgui.model.edits.scenarios import branch
from railgui.model.project import Project, same_setting
from railgui.model.timetable.calendar import Calendar
from railgui.model.values import unused_name
from railgui.rules.checker import Check
from railgui.solvers.common.result import LARGEST_GAP_STATED, Proposal, Status
from railgui.solvers.dispatch.answer import outcome_of
from railgui.solvers.dispatch.baseline import DispatchBaseline
from railgui.solvers.dispatch.engine.kernels import KERNELS
from railgui.solvers.dispatch.messages import summary
from railgui.solvers.dispatch.request import DispatchObjective, DispatchRequest, MeetPin, Pin
from railgui.solvers.dispatch.result import Action, Resolution
from railgui.solvers.dispatch.solve import IN_FORCE, resolve
from railgui.solvers.dispatch.translation.precedences import describe_pin
from railgui.solvers.dispatch.works_dates import dates_of_works
from railgui.views.solvers.common.choice_list import ChoiceList
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.solvers.dispatch.inputs import DispatchInputs
from railgui.views.solvers.dispatch.order_list import OrderList
from railgui.views.solvers.dispatch.pin_dialog import PinDialog
from railgui.views.solvers.dispatch.plan_cards import Card, PlanCards
from railgui.views.solvers.dispatch.plan_choice import PlanChoice
from railgui.views.solvers.dispatch.rules import RuleDialog, describe_rule
from railgui.views.solvers.dispatch.turn_hint_box import TurnHintBox
from railgui.views.widgets.basic import STRETCH, CollapsibleSection, button, label, row

_LONGER_SEARCH_S = 30.0
_WIDTH_FOR_PLANS = 340
_MOST_NAMED = 4
_SHORT_S_A_TRAIN = 0.01  # a search with less time for each train is a short one
_MOST_UNMENDED = 5
_FIGURES_TIP = (
    "Total is the delay at destinations, and Worst the largest at any stop.\n"
    "On plan is the time from which every train runs as planned."
)


class _Solved(NamedTuple):
    """A project, a request, and the latest result for them."""

    project: Project
    request: DispatchRequest
    result: Resolution


class DispatchPanel(SolverPanel[DispatchRequest, Resolution]):
    """Resolves the project's conflicts, lists the orders to give, and keeps the user's pins.

    On a day it offers several plans. Once one is applied, it shows that as the plan in force, and
    looks for no other until something changes or the user asks.
    """

    apply_text = "Resolve conflicts"
    kernels = KERNELS
    preload_modules = (
        "railgui.compiled.machine",
        "railgui.solvers.dispatch.solve",
        "railgui.solvers.dispatch.engine.lower_bound",
        "railgui.solvers.dispatch.measures.choice_model",
    )

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, resolve, tr("Resolve"))
        self._pins: list[Pin] = []
        self._solved: _Solved | None = None
        self._on_day = False
        self._works: tuple[Check | None, Calendar | None] = None, None
        self._applied_with: tuple[object, ...] = ()  # `_basis` at the last Apply
        self._looks_further = False  # whether the user has asked for other plans since then
        self._longer_s = 0.0  # the time limit that Search longer has set for `_solved`
        self.inputs = DispatchInputs(self.form, self.watch_input)
        self.inputs.time_limit.changed.connect(self._use_time_limit)
        self.inputs.objective.changed.connect(self.update_choices)
        self.choice, self.cards, self.turn_hint = PlanChoice(), PlanCards(), TurnHintBox(workbench)
        self.cards.chosen.connect(self._choose)
        self.cards.pointed.connect(self.redraw)
        self.turn_hint.allowed.connect(self.run)
        self.choice_layout.addWidget(self.cards)
        self.choice_layout.addWidget(self.turn_hint)
        self.advice = label(wrap=True)
        self.to_check = CollapsibleSection("", self.advice)
        self.choice_layout.addWidget(self.to_check)
        self.orders, self.pins = OrderList(workbench), ChoiceList()
        self.pin_button = button(tr("Pin…"), self._pin)
        self.pin_button.setToolTip(tr("Fix where two trains meet, or which goes first"))
        self.rule_button = button(tr("Forbid or force…"), lambda: RuleDialog(self, workbench))
        self.remove_button = button(tr("Remove"), self._remove)
        self.remove_button.setToolTip(tr("Remove the selected rule or pin, or else the last"))
        self.others_button = button(tr("Other plans"), self._look_further)
        self.longer_button = button(tr("Search longer"), self._search_longer)
        self.longer_button.setToolTip(
            tr("Continue from this plan for {n:g} s or more", n=_LONGER_SEARCH_S)
        )
        self._pins_title = label(tr("Rules and pins"), faint=True)
        actions = self.rule_button, self.pin_button, self.longer_button, self.others_button
        for each in actions:  # so that they fit in one row of a narrow dock
            each.setMinimumWidth(each.fontMetrics().horizontalAdvance(each.text()) + 8)
        self.unproved = label(wrap=True)
        self.unproved.setFont(self.verdict.font())
        self.result_layout.addWidget(self.unproved)
        self.result_layout.addLayout(row(*actions))
        self.result_layout.addLayout(row(self._pins_title, STRETCH, self.remove_button))
        self.result_layout.addWidget(self.pins)
        self.result_layout.addWidget(self.orders)
        self.happened = label(wrap=True, faint=True)
        self.result_layout.addWidget(self.happened)
        workbench.document.changed.connect(self._on_change)
        workbench.measure_rules.changed.connect(self._use_rules)

    def request(self) -> DispatchRequest:
        project, document = self.workbench.project, self.workbench.document
        if not project.trains:
            raise InputError(tr("There are no trains yet. Add some under Train > New trains."))
        self._pins = [pin for pin in self._pins if _still_exists(project, pin)]
        request = replace(
            self.inputs.request(project, self.workbench.measure_rules.all()),
            held=document.dragged if self.inputs.hold_dragged.isChecked() else frozenset(),
            pins=tuple(self._pins),
            chosen_days=document.chosen_days or self._works_days(),
        )
        self._applied_with = self._applied_with or self._basis()
        decision = _last_decision(project)
        has_aged = decision is not None and decision.time != project.now
        if self._basis() != self._applied_with or self._looks_further or has_aged:
            request = replace(request, reconsider=True)
        elif decision and is_just_resolved(project):
            request = replace(
                request, allow=frozenset(), rules=(), assume_workings=False, compares=False
            )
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
        project, inputs = self.workbench.project, self.inputs
        railway = project.network, project.categories, project.stock, project.layouts
        plan = replace(project.scenario.plan, name="", days={})
        measures = [box.isChecked() for box in inputs.allow.values()], inputs.cancel_price.text()
        demands = tuple(self._pins), self.workbench.measure_rules.all()
        return *railway, plan, inputs.objective.value, *measures, *demands

    def update_choices(self) -> None:
        project, document = self.workbench.project, self.workbench.document
        self.inputs.show_for(project, document.dragged, self._dates_of_works() is not None)
        if project.is_day_view != self._on_day:
            self._on_day, self._pins = project.is_day_view, []

    def _dates_of_works(self) -> Calendar | None:
        """Return `dates_of_works`, unless the user has chosen the days that edits apply to."""
        document = self.workbench.document
        if document.project is document.committed and self._works[0] is not document.check:
            self._works = document.check, dates_of_works(document.check)
        return None if document.chosen_days else self._works[1]

    def _works_days(self) -> Calendar | None:
        return self._dates_of_works() if self.inputs.on_works_dates.isChecked() else None

    def days_applied(self) -> Calendar | None:
        return super().days_applied() or self._works_days()

    def wanted_width(self) -> int:
        project = self.workbench.project
        return _WIDTH_FOR_PLANS if project.is_day_view and project.closures else 0

    def proposal(self, result: Resolution) -> Proposal | None:
        """Return the chosen plan's proposal. It enters the log under the plan's name."""
        plan = self.choice.chosen or result
        proposal = plan.proposal  # one that changes no train may still have orders for the log
        if not (proposal and _changes_anything(plan)):
            return None
        if (decision := _last_decision(self.workbench.project)) and plan.kind == IN_FORCE:
            return replace(proposal, remark=replace(proposal.remark, text=decision.text))
        if self.inputs.uses_measures(self.workbench.project):
            return replace(proposal, remark=replace(proposal.remark, text=_name_of(plan)))
        return proposal

    def edit(self, proposal: Proposal) -> Edit:
        """Apply the proposal, in a new scenario if the base is active and the box is ticked."""
        project, days = self.workbench.project, self._works_days()

        def edit(project: Project) -> Project:
            edited = proposal.apply(project)
            return only_on(project, edited, days) if days else edited

        if not self.inputs.makes_scenario(project):
            return edit
        name = unused_name(tr("Resolved"), {scenario.name for scenario in project.scenarios})
        return lambda project: edit(branch(project, name))

    def apply(self) -> None:
        """Apply the chosen plan. The parts of trains that it adds do not become the selection."""
        selection = self.workbench.selection
        ids, restrictions = selection.ids, selection.restrictions
        super().apply()
        if selection.ids != ids:
            trains = self.workbench.project.trains
            selection.select((key for key in ids if key in trains), restrictions)

    def applied(self) -> None:
        # On a day the pins stay, or a later answer could revise what they have decided.
        self._pins = self._pins if self._on_day else []
        self._applied_with, self._looks_further = self._basis(), False
        self.choice.forget()
        self.runner.ask(None)
        self.ask()

    def baseline(self, request: DispatchRequest, result: Resolution) -> DispatchBaseline | None:
        # Between plans for a disruption, two solves differ by more than a track would explain.
        return None if result.plans else DispatchBaseline.of(request, result)

    def verdict_of(self, result: Resolution) -> tuple[str, bool]:
        if (count := len(self.choice.plans)) > 1:
            proved = result.status is Status.OPTIMAL
            text = "{n} plans; the first is optimal" if proved else "{n} plans; best found first"
            return tr(text, n=count), True
        if self._in_force(result):
            return tr("Plan in force"), True
        return super().verdict_of(result)

    def preview(self, result: Resolution) -> Preview:
        pointed, plans = self.cards.pointed_at, self.choice.plans
        plan = self.choice.chosen if pointed is None or pointed >= len(plans) else plans[pointed]
        plan, trains = plan or result, self.workbench.project.trains
        ordered = [
            (o.station, o.time + o.seconds // 2)
            for o in plan.orders
            if isinstance(o.pin, MeetPin) and o.action is Action.HOLD
        ]
        others = [(c.station, c.meets_at) for c in plan.meet_changes if c.meets_at is not None]
        return Preview(
            plan.proposal.trains if plan.proposal else (),
            meets=(*ordered, *others),
            highlighted=tuple(trains[key] for key in plan.blockers.trains if key in trains),
            day=self._day_after(plan),
        )

    def _day_after(self, plan: Resolution) -> Project | None:
        """Return the day as a plan would make it, unless it would hide a change to the trains."""
        solved, document = self.runner.solved_project, self.workbench.document
        if not (solved and solved.is_day_view and plan.proposal and plan.proposal.trains):
            return None
        for day in (document.project, document.committed):
            if not (day.is_day_view and same_setting(solved, day) and solved.trains == day.trains):
                return None
        return self.choice.day_after(solved, plan.proposal)

    def show_result(self, result: Resolution | None) -> None:
        project, runner = self.workbench.project, self.runner
        current, request = runner.current, runner.request
        if current and request:
            self._solved = _Solved(project, request, current)
            self.choice.offer(current, (id(project), request))
        elif result is None:
            self.choice.offer(None, None)
        plan, cards = self.choice.chosen, self._cards(result)
        self.cards.show_cards(cards, self.choice.index if cards else 0, runner.stale)
        # Over a card, the tip would hide the figures of the next.
        self.verdict.setToolTip(tr(_FIGURES_TIP) if cards else "")
        self.turn_hint.show_hint(current.turn_hint if current else None)
        if plan:
            self.summary.setText("\n".join(self._summary(plan, has_cards=bool(cards))))
        self._show_advice(plan.advice if plan and cards else ())
        # The cards stay under the pointer while plans are compared.
        self.orders.show_answer(plan, scroll=not self.cards.underMouse())
        happened = self._happened(plan)[:_MOST_UNMENDED] if plan else []
        self.happened.setText("\n".join([tr("Already happened:"), *happened]))
        self.happened.setVisible(bool(happened))
        can_improve = (
            current is not None
            and not runner.running
            and current.status is not Status.INFEASIBLE
            and not (current.nearly_proved or self._in_force(current))
        )
        self.longer_button.setVisible(can_improve)
        self.unproved.setText(
            tr("Still not proved the best. Search longer continues from this plan.")
            if self._longer_s
            else tr("A much better plan may exist. Try Search longer before you give these orders.")
        )
        # Most plans lack a close bound. On a small railway they are near the best all the same.
        limit_s = request.time_limit_s if can_improve and request else math.inf
        was_short = limit_s < _SHORT_S_A_TRAIN * len(project.trains)
        self.unproved.setVisible(was_short and current is not None and _is_far_from_proved(current))
        uses_measures = self.inputs.uses_measures(project)
        is_settled = bool(current and request and not request.compares and self._in_force(current))
        self.others_button.setVisible(uses_measures and is_settled)
        self.rule_button.setVisible(uses_measures)
        self.pin_button.setEnabled(len(project.trains) > 1)
        rules = self.workbench.measure_rules.all() if uses_measures else ()
        demands = [describe_rule(project, rule) for rule in rules]
        demands += [describe_pin(project, pin) for pin in self._pins if _still_exists(project, pin)]
        self.pins.set_choices(demands)
        self._pins_title.setVisible(bool(demands))
        self.remove_button.setVisible(bool(demands))

    def _in_force(self, result: Resolution) -> LogEntry | None:
        """Return the decision in force, if an answer finds nothing to add to it and no other."""
        if result.plans or not result.proposal or _changes_anything(result):
            return None
        return _last_decision(self.runner.solved_project or self.workbench.project)

    def _cards(self, result: Resolution | None) -> list[Card]:
        solved, plans = self.runner.solved_project, self.choice.plans
        day = self.workbench.project
        if result is None and is_just_resolved(day) and (decision := _last_decision(day)):
            return [Card(decision.text, outcome_of(day))]  # without waiting for the solver
        if not (result and result.proposal and solved and self.inputs.uses_measures(solved)):
            return []
        if len(plans) == 1 and not _changes_anything(result):
            decision = self._in_force(result)
            return [Card(decision.text, result.outcome, result.if_longest)] if decision else []
        return [Card(_name_of(each), each.outcome, each.if_longest) for each in plans]

    def _summary(self, plan: Resolution, has_cards: bool) -> list[str]:
        lines = [] if has_cards else summary(plan, self.inputs.objective.value)
        if plan.proposal and not plan.proposal.trains and plan.orders:
            lines = [tr("No times change, but there are orders to give.")]
        elif plan.proposal and not plan.proposal.trains and not has_cards:
            lines = [] if self.runner.stale else [tr("There is nothing to resolve.")]
        elif plan.proposal and plan.proposal.trains and not (plan.orders or plan.standing):
            text = (
                "No orders to give: the trains only follow others, or go as soon as they can."
                " Apply records the new times of {trains}."
            )
            numbers = [train.number for train in plan.proposal.trains]
            lines.append(tr(text, trains=listing(numbers, _MOST_NAMED)))
        if set(plan.blockers.trains) & self.workbench.document.dragged:
            lines.append(tr("Let the dragged train move too, or drag it elsewhere."))
        happened = self._happened(plan)
        if left := [each for each in plan.unmended if each not in happened]:
            lines += [tr("No order can clear:"), *left[:_MOST_UNMENDED]]
        return [*lines, *(() if has_cards else plan.advice)]

    def _happened(self, plan: Resolution) -> list[str]:
        """Return those of an answer's unmended conflicts that are over by now."""
        checked = self.workbench.document.check
        rows = checked.happened.nonzero()[0].tolist() if plan.unmended else []
        over = {checked[row].message for row in rows}
        return [each for each in plan.unmended if each in over]

    def _show_advice(self, advice: tuple[str, ...]) -> None:
        """Fold the advice away, since the plans and their orders need the room."""
        self.advice.setText("\n".join(advice))
        title = tr_count(len(advice), "{n} thing to check", "{n} things to check")
        self.to_check.toggle_button.setText(title)
        self.to_check.setVisible(bool(advice))

    def _choose(self, index: int) -> None:
        if self.choice.plans:  # the card of the plan in force is shown before any answer
            self.choice.choose(index)
            self.refresh()

    def _look_further(self) -> None:
        self._looks_further = True
        self.run()

    def _use_rules(self) -> None:
        self.inputs.objective.set(DispatchObjective.DELAY)
        self.update_choices()
        self.ask()

    def _search_longer(self) -> None:
        self._longer_s = max(_LONGER_SEARCH_S, self.inputs.time_limit.value)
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

    def _remove(self) -> None:
        stored, at = self.workbench.measure_rules, self.pins.currentRow() % self.pins.count()
        if (listed := self.pins.count() - len(self._pins)) > at:
            stored.remove(stored.all()[at])
        else:
            del self._pins[at - listed]
            self.run()

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self._solved, self._applied_with = None, ()
        if change.opened or change.old.operating_date != change.new.operating_date:
            had_demands = self._pins or self._looks_further
            self._pins, self._looks_further = [], False
            self.choice.forget()
            if had_demands:  # the panel has already asked again, with those of the other day
                self.refresher.update()


def _is_far_from_proved(result: Resolution) -> bool:
    return bool(result.proposal) and (result.gap is None or result.gap > LARGEST_GAP_STATED)


def _name_of(plan: Resolution) -> str:
    return plan.title or tr("Run all trains")


def _changes_anything(plan: Resolution) -> bool:
    return bool(plan.proposal and (plan.proposal.trains or plan.proposal.remark.orders))


def _last_decision(project: Project) -> LogEntry | None:
    """Return the latest decision of Resolve that is in force on the day shown."""
    entries = entries_in_force(project, project.scenario) if project.is_day_view else ()
    own = (
        entry for offset, entry in entries if entry.revisable and entry.is_decision and not offset
    )
    return max(own, key=lambda entry: entry.number, default=None)


def _still_exists(project: Project, pin: Pin) -> bool:
    """Return whether the project still has the pin's trains and its station or section."""
    network = project.network
    exists = (
        network.has_station(pin.station)
        if isinstance(pin, MeetPin)
        else network.joins(pin.a, pin.b)
    )
    return exists and pin.first in project.trains and pin.second in project.trains
