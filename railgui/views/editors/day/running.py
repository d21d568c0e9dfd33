"""The Running tab: the trains under way, with the most delayed first."""

from bisect import bisect_right
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.formats import records
from railgui.i18n import tr
from railgui.model.clock import DAY, MINUTE, format_delay, format_duration, format_time
from railgui.model.days.log_text import run_name
from railgui.model.days.overdue import overdue_words
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.lateness import counted_trains, delay_at, delay_figures
from railgui.model.timetable.train import Train
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import STRETCH, column, icon_button, label, row, tick_box
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, ListRecords
from railgui.views.widgets.tables.sheet import Sheet

_SERIOUS_S = 5 * MINUTE


class Running(NamedTuple):
    """A run and its delay: now, or at its destination if the day has no present time."""

    run: Train
    delay: int


def running(view: Project, whole_day: bool) -> list[Running]:
    """Return the runs that are under way, or that are known to set out late, most delayed first.

    With `whole_day`, or without a present time, return all the day's runs.
    """
    now = view.now

    def wanted(run: Train) -> bool:
        start, end = run.expected.span
        if now is not None and now <= end and (start <= now or run.expected != run.planned):
            return True
        return (whole_day or now is None) and (run.day <= 0 or start < DAY)

    found = [Running(run, delay_at(run, now)) for run in counted_trains(view) if wanted(run)]
    return sorted(found, key=lambda each: (-each.delay, each.run.expected.departure, each.run.id))


def _events_passed(view: Project, run: Train) -> int:
    """Return how many arrivals and departures lie behind a run. A reported one always does."""
    times = run.expected.table[:, TIMES].ravel().tolist()
    by_time = bisect_right(times, (view.now or 0) - 1)
    return max(by_time, max(run.actual_times, default=-1) + 1)


def _where(view: Project, each: Running) -> str:
    stations, passed = each.run.calls.stations, _events_passed(view, each.run)
    name = view.network.name
    if view.now is None:
        return f"{name(stations[0])} → {name(stations[-1])}"
    if passed <= 1:
        return tr("not yet left {station}", station=name(stations[0]))
    if passed >= 2 * len(stations) - 1:
        return tr("arrived at {station}", station=name(stations[-1]))
    if passed % 2:
        return tr("at {station}", station=name(stations[passed // 2]))
    return f"{name(stations[passed // 2 - 1])} → {name(stations[passed // 2])}"


def _delay(_: Project, each: Running) -> Cell:
    if not each.delay:
        return Cell(tr("on time"), CellStyle.FAINT, numeric=True)
    style = CellStyle.ALERT if each.delay >= _SERIOUS_S else CellStyle.PLAIN
    return Cell(format_delay(each.delay, signed=True), style, numeric=True)


def _last_report(view: Project, each: Running) -> str | Cell:
    run = each.run
    for stand in (stand for stand in run.standstills.values() if stand.until >= (view.now or 0)):
        ahead = view.trains.get(-1 if stand.behind is None else stand.behind)
        text = "trapped behind {other} until {time}" if ahead else "failed until {time}"
        return tr(text, other=ahead and ahead.number, time=format_time(stand.until))
    if words := overdue_words(view, run):
        return Cell(words, CellStyle.ALERT)
    if run.actual_times:
        event, time = max(run.actual_times.items())
        text = "dep {station} {time}" if event % 2 else "arr {station} {time}"
    elif run.delays:
        event = 2 * run.delays[-1].position + 1
        text, time = "to leave {station} {time}", run.expected[event // 2].departure
    else:
        return ""
    station = view.network.name(run.calls[event // 2].station)
    return tr(text, station=station, time=format_time(time))


def _next_stop(view: Project, each: Running) -> str:
    ahead = list(each.run.expected)[max(1, (_events_passed(view, each.run) + 1) // 2) :]
    call = next((call for call in ahead if call.stop or call is ahead[-1]), None)
    return f"{view.network.name(call.station)} {format_time(call.arrival)}" if call else ""


def _arrival(view: Project, each: Running) -> str:
    call, late = each.run.expected[-1], delay_at(each.run)
    text = f"{view.network.name(call.station)} {format_time(call.arrival)}"
    return f"{text} ({format_delay(late, signed=True)})" if late else text


def _fields() -> list[Field[Running]]:
    return [
        Field(
            tr("Train"),
            lambda p, each: Cell(
                run_name(p, each.run), swatch=p.category(each.run.category).colour
            ),
        ),
        Field(tr("Where"), _where),
        Field(tr("Delay"), _delay, tip=tr("Against the plan")),
        Field(tr("Last report"), _last_report),
        Field(tr("Next stop"), _next_stop),
        Field(tr("Expected arrival"), _arrival),
    ]


class RunningView(QWidget):
    """The table of running trains. A click selects a run, and shows it on the graph."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.whole_day = tick_box(tr("Whole day"))
        self.whole_day.setToolTip(tr("Also the trains that have arrived or are still to come"))
        self._list = ListRecords(workbench, _fields(), self._items)
        self.sheet = Sheet(self._list, by_rows=True)
        self.sheet.refresher.follows_drags = False
        self.sheet.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.totals = label(faint=True)
        export = icon_button("export", tr("Export the day's running…"), self.export, named=True)
        bar = row(self.whole_day, STRETCH, self.totals, STRETCH, export, margin=1)
        self.setLayout(layout := column(bar, self.sheet))
        layout.setSpacing(0)
        self.whole_day.toggled.connect(self.sheet.refresher.update)
        self.sheet.picked.connect(self._select)
        self._list.refreshed.connect(self._on_refresh)
        workbench.selection.changed.connect(self._show_selection)

    def export(self) -> None:
        """Ask for a file, and write the day's planned and actual times as a table of records."""
        project = self._workbench.document.committed
        name = " ".join(str(part) for part in (project.name, project.date, tr("running")) if part)
        kinds = {".csv": tr("CSV table"), ".xlsx": tr("Workbook")}
        file_dialogs.export(
            self, self._workbench, name, kinds, lambda path: records.write(project, path)
        )

    def _items(self, project: Project) -> list[Running]:
        return running(project, self.whole_day.isChecked()) if project.is_day_view else []

    def _on_refresh(self) -> None:
        project = self._list.project
        self.whole_day.setEnabled(project.now is not None)
        self.sheet.empty = tr("No train runs on this day.")
        if project.now is not None and not self.whole_day.isChecked():
            self.sheet.empty = tr("No train is under way at {now}.", now=format_time(project.now))
        total = format_duration(delay_figures(project).total_s)
        self.totals.setText(tr("Delay at destinations {total}", total=total))
        self._show_selection()

    def _show_selection(self) -> None:
        if self.isVisible():
            ids = set(self._workbench.selection.ids)
            items = enumerate(self._list.items)
            # The latest trains come first, and stay in view wherever the selected one is.
            bar = self.sheet.verticalScrollBar()
            place = bar.value()
            self.sheet.select_rows(row for row, each in items if each.run.id in ids)
            bar.setValue(place)

    def _select(self) -> None:
        selection = self._workbench.selection
        chosen = [self._list.items[row].run for row in self.sheet.selected_rows()]
        selection.select(run.id for run in chosen)
        if len(chosen) == 1:
            selection.reveal_train(chosen[0])
