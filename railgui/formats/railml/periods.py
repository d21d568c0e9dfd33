"""The dates of railML's operating periods."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.common.faults import Faults
from railgui.formats.railml.document import number, place_of
from railgui.i18n import tr
from railgui.model.clock import EVERY_DAY
from railgui.model.timetable.calendar import Calendar
from railgui.model.validation import within

_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?:T[\d:.]+)?(?:Z|[+-]\d\d:\d\d)?", re.ASCII)


class OperatingPeriods:
    """Gives the dates on which each train part runs. Without any dates, those are weekdays."""

    def __init__(self, root: Element, faults: Faults) -> None:
        self._spans = list(root.iter("timetablePeriod"))
        self._periods = {each.get("id", ""): each for each in root.iter("operatingPeriod")}
        self._faults = faults
        self._known: dict[Element, Calendar] = {}

    def dates(self, part: Element) -> Calendar:
        """Return a part's dates. One that names no period runs on all those of the timetable."""
        found = Calendar()
        for reference in part.findall("operatingPeriodRef") or [Element("operatingPeriodRef")]:
            key = reference.get("ref")
            if (period := self._periods.get(key or "")) is not None:
                if period not in self._known:
                    with within(place_of(period)):
                        self._known[period] = self._period_dates(period)
                dates, span = self._known[period], self._span(period)
            else:
                span = self._span(part)
                dates = _range(span) & _range(part)
                if key:
                    text = '{part} cites the operating period "{id}", which is not there. '
                    text = tr(text, part=place_of(part), id=key)
                    self._faults.add(
                        tr("faults of periods"), text + tr("It is taken to run daily.")
                    )
            if len(reference) or reference.attrib.keys() - {"ref"}:
                # Up to railML 2.1, the reference could amend the period.
                masked, limits = _masked(reference, span), _range(reference)
                dates = (dates if masked is None else masked) & limits
                dates = _with_special_services(dates, reference, _range(span) & limits)
            found |= dates
        return found

    def day_offset(self, part: Element) -> int:
        """Return how many days after each of its dates a part's times lie."""
        periods = (self._periods.get(e.get("ref", "")) for e in part.iterfind("operatingPeriodRef"))
        return next((round(number(p, "dayOffset") or 0) for p in periods if p is not None), 0)

    def _span(self, element: Element) -> Element:
        """Return the timetable period that an element names, or else the first."""
        key = element.get("timetablePeriodRef")
        named = [each for each in self._spans if each.get("id") == key]
        return next(iter(named or self._spans), Element("timetablePeriod"))

    def _period_dates(self, period: Element) -> Calendar:
        """A bit mask overrules the weekdays and the special services, which only describe it."""
        span = self._span(period)
        if (masked := _masked(period, span)) is not None:
            return masked
        limits, weeks = _range(span) & _range(period), period.findall("operatingDay")
        includes = any(each.get("type") == "include" for each in period.iterfind("specialService"))
        dates = Calendar() if weeks or includes else limits
        for week in weeks:
            usual = Calendar.weekly(_weekdays(week)).with_exceptions(dict(_deviances(week, span)))
            dates |= usual & _range(week) & limits
        return _with_special_services(dates, period, limits)


def _masked(period: Element, span: Element) -> Calendar | None:
    """Return the dates of a period's bit mask, or None without a mask and a date to count from."""
    mask = "".join(period.get("bitMask", "").split())
    first, own_first = _date(span, "startDate"), _date(period, "startDate")
    # The mask covers the timetable period, but some programs write only the period's own dates.
    if own_first and (not first or _length(period, span) == len(mask) != _length(span, span)):
        first = own_first
    if not mask or not first:
        return None
    if mask.strip("01"):
        raise InputError(tr("The bit mask may hold only 0 and 1"))
    days = range(first.toordinal(), datetime.date.max.toordinal() + 1)
    ones = (day for day, bit in zip(days, mask, strict=False) if bit == "1")
    return Calendar.of(map(datetime.date.fromordinal, ones)) & _range(period)


def _length(period: Element, span: Element) -> int | None:
    first, last = _date(period, "startDate"), _date(period, "endDate") or _date(span, "endDate")
    return (last - first).days + 1 if first and last else None


def _deviances(week: Element, span: Element) -> Iterator[tuple[datetime.date, bool]]:
    """Yield whether a train runs on the dates at and around holidays that have their own rule.

    Where several rules apply to a date, those with the lowest ranking must all let it run.
    """
    rules: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for rule in week.iterfind("operatingDayDeviance"):
        ranking, offset = number(rule, "ranking"), round(number(rule, "holidayOffset") or 0)
        for holiday in filter(None, (_date(each, "holidayDate") for each in span.iter("holiday"))):
            rank = float("inf") if ranking is None else ranking
            rules[holiday.toordinal() + offset].append((rank, _weekdays(rule)))
    for day, own in rules.items():
        if 0 < day <= datetime.date.max.toordinal():
            date, (first, _) = datetime.date.fromordinal(day), min(own)
            yield date, all(days >> date.weekday() & 1 for rank, days in own if rank == first)


def _with_special_services(dates: Calendar, period: Element, limits: Calendar) -> Calendar:
    """Add the dates that a period includes, within its `limits`, and drop those it excludes."""
    changes = {"include": Calendar(), "exclude": Calendar()}
    for service in period.iterfind("specialService"):
        if (kind := service.get("type", "")) not in changes:
            text = '{place}: The type "{text}" is neither include nor exclude'
            raise InputError(tr(text, place=place_of(service), text=kind))
        if single := _date(service, "singleDate"):
            changes[kind] |= Calendar.of([single])
        elif _date(service, "startDate") or _date(service, "endDate"):
            changes[kind] |= _range(service)
    return (dates | changes["include"] & limits) - changes["exclude"]


def _weekdays(element: Element) -> int:
    code = element.get("operatingCode", "").strip()
    if code and not re.fullmatch("[01]{7}", code):
        text = '{place}: The operating code "{text}" is not a 0 or 1 for each of seven days'
        raise InputError(tr(text, place=place_of(element), text=code))
    return int(code[::-1], 2) if code else EVERY_DAY


def _range(element: Element) -> Calendar:
    """Return the dates from an element's startDate to its endDate. Either may be missing."""
    first = _date(element, "startDate") or datetime.date.min
    last = _date(element, "endDate") or datetime.date.max
    if first > last:
        raise InputError(tr("{place} ends before it begins", place=place_of(element)))
    return Calendar.weekly(EVERY_DAY, first, last)


def _date(element: Element, key: str) -> datetime.date | None:
    if not (text := element.get(key, "").strip()):
        return None
    try:
        return datetime.date.fromisoformat(found[1] if (found := _DATE.fullmatch(text)) else text)
    except ValueError:
        message = '{place}, {key}: "{text}" is not a date such as 2026-05-01'
        raise InputError(tr(message, place=place_of(element), key=key, text=text)) from None
