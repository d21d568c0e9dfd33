"""Reading a sheet with one row for each call, or one for each station with its kilometre."""

import unicodedata
from functools import cache
from itertools import groupby

from railgui.formats.common.options import SheetForm
from railgui.formats.sheets.headings import half_of
from railgui.formats.sheets.shape_detection import roles
from railgui.formats.sheets.sheet_reader import SheetReader
from railgui.formats.sheets.written import Entry, WrittenCall, WrittenTrain
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.progress import counted


class RowReader(SheetReader):
    """Reads a sheet of the form `CALLS` or `DISTANCES`."""

    def _read_body(self) -> None:
        grid, shape = self._grid, self._shape
        self._station_named = cache(self._draft.station)
        self._named = roles(grid, self._header) if self._header >= 0 else {}
        self._half_columns = {
            column + 1
            for column in (shape.arrival, shape.departure)
            if column is not None and column + 1 < grid.width
            if any(half_of(texts[column + 1]) is not None for texts in grid.texts[:300])
        }
        rows = self._station_rows()
        self._station_in = cache(self._read_station)
        if shape.form is SheetForm.DISTANCES:
            runs = [[row for _, row in run] for _, run in groupby(enumerate(rows), _offset)]
            runs = runs if all(len(run) > 1 for run in runs) else [rows]
        else:
            runs = []
            self._choose_day_words(self._text(row, "days") for row in rows)
            for number, own in counted(self._rows_by_number(rows).items()):
                for run in self._runs(own):
                    self._trains.append(self._train(number, run))
                    runs.append(run)
            self._apply_titles(runs, set(rows))
        lists = [[(self._station_in(row), row) for row in run] for run in runs]
        if shape.form is SheetForm.DISTANCES:
            self._contents.chains += [[station for station, _ in each] for each in lists]
        if shape.km is not None:
            self._add_distances(shape.km, range(self._header + 1), lists)
        if self._header >= 0:
            self._use(
                self._header, *(c for c in range(grid.width) if self._is_column_used(c, rows))
            )

    def _apply_titles(self, runs: list[list[int]], rows: set[int]) -> None:
        """Give each train the days of the last title above its first row, or of the sheet's."""
        grid, starts = self._grid, dict(zip((run[0] for run in runs), self._trains, strict=True))
        title, under = grid.title, dict[str, list[WrittenTrain]]()
        for row in range(max(starts, default=-1) + 1):
            if row in starts:
                under.setdefault(title, []).append(starts[row])
            elif row not in rows and row != self._header:
                title = self._title_in((row, column) for column in range(grid.width)) or title
        for title, trains in under.items():
            self._apply_title(title, trains)

    def _station_rows(self) -> list[int]:
        grid, found = self._grid, []
        for row in range(self._header + 1, len(grid.rows)):
            texts = grid.texts[row]
            if self._header >= 0 and texts == grid.texts[self._header]:
                self._use(row, *range(grid.width))
            elif texts[self._station] and sum(map(bool, texts)) > 1:
                found.append(row)
            elif any(map(self._has_time, (row, row), (self._shape.arrival, self._shape.departure))):
                self._leave_out_row(row, tr("There is a time, but no station"))
        return found

    def _rows_by_number(self, rows: list[int]) -> dict[str, list[int]]:
        """Group the rows. A blank number, as under a merged cell, repeats the one above."""
        found: dict[str, list[int]] = {}
        number, column = "", self._shape.train or 0
        for row in rows:
            if (
                number := unicodedata.normalize("NFKC", self._grid.texts[row][column]).strip("'")
                or number
            ):
                found.setdefault(number, []).append(row)
                self._use(row, column)
            else:
                self._leave_out_row(row, tr("The first row of a train needs its number"))
        return found

    def _runs(self, rows: list[int]) -> list[list[int]]:
        """Split the rows of one number where a train sets out from the same origin again."""
        order = [self._text(row, "sequence") for row in rows]
        if all(text.isdecimal() and len(text) < 9 for text in order) and len(set(order)) == len(
            rows
        ):
            rows = sorted(rows, key=lambda row: int(self._read(row, "sequence")))
        stations = list(map(self._station_in, rows))
        runs, start = [rows[:1]], 0
        for at, row in enumerate(rows[1:], 1):
            if at > start + 1 and stations[at] == stations[start] != stations[at - 1]:
                ended = not self._has_time(rows[at - 1], self._shape.departure)
                goes_on = stations[at + 1 : at + 2] == [stations[start + 1]]
                skips = stations[at - 2] != stations[at] or row > rows[at - 1] + 1
                if goes_on and (skips or ended or self._starts(row)):
                    runs.append([])
                    start = at
            runs[-1].append(row)
        return runs

    def _starts(self, row: int) -> bool:
        """Whether a row has no arrival of its own, as at an origin."""
        arrival, departure = self._shape.arrival, self._shape.departure
        if arrival is None or departure is None or arrival == departure:
            return False
        return not self._has_time(row, arrival)

    def _train(self, number: str, rows: list[int]) -> WrittenTrain:
        shape, train = self._shape, WrittenTrain(number, self._grid.place(rows[0]))
        columns = [c for c in dict.fromkeys((shape.arrival, shape.departure)) if c is not None]
        for station, own in groupby(rows, self._station_in):
            at, track, times = len(train.calls), "", list[Entry]()
            is_mistyped = False
            for row in own:
                times += self._on_its_day(
                    [t for c in columns for t in self._times(at, row, c)], row
                )
                track = self._read(row, "track") or track
                if self._mistyped:
                    is_mistyped |= any((row, column) in self._mistyped for column in columns)
            stands = len({time.seconds for time in times}) > 1
            stop = is_mistyped or (bool(times) and (stands or len(columns) < 2))
            train.calls.append(WrittenCall(station, stop, track))
            train.times += times
        for role in ("category", "days"):
            given = [row for row in rows if self._text(row, role)]
            for row in given:
                if self._text(row, role) == self._text(given[0], role):
                    self._read(row, role)
            if given and role == "category":
                train.category = self._text(given[0], role)
            elif given:
                train.days = self._days(given[0], self._named[role])
        if train.days is None and (days := self._day_words.of_note(self._text(rows[0], "notes"))):
            train.days = days
            for row in rows:
                if self._text(row, "notes") == self._text(rows[0], "notes"):
                    self._read(row, "notes")
        return train

    def _on_its_day(self, times: list[Entry], row: int) -> list[Entry]:
        """Apply a column that counts the days of the journey from 1."""
        if self._text(row, "day") not in tuple("123456789"):
            return times
        later = DAY * (int(self._read(row, "day")) - 1)
        if times and (times[0].seconds > times[-1].seconds or not times[0].seconds):
            return times  # the day is that of only one of them
        return [t._replace(seconds=t.seconds + later) if t.seconds < DAY else t for t in times]

    def _read_station(self, row: int) -> int:
        self._use(row, self._station)
        return self._station_named(self._grid.texts[row][self._station])

    def _has_time(self, row: int, column: int | None) -> bool:
        times = () if column is None else self._time_cells[self._grid.rows[row][column]]
        return any(time.seconds for time in times)

    def _text(self, row: int, role: str) -> str:
        return self._grid.texts[row][self._named[role]] if role in self._named else ""

    def _read(self, row: int, role: str) -> str:
        if text := self._text(row, role):
            self._use(row, self._named[role])
        return text


def _offset(numbered: tuple[int, int]) -> int:
    """Return a key that is the same for rows with no gap between them."""
    return numbered[1] - numbered[0]
