"""The Forecast tab: the conflicts ahead, the late trains, and why the selected one is late."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QSplitter, QWidget

from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import DAY, MINUTE, format_minute
from railgui.model.project import Project
from railgui.solvers.forecast.arrivals import latest_stop
from railgui.solvers.forecast.causes import (
    CauseSentence,
    ExpectedConflict,
    basis_words,
    chain_of,
    conflict_words,
    lateness_words,
)
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import (
    button,
    column,
    icon_button,
    label,
    plain_tooltip,
    row,
    tick_box,
    widget_with,
)
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, ListRecords
from railgui.views.widgets.tables.sheet import Sheet

_URGENT_S = 5 * MINUTE


class ForecastTab(QWidget):
    """A click on a row selects its train, and shows the place on the graph.

    `ask_for_closure` offers a closure between two stations.
    """

    resolve_asked = Signal()

    def __init__(
        self, workbench: Workbench, ask_for_closure: Callable[[tuple[int, int]], object]
    ) -> None:
        super().__init__()
        self._workbench, self._source = workbench, workbench.forecast
        self._chosen: tuple[int, ...] = ()  # the runs of the conflict that was clicked
        fields: list[Field[ExpectedConflict]] = [
            Field(tr("Decide by"), self._deadline, tip=tr("After this, the order cannot change")),
            Field(tr("Expected conflict"), self._conflict_words),
        ]
        self._conflicts = ListRecords(workbench, fields, self._conflict_rows)
        self._causes: ListRecords[CauseSentence] = ListRecords(workbench, [], self._cause_rows)
        self.conflicts, self.causes = (
            Sheet(records, by_rows=True) for records in (self._conflicts, self._causes)
        )
        split = QSplitter(childrenCollapsible=False)
        for sheet in (self.conflicts, self.causes):
            sheet.refresher.follows_drags = False
            sheet.setSelectionMode(sheet.SelectionMode.SingleSelection)
            sheet.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            split.addWidget(sheet)
        split.setSizes([1100, 1000])
        self.basis = label(faint=True)
        self.basis.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.drawn = tick_box(tr("On the graph"), True)
        self.history_button = icon_button("history", tr("History…"), self.choose_history, True)
        self.history_button.setToolTip(tr("Learn from a table of records of earlier days"))
        self.forget_button = icon_button(
            "close", tr("Stop using this history"), self.forget_history
        )
        self.resolve_button = icon_button("auto-fix", tr("Resolve"), self.resolve_asked.emit, True)
        self.resolve_button.setToolTip(tr("Look for a better order of the trains"))
        self.own_days = tick_box(tr("Learn from own days"), True)
        self.own_days.setToolTip(tr("Learn from the earlier days that this file has records of"))
        self.own_days.clicked.connect(self._source.set_own_days)
        self.blockage, self._blocked_ends = label(wrap=True), (0, 0)
        self.blockage.setStyleSheet("font-weight: bold")
        self.close_button = button(
            tr("Close the line…"), lambda: ask_for_closure(self._blocked_ends)
        )
        warning = row(self.blockage, self.close_button, margin=1)
        warning.setStretchFactor(self.blockage, 1)
        self._warning = widget_with(warning)
        self._warning.hide()
        buttons = self.own_days, self.forget_button, self.history_button, self.resolve_button
        bar = row(self.drawn, self.basis, *buttons, margin=1)
        bar.setStretchFactor(self.basis, 1)
        bar.insertSpacing(1, 8)
        self.setLayout(layout := column(bar, self._warning, split))
        layout.setStretchFactor(split, 1)
        layout.setSpacing(0)
        self.drawn.clicked.connect(self._source.set_drawn)
        self.conflicts.picked.connect(self._show_conflict)
        self.causes.picked.connect(self._show_cause)
        self._conflicts.refreshed.connect(self._on_refresh)
        self._source.changed.connect(self.conflicts.refresher.update)
        for signal in (self._source.changed, workbench.selection.changed):
            signal.connect(self.causes.refresher.update)

    def choose_history(self) -> None:
        """Ask for a file of records, and learn from it."""
        if path := file_dialogs.file_to_open(self, tr("Records to learn from")):
            self._source.set_history(path)

    def forget_history(self) -> None:
        self._source.set_history(None)

    def _conflict_rows(self, _: Project) -> list[ExpectedConflict]:
        return self._source.outlook.conflicts if self._source.outlook else []

    def _deadline(self, project: Project, conflict: ExpectedConflict) -> Cell:
        if not conflict.sure:
            return Cell(tr("unsure"), CellStyle.FAINT)
        left = conflict.decide_by - (project.now or 0)
        text = format_minute(conflict.decide_by % DAY) if left >= MINUTE // 2 else tr("now")
        return Cell(text, CellStyle.ALERT if left <= _URGENT_S else CellStyle.PLAIN)

    def _conflict_words(self, _: Project, conflict: ExpectedConflict) -> str:
        outlook = self._source.outlook
        return conflict_words(self._source.view, outlook.forecast, conflict) if outlook else ""

    def _cause_rows(self, _: Project) -> list[CauseSentence]:
        """Return the chain of the selected train, or else a row for each late train."""
        outlook, view, train = (
            self._source.outlook,
            self._source.view,
            self._workbench.selection.current,
        )
        title, rows = tr("Late trains"), []
        self.causes.empty = tr("No train is expected late.") if outlook else ""
        if outlook and train and (stop := latest_stop(view, outlook.forecast, train.id)):
            stop = next((run.event for run in outlook.late if run.run == train.id), stop)
            title = lateness_words(view, outlook.forecast, stop)
            rows = chain_of(view, outlook.forecast, stop)
            self.causes.empty = tr("Nothing delays it.")
        elif outlook:
            title = tr("Late trains: click one to see why") if outlook.late else title
            rows = [CauseSentence(run.event, "") for run in outlook.late]
        self._causes.fields = [Field(title, self._cause_words)]
        return rows

    def _cause_words(self, _: Project, step: CauseSentence) -> str:
        outlook = self._source.outlook
        if step.text or outlook is None:
            return step.text
        return lateness_words(self._source.view, outlook.forecast, step.event)

    def _on_refresh(self) -> None:
        source, outlook = self._source, self._source.outlook
        words = [*outlook.forecast.notes, basis_words(outlook.forecast)] if outlook else []
        if source.history:
            words = (
                [tr("Reading {name}…", name=source.history.name)] if source.reads_history else words
            )
            self.forget_button.setToolTip(
                plain_tooltip(tr("Stop using {name}", name=source.history.name))
            )
        self.basis.setText(" ".join(words))
        self.basis.setToolTip(plain_tooltip("\n".join(words)))
        self.forget_button.setVisible(source.history is not None)
        self.drawn.setChecked(source.drawn)
        self.own_days.setChecked(source.own_days)
        self.own_days.setVisible(len(self._workbench.project.scenario.days) > 1)
        blockages = outlook.blockages if outlook else []
        self._warning.setVisible(bool(blockages))
        if blockages:
            lines = [each.words(source.view.network) for each in blockages]
            more = tr(" Other such places: {n}.", n=len(lines) - 1) if lines[1:] else ""
            self.blockage.setText(lines[0] + more)
            self.blockage.setToolTip(plain_tooltip("\n".join(lines)))
            self._blocked_ends = blockages[0].ends
        self.conflicts.empty = tr("No conflict is expected.") if outlook else tr("Forecasting…")
        if source.failure:
            self.conflicts.empty = tr("There is no forecast: {cause}", cause=source.failure)
        if not source.wanted:
            self.conflicts.empty = tr(
                "Set the present time, or type a report, to see the forecast."
            )
        rows = (row for row, each in enumerate(self._conflicts.items) if each.runs == self._chosen)
        bar = self.conflicts.verticalScrollBar()
        place = bar.value()
        self.conflicts.select_rows(rows)
        bar.setValue(place)

    def _show_conflict(self) -> None:
        for conflict in self._conflicts.items_in(self.conflicts.selected_rows()):
            self._chosen = conflict.runs
            self._show(conflict.wait.event, select=True)

    def _show_cause(self) -> None:
        for step in self._causes.items_in(self.causes.selected_rows()):
            self._show(step.event, select=not step.text)
            if not step.text:
                self.causes.select_rows([])

    def _show(self, event: int, select: bool) -> None:
        if (outlook := self._source.outlook) is None:
            return
        run, own = outlook.forecast.place_of(event)
        selection, time = self._workbench.selection, outlook.forecast.expected.item(event)
        if select and run in self._workbench.project.trains:
            selection.select([run])
        station = self._source.view.trains[run].calls[own // 2].station
        selection.revealed.emit(FocusArea((station,), time, time))
