"""Tables of trains: the list of all, and the properties of the selected ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.edits.trains import remove_trains, update_train
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.views.widgets.codecs import DAYS, FLAG, NUMBER, TEXT, TIME, optional
from railgui.views.widgets.station_names import short_names
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, Records, attribute_field
from railgui.views.widgets.tables.sheet import Sheet

_MAX_COLUMNS = 30


class TrainRecords(Records[int, Train]):
    """A record for each train, keyed by id, in order of departure."""

    def find_keys(self) -> Sequence[int]:
        trains = self.project.trains
        return sorted(trains, key=lambda key: trains[key].calls.departure)

    def get(self, project: Project, key: int) -> Train:
        return project.trains[key]

    def put(self, project: Project, key: int, record: Train) -> Project:
        return update_train(project, record)


class _SelectedTrains(TrainRecords):
    transposed = True

    def find_keys(self) -> Sequence[int]:
        return [train.id for train in self.workbench.selection.trains[:_MAX_COLUMNS]]


class TrainList(Sheet):
    """The list of all trains in the Railway dock. It is not refreshed during a drag."""

    def __init__(self, workbench: Workbench) -> None:
        fields: list[Field[Train]] = [
            Field(tr("Train"), _number),
            Field(tr("Leaves"), lambda _, train: format_time(train.calls.departure // 60 * 60)),
            Field(tr("To"), _destination),
        ]
        self._trains = TrainRecords(workbench, fields)
        super().__init__(self._trains, tr("No trains yet."), by_rows=True)
        self.setHorizontalScrollBarPolicy(self.horizontalScrollBarPolicy().ScrollBarAlwaysOff)
        self.remove = lambda _: workbench.attempt(
            tr("Remove trains"), lambda project: remove_trains(project, workbench.selection.ids)
        )
        self.picked.connect(self._select)
        self._trains.refreshed.connect(self._follow_selection)
        self.refresher.follows_drags = False
        workbench.selection.changed.connect(self.refresher.update)

    def _select(self) -> None:
        selection = self.source.workbench.selection
        selection.select(self._trains.keys[row] for row in self.selected_rows())
        if len(selection.ids) == 1 and selection.current:
            selection.reveal_train(selection.current)

    def _follow_selection(self) -> None:
        chosen = set(self.source.workbench.selection.ids)
        self.select_rows(row for row, key in enumerate(self._trains.keys) if key in chosen)


def _destination(project: Project, train: Train) -> Cell:
    network, station = project.network, train.calls[-1].station
    names = short_names(tuple([each.name for each in network.stations]))
    return Cell(names[network.station_index(station)], tip=network.name(station))


def _number(project: Project, train: Train) -> Cell:
    states = [(train.cancelled, tr("cancelled")), (train.locked, tr("locked"))]
    ends = (project.network.name(train.calls[end].station) for end in (0, -1))
    about = ", ".join([train.category, " → ".join(ends), *(word for on, word in states if on)])
    style = CellStyle.ASSUMED if train.cancelled else CellStyle.PLAIN
    text = train.number + " ✕" * train.cancelled
    return Cell(text, style, swatch=project.category(train.category).colour, tip=about)


class TrainProperties(Sheet):
    """A table of the selected trains' properties, with a column for each train."""

    def __init__(self, workbench: Workbench) -> None:
        category: Field[Train] = Field(
            tr("Category"),
            lambda p, train: Cell(train.category, swatch=p.category(train.category).colour),
            lambda p, train, text: replace(train, category=p.category(text.strip()).name),
            lambda p, _: [each.name for each in p.categories],
        )
        fields = [
            attribute_field(tr("Number"), "number", TEXT),
            category,
            attribute_field(tr("Days"), "days", DAYS, tr("Such as daily, Mon-Fri or Sat,Sun")),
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
            attribute_field(
                tr("Locked"), "locked", FLAG, tr("Neither you nor a solver can move it")
            ),
            attribute_field(tr("Cancelled"), "cancelled", FLAG),
            attribute_field(tr("This day only"), "one_off", FLAG),
        ]
        super().__init__(_SelectedTrains(workbench, fields))
        self.horizontalHeader().hide()
        self.verticalHeader().show()
        workbench.selection.changed.connect(self.refresher.update)


def stock_field(blank: str) -> Field[Any]:
    """Make the column that chooses rolling stock. `blank` is the placeholder for none."""
    return attribute_field(
        tr("Stock"),
        "stock",
        optional(TEXT),
        blank=blank,
        choices=lambda project, _: ["", *(stock.name for stock in project.stock)],
    )
