"""A calendar as periods with exceptions: in words for people, and as text that reads back."""

import datetime
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.clock import EVERY_DAY, WEEKDAYS, format_days, parse_days
from railgui.model.timetable.calendar import Calendar, weekday_of

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_MOST_NAMED = 4
_DATE = r"\d{4}-\d\d-\d\d"
_TERM = re.compile(rf"(not\s+)?(.*?)\s*(?:({_DATE})?\s*\.\.\s*({_DATE})?|({_DATE}))?", re.I)


class WeeklyPeriod(NamedTuple):
    """The days of the mask `weekdays` from `first` to `last`. None leaves that end open."""

    weekdays: int
    first: datetime.date | None
    last: datetime.date | None

    @property
    def calendar(self) -> Calendar:
        first, last = self.first or datetime.date.min, self.last or datetime.date.max
        return Calendar.weekly(self.weekdays, first, last)


class CalendarParts(NamedTuple):
    """A calendar's dates: those of the `periods` and the `added` ones, less the `removed` ones."""

    periods: tuple[WeeklyPeriod, ...]
    added: tuple[datetime.date, ...] = ()
    removed: tuple[datetime.date, ...] = ()

    @property
    def calendar(self) -> Calendar:
        regular = reduce(or_, (period.calendar for period in self.periods), Calendar())
        return (regular | Calendar.of(self.added)) - Calendar.of(self.removed)


@lru_cache(maxsize=4096)
def parts_of(calendar: Calendar) -> CalendarParts:
    """Describe a calendar by few periods, which do not overlap, and few exceptions."""
    choices = []
    limits = (7, 14), (14, 21), (0, 14), (0, 0)
    regulars = [_without_exceptions(calendar, *each) for each in limits]
    for regular in (*regulars, _with_even_ends(regulars[0])):
        added, removed = (
            tuple(each.between(datetime.date.min, datetime.date.max)) if each else ()
            for each in (calendar - regular, regular - calendar)
        )
        choices.append(CalendarParts(tuple(_periods(regular)), added, removed))
    return min(choices, key=lambda c: 2.5 * len(c.periods) + len(c.added) + len(c.removed))


def _without_exceptions(calendar: Calendar, longest_gap: int, shortest_run: int) -> Calendar:
    """Fill each weekday's short gaps, and then drop its short runs. Both are measured in days."""
    changes = []
    for weekday in range(7):
        days = [day for day in calendar.changes if weekday_of(day) == weekday]
        for start, shortest in ((1, longest_gap + 1), (0, shortest_run)):
            pairs = zip(days[start::2], days[start + 1 :: 2], strict=False)
            short = {day for pair in pairs if pair[1] - pair[0] < shortest for day in pair}
            days = [day for day in days if day not in short]
        changes += days
    return Calendar(tuple(sorted(changes)))


def _with_even_ends(calendar: Calendar) -> Calendar:
    """Fill the first and the last week with the weekdays of the weeks next to them."""
    first, last, week = calendar.first, calendar.last, datetime.timedelta(6)
    if not (first and last) or last - first < 3 * week:
        return calendar
    start = calendar.shifted(-7) & Calendar.weekly(EVERY_DAY, first, first + week)
    return calendar | start | calendar.shifted(7) & Calendar.weekly(EVERY_DAY, last - week, last)


def _periods(calendar: Calendar) -> Iterator[WeeklyPeriod]:
    starts: list[tuple[int, int]] = []  # the day from which each weekday mask holds
    for day in calendar.changes:
        if not starts or day >= starts[-1][0] + 7 or starts[-1][0] <= 7 < day:
            starts.append((day, starts[-1][1] if starts else 0))
        starts[-1] = starts[-1][0], starts[-1][1] ^ 1 << weekday_of(day)
    ends = [datetime.date.fromordinal(day - 1) for day, _ in starts[1:]] + [datetime.date.max]
    for (day, weekdays), end in zip(starts, ends, strict=False):
        if own := Calendar.weekly(weekdays, datetime.date.fromordinal(day), end):
            yield WeeklyPeriod(weekdays, own.first, own.last)


def format_calendar(calendar: Calendar) -> str:
    """Format like "Mon-Fri 2026-01-05..2026-06-12; 2026-05-02; not 2026-05-01"."""
    periods, added, removed = parts_of(calendar)
    terms = [
        f"{format_days(weekdays)} {first or ''}..{last or ''}".removesuffix(" ..")
        for weekdays, first, last in periods
    ]
    return "; ".join([*terms, *map(str, added), *(f"not {date}" for date in removed)])


