"""The panel that trades a train's running time against its energy."""

from contextlib import suppress
from functools import reduce
from operator import or_

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidgetItem

from railgui.controller.jobs.runner import Runner
from railgui.controller.previews import Preview
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.formats.project_file.typical_stock import typical_trains
from railgui.i18n import tr
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import Train
from railgui.rules.checker import Check
from railgui.rules.conflict import Conflict
from railgui.rules.run_names import dates_words
from railgui.solvers.common.all_dates import added_on_other_dates, has_other_dates
from railgui.solvers.common.result import Proposal
from railgui.solvers.running import messages
from railgui.solvers.running.conflicts import ConflictChanges, conflict_changes
from railgui.solvers.running.solve import RunningRequest, RunningResult
from railgui.solvers.running.timetable import DWELL_S
from railgui.solvers.running.trip import own_stock
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.solvers.running.view_model import PointChoice, RunningViewModel
from railgui.views.widgets.basic import button, colour_text, label, tick_box
from railgui.views.widgets.codecs import DURATION, optional
from railgui.views.widgets.forms import Entry, Picker
from railgui.views.widgets.theme import current_theme
from railgui.views.widgets.wrapping import WrappingList

_PICKS = {
    PointChoice.PLANNED: "The timetable's time",
    PointChoice.FASTEST: "The least time",
    PointChoice.CHEAPEST: "The least cost, on time",
    PointChoice.WANTED: "Another time",
}


