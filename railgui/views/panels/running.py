"""The panel that trades a train's running time against its energy."""

from contextlib import suppress

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from railgui.controller.sketches import Sketch
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr, tr_count
from railgui.model.train import Train
from railgui.rules.checker import new_conflicts
from railgui.rules.conflict import Conflict
from railgui.solvers.result import Proposal
from railgui.solvers.running import words
from railgui.solvers.running.solve import Request, Running
from railgui.views.codecs import DURATION, optional
from railgui.views.forms import Entry, Picker
from railgui.views.panels.base import SolverPanel
from railgui.views.running.cab import Cab, Pick
from railgui.views.widgets import button, label

_PICKS = {
    Pick.PLANNED: "The timetable's time",
    Pick.FASTEST: "The least time",
    Pick.CHEAPEST: "The least cost, on time",
    Pick.WANTED: "Another time",
}


class RunningPanel(SolverPanel[Request, Running]):
    apply_text = "Change running times"

    def __init__(self, workbench: Workbench) -> None:
        self._cab = Cab.of(workbench)
        super().__init__(workbench, self._cab, tr("Solve"))
        self._offered: tuple[int, list[int]] | None = None
        self._proposed: tuple[object, Proposal | None, list[Conflict]] = (None, None, [])
        self.train = self.form.add(tr("Train"), label())
        self.first = self.form.add(tr("From"), self.input(Picker[int]()))
        self.last = self.form.add(tr("To"), self.input(Picker[int]()))
        self.spread = self.input(
            Picker([(tr("Pick a run"), False), (tr("Spread the reserve"), True)])
        )
        self.form.add(tr("Task"), self.spread)
        self.pick = self.form.add(
            tr("For"), Picker((tr(text), pick) for pick, text in _PICKS.items())
        )
        self.time = self.form.add(tr("Time"), Entry(optional(DURATION), None))
        self.kept = self.form.add(tr("Keep at"), QListWidget())
        self.kept.setToolTip(tr("The stations at which the train keeps its times"))
        self.kept.setFixedHeight(110)
        self.form.add(
            "", button(tr("Front, speeds and card"), lambda: workbench.page_asked.emit("running"))
        )
        self.form.add(
            "",
            button(tr("Edit profiles and traction"), lambda: workbench.page_asked.emit("profiles")),
        )
        self.pick.changed.connect(lambda: self._cab.choose(self.pick.value, self._cab.aim_s))
        self.time.changed.connect(self._set_time)
        self.kept.itemChanged.connect(self.ask)
        workbench.selection.changed.connect(self.follower.update)

    def offer(self) -> None:
        """It needs only the selection, so it asks at once."""
        train = self.workbench.selection.current
        self.train.setText(train.number if train else tr("none"))
        if self._offered != (offered := (train.id, train.calls.stations) if train else None):
            self._offered = offered
            self._offer_stations(train)
        self.ask()

    def request(self) -> Request:
        if (train := self.workbench.selection.current) is None:
            raise InputError(tr("Select a train, in the list or on a graph."))
        if self._offered != (train.id, train.calls.stations):
            return Request(train.id)
        items = map(self.kept.item, range(self.kept.count()))
        kept = (
            at for at, item in enumerate(items, 1) if item.checkState() is Qt.CheckState.Checked
        )
        last = None if self.last.value == len(train.calls) - 1 else self.last.value
        return Request(
            train.id,
            self.first.value,
            last,
            self.spread.value,
            frozenset(kept if self.spread.value else ()),
        )

    def applied(self) -> None:
        self._cab.choose(Pick.PLANNED)
        self.ask()

    def proposal(self, result: Running) -> Proposal | None:
        return self._checked(result)[0]

    def verdict_of(self, result: Running) -> tuple[str, bool]:
        if result.before_kwh is None and self._cab.picked()[0] is None:
            return tr("That time cannot be made"), False
        return tr("The best that was found"), True

    def sketch(self, result: Running) -> Sketch | None:
        proposal, conflicts = self._checked(result)
        return Sketch(proposal.trains, blockers=tuple(conflicts)) if proposal else None

    def show_result(self, result: Running | None) -> None:
        cab, spreading = self._cab, self.spread.value
        for field, shown in (
            (self.pick, not spreading),
            (self.time, not spreading),
            (self.kept, spreading),
        ):
            self.form.setRowVisible(field, shown)
        self.pick.set(cab.pick)
        if not (result and result.front and result.train and cab.basis):
            return
        run, lines = cab.picked()[1], words.front_words(result)
        if not self.time.isModified():
            self.time.set(round(run.time_s if run and cab.pick is not Pick.WANTED else cab.aim_s))
        if result.before_kwh is not None:
            lines.insert(0, words.spread_words(result))
        elif run:
            lines[:0] = words.run_words(run, cab.basis.physics, cab.departure)
        else:
            lines.insert(0, words.too_fast(result.front, cab.aim_s))
        if conflicts := self._checked(result)[1]:
            text = tr_count(
                len(conflicts),
                "Applying it makes {n} conflict.",
                "Applying it makes {n} conflicts.",
            )
            lines.append(f"{text} {conflicts[0].message}")
        if result.train.locked:
            lines.append(tr("The train is locked, so its times stay."))
        self.words.setText("\n".join(lines))

    def _checked(self, result: Running) -> tuple[Proposal | None, list[Conflict]]:
        """What Apply would do, and the conflicts that it would add."""
        point, run = self._cab.picked()
        project, before = self._cab.basis, self.workbench.document.check
        if self._proposed[0] != (key := (id(result), run, project is before.project)):
            proposal = result.proposal
            if project and result.before_kwh is None and point is not None:
                proposal = result.timed(project, point)
            if (
                not project
                or not result.train
                or result.train.locked
                or (proposal and proposal.trains == (result.train,))
            ):
                proposal = None
            after = (
                before.updated(proposal.apply(project))
                if proposal and project is before.project
                else before
            )
            self._proposed = (
                key,
                proposal,
                new_conflicts(before, after) if after is not before else [],
            )
        return self._proposed[1:]

    def _offer_stations(self, train: Train | None) -> None:
        """At first it keeps its times wherever it stops."""
        calls = list(train.calls) if train else []
        stations = [
            (self.workbench.project.network.name(call.station), at) for at, call in enumerate(calls)
        ]
        self.first.offer(stations[:-1])
        self.last.offer(stations[1:])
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
            self._cab.choose(Pick.WANTED if seconds else Pick.PLANNED, seconds or 0)
