"""The Compare tab: how the active scenario differs from another, or a day from its plan."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from railgui.controller.jobs.runner import Runner
from railgui.controller.workbench import Workbench
from railgui.i18n import listing, tr
from railgui.model.clock import format_duration
from railgui.model.days.log_text import run_name
from railgui.model.days.real_day import is_real_day
from railgui.model.project import Project
from railgui.model.timetable.comparison import Difference, DifferenceKind
from railgui.model.timetable.lateness import planned_end
from railgui.rules.checker import Check
from railgui.solvers.running.energy import ScenarioEnergy, energies
from railgui.views.printing.export import export_table
from railgui.views.widgets.basic import Refresher, column, icon_button, label, row
from railgui.views.widgets.forms import Picker
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, ListRecords
from railgui.views.widgets.tables.sheet import Sheet

if TYPE_CHECKING:
    from railgui.views.editors.real_day import RealDayTable


def _delay_cell(seconds: int) -> Cell:
    return Cell(format_duration(seconds, signed=True) if seconds else "", CellStyle.PLAIN, True)


def _change_text(difference: Difference) -> str:
    if difference.aspects:
        return tr("{what} changed", what=listing([tr(each) for each in difference.aspects]))
    return tr(difference.kind)


def _arrival_in(other: Project, difference: Difference) -> Cell:
    """Say how late a train arrives in another scenario, such as the day as it really went."""
    run = other.trains.get(difference.train.id)
    if run is None or run.cancelled:
        return Cell(tr("does not run"), CellStyle.FAINT, True)
    return _delay_cell(run.expected.arrival - planned_end(run))


def _runs_alike(other: Project, difference: Difference) -> bool:
    run, own = other.trains.get(difference.train.id), difference.train
    return run is not None and (run.expected, run.cancelled) == (own.expected, own.cancelled)


def _fields() -> list[Field[Difference]]:
    return [
        Field(
            tr("Train"),
            lambda p, d: Cell(run_name(p, d.train), swatch=p.category(d.train.category).colour),
        ),
        Field(tr("Change"), lambda _, difference: _change_text(difference)),
        Field(tr("Leaves"), lambda _, difference: _delay_cell(difference.departure_s)),
        Field(tr("Arrives"), lambda _, difference: _delay_cell(difference.arrival_s)),
        Field(tr("At its worst stop"), lambda _, difference: _delay_cell(difference.worst_s)),
        Field(
            tr("Runs"),
            lambda p, d: " → ".join(p.network.name(d.train.calls[end].station) for end in (0, -1)),
        ),
    ]


class ComparisonView(QWidget):
    """A table of the trains that differ between two scenarios, under a line of totals.

    Against a recorded day that went on after the scenario was frozen, `real_day` takes their place.
    """

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self._other_check: Check | None = None
        self.real_day: RealDayTable | None = None
        self._list = ListRecords(workbench, _fields(), self._differences)
        self.sheet = Sheet(self._list, by_rows=True)
        self.other: Picker[str | None] = Picker(min_chars=12)
        self.totals = label(wrap=True)
        self.export_button = icon_button("export", tr("Export…"), self._export, named=True)
        bar = row(label(tr("Against")), self.other, self.totals, self.export_button, margin=3)
        bar.setStretchFactor(self.totals, 1)
        self._column = column(bar, self.sheet)
        self.setLayout(self._column)
        self.energy: Runner[tuple[int, ...], list[ScenarioEnergy]] = Runner(
            workbench.document, workbench.pool, energies
        )
        self.energy.changed.connect(self._show_totals)
        refresher = Refresher(self, workbench.document, self._refresh)
        workbench.compared_scenario.changed.connect(refresher.update)
        workbench.compared_scenario.changed.connect(self.sheet.refresher.update)
        self.other.changed.connect(lambda: workbench.compared_scenario.choose(self.other.value))
        self.sheet.picked.connect(self._select)

    def summary(self) -> list[tuple[str, str]]:
        """Return the totals as (label, value) pairs, or none if nothing is being compared."""
        comparing, checked = self._workbench.compared_scenario, self._workbench.document.check
        comparison, other = comparing.comparison, comparing.other
        if comparison is None:
            return []
        conflicts = str(len(checked))
        if other is not None:
            self._other_check = (self._other_check or checked).updated(other)
            conflicts = tr("{n}, was {other}", n=conflicts, other=len(self._other_check))
        return [
            (tr("Delay at destinations"), format_duration(comparison.delay_s)),
            (tr("Weighted, at all stops"), format_duration(round(comparison.weighted_delay_s))),
            (tr("Worst"), format_duration(comparison.worst_delay_s)),
            (tr("Conflicts"), conflicts),
            (tr("Added"), str(comparison.count(DifferenceKind.ADDED))),
            (tr("Cancelled"), str(comparison.count(DifferenceKind.CANCELLED))),
            *([(tr("Energy"), self._energy_text())] if self.energy.request else []),
        ]

    def showEvent(self, event: QShowEvent) -> None:
        self._set_live(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self._set_live(False)

    def _set_live(self, live: bool) -> None:
        self.energy.set_live(live)
        if self.real_day:
            self.real_day.runner.set_live(live)

    @property
    def _review(self) -> "RealDayTable | None":
        """The table against the real day, if that is the one shown."""
        return self.real_day if self.real_day and self.real_day.runner.request else None

    def _ask_review(self, index: int | None) -> None:
        """Show the table against the real day in the scenario of this index, or the usual one."""
        if index is not None and self.real_day is None:
            from railgui.views.editors.real_day import RealDayTable  # which loads the forecast

            self.real_day = RealDayTable(self, self._workbench)
            self.real_day.runner.changed.connect(self._show_totals)
            self.real_day.sheet.picked.connect(self._select)
            self._column.addWidget(self.real_day.sheet)
        if self.real_day:
            history = self._workbench.forecast.history
            self.real_day.runner.ask(None if index is None else (index, history), False)
            self.real_day.sheet.setVisible(index is not None)
        self.sheet.setVisible(index is None)

    def _energy_text(self) -> str:
        if not self.energy.current:
            return self.energy.failure.message if self.energy.failure else "…"
        now, other = self.energy.current
        text = tr("{kwh:,.0f} kWh, was {other:,.0f} kWh", kwh=now.kwh, other=other.kwh)
        share = tr(
            " (for the {n} of {all} trains that have traction data and profiles)",
            n=now.counted,
            all=now.trains,
        )
        return text + share * (now.counted < now.trains)

    def _show_totals(self) -> None:
        if self._review:
            self.totals.setText(self._review.text)
        elif self.isVisible():
            self.totals.setText("   ·   ".join(f"{name} {value}" for name, value in self.summary()))

    def _differences(self, _: Project) -> Sequence[Difference]:
        comparison, other = (
            (comparing := self._workbench.compared_scenario).comparison,
            comparing.other,
        )
        self._list.fields = fields = _fields()
        if other and other.is_day_view and self._workbench.project.scenario.frozen:
            name = tr("Arrives in {name}", name=other.scenario.name)
            fields.insert(4, Field(name, lambda _, each: _arrival_in(other, each)))
            found = comparison.differences if comparison else ()
            return sorted(found, key=lambda each: _runs_alike(other, each))
        return comparison.differences if comparison else ()

    def _refresh(self) -> None:
        project, index = self._workbench.project, self._workbench.compared_scenario.index
        names = [each.name for each in project.scenarios if each is not project.scenario]
        no_scenario = tr("the plan") if project.is_day_view else tr("nothing")
        real = {each.name for each in project.scenarios if is_real_day(project, each)}
        text = "the real day ({name})" if len(real) > 1 else "the real day"
        titles = ((tr(text, name=name) if name in real else name, name) for name in names)
        self.other.set_choices([(no_scenario, None), *titles])
        self.other.set(None if index is None else project.scenarios[index].name)
        self.other.setEnabled(bool(names))
        self._ask_review(index if self.other.value in real else None)
        physical = project.physics.consists and project.physics.profiles and not self._review
        self.energy.ask((project.active, index) if physical and index is not None else None, False)
        self.export_button.setEnabled(index is not None or project.is_day_view)
        self._show_totals()
        if index is not None:
            self.sheet.empty = tr("No train differs.")
        elif project.is_day_view:
            self.sheet.empty = tr("Every train runs as planned.")
        elif names:
            self.sheet.empty = tr("Choose a scenario to compare this one with.")
        else:
            self.sheet.empty = tr("There is only one scenario. Scenario > Branch starts a what-if.")

    def _select(self) -> None:
        selection, trains = self._workbench.selection, self._workbench.project.trains
        if review := self._review:
            chosen = [run.train for run in review.records.items_in(review.sheet.selected_rows())]
        else:
            chosen = [self._list.items[row].train for row in self.sheet.selected_rows()]
        selection.select(train.id for train in chosen if train.id in trains)
        if len(chosen) == 1:
            selection.reveal_train(chosen[0])

    def _export(self) -> None:
        own, other = self._workbench.project.scenario.name, self.other.currentText()
        name = tr("{a} against {b}", a=own, b=other)
        if review := self._review:
            rows = [*review.sheet.rows_of_text(), [], [review.text]]
        else:
            rows = [*self.sheet.rows_of_text(), [], *map(list, self.summary())]
        export_table(self, self._workbench, name, rows)
