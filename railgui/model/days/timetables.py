"""Reaches every train and restriction of a project, for edits of the railway that they refer to."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from railgui.model.days.items import items_of, with_items
from railgui.model.days.record import Item, LogEntry
from railgui.model.project import Project, Scenario
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link

Change = Callable[[Scenario], Scenario]


def every_timetable(project: Project) -> Iterator[Scenario]:
    """Yield each scenario, the plan behind it, and what each entry of its logs has decided."""
    for scenario in project.scenarios:
        yield scenario
        if scenario.source:
            yield scenario.plan
        for entry in (entry for day in scenario.days.values() for entry in day.log):
            if entry.is_decision or entry.changes:
                yield _as_scenario(entry, entry.added)


def in_every_timetable(project: Project, change: Change) -> Project:
    """Apply `change` to all that `every_timetable` yields. It does not count as a decision."""
    return replace(project, scenarios=tuple(_changed(each, change) for each in project.scenarios))


def _changed(scenario: Scenario, change: Change) -> Scenario:
    days = {}
    for date, day in scenario.days.items():
        log = tuple(_changed_entry(e, change) if e.is_decision or e.changes else e for e in day.log)
        days[date] = day if log == day.log else replace(day, log=log)
    if source := scenario.source:
        source = replace(source, plan=change(source.plan), shown=change(source.shown))
    return replace(change(scenario), days=days, source=source)


def _as_scenario(entry: LogEntry, items: tuple[Item, ...]) -> Scenario:
    """Return an entry's trains, by their place in it, with those items that need no other train."""
    trains = {n: each.train for n, each in enumerate(entry.changes) if each.train}
    own = (item for item in items if not isinstance(item, Link | Coupling))
    return with_items(Scenario("", trains), own)


def _changed_entry(entry: LogEntry, change: Change) -> LogEntry:
    def changed(items: tuple[Item, ...]) -> tuple[Item, ...]:
        before = _as_scenario(replace(entry, changes=()), items)
        if (after := change(before)) == before:
            return items
        return (*(item for item in items if isinstance(item, Link | Coupling)), *items_of(after))

    trains = change(_as_scenario(entry, ())).trains
    changes = tuple(each._replace(train=trains.get(n)) for n, each in enumerate(entry.changes))
    return replace(
        entry, changes=changes, added=changed(entry.added), removed=changed(entry.removed)
    )
