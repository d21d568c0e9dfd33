"""Relates a scenario that was frozen during a recorded day to that day as it really went on."""

from dataclasses import replace

from railgui.model.days.filing import filed
from railgui.model.days.live.known import days_known_at, known_since
from railgui.model.days.record import OperatingDay
from railgui.model.days.views import laid_over_plan
from railgui.model.project import Project, Scenario


def recorded_until(day: OperatingDay) -> int | None:
    """Return the time of the last thing that a day's record knows, if it has any times."""
    times = [time for entry in day.log if (time := known_since(entry)) is not None]
    times += [day.feed.until] if day.feed else []
    times += [day.recorded.latest] if day.recorded else []
    return max(times, default=None)


def is_real_day(project: Project, other: Scenario) -> bool:
    """Whether the scenario shown is frozen, and `other` has recorded how its day went on."""
    day = other.days.get(project.operating_date)
    if not (project.is_day_view and project.scenario.frozen and day) or other.frozen:
        return False
    until = recorded_until(day)
    return project.now is not None and until is not None and until > project.now


def without_own_decisions(project: Project, real: Scenario) -> Project:
    """Return the day shown with its reports, but only the decisions that `real` had by its now."""
    plan, date = filed(project), project.operating_date
    known = days_known_at(real.days, date, project.now or 0)[date]
    shared = {(entry.number, entry.text): entry for entry in known.log}
    log = tuple(
        shared.get((entry.number, entry.text), entry) if entry.is_decision else entry
        for entry in plan.operating_day.log
        if (entry.number, entry.text) in shared or not entry.is_decision or entry.failure
    )
    days = {**plan.scenario.days, date: replace(plan.operating_day, log=log)}
    return laid_over_plan(plan.with_scenario(replace(plan.scenario, days=days)), project, True)
