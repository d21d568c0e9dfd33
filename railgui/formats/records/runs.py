"""Sorting the rows of records into runs, each with its calls in order and its times unwrapped."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from railgui.formats.common.tabular.cells import unwrapped
from railgui.formats.common.tabular.time_order import longest_rising
from railgui.formats.common.tabular.zero_times import filler_zeros
from railgui.formats.records.columns import ACTUAL, PLANNED
from railgui.formats.records.rows import RecordRow
from railgui.model.clock import DAY, HOUR, LATEST
from railgui.model.days.record import NOT_RECORDED
from railgui.model.timetable.calls import Call
from railgui.progress import counted

# A clock time further from the planned one than this belongs to a neighbouring day.
_MOST_EARLY_S, _MOST_LATE_S = 6 * HOUR, 22 * HOUR

_REPEATED = "A call that is given twice is read once"
_FILLER = "A 00:00 that is far from the other times of its run is taken as no time"
_REORDERED = "Calls that are out of order are sorted by their planned times"
_WRAPPED = "Times that pass midnight are continued past 24:00"
_UNPLANNED = "A first or last call without a planned time is left out"
_SINGLE = "A run with planned times at fewer than two stations is left out"
_BACKWARDS = "An actual time that contradicts the others of its run is left out"
_PLAN_BACKWARDS = "A run whose planned times go backwards is left out"
_NO_ACTUAL = "A run without any actual time is shown as planned"


class Run(NamedTuple):
    """One train on one date. `actual` has an arrival and a departure for each of the `calls`."""

    row: int
    date: datetime.date
    number: str
    calls: tuple[Call, ...]
    actual: list[int]
    cancelled: bool


class RunFinder:
    """Makes runs from rows. `faults` has the rows that needed mending, by a text for the report."""

    def __init__(self, station_id: Callable[[str], int]) -> None:
        self._station = station_id
        self.faults: dict[str, list[int]] = defaultdict(list)

    def runs(self, rows: Iterable[RecordRow]) -> Iterator[Run]:
        groups: dict[tuple[datetime.date, str], list[RecordRow]] = defaultdict(list)
        for row in rows:
            groups[row.date, row.train].append(row)
        for group in counted(self._without_fillers(list(groups.values()))):
            for own in self._split(self._in_order(self._without_repeats(group))):
                if run := self._run(own):
                    yield run

    def _without_fillers(self, groups: list[list[RecordRow]]) -> list[list[RecordRow]]:
        """Blank each 00:00 that only fills its cell."""
        for fields in (PLANNED, ACTUAL):
            both = attrgetter(*fields)
            zeroed = [rows for rows in groups if any(0 in both(row) for row in rows)]
            cells = [
                [
                    (at, f)
                    for at, row in enumerate(rows)
                    for f in fields
                    if getattr(row, f) is not None
                ]
                for rows in zeroed
            ]
            times = [
                [(at, getattr(rows[at], field)) for at, field in own]
                for rows, own in zip(zeroed, cells, strict=True)
            ]
            for rows, own, fillers in zip(zeroed, cells, filler_zeros(times), strict=True):
                for at, field in map(own.__getitem__, fillers):
                    blank: dict[str, Any] = {field: None}
                    rows[at] = rows[at]._replace(**blank)
                    self.faults[_FILLER].append(rows[at].row)
        return groups

    def _without_repeats(self, rows: list[RecordRow]) -> list[RecordRow]:
        """Merge rows for the same planned call. The later actual times hold."""
        calls: dict[object, RecordRow] = {}
        for row in rows:
            key = (self._station(row.station), *_planned(row)) if _planned(row) else row.row
            if earlier := calls.get(key):
                self.faults[_REPEATED].append(row.row)
                row = RecordRow._make(
                    b if a is None else a for a, b in zip(row, earlier, strict=True)
                )
            calls[key] = row
        return list(calls.values())

    def _in_order(self, rows: list[RecordRow]) -> list[RecordRow]:
        """Sort the rows by planned time, unless they are in running order already."""
        given = [_planned(row)[0] for row in rows if _planned(row)]
        steps = [b - a for a, b in pairwise(unwrapped(given))]
        clock_times = max(given, default=0) < DAY
        if all(step >= 0 and (step <= DAY // 2 or not clock_times) for step in steps):
            return rows
        # With clock times, the run starts after the longest time without a call.
        times, start = sorted(given), 0
        if clock_times:
            _, start = max((b - a, b) for a, b in pairwise([times[-1] - DAY, *times]))
        keys, last = {}, given[0]
        for row in rows:
            last = (_planned(row) or [last])[0]
            keys[row.row] = last + DAY * (last < start)
        ordered = sorted(rows, key=lambda row: keys[row.row])
        if ordered != rows:
            places = {row.row: at for at, row in enumerate(ordered)}
            unmoved = set(longest_rising([places[row.row] for row in rows]))
            self.faults[_REORDERED] += (row.row for at, row in enumerate(rows) if at not in unmoved)
        return ordered

    def _split(self, rows: list[RecordRow]) -> Iterator[list[RecordRow]]:
        """Yield the runs of one number and date. A new one starts where the first one did."""
        stations, start = [self._station(row.station) for row in rows], 0
        for at in range(2, len(rows) - 1):
            again = at > start + 1 and stations[at : at + 2] == stations[start : start + 2]
            # A train that has come back, or goes round a circle, arrives before it sets out again.
            if (
                again
                and stations[at - 2] != stations[at] != stations[at - 1]
                and not (rows[at].planned_arrival not in (None, rows[at].planned_departure))
            ):
                yield rows[start:at]
                start = at
        yield rows[start:]

    def _run(self, rows: list[RecordRow]) -> Run | None:
        timed = [at for at, row in enumerate(rows) if _planned(row)]
        if len({self._station(rows[at].station) for at in timed}) < 2:
            self.faults[_SINGLE] += (row.row for row in rows)
            return None
        for row in rows[: timed[0]] + rows[timed[-1] + 1 :]:
            self.faults[_UNPLANNED].append(row.row)
        rows = rows[timed[0] : timed[-1] + 1]
        given = [time for row in rows for time in _planned(row)]
        times = unwrapped(given)
        if any(b < a for a, b in pairwise(times)):
            self.faults[_PLAN_BACKWARDS] += (row.row for row in rows)
            return None
        if times != given:
            self.faults[_WRAPPED].append(rows[0].row)
        calls: list[Call] = []
        actual: list[int] = []
        sources: list[int] = []
        planned, near = iter(times), times[0]
        for row in rows:
            call = Call(self._station(row.station), 0, 0, row.stop is not False, estimated=True)
            if _planned(row):
                call = Call(call.station, near := next(planned), next(planned), call.stop)
            own = [_on_day_of(near, time) for time in (row.actual_arrival, row.actual_departure)]
            if calls and calls[-1].station == call.station:  # arrival and departure in two rows
                if not call.estimated:
                    first = call if calls[-1].estimated else calls[-1]
                    calls[-1] = first._replace(departure=call.departure)
                pairs = zip(actual[-2:], own, strict=True)
                actual[-2:] = (new if old == NOT_RECORDED else old for old, new in pairs)
            else:
                calls.append(call)
                actual += own
                sources.append(row.row)
        for event in _out_of_order(actual):
            actual[event] = NOT_RECORDED
            self.faults[_BACKWARDS].append(sources[event // 2])
        cancelled = any(row.cancelled for row in rows)
        if max(actual) == NOT_RECORDED and not cancelled:
            self.faults[_NO_ACTUAL].append(rows[0].row)
        return Run(rows[0].row, rows[0].date, rows[0].train, tuple(calls), actual, cancelled)


def _planned(row: RecordRow) -> tuple[int, ...]:
    """Return the planned arrival and departure, or nothing. One alone stands for both."""
    arrival, departure = row.planned_arrival, row.planned_departure
    if arrival is None:
        return () if departure is None else (departure, departure)
    return arrival, arrival if departure is None else departure


def _on_day_of(planned: int, actual: int | None) -> int:
    """Put a clock time on the day that brings it near the planned time."""
    if actual is None:
        return NOT_RECORDED
    if actual < DAY and actual - planned > _MOST_LATE_S:
        return actual - DAY
    if actual < DAY and planned - actual > _MOST_EARLY_S:
        return min(actual - (actual - planned + _MOST_EARLY_S) // DAY * DAY, LATEST)
    return actual


def _out_of_order(times: Sequence[int]) -> list[int]:
    """Return the fewest positions without which the recorded times never run backwards."""
    given = [at for at, time in enumerate(times) if time != NOT_RECORDED]
    if all(times[a] <= times[b] for a, b in pairwise(given)):
        return []
    return sorted(set(given) - {given[at] for at in longest_rising([times[at] for at in given])})
