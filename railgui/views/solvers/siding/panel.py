"""The panel for two stations with one siding between them."""

from collections import Counter
from itertools import combinations

from railgui.controller.document import Change
from railgui.controller.previews import Preview
from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr, tr_count
from railgui.model.clock import format_duration, format_time
from railgui.model.infrastructure.network import Network
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.solvers.common.result import Proposal, Status
from railgui.solvers.siding.baseline import SidingBaseline
from railgui.solvers.siding.request import (
    SidingObjective,
    SidingRequest,
    SidingSchedule,
    trains_to_schedule,
)
from railgui.solvers.siding.solve import solve
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.solvers.siding.new_project_dialog import new_siding
from railgui.views.solvers.siding.trains_table import SidingTrains
from railgui.views.widgets.basic import button, label, tick_box
from railgui.views.widgets.codecs import DURATION, optional
from railgui.views.widgets.forms import Entry, Picker
from railgui.views.widgets.tables.sheet import Sheet

Triple = tuple[int, int, int]
_MAX_ROWS = 9


def sidings(network: Network) -> list[tuple[str, Triple]]:
    """Return picker choices for every three stations in a row, the single-track ones first."""
    found = [
        (a, station.id, b)
        for station in network.stations
        for a, b in combinations(network.neighbours(station.id), 2)
    ]
    found.sort(key=lambda t: network.section(*t[:2]).tracks + network.section(*t[1:]).tracks > 2)
    return [("–".join(map(network.name, triple)), triple) for triple in found]


