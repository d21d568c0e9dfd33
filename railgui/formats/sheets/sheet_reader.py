"""The base class for reading one sheet whose shape is known."""

import re
from collections import Counter
from dataclasses import dataclass, field

from railgui.errors import InputError
from railgui.formats.common.draft import Draft, DraftTrain, unwrap_calls
from railgui.formats.common.options import SheetForm, SheetShape
from railgui.formats.sheets.grids import CellGrid, letters
from railgui.formats.sheets.shape_detection import body_of, number_in
from railgui.formats.sheets.time_cells import TimeCells
from railgui.i18n import listing, tr
from railgui.model.clock import DAY, HOUR, format_time


@dataclass
class SheetContents:
    """What the sheets say about the line: lists of stations in order, and their kilometres."""

    chains: list[list[int]] = field(default_factory=list)
    km: dict[int, float] = field(default_factory=dict)


class SheetReader:
    """Reads one sheet's trains into `draft`, and its station order into `contents`.

    Subclasses implement `_read_body`.
    """

    def __init__(
        self,
        grid: CellGrid,
        time_cells: TimeCells,
        shape: SheetShape,
        draft: Draft,
        contents: SheetContents,
    ) -> None:
        self._grid = grid.flipped if shape.form is SheetForm.ACROSS else grid
        self._time_cells, self._shape, self._draft, self._contents = (
            time_cells,
            shape,
            draft,
            contents,
        )
        self._unread: list[int] = []
        self._non_times: Counter[str] = Counter()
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
        """Read the sheet, and add notes on whatever was skipped."""
        grid, notes = self._grid, self._draft.notes
        above = (row for row in range(self._header) if row not in body_of(grid, self._header))
        self._unread += [row for row in above if any(grid.texts[row]) and not self._describes(row)]
        self._read_body()
        if self._unread:
            text = (
                "{name}: These columns hold no times, and were not read: {which}."
                if grid.transposed
                else "{name}: These rows hold no times, and were not read: {which}."
            )
            which = [
                letters(row) if grid.transposed else str(row + 1) for row in sorted(self._unread)
            ]
            notes.append(tr(text, name=grid.name, which=listing(which, 12)))
        if self._non_times:
            notes.append(
                tr(
                    "{name}: Cells that say {marks} are taken as no time.",
                    name=grid.name,
                    marks=listing(list(self._non_times)),
                )
            )
        if noted := sorted(self._time_cells.noted):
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
        """Whether a row without times is used anyway, as for categories or days."""
        return False

    def _times(self, row: int, column: int | None) -> tuple[int, ...]:
        if column is None or not (text := self._grid.texts[row][column]):
            return ()
        if not (times := self._time_cells[self._grid.rows[row][column]]):
            if re.search(r"\d", text):
                cause = tr('"{text}" is not a time; write it as 7:05 or 7:05:30', text=text)
                raise InputError(f"{self._grid.place(row, column)}: {cause}")
            self._non_times[text] += 1
        return times

    def _read_km(self, row: int, station: int) -> None:
        if self._shape.km is not None and (text := self._grid.texts[row][self._shape.km]):
            if (km := number_in(text)) is None:
                raise InputError(
                    tr(
                        '{place}: "{text}" is not a number',
                        place=self._grid.place(row, self._shape.km),
                        text=text,
                    )
                )
            self._contents.km.setdefault(station, km)

    def _add(self, train: DraftTrain, places: list[str]) -> None:
        """Unwrap and check a train's times, then add it. `places` locates each call."""
        train.calls = calls = unwrap_calls(train.calls, DAY // 2)
        last = 0
        for call, place in zip(calls, places, strict=True):
            if not call.estimated:
                for time in call[1:3]:
                    if time < last:
                        text = "{place}: The times of {number} run backwards, from {a} to {b}"
                        hint = tr("; write the hours from 0 to 24, or add am and pm") * (
                            last - time > 10 * HOUR
                        )
                        raise InputError(
                            tr(
                                text,
                                place=place,
                                number=train.number,
                                a=format_time(last),
                                b=format_time(time),
                            )
                            + hint
                        )
                    last = time
        if calls:
            for end in (0, -1):
                calls[end] = calls[end]._replace(stop=True)
        self._draft.add(train)
