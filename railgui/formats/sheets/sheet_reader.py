"""The base class for reading one sheet whose shape is known."""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise, product

from railgui.errors import InputError
from railgui.formats.common.options import Clock, DistanceUnit, SheetForm, SheetShape
from railgui.formats.sheets import distances
from railgui.formats.sheets.contents import PREVIEWED, SheetContents
from railgui.formats.sheets.coverage import Coverage
from railgui.formats.sheets.day_codes import DayWords
from railgui.formats.sheets.grids import CellGrid
from railgui.formats.sheets.headings import half_of, role_of
from railgui.formats.sheets.time_cells import TimeCells
from railgui.formats.sheets.train_builder import TrainBuilder
from railgui.formats.sheets.written import Entry, WrittenTrain
from railgui.i18n import listing, tr
from railgui.model.clock import EVERY_DAY, format_days
from railgui.progress import step

# Stations in the order of a line or of a train, each with its row.
StationList = Sequence[tuple[int, int]]


class SheetReader:
    """Reads one sheet into `contents`, and reports every cell that it does not read.

    Subclasses implement `_read_body`, which fills `_trains` and calls `_use` for what it reads.
    """

    def __init__(
        self, grid: CellGrid, time_cells: TimeCells, shape: SheetShape, contents: SheetContents
    ) -> None:
        self._grid = grid.flipped if shape.form is SheetForm.ACROSS else grid
        self._time_cells, self._shape = time_cells, shape
        self._contents, self._draft, self._faults = contents, contents.draft, contents.faults
        _require_parts(self._grid, shape)
        self._header, self._station = shape.header or 0, shape.station or 0
        self._coverage = Coverage(self._grid)
        self._use = self._coverage.use
        self._trains: list[WrittenTrain] = []
        self._half_columns: set[int] = set()  # these say am or pm for the time on their left
        self._distances: list[tuple[int, range, Sequence[StationList]]] = []
        self._non_times: dict[str, None] = {}
        self._mistyped: set[tuple[int, int]] = set()  # the cells that were meant for times

    def read(self) -> None:
        """Read the sheet's trains. Call `finish` when those of all sheets are read."""
        with step(0, 0.6):
            self._read_body()
        with step(0.6, 1):
            self._clock = TrainBuilder(self._grid, self._shape, self._contents).add(self._trains)

    def finish(self) -> None:
        """Read the distances, whose unit the trains may have to show, and report what is left."""
        heading = ""
        for column, top, lists in self._distances:
            headings = [t for row in top if role_of(t := self._grid.texts[row][column]) == "km"]
            heading = (
                " ".join(self._grid.texts[row][column] for row in top) if headings else heading
            )
            self._read_distances(column, top, heading, lists)
        if self._non_times:
            text = "{name}: Cells that say {marks} are taken as no time."
            self._note(text, marks=listing(list(self._non_times), 20))
        self._draft.notes += self._coverage.notes()
        grid = self._grid
        corner = product(range(len(grid.rows))[:PREVIEWED], range(grid.width)[:PREVIEWED])
        used = (grid.cell_name(*cell) for cell in corner if self._coverage.is_used(*cell))
        self._contents.used.update((grid.name, cell) for cell in used)

    def _read_body(self) -> None:
        raise NotImplementedError

    def _note(self, text: str, **values: object) -> None:
        self._draft.notes.append(tr(text, name=self._grid.name, **values))

    def _leave_out_row(self, row: int, cause: str) -> None:
        self._faults.add(f"{self._grid.place(row)}: {cause}", tr("It is left out"))
        self._use(row, *range(self._grid.width))

    def _leave_out_cell(self, row: int, column: int, cause: str) -> None:
        text = tr(cause, text=self._grid.texts[row][column])
        self._contents.reject(self._grid, row, column, text, tr("The cell is left out"))

    def _is_column_used(self, column: int, rows: Sequence[int]) -> bool:
        filled = [row for row in rows if self._grid.texts[row][column]]
        return not filled or any(self._coverage.is_used(row, column) for row in filled)

    def _times(self, call: int, row: int, column: int) -> list[Entry]:
        """Read the times in a cell, for the call at the position `call`."""
        if not (text := self._grid.texts[row][column]):
            return []
        self._use(row, column)
        if not (times := self._time_cells[self._grid.rows[row][column]]):
            if re.search(r"\d", text):
                cause = '"{text}" is not a time; write it as 7:05 or 7:05:30'
                self._leave_out_cell(row, column, cause)
                if len(text) < 12 and 2 * sum(map(str.isdigit, text)) > sum(map(str.isalpha, text)):
                    self._mistyped.add((row, column))
            elif half_of(text) is None:
                self._non_times[text] = None
            return []
        entries = [Entry(call, time.seconds, time.half, time, row, column) for time in times]
        beside = self._grid.texts[row][column + 1] if column + 1 in self._half_columns else ""
        if beside and (half := half_of(beside)) is not None:
            entries[-1] = entries[-1]._replace(half=half)
            self._use(row, column + 1)
        return entries

    def _choose_day_words(self, samples: Iterable[str]) -> None:
        """Settle the language of the days, from the cells that may name some."""
        corner = (text for texts in self._grid.texts[:PREVIEWED] for text in texts[:PREVIEWED])
        self._day_words = DayWords(samples, corner)

    def _title_in(self, cells: Iterable[tuple[int, int]]) -> str:
        """Return the first of these cells that is a title with days, or else ""."""
        for row, column in cells:
            if (text := self._grid.texts[row][column]) and self._day_words.of_title(text):
                self._use(row, column)
                return text
        return ""

    def _apply_title(self, title: str, trains: Sequence[WrittenTrain]) -> None:
        """Keep trains to the days of their title. If one contradicts it, their own days prevail."""
        if (days := self._day_words.of_title(title) or EVERY_DAY) == EVERY_DAY:
            return
        if not all(days & (train.days or days) for train in trains):
            trains = [train for train in trains if train.days is None]
        for train in trains:
            train.days = days & (train.days or days)
        text = '{name}: The trains under "{title}" run only on {days}.'
        note = tr(text, name=self._grid.name, title=" ".join(title.split()), days=format_days(days))
        if trains and note not in self._draft.notes:
            self._draft.notes.append(note)

    def _days(self, row: int, column: int) -> int | None:
        if (days := self._day_words.of_cell(self._grid.texts[row][column])) is None:
            self._leave_out_cell(
                row, column, '"{text}" names no weekdays; write Mon-Fri or Sat,Sun'
            )
        return days

    def _add_distances(self, column: int, top: range, lists: Sequence[StationList]) -> None:
        """Keep a column of distances, under the rows `top`, for `finish`."""
        self._distances.append((column, top, lists))
        for row in top:
            if role_of(self._grid.texts[row][column]) == "km":
                self._use(row, column)

    def _read_distances(
        self, column: int, top: range, heading: str, lists: Sequence[StationList]
    ) -> None:
        texts = self._grid.texts
        cells = [self._distance_cells(column, top, each) for each in lists]
        all_texts = [text for own in cells for _, _, text in own]
        titles = " ".join(text for row in top for text in texts[row] if not role_of(text))
        longest = max(cells, key=len, default=[])
        values = {s: each.value for s, _, text in longest if (each := distances.distance_in(text))}
        unit, is_sure = distances.likeliest_unit(
            heading, titles, all_texts, self._clock is Clock.TWELVE, self._contents.speed(values)
        )
        if all_texts:
            unit = self._contents.choose(self._grid.name, self._shape.unit, unit, is_sure)
        for own in cells:
            # A junction that is listed twice may start another count.
            again = [
                at
                for at in range(1, len(own))
                if own[at][0] == own[at - 1][0] and own[at][2] != own[at - 1][2]
            ]
            for start, end in pairwise([0, *again, len(own)]):
                self._read_list(column, own[start:end], unit)

    def _distance_cells(
        self, column: int, top: range, stations: StationList
    ) -> list[tuple[int, int, str]]:
        """Return the station, the row and the text of each distance. A junction may have two."""
        texts, found = self._grid.texts, []
        beside = [
            (row, texts[row][column + 1].lower()) for row in top if column + 1 < self._grid.width
        ]
        chains = [row for row, text in beside if text == "c" or role_of(text) == "chains"]
        for row in chains:
            self._use(row, column + 1)
        for station, row in stations:
            text = texts[row][column]
            self._use(row, column)
            if chains and texts[row][column + 1]:
                text = f"{text or 0}m {texts[row][column + 1]}ch"
                self._use(row, column + 1)
            parts = [text] if distances.distance_in(text) else re.split(r"\s*[/=\n]\s*", text)
            if all(map(distances.distance_in, parts)):
                found += [(station, row, part) for part in parts]
            elif any(map(str.isalnum, text)):
                self._leave_out_cell(row, column, '"{text}" is not a distance')
        return found

    def _read_list(
        self, column: int, cells: list[tuple[int, int, str]], unit: DistanceUnit
    ) -> None:
        parsed = map(distances.distance_in, distances.with_thousands([text for *_, text in cells]))
        values = [each.km(unit) for each in parsed if each]
        if distances.are_intervals(values):
            values = list(accumulate(values))
            note = tr(
                "{name}: Each distance is taken as that from the station before.",
                name=self._grid.name,
            )
            self._draft.notes += [note] * (note not in self._draft.notes)
        for stretch in distances.stretches(values):
            first = stretch[0]
            if first and cells[first][0] not in {station for station, *_ in cells[:first]}:
                place = self._grid.place(cells[first][1], column)
                fault = tr(
                    "{place}: The distance does not follow on from the one before", place=place
                )
                self._faults.add(fault, tr("The length of that section is estimated"))
            self._contents.kilometres.append({cells[at][0]: values[at] for at in stretch})


def _require_parts(grid: CellGrid, shape: SheetShape) -> None:
    wanted = {"the stations' names": shape.station, "the header": shape.header}
    if shape.form is SheetForm.CALLS:
        times = shape.departure if shape.arrival is None else shape.arrival
        wanted |= {"the trains' numbers": shape.train, "the times": times}
    elif shape.form is SheetForm.DISTANCES:
        wanted["the kilometres"] = shape.km
    lacking = [tr(name) for name, value in wanted.items() if value is None]
    columns = (shape.station, shape.train, shape.arrival, shape.departure, shape.km)
    if any((c or 0) >= grid.width for c in columns) or (shape.header or 0) >= len(grid.rows):
        lacking = lacking or [tr("a row or column that was named")]
    if lacking:
        raise InputError(tr("{name}: Cannot find {parts}", name=grid.name, parts=listing(lacking)))
