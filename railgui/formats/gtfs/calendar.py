"""The days on which each service runs."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from railgui.errors import InputError
from railgui.formats.common.cells import parse_count, parse_date, parse_flag
from railgui.formats.gtfs.feed import Feed
from railgui.i18n import tr
from railgui.model.clock import WEEKDAYS
from railgui.model.columns import bit_set
from railgui.model.values import Flags, Ints

_WEEKDAYS = [name.lower() for name in WEEKDAYS]


@dataclass
class Service:
    """The days of one service_id, as date ordinals: weekly periods, with exceptions.

    A period is (first day, last day, weekday mask).
    """

    periods: set[tuple[int, int, int]] = field(default_factory=set)
    added: set[int] = field(default_factory=set)
    removed: set[int] = field(default_factory=set)

    def runs_on(self, days: Ints) -> Flags:
        """Return for each of `days` whether the service runs."""
        running = np.isin(days, list(self.added))
        for first, last, weekdays in self.periods:
            running |= (first <= days) & (days <= last) & (weekdays >> (days - 1) % 7 & 1 == 1)
        return running & ~np.isin(days, list(self.removed))


class Calendar:
    """The services of a feed, evaluated only in the weeks around the dates where they change."""

    def __init__(self, services: Mapping[str, Service]) -> None:
        self.services = services
        changes: set[int] = set()
        for service in services.values():
            changes.update(service.added, service.removed)
            changes.update(day for period in service.periods for day in period[:2])
        # Between two changes every week is the same, and feeds that run to 9999 exist.
        near = np.add.outer(np.array(list(changes), np.int64), np.arange(-7, 8))
        self._days = np.unique(near.clip(1, datetime.date.max.toordinal()))
        self._running = {name: s.runs_on(self._days) for name, s in services.items()}

    def running_on(self, date: datetime.date) -> set[str]:
        """Return the ids of the services that run on a date."""
        at = int(self._days.searchsorted(date.toordinal(), side="right")) - 1
        if at < 0:
            return set()
        # The days that are kept end with a whole week that is like all those that follow it.
        at -= (int(self._days[at]) - date.toordinal()) % 7
        return {name for name, running in self._running.items() if running[at]}

    def dates(self, service: str) -> int:
        """Return a bit for each day of a sample that has every kind of day, in order."""
        return bit_set(self._running[service])

    def trains_by_date(self, trains: Mapping[str, int]) -> dict[datetime.date, int]:
        """Given the number of trains of each service, return the total on some days, in order.

        These days include the first, the last and the busiest with any trains.
        """
        totals = np.zeros(len(self._days), np.int64)
        for name, count in trains.items():
            totals += count * self._running[name]
        days = zip(self._days.tolist(), totals.tolist(), strict=True)
        return {datetime.date.fromordinal(day): total for day, total in days if total}


def read_calendar(feed: Feed) -> Calendar:
    """Read calendar.txt and calendar_dates.txt."""
    services: defaultdict[str, Service] = defaultdict(Service)
    weeks = feed.table("calendar.txt", "service_id", *_WEEKDAYS, "start_date", "end_date")
    for name, first, last, *flags in zip(
        weeks.texts("service_id"),
        weeks.required("start_date", _day),
        weeks.required("end_date", _day),
        *(weeks.values(weekday, parse_flag) for weekday in _WEEKDAYS),
        strict=True,
    ):
        weekdays = sum(1 << bit for bit, flag in enumerate(flags) if flag)
        services[name].periods.add((first, last, weekdays))
    dates = feed.table("calendar_dates.txt", "service_id", "date", "exception_type")
    for name, day, adds in zip(
        dates.texts("service_id"),
        dates.required("date", _day),
        dates.required("exception_type", _adds),
        strict=True,
    ):
        (services[name].added if adds else services[name].removed).add(day)
    return Calendar(dict(services))


def _day(text: str) -> int:
    return parse_date(text).toordinal()


def _adds(text: str) -> bool:
    kind = parse_count(text)
    if kind not in (1, 2):
        raise InputError(tr('"{text}" is neither 1 (added) nor 2 (removed)', text=text))
    return kind == 1
