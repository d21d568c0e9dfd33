"""Reading a sheet with one row for each call, or one for each station with its kilometre."""

import unicodedata

from railgui.errors import InputError
from railgui.formats.common.draft import DraftTrain
from railgui.formats.common.options import SheetForm
from railgui.formats.sheets.grids import letters
from railgui.formats.sheets.shape_detection import roles
from railgui.formats.sheets.sheet_reader import SheetReader
from railgui.i18n import listing, tr
from railgui.model.clock import parse_days
from railgui.model.timetable.calls import Call
from railgui.model.validation import within


class RowReader(SheetReader):
    """Reads a sheet of the form `CALLS` or `DISTANCES`."""

    def _read_body(self) -> None:
        grid, shape, draft = self._grid, self._shape, self._draft
        named = roles(grid, self._header) if self._header >= 0 else {}
        trains: dict[str, tuple[DraftTrain, list[int]]] = {}
        number, chain = "", []

        def cell(row: int, role: str) -> str:
            return grid.texts[row][named[role]] if role in named else ""

        for row in range(self._header + 1, len(grid.rows)):
            texts = grid.texts[row]
            if not any(texts) or (self._header >= 0 and texts == grid.texts[self._header]):
                continue
            if not texts[self._station] or sum(map(bool, texts)) == 1:
                if any(
                    self._time_cells[grid.rows[row][c]]
                    for c in (shape.arrival, shape.departure)
                    if c is not None
                ):
                    raise InputError(
                        tr("{place}: There is a time, but no station", place=grid.place(row))
                    )
                self._unread.append(row)
                continue
            chain.append(station := draft.station(texts[self._station]))
            if shape.form is SheetForm.DISTANCES:
                self._read_km(row, station)
                continue
            if not (number := unicodedata.normalize("NFKC", texts[shape.train or 0]) or number):
                raise InputError(
                    tr("{place}: The first row of a train needs its number", place=grid.place(row))
                )
            if number not in trains:
                with within(grid.place(row)):
                    trains[number] = (
                        DraftTrain(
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
            trains[number][0].calls.append(
                Call(station, first, last, stop, not times, track=cell(row, "track"))
            )
            trains[number][1].append(row)
        if shape.form is SheetForm.DISTANCES:
            self._contents.chains.append(chain)
        used = {
            self._station,
            shape.train,
            shape.arrival,
            shape.departure,
            *(named.get(r) for r in ("track", "category", "days")),
        }
        used.add(shape.km if shape.form is SheetForm.DISTANCES else None)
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
        for train, rows in trains.values():
            self._add(train, [grid.place(row) for row in rows])
