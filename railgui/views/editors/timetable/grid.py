"""The whole timetable of a route: stations down, trains across."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.edits.times import CallTime
from railgui.model.edits.trains import update_train
from railgui.model.edits.typed_times import TypedTime, retype, type_new_train
from railgui.model.project import Project
from railgui.model.timetable.legs import Leg, legs_along
from railgui.model.validation import within
from railgui.views.editors.timetable.calls_table import time_cell
from railgui.views.editors.timetable.running_days import days_words, marked_number, run_words
from railgui.views.widgets.tables.model import (
    Cell,
    CellInput,
    CellStyle,
    Heading,
    Index,
    SheetModel,
)

NUMBER_ROW, CATEGORY_ROW, FIRST_TIME_ROW = range(3)


class TimetableGrid(SheetModel):
    """The model of the Timetable page, with arrival and departure rows for each station.

    Each column is a `Leg`: the part of a train that runs along the route. Typing or pasting in the
    empty last column adds trains.
    """

    def __init__(self, workbench: Workbench, route: Callable[[], tuple[int, ...]]) -> None:
        super().__init__(workbench)
        self._chosen_route = route
        self.route: tuple[int, ...] = ()
        self.legs: list[Leg] = []
        self._day: object = None
        self._columns_by_number: dict[tuple[str, int], int] = {}

    def load_contents(self) -> tuple[int, int]:
        route = self._chosen_route()
        project, listing = self.project, self.workbench.listing
        legs = legs_along(route, listing.trains(project))
        numbers = {key: (train.number, train.day) for key, train in project.trains.items()}
        day = project.mode, project.date, project.weekday, listing.whole_plan
        if self.legs and (route, day) == (self.route, self._day):
            # A train keeps its column while its times are being typed, also as a new variant.
            by_id = {leg.train: column for column, leg in enumerate(self.legs)}
            by_number, end = self._columns_by_number, len(self.legs)
            legs.sort(key=lambda leg: by_id.get(leg.train, by_number.get(numbers[leg.train], end)))
        self.route, self.legs, self._day = route, legs, day
        self._columns_by_number = {numbers[leg.train]: n for n, leg in enumerate(legs)}
        time_rows = 2 * len(route) - 2  # no arrival at the first station, no departure at the last
        return (FIRST_TIME_ROW + time_rows, len(legs) + 1) if route else (0, 0)

    def sort_again(self) -> None:
        """Sort the columns by time again. Edits alone never reorder them."""
        self.legs = []
        self.refresh()

    def heading(self, index: int, horizontal: bool) -> Heading:
        if horizontal:
            if index >= len(self.legs):
                return Heading("")
            train = self.project.trains[self.legs[index].train]
            about = run_words(self.project, train) or days_words(self.project, train.running_days)
            all_days = self.workbench.listing.shows_all_days(self.project)
            return Heading(about if all_days else marked_number(train), f"{train.number} {about}")
        if index < FIRST_TIME_ROW:
            return Heading(tr("Category") if index == CATEGORY_ROW else tr("Train"))
        position, side = _time_of_row(index)
        name = self.project.network.name(self.route[position])
        return Heading(f"{name}  {tr('arr') if side is CallTime.ARRIVAL else tr('dep')}")

    def make_cell(self, row: int, column: int) -> Cell:
        if column == len(self.legs):
            tip = tr("Type a time here for a new train, or paste whole columns")
            return Cell(tip=tip, placeholder=tr("new train") if row == NUMBER_ROW else "")
        leg = self.legs[column]
        train = self.project.trains[leg.train]
        if row == NUMBER_ROW:
            return Cell(
                train.number,
                CellStyle.ASSUMED if train.cancelled else CellStyle.STRONG,
                tip=train.number,
            )
        if row == CATEGORY_ROW:
            colour = self.project.category(train.category).colour
            return Cell(train.category, swatch=colour, tip=train.category)
        position, side = _time_of_row(row)
        call = leg.call_at(position)
        return Cell() if call is None else time_cell(train, call, side)

    def editable(self, row: int, column: int) -> bool:
        return column < len(self.legs) or row >= FIRST_TIME_ROW

    def choices(self, row: int, column: int) -> Sequence[str]:
        return [each.name for each in self.project.categories] if row == CATEGORY_ROW else ()

    def fills_together(self, one: Index, other: Index) -> bool:
        return one.row() == other.row()

    def undo_text(self, entries: Sequence[CellInput]) -> str:
        return tr("Edit the timetable")

    def apply_input(self, project: Project, entries: Sequence[CellInput]) -> Project:
        columns: dict[int, dict[int, str]] = defaultdict(dict)
        for row, column, text in entries:
            if row >= self.rowCount():
                raise InputError(tr("What is pasted has more rows than the line has times"))
            columns[column][row] = text.strip()
        for column, texts in sorted(columns.items()):
            if column < len(self.legs):
                with within(project.trains[self.legs[column].train].number):
                    project = self._with_column_edited(project, self.legs[column], texts)
            elif any(texts.values()):
                with within(texts.get(NUMBER_ROW) or tr("New train")):
                    category = texts.get(CATEGORY_ROW) or self.workbench.tools.category(project)
                    number = texts.get(NUMBER_ROW, "")
                    project = type_new_train(
                        project, self.route, _typed_times(texts), category, number
                    )
        return project

    def _with_column_edited(self, project: Project, leg: Leg, texts: dict[int, str]) -> Project:
        """Apply the texts that were typed in one train's column, which are keyed by row."""
        train = project.trains[leg.train]
        number, category = (
            texts.get(NUMBER_ROW, train.number),
            texts.get(CATEGORY_ROW, train.category),
        )
        if (number, category) != (train.number, train.category):
            project = update_train(project, replace(train, number=number, category=category))
        return (
            retype(project, leg, self.route, times) if (times := _typed_times(texts)) else project
        )


def _time_of_row(row: int) -> tuple[int, CallTime]:
    """Return a row's position on the route, and whether it is the arrival or the departure."""
    position, departs = divmod(row - FIRST_TIME_ROW + 1, 2)
    return position, CallTime.DEPARTURE if departs else CallTime.ARRIVAL


def _typed_times(texts: dict[int, str]) -> list[TypedTime]:
    return [
        TypedTime(*_time_of_row(row), text) for row, text in texts.items() if row >= FIRST_TIME_ROW
    ]
