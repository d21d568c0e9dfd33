"""Reading a sheet with stations down one side and trains along the other."""

from dataclasses import replace
from itertools import groupby, product, takewhile

from railgui.formats.sheets.blocks import NO_HEADER, SheetTable, blocks_of, is_name
from railgui.formats.sheets.grids import letters
from railgui.formats.sheets.headings import half_of, is_marker, role_of
from railgui.formats.sheets.sheet_reader import SheetReader
from railgui.formats.sheets.station_labels import station_names
from railgui.formats.sheets.written import WrittenCall, WrittenTrain
from railgui.i18n import listing, tr
from railgui.progress import counted

# A station, and its rows: one, or one each for the arrival and the departure.
_StationRows = tuple[int, list[int]]


class MatrixReader(SheetReader):
    """Reads a row for each station and a column for each train, transposing if needed."""

    def _read_body(self) -> None:
        self._unnumbered: list[str] = []
        self._unlabelled: list[int] = []
        blocks = blocks_of(self._grid, self._time_cells, self._station, self._header)
        if blocks and (km := self._shape.km) not in (None, blocks[0].km):
            blocks = [replace(b, km=km, trains=[c for c in b.trains if c != km]) for b in blocks]
        texts = self._grid.texts
        self._choose_day_words(
            text
            for block in blocks
            for row in block.top
            for column in block.trains
            if not any(map(str.isdigit, text := texts[row][column]))
        )
        title = self._grid.title  # which holds until a table has another
        for block in blocks:
            title = self._title_of(block) or title
            self._read_block(block, title)
        if self._unnumbered:
            text = "{name}: Trains with no number are called {names}."
            self._note(text, names=listing(self._unnumbered, 20))
        if self._unlabelled:
            text = "{name}: Times without a station belong to the station before them: {places}."
            self._note(text, places=listing(list(map(self._grid.row_name, self._unlabelled)), 20))

    def _title_of(self, block: SheetTable) -> str:
        """Return the nearest text with days above a table that stands over none of its trains."""
        grid, times = self._grid, self._time_cells
        if grid.transposed:
            before = range(block.station - 1, -1, -1)
            untimed = takewhile(lambda c: not any(times[row[c]] for row in grid.rows), before)
            return self._title_in((row, column) for column in untimed for row in block.rows)
        start = block.rows.start
        # Where no blank row parts two tables, the title lies in the rows of the first.
        if start and start == block.header and sum(map(bool, grid.texts[start - 1])) == 1:
            start -= 1
        for row in reversed(range(start, block.timed[0])):
            columns = iter(block.columns)
            is_centred = row < block.header and sum(map(bool, grid.texts[row])) == 1
            if not is_centred or "only" in "".join(grid.texts[row]).lower():
                columns = (c for c in columns if c < min(block.trains, default=0))
            if title := self._title_in((row, column) for column in columns):
                return title
        return ""

    def _titles_by_column(self, block: SheetTable, title: str) -> dict[int, str]:
        """Map each train's column to its title. One in a merged cell holds up to the next."""
        texts = self._grid.texts
        for row in range(block.rows.start, block.header):
            own = {c: texts[row][c] for c in block.trains if texts[row][c]}
            is_merged = 1 < len(own) < len(block.trains) and block.trains[0] in own
            if is_merged and all(map(self._day_words.of_title, own.values())):
                return {column: (title := own.get(column, title)) for column in block.trains}
        return dict.fromkeys(block.trains, title)

    def _read_block(self, block: SheetTable, title: str) -> None:
        texts = self._grid.texts
        beside = [c for c in block.columns if c not in {block.station, block.km, *block.trains}]
        markers = [c for c in beside if any(is_marker(texts[row][c]) for row in block.timed)]
        halves = [c for c in beside if any(half_of(texts[r][c]) is not None for r in block.timed)]
        self._half_columns = set(halves)
        stations = self._stations(block, bool(markers))
        self._contents.chains.append([station for station, _ in stations])
        for row in block.top:
            self._use(row, *(c for c in markers if role_of(texts[row][c])))
            corner = range(block.columns.start, block.station + 1)
            self._use(row, *(c for c in corner if role_of(texts[row][c]) in ("station", "train")))
        for _, rows in stations:
            for row in rows:
                self._use(row, block.station, *(c for c in markers if is_marker(texts[row][c])))
        if block.km is not None:
            cells = [(station, row) for station, rows in stations for row in rows]
            self._add_distances(block.km, block.top, [cells])
        own = {row for _, rows in stations for row in rows}
        others = [row for row in block.rows if row not in own and row != block.header]
        roles = {row: self._role(block, row) for row in others}
        titles, under = self._titles_by_column(block, title), dict[str, list[WrittenTrain]]()
        for columns in counted(self._columns_by_train(block, others)):
            train = self._train(block, stations, columns)
            self._describe(train, block, stations, columns, roles)
            self._trains.append(train)
            under.setdefault(titles[columns[0]], []).append(train)
        for own_title, trains in under.items():
            self._apply_title(own_title, trains)

    def _stations(self, block: SheetTable, has_markers: bool) -> list[_StationRows]:
        """Return the stations in order. One without any time counts if it is between others."""
        grid, timed = self._grid, set(block.timed)
        first = block.timed[0]
        if first - 1 in block.top and first - 1 != block.header:
            first -= not station_names([grid.texts[r][block.station] for r in block.timed])[0]
        rows = range(first, block.timed[-1] + 1)
        labels = [grid.texts[row][block.station] for row in rows]
        found: list[tuple[int, int]] = []
        for row, label, name in zip(rows, labels, station_names(labels), strict=True):
            is_heading = role_of(name) is not None and not is_marker(name)
            if name and (row in timed or (is_name(name) and not is_heading)):
                if row in timed or self._role(block, row) is None:
                    found.append((self._draft.station(name), row))
            elif found and (row in timed or is_marker(label)):
                found.append((found[-1][0], row))
                if not label and not has_markers:
                    self._unlabelled.append(row)
            elif row in timed:
                self._leave_out_row(row, tr("There is a time, but no station"))
        groups = groupby(found, lambda each: each[0])
        return [(station, [row for _, row in own]) for station, own in groups]

    def _role(self, block: SheetTable, row: int) -> str | None:
        """Return what a row without times says of the trains."""
        texts = self._grid.texts[row]
        halves = sum(half_of(texts[column]) is not None for column in block.trains)
        if halves and (not is_name(texts[block.station]) or row in block.top):
            return "half"
        role = role_of(texts[block.station])
        if role in ("category", "days", "track"):
            return role
        if role == "notes" or row in block.top or not texts[block.station]:
            cells = [texts[c] for c in block.trains if texts[c]]
            count = sum(self._day_words.of_note(text) is not None for text in cells)
            is_title = len(cells) == 1 and self._coverage.is_used(row, texts.index(cells[0]))
            if count and not is_title and (role == "notes" or 2 * count >= len(cells)):
                return "notes"
        return None

    def _columns_by_train(self, block: SheetTable, others: list[int]) -> list[list[int]]:
        """Group the columns, as a train may have one for arrivals and one for departures."""
        texts, trains = self._grid.texts, list[list[int]]()
        rows = [r for r in others if sum(is_marker(texts[r][c]) for c in block.trains) > 1]
        for row in rows:
            self._use(row, *(c for c in block.trains if is_marker(texts[row][c])))
        for column in block.trains:
            is_second = trains and trains[-1] == [column - 1] and rows
            if is_second and self._number(block, column) in ("", self._number(block, column - 1)):
                trains[-1].append(column)
            else:
                trains.append([column])
        return trains

    def _number(self, block: SheetTable, column: int) -> str:
        return self._heading(block, column)[0]

    def _heading(self, block: SheetTable, column: int) -> tuple[str, int | None]:
        """Return a train's number, and the am or pm that may follow it in its cell."""
        text = "" if block.header == NO_HEADER else self._grid.texts[block.header][column]
        *number, last = text.split() or [""]
        half = half_of(last) if number and len(last.replace(".", "")) == 2 else None
        return (text, None) if half is None else (" ".join(number), half)

    def _train(
        self, block: SheetTable, stations: list[_StationRows], columns: list[int]
    ) -> WrittenTrain:
        grid, column = self._grid, columns[0]
        number = self._number(block, column)
        if not number:
            number = str(column + 1) if grid.transposed else letters(column)
            self._unnumbered.append(number)
        if block.header != NO_HEADER:
            self._use(block.header, block.station, *columns)
        place = grid.place(block.timed[0] if block.header == NO_HEADER else block.header, column)
        train = WrittenTrain(
            number, place, (block.rows.start, block.station, column < block.station)
        )
        for station, rows in stations:
            at = len(train.calls)
            if times := [t for row in rows for c in columns for t in self._times(at, row, c)]:
                train.calls.append(WrittenCall(station))
                train.times += times
            elif self._mistyped and not self._mistyped.isdisjoint(product(rows, columns)):
                train.calls.append(WrittenCall(station))
        return train

    def _describe(
        self,
        train: WrittenTrain,
        block: SheetTable,
        stations: list[_StationRows],
        columns: list[int],
        roles: dict[int, str | None],
    ) -> None:
        """Read what the rows without times say of a train."""
        texts, column = self._grid.texts, columns[0]
        for row, role in roles.items():
            if role:
                self._use(row, block.station)
            if not (text := texts[row][column]) or half_of(text) is not None:
                continue
            if role == "category":
                train.category = text
            elif role == "days":
                train.days = self._days(row, column)
            elif role in ("half", "notes") and (days := self._day_words.of_note(text)):
                train.days = days
            elif not (role == "track" and self._set_track(train, stations, row, text)):
                continue
            self._use(row, column)
        self._set_halves(train, block, column)

    def _set_track(
        self, train: WrittenTrain, stations: list[_StationRows], row: int, track: str
    ) -> bool:
        """Give a platform to the call above it, or to the first if it stands above all."""
        above = [station for station, rows in stations if rows[0] < row] or [stations[0][0]]
        for at, call in enumerate(train.calls):
            if call.station == above[-1]:
                train.calls[at] = call._replace(track=track)
                return True
        return False

    def _set_halves(self, train: WrittenTrain, block: SheetTable, column: int) -> None:
        """Give each am or pm in a train's column to the time below it, or else to the last.

        If the first of them comes right after the first time, each belongs to the time above.
        """
        cells = ((row, half_of(self._grid.texts[row][column])) for row in block.rows)
        marks = [(row, half) for row, half in cells if half is not None]
        if (half := self._heading(block, column)[1]) is not None:
            marks.insert(0, (block.header, half))
        if not marks or not train.times:
            return
        rows = [time.row for time in train.times]
        follows = len(marks) > 1 and marks[0][0] == rows[0] + 1
        for row, half in marks:
            above = sum(each < row for each in rows)
            at = above - 1 if follows else min(above, len(rows) - 1)
            if train.times[at].written.half is None:
                train.times[at] = train.times[at]._replace(half=half)
            self._use(row, column)
