"""Building trains from the timetable table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from railgui.errors import InputError
from railgui.formats.common.railway.station_names import StationIds
from railgui.formats.common.tabular.cells import cell_text, unwrapped
from railgui.formats.common.tabular.table import Table
from railgui.formats.tables.false_times import BLANK, drop_false_times
from railgui.formats.tables.grouping import train_rows
from railgui.formats.tables.schema import (
    DATES_COLUMN,
    LIMIT_COLUMNS,
    TIMETABLE,
    TRAIN_COLUMNS,
    TableColumn,
)
from railgui.formats.tables.table_set import RowValues, TableSet, column_values
from railgui.formats.tables.train_names import TrainNames
from railgui.formats.tables.usable_rows import usable_rows
from railgui.formats.tables.value_kinds import FLAG
from railgui.i18n import tr
from railgui.model.clock import DAY, EVERY_DAY, HOUR, LATEST
from railgui.model.infrastructure.router import Router
from railgui.model.timetable.calendar import Calendar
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
from railgui.progress import counted

DEFAULT_CATEGORY = "Train"

_LONGEST_DELAY_S = 22 * HOUR  # a train that seems later sets out before midnight instead


class TimetableRows:
    """The timetable table, grouped by train. `trains` builds them once the network is known."""

    def __init__(self, tables: TableSet, ids: StationIds) -> None:
        self._table = table = usable_rows(tables[TIMETABLE], ids, tables.notes)
        self._notes, self._faults = tables.notes, tables.faults
        stations = table.required("station", ids.__getitem__)
        arrivals, departures = table.times("arrival", "departure")
        grouped = train_rows(table, stations, arrivals, departures, tables.notes)
        self._numbers = {key: number for key, (number, _) in enumerate(grouped, 1)}
        self._rows = {key: rows for key, (_, rows) in enumerate(grouped, 1)}
        planned = table.times("planned_arrival", "planned_departure")
        self._planned = np.column_stack([_array(times, BLANK) for times in planned])
        self._tracks = table.texts("track")
        # The columns of `Calls.table`, for all rows at once.
        cells = np.column_stack(
            [
                _array(stations, 0),
                _array(arrivals, BLANK),
                _array(departures, BLANK),
                _array(table.values("stop", FLAG.parse), BLANK),
                _array(table.values("estimated", FLAG.parse), 0),
                *(_array(column_values(table, column), 0) for column in LIMIT_COLUMNS),
            ]
        )
        arrival_only = _array(table.values("arrival_estimated", FLAG.parse), 0) != 0
        cells[arrival_only & (cells[:, Column.ESTIMATED] == 0), Column.ESTIMATED] = ARRIVAL_ONLY
        times = cells[:, TIMES]
        if "estimated" not in table.header:  # railgui's own have neither fillers nor slips
            drop_false_times(table, times, grouped, tables.notes)
        _keep_mistyped_stops(table, cells)
        times[:] = np.where(times == BLANK, times[:, ::-1], times)
        given = {c: column_values(table, c) for c in TRAIN_COLUMNS if c.name in table.header}
        self._dates = table.texts(DATES_COLUMN.name)
        self._left_out: set[int] = set()
        self._calls: dict[int, Ints] = {}
        self._own: dict[int, RowValues] = {}
        for key in self._rows:
            with self._leaving_out():
                own = self._own_values(key, given)
                self._calls[key], self._own[key] = self._normalised(key, cells), own

    @cached_property
    def call_lists(self) -> list[list[Call]]:
        """Each train's calls as they are written, without the stations that it skips."""
        return [self._written_calls(key, calls) for key, calls in self._calls.items()]

    @property
    def categories(self) -> list[str]:
        """The names of the categories that the trains use."""
        return list(dict.fromkeys(own["category"] for own in self._own.values()))

    def place(self, key: int, position: int = 0) -> str:
        """Name the row of a train's call, for a message."""
        row = self._table.place(self._rows[key][position])
        return tr("{row}, train {number}", row=row, number=self._numbers[key])

    def trains(
        self, router: Router, categories: Mapping[str, Category]
    ) -> list[tuple[Train, Train]]:
        """Return each train as it is planned and as it runs, which may be the same object.

        There is an estimated pass at each station that its rows skip.
        """
        pairs, names = [], TrainNames(self._numbers)
        for key in counted(self._own):
            with self._leaving_out():
                pairs.append(self._train(key, router, categories, names))
        kept = {train.id for train, _ in pairs}
        if len(kept) == len(self._numbers):
            return pairs
        self._left_out = set(self._numbers) - kept
        return [
            (replace(train, part_of=None), replace(run, part_of=None))
            if train.part_of in self._left_out
            else (train, run)
            for train, run in pairs
        ]

    @property
    def names(self) -> TrainNames:
        """How other tables name the trains. Ask for this after `trains`."""
        return TrainNames(self._numbers, self._left_out)

    @contextmanager
    def _leaving_out(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._faults.add(error, tr("The train is left out"))

    def _train(
        self, key: int, router: Router, categories: Mapping[str, Category], names: TrainNames
    ) -> tuple[Train, Train]:
        own = self._own[key]
        calls = planned = self._completed(key, self._calls[key], router)
        if (self._planned[self._rows[key]] != BLANK).any():
            try:
                planned, calls = self._planned_calls(key, calls, router)
            except InputError as error:
                self._faults.add(error, tr("The train's planned times are left out"))
        values = dict(own)
        # Tables that railgui wrote have this column, and their times never wrap.
        if "due" in own and "estimated" not in self._table.header:
            values["due"] += max(0, planned.span[1] - own["due"] + DAY // 2 - 1) // DAY * DAY
        planned_cancelled = values.pop("planned_cancelled", own.get("cancelled", False))

        def make(part_of: str | None = None, **given: Any) -> Train:
            given.setdefault("weight", categories[own["category"]].weight)
            whole = None if part_of is None else names[part_of][0]
            return Train(key, self._numbers[key], calls=calls, part_of=whole, **given)

        with within(self.place(key)):
            optional = ("weight", "due", "part_of", "delay_price")
            train = run = self._faults.built(self.place(key), make, values, optional)
            if (planned, planned_cancelled) != (run.calls, run.cancelled):
                train = replace(run, calls=planned, cancelled=planned_cancelled)
        return train, run

    def _planned_calls(self, key: int, calls: Calls, router: Router) -> tuple[Calls, Calls]:
        """Return a train's planned calls, and its `calls` counted from the same midnight."""
        table, planned = self._calls[key].copy(), self._planned[self._rows[key]].ravel()
        times, given = table[:, TIMES].ravel(), planned != BLANK
        planned[given] = unwrapped(planned[given].tolist())
        first, shift = int(given.argmax()), 0
        late = int(times[first] - planned[first]) if times[first] != BLANK else 0
        if first < 2 and times[first] < DAY and late > _LONGEST_DELAY_S:
            shift = -DAY
        elif "estimated" not in self._table.header:
            shift = DAY * (late < -DAY // 2)
            planned[given] += DAY * (times[first] >= DAY > planned[first] and late > DAY // 2)
        # A time without a planned one is as planned, as far as the planned ones around it allow.
        earliest = np.maximum.accumulate(np.where(given, planned, 0))
        latest = np.minimum.accumulate(np.where(given, planned, LATEST)[::-1])[::-1]
        rest = np.where(times == BLANK, BLANK, np.clip(times + shift, earliest, latest))
        both = np.where(given, planned, rest).reshape(-1, 2)
        table[:, TIMES] = np.where(both == BLANK, both[:, ::-1], both)
        # A call with a single time has a single planned time.
        single = (times[::2] == times[1::2]) & (given[::2] != given[1::2])
        table[single, TIMES] = planned.reshape(-1, 2).max(axis=1, keepdims=True)[single]
        try:
            return self._completed(key, table, router), calls.shifted(shift)
        except InputError as error:
            raise InputError(tr("{fault} (in the planned times)", fault=error)) from None

    def _normalised(self, key: int, cells: Ints) -> Ints:
        """Check a train's rows, fill in blank cells, and unwrap times past midnight."""
        if len(self._rows[key]) < 2:
            raise self._error(key, 0, tr("A train needs at least two calls"))
        calls = cells[self._rows[key]]
        stations, timed = calls[:, Column.STATION], calls[:, Column.ARRIVAL] != BLANK
        if not (timed[0] and timed[-1]) or (stations[1:] == stations[:-1]).any():
            calls = self._trimmed(key, calls)
        times = calls[:, TIMES]
        timed = times[:, 0] != BLANK
        given = times[timed].ravel()
        if (given[1:] < given[:-1]).any():
            times[timed] = np.reshape(unwrapped(given.tolist()), (-1, 2))
        calls[~timed, Column.ESTIMATED] = WHOLE_CALL
        stops = times[:, 1] > times[:, 0]
        stops[0] = stops[-1] = True
        np.copyto(calls[:, Column.STOP], stops, where=calls[:, Column.STOP] == BLANK)
        return calls

    def _trimmed(self, key: int, calls: Ints) -> Ints:
        """Leave out ends without a time, and make one call of two rows for the same station."""
        timed = np.flatnonzero(calls[:, Column.ARRIVAL] != BLANK).tolist()
        if len(set(calls[timed, Column.STATION].tolist())) < 2:
            position = next((at for at in range(len(calls)) if at not in timed), 0)
            raise self._error(key, position, tr("A train's first and last call need a time"))
        kept: list[int] = []
        for at, call in enumerate(calls):
            if not timed[0] <= at <= timed[-1]:
                cause, remedy = "A train's first and last call need a time", "The row is left out"
            elif kept and (last := calls[kept[-1]])[Column.STATION] == call[Column.STATION]:
                cause = "The train's previous row has the same station"
                remedy = "Only a departure is read from this row"
                if last[Column.ARRIVAL] == BLANK:
                    last[TIMES] = call[TIMES]
                elif at in timed:
                    last[Column.DEPARTURE] = call[Column.DEPARTURE]
            else:
                kept.append(at)
                continue
            self._faults.add(self._error(key, at, tr(cause)), tr(remedy))
        self._rows[key] = [self._rows[key][at] for at in kept]
        return calls[kept]

    def _own_values(self, key: int, columns: Mapping[TableColumn, Sequence[Any]]) -> RowValues:
        rows = self._rows[key]
        own: RowValues = {"category": DEFAULT_CATEGORY}
        for column, filled in columns.items():
            cells = list(map(filled.__getitem__, rows))
            values = [value for value in dict.fromkeys(cells) if value is not None]
            if values:
                own[column.field] = values[0]
            if len(values) > 1:
                message = '{place}: A train has only one "{column}", so its first is kept.'
                place = self.place(key, cells.index(values[1]))
                self._notes.append(tr(message, place=place, column=column.name))
        if "calendar" not in own and any(self._dates[row] for row in rows):
            raise self._error(key, 0, tr("Its dates are unknown"))
        if "calendar" in own and not own["calendar"] & Calendar.weekly(own.get("days", EVERY_DAY)):
            raise self._error(key, 0, tr("A train must run on at least one date"))
        return own

    def _completed(self, key: int, table: Ints, router: Router) -> Calls:
        stations, times = table[:, Column.STATION], table[:, TIMES].ravel()
        joined = router.network.section_indices(stations[:-1], stations[1:]) >= 0
        for position in np.flatnonzero(~joined).tolist():
            try:
                router.shortest(*stations[position : position + 2].tolist())
            except InputError as error:
                raise self._error(key, position + 1, error) from None
        try:
            # Estimated times stay as they are written while they still fit.
            if joined.all() and (times[1:] >= times[:-1]).all():
                return Calls.from_table(table, [self._tracks[row] for row in self._rows[key]])
            return router.complete(self._written_calls(key, table))
        except TimeOrderError as error:
            raise self._error(key, error.position, error) from None
        except InputError as error:
            raise self._error(key, 0, error) from None

    def _written_calls(self, key: int, table: Ints) -> list[Call]:
        cells = zip(table.tolist(), self._rows[key], strict=True)
        return [unpacked_call(values, self._tracks[row]) for values, row in cells]

    def _error(self, key: int, position: int, cause: object) -> InputError:
        return InputError(f"{self.place(key, position)}: {cause}")


def _keep_mistyped_stops(table: Table, cells: Ints) -> None:
    """Mark as a stop each row that has two different times written, and has lost one or both."""
    lost = (cells[:, TIMES] == BLANK).any(axis=1) & (cells[:, Column.STOP] == BLANK)
    written = [table.cells(name) for name in ("arrival", "departure") if name in table.header]
    for row in np.flatnonzero(lost).tolist():
        texts = {cell_text(column[row]) for column in written}
        if sum(bool(re.search("[1-9]", text)) for text in texts) == 2:
            cells[row, Column.STOP] = True


def _array(values: Sequence[int | None], blank: int) -> Ints:
    return np.array([blank if value is None else value for value in values], np.int64)
