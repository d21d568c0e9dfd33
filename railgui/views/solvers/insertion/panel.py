"""The panel that finds a path for one more train."""

from dataclasses import replace

from railgui.controller.document import Change, Edit
from railgui.controller.jobs.runner import Runner
from railgui.controller.previews import Preview
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import HOUR, format_time
from railgui.model.edits.path_requests import drop_requests, keep_request
from railgui.model.operations.path_request import PathRequest
from railgui.model.project import Mode
from railgui.model.timetable.calendar import Calendar
from railgui.rules.run_names import dates_words
from railgui.solvers.common.result import Proposal
from railgui.solvers.insertion.baseline import InsertionBaseline
from railgui.solvers.insertion.cost_profile import departing_at
from railgui.solvers.insertion.dates import further_dates
from railgui.solvers.insertion.kernels import KERNELS
from railgui.solvers.insertion.messages import amount, details, headline, outline
from railgui.solvers.insertion.result import Alternative
from railgui.solvers.insertion.solve import Insertion, MethodResult, compare_methods, insert
from railgui.views.solvers.common.choice_list import ChoiceList
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.solvers.insertion.cost_plot import CostPlot
from railgui.views.solvers.insertion.request_form import PathRequestForm
from railgui.views.solvers.simulation.path_costs import PathCosts
from railgui.views.widgets.basic import CollapsibleSection, button, label


