"""The days on which the plan's trains run, and the trains that share a number on other days."""

from collections.abc import Collection, Iterable

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import EVERY_DAY
from railgui.model.days.views import dates_with_trains, days_shown
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import WeeklyPeriod, calendar_words
from railgui.model.timetable.train import Train, plan_id
from railgui.model.validation import require_distinct_numbers


def set_running_days(project: Project, ids: Collection[int], days: Calendar) -> Project:
    """Give trains of the plan these running days, which no train of the same number may have."""
    changed = project.with_trains(project.trains[key].running_on(days) for key in ids)
    for train in (changed.trains[key] for key in ids):
        for other in variants_of(changed, train):
            if shared := days & other.running_days:
                text = "Another train {number} already runs on some of these days: {days}"
                words = calendar_words(shared, dates_with_trains(project))
                raise InputError(tr(text, number=train.number, days=words))
    return changed


def variants_of(project: Project, train: Train) -> list[Train]:
    """Return the plan's other trains with the same number."""
    namesakes = project.scenario.plan.by_number.get(train.number, ())
    return [each for each in namesakes if each.id != plan_id(train.id)]


def days_for_new_train(project: Project, number: str) -> Calendar:
    """Return every day of the timetable's period on which no other train has this number.

    The period is stretched to the date shown. Raises InputError if the number is taken on that day.
    """
    if project.is_day_view or not project.scenario.plan.trains:
        return Calendar.weekly()
    shown = days_shown(project)
    period = dates_with_trains(project) | shown if project.dated else Calendar.weekly()
    days = WeeklyPeriod(EVERY_DAY, period.first, period.last).calendar
    for train in project.scenario.plan.trains.values():
        if train.number == number:
            days -= train.running_days
    if shown - days:
        raise InputError(tr("There is already a train {name}", name=number))
    return days


def share_a_day(first: Train, second: Train) -> bool:
    """Whether two trains ever set out on the same service day."""
    return first.day == second.day and bool(first.running_days & second.running_days)


def require_free_number(project: Project, train: Train) -> None:
    """Raise InputError if another train has this one's number on any of its days."""
    others = (t for t in project.trains.values() if t.number == train.number and t.id != train.id)
    require_distinct_numbers([*others, train])


def find_partner(project: Project, number: str, other: Train) -> Train:
    """Return the train with this number that is to be linked or coupled to `other`.

    Where several have it, that is one with a day in common, or of a day's runs, the nearest.
    """
    found = project.find_train(number)
    namesakes = (train for train in project.trains.values() if train.number == found.number)
    if project.is_day_view:  # whose runs may be linked across midnight
        return min(namesakes, key=lambda train: _time_between(train, other))
    return next((train for train in (found, *namesakes) if share_a_day(train, other)), found)


def find_pair(
    project: Project, first: str, second: str, selected: Iterable[Train] = ()
) -> tuple[Train, Train]:
    """Return the two trains with these numbers, to link or couple. `selected` ones come first."""
    known = {train.number: project.trains.get(train.id) for train in selected}
    one = known.pop(first.strip(), None) or project.find_train(first)
    return one, known.get(second.strip()) or find_partner(project, second, one)


def _time_between(first: Train, second: Train) -> int:
    """Return the time from the end of one run to the start of the other, or 0 if they overlap."""
    (start, end), (other_start, other_end) = first.expected.span, second.expected.span
    return max(0, start - other_end, other_start - end)
