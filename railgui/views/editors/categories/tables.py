"""Tables of categories, of one category's stops and running times, and of rolling stock."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import format_duration
from railgui.model.edits.categories import update_category, update_stock, usual_dwell
from railgui.model.infrastructure.network import Line
from railgui.model.project import Project
from railgui.model.timetable.category import Category, Dash, Stock
from railgui.views.editors.timetable.train_tables import stock_field
from railgui.views.widgets.codecs import (
    DURATION,
    FLAG,
    NUMBER,
    TEXT,
    WHOLE,
    Codec,
    one_of,
    optional,
)
from railgui.views.widgets.tables.model import Cell
from railgui.views.widgets.tables.records import Field, ListRecords, Records, attribute_field

K = TypeVar("K")
_DURATION = optional(DURATION)


def categories_table(workbench: Workbench) -> ListRecords[Category]:
    """Make the model with a row for each category."""
    colour = attribute_field(tr("Colour"), "colour", TEXT)
    fields: list[Field[Any]] = [
        attribute_field(tr("Category"), "name", TEXT),
        replace(colour, show=lambda _, category: Cell(category.colour, swatch=category.colour)),
        attribute_field(tr("Width"), "width", NUMBER),
        attribute_field(tr("Line"), "dash", one_of(Dash)),
        attribute_field(
            tr("Priority"), "weight", NUMBER, tr("For new trains: how much delay counts")
        ),
        attribute_field(
            tr("km/h"), "speed_kmh", optional(NUMBER), tr("Where it has no running time")
        ),
        attribute_field(
            tr("Start s"), "start_s", WHOLE, tr("Added to a run that begins at a stop")
        ),
        attribute_field(tr("Brake s"), "brake_s", WHOLE, tr("Added to a run that ends in a stop")),
        stock_field(""),
        attribute_field(
            tr("Price of delay"),
            "delay_price",
            optional(NUMBER),
            tr("What it costs to slow one of its trains by a minute for a new path"),
        ),
        attribute_field(
            tr("May turn"),
            "may_turn",
            _yes_no_or_default(),
            tr(
                "Whether Resolve may turn its trains short or cancel them. By default it may, "
                "unless they are freight or usually run for three hours or more"
            ),
        ),
        attribute_field(
            tr("Price of a lost stop"),
            "cancel_price",
            optional(NUMBER),
            tr("The minutes of delay that are as bad as one stop that is not served"),
            tr("default"),
        ),
    ]
    return ListRecords(workbench, fields, lambda project: project.categories, update_category)


def _yes_no_or_default() -> Codec[bool | None]:
    default = tr("default")
    return Codec(
        lambda value: default if value is None else FLAG.show(value),
        lambda text: None if text.strip().casefold() in ("", default) else FLAG.parse(text),
        choices=(default, tr("yes"), tr("no")),
    )


def stock_table(workbench: Workbench) -> ListRecords[Stock]:
    """Make the model with a row for each type of rolling stock."""
    fields: list[Field[Stock]] = [
        attribute_field(tr("Stock"), "name", TEXT),
        attribute_field(tr("Length m"), "length_m", NUMBER),
        attribute_field(tr("Mass t"), "mass_t", NUMBER),
        attribute_field(tr("Braking distance m"), "braking_m", WHOLE),
    ]
    return ListRecords(workbench, fields, lambda project: project.stock, update_stock)


class _StationRow(NamedTuple):
    """A category at one station of a line. `onward` is the next station, if there is one."""

    category: Category
    station: int
    onward: int | None

    def step(self, forward: bool) -> tuple[int, int]:
        ends = self.station, self.station if self.onward is None else self.onward
        return ends if forward else (ends[1], ends[0])

    def with_dwell(self, seconds: int | None) -> "_StationRow":
        stops = _set(self.category.stops, self.station, seconds)
        return self._replace(category=replace(self.category, stops=stops))


def _set(values: Mapping[K, int], key: K, value: int | None) -> dict[K, int]:
    others = {each: old for each, old in values.items() if each != key}
    return others if value is None else {**values, key: value}


def _running(title: str, forward: bool) -> Field[_StationRow]:
    def show(project: Project, place: _StationRow) -> Cell:
        step = place.step(forward)
        section = project.network.section(*step)
        by_speed = place.category.non_stop_s(section, section.a == step[0])
        own = _DURATION.show(place.category.running_s.get(step))
        return Cell(own, numeric=True, placeholder=format_duration(by_speed) if by_speed else "")

    def change(_: Project, place: _StationRow, text: str) -> _StationRow:
        running = _set(place.category.running_s, place.step(forward), _DURATION.parse(text))
        return place._replace(category=replace(place.category, running_s=running))

    tip = tr("Without stopping at either end. Type 4:30, 4.5 or 270s; blank goes by the speed.")
    return Field(title, show, change, applies=lambda place: place.onward is not None, tip=tip)


def _stopping(_: Project, place: _StationRow, text: str) -> _StationRow:
    stops = place.category.stops
    return place.with_dwell(
        stops.get(place.station, usual_dwell(stops)) if FLAG.parse(text) else None
    )


def _stops(_: Project, place: _StationRow) -> Cell:
    stops = place.station in place.category.stops
    return Cell(FLAG.show(stops), checked=stops)


class StoppingPattern(Records[tuple[int, int | None], _StationRow]):
    """A category's stops, dwell times and running times, with a row for each station of a line.

    `chosen` returns the category's index and the line.
    """

    def __init__(self, workbench: Workbench, chosen: Callable[[], tuple[int, Line | None]]) -> None:
        fields: list[Field[_StationRow]] = [
            Field(tr("Station"), lambda project, place: project.network.name(place.station)),
            Field(tr("Stops"), _stops, _stopping),
            Field(
                tr("Dwell"),
                lambda _, at: Cell(_DURATION.show(at.category.stops.get(at.station)), numeric=True),
                lambda _, place, text: place.with_dwell(_DURATION.parse(text)),
            ),
            _running(tr("Time to the next"), True),
            _running(tr("Time back from it"), False),
            Field("", lambda *_: ""),
        ]
        super().__init__(workbench, fields)
        self._chosen, self._index = chosen, 0

    def find_keys(self) -> Sequence[tuple[int, int | None]]:
        self._index, line = self._chosen()
        if line is None or self._index >= len(self.project.categories):
            return []
        return list(zip(line.stations, [*line.stations[1:], None], strict=True))

    def get(self, project: Project, key: tuple[int, int | None]) -> _StationRow:
        return _StationRow(project.categories[self._index], *key)

    def put(self, project: Project, key: tuple[int, int | None], record: _StationRow) -> Project:
        return update_category(project, self._index, record.category)