class SidingPanel(SolverPanel[SidingRequest, SidingSchedule]):
    """Schedules the chosen trains over a single track with one siding."""

    apply_text = "Settle the meets"
    states_day_delay = True

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, solve, tr("Solve"))
        self._chosen: tuple[int, ...] | None = None
        self._network: Network | None = None
        self._needs_suggestion = self._reveal_next = True
        form = self.form
        self.stations: Picker[Triple] = form.add("", Picker())
        self.stations.changed.connect(lambda: self._solve_for([]))
        self.stations.setAccessibleName(tr("An end, the siding and the other end"))
        objectives = [
            (tr("Largest lateness"), SidingObjective.LATENESS),
            (tr("Arrival times, by priority"), SidingObjective.WEIGHTED),
        ]
        self.objective = form.add(tr("Minimise"), self.watch_input(Picker(objectives)))
        self.beta = form.add(
            tr("Minutes apart"),
            self.watch_input(Entry(optional(DURATION), None, tr("as the rules ask"))),
        )
        self.together = form.add("", self.watch_input(tick_box(tr("Release the trains together"))))
        self.together.setToolTip(
            tr("Every train may leave as early as the first, whatever its own planned departure")
        )
        self.take_button = form.add(
            "", button("", lambda: self._solve_for(workbench.selection.trains))
        )
        self._trains = SidingTrains(workbench, self._ids)
        self.sheet = Sheet(self._trains, tr("No train comes to this siding."))
        self.notes = label(wrap=True, faint=True)
        self.general = button(
            tr("Use the general solver"), lambda: workbench.panel_asked.emit("resolve")
        )
        self.new = button(tr("New line with one siding…"), lambda: new_siding(self, self._start))
        for widget in (self.general, self.sheet, self.notes, self.new):
            self.result_layout.addWidget(widget)
        workbench.selection.changed.connect(self.refresher.update)
        workbench.document.changed.connect(self._on_change)

    def update_choices(self) -> None:
        network, ids = self.workbench.project.network, self.workbench.selection.ids
        if network is not self._network:
            self._network = network
            self.stations.set_choices(sidings(network))
        if self._needs_suggestion:
            self._needs_suggestion = False
            self._suggest()
        self.take_button.setText(
            tr("Take the selected trains ({n})", n=len(ids))
            if ids
            else tr("Take all trains that come here")
        )
        self.take_button.setEnabled(bool(ids) or self._chosen is not None)

    def request(self) -> SidingRequest:
        if not self.stations.count():
            raise InputError(tr("This railway has no three stations in a row. Start a new line."))
        return SidingRequest(
            self.stations.value,
            self._ids(),
            self.objective.value,
            beta_s=self.beta.value,
            release_together=self.together.isChecked(),
            now=self.workbench.project.now,
            chosen_days=self.workbench.document.chosen_days,
        )

    def proposal(self, result: SidingSchedule) -> Proposal | None:
        return result.proposal if result.changed else None

    def verdict_of(self, result: SidingSchedule) -> tuple[str, bool]:
        if result.status is Status.OPTIMAL and result.fitted:
            return tr("Optimal for the values taken"), True
        return super().verdict_of(result)

    def baseline(self, request: SidingRequest, result: SidingSchedule) -> SidingBaseline:
        return SidingBaseline(request, result.objective)

    def preview(self, result: SidingSchedule) -> Preview:
        trains = self.workbench.project.trains
        proposed, changed = result.proposal.trains if result.proposal else (), set(result.changed)
        return Preview(
            tuple(train for train in proposed if train.id in changed),
            meets=tuple((meet.station, meet.time) for meet in result.meets),
            highlighted=tuple(
                trains[key]
                for key in result.misfits
                if key in trains and len(result.misfits) <= _MAX_ROWS
            ),
        )

    def show_result(self, result: SidingSchedule | None) -> None:
        if result and result.objective is not None:
            if self._reveal_next and self.runner.current:
                self._reveal_next, end = False, max(each.arrival for each in result.timings)
                self.workbench.selection.revealed.emit(
                    FocusArea(self.stations.value, result.zero, end)
                )
            self.summary.setText("\n".join(self._summary_lines(result, result.objective)))
        elif result:
            self.summary.setText(result.reason)
        else:
            self.summary.setText(tr("For trains that run just from one end to the other."))
        self.general.setVisible(result is not None and result.failed is not None)
        self.notes.setText("\n".join(self._assumptions(result)) if result else "")
        self._trains.schedule = result
        self.sheet.refresher.update()
        rows = max(2, min(len(self._ids()), _MAX_ROWS))
        heading = self.sheet.horizontalHeader().sizeHint().height()
        self.sheet.setFixedHeight(
            heading + rows * self.sheet.verticalHeader().defaultSectionSize() + 4
        )

    def _summary_lines(self, result: SidingSchedule, objective: float) -> list[str]:
        lateness = self.objective.value is SidingObjective.LATENESS
        text = (
            "Largest lateness: {value}"
            if lateness
            else "Sum of priority × time from {zero} to arrival: {value}"
        )
        lines = [
            tr(
                text,
                value=format_duration(round(objective), signed=lateness),
                zero=format_time(result.zero),
            )
        ]
        if result.bound is not None and result.bound < objective:
            bound = format_duration(round(result.bound), signed=lateness)
            lines.append(tr("With no train in another's way: {value}", value=bound))
        if not result.changed:
            return [*lines, tr("No train changes.")]
        return [
            *lines,
            tr_count(len(result.changed), "{n} train changes", "{n} trains change"),
            tr("Delay added at destinations: {value}", value=format_duration(result.total_delay_s)),
        ]

    def _assumptions(self, result: SidingSchedule) -> list[str]:
        if result.proposal is None or not self.stations.count():
            return []
        first, siding, last = map(self.workbench.project.network.name, self.stations.value)
        runs = tr(
            "The slowest train takes {one} between {first} and {siding}, "
            "and {other} between {siding} and {last}.",
            one=format_duration(result.runs_s[0]),
            other=format_duration(result.runs_s[1]),
            first=first,
            siding=siding,
            last=last,
        )
        return [f"•  {note}" for note in (*result.notes, runs)]

    def _ids(self) -> tuple[int, ...]:
        trains = self.workbench.project.trains
        if self._chosen is not None:
            return tuple(key for key in self._chosen if key in trains)
        siding = self.stations.value[1] if self.stations.count() else None
        own = trains_to_schedule(self.workbench.project)
        return tuple(train.id for train in own if siding in train.calls.stations)

    def _suggest(self) -> None:
        """Choose the commonest route among trains with just three calls, and its trains."""
        trains = [t for t in trains_to_schedule(self.workbench.project) if len(t.calls) == 3]
        routes = Counter(frozenset(train.calls.stations) for train in trains)
        for route, _ in routes.most_common(1):
            self._choose([train for train in trains if set(train.calls.stations) == route])

    def _choose(self, trains: list[Train]) -> None:
        self._chosen, self._reveal_next = tuple(train.id for train in trains) or None, True
        if trains and len(route := trains[0].calls.stations) == 3:
            self.stations.set((route[0], route[1], route[2]))
            self.stations.set((route[2], route[1], route[0]))

    def _solve_for(self, trains: list[Train]) -> None:
        """Solve for these trains, or for all that come to the siding if the list is empty."""
        self._choose(trains)
        self.update_choices()
        self.run()

    def _start(self, project: Project) -> None:
        self.workbench.project_offered.emit(project)
        if self.workbench.project is project:
            self.beta.set(None)
            self.run()

    def _on_change(self, change: Change) -> None:
        if change.opened or change.old.operating_date != change.new.operating_date:
            self._chosen, self._needs_suggestion = None, True
            self.refresher.update()
