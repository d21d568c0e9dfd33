"""Sets of dates: the days on which a train runs, or on which engineering works take place."""

import datetime
import operator
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from railgui.model.clock import EVERY_DAY
from railgui.model.values import Flags, Ints

_LAST_DAY = datetime.date.max.toordinal()


def weekday_of(day: int) -> int:
    """Return the weekday of a date's ordinal, with 0 for Monday."""
    return (day - 1) % 7


@dataclass(frozen=True)
class Calendar:
    """A set of dates, which may have no first or no last one. `|`, `&` and `-` combine two.

    `changes` are the ordinals of the dates that differ from the same weekday a week before, in
    order. That is short for any real calendar, however long it lasts, and equal sets have equal
    `changes`. A calendar with no first date has its first changes in the first week of the year 1.
    """

    changes: tuple[int, ...] = ()

    @classmethod
    def weekly(
        cls,
        weekdays: int = EVERY_DAY,
        first: datetime.date = datetime.date.min,
        last: datetime.date = datetime.date.max,
    ) -> Self:
        """Return the days of a weekday mask from `first` to `last`, both included."""
        start, end = first.toordinal(), last.toordinal()
        starts = [d for d in range(start, min(start + 7, end + 1)) if weekdays >> weekday_of(d) & 1]
        ends = [day + ((end - day) // 7 + 1) * 7 for day in starts]
        return cls(tuple(sorted(day for day in starts + ends if day <= _LAST_DAY)))

    @classmethod
    def of(cls, dates: Iterable[datetime.date]) -> Self:
        """Return the calendar of exactly these dates."""
        days = {date.toordinal() for date in dates}
        return cls(tuple(sorted(days ^ {day + 7 for day in days if day + 7 <= _LAST_DAY})))

    def has(self, day: int) -> bool:
        """Whether the date with this ordinal is in the calendar."""
        return bisect_right(self._by_weekday[weekday_of(day)], day) % 2 == 1

    def has_each(self, days: Ints) -> Flags:
        """Whether each of the dates with these ordinals is in the calendar."""
        found: Flags = self._keys.searchsorted(days % 7 << 32 | days, "right") & 1 == 1
        return found

    def __contains__(self, date: datetime.date) -> bool:
        return self.has(date.toordinal())

    def __hash__(self) -> int:
        return self._hash

    def __bool__(self) -> bool:
        return bool(self.changes)

    def __or__(self, other: "Calendar") -> "Calendar":
        return _combined(self, other, operator.or_) if self and other else self or other

    def __and__(self, other: "Calendar") -> "Calendar":
        return _combined(self, other, operator.and_)

    def __sub__(self, other: "Calendar") -> "Calendar":
        return _combined(self, other, operator.gt)

    def with_exceptions(self, runs: Mapping[datetime.date, bool]) -> "Calendar":
        """Return the calendar with each of these dates put in (True) or taken out (False)."""
        differing = Calendar.of(date for date, wanted in runs.items() if wanted != (date in self))
        return Calendar(tuple(sorted(set(self.changes) ^ set(differing.changes))))

    def shifted(self, days: int) -> "Calendar":
        """Return the calendar with each date so many days later."""
        if not days:
            return self
        moved = (
            day + days if day > 7 and day + days > 7 else weekday_of(day + days) + 1
            for day in self.changes
        )
        changes: set[int] = set()
        for day in moved:
            changes ^= {day}
        return Calendar(tuple(sorted(day for day in changes if day <= _LAST_DAY)))

    @property
    def weekdays(self) -> int:
        """The mask of the weekdays on which it has any date."""
        return sum(1 << weekday for weekday, days in enumerate(self._by_weekday) if days)

    @property
    def is_weekly(self) -> bool:
        """Whether every week is the same, so that `weekdays` says it all."""
        return not self.changes or self.changes[-1] <= 7

    @property
    def first(self) -> datetime.date | None:
        """The first date, or None if there is none."""
        if not self.changes or self.changes[0] <= 7:
            return None
        return datetime.date.fromordinal(self.changes[0])

    @property
    def last(self) -> datetime.date | None:
        """The last date, or None if there is none."""
        if not self.changes or any(len(days) % 2 for days in self._by_weekday):
            return None
        return datetime.date.fromordinal(self.changes[-1] - 7)

    def between(self, first: datetime.date, last: datetime.date) -> Iterator[datetime.date]:
        """Yield the dates from `first` to `last`, both included."""
        start, end = max(first, self.first or first), min(last, self.last or last)
        days = range(start.toordinal(), end.toordinal() + 1)
        return map(datetime.date.fromordinal, filter(self.has, days))

    def next_date(self, date: datetime.date) -> datetime.date | None:
        """Return the first date that is not before `date`, or None."""
        day = date.toordinal()
        later = self.changes[bisect_right(self.changes, day) :]
        found = next(filter(self.has, (*range(day, min(day + 7, _LAST_DAY + 1)), *later)), None)
        return None if found is None else datetime.date.fromordinal(found)

    @cached_property
    def _hash(self) -> int:
        return hash(self.changes)

    @cached_property
    def _by_weekday(self) -> tuple[list[int], ...]:
        found: tuple[list[int], ...] = tuple([] for _ in range(7))
        for day in self.changes:
            found[weekday_of(day)].append(day)
        return found

    @cached_property
    def _keys(self) -> Ints:
        """The changes, sorted by weekday, with an end for each weekday that has none."""
        days = np.array(self.changes, np.int64)
        endless = np.flatnonzero(np.bincount(days % 7) & 1)
        return np.sort(np.append(days % 7 << 32 | days, endless << 32 | 2**31))


@lru_cache(maxsize=4096)  # the trains of a large timetable share few calendars
def _combined(one: Calendar, other: Calendar, has: Callable[[bool, bool], bool]) -> Calendar:
    own, theirs = set(one.changes), set(other.changes)
    states, changes = [(False, False)] * 7, []
    for day in sorted(own | theirs):
        before = states[day % 7]
        after = states[day % 7] = before[0] != (day in own), before[1] != (day in theirs)
        if has(*before) != has(*after):
            changes.append(day)
    return Calendar(tuple(changes))
