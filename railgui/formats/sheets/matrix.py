"""Reading a sheet with stations down one side and trains along the other."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise

from railgui.errors import InputError
from railgui.formats.common.draft import DraftTrain
from railgui.formats.sheets.grids import letters
from railgui.formats.sheets.headings import is_marker, role_of, without_marker
from railgui.formats.sheets.shape_detection import body_of, is_station
from railgui.formats.sheets.sheet_reader import SheetReader
from railgui.i18n import tr
from railgui.model.clock import DAY, parse_days
from railgui.model.timetable.calls import Call
from railgui.model.validation import within


class MatrixReader(SheetReader):
    """Reads a row for each station and a column for each train, transposing if needed."""

    def _read_body(self) -> None:
        for header, rows in self._blocks():
            self._read_block(header, rows)

    def _describes(self, row: int) -> bool:
        return role_of(self._grid.texts[row][self._station]) in ("category", "days")

    def _blocks(self) -> Iterator[tuple[int, list[int]]]:
        """Yield (header row, body rows) for each of the tables that lie one under another."""
        grid, header, rows = self._grid, self._header, list[int]()
        corner = grid.texts[header][self._station]
        for row in body_of(grid, header):
            label, cells = grid.texts[row][self._station], grid.rows[row][self._station + 1 :]
            names = [
                cell
                for cell, text in zip(cells, grid.texts[row][self._station + 1 :], strict=True)
                if re.search(r"\d", text)
            ]
            timeless = names and not any(self._time_cells[cell] for cell in names)
            heads = role_of(label) in ("train", "station") or (
                label == corner and (label or timeless)
            )
            if heads and names and rows:
                yield header, rows
                header, rows = row, []
            elif any(grid.texts[row]):
                rows.append(row)
        yield header, rows

    def _read_block(self, header: int, rows: list[int]) -> None:
        grid, draft = self._grid, self._draft
        columns = [
            c
            for c in range(self._station + 1, grid.width)
            if c != self._shape.km and role_of(grid.texts[header][c]) is None
        ]
        columns = [
            c
            for c in columns
            if not any(
                is_marker(grid.texts[row][c])
                for row in rows
                if is_station(grid.texts[row][self._station])
            )
        ]
        about: dict[str | None, int] = {
            role_of(grid.texts[r][self._station]): r for r in (*range(header), *rows)
        }
        stations: dict[int, int] = {}
        station, paired = 0, False
        for row in rows:
            label = without_marker(grid.texts[row][self._station])
            timed = self._has_times(row, columns)
            if (
                is_station(label)
                and (
                    timed
                    or any(self._has_times(each, columns) for each in rows[rows.index(row) :][:40])
                )
                and (timed or station)
            ):
                self._read_km(row, station := draft.station(label))
                stations[row] = station
            elif timed and station and (not label or is_marker(label)):
                stations[row] = station
            elif any(is_marker(grid.texts[row][column]) for column in columns):
                paired = True
            elif timed and role_of(label) is None:
                raise InputError(
                    tr("{place}: There is a time, but no station", place=grid.place(row))
                )
            elif not self._describes(row) and any(
                grid.texts[row][c] for c in (self._station, *columns)
            ):
                self._unread.append(row)
        self._contents.chains.append([station for station, _ in groupby(stations.values())])
        trains: list[list[int]] = []
        for column in columns:
            name = grid.texts[header][column]
            if (
                trains
                and paired
                and len(trains[-1]) == 1
                and name in ("", grid.texts[header][trains[-1][0]])
            ):
                trains[-1].append(column)
            elif name or any(self._time_cells[grid.rows[row][column]] for row in stations):
                trains.append([column])
        for own in trains:
            place = grid.place(header, own[0])
            category, days = (
                grid.texts[about[role]][own[0]] if role in about else ""
                for role in ("category", "days")
            )
            if not grid.texts[header][own[0]]:
                text = "{place}: A train with no number is called {name}."
                draft.notes.append(tr(text, place=place, name=letters(own[0])))
            with within(place):
                train = DraftTrain(
                    grid.texts[header][own[0]] or letters(own[0]),
                    place,
                    [],
                    category,
                    parse_days(days),
                )
            self._read_column(train, stations, own)

    def _has_times(self, row: int, columns: list[int]) -> bool:
        return any(self._time_cells[self._grid.rows[row][column]] for column in columns)

    def _read_column(self, train: DraftTrain, stations: dict[int, int], columns: list[int]) -> None:
        """Read one train's calls, in reverse if its times mostly rise up the page."""
        places = []
        for station, alike in groupby(stations, stations.__getitem__):
            rows = list(alike)
            if times := [
                time for row in rows for column in columns for time in self._times(row, column)
            ]:
                first, last = sorted((times[0], times[-1]))
                first, last = (last, first) if last - first > DAY // 2 else (first, last)
                train.calls.append(Call(station, first, last))
                places.append(self._grid.place(rows[0], columns[0]))
        steps = [
            (b.arrival - a.arrival + DAY // 2) % DAY - DAY // 2 for a, b in pairwise(train.calls)
        ]
        if sum(step < 0 for step in steps) > sum(step > 0 for step in steps):
            train.calls.reverse()
            places.reverse()
        self._add(train, places)
