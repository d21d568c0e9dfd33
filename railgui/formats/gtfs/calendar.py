"""The dates on which each service runs: reading them, and the rows that write them."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.tabular.cells import parse_count, parse_date, parse_flag
from railgui.formats.gtfs import columns
from railgui.formats.gtfs.feed import Feed
from railgui.i18n import tr
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import WeeklyPeriod, parts_of

_ADDED, _REMOVED = 1, 2


def read_services(feed: Feed) -> dict[str, Calendar]:
    """Return the dates of each service_id, from calendar.txt and calendar_dates.txt."""
    services: defaultdict[str, Calendar] = defaultdict(Calendar)
    weeks = feed.table("calendar.txt", *columns.WEEKS)
    for name, *flags, first, last in feed.sound_rows(
        weeks, columns.WEEKS, str, *[_runs] * 7, parse_date, parse_date
    ):
        weekdays = sum(1 << bit for bit, flag in enumerate(flags) if flag)
        services[name] |= Calendar.weekly(weekdays, first, last)
    exceptions: defaultdict[str, dict[datetime.date, bool]] = defaultdict(dict)
    dates = feed.table("calendar_dates.txt", *columns.DATES)
    for name, date, adds in feed.sound_rows(dates, columns.DATES, str, parse_date, _adds):
        exceptions[name][date] = adds and exceptions[name].get(date, True)
    for name, own in exceptions.items():
        services[name] = services[name].with_exceptions(own)
    return dict(services)


def _runs(text: str) -> bool:
    return bool(text) and parse_flag(text)


def _adds(text: str) -> bool:
    kind = parse_count(text)
    if kind not in (_ADDED, _REMOVED):
        raise InputError(tr('"{text}" is neither 1 (added) nor 2 (removed)', text=text))
    return kind == _ADDED


class Service(NamedTuple):
    """A service to write: its `dates`, and the one weekly `period` that calendar.txt can hold."""

    name: str
    dates: Calendar
    period: WeeklyPeriod | None

    @classmethod
    def of(cls, name: str, dates: Calendar) -> "Service":
        """Return the service for these dates, with the longest of their weekly periods."""
        return cls(name, dates, max(parts_of(dates).periods, key=_size, default=None))

    def weeks_rows(self) -> Iterator[Sequence[object]]:
        """Yield its row of calendar.txt, if it has one."""
        if self.period:
            flags = f"{self.period.weekdays:07b}"[::-1]
            yield self.name, *flags, *map(_date_text, _ends(self.period))

    def dates_rows(self) -> Iterator[Sequence[object]]:
        """Yield its rows of calendar_dates.txt."""
        regular = self.period.calendar if self.period else Calendar()
        for kind, dates in ((_ADDED, self.dates - regular), (_REMOVED, regular - self.dates)):
            for date in dates.between(datetime.date.min, datetime.date.max) if dates else ():
                yield self.name, _date_text(date), kind


def _ends(period: WeeklyPeriod) -> tuple[datetime.date, datetime.date]:
    return period.first or datetime.date.min, period.last or datetime.date.max


def _size(period: WeeklyPeriod) -> int:
    first, last = _ends(period)
    return ((last - first).days + 1) * period.weekdays.bit_count()


def _date_text(date: datetime.date) -> str:
    return date.isoformat().replace("-", "")
