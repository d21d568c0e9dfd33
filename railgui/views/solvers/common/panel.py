"""The base class of the solver panels."""

import math
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Generic, TypeVar

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

from railgui.controller.document import Change, Edit
from railgui.controller.jobs.runner import Runner, SharedRunner
from railgui.controller.jobs.worker import Solver
from railgui.controller.previews import Preview
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_duration, format_time
from railgui.model.days.views import day_view
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.lateness import delay_figures
from railgui.rules.run_names import dates_words
from railgui.solvers.common.all_dates import has_other_dates
from railgui.solvers.common.hints import Baseline
from railgui.solvers.common.reapply import require_still_possible
from railgui.solvers.common.result import LARGEST_GAP_STATED, Proposal, Result, Status
from railgui.views.solvers.common.hint_box import HintBox
from railgui.views.widgets.basic import (
    STRETCH,
    Refresher,
    button,
    colour_text,
    column,
    label,
    row,
    scroll_area,
    tick_box,
    widget_with,
)
from railgui.views.widgets.forms import Entry, Form, Picker
from railgui.views.widgets.theme import current_theme

if TYPE_CHECKING:
    from railgui.compiled.kernels import Library

Q = TypeVar("Q")
R = TypeVar("R", bound=Result)
W = TypeVar("W", bound=QWidget)


def status_text(result: Result) -> str:
    """Describe a result's status: optimal only if proved, and otherwise its gap if small."""
    if result.status is Status.OPTIMAL:
        return tr("Optimal")
    if result.status is not Status.FEASIBLE:
        return tr("No solution") if result.status is Status.INFEASIBLE else tr("No answer found")
    if result.gap is not None and result.gap <= LARGEST_GAP_STATED:
        percent = max(1, math.ceil(round(100 * result.gap, 6)))
        return tr("At most {percent}% worse than the best possible", percent=percent)
    return tr("Best found so far; not proved")


