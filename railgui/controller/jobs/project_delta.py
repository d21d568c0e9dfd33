"""The difference between two projects, which is quicker to send to a worker than a whole one."""

import datetime
from dataclasses import dataclass, replace
from typing import Any, Self

from railgui.model.map.geography import Geography
from railgui.model.project import Project, Scenario, Source, changed_trains
from railgui.model.timetable.feed_ids import FeedIds

_NOTHING = Scenario("")
_LARGE_PARTS: dict[str, Any] = {"geography": Geography(), "feed": FeedIds()}


@dataclass(frozen=True)
class _ScenarioDelta:
    """`changes` is the new scenario with only the added and changed trains and days.

    For a day's view, `plan` is the difference of the plans, and `source` the rest of its source.
    """

    changes: Scenario
    removed: set[int]
    dates: tuple[datetime.date | None, ...]
    plan: "_ScenarioDelta | None"
    source: Source | None

    @classmethod
    def between(cls, old: Scenario, new: Scenario) -> Self:
        changed = changed_trains(old.trains, new.trains)
        trains = {key: train for key, train in new.trains.items() if key in changed}
        days = {date: day for date, day in new.days.items() if old.days.get(date) is not day}
        plan = source = None
        if new.source:
            plan = cls.between(old.plan, new.plan)
            source = replace(new.source, plan=_NOTHING, shown=_NOTHING, cache=None)
        changes = replace(new, trains=trains, days=days, source=None)
        return cls(changes, changed - new.trains.keys(), tuple(new.days), plan, source)

    def applied_to(self, old: Scenario) -> Scenario:
        trains = old.trains
        if self.changes.trains or self.removed:
            merged = {**trains, **self.changes.trains}
            trains = {key: train for key, train in merged.items() if key not in self.removed}
        known = {**old.days, **self.changes.days}
        new = replace(self.changes, trains=trains, days={date: known[date] for date in self.dates})
        if self.plan is None or self.source is None:
            return new
        # A worker gets committed projects, whose views hold no edit that has yet to be filed.
        source = replace(self.source, plan=self.plan.applied_to(old.plan), shown=new)
        return replace(new, source=source)


@dataclass(frozen=True)
class ProjectDelta:
    """`changes` is the new project without its scenarios, and `scenarios` their differences.

    It also lacks the `unchanged` ones of its parts that are large and seldom change.
    """

    changes: Project
    scenarios: tuple[_ScenarioDelta, ...]
    unchanged: tuple[str, ...]

    @classmethod
    def between(cls, old: Project, new: Project) -> Self:
        """Return the delta that turns `old` into `new`."""
        deltas = (
            _ScenarioDelta.between(_scenario(old, index), scenario)
            for index, scenario in enumerate(new.scenarios)
        )
        same = {k: empty for k, empty in _LARGE_PARTS.items() if getattr(old, k) == getattr(new, k)}
        return cls(replace(new, scenarios=(), **same), tuple(deltas), tuple(same))

    def applied_to(self, old: Project) -> Project:
        """Rebuild the new project from the old one."""
        scenarios = (each.applied_to(_scenario(old, n)) for n, each in enumerate(self.scenarios))
        kept = {name: getattr(old, name) for name in self.unchanged}
        return replace(self.changes, scenarios=tuple(scenarios), **kept)


def _scenario(project: Project, index: int) -> Scenario:
    return project.scenarios[index] if index < len(project.scenarios) else _NOTHING
