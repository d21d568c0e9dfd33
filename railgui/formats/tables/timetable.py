"""Building trains from the timetable table."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from railgui.errors import InputError
from railgui.formats.common.cells import unwrapped
from railgui.formats.common.station_names import StationIds
from railgui.formats.tables.grouping import train_rows
from railgui.formats.tables.schema import LIMIT_COLUMNS, TIMETABLE, TRAIN_COLUMNS
from railgui.formats.tables.table_set import RowValues, TableSet, column_values
from railgui.formats.tables.value_kinds import FLAG
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.infrastructure.router import Router
from railgui.model.timetable.calls import (
    ARRIVAL_ONLY,
    TIMES,
    WHOLE_CALL,
    Call,
    Calls,
    Column,
    TimeOrderError,
    unpacked_call,
)
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Train
from railgui.model.validation import within
from railgui.model.values import Ints

DEFAULT_CATEGORY = "Train"

_BLANK = -1


class TimetableRows:
    """The timetable table, grouped by train. `trains` builds them once the network is known."""

    def __init__(self, tables: TableSet, ids: StationIds) -> None:
        self._table = table = tables[TIMETABLE]
        self._notes = tables.notes
        stations = table.required("station", ids.__getitem__)
        arrivals, departures = table.times("arrival", "departure")
        self._rows = train_rows(table, stations, arrivals, departures, tables.notes)
        self._tracks = table.texts("track")
        # The columns of `Calls.table`, for all rows at once.
        cells = np.column_stack(
            [
                _array(stations, 0),
                _array(arrivals, _BLANK),
                _array(departures, _BLANK),
                _array(table.values("stop", FLAG.parse), _BLANK),
                _array(table.values("estimated", FLAG.parse), 0),
                *(_array(column_values(table, column), 0) for column in LIMIT_COLUMNS),
            ]
        )
        arrival_only = _array(table.values("arrival_estimated", FLAG.parse), 0) != 0
        cells[arrival_only & (cells[:, Column.ESTIMATED] == 0), Column.ESTIMATED] = ARRIVAL_ONLY
        times = cells[:, TIMES]
        times[:] = np.where(times == _BLANK, times[:, ::-1], times)
        self._calls = {n: self._normalised(n, rows, cells[rows]) for n, rows in self._rows.items()}
        own = {column.name: column_values(table, column) for column in TRAIN_COLUMNS}
        given = {name: values for name, values in own.items() if name in table.header}
        self._own = {number: self._own_values(number, given) for number in self._rows}

    @cached_property
    def call_lists(self) -> list[list[Call]]:
        """Each train's calls as they are written, without the stations that it skips."""
        return [self._written_calls(number) for number in self._rows]

    @property
    def categories(self) -> list[str]:
        """The names of the categories that the trains use."""
        return list(dict.fromkeys(own["category"] for own in self._own.values()))

    def place(self, number: str, position: int = 0) -> str:
        """Name the row of a train's call, for a message."""
        row = self._table.place(self._rows[number][position])
        return tr("{row}, train {number}", row=row, number=number)

    def trains(self, router: Router, categories: Mapping[str, Category]) -> Iterator[Train]:
        """Yield the trains, with an estimated pass at each station that their rows skip."""
        for key, (number, own) in enumerate(self._own.items(), 1):
            calls = self._completed(number, router)
            values: RowValues = {"weight": categories[own["category"]].weight} | own
            # Tables that railgui wrote have this column, and their times never wrap.
            if "due" in own and "estimated" not in self._table.header:
                values["due"] += max(0, calls.span[1] - own["due"] + DAY // 2 - 1) // DAY * DAY
            with within(self.place(number)):
                train = Train(key, number, calls=calls, **values)
            yield train

    def _normalised(self, number: str, rows: list[int], calls: Ints) -> Ints:
        """Check a train's rows, fill in blank cells, and unwrap times past midnight."""
        if len(rows) < 2:
            raise self._error(number, 0, tr("A train needs at least two calls"))
        stations, times = calls[:, Column.STATION], calls[:, TIMES]
        if (again := stations[1:] == stations[:-1]).any():
            cause = tr("The train's previous row has the same station")
            raise self._error(number, int(again.argmax()) + 1, cause)
        timed = times[:, 0] != _BLANK
        for end in (0, -1):
            if not timed[end]:
                raise self._error(number, end, tr("A train's first and last call need a time"))
        given = times[timed].ravel()
        if (given[1:] < given[:-1]).any():
            times[timed] = np.reshape(unwrapped(given.tolist()), (-1, 2))
        calls[~timed, Column.ESTIMATED] = WHOLE_CALL
        stops = times[:, 1] > times[:, 0]
        stops[0] = stops[-1] = True
        np.copyto(calls[:, Column.STOP], stops, where=calls[:, Column.STOP] == _BLANK)
        return calls

    def _own_values(self, number: str, columns: Mapping[str, Sequence[Any]]) -> RowValues:
        rows = self._rows[number]
        own: RowValues = {"category": DEFAULT_CATEGORY}
        for name, column in columns.items():
            cells = list(map(column.__getitem__, rows))
            values = [value for value in dict.fromkeys(cells) if value is not None]
            if values:
                own[name] = values[0]
            if len(values) > 1:
                message = '{place}: A train has only one "{column}", so its first is kept.'
                place = self.place(number, cells.index(values[1]))
                self._notes.append(tr(message, place=place, column=name))
        return own

    def _completed(self, number: str, router: Router) -> Calls:
        table = self._calls[number]
        stations, times = table[:, Column.STATION], table[:, TIMES].ravel()
        joined = router.network.section_indices(stations[:-1], stations[1:]) >= 0
        for position in np.flatnonzero(~joined).tolist():
            try:
                router.shortest(*stations[position : position + 2].tolist())
            except InputError as error:
                raise self._error(number, position + 1, error) from None
        try:
            # Estimated times stay as they are written while they still fit.
            if joined.all() and (times[1:] >= times[:-1]).all():
                return Calls.from_table(table, [self._tracks[row] for row in self._rows[number]])
            return router.complete(self._written_calls(number))
        except TimeOrderError as error:
            raise self._error(number, error.position, error) from None
        except InputError as error:
            raise self._error(number, 0, error) from None

    def _written_calls(self, number: str) -> list[Call]:
        cells = zip(self._calls[number].tolist(), self._rows[number], strict=True)
        return [unpacked_call(values, self._tracks[row]) for values, row in cells]

    def _error(self, number: str, position: int, cause: object) -> InputError:
        return InputError(f"{self.place(number, position)}: {cause}")


def _array(values: Sequence[int | None], blank: int) -> Ints:
    return np.array([blank if value is None else value for value in values], np.int64)
