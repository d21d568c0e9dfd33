"""The dates on which each service runs: reading them, and the rows that write them."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from railgui.errors import InputError
from railgui.formats.common.cells import parse_count, parse_date, parse_flag
from railgui.formats.gtfs.feed import Feed
from railgui.i18n import tr
from railgui.model.clock import WEEKDAYS
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import WeeklyPeriod, parts_of

_WEEKDAYS = [name.lower() for name in WEEKDAYS]
WEEKS_COLUMNS = ("service_id", *_WEEKDAYS, "start_date", "end_date")
DATES_COLUMNS = ("service_id", "date", "exception_type")
_ADDED, _REMOVED = 1, 2


def read_services(feed: Feed) -> dict[str, Calendar]:
    """Return the dates of each service_id, from calendar.txt and calendar_dates.txt."""
    services: defaultdict[str, Calendar] = defaultdict(Calendar)
    weeks = feed.table("calendar.txt", *WEEKS_COLUMNS)
    for name, first, last, *flags in zip(
        weeks.texts("service_id"),
        weeks.required("start_date", parse_date),
        weeks.required("end_date", parse_date),
        *(weeks.values(weekday, parse_flag) for weekday in _WEEKDAYS),
        strict=True,
    ):
        weekdays = sum(1 << bit for bit, flag in enumerate(flags) if flag)
        services[name] |= Calendar.weekly(weekdays, first, last)
    exceptions: defaultdict[str, dict[datetime.date, bool]] = defaultdict(dict)
    dates = feed.table("calendar_dates.txt", *DATES_COLUMNS)
    for name, date, adds in zip(
        dates.texts("service_id"),
        dates.required("date", parse_date),
        dates.required("exception_type", _adds),
        strict=True,
    ):
        exceptions[name][date] = adds and exceptions[name].get(date, True)
    for name, own in exceptions.items():
        services[name] = services[name].with_exceptions(own)
    return dict(services)


def _adds(text: str) -> bool:
    kind = parse_count(text)
    if kind not in (_ADDED, _REMOVED):
        raise InputError(tr('"{text}" is neither 1 (added) nor 2 (removed)', text=text))
    return kind == _ADDED


def weeks_rows(services: Mapping[Calendar, str]) -> Iterator[Sequence[object]]:
    """Yield the rows of calendar.txt. Each calendar must have a first and a last date."""
    for calendar, name in services.items():
        weekdays, first, last = _main_period(calendar)
        if first and last:
            yield name, *f"{weekdays:07b}"[::-1], _date_text(first), _date_text(last)


def dates_rows(services: Mapping[Calendar, str]) -> Iterator[Sequence[object]]:
    """Yield the rows of calendar_dates.txt: all that `weeks_rows` do not say."""
    for calendar, name in services.items():
        regular = _main_period(calendar).calendar
        for kind, dates in ((_ADDED, calendar - regular), (_REMOVED, regular - calendar)):
            for date in dates.between(datetime.date.min, datetime.date.max) if dates else ():
                yield name, _date_text(date), kind


def _main_period(calendar: Calendar) -> WeeklyPeriod:
    """Return the longest weekly period, since a service can have only one."""

    def size(period: WeeklyPeriod) -> int:
        length = (period.last - period.first).days + 1 if period.first and period.last else 0
        return length * period.weekdays.bit_count()

    return max(parts_of(calendar).periods, key=size, default=WeeklyPeriod(0, None, None))


def _date_text(date: datetime.date) -> str:
    return date.isoformat().replace("-", "")
