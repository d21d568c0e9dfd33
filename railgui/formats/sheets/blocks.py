"""Finding the tables in a sheet with the stations down. They may lie under or beside each other."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise, repeat

from railgui.formats.common.railway.station_names import normalised_name
from railgui.formats.sheets.distances import distance_in, is_monotonic
from railgui.formats.sheets.grids import CellGrid
from railgui.formats.sheets.headings import half_of, is_marker, role_of, unit_named
from railgui.formats.sheets.running_order import step_between
from railgui.formats.sheets.station_labels import station_names
from railgui.formats.sheets.time_cells import TimeCells
from railgui.model.clock import DAY, HOUR

NO_HEADER = -1
_ABOUT_TRAINS = ("category", "days", "track", "km", "duration", "notes")
is_like_time = re.compile(r"\w{1,2}:\w{1,3}").fullmatch
_has_digit = re.compile(r"\d").search


@dataclass
class SheetTable:
    """One table. `rows` are all its rows, and `timed` those that have times.

    `station` and `km` are columns, and `trains` are the columns of the trains.
    """

    header: int
    station: int
    columns: range
    rows: range
    timed: list[int]
    km: int | None = None
    trains: list[int] = field(default_factory=list)

    @property
    def top(self) -> range:
        """The rows above the first time."""
        return range(self.rows.start, self.timed[0])


def is_name(text: str) -> bool:
    """Whether a text can be the name of a station."""
    is_word = any(map(str.isalpha, text)) and half_of(text) is None
    return is_word and not (_has_digit(text) and distance_in(text))


def blocks_of(
    grid: CellGrid, times: TimeCells, station: int, header: int | None
) -> list[SheetTable]:
    """Return the tables, from those with their stations in the column `station`.

    If a `header` is given, it is that of the first table, and what lies above it is skipped.
    """
    blocks = []
    for main, rows in _bands(grid, times, station):
        own = header if rows.start == 0 else None
        panels = sorted(_panels(grid, times, main, rows), key=lambda panel: panel[0] != main)
        for column, columns in panels:
            blocks += _Panel(grid, times, column, columns, rows).blocks(own)
    return blocks


def _bands(grid: CellGrid, times: TimeCells, main: int) -> Iterator[tuple[int, range]]:
    """Split the rows at the blank ones after which the stations are in another column."""
    start, end, station = 0, 0, None
    for _, group in groupby(range(len(grid.rows)), lambda row: any(grid.texts[row])):
        rows = list(group)
        timed = [grid.texts[row] for row in rows if any(map(times.__getitem__, grid.rows[row]))]

        def has_names(column: int, timed: list[list[str]] = timed) -> bool:
            names = {texts[column] for texts in timed if not role_of(texts[column])}
            return sum(map(is_name, names)) >= max(2, len(timed) / 3)

        candidates = (main if station is None else station, main, *range(grid.width))
        if len(timed) > 1 and (own := next(filter(has_names, candidates), None)) is not None:
            if station not in (None, own):
                yield station or 0, range(start, end)
                start = end
            station, end = own, rows[-1] + 1
    yield main if start == 0 or station is None else station, range(start, len(grid.rows))


def _panels(
    grid: CellGrid, times: TimeCells, main: int, rows: range
) -> Iterator[tuple[int, range]]:
    """Yield each column of stations that has trains of its own, with the columns of its tables."""
    cells = list(zip(*grid.rows[rows.start : rows.stop], strict=True))
    texts = list(zip(*grid.texts[rows.start : rows.stop], strict=True))
    timed = [
        column
        for column, own in enumerate(cells)
        if any(map(times.__getitem__, own)) and "km" not in map(role_of, texts[column][:20])
    ]

    def names_stations(column: int, trains: int) -> bool:
        beside = [
            text for text, cell in zip(texts[column], cells[trains], strict=True) if times[cell]
        ]
        names = {text for text in beside if is_name(text) and not is_marker(text)}
        # Words such as "then every hour" stand between the trains of one table.
        return len(names) >= max(2, len(beside) / 3) and (
            not names.isdisjoint(texts[main])
            or "station" in map(role_of, texts[column][:20])
            or any(not any(each) for each in texts[min(main, column) : max(main, column)])
        )

    stations = {main: 0}  # each with the first column of its tables
    for before, after in pairwise([-1, *timed]):
        between = range(before + 1, after)
        if main in between:
            stations[main] = before + 1
        elif found := [column for column in between if names_stations(column, after)]:
            stations[found[0]] = before + 1
    order = sorted(stations)
    starts = [0, *(stations[column] or column for column in order[1:]), grid.width]
    yield from zip(order, (range(*ends) for ends in pairwise(starts)), strict=True)


class _Panel:
    """The tables that lie under each other in some `columns` and `rows`."""

    def __init__(
        self, grid: CellGrid, times: TimeCells, station: int, columns: range, rows: range
    ) -> None:
        self._rows = rows
        self._grid, self._times, self._station, self._range = grid, times, station, columns
        self._columns = [column for column in columns if column != station]
        self._labels = [texts[station] for texts in grid.texts]
        self._names = [normalised_name(name) for name in station_names(self._labels)]

    def blocks(self, header: int | None) -> list[SheetTable]:
        is_footer = header == len(self._grid.rows) - 1
        timed = self._timed_rows(
            self._rows.start if header is None or is_footer else header + 1, header
        )
        if not timed:
            return []
        if header is None:
            header = self._header(range(self._rows.start, timed[0]), timed[0])
        end = self._rows.stop
        blocks = [SheetTable(header, self._station, self._range, self._rows, timed[:1])]
        seen = {self._names[timed[0]]}
        for at, (last, row) in enumerate(pairwise(timed), 1):
            gap = range(last + 1, row)
            following = dict.fromkeys(filter(None, (self._names[r] for r in timed[at : at + 4])))
            again = [name in seen for name in following][:2]
            if gap and (own := self._next_header(gap, row, again, blocks[-1])) is not None:
                start = next((r for r in gap if r == own or not self._cells(r)), gap.start)
                blocks[-1].rows = range(blocks[-1].rows.start, start)
                blocks.append(SheetTable(own, self._station, self._range, range(start, end), []))
                seen = set()
            blocks[-1].timed.append(row)
            seen.add(self._names[row])
        for block in blocks:
            block.km = self._km_column(block)
            block.trains = [c for c in self._columns if c != block.km and self._is_train(block, c)]
        return blocks

    def _cells(self, row: int) -> list[str]:
        texts = self._grid.texts[row]
        return [texts[column] for column in self._columns if texts[column]]

    def _clock(self, row: int) -> dict[int, int]:
        cells = self._grid.rows[row]
        return {c: times[0].seconds for c in self._columns if (times := self._times[cells[c]])}

    def _is_clock(self, row: int, column: int) -> bool:
        """Whether a cell is a time, or is beside a station and was meant for one."""
        if self._times[self._grid.rows[row][column]]:
            return True
        is_meant = self._times.has_colons and is_like_time(self._grid.texts[row][column])
        return bool(is_meant) and is_name(self._labels[row]) and not role_of(self._labels[row])

    def _timed_rows(self, start: int, header: int | None) -> list[int]:
        rows = [
            row
            for row in range(start, self._rows.stop)
            if role_of(self._labels[row]) != "duration"
            and any(map(self._is_clock, repeat(row), self._columns))
        ]
        if self._times.has_colons:
            return rows
        # Without colons, the numbers of trains and platforms look like times.
        timed: list[int] = []
        seen: set[str] = set()
        for row, below in pairwise([*rows, rows[-1]] if rows else []):
            label, name = self._labels[row], self._names[row]
            if role_of(label) and not is_marker(label):
                continue
            if not label:
                is_times = bool(timed) and timed[-1] == row - 1 and self._is_near(row, row - 1)
            elif timed and (not name or name in seen or self._names[below] not in seen):
                is_times = True
            else:
                gap = range(timed[-1] + 1 if timed else self._rows.start, row)
                has_header = any(self._numbered(each, row) for each in gap)
                over_halves = not timed and any(map(self._has_halves, range(row + 1, below)))
                is_times = (has_header or (header is not None and not timed)) or (
                    self._is_near(row, below) and not over_halves
                )
            if is_times:
                timed.append(row)
                seen.add(name)
        return timed

    def _is_near(self, row: int, other: int) -> bool:
        """Whether most times of two rows are close enough to be those of the same trains."""
        own, theirs = self._clock(row), self._clock(other)
        steps = [step_between(own[c], theirs[c], DAY // 2) for c in own.keys() & theirs.keys()]
        return 3 * sum(abs(step) < 1.5 * HOUR for step in steps) >= 2 * len(steps)

    def _has_halves(self, row: int) -> bool:
        return any(half_of(text) is not None for text in self._cells(row))

    def _numbered(self, row: int, timed: int) -> bool:
        """Whether a row has numbers over about as many columns as the row `timed` has times."""
        numbers = sum(bool(_has_digit(text)) and len(text) < 25 for text in self._cells(row))
        about = role_of(self._labels[row]) in _ABOUT_TRAINS or self._has_halves(row)
        return not about and numbers > 0 and 2 * numbers >= len(self._clock(timed))

    def _header(self, rows: Sequence[int], timed: int) -> int:
        """Return the row that is likeliest to name the trains."""

        def score(row: int) -> tuple[bool, bool, int, int]:
            names = {text for text in self._cells(row) if not role_of(text) or len(text) == 1}
            if role_of(self._labels[row]) in _ABOUT_TRAINS or self._has_halves(row):
                names = set()
            says_train = any(
                role_of(t) == "train" for t in self._grid.texts[row][: self._station + 1]
            )
            return says_train and bool(names), self._numbered(row, timed), len(names), row

        says_train, is_numbered, count, best = max(map(score, rows), default=(False, False, 0, 0))
        is_title = count == 1 and len(self._clock(timed)) > 2 and not (says_train or is_numbered)
        return best if count and not is_title else NO_HEADER

    def _next_header(
        self, gap: range, row: int, again: list[bool], block: SheetTable
    ) -> int | None:
        """Return the header of a table that starts at `row`, or None if `block` goes on.

        `again` says of the next two stations whether the block has them already.
        """
        corner = self._labels[block.header] if block.header != NO_HEADER else None
        is_apart = any(not self._cells(each) for each in gap)
        for each in gap:
            label, cells = self._labels[each], self._cells(each)
            if role_of(label) in ("train", "station") and not all(map(role_of, cells)):
                return self._header(gap, row)
            like_first = label == corner and all(len(text) > 1 for text in cells)
            is_clock = any(":" in text for text in cells)
            if (
                (is_apart or any(again) or like_first)
                and self._numbered(each, row)
                and not is_clock
            ):
                return self._header(gap, row)
        return self._header(gap, row) if again == [True, True] and is_apart else None

    def _headings(self, block: SheetTable, column: int) -> list[str]:
        return [text for row in block.top if (text := self._grid.texts[row][column])]

    def _km_column(self, block: SheetTable) -> int | None:
        headed = {
            column: text
            for column in self._columns
            for text in self._headings(block, column)
            if role_of(text) == "km" and not self._has_colon_times(block, column)
        }
        if headed:
            return min(headed, key=lambda column: unit_named(headed[column]) != "km")
        near = (c for c in self._columns if c <= self._station + 2)
        return next((column for column in near if self._is_distance(block, column)), None)

    def _has_colon_times(self, block: SheetTable, column: int) -> bool:
        cells = (self._grid.rows[row][column] for row in block.timed)
        return self._times.has_colons and any(map(self._times.__getitem__, cells))

    def _is_distance(self, block: SheetTable, column: int) -> bool:
        """Whether a column without a heading has numbers in order that are not row numbers."""
        texts = [text for row in block.timed if (text := self._grid.texts[row][column])]
        values = [each.value for each in map(distance_in, texts) if each]
        name = self._name(block, column)
        if len(values) < max(2, len(texts), len(block.timed) / 3) or _has_digit(name):
            return False
        if name and (column > self._station or role_of(name)):
            return False
        may_be_times = block.header == NO_HEADER and not self._times.has_colons
        if self._has_colon_times(block, column) or (may_be_times and min(values) >= 1):
            return False
        return is_monotonic(values) and bool({b - a for a, b in pairwise(values)} - {0, 1})

    def _name(self, block: SheetTable, column: int) -> str:
        return "" if block.header == NO_HEADER else self._grid.texts[block.header][column]

    def _is_train(self, block: SheetTable, column: int) -> bool:
        roles = set(map(role_of, self._headings(block, column)))
        if "duration" in roles:
            return False
        if self._has_colon_times(block, column):
            return True
        name = self._name(block, column)
        if role_of(name) not in (None, "arrival", "departure") or roles & {"km", "chains", "track"}:
            return False
        cells = (self._times[self._grid.rows[row][column]] for row in block.timed)
        times = [each[0].seconds for each in cells if each]
        is_count = column < self._station and max(times, default=0) < HOUR
        return bool(_has_digit(name)) or (bool(times) and not is_count)
