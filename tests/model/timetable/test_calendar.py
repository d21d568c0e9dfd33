import datetime
import random

import numpy as np
import pytest

from railgui.errors import InputError
from railgui.model.clock import parse_days
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import (
    calendar_words,
    format_calendar,
    parse_calendar,
    parts_of,
)

FIRST, LAST = datetime.date(2026, 1, 5), datetime.date(2026, 11, 30)
YEAR = [FIRST + datetime.timedelta(n) for n in range((LAST - FIRST).days + 1)]


def random_dates(rng):
    dates = set()
    for _ in range(rng.randint(0, 3)):
        start, end = sorted(rng.sample(range(len(YEAR)), 2))
        weekdays = rng.randint(1, 127)
        dates |= {date for date in YEAR[start:end] if weekdays >> date.weekday() & 1}
    return dates ^ set(rng.sample(YEAR, rng.choice([0, 1, 5, 60])))


@pytest.mark.parametrize("seed", range(40))
def test_calendars_behave_as_sets_of_dates(seed):
    rng = random.Random(seed)
    a, b = random_dates(rng), random_dates(rng)
    one, other = Calendar.of(a), Calendar.of(b)
    assert list(one.between(datetime.date.min, LAST)) == sorted(a) if a else not one
    assert (one | other, one & other, one - other) == tuple(map(Calendar.of, (a | b, a & b, a - b)))
    assert one.shifted(-3) == Calendar.of(date - datetime.timedelta(3) for date in a)
    assert (one.first, one.last) == (min(a, default=None), max(a, default=None))
    start = rng.choice(YEAR)
    assert one.next_date(start) == min((date for date in a if date >= start), default=None)
    for calendar in (one, Calendar.weekly(rng.randint(1, 127)) - one):
        assert parts_of(calendar).calendar == calendar
        assert not calendar or parse_calendar(format_calendar(calendar)) == calendar


def test_a_calendar_without_ends_stays_weekly_when_shifted():
    assert Calendar.weekly(parse_days("Mon,Sun")).shifted(-1) == Calendar.weekly(
        parse_days("Sat,Sun")
    )
    assert Calendar.weekly(1, FIRST).last is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Mon-Fri 2026-01-05..2026-06-12; not 2026-05-01", "Mon–Fri until 12 June, not 1 May"),
        ("Sat,Sun 2026-03-07..2026-11-29; 2026-05-01", "Sat, Sun from 7 March, also 1 May"),
        ("2026-01-05..2026-11-30", "daily"),
        ("2026-02-03, 2026-02-04, 2026-03-01", "3–4 February and 1 March"),
    ],
)
def test_calendars_in_words(text, words):
    assert calendar_words(parse_calendar(text), Calendar.weekly(127, FIRST, LAST)) == words


@pytest.mark.parametrize("text", ["2026-02-30", "soon", "2026-03-01..2026-02-01", "Tue 2026-01-05"])
def test_bad_calendars_are_named(text):
    with pytest.raises(InputError, match=text):
        parse_calendar(text)


@pytest.mark.parametrize("seed", range(20))
def test_asking_for_many_dates_at_once_equals_asking_for_each(seed):
    rng = random.Random(seed)
    some, weekdays, middle = Calendar.of(random_dates(rng)), rng.randint(1, 127), rng.choice(YEAR)
    endless = Calendar.weekly(weekdays, first=middle), Calendar.weekly(weekdays, last=middle)
    days = np.arange(FIRST.toordinal() - 20, LAST.toordinal() + 20)
    for calendar in (Calendar(), some, Calendar.weekly(weekdays) - some, *endless):
        assert calendar.has_each(days).tolist() == [calendar.has(day) for day in days.tolist()]


@pytest.mark.parametrize(("day", "words"), [(19, "19 July"), (30, "30 August")])
def test_a_date_missing_from_the_first_or_last_week_is_an_exception(day, words):
    ends = datetime.date(2017, 7, 15), datetime.date(2017, 9, 2)
    missing = Calendar.of([datetime.date(2017, 7 if day == 19 else 8, day)])
    days = Calendar.weekly(0b111111, *ends) - missing
    assert calendar_words(days, Calendar.weekly(0b1111111, *ends)) == f"Mon–Sat, not {words}"
