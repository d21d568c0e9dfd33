"""Gives an operating day to a source that keeps what belongs to it with the plan.

Tables and project files of version 1 do that with delays, extra trains, closures and "now".
"""

from collections.abc import Iterator
from dataclasses import replace

from railgui.i18n import tr
from railgui.model.clock import format_duration, format_time
from railgui.model.days.filing import next_number, with_day
from railgui.model.days.items import trains_in
from railgui.model.days.record import Item, LogEntry
from railgui.model.days.views import plan_view
from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.project import Project, Scenario
from railgui.model.station.work import ClosedSegment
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
    parts = (part for entry in filed for part in _parts(entry, before, plan.network))
    log = (*old, *(replace(part, number=number) for number, part in enumerate(parts, first)))
    return replace(after, days=with_day(after.days, date, replace(day, log=log)))


def _parts(entry: LogEntry, before: Scenario, network: Network) -> Iterator[LogEntry]:
    empty = LogEntry(0, "", entry.time)
    items = list(entry.added)
    for change in entry.changes:
        train = before.trains[change.run]
        own = [item for item in items if change.run in trains_in(item)]
        items = [item for item in items if item not in own]
        text = tr(
            "Extra train {number} leaves {station} at {time}",
            number=train.number,
            station=network.name(train.calls[0].station),
            time=format_time(train.calls.departure),
        )
        yield replace(empty, text=text, changes=(change,), added=tuple(own))
    for item in items:
        yield replace(empty, text=_item_text(item, network), added=(item,))
    for report in entry.reports:
        text = tr(
            "{number} will leave {station} {delay} late",
            number=before.trains[report.run].number,
            station=network.name(report.station),
            delay=format_duration(report.seconds),
        )
        yield replace(empty, text=text, reports=(report,))


def _item_text(item: Item, network: Network) -> str:
    if isinstance(item, ClosedSegment):
        text, place = "A track at {place} is closed", network.name(item.station)
    elif isinstance(item, Closure | SlowOrder):
        text = "Closure of {place}" if isinstance(item, Closure) else "Slow order on {place}"
        place = item.place(network)
    else:
        return tr("A link of an extra train")
    period = {"start": format_time(item.start), "end": format_time(item.end)}
    return tr("{what} from {start} to {end}", what=tr(text, place=place), **period)
