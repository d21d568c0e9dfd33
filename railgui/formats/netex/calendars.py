"""Day types, operating periods and days, and the dates that they give."""

import datetime
import re
from collections import defaultdict
from functools import cache, reduce
from operator import or_
from typing import NamedTuple
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.netex.document import ref_of, text_of
from railgui.formats.netex.values import date_of, is_false
from railgui.i18n import tr
from railgui.model.clock import EVERY_DAY
from railgui.model.timetable.calendar import Calendar

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAYS = {name: 1 << at for at, name in enumerate(_NAMES)}
_WEEKDAYS |= {"weekdays": 0b0011111, "weekend": 0b1100000, "everyday": EVERY_DAY, "none": 0}
_PERIODS = ("OperatingPeriod", "UicOperatingPeriod", "AvailabilityCondition", "ValidBetween")
ALWAYS = Calendar.weekly()


class _Period(NamedTuple):
    """Each end is a date or an operating day's id. `bits` has a digit for each day, if any."""

    first: datetime.date | str
    last: datetime.date | str
    bits: str
    available: bool
    day_types: tuple[str, ...]


class _Assignment(NamedTuple):
    """A date or an operating day's id, or else the id of a period."""

    day: datetime.date | str
    period: str
    available: bool


class Days(NamedTuple):
    """When a journey or a block runs, as it says itself. `frame` is the validity around it."""

    day_types: tuple[str, ...]
    periods: tuple[_Period | str, ...]
    day: str
    frame: Calendar

    @property
    def is_given(self) -> bool:
        return bool(self.day_types or self.periods or self.day)