class RunningPanel(SolverPanel[RunningRequest, RunningResult]):
    """Chooses a run of the selected train, or spreads its reserve, and applies the new times."""

    apply_text = "Change running times"

    def __init__(self, workbench: Workbench) -> None:
        self._view_model = RunningViewModel.of(workbench)
        super().__init__(workbench, self._view_model, tr("Solve"))
        self.other_dates: Runner[tuple[Proposal, Calendar | None], list[Conflict]] = Runner(
            workbench.document, workbench.pool, added_on_other_dates
        )
        self.other_dates.changed.connect(self._warn_of_other_dates)
        self.other_dates_warning = label(wrap=True)
        self._offered: tuple[int, list[int]] | None = None
        self._checked: tuple[RunningResult, ConflictChanges, Check] | None = None
        self.train = self.form.add(tr("Train"), label())
        self.stock = self.form.add(tr("Stock"), self.watch_input(Picker[str | None]()))
        self.stock.setToolTip(tr("For this calculation only. The train's own stock stays as it is"))
        self.first = self.form.add(tr("From"), self.watch_input(Picker[int]()))
        self.last = self.form.add(tr("To"), self.watch_input(Picker[int]()))
        self.spread = self.watch_input(
            Picker([(tr("Pick a run"), False), (tr("Spread the reserve"), True)])
        )
        self.form.add(tr("Task"), self.spread)
        self.pick = self.form.add(
            tr("Aim"), Picker((tr(text), pick) for pick, text in _PICKS.items())
        )
        self.time = self.form.add(tr("Time"), Entry(optional(DURATION), None))
        self.kept = self.form.add(tr("Keep times at"), WrappingList())
        self.kept.setToolTip(tr("The stations at which the train keeps its times"))
        self.kept.setFixedHeight(110)
        self.dwell = self.form.add(tr("Dwell"), self.watch_input(Entry(DURATION, DWELL_S)))
        self.dwell.setToolTip(
            tr("At stops for which the timetable gives none, and the least when the train is late")
        )
        self.early = self.form.add(
            "", self.watch_input(tick_box(tr("May leave stops early"), False))
        )
        self.early.setToolTip(tr("Allow departures before the times in the timetable"))
        self.form.add(
            "",
            button(
                tr("Show curves and driving card"), lambda: workbench.page_asked.emit("running")
            ),
        )
        self.form.add(
            "",
            button(tr("Edit profiles and traction"), lambda: workbench.page_asked.emit("profiles")),
        )
        self.form.add("", self.other_dates_warning).hide()
        self.pick.changed.connect(
            lambda: self._view_model.choose(self.pick.value, self._view_model.aim_s)
        )
        self.time.changed.connect(self._set_time)
        self._view_model.spreading_ended.connect(lambda: self.spread.set(False))
        self.kept.itemChanged.connect(self.ask)
        workbench.selection.changed.connect(self.refresher.update)

    def update_choices(self) -> None:
        """Offer the selected train's stations and stock, and solve at once."""
        train = self.workbench.selection.current
        self.train.setText(train.number if train else tr("none"))
        if self._offered != (offered := (train.id, train.calls.stations) if train else None):
            self._offered = offered
            self._offer_stations(train)
            # The choice of stock and of leaving early does not carry over to another train.
            self.stock.set(None)
            self.early.setChecked(False)
        project = self.workbench.project
        own = own_stock(project, train) if train else None
        names = {**project.physics.consists, **dict(typical_trains())}
        default = tr("Its own: {stock}", stock=own) if own else tr("A typical train that suits")
        self.stock.set_choices([(default, None), *((name, name) for name in names if name != own)])
        self.ask()

    def request(self) -> RunningRequest:
        if (train := self.workbench.selection.current) is None:
            raise InputError(tr("Select a train, in the list or on a graph."))
        if self._offered != (train.id, train.calls.stations):
            return RunningRequest(train.id, typical=typical_trains())
        items = map(self.kept.item, range(self.kept.count()))
        kept = (
            at for at, item in enumerate(items, 1) if item.checkState() is Qt.CheckState.Checked
        )
        last = None if self.last.value == len(train.calls) - 1 else self.last.value
        return RunningRequest(
            train.id,
            self.first.value,
            last,
            self.spread.value,
            frozenset(kept if self.spread.value else ()),
            self.stock.value,
            typical_trains(),
            self.dwell.value,
            self.early.isChecked(),
            chosen_days=self.workbench.document.chosen_days,
        )

    def applied(self) -> None:
        if not self.spread.value:
            self._view_model.choose(PointChoice.PLANNED)
        self.ask()

    def proposal(self, result: RunningResult) -> Proposal | None:
        return answer.proposal if (answer := self._view_model.answer) else None

    def verdict_of(self, result: RunningResult) -> tuple[str, bool]:
        if (answer := self._view_model.answer) is None:
            return tr("That time cannot be made"), False
        warnings = [] if answer.keeps_timetable else [tr("This stock cannot keep the timetable")]
        if (effect := self._conflicts()) and effect[0].harmful:
            warnings.append(messages.conflict_warning(effect[0]))
        if warnings:
            return ". ".join(warnings), False
        return tr("The best run that was found"), True

    def preview(self, result: RunningResult) -> Preview | None:
        proposal, effect = self.proposal(result), self._conflicts()
        blockers = tuple(effect[0].harmful) if effect else ()
        return Preview(proposal.trains, blockers=blockers) if proposal else None

    def show_result(self, result: RunningResult | None) -> None:
        view_model, answer = self._view_model, self._view_model.answer
        spreading = self.spread.value
        for field, shown in (
            (self.pick, not spreading),
            (self.time, not spreading),
            (self.kept, spreading),
        ):
            self.form.setRowVisible(field, shown)
        self.pick.set(view_model.pick)
        self._check_other_dates(None if spreading or answer is None else answer.proposal)
        if not (result and result.front and view_model.solved_project):
            return
        run = answer.driven if answer else None
        if not self.time.isModified():
            self.time.set(
                round(
                    run.time_s
                    if run and view_model.pick is not PointChoice.WANTED
                    else view_model.aim_s
                )
            )
        if answer and run:
            lines = [messages.describe_saving(answer)] if answer.before_kwh is not None else []
            lines += messages.describe_run(run, view_model.solved_project.physics, answer.departure)
            lines += messages.describe_changes(answer)
            if answer is result.among_others:
                text = "It keeps its meets and its order. The run on the curve would not."
                lines.append(tr(text))
        else:
            lines = [messages.too_fast(result.front, view_model.aim_s)]
        effect = self._conflicts()
        paragraphs = (
            " ".join(messages.describe_conflicts(*effect)) if effect else "",
            " ".join(lines),
            messages.assumptions(result),
            " ".join(messages.describe_front(result)),
        )
        self.summary.setText("\n\n".join(filter(None, paragraphs)))

    def _check_other_dates(self, proposal: Proposal | None) -> None:
        """Have a picked run checked on the train's other dates, where it may meet other trains."""
        document = self.workbench.document
        wanted = self.isVisible() and self.runner.current and has_other_dates(document.project)
        asked = (proposal, document.chosen_days) if proposal and wanted else None
        if asked != self.other_dates.request:
            self.other_dates.ask(asked, at_once=False)

    def _warn_of_other_dates(self) -> None:
        text = ""
        if conflicts := self.other_dates.current:
            dates = reduce(or_, (each.dates or Calendar() for each in conflicts))
            text = tr(
                "On other days this run causes conflicts: {dates}. {message}",
                dates=dates_words(self.workbench.project, dates),
                message=conflicts[0].message,
            )
        self.other_dates_warning.setText(text)
        self.other_dates_warning.setVisible(bool(text))
        colour_text(self.other_dates_warning, current_theme().conflict)

    def _conflicts(self) -> tuple[ConflictChanges, Check] | None:
        """Return how Apply would change the conflicts, and the check that would result."""
        answer, before = self._view_model.answer, self.workbench.document.check
        if not (answer and answer.proposal and self._view_model.solved_project is before.project):
            return None
        if self._checked is None or self._checked[0] is not answer:
            after = before.updated(answer.proposal.apply(before.project))
            self._checked = answer, conflict_changes(before, after), after
        return self._checked[1:]

    def _offer_stations(self, train: Train | None) -> None:
        """List the train's stations. Its stops are ticked to keep their times."""
        calls = list(train.calls) if train else []
        stations = [
            (self.workbench.project.network.name(call.station), at) for at, call in enumerate(calls)
        ]
        self.first.set_choices(stations[:-1])
        self.last.set_choices(stations[1:])
        self.first.set(0)
        self.last.set(len(calls) - 1)
        self.kept.blockSignals(True)
        self.kept.clear()
        for name, at in stations[1:-1]:
            item = QListWidgetItem(name, self.kept)
            item.setCheckState(Qt.CheckState.Checked if calls[at].stop else Qt.CheckState.Unchecked)
        self.kept.blockSignals(False)

    def _set_time(self) -> None:
        with suppress(InputError):  # which the field has shown
            seconds = self.time.value
            self._view_model.choose(
                PointChoice.WANTED if seconds else PointChoice.PLANNED, seconds or 0
            )
