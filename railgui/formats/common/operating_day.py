"""Gives an operating day to a source that keeps what belongs to it with the plan.

Tables and project files of version 1 do that with delays, extra trains, closures and "now".
"""

from collections.abc import Iterator
from dataclasses import replace

from railgui.model.days.filing import next_number, with_day
from railgui.model.days.items import trains_in
from railgui.model.days.record import LogEntry
from railgui.model.days.views import plan_view
from railgui.model.project import Project, Scenario
from railgui.model.timetable.train import Train


def with_operating_day(project: Project) -> Project:
    """Return the `plan_view`, with a log entry for each thing that belongs to one day.

    Each of them can then be withdrawn alone.
    """
    before = tuple(map(_with_plain_delays, project.scenarios))
    plan = plan_view(replace(project, scenarios=before))
    pairs = zip(before, plan.scenarios, strict=True)
    return replace(plan, scenarios=tuple(_with_own_entries(plan, *pair) for pair in pairs))


def _with_plain_delays(scenario: Scenario) -> Scenario:
    delayed = {key: _plain_delays(train) for key, train in scenario.trains.items() if train.delays}
    return replace(scenario, trains={**scenario.trains, **delayed}) if delayed else scenario


def _plain_delays(train: Train) -> Train:
    """Drop the delays that a longer one at the same call hides, because a later report would win.

    The delay of an extra train cannot repeat.
    """
    delays = [replace(d, repeats=d.repeats and not train.one_off) for d in train.delays]
    kept = (
        delay
        for delay in delays
        if not any(
            other.position == delay.position
            and other.seconds > delay.seconds
            and other.repeats >= delay.repeats
            for other in delays
        )
    )
    return replace(train, delays=tuple(kept))


def _with_own_entries(plan: Project, before: Scenario, after: Scenario) -> Scenario:
    """Split the entries that filing has added."""
    date, first = plan.operating_date, next_number(before.days)
    day = after.days.get(date)
    if day is None or not day.log or day.log[-1].number < first:
        return after
    old = [entry for entry in day.log if entry.number < first]
    filed = sorted(day.log[len(old) :], key=lambda entry: not entry.is_decision)
    parts = (part for entry in filed for part in _parts(entry))
    log = (*old, *(replace(part, number=number) for number, part in enumerate(parts, first)))
    return replace(after, days=with_day(after.days, date, replace(day, log=log)))


def _parts(entry: LogEntry) -> Iterator[LogEntry]:
    empty, items = LogEntry(0, "", entry.time), list(entry.added)
    for change in entry.changes:
        own = [item for item in items if change.run in trains_in(item)]
        items = [item for item in items if item not in own]
        yield replace(empty, changes=(change,), added=tuple(own))
    yield from (replace(empty, added=(item,)) for item in items)
    yield from (replace(empty, reports=(report,)) for report in entry.reports)
