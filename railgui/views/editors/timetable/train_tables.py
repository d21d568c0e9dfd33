"""Tables of trains: the list of the day, and the properties of the selected ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt

from railgui.controller.workbench import Workbench
from railgui.i18n import tr, tr_count
from railgui.model.clock import DAY, format_time
from railgui.model.edits.running_days import set_running_days, variants_of
from railgui.model.edits.trains import remove_or_cancel, update_train
from railgui.model.measures.cutting import starts_short
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.views.editors.timetable.running_days import (
    day_mark,
    days_field,
    days_words,
    go_to_next_variant,
    go_to_train,
    run_words,
)
from railgui.views.widgets.codecs import FLAG, NUMBER, TEXT, TIME, optional
from railgui.views.widgets.station_names import short_names
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, Records, attribute_field
from railgui.views.widgets.tables.sheet import Sheet

_MAX_COLUMNS = 30
_DAYS_CHARS = 10


class TrainRecords(Records[int, Train]):
    """A record for each train that is listed, keyed by id, in order of departure."""

    def find_keys(self) -> Sequence[int]:
        trains = self.workbench.listing.trains(self.project)
        return [train.id for train in sorted(trains, key=_leaves)]

    def get(self, project: Project, key: int) -> Train:
        return project.trains[key]

    def put(self, project: Project, key: int, record: Train) -> Project:
        if record.running_days != project.trains[key].running_days:
            return set_running_days(project, [key], record.running_days)
        return update_train(project, record)


class _SelectedTrains(TrainRecords):
    transposed = True

    def find_keys(self) -> Sequence[int]:
        trains = self.workbench.selection.trains[:_MAX_COLUMNS]
        self.fields = _properties(self.workbench, trains)
        return [train.id for train in trains]


class _ListedTrains(TrainRecords):
    def find_keys(self) -> Sequence[int]:
        all_days = self.workbench.listing.shows_all_days(self.project)
        self.fields = [
            Field(tr("Train"), _number),
            Field(tr("Leaves"), _departure),
            Field(tr("Days"), _days) if all_days else Field(tr("To"), _destination),
        ]
        return super().find_keys()


class TrainList(Sheet):
    """The list of trains in the Railway dock. It is not refreshed during a drag."""

    def __init__(self, workbench: Workbench) -> None:
        self._trains = _ListedTrains(workbench, ())
        super().__init__(self._trains, by_rows=True)
        self.setHorizontalScrollBarPolicy(self.horizontalScrollBarPolicy().ScrollBarAlwaysOff)
        self.remove = lambda _: delete_selected_trains(workbench)
        self.picked.connect(self._select)
        self._trains.refreshed.connect(self._follow_selection)
        self.refresher.follows_drags = False
        workbench.selection.changed.connect(self.refresher.update)

    def _select(self) -> None:
        workbench = self.source.workbench
        selection = workbench.selection
        selection.select(self._trains.keys[row] for row in self.selected_rows())
        if len(selection.ids) == 1 and selection.current:
            go_to_train(workbench, selection.current)

    def _follow_selection(self) -> None:
        planned = self._trains.project.scenario.plan.trains
        self.empty = tr("No train runs on this day.") if planned else tr("No trains yet.")
        chosen = set(self.source.workbench.selection.ids)
        self.select_rows(row for row, key in enumerate(self._trains.keys) if key in chosen)


def delete_selected_trains(workbench: Workbench) -> None:
    """Remove the selected trains. On a day, cancel those that the plan has."""
    trains, ids = workbench.selection.trains, workbench.selection.ids
    cancels = workbench.project.is_day_view and not all(train.one_off for train in trains)
    text = tr_count(len(ids), "Remove a train", "Remove {n} trains")
    if cancels:
        text = tr_count(len(ids), "Cancel a train", "Cancel {n} trains")
    if workbench.attempt(text, lambda project: remove_or_cancel(project, ids)) and cancels:
        workbench.announced.emit(tr("Cancelled on this day. The plan stays as it is"))


def _leaves(train: Train) -> int:
    """Return the planned departure, or that of its own first call if a train starts on the way."""
    return (train.calls if starts_short(train) else train.planned).departure


def _departure(project: Project, train: Train) -> Cell:
    """Make the cell for a departure. Another day's run has the clock time, marked with its day."""
    day, time = divmod(_leaves(train), DAY) if train.day else (0, _leaves(train))
    text = format_time(time // 60 * 60) + day_mark(day)
    style = CellStyle.FAINT if train.day else CellStyle.PLAIN
    return Cell(
        text, style, tip=tr("The run {of_day}", of_day=run_words(project, train)) * bool(train.day)
    )


def _days(project: Project, train: Train) -> Cell:
    """Sum up a train's days for a narrow column, with the rest in the tooltip."""
    words = days_words(project, train.running_days)
    short = words if len(words) <= _DAYS_CHARS else words[: _DAYS_CHARS - 1].rstrip(" ,") + "…"
    return Cell(short, tip=words)


def _destination(project: Project, train: Train) -> Cell:
    network, station = project.network, train.calls[-1].station
    names = short_names(tuple([each.name for each in network.stations]))
    ends = (train.calls.origin, station) if starts_short(train) else (station,)
    text = " → ".join(names[network.station_index(end)] for end in ends)
    return Cell(text, tip=" → ".join(map(network.name, ends)))


def _number(project: Project, train: Train) -> Cell:
    states = [
        (bool(train.day), tr("the run {of_day}", of_day=run_words(project, train))),
        (train.one_off, tr("extra train")),
        (train.cancelled, tr("cancelled")),
        (train.locked, tr("locked")),
    ]
    ends = (project.network.name(train.calls[end].station) for end in (0, -1))
    about = ", ".join([train.category, " → ".join(ends), *(word for on, word in states if on)])
    style = CellStyle.ASSUMED if train.cancelled else CellStyle.PLAIN
    text = train.number + " ✕" * train.cancelled
    return Cell(text, style, swatch=project.category(train.category).colour, tip=about)


class TrainProperties(Sheet):
    """A table of the selected trains' properties, with a column for each train."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(_SelectedTrains(workbench, ()))
        self.horizontalHeader().hide()
        self.verticalHeader().show()
        workbench.selection.changed.connect(self.refresher.update)

    def refresh(self) -> None:
        """Let one train's text wrap in the width that there is. Several trains scroll sideways."""
        one, policy = len(self.source.workbench.selection.ids) == 1, Qt.ScrollBarPolicy
        self.setHorizontalScrollBarPolicy(
            policy.ScrollBarAlwaysOff if one else policy.ScrollBarAsNeeded
        )
        super().refresh()


def _properties(workbench: Workbench, trains: Sequence[Train]) -> list[Field[Train]]:
    project = workbench.project
    variants: Field[Train] = Field(
        tr("Variants"),
        _variants,
        tip=tr("The trains with this number on other days. Double-click to go to the next"),
        activate=lambda _, __, train, ___: go_to_next_variant(workbench, train),
    )
    category: Field[Train] = Field(
        tr("Category"),
        lambda p, train: Cell(train.category, swatch=p.category(train.category).colour),
        lambda p, train, text: replace(train, category=p.category(text.strip()).name),
        lambda p, _: [each.name for each in p.categories],
    )
    return [
        attribute_field(tr("Number"), "number", TEXT),
        category,
        Field(tr("Days"), _days_of_run, tip=tr("Change running days in the plan"))
        if project.is_day_view
        else days_field(tr("Days"), lambda train: train.running_days, Train.running_on),
        *[variants] * any(variants_of(project, train) for train in trains),
        attribute_field(tr("Priority"), "weight", NUMBER, tr("How much its delay counts")),
        attribute_field(tr("Due"), "due", optional(TIME), blank=tr("as planned")),
        stock_field(tr("the category's")),
        attribute_field(
            tr("Price of delay"),
            "delay_price",
            optional(NUMBER),
            tr("What it costs to slow this train by a minute for a new path"),
            blank=tr("the category's"),
        ),
        attribute_field(tr("Locked"), "locked", FLAG, tr("Neither you nor a solver can move it")),
        attribute_field(tr("Cancelled"), "cancelled", FLAG),
    ]


def _days_of_run(project: Project, run: Train) -> Cell:
    words = tr("this day only") if run.one_off else days_words(project, run.running_days)
    return Cell(words, CellStyle.FAINT, tip=words)


def _variants(project: Project, train: Train) -> Cell:
    lines = [
        f"{format_time(each.calls.departure)}  {days_words(project, each.running_days)}"
        for each in variants_of(project, train)
    ]
    shown = lines if len(lines) <= 2 else [lines[0], tr("and {n} more", n=len(lines) - 1)]
    return Cell("\n".join(shown), tip="\n".join(lines), icon="arrow-right" if lines else "")


def stock_field(blank: str) -> Field[Any]:
    """Make the column that chooses rolling stock. `blank` is the placeholder for none."""
    return attribute_field(
        tr("Stock"),
        "stock",
        optional(TEXT),
        blank=blank,
        choices=lambda project, _: ["", *(stock.name for stock in project.stock)],
    )
