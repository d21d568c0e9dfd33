"""A recorded day as it was known at any of its moments."""

import datetime
from collections import defaultdict
from dataclasses import replace

from railgui.i18n import tr
from railgui.model.clock import LATEST, MINUTE
from railgui.model.days.live.feed_record import Fact, FactKind, FeedRecord, FeedRun
from railgui.model.days.live.known import days_known_at, known_since
from railgui.model.days.overlay import laid_over
from railgui.model.days.record import NOT_RECORDED, OperatingDay
from railgui.model.days.views import day_view, plan_view
from railgui.model.project import Days, Project, Scenario
from railgui.model.values import unused_name

_LEAD_S = 5 * MINUTE  # a replay starts this long before anything is known


def can_replay(project: Project) -> bool:
    """Whether the day shown has a feed's record, imported times, or log entries with times."""
    day = project.operating_day
    return bool(day.feed or day.recorded or any(known_since(e) is not None for e in day.log))


class RecordedDay:
    """The day that a project shows, which it `can_replay`, from the time `start` to `end`.

    `at` gives the project with one more scenario, `name`, which is that day at one moment.
    """

    def __init__(self, project: Project) -> None:
        self._view = project if project.is_day_view else day_view(project)
        self._plan = plan_view(self._view)
        self._days = _timed_days(self._plan)
        self._last = self._view.scenario
        self.name = unused_name(tr("Replay"), {each.name for each in project.scenarios})
        day = self._days[project.operating_date]
        times = [time for entry in day.log if (time := known_since(entry)) is not None]
        times += [day.feed.since, day.feed.until] if day.feed else []
        lead = 0 if project.operating_day.feed else _LEAD_S
        self.start = min(max(0, min(times, default=0) - lead), LATEST - 1)
        self.end = min(max(*times, day.now or 0, self.start + 1), LATEST)

    def at(self, time: int) -> Project:
        """Return the day's view with only what was known at that time, which is its now."""
        plan, view = self._plan, self._view
        days = days_known_at(self._days, plan.operating_date, time)
        scenario = replace(plan.scenario, name=self.name, days=days, frozen=True)
        self._last = laid_over(plan, scenario, self._last, True, similar=view.scenario)
        scenarios = (*view.scenarios, self._last)
        return replace(view, scenarios=scenarios, active=len(view.scenarios), now=time)


def _offset(date: datetime.date | None, shown: datetime.date | None) -> int:
    return (date - shown).days if date and shown else 0


def _timed_days(plan: Project) -> Days:
    """Return the days, with the imported times of those near the one shown as a feed's facts."""
    return {
        date: _with_timed_records(plan.scenario, day)
        if day.recorded and abs(_offset(date, plan.operating_date)) <= 1
        else day
        for date, day in plan.scenario.days.items()
    }


def _with_timed_records(plan: Scenario, day: OperatingDay) -> OperatingDay:
    """Take each imported time as known once it happened, and a cancellation when it was due."""
    facts: dict[int, list[Fact]] = defaultdict(list)
    for key, station, visit, *times in day.recorded.table.tolist() if day.recorded else ():
        for kind, time in enumerate(times):
            if time != NOT_RECORDED:
                facts[key].append(Fact(time, kind, station, visit, time))
    log = []
    for entry in day.log:
        trains = [c.train for c in entry.changes if c.train and c.fields == {"cancelled"}]
        imported = entry.time is None and entry.made is None and entry.in_force
        if imported and trains and len(trains) == len(entry.changes):
            for train in (train for train in trains if train.cancelled):
                facts[train.id].append(Fact(train.calls.departure, FactKind.CANCELLED))
        else:
            log.append(entry)
    runs = dict(day.feed.runs) if day.feed else {}
    for key in facts.keys() & plan.trains.keys():
        run = runs.get(key) or FeedRun(plan.trains[key].number)
        own = sorted([*facts[key], *map(Fact._make, run.table.tolist())], key=lambda f: f.known)
        runs[key] = run._replace(packed=b"").with_facts(own)
    known = [fact.known for own in facts.values() for fact in own]
    known += [day.feed.since, day.feed.until] if day.feed else []
    feed = FeedRecord(min(known), max(known), runs) if known else None
    return replace(day, log=tuple(log), recorded=None, feed=feed)