class SolverPanel(QWidget, Generic[Q, R]):
    """A solver's inputs and result, above a Live switch and the Run/Stop and Apply buttons.

    `Q` is the solver's request type and `R` its result type. A subclass adds inputs to `form` and
    result widgets to `result_layout`, or to `choice_layout` above the summary, and implements
    `request` and `show_result`. The `runner` solves in a worker process. A hidden panel neither
    solves nor draws, and catches up when it is shown.
    """

    apply_text = ""  # the name of Apply's undo step
    solves_when_shown = True  # whether it solves as soon as it is shown, or a file is opened
    states_day_delay = False  # whether the summary ends with the day's delay after Apply
    preload_modules: tuple[str, ...] = ()  # heavy modules that a worker should load ahead
    kernels: "Library | None" = None  # compiled in the background when the panel is first shown

    def __init__(
        self, workbench: Workbench, solver: Solver | SharedRunner[Q, R], run_text: str
    ) -> None:
        super().__init__()
        self.workbench = workbench
        self.runner: Runner[Q, R] = (
            solver
            if isinstance(solver, SharedRunner)
            else Runner(workbench.document, workbench.pool, solver)
        )
        self.form, self.choice_layout, self.result_layout = Form(), column(), column()
        self.verdict, self.summary = label(wrap=True), label(wrap=True)
        font = self.verdict.font()
        font.setBold(True)
        self.verdict.setFont(font)
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.is_applying = False
        self.live = tick_box(tr("Live"), True)
        self.live.setToolTip(tr("Solve again whenever the timetable or an input changes"))
        self._run_text, self._problem, self._asked = run_text, "", False
        self.run_button, self.apply_button = (
            button(run_text, self._run_or_stop),
            button(tr("Apply"), self.apply),
        )
        self.progress = QProgressBar(textVisible=False, maximum=0)
        self.progress.setFixedHeight(4)
        policy = self.progress.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.progress.setSizePolicy(policy)
        self.hint = HintBox(workbench)
        self.hint.answered.connect(self.run)
        content = column(
            self.form,
            self.progress,
            self.verdict,
            self.choice_layout,
            self.summary,
            self.result_layout,
            STRETCH,
            margin=6,
        )
        scroll = scroll_area(widget_with(content))
        buttons = row(self.live, STRETCH, self.run_button, self.apply_button, margin=4)
        self.dates = label(wrap=True)
        self.dates.setContentsMargins(6, 0, 6, 0)
        self.dates.hide()
        # A hint comes late. Below the scroll area, it moves nothing that the user may be clicking.
        self.setLayout(column(scroll, self.hint, self.dates, buttons))
        if isinstance(solver, SharedRunner):
            self.live.toggled.connect(lambda live: solver.hold(not live))
        self.runner.set_live(False)
        self.runner.changed.connect(self.refresh)
        if self.kernels:
            workbench.pool.compiled.connect(self.refresh)
        self.live.toggled.connect(self._set_live)
        self.refresher = Refresher(self, workbench.document, self._follow)
        workbench.document.changed.connect(self._clear_if_opened)
        workbench.document.days_chosen.connect(self.refresher.update)

    def request(self) -> Q:
        """Build the request from the inputs. Raise InputError if one is missing or wrong."""
        raise NotImplementedError

    def update_choices(self) -> None:
        """Hook that updates the inputs' choices after the project changes."""

    def wanted_width(self) -> int:
        """Return the width that the dock should at least be given when the solver is started."""
        return 0

    def show_result(self, result: R | None) -> None:
        """Show a result, or the lack of one, in `summary` and `result_layout`."""
        raise NotImplementedError

    def verdict_of(self, result: R) -> tuple[str, bool]:
        """Return the status line, and whether the result is a success.

        A failure is shown in red, and a success in green if it is proved or nearly so.
        """
        return status_text(result), bool(result.proposal) or result.status is Status.OPTIMAL

    def preview(self, result: R) -> Preview | None:
        """Return what the graphs should draw for a result."""
        return Preview(result.proposal.trains) if result.proposal else None

    def proposal(self, result: R) -> Proposal | None:
        """Return the proposal that Apply would use, or None to disable Apply."""
        return result.proposal

    def baseline(self, request: Q, result: R) -> Baseline[R] | None:
        """Return what a hint must improve on, or None to look for no hint."""
        return None

    def watch_input(self, widget: W) -> W:
        """Call `ask` whenever the user changes this widget, and return the widget."""
        if isinstance(widget, Entry | Picker):
            widget.changed.connect(self.ask)
        elif isinstance(widget, QCheckBox):
            widget.clicked.connect(self.ask)
        return widget

    def ask(self) -> None:
        """Give the runner the current request, which it solves if the panel is live."""
        self._asked = True
        try:
            request, self._problem = self.request(), ""
        except InputError as error:
            request, self._problem = None, str(error)
        self.runner.ask(request, self.workbench.project is self.workbench.document.committed)

    def run(self) -> None:
        """Solve the current request now, even if the panel is not live."""
        self.ask()
        if not self.runner.running:
            self.runner.run()

    def clear(self) -> None:
        """Forget the request and its result."""
        self._asked, self._problem = False, ""
        self.runner.ask(None)

    def apply(self) -> None:
        """Stop the solver, and apply the up-to-date proposal as one undo step."""
        result = self.runner.current
        if result and (proposal := self.proposal(result)):
            self.setFocus()  # in a text field, Ctrl+Z would undo the typing instead of this step
            self.runner.stop()
            self.is_applying = True
            done = self.workbench.attempt(tr(self.apply_text), self._edit_as_solved(proposal))
            self.is_applying = False
            if done:
                self.applied()

    def edit(self, proposal: Proposal) -> Edit:
        """Return the edit that applies a proposal. Subclasses may add to it."""
        return proposal.apply

    def _edit_as_solved(self, proposal: Proposal) -> Edit:
        """Return the edit of the project that was solved. The document adds later reports again."""
        edit, solved = self._logged_edit(proposal), self.runner.solved_project
        if not (solved and self.runner.is_behind):
            return edit

        def as_solved(project: Project) -> Project:
            require_still_possible(proposal, solved, project)
            return edit(solved)

        return as_solved

    def _logged_edit(self, proposal: Proposal) -> Edit:
        """Return `edit`, which on a day also enters the log as the proposal's `remark` says."""
        edit, remark = self.edit(proposal), proposal.remark
        if not self.workbench.project.is_day_view:
            return edit
        remark = replace(remark, text=remark.text or tr(self.apply_text), keeps_history=True)
        return lambda project: day_view(edit(project), remark)

    def applied(self) -> None:
        """Hook called after Apply. By default it clears, so the result is not offered again."""
        self.clear()

    def refresh(self) -> None:
        """Update the panel and its preview from the runner's state."""
        runner, theme = self.runner, current_theme()
        result, colour = runner.result, theme.faint
        self.summary.setText("")
        self.show_result(result)
        self._add_day_delay()
        verdict = tr("Solving…") if runner.running else ""
        if verdict and self.kernels and self.workbench.pool.is_compiling(self.kernels):
            verdict = tr("Preparing the solver for its first use…")
        if problem := self._problem or (runner.failure and runner.failure.message):
            verdict, colour = "", theme.conflict
            self.summary.setText(problem)
        elif result and runner.stale:
            verdict = verdict or tr("Stale: something has changed since")
        elif result:
            verdict, good = self.verdict_of(result)
            if runner.is_behind and (solved := runner.solved_project) and solved.now is not None:
                verdict += tr(", as of {time}", time=format_time(solved.now))
            else:
                verdict += tr(", improving…") * runner.running
            colour = theme.good if result.nearly_proved else theme.text
            colour = colour if good else theme.conflict
        self.verdict.setText(verdict)
        self.verdict.setVisible(bool(verdict))
        self.summary.setVisible(bool(self.summary.text()))
        colour_text(self.verdict, colour)
        colour_text(
            self.summary, theme.conflict if problem else theme.faint if runner.stale else theme.text
        )
        self.progress.setVisible(runner.running)
        self.run_button.setText(tr("Stop") if runner.running else self._run_text)
        applicable = bool(runner.current and self.proposal(runner.current))
        if self.apply_button.hasFocus() and not applicable:
            self.setFocus()
        self.apply_button.setEnabled(applicable)
        self._show_dates()
        self.redraw()
        self._search_for_hint()

    def days_applied(self) -> Calendar | None:
        """Return the days to which Apply is limited in the plan, or None for all."""
        return self.workbench.document.chosen_days

    def _show_dates(self) -> None:
        """Say beside Apply on which days the plan's trains would change."""
        project, result = self.workbench.project, self.runner.current
        proposal = self.proposal(result) if result and has_other_dates(project) else None
        trains = (project.trains.get(train.id) for train in (proposal.trains if proposal else ()))
        days = reduce(or_, {train.running_days for train in trains if train}, Calendar())
        if days := days & (self.days_applied() or days):
            self.dates.setText(
                tr("Apply changes these days: {days}", days=dates_words(project, days))
            )
        self.dates.setVisible(bool(days))

    def _add_day_delay(self) -> None:
        project, result = self.runner.solved_project or self.workbench.project, self.runner.current
        if not (self.states_day_delay and project.is_day_view and result):
            return
        if proposal := self.proposal(result):
            delay = format_duration(delay_figures(proposal.apply(project)).total_s)
            line = tr("Delay at destinations, against the plan: {delay}", delay=delay)
            self.summary.setText(f"{self.summary.text()}\n{line}".strip())

    def _search_for_hint(self) -> None:
        """Look for a hint once the real answer is final and up to date, and stop otherwise."""
        request, result = self.runner.request, self.runner.current
        if request is None or result is None or self.runner.running or not self.isVisible():
            self.hint.search(None)
        else:
            self.hint.search(self.baseline(request, result))

    def redraw(self) -> None:
        """Send the result's preview to the graphs, or remove it if the panel is hidden."""
        result = self.runner.result if self.isVisible() else None
        preview = self.preview(result) if result else None
        self.workbench.previews.show(self, preview and preview.dimmed(self.runner.stale))

    def prepare(self) -> None:
        """Have the workers load what the solver needs, so that its first answer comes sooner."""
        if self.kernels:
            self.workbench.pool.compile(self.kernels)
        if self.preload_modules:
            self.workbench.pool.warm(self.workbench.project, *self.preload_modules)

    def showEvent(self, event: QShowEvent) -> None:
        self.prepare()
        self._ask_initially()
        self._set_live()

    def hideEvent(self, event: QHideEvent) -> None:
        self.runner.set_live(False)
        self.workbench.previews.show(self, None)
        self.hint.search(None)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self.refresh()

    def _clear_if_opened(self, change: Change) -> None:
        if change.opened:
            self.clear()
            # Deferred, since the inputs come from other views that must load the file first.
            QTimer.singleShot(0, self, self._ask_initially)

    def _ask_initially(self) -> None:
        if self.solves_when_shown and self.isVisible() and not self._asked:
            self.ask()

    def _follow(self) -> None:
        self.update_choices()
        if self._asked:
            self.ask()
        self.refresh()

    def _set_live(self) -> None:
        self.runner.set_live(self.live.isChecked() and self.isVisible())

    def _run_or_stop(self) -> None:
        if self.runner.running:
            self.runner.stop()
        else:
            self.run()
