"""The trains and stations of one sheet whose shape is known."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from railgui.errors import InputError
from railgui.formats.draft import Draft, Journey, running_on
from railgui.formats.options import Form, Shape
from railgui.formats.sheets.clocks import Clocks
from railgui.formats.sheets.grids import Grid, letters
from railgui.formats.sheets.shapes import is_station, number_in, roles
from railgui.formats.sheets.words import is_marker, role_of, without_marker
from railgui.i18n import listing, tr
from railgui.model.calls import Call
from railgui.model.clock import DAY, HOUR, format_time, parse_days
from railgui.model.validation import within


@dataclass
class Findings:
    """`chains` are stations in the order in which a sheet lists them, and `km` their kilometres."""

    chains: list[list[int]] = field(default_factory=list)
    km: dict[int, float] = field(default_factory=dict)


class SheetReader:
    def __init__(
        self, grid: Grid, clocks: Clocks, shape: Shape, draft: Draft, found: Findings
    ) -> None:
        self._grid = grid.flipped if shape.form is Form.ACROSS else grid
        self._clocks, self._shape, self._draft, self._found = clocks, shape, draft, found
        self._unread: list[int] = []
        self._marks: Counter[str] = Counter()
        wanted = {"the stations' names": shape.station, "the header": shape.header}
        if shape.form is Form.CALLS:
            wanted |= {
                "the trains' numbers": shape.train,
                "the times": shape.departure if shape.arrival is None else shape.arrival,
            }
        elif shape.form is Form.DISTANCES:
            wanted["the kilometres"] = shape.km
        columns = (shape.station, shape.train, shape.arrival, shape.departure, shape.km)
        outside = any((column or 0) >= self._grid.width for column in columns) or (
            shape.header or 0
        ) >= len(self._grid.rows)
        if (
            lacking := [tr(name) for name, value in wanted.items() if value is None]
            or [tr("a row or column that was named")] * outside
        ):
            raise InputError(
                tr("{name}: Cannot find {parts}", name=grid.name, parts=listing(lacking))
            )
        self._header, self._station = shape.header or 0, shape.station or 0

    def read(self) -> None:
        grid, notes = self._grid, self._draft.notes
        self._unread += [
            row for row in range(self._header) if any(grid.texts[row]) and not self._describes(row)
        ]
        if self._shape.form in (Form.DOWN, Form.ACROSS):
            for header, rows in self._blocks():
                self._read_block(header, rows)
        else:
            self._read_rows()
        if self._unread:
            text = (
                "{name}: These columns hold no times, and were not read: {which}."
                if grid.turned
                else "{name}: These rows hold no times, and were not read: {which}."
            )
            which = [letters(row) if grid.turned else str(row + 1) for row in sorted(self._unread)]
            notes.append(tr(text, name=grid.name, which=listing(which, 12)))
        if self._marks:
            notes.append(
                tr(
                    "{name}: Cells that say {marks} are taken as no time.",
                    name=grid.name,
                    marks=listing(list(self._marks)),
                )
            )
        if noted := sorted(self._clocks.noted):
            notes.append(
                tr(
                    "{name}: Marks beside times were not read, as in {cells}.",
                    name=grid.name,
                    cells=listing(noted, 3),
                )
            )

    def _describes(self, row: int) -> bool:
        matrix = self._shape.form in (Form.DOWN, Form.ACROSS)
        return matrix and role_of(self._grid.texts[row][self._station]) in ("category", "days")

    def _times(self, row: int, column: int | None) -> tuple[int, ...]:
        if column is None or not (text := self._grid.texts[row][column]):
            return ()
        if not (times := self._clocks[self._grid.rows[row][column]]):
            if re.search(r"\d", text):
                cause = tr('"{text}" is not a time; write it as 7:05 or 7:05:30', text=text)
                raise InputError(f"{self._grid.place(row, column)}: {cause}")
            self._marks[text] += 1
        return times

    def _measure(self, row: int, station: int) -> None:
        if self._shape.km is not None and (text := self._grid.texts[row][self._shape.km]):
            if (km := number_in(text)) is None:
                raise InputError(
                    tr(
                        '{place}: "{text}" is not a number',
                        place=self._grid.place(row, self._shape.km),
                        text=text,
                    )
                )
            self._found.km.setdefault(station, km)

    def _read_rows(self) -> None:
        """One row a call, or one a station with its kilometre."""
        grid, shape, draft = self._grid, self._shape, self._draft
        named = roles(grid, self._header) if self._header >= 0 else {}
        journeys: dict[str, tuple[Journey, list[int]]] = {}
        number, chain = "", []

        def cell(row: int, role: str) -> str:
            return grid.texts[row][named[role]] if role in named else ""

        for row in range(self._header + 1, len(grid.rows)):
            texts = grid.texts[row]
            if not any(texts) or (self._header >= 0 and texts == grid.texts[self._header]):
                continue
            if not texts[self._station] or sum(map(bool, texts)) == 1:
                if any(
                    self._clocks[grid.rows[row][c]]
                    for c in (shape.arrival, shape.departure)
                    if c is not None
                ):
                    raise InputError(
                        tr("{place}: There is a time, but no station", place=grid.place(row))
                    )
                self._unread.append(row)
                continue
            chain.append(station := draft.station(texts[self._station]))
            if shape.form is Form.DISTANCES:
                self._measure(row, station)
                continue
            if not (number := texts[shape.train or 0] or number):
                raise InputError(
                    tr("{place}: The first row of a train needs its number", place=grid.place(row))
                )
            if number not in journeys:
                with within(grid.place(row)):
                    journeys[number] = (
                        Journey(
                            number,
                            grid.place(row),
                            [],
                            cell(row, "category"),
                            parse_days(cell(row, "days")),
                        ),
                        [],
                    )
            times = self._times(row, shape.arrival) + self._times(row, shape.departure)
            first, last = (times[0], times[-1]) if times else (0, 0)
            stop = (
                first != last
                or (bool(times) and None in (shape.arrival, shape.departure))
                or (bool(times) and shape.arrival == shape.departure)
            )
            journeys[number][0].calls.append(
                Call(station, first, last, stop, not times, track=cell(row, "track"))
            )
            journeys[number][1].append(row)
        if shape.form is Form.DISTANCES:
            self._found.chains.append(chain)
        used = {
            self._station,
            shape.train,
            shape.arrival,
            shape.departure,
            *(named.get(r) for r in ("track", "category", "days")),
        }
        used.add(shape.km if shape.form is Form.DISTANCES else None)
        if others := [
            grid.texts[max(0, self._header)][c] or letters(c)
            for c in range(grid.width)
            if c not in used and any(t[c] for t in grid.texts[self._header + 1 :])
        ]:
            draft.notes.append(
                tr(
                    "{name}: These columns were not read: {columns}.",
                    name=grid.name,
                    columns=listing(others, 20),
                )
            )
        for journey, rows in journeys.values():
            self._add(journey, [grid.place(row) for row in rows])

    def _blocks(self) -> Iterator[tuple[int, list[int]]]:
        """A sheet may hold one table under another, each with a header of its own."""
        grid, header, rows = self._grid, self._header, list[int]()
        corner = grid.texts[header][self._station]
        for row in range(header + 1, len(grid.rows)):
            label, cells = grid.texts[row][self._station], grid.rows[row][self._station + 1 :]
            names = [
                cell
                for cell, text in zip(cells, grid.texts[row][self._station + 1 :], strict=True)
                if re.search(r"\d", text)
            ]
            timeless = names and not any(self._clocks[cell] for cell in names)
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
            timed = any(self._clocks[grid.rows[row][column]] for column in columns)
            if (
                is_station(label)
                and (
                    timed
                    or any(self._has_times(each, columns) for each in rows[rows.index(row) :][:40])
                )
                and (timed or station)
            ):
                self._measure(row, station := draft.station(label))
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
        self._found.chains.append([station for station, _ in groupby(stations.values())])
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
            elif name or any(self._clocks[grid.rows[row][column]] for row in stations):
                trains.append([column])
        for own in trains:
            place = grid.place(header, own[0])
            category, days = (
                grid.texts[about[role]][own[0]] if role in about else ""
                for role in ("category", "days")
            )
            with within(place):
                journey = Journey(
                    grid.texts[header][own[0]] or letters(own[0]),
                    place,
                    [],
                    category,
                    parse_days(days),
                )
            self._read_column(journey, stations, own)

    def _has_times(self, row: int, columns: list[int]) -> bool:
        return any(self._clocks[self._grid.rows[row][column]] for column in columns)

    def _read_column(self, journey: Journey, stations: dict[int, int], columns: list[int]) -> None:
        """A train whose times mostly rise up the page runs that way."""
        places = []
        for station, alike in groupby(stations, stations.__getitem__):
            rows = list(alike)
            if times := [
                time for row in rows for column in columns for time in self._times(row, column)
            ]:
                first, last = sorted((times[0], times[-1]))
                first, last = (last, first) if last - first > DAY // 2 else (first, last)
                journey.calls.append(Call(station, first, last))
                places.append(self._grid.place(rows[0], columns[0]))
        steps = [
            (b.arrival - a.arrival + DAY // 2) % DAY - DAY // 2 for a, b in pairwise(journey.calls)
        ]
        if sum(step < 0 for step in steps) > sum(step > 0 for step in steps):
            journey.calls.reverse()
            places.reverse()
        self._add(journey, places)

    def _add(self, journey: Journey, places: list[str]) -> None:
        journey.calls = calls = running_on(journey.calls, DAY // 2)
        last = 0
        for call, place in zip(calls, places, strict=True):
            for time in () if call.estimated else call[1:3]:
                if time < last:
                    text = "{place}: The times of {number} run backwards, from {a} to {b}"
                    hint = tr("; write the hours from 0 to 24, or add am and pm") * (
                        last - time > 10 * HOUR
                    )
                    raise InputError(
                        tr(
                            text,
                            place=place,
                            number=journey.number,
                            a=format_time(last),
                            b=format_time(time),
                        )
                        + hint
                    )
                last = time
        for end in (0, -1) if calls else ():
            calls[end] = calls[end]._replace(stop=True)
        self._draft.add(journey)
