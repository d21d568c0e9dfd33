"""Choosing the date that a source with calendars shows."""

import datetime
from collections import Counter
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.views import dates_with_trains, on_date
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.date_bits import busiest_date


def with_date_to_show(plan: Project) -> Project:
    """Make a plan `dated` if anything in it has a calendar. Without a date it shows its busiest."""
    calendars = [train.calendar for train in plan.trains.values() if train.calendar]
    calendars += [works.calendar for works in (*plan.closures, *plan.slow_orders) if works.calendar]
    if not plan.dated and not calendars:
        return plan
    date = plan.date
    if date is None:
        # A calendar that has no first date must not make the year 1 the busiest.
        week = datetime.timedelta(6)
        starts = [each.first or (each.last and each.last - week) for each in calendars]
        first = min(filter(None, starts), default=datetime.date.today())
        since = Calendar.weekly(first=first)
        counts: Counter[Calendar] = Counter()
        for days, count in _trains_by_days(plan.scenario).items():
            counts[days & since] += count
        date = busiest_date(counts) or first
    return replace(plan, dated=True, date=date, weekday=None)


def date_ignored_words(date: datetime.date) -> str:
    return tr("The date {date} is ignored: this timetable has no dates, only weekdays.", date=date)


def on_chosen_date(plan: Project, date: datetime.date | None) -> Project:
    """Show a date of a plan that has calendars. Raises InputError if it lies outside them."""
    if date is None:
        return plan
    if not plan.dated:
        note = date_ignored_words(date)
        return plan if note in plan.notes else replace(plan, notes=(*plan.notes, note))
    running = dates_with_trains(plan)
    covered = running | Calendar.of(filter(None, plan.scenario.days))
    first, last = covered.first, covered.last
    if not (first or date) <= date <= (last or date) and date != plan.date:
        text = "{date} is outside the timetable, which runs from {first} to {last}"
        if not last:
            text = "{date} is outside the timetable, which runs from {first}"
        elif not first:
            text = "{date} is outside the timetable, which runs until {last}"
        raise InputError(tr(text, date=date, first=first, last=last))
    note = tr("The plan has no trains on {date}.", date=date)
    if date not in running and note not in plan.notes:
        plan = replace(plan, notes=(*plan.notes, note))
    return on_date(plan, date)


def most_trains_a_day(plan: Scenario) -> int:
    """Count the trains of the plan's busiest day."""
    counts = _trains_by_days(plan)
    date = busiest_date(counts)
    return sum(count for days, count in counts.items() if date and date in days)


def _trains_by_days(plan: Scenario) -> Counter[Calendar]:
    kinds = Counter((train.days, train.calendar) for train in plan.trains.values())
    counts: Counter[Calendar] = Counter()
    for (weekdays, calendar), count in kinds.items():
        weekly = Calendar.weekly(weekdays)
        counts[weekly if calendar is None else weekly & calendar] += count
    return counts
