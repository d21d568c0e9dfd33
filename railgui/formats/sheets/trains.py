"""What it takes to read any sheet whose shape is known."""

import re
from collections import Counter
from dataclasses import dataclass, field

from railgui.errors import InputError
from railgui.formats.common.draft import Draft, DraftTrain, running_on
from railgui.formats.common.options import SheetForm, SheetShape
from railgui.formats.sheets.grids import CellGrid, letters
from railgui.formats.sheets.shapes import body_of, number_in
from railgui.formats.sheets.time_cells import TimeCells
from railgui.i18n import listing, tr
from railgui.model.clock import DAY, HOUR, format_time


@dataclass
class SheetContents:
    """`chains` are stations in the order in which a sheet lists them, and `km` their kilometres."""

    chains: list[list[int]] = field(default_factory=list)
    km: dict[int, float] = field(default_factory=dict)


class SheetReader:
    def __init__(
        self,
        grid: CellGrid,
        clocks: TimeCells,
        shape: SheetShape,
        draft: Draft,
        found: SheetContents,
    ) -> None:
        self._grid = grid.flipped if shape.form is SheetForm.ACROSS else grid
        self._clocks, self._shape, self._draft, self._found = clocks, shape, draft, found
        self._unread: list[int] = []
        self._marks: Counter[str] = Counter()
        wanted = {"the stations' names": shape.station, "the header": shape.header}
        if shape.form is SheetForm.CALLS:
            wanted |= {
                "the trains' numbers": shape.train,
                "the times": shape.departure if shape.arrival is None else shape.arrival,
            }
        elif shape.form is SheetForm.DISTANCES:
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
        above = (row for row in range(self._header) if row not in body_of(grid, self._header))
        self._unread += [row for row in above if any(grid.texts[row]) and not self._describes(row)]
        self._read_body()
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

    def _read_body(self) -> None:
        raise NotImplementedError

    def _describes(self, row: int) -> bool:
        """Whether a row holds something other than times that is read all the same."""
        return False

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

    def _add(self, journey: DraftTrain, places: list[str]) -> None:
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