class Calendars:
    """Collects the calendar objects. `dates` then resolves the `Days` of a journey.

    `frame` is the validity of the frame or service calendar that is being read.
    """

    def __init__(self) -> None:
        self.frame = ALWAYS
        self.dates = cache(self._dates)
        self._of_type = cache(self._day_type_dates)
        self._days: dict[str, datetime.date] = {}
        self._periods: dict[str, _Period] = {}
        self._types: dict[str, tuple[int | None, Calendar]] = {}
        self._assignments: dict[str, list[_Assignment]] = defaultdict(list)

    def add_day(self, element: Element) -> None:
        self._days[element.get("id", "")] = date_of(text_of(element, "CalendarDate"))

    def add_period(self, element: Element) -> None:
        self._periods[element.get("id", "")] = _period_of(element)

    def limit_frame(self, element: Element) -> None:
        """Apply the validity of a frame, or a FromDate or ToDate of a service calendar."""
        if element.tag == "FromDate":
            self.frame = Calendar.weekly(first=date_of(text_of(element, ".")))
        elif element.tag == "ToDate":
            first = self.frame.first or datetime.date.min
            self.frame = Calendar.weekly(first=first, last=date_of(text_of(element, ".")))
        elif (period := _period_of(element)).available and not period.bits:
            self.frame = self._period_dates(period, EVERY_DAY)

    def add_day_type(self, element: Element) -> None:
        words = [w for each in element.iter("DaysOfWeek") for w in (each.text or "").split()]
        if unknown := [word for word in words if word.lower() not in _WEEKDAYS]:
            raise InputError(tr('"{text}" is not a day of the week', text=unknown[0]))
        weekdays = reduce(or_, (_WEEKDAYS[word.lower()] for word in words)) if words else None
        own = element.find("ValidBetween")
        valid = self.frame if own is None else self._period_dates(_period_of(own), EVERY_DAY)
        self._types[element.get("id", "")] = weekdays, valid

    def add_assignment(self, element: Element) -> None:
        date = text_of(element, "Date")
        assignment = _Assignment(
            date_of(date) if date else ref_of(element, "OperatingDayRef"),
            ref_of(element, "OperatingPeriodRef", "UicOperatingPeriodRef"),
            not is_false(text_of(element, "isAvailable", "IsAvailable")),
        )
        self._assignments[ref_of(element, "DayTypeRef")].append(assignment)

    def days_of(self, element: Element) -> Days:
        """Read when a journey or a block runs."""
        types = (each.get("ref") or each.get("id", "") for each in element.iterfind("dayTypes/*"))
        for inline in element.iterfind("dayTypes/DayType"):
            self.add_day_type(inline)
        conditions = [*element, *element.iterfind("validityConditions/*")]
        periods = (
            _period_of(each) if each.tag in _PERIODS else each.get("ref", "")
            for each in conditions
            if each.tag.removesuffix("Ref") in _PERIODS
        )
        return Days(tuple(types), tuple(periods), ref_of(element, "OperatingDayRef"), self.frame)

    def date(self, day: datetime.date | str) -> datetime.date:
        """Return the date of an operating day. Raises InputError if there is no such day."""
        if isinstance(day, datetime.date):
            return day
        if day not in self._days:
            raise InputError(tr('there is no operating day "{id}"', id=day))
        return self._days[day]

    def _dates(self, days: Days) -> Calendar:
        """Return the dates that the day types, the periods and the day all allow."""
        periods = [self._period(each) if isinstance(each, str) else each for each in days.periods]
        allowed = [self._limited_dates(each) for each in periods if each.available]
        dates = reduce(or_, allowed) if allowed else ALWAYS
        if days.day_types:
            dates &= self._of_types(days.day_types)
        if days.day:
            dates &= Calendar.of([self.date(days.day)])
        for period in periods:
            if not period.available:
                dates -= self._limited_dates(period)
        return dates if dates.last else dates & days.frame

    def _limited_dates(self, period: _Period) -> Calendar:
        dates = self._period_dates(period, EVERY_DAY)
        return dates & self._of_types(period.day_types) if period.day_types else dates

    def _of_types(self, keys: tuple[str, ...]) -> Calendar:
        """A day type that only takes dates out takes them out of the others too."""
        parts = [self._of_type(key) for key in keys]
        running = reduce(or_, (runs for runs, _ in parts))
        for runs, removed in parts:
            if removed and not runs:
                running -= removed
        return running

    def _day_type_dates(self, key: str) -> tuple[Calendar, Calendar]:
        """Return the dates of a day type, and those that it takes out."""
        if key not in self._types and key not in self._assignments:
            raise InputError(tr('there is no day type "{id}"', id=key))
        weekdays, valid = self._types.get(key, (None, ALWAYS))
        mask = EVERY_DAY if weekdays is None else weekdays
        single: dict[datetime.date, bool] = {}
        added, removed = Calendar(), Calendar()
        assignments = self._assignments.get(key, [])
        for day, period, available in assignments:
            if not period:
                date = self.date(day)
                single[date] = available and single.get(date, True)
            elif available:
                added |= self._period_dates(self._period(period), mask)
            else:
                removed |= self._period_dates(self._period(period), mask)
        if weekdays and not any(each.available for each in assignments):
            added = Calendar.weekly(weekdays) & valid
        runs = (added - removed).with_exceptions(single)
        return runs, removed | Calendar.of(date for date, wanted in single.items() if not wanted)

    def _period(self, key: str) -> _Period:
        if key not in self._periods:
            raise InputError(tr('there is no operating period "{id}"', id=key))
        return self._periods[key]

    def _period_dates(self, period: _Period, weekdays: int) -> Calendar:
        """A period's day bits overrule the `weekdays`."""
        first = self.date(period.first) if period.first else datetime.date.min
        last = self.date(period.last) if period.last else datetime.date.max
        if not period.bits:
            return Calendar.weekly(weekdays, first, last)
        bits = period.bits[: max(0, (last - first).days + 1)]
        return Calendar.of(first + datetime.timedelta(n) for n, b in enumerate(bits) if b == "1")


def _period_of(element: Element) -> _Period:
    first, last = (
        date_of(text)
        if (text := text_of(element, f"{end}Date"))
        else ref_of(element, f"{end}OperatingDayRef")
        for end in ("From", "To")
    )
    bits = text_of(element, "ValidDayBits").replace(" ", "")
    if not re.fullmatch("[01]*", bits) or (bits and not first):
        raise InputError(tr("its ValidDayBits are not 0 and 1 from a first date"))
    types = tuple(each.get("ref", "") for each in element.iterfind("dayTypes/DayTypeRef"))
    return _Period(first, last, bits, not is_false(text_of(element, "IsAvailable")), types)
