"""The kinds of day of a plan: sets of dates on which the same trains run and the same works apply.

Whatever holds on one date of a kind holds on all of them, so one sample of each is enough to check.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from railgui.model.clock import DAY, EVERY_DAY
from railgui.model.infrastructure.network import LONGEST_SPACING_S
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar, weekday_of
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.day_masks import MOST_DAYS
from railgui.model.timetable.train import Link, Train

ALL_DATES = Calendar.weekly()
# The weekdays of a project without dates are those of the week that starts here.
_ANY_MONDAY = datetime.date(2001, 1, 1)


class DayKind(NamedTuple):
    """Some `dates` that are alike, and a `sample` of them. Kinds with equal `works` have the same
    closures and slow orders.
    """

    dates: Calendar
    sample: datetime.date
    works: int


class Running(NamedTuple):
    """The running days of a train or of works, for an occurrence `offset` days after a date."""

    weekdays: int
    calendar: Calendar | None
    offset: int

    @property
    def dates(self) -> Calendar:
        """The dates that have this occurrence."""
        own = Calendar.weekly(self.weekdays) if self.calendar is None else self.calendar
        if self.calendar is not None and self.weekdays != EVERY_DAY:
            own &= Calendar.weekly(self.weekdays)
        return own.shifted(-self.offset) if self.offset else own


def date_shown(project: Project) -> datetime.date:
    """Return the date shown, or for a project without dates, some date on the weekday shown."""
    return project.operating_date or _ANY_MONDAY + datetime.timedelta(project.weekday or 0)


def dates_shown(project: Project) -> Calendar:
    """Return the date shown, or for a project without dates, the weekdays shown."""
    if project.dated:
        return Calendar.of([date_shown(project)])
    return Calendar.weekly(project.all_days_mask)


def on_dates(project: Project, dates: Sequence[datetime.date]) -> Project:
    """Return the plan set to be checked on these dates at once, with a bit of a mask for each."""
    return replace(project, dated=True, weekday=None, date=dates[0], other_dates=tuple(dates[1:]))


def kinds_of_day(project: Project, within: Calendar = ALL_DATES, until: int = DAY) -> list[DayKind]:
    """Divide the dates `within` into kinds, which are alike from 00:00 to `until`.

    That counts the runs and the works of neighbouring dates that reach into those hours. A sample
    is the first date of its kind from the date shown on, or else its last. Kinds come in the order
    of their samples, with those before the date shown last.
    """
    works = sorted({each.dates for each in works_running(project, until)}, key=hash)
    runs = {each.dates for each in trains_running(project, project.trains.values(), until)}
    calendars, shown = [within, *works, *runs], date_shown(project)
    kinds = []
    for bits, dates in _divided(calendars).items():
        if bits & 1:
            sample = dates.next_date(shown) or dates.last or shown
            kinds.append(DayKind(dates, sample, bits >> 1 & (1 << len(works)) - 1))
    return sorted(kinds, key=lambda kind: (kind.sample < shown, kind.sample))


def in_batches(kinds: Iterable[DayKind]) -> list[list[DayKind]]:
    """Group kinds that can be checked at once: they fit into a mask, and have the same works."""
    alike: dict[int, list[DayKind]] = defaultdict(list)
    for kind in kinds:
        alike[kind.works].append(kind)
    return [
        each[first : first + MOST_DAYS]
        for each in alike.values()
        for first in range(0, len(each), MOST_DAYS)
    ]


def dates_of(kinds: Sequence[DayKind], mask: int) -> Calendar:
    """Return the dates of those kinds that have their bits in the mask."""
    changes: set[int] = set()
    for bit, kind in enumerate(kinds):
        if mask >> bit & 1:
            changes.symmetric_difference_update(kind.dates.changes)  # as kinds share no date
    return Calendar(tuple(sorted(changes)))


def trains_running(project: Project, trains: Iterable[Train], until: int = DAY) -> set[Running]:
    """Return the occurrences of these trains that matter to a date, and those of linked trains."""
    found, reach = set(), LONGEST_SPACING_S
    for train in trains:
        if train.cancelled:
            continue
        found.add((train.days, train.calendar, 0))
        if project.periodic:
            start, end = train.expected.span
            for day in range(-((end + reach) // DAY), (until + reach - start) // DAY + 1):
                found.add((train.days, train.calendar, day))
    ties: list[Link | Coupling] = [*project.links, *project.couplings]
    for tie in ties:
        if tie.days_later:
            first, second = project.trains[tie.first], project.trains[tie.second]
            found.add((second.days, second.calendar, tie.days_later))
            if not isinstance(tie, Link):
                found.add((first.days, first.calendar, -tie.days_later))
    return set(map(Running._make, found))


def works_running(project: Project, until: int = DAY) -> set[Running]:
    """Return the occurrences of the works with dates that matter to a date."""
    dated = [each for each in (*project.closures, *project.slow_orders) if each.calendar]
    if not dated:
        return set()
    # A run or a stay that begins before `until` may end in later works.
    end = max([until, *(t.expected.span[1] for t in project.trains.values())])
    end = max(end, until + 2 * LONGEST_SPACING_S)
    return {
        Running(EVERY_DAY, each.calendar, day)
        for each in dated
        for day in range(
            -((each.end + 2 * LONGEST_SPACING_S) // DAY), (end - each.start) // DAY + 1
        )
        if project.repeats or not day
    }


def _divided(calendars: list[Calendar]) -> dict[int, Calendar]:
    """Divide all dates by the calendars that have them. A key has a bit for each of those."""
    changes: dict[int, set[int]] = defaultdict(set)
    for day, before, after in _steps(calendars):
        changes[before] ^= {day}
        changes[after] ^= {day}
    return {bits: Calendar(tuple(sorted(days))) for bits, days in changes.items() if bits}


def _steps(calendars: list[Calendar]) -> Iterator[tuple[int, int, int]]:
    """Yield each day that differs from a week before, with the calendars' bits then and now."""
    flips: dict[int, int] = defaultdict(int)
    for bit, calendar in enumerate(calendars):
        for day in calendar.changes:
            flips[day] |= 1 << bit
    states = [0] * 7
    for day in sorted(flips):
        before = states[weekday_of(day)]
        states[weekday_of(day)] ^= flips[day]
        yield day, before, before ^ flips[day]
