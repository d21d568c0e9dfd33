"""Turning the trains that a sheet has into trains of the draft."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from railgui.formats.common.draft import DraftTrain
from railgui.formats.common.options import Clock, Letters, SheetForm, SheetShape
from railgui.formats.common.tabular.cells import Cell
from railgui.formats.common.tabular.time_order import in_order
from railgui.formats.common.tabular.zero_times import filler_zeros
from railgui.formats.sheets import twelve_hours
from railgui.formats.sheets.contents import PREVIEWED, SheetContents
from railgui.formats.sheets.grids import CellGrid
from railgui.formats.sheets.running_order import direction, step_between
from railgui.formats.sheets.time_cells import WrittenTime
from railgui.formats.sheets.written import Entry, WrittenTrain
from railgui.i18n import listing, tr
from railgui.model.clock import DAY, EVERY_DAY, LATEST, format_time
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Call
from railgui.progress import counted

_MOST_NAMED = 20


class TrainBuilder:
    """Decides from all the trains of a sheet what their times mean, and reports how."""

    def __init__(self, grid: CellGrid, shape: SheetShape, contents: SheetContents) -> None:
        self._grid, self._shape, self._contents = grid, shape, contents
        self._is_matrix = shape.form is not SheetForm.CALLS
        self._letters: Letters | None = None

    def add(self, trains: Sequence[WrittenTrain]) -> Clock:
        """Add the trains to the draft, and return the sheet's clock."""
        self._drop_fillers(trains)
        for train in trains:
            _count_days(train)
        self._read_letters(trains)
        cells = {self._grid.rows[t.row][t.column] for train in trains for t in train.times}
        padded = any(map(_is_padded, cells))
        ways = [direction(train.times, DAY) for train in trains]
        for train, way in zip(trains, ways, strict=True):
            train.runs_up = way < 0
        guess = twelve_hours.likeliest_clock(trains, padded)
        clock = self._contents.choose(self._grid.name, self._shape.clock, *guess)
        self._turn(trains, [self._way(t, clock, way) for t, way in zip(trains, ways, strict=True)])
        if by_order := twelve_hours.settle_halves(trains, clock):
            text = "{name}: The order of the trains settles am or pm for these trains: {which}."
            self._note(text, [train.number for train in by_order])
        for train in counted(trains):
            draft = self._contents.draft
            count = len(draft.trains)
            self._add(train)
            if len(draft.trains) == count:
                self._contents.left_out.append(draft.notes[-1].removesuffix("."))
        return clock

    def _note(self, text: str, names: Sequence[str]) -> None:
        if names:
            which = listing(list(dict.fromkeys(names)), _MOST_NAMED)
            self._contents.draft.notes.append(tr(text, name=self._grid.name, which=which))

    def _cell(self, time: Entry) -> str:
        return self._grid.cell_name(time.row, time.column)

    def _drop_fillers(self, trains: Sequence[WrittenTrain]) -> None:
        if all(time.seconds for train in trains for time in train.times):
            return
        times = [
            [(t.call, t.seconds or DAY * (t.written.date is not None)) for t in train.times]
            for train in trains
        ]
        cells: list[str] = []
        for train, fillers in zip(trains, filler_zeros(times, self._is_matrix), strict=True):
            if fillers:
                cells += [self._cell(train.times[at]) for at in fillers]
                emptied = {train.times[at].call for at in fillers}
                train.times = [t for at, t in enumerate(train.times) if at not in fillers]
                for at in emptied - {time.call for time in train.times}:
                    train.calls[at] = train.calls[at]._replace(stop=False)
        self._note("{name}: 00:00 is taken as no time in {which}.", cells)

    def _read_letters(self, trains: Sequence[WrittenTrain]) -> None:
        likeliest, is_sure = twelve_hours.likeliest_letters(trains)
        if likeliest:
            given = self._shape.letters
            self._letters = self._contents.choose(self._grid.name, given, likeliest, is_sure)
        if self._letters is Letters.AM_PM:
            for train in trains:
                train.times = [t._replace(half=twelve_hours.half_of_letter(t)) for t in train.times]
        unread = {Letters.FOOTNOTE: ("a", "p", "d"), Letters.AM_PM: ("d",), Letters.ARRIVAL: ()}
        letters = unread[self._letters] if self._letters else ()
        marked = [
            f'{self._cell(time)} ("{self._grid.texts[time.row][time.column]}")'
            for train in trains
            for time in train.times
            if time.written.mark or time.written.letter in letters
        ]
        self._note("{name}: Marks beside times were not read: {which}.", marked)

    def _turn(self, trains: Sequence[WrittenTrain], ways: Sequence[int]) -> None:
        """Put each train's times in running order. In doubt, it runs like its neighbours."""
        usual = Counter[object]()
        for train, way in zip(trains, ways, strict=True):
            usual[train.group] += way
        for train, way in zip(trains, ways, strict=True):
            train.runs_up = (way or usual[train.group]) < 0
            if not train.runs_up:
                continue
            calls = [list(own) for _, own in groupby(train.times, lambda time: time.call)]
            for times in calls if self._is_matrix else ():
                if step_between(times[0].seconds, times[-1].seconds, DAY // 2) < 0:
                    times.reverse()
            train.times = [time for times in reversed(calls) for time in times]
        odd = [t.number for t in trains if t.runs_up and usual[t.group] >= 0]
        self._note("{name}: These trains run against the order of the stations: {which}.", odd)

    def _way(self, train: WrittenTrain, clock: Clock, by_24_hours: int) -> int:
        if train.times and all(time.half is not None for time in train.times):
            half = twelve_hours.HALF
            times = [
                t._replace(seconds=t.seconds % half + half * (t.half or 0)) for t in train.times
            ]
            return direction(times, DAY)
        return direction(train.times, DAY // 2) if clock is Clock.TWELVE else by_24_hours

    def _add(self, train: WrittenTrain) -> None:
        draft = self._contents.draft
        result = DraftTrain(train.number, train.place, [], train.category, train.days or EVERY_DAY)
        kept = in_order([time.seconds for time in train.times])
        wrong = [time for at, time in enumerate(train.times) if at not in kept]
        too_many = len(wrong) > max(1, len(train.times) / 3)
        if too_many or max(kept.values(), default=0) > LATEST:
            cause = "its times run back and forth" if too_many else "it runs for too many days"
            draft.leave_out(result, tr(cause))
            return
        for time in wrong:
            text = "{time} contradicts the other times of train {number}"
            cause = tr(text, time=format_time(time.seconds), number=train.number)
            self._contents.reject(
                self._grid, time.row, time.column, cause, tr("The time is left out")
            )
        for at, seconds in kept.items():
            if (time := train.times[at]).row < PREVIEWED and time.column < PREVIEWED:
                self._contents.times[self._grid.name, self._cell(time)].append(seconds)
        result.calls = self._calls(train, kept)
        if dates := [time.written.date for time in train.times if time.written.date]:
            result.calendar = Calendar.of([min(dates)])
        draft.add(result)

    def _passes(self, time: WrittenTime) -> bool:
        return time.passes or (self._letters is Letters.ARRIVAL and time.letter == "p")

    def _calls(self, train: WrittenTrain, kept: dict[int, int]) -> list[Call]:
        arrivals: dict[int, int] = {}
        departures: dict[int, int] = {}
        for position, seconds in kept.items():
            arrivals.setdefault(at := train.times[position].call, seconds)
            departures[at] = seconds
        ends = {min(arrivals, default=0), max(arrivals, default=0)}
        first_times = {time.call: time.written for time in reversed(train.times)}
        passes = {at for at, time in first_times.items() if self._passes(time)}
        calls = []
        for at, (station, stop, track) in enumerate(train.calls):
            arrival, departure = arrivals.get(at, 0), departures.get(at, 0)
            stop = (stop and at not in passes) or at in ends or departure > arrival
            calls.append(Call(station, arrival, departure, stop, at not in arrivals, track=track))
        between = [
            self._cell(time)
            for position, seconds in kept.items()
            if arrivals[(time := train.times[position]).call] < seconds < departures[time.call]
        ]
        self._note(
            "{name}: Times between an arrival and a departure are left out: {which}.", between
        )
        return calls[::-1] if train.runs_up else calls


def _is_padded(cell: Cell) -> bool:
    """Whether a time is written like 07:05, or is a workbook's own, which has a 24-hour clock."""
    return (
        cell.lstrip().startswith("0")
        if isinstance(cell, str)
        else not isinstance(cell, int | float)
    )


def _count_days(train: WrittenTrain) -> None:
    """Count times with dates from the midnight before the first."""
    if dates := [time.written.date for time in train.times if time.written.date]:
        first = min(dates)
        for at, time in enumerate(train.times):
            if time.written.date:
                seconds = time.seconds
                if time.half is not None:
                    seconds = seconds % twelve_hours.HALF + twelve_hours.HALF * time.half
                seconds += DAY * (time.written.date - first).days
                train.times[at] = time._replace(seconds=seconds, half=None)
