"""Grouping the rows of the timetable table into trains."""

from collections.abc import Sequence
from itertools import groupby

from railgui.formats.common.numbering import distinct_numbers
from railgui.formats.common.table import Table
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR

Times = Sequence[int | None]

_LONGEST_BREAK_S = 6 * HOUR


def train_rows(
    table: Table, stations: Sequence[int], arrivals: Times, departures: Times, notes: list[str]
) -> dict[str, list[int]]:
    """Map each train's number to its rows. A number used for a second train gets a suffix."""
    numbers = _numbers(table, notes)
    blocks = [list(rows) for _, rows in groupby(range(len(table)), numbers.__getitem__)]
    # A table that is sorted by time or by station has trains' rows standing alone.
    interleaved = any(len(block) == 1 for block in blocks)
    splitter = _TrainSplitter(stations, arrivals, departures, interleaved)
    trains: list[list[int]] = []
    latest: dict[str, list[int]] = {}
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
    distinct = distinct_numbers([numbers[rows[0]] for rows in trains], notes)
    return dict(zip(distinct, trains, strict=True))


def _numbers(table: Table, notes: list[str]) -> list[str]:
    """Return each row's train number. A blank, as under a merged cell, repeats the one above."""
    numbers = table.texts("train")
    if "" in numbers:
        first = numbers.index("")
        if not first:
            raise table.error(0, tr('"{column}" is blank', column="train"))
        message = "{place}: Rows with no train number, as here, belong to the train above."
        notes.append(tr(message, place=table.place(first)))
        for row in range(first, len(numbers)):
            numbers[row] = numbers[row] or numbers[row - 1]
    return numbers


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