@lru_cache(maxsize=4096)
def parse_calendar(text: str) -> Calendar:
    """Read what `format_calendar` writes. A term may lack its weekdays or an end, or follow "not".

    Commas may separate dates too. If all terms follow "not", every other date is meant.
    """
    dates: tuple[list[datetime.date], list[datetime.date]] = [], []
    periods: tuple[list[Calendar], list[Calendar]] = [], []
    for term in filter(None, map(str.strip, re.split(r"[;\n]|(?<=-\d\d),", text))):
        match = _TERM.fullmatch(term)
        assert match is not None  # each part is optional
        try:
            first, last, single = (d and datetime.date.fromisoformat(d) for d in match.groups()[2:])
            weekdays = parse_days(match[2])
        except (ValueError, InputError):
            message = '"{text}" names no dates; write 2026-05-01 or Mon-Fri 2026-01-05..2026-06-12'
            raise InputError(tr(message, text=term)) from None
        if first and last and first > last:
            raise InputError(tr('"{text}" ends before it begins', text=term))
        if single and not weekdays >> single.weekday() & 1:
            raise InputError(tr('"{text}": that date is another weekday', text=term))
        if single:
            dates[bool(match[1])].append(single)
        else:
            period = WeeklyPeriod(weekdays, first or None, last or None)
            periods[bool(match[1])].append(period.calendar)
    wanted, unwanted = (reduce(or_, periods[n], Calendar.of(dates[n])) for n in (0, 1))
    return (wanted if dates[0] or periods[0] else Calendar.weekly()) - unwanted


def date_words(date: datetime.date, year: bool = False, weekday: bool = False) -> str:
    """Return a date like "12 June", "12 June 2026" or "Friday 12 June"."""
    words = [tr(WEEKDAYS[date.weekday()])] * weekday + [str(date.day), tr(MONTHS[date.month - 1])]
    return " ".join(words + [str(date.year)] * year)


def calendar_words(calendar: Calendar, within: Calendar | None = None) -> str:
    """Sum a calendar up, like "Mon–Fri until 12 June, not 1 May". Long lists are cut short.

    `within` are all the dates of the timetable. A period that lasts as long as they do needs no
    first or last date, and years are left out if they span less than one.
    """
    first, last = (within.first, within.last) if within else (None, None)
    year = not (first and last and (last - first).days < 365)
    periods, added, removed = parts_of(calendar)

    def period_words(period: WeeklyPeriod) -> str:
        whole = WeeklyPeriod(period.weekdays, first, last).calendar
        start = period.first if period.first != whole.first else None
        end = period.last if period.last != whole.last else None
        days = tr("daily") if period.weekdays == EVERY_DAY else format_days(period.weekdays)
        words = [days.replace("-", "–").replace(",", ", ")]
        words += [tr("from {date}", date=date_words(start, year))] if start else []
        return " ".join(words + ([tr("until {date}", date=date_words(end, year))] if end else []))

    parts = ["; ".join(map(period_words, periods[:_MOST_NAMED]))] if periods else []
    if more := len(periods[_MOST_NAMED:]):
        parts.append(tr("and {n} more periods", n=more) if more > 1 else tr("and 1 more period"))
    if added:
        parts.append(tr("also {dates}" if periods else "{dates}", dates=_dates_words(added, year)))
    if removed:
        parts.append(tr("not {dates}", dates=_dates_words(removed, year)))
    return ", ".join(parts) or tr("never")


def _dates_words(dates: Sequence[datetime.date], year: bool) -> str:
    """List dates, with days in a row as one range."""
    runs: list[list[datetime.date]] = []
    for date in dates:
        if runs and (date - runs[-1][1]).days == 1:
            runs[-1][1] = date
        else:
            runs.append([date, date])

    def words(first: datetime.date, last: datetime.date) -> str:
        if first == last:
            return date_words(first, year)
        if (first.year, first.month) == (last.year, last.month):
            return f"{first.day}–{date_words(last, year)}"
        return f"{date_words(first, year)}–{date_words(last, year)}"

    return listing([words(*run) for run in runs], _MOST_NAMED)
