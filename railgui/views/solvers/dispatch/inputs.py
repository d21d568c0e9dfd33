"""The inputs of the Resolve panel, of which the plan and a day show different ones."""

from collections.abc import Callable, Collection
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from railgui.i18n import listing, tr
from railgui.model.measures.categories import DEFAULT_CANCEL_PRICE
from railgui.model.project import Project
from railgui.solvers.dispatch.messages import OBJECTIVES
from railgui.solvers.dispatch.request import (
    DEFAULT_TIME_LIMIT_S,
    DispatchObjective,
    DispatchRequest,
    Measure,
    MeasureRule,
)
from railgui.views.widgets.basic import STRETCH, CollapsibleSection, row, tick_box, widget_with
from railgui.views.widgets.codecs import NUMBER
from railgui.views.widgets.forms import Entry, Form, Picker

_MEASURES = {Measure.TURN: "Turn", Measure.CANCEL: "Cancel", Measure.REROUTE: "Divert"}


class DispatchInputs:
    """Adds the inputs to a form. `watch` is called with each that the answer depends on."""

    def __init__(self, form: Form, watch: Callable[[QWidget], object]) -> None:
        self._form, self._more = form, (more := Form())
        self.objective = form.add(
            tr("Minimise"), Picker((tr(text), key) for key, text in OBJECTIVES.items())
        )
        self.allow = {measure: tick_box(tr(text), True) for measure, text in _MEASURES.items()}
        self._allow_row = form.add(tr("May"), widget_with(row(*self.allow.values(), STRETCH)))
        self.hold_dragged = form.add("", tick_box(tr("The train just dragged stays put"), True))
        self.keeps_series = form.add("", tick_box(tr("Keep regular intervals")))
        self.keeps_series.setToolTip(tr("Change all trains of a regular-interval series alike"))
        self.on_works_dates = form.add("", tick_box(tr("Only on the dates of the works"), True))
        self._plan_scenario = form.add("", tick_box(tr("Apply in a new scenario"), True))
        self.more = form.add("", CollapsibleSection(tr("More"), widget_with(more)))
        self.time_limit = more.add(tr("Seconds to search"), Entry(NUMBER, DEFAULT_TIME_LIMIT_S))
        self.cancel_price = more.add(
            tr("Price of a lost stop"), Entry(NUMBER, DEFAULT_CANCEL_PRICE)
        )
        self.cancel_price.setToolTip(
            tr("The minutes of delay that are as bad, unless the category has its own price")
        )
        self.possible = more.add("", tick_box(tr("Clear possible conflicts too")))
        # A day's decisions leave the plan as it is, so they seldom need a scenario.
        self._day_scenario = more.add("", tick_box(tr("Apply in a new scenario")))
        for box in (self._plan_scenario, self._day_scenario):
            box.setToolTip(tr("The base stays as it is, to compare the answer with"))
        for widget in (
            self.objective,
            *self.allow.values(),
            self.hold_dragged,
            self.keeps_series,
            self.on_works_dates,
            self.cancel_price,
            self.possible,
        ):
            watch(widget)

    def uses_measures(self, project: Project) -> bool:
        return project.is_day_view and self.objective.value is DispatchObjective.DELAY

    def makes_scenario(self, project: Project) -> bool:
        """Whether an answer for this project is to be applied in a new scenario."""
        box = self._day_scenario if project.is_day_view else self._plan_scenario
        return not project.active and box.isChecked()

    def request(self, project: Project, rules: tuple[MeasureRule, ...]) -> DispatchRequest:
        """Return the request that the inputs make. Raises InputError if one is wrong."""
        request = DispatchRequest(
            self.objective.value,
            self.time_limit.value,
            clear_possible=self.possible.isChecked(),
            keeps_series=self.keeps_series.isChecked() and not project.is_day_view,
        )
        if not self.uses_measures(project):
            return request
        return replace(
            request,
            allow=frozenset(measure for measure, box in self.allow.items() if box.isChecked()),
            rules=rules,
            cancel_price=self.cancel_price.value,
            assume_workings=bool(project.closures),
            compares=True,
        )

    def show_for(self, project: Project, dragged: Collection[int], has_works: bool) -> None:
        """Show only the inputs that bear on this project, and name the `dragged` trains."""
        on_day, form, more = project.is_day_view, self._form, self._more
        form.setRowVisible(self._allow_row, self.uses_measures(project))
        more.setRowVisible(self.cancel_price, self.uses_measures(project))
        form.setRowVisible(self.hold_dragged, bool(dragged) or not on_day)
        form.setRowVisible(self.on_works_dates, has_works)
        numbers = listing(sorted(project.trains[key].number for key in dragged), 2)
        text = "Keep {trains} as dragged" if dragged else "The train just dragged stays put"
        self.hold_dragged.setText(tr(text, trains=numbers))
        form.setRowVisible(self.keeps_series, not on_day)
        form.setRowVisible(self._plan_scenario, not (on_day or project.active))
        more.setRowVisible(self._day_scenario, on_day and not project.active)
