"""Calendars as the bits of an integer, for work that compares thousands of them."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from railgui.model.timetable.calendar import Calendar

# A longer time in which no calendar changes is cut by whole weeks, since feeds run to 9999.
_STEADY_DAYS = 35


class DateBits:
    """Numbers a sample of dates that has every kind of day of these calendars, in order.

    Neighbouring bits are neighbouring days, so `later` can move a set by a few days.
    """

    def __init__(self, calendars: Iterable[Calendar]) -> None:
        distinct = set(calendars)
        changes = sorted({day for calendar in distinct for day in calendar.changes})
        self._days: list[int] = []
        bit_of = {}
        for day, following in pairwise([*changes, datetime.date.max.toordinal() + 1]):
            bit_of[day], gap = 1 << len(self._days), following - day
            self._days += range(day, day + min(gap, _STEADY_DAYS + gap % 7))
        self._bits = {
            calendar: self._weekly(sum(map(bit_of.__getitem__, calendar.changes)))
            for calendar in distinct
        }

    def __getitem__(self, calendar: Calendar) -> int:
        return self._bits[calendar]

    def words(self, calendars: Sequence[Calendar], days_later: int) -> NDArray[np.uint64]:
        """Return the bits of each calendar, so many days later, as a column of 64-bit words."""
        size, within = len(self._days) // 64 + 1, (1 << len(self._days)) - 1
        bits = (later(self[calendar], days_later) & within for calendar in calendars)
        packed = b"".join(each.to_bytes(8 * size, "little") for each in bits)
        return np.frombuffer(packed, np.uint64).reshape(-1, size).T.copy()

    def busiest(self, trains: Mapping[Calendar, int]) -> datetime.date | None:
        """Given the number of trains of each calendar, return the first date with the most."""
        size = len(self._days)
        totals = np.zeros(size, np.int64)
        for calendar, count in trains.items():
            packed = np.frombuffer(self[calendar].to_bytes(size // 8 + 1, "little"), np.uint8)
            totals[np.unpackbits(packed, count=size, bitorder="little").view(bool)] += count
        return datetime.date.fromordinal(self._days[totals.argmax()]) if totals.any() else None

    def _weekly(self, changes: int) -> int:
        """Let each change hold for its weekday until the next."""
        step = 7
        while step < len(self._days):
            changes ^= changes << step
            step *= 2
        return changes & (1 << len(self._days)) - 1


def later(bits: int, days: int) -> int:
    """Return a set of `DateBits` with each date so many days later."""
    return bits << days if days >= 0 else bits >> -days


def busiest_date(trains: Mapping[Calendar, int]) -> datetime.date | None:
    """Given the number of trains of each calendar, return the first date with the most."""
    return DateBits(trains).busiest(trains)