class InsertionPanel(SolverPanel[PathRequest, Insertion]):
    """Finds conflict-free paths for one request, and previews the chosen alternative."""

    apply_text = "Insert a path"
    solves_when_shown = False
    kernels = KERNELS

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, insert, tr("Find"))
        self._hovered, self._reveal_next = -1, False
        self._found_for: PathRequest | None = None  # the request when Find was last pressed
        self._saved_request: PathRequest | None = (
            None  # the project's request that the inputs came from
        )
        self.inputs = PathRequestForm(workbench, self)
        self.alternatives, self.plot = ChoiceList(), CostPlot(workbench)
        self.nearest = button("", self._take_nearest)
        self.keep_button = button(tr("Keep the request"), self._keep)
        self.keep_button.setToolTip(
            tr("Kept requests are saved, and answered again as things change")
        )
        self.method_results = label(wrap=True)
        self.compare = self.inputs.more_form.add(
            "", button(tr("Compare the methods"), self._compare)
        )
        self.inputs.more_form.add("", self.method_results).hide()
        self._method_runner: Runner[PathRequest, tuple[MethodResult, ...]] = Runner(
            workbench.document, workbench.pool, compare_methods
        )
        self._method_runner.live = False
        self._method_runner.changed.connect(self._show_method_results)
        self.plot_section = CollapsibleSection(
            tr("Cost in minutes, by departure"), self.plot, expanded=True
        )
        self.further = label(wrap=True)
        self.further_button = button(tr("Run on these days too"), self._take_further_dates)
        self._further_runner: Runner[Proposal, Calendar] = Runner(
            workbench.document, workbench.pool, further_dates
        )
        self._further_runner.changed.connect(self._show_further_dates)
        self._show_further_dates()
        self.cost_to_others = label(wrap=True)
        self.cost_to_others.setToolTip(
            tr("Simulated with random delays, and summed over their arrivals at stops")
        )
        self.path_costs = PathCosts(workbench)
        self.path_costs.changed.connect(self._show_path_costs)
        offers = self.cost_to_others, self.nearest, self.further, self.further_button
        for widget in (*offers, self.alternatives, self.plot_section, self.keep_button):
            self.result_layout.addWidget(widget)
        self.alternatives.currentRowChanged.connect(self._choose)
        self.alternatives.hovered.connect(self._hover)
        self.plot.picked.connect(self._leave_at)
        workbench.tools.path_asked.connect(self.load_request)
        workbench.selection.changed.connect(self._follow_selection)
        workbench.document.changed.connect(self._on_change)
        workbench.document.days_chosen.connect(self._on_days_chosen)
        self._start()

    def load_request(self, request: PathRequest) -> None:
        """Fill the inputs from a request, show the panel and solve."""
        self._saved_request = request if request in self.workbench.project.requests else None
        if request.dates and self._saved_request:
            self.workbench.show_mode(Mode.PLAN)
        self.inputs.write(request)
        self.workbench.panel_asked.emit("insert")
        self.run()

    def run(self) -> None:
        super().run()
        self._found_for = self.runner.request

    def update_choices(self) -> None:
        if self.workbench.project is self.workbench.document.committed:  # a drag changes no choice
            self.inputs.update_choices()

    def request(self) -> PathRequest:
        request = self.inputs.read()
        self._reveal_next |= request != self.runner.request
        return request

    def proposal(self, result: Insertion) -> Proposal | None:
        alternative = self._alternative(result, self.alternatives.currentRow())
        return alternative.proposal if alternative else None

    def edit(self, proposal: Proposal) -> Edit:
        """Insert the path, and remove the saved request that it fulfils."""
        granted = [
            i
            for i, each in enumerate(self.workbench.project.requests)
            if each in (self._saved_request, self.runner.request)
        ]
        return lambda project: drop_requests(proposal.apply(project), granted)

    def baseline(self, request: PathRequest, result: Insertion) -> InsertionBaseline | None:
        """Return the baseline of the best path, unless another alternative is shown."""
        return None if self.alternatives.currentRow() > 0 else InsertionBaseline.of(request, result)

    def preview(self, result: Insertion) -> Preview:
        shown = self._alternative(
            result, self._hovered if self._hovered >= 0 else self.alternatives.currentRow()
        )
        return Preview(shown.proposal.trains if shown else (), result.wanted, result.blockers)

    def show_result(self, result: Insertion | None) -> None:
        request, found = self.runner.request, result.alternatives if result else ()
        if self.alternatives.set_choices(
            [outline(each) for each in found] if len(found) > 1 else []
        ):
            self._hovered = -1
            self.alternatives.setCurrentRow(0)
        shown = self._alternative(result, self.alternatives.currentRow())
        if shown and (project := self.runner.solved_project):
            lines = [headline(project, shown.train), *details(project, shown, self._rate)]
            self.summary.setText("\n".join(lines))
        elif result:
            self.summary.setText(result.reason)
        elif request is None:
            self.summary.setText(tr("Press Find, or drag a category onto the graph."))
        is_final = self.runner.current and not self.runner.running and self.isVisible()
        self.path_costs.follow([each.proposal for each in found] if is_final else ())
        self._show_path_costs()
        in_plan = shown and self.runner.current and request and request.dates
        free = (
            shown.proposal
            if shown and in_plan and not self.workbench.document.chosen_days
            else None
        )
        if free != self._further_runner.request:
            self._further_runner.ask(free)
        nearest = result and (result.nearest_deadline or result.nearest_departure)
        self.nearest.setVisible(bool(nearest))
        if result and nearest:
            text = "Arrive by {time}" if result.nearest_deadline else "Leave at {time}"
            self.nearest.setText(tr(text, time=format_time(nearest)))
        self.keep_button.setVisible(
            request is not None and request not in self.workbench.project.requests
        )
        self.plot_section.setVisible(request is not None)
        whole_day = request and replace(
            request, depart_from=None, depart_to=None, alternatives=1, number=""
        )
        if whole_day != self.plot.runner.request:
            self.plot.runner.ask(whole_day)
        self.plot.mark(
            [each.train.calls.span[0] for each in found], [each.cost.direct for each in found]
        )
        if self._reveal_next and self.runner.current:
            self._reveal_next = False
            self._reveal(self.runner.current)

    @property
    def _rate(self) -> float:
        """The hourly rate last asked with. The field itself may hold text that is no number."""
        request = self.runner.request or self._method_runner.request
        return request.hourly_rate if request else PathRequest.hourly_rate

    def _alternative(self, result: Insertion | None, row: int) -> Alternative | None:
        found = result.alternatives if result else ()
        return found[row if 0 <= row < len(found) else 0] if found else None

    def _reveal(self, result: Insertion) -> None:
        shown = self._alternative(result, self.alternatives.currentRow())
        if train := (shown.train if shown else result.wanted):
            # An answer that only follows a change does not take the user off another page.
            is_wanted = self.runner.request == self._found_for or self.alternatives.hasFocus()
            self.workbench.selection.reveal_train(train, keeps_page=not is_wanted)

    def _choose(self) -> None:
        self._reveal_next = True
        self.refresh()

    def _hover(self, row: int) -> None:
        self._hovered = row
        self.redraw()

    def _leave_at(self, departure: int) -> None:
        if request := self.runner.request:
            self.inputs.write(departing_at(request, departure))
            self.inputs.more.expand()
            self.run()

    def _take_nearest(self) -> None:
        if (result := self.runner.result) and result.nearest_deadline:
            self.inputs.time.set(result.nearest_deadline)
            self.run()
        elif result and result.nearest_departure:
            self._leave_at(result.nearest_departure)

    def _show_path_costs(self) -> None:
        words, has_list = self.path_costs.words(), self.alternatives.count() > 0
        # An empty line keeps the place, so that nothing moves when the answer comes.
        self.alternatives.set_remarks(words or [" "] * self.alternatives.count())
        self.cost_to_others.setText("".join(words[:1]))
        found = self.runner.result and self.runner.result.alternatives
        self.cost_to_others.setVisible(bool(found) and not has_list)

    def _show_further_dates(self) -> None:
        dates = self._further_runner.current
        if dates:
            words = dates_words(self.workbench.project, dates | self.inputs.dates.value)
            self.further.setText(tr("It could run on: {dates}", dates=words))
        self.further.setVisible(bool(dates))
        self.further_button.setVisible(bool(dates))

    def _take_further_dates(self) -> None:
        if dates := self._further_runner.current:
            self.inputs.choose_dates(self.inputs.dates.value | dates)
            self.run()

    def _keep(self) -> None:
        if request := self.runner.request:
            self.workbench.attempt(
                tr("Keep a request"), lambda p: keep_request(p, request, self._saved_request)
            )
            self._saved_request = request

    def _compare(self) -> None:
        try:
            self._method_runner.ask(replace(self.inputs.read(), alternatives=1))
        except InputError:
            self.ask()
        else:
            self._method_runner.run()

    def _show_method_results(self) -> None:
        runner = self._method_runner
        rows = [self._method_text(result) for result in runner.current or ()]
        text = (
            tr("Solving…")
            if runner.running
            else runner.failure.message
            if runner.failure
            else "\n".join(rows)
        )
        self.method_results.setText(text)
        self.method_results.setVisible(bool(text))

    def _method_text(self, result: MethodResult) -> str:
        name = self.inputs.method.itemText(list(type(result.method)).index(result.method))
        if result.cost is None:
            return f"{name}: {result.reason}"
        return tr(
            "{name}: cost {cost}, found in {ms:.0f} ms",
            name=name,
            cost=amount(result.cost, self._rate),
            ms=1000 * result.seconds,
        )

    def _follow_selection(self) -> None:
        """Until a request is made, take the stations and category from the selected train."""
        train = self.workbench.selection.current
        if (
            train
            and self.runner.request is None
            and train.calls[0].station != train.calls[-1].station
        ):
            self.inputs.start_from(tuple(train.calls.stations))
            self.inputs.kind.set(train.category)
        self.inputs.update_choices()

    def _on_change(self, change: Change) -> None:
        if change.opened or not change.old.network.lines:
            self._start()
        elif change.setting_changed and self.runner.request:
            self.ask()  # the request's dates follow the mode and the day shown

    def _on_days_chosen(self) -> None:
        self.update_choices()
        if self.runner.request:
            self.ask()

    def _start(self) -> None:
        project = self.workbench.project
        self._saved_request = None
        if project.network.lines:
            ends = project.network.lines[0].stations
            through = (
                t.category for t in project.trains.values() if t.calls[-1].station == ends[-1]
            )
            category = next(through, self.workbench.tools.category(project))
            runs_as = (category, None, None) if category else (None, None, 80.0)
            self.inputs.write(PathRequest(ends[0], ends[-1], 10 * HOUR, True, *runs_as))
