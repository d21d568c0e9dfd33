"""Grouping the rows of the timetable table into trains."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

from railgui.formats.common.tabular.table import Table
from railgui.formats.common.trains.numbering import distinct_numbers
from railgui.formats.tables.schema import DATES_COLUMN, DAYS_COLUMN
from railgui.formats.tables.table_set import column_values
from railgui.model.clock import DAY, EVERY_DAY, HOUR
from railgui.model.timetable.calendar import Calendar

Times = Sequence[int | None]
_Variant = tuple[str, Calendar]

_LONGEST_BREAK_S = 6 * HOUR


def train_rows(
    table: Table, stations: Sequence[int], arrivals: Times, departures: Times, notes: list[str]
) -> list[tuple[str, list[int]]]:
    """Return each train's number and rows. A number used twice on one day gets a suffix."""
    weekdays, dates = (column_values(table, column) for column in (DAYS_COLUMN, DATES_COLUMN))
    numbers = _variants(table, table.texts("train"), stations, weekdays, dates)
    blocks = [list(rows) for _, rows in groupby(range(len(table)), numbers.__getitem__)]
    # A table that is sorted by time or by station has trains' rows standing alone.
    interleaved = any(len(block) == 1 for block in blocks)
    splitter = _TrainSplitter(stations, arrivals, departures, interleaved)
    trains: list[list[int]] = []
    latest: dict[_Variant, list[int]] = {}
    for block in blocks:
        number = numbers[block[0]]
        for part in splitter.split(block):
            if (
                part[0] == block[0]
                and number in latest
                and splitter.continues(latest[number], part)
            ):
                latest[number] += part
            else:
                latest[number] = part
                trains.append(part)
    calendars = [_days_given(rows, weekdays, dates) for rows in trains]
    distinct = distinct_numbers([numbers[rows[0]][0] for rows in trains], notes, calendars)
    return list(zip(distinct, trains, strict=True))


def _variants(
    table: Table,
    numbers: list[str],
    stations: Sequence[int],
    weekdays: Sequence[int | None],
    dates: Sequence[Calendar | None],
) -> list[_Variant]:
    """Return each row's train number, and the running days that hold for it.

    A row with other dates starts another variant. So does one with wholly other weekdays, unless it
    may be a train that goes on past midnight.
    """
    is_own_table = "estimated" in table.header
    latest: dict[str, _Variant] = {}
    visited: dict[str, set[int]] = defaultdict(set)
    variants = []
    for row, number in enumerate(numbers):
        variant = latest.get(number)
        if variant is None or weekdays[row] or dates[row] is not None:
            days = _running_days(weekdays[row], dates[row])
            starts = is_own_table or stations[row] in visited[number]
            if variant is None or dates[row] is not None or (starts and not days & variant[1]):
                variant = latest[number] = number, days
        visited[number].add(stations[row])
        variants.append(variant)
    return variants


def _days_given(
    rows: list[int], weekdays: Sequence[int | None], dates: Sequence[Calendar | None]
) -> Calendar:
    """Return a train's running days, from the first of its rows that fills each column."""
    mask = next(filter(None, map(weekdays.__getitem__, rows)), None)
    return _running_days(mask, next(filter(None, map(dates.__getitem__, rows)), None))


@lru_cache(maxsize=4096)
def _running_days(weekdays: int | None, dates: Calendar | None) -> Calendar:
    weekly = Calendar.weekly(weekdays or EVERY_DAY)
    return weekly if dates is None else weekly & dates


class _TrainSplitter:
    """Decides from stations and times whether rows with one number are one train or more."""

    def __init__(
        self, stations: Sequence[int], arrivals: Times, departures: Times, interleaved: bool
    ) -> None:
        self.stations, self.arrivals, self.departures = stations, arrivals, departures
        self.interleaved = interleaved

    def split(self, block: list[int]) -> list[list[int]]:
        """Split adjacent rows of one number where one train ends and another starts."""
        parts = [block[:1]]
        for row in block[1:]:
            if self.departures[row - 1] is None and self._starts_afresh(parts[-1], row):
                parts.append([])
            parts[-1].append(row)
        return parts

    def continues(self, train: list[int], rows: list[int]) -> bool:
        """Whether `rows`, which follow those of other trains, continue `train`."""
        if len(train) < 2:
            return True
        if self._ends_and_starts(train[-1], rows[0]):
            return False
        before, after = self._times(train), self._times(rows)
        step = after[0] - before[-1] if before and after else 0
        step += DAY if step < -DAY // 2 else 0
        visited = [self.stations[row] for row in train]
        if self.interleaved:
            return step >= 0 and self.stations[rows[0]] != visited[-1]
        return 0 <= step <= _LONGEST_BREAK_S and self.stations[rows[0]] not in visited

    def _starts_afresh(self, train: list[int], row: int) -> bool:
        ends = (self.stations[train[0]], self.stations[train[-1]])
        return len(train) > 1 and self._ends_and_starts(row - 1, row) and self.stations[row] in ends

    def _ends_and_starts(self, last: int, first: int) -> bool:
        ends = self.arrivals[last] is not None and self.departures[last] is None
        return ends and self.arrivals[first] is None and self.departures[first] is not None

    def _times(self, rows: list[int]) -> list[int]:
        times = (column[row] for row in rows for column in (self.arrivals, self.departures))
        return [time for time in times if time is not None]
