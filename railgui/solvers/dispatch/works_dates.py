"""The dates to which an answer for the plan is limited, when engineering works call for it."""

from dataclasses import replace
from functools import reduce
from operator import and_, or_

from railgui.model.clock import DAY
from railgui.model.operations.closure import Restriction
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.rules.checker import Check
from railgui.rules.day_kinds import dates_shown


def dates_of_works(checked: Check) -> Calendar | None:
    """Return the running days of the trains that dated works put in conflict, as on the day shown.

    Those are the dates of the works, and for a train that meets them after its midnight, the days
    before. Returns None if no dated works cause a conflict.
    """
    plan, found = checked.project, []
    if plan.is_day_view or not checked.new_count:
        return None
    shown = dates_shown(plan)
    for works in (*plan.closures, *plan.slow_orders):
        days = range(works.start // DAY, works.end // DAY + 1)
        if works.calendar is None or not any(works.calendar.shifted(n) & shown for n in days):
            continue
        remaining = {each.key for each in checked.updated(_without(plan, works)).new}
        offsets = {
            _day_of_run(plan, key, each.start) - _day_of_works(works, each.start)
            for each in checked.new
            if each.key not in remaining
            for key in each.train_ids
        }
        if offsets:
            found.append(reduce(or_, map(works.calendar.shifted, offsets | {0})))
    return (reduce(and_, found) or reduce(or_, found)) if found else None


def _without(plan: Project, works: Restriction) -> Project:
    closures = tuple(each for each in plan.closures if each is not works)
    slow_orders = tuple(each for each in plan.slow_orders if each is not works)
    return plan.with_scenario(replace(plan.scenario, closures=closures, slow_orders=slow_orders))


def _day_of_works(works: Restriction, time: int) -> int:
    return round((time - (works.start + works.end) / 2) / DAY)


def _day_of_run(plan: Project, key: int, time: int) -> int:
    """Return how many days after the day shown the run that is under way at a time sets out."""
    return round((time - sum(plan.trains[key].calls.span) / 2) / DAY)
