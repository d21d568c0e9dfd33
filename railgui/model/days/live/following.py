"""Puts a feed's records into the scenarios that follow it, which are all but the frozen ones."""

import datetime
from collections.abc import Mapping
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import LATEST
from railgui.model.days.filing import filed
from railgui.model.days.live.feed_record import FeedRecord
from railgui.model.days.overlay import laid_over
from railgui.model.days.record import OperatingDay
from railgui.model.project import Project, Scenario

FeedRecords = Mapping[datetime.date, FeedRecord]


def followed_scenario(project: Project) -> Scenario:
    """Return the first scenario that is not frozen, or else the base."""
    return next((each for each in project.scenarios if not each.frozen), project.scenarios[0])


def with_feed(project: Project, records: FeedRecords) -> Project:
    """Return the project, in the same form, with these records in place of older ones.

    The present time of each day moves on to that of its last snapshot. Decisions stay.
    """
    if not project.dated or not any(_lacking(each, records) for each in project.scenarios):
        return project
    plan, scenarios = filed(project), []
    for scenario, shown in zip(plan.scenarios, project.scenarios, strict=True):
        days = dict(scenario.days)
        for date in (lacking := _lacking(scenario, records)):
            day, record = days.get(date, OperatingDay()), records[date]
            now = max(day.now or 0, min(record.until, LATEST)) if record.until >= 0 else day.now
            days[date] = replace(day, feed=record, now=now)
        scenario = replace(scenario, days=days) if lacking else scenario
        if shown.source:
            scenario = laid_over(plan, scenario, shown, shown.source.has_neighbours)
        scenarios.append(scenario)
    source = scenarios[plan.active].source
    return replace(plan, scenarios=tuple(scenarios), now=source.now if source else None)


def set_frozen(project: Project, frozen: bool) -> Project:
    """Freeze the active scenario, or let it catch up with the base and follow the feed again."""
    if frozen and not project.active:
        raise InputError(tr("The base follows the feed. Branch a scenario, and freeze that"))
    days = followed_scenario(project).days
    records = {date: day.feed for date, day in days.items() if date and day.feed}
    changed = project.with_scenario(replace(project.scenario, frozen=frozen))
    return changed if frozen else with_feed(changed, records)


def _lacking(scenario: Scenario, records: FeedRecords) -> list[datetime.date]:
    if scenario.frozen:
        return []
    days = scenario.days
    return [date for date, own in records.items() if date not in days or days[date].feed is not own]
