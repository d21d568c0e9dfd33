"""Adding another project's plan and operating days, once its railway has been added."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railgui.i18n import listing, tr
from railgui.model.days.filing import next_number
from railgui.model.days.items import items_of, trains_in, with_ids, with_items
from railgui.model.days.live.feed_record import Fact, FeedRecord, FeedRun
from railgui.model.days.record import Item, LogEntry, OperatingDay, RecordedTimes
from railgui.model.edits.references import known_conflicts_at, without_broken_links
from railgui.model.infrastructure.router import Router
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.operations.known_conflict import KnownConflict
from railgui.model.project import Days, Mode, Project, Scenario
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, Train, day_of, plan_id, run_id
from railgui.model.validation import within
from railgui.model.values import unused_name


def with_timetable_of(project: Project, other: Project, stations: Mapping[int, int]) -> Project:
    """Add the active scenario of `other` to that of `project`. Both are a `plan_view`.

    `stations` gives the id in `project` of each station of `other`.
    """
    if project.dated != other.dated:
        date = project.date or other.date
        project, other = _dated(project, date), _dated(other, date)
    numbers = _free_numbers(project.scenario, other.scenario)
    new = _Translation(project, other, stations, numbers)
    scenario = project.with_trains(map(new.train, other.trains.values())).scenario
    items = dict.fromkeys([*items_of(scenario), *new.items(items_of(other.scenario))])
    days = _merged_days(scenario.days, other.scenario.days, new)
    scenario = without_broken_links(with_items(replace(scenario, days=days), items))
    notes = project.notes
    if renamed := [old for old, number in numbers.items() if old != number]:
        text = "Added trains whose numbers were taken have a suffix: {numbers}."
        notes += (tr(text, numbers=listing(renamed)),)
    merged = replace(
        project.with_scenario(scenario),
        known_conflicts=project.known_conflicts + new.known_conflicts(other.known_conflicts),
        notes=notes,
        feed=project.feed.joined(other.feed, stations, new.ids),
    )
    same_day = merged.operating_day == project.operating_day
    return merged if same_day else replace(merged, mode=Mode.DAY)


def _dated(project: Project, date: datetime.date | None) -> Project:
    """Give a date to a project that has none, and to its one operating day."""
    if project.dated:
        return project
    scenarios = tuple(
        replace(each, days={date: each.days[None]} if each.days else {})
        for each in project.scenarios
    )
    return replace(project, scenarios=scenarios, dated=True, date=date, weekday=None, repeats=True)


def _trains_with_dates(scenario: Scenario) -> Iterator[tuple[Train, Calendar]]:
    """Yield the plan's trains and the days' extra trains, each with the dates on which it runs."""
    yield from ((train, train.running_days) for train in scenario.trains.values())
    for date, day in scenario.days.items():
        for change in (each for entry in day.log if entry.in_force for each in entry.changes):
            if change.train and change.adds_train:
                dates = Calendar.of([date]) if date else Calendar.weekly()
                yield change.train, dates.shifted(day_of(change.run))


def _dates_by_number(scenario: Scenario) -> dict[str, Calendar]:
    found: dict[str, Calendar] = defaultdict(Calendar)
    for train, dates in _trains_with_dates(scenario):
        found[train.number] |= dates
    return dict(found)


def _free_numbers(own: Scenario, other: Scenario) -> dict[str, str]:
    """Map each number of `other` to its new one. It gets a suffix if it is taken on any date."""
    taken, added = _dates_by_number(own), _dates_by_number(other)
    used, numbers = {*taken, *added}, {}
    for number, dates in added.items():
        clashes = number in taken and taken[number] & dates
        numbers[number] = unused_name(number, used) if clashes else number
        used.add(numbers[number])
    return numbers


class _Translation:
    """Gives the things of the other project their ids, numbers and routes in this one."""

    def __init__(
        self,
        project: Project,
        other: Project,
        stations: Mapping[int, int],
        numbers: Mapping[str, str],
    ) -> None:
        self._stations, self._numbers, self._router = stations, numbers, Router(project.network)
        own = dict.fromkeys(train.id for train, _ in _trains_with_dates(other.scenario))
        self.ids = {old: new for new, old in enumerate(own, project.next_train_id())}

    def train(self, train: Train) -> Train:
        with within(tr("Train {number}", number=train.number)):
            timed = (c for c in train.calls if c.stop or not c.estimated)
            calls = self._router.complete(
                call._replace(station=self._stations[call.station]) for call in timed
            )
        return replace(
            train,
            id=self.ids[train.id],
            number=self._numbers.get(train.number, train.number),
            part_of=None if train.part_of is None else self.ids.get(train.part_of),
            calls=calls,
            delays=train.delays if len(calls) == len(train.calls) else (),
        )

    def items(self, items: Iterable[Item]) -> Iterator[Item]:
        """Yield the links, couplings and restrictions. Station work is left out."""
        at = self._stations
        for item in items:
            match item:
                case Closure() | SlowOrder() if self._has(*trains_in(item)):
                    for a, b in self._places(item.a, item.b):
                        yield with_ids(replace(item, a=a, b=b), self._run)
                case Link() if self._has(item.first, item.second) and item.station in at:
                    yield with_ids(replace(item, station=at[item.station]), self._run)
                case Coupling() if self._has(item.first, item.second):
                    if item.start in at and item.end in at:
                        moved = replace(item, start=at[item.start], end=at[item.end])
                        yield with_ids(moved, self._run)

    def known_conflicts(self, known: Iterable[KnownConflict]) -> tuple[KnownConflict, ...]:
        own = (each for each in known if self._has(*each.trains))
        moved = (replace(each, trains=tuple(map(self._run, each.trains))) for each in own)
        return known_conflicts_at(moved, self._places)

    def entry(self, entry: LogEntry, offset: int) -> LogEntry:
        """Translate a log entry, whose number grows by `offset`."""
        orders = [
            replace(
                order.mapped(self._run, self._stations.__getitem__),
                replaces=tuple(key._replace(entry=key.entry + offset) for key in order.replaces),
            )
            for order in entry.orders
            if self._has(*order.trains) and order.stations <= self._stations.keys()
        ]
        # Later orders name these by their positions, so either all are kept or only their words.
        is_whole = len(orders) == len(entry.orders)
        return replace(
            entry,
            number=entry.number + offset,
            orders=tuple(orders) if is_whole else (),
            details=(*(order.line for order in entry.orders if not is_whole), *entry.details),
            reports=tuple(
                each._replace(run=self._run(each.run), station=self._stations[each.station])
                for each in entry.reports
                if self._has(each.run) and each.station in self._stations
            ),
            changes=tuple(
                each._replace(run=self._run(each.run), train=each.train and self.train(each.train))
                for each in entry.changes
                if self._has(each.run)
            ),
            added=tuple(self.items(entry.added)),
            removed=tuple(self.items(entry.removed)),
        )

    def recorded(self, times: RecordedTimes) -> list[list[int]]:
        return [
            [self.ids[train], self._stations[station], *rest]
            for train, station, *rest in times.table.tolist()
            if train in self.ids and station in self._stations
        ]

    def feed(self, record: FeedRecord) -> FeedRecord:
        """Translate what a feed has said about the plan's trains."""
        stations, runs = {0: 0, **self._stations}, {}
        for key in record.runs.keys() & self.ids.keys():
            facts = map(Fact._make, record.runs[key].table.tolist())
            own = (f._replace(station=stations[f.station]) for f in facts if f.station in stations)
            if packed := FeedRun("").with_facts(own).packed:
                runs[self.ids[key]] = record.runs[key].with_packed(packed)
        return replace(record, runs=runs)

    def _has(self, *runs: int) -> bool:
        """Whether the trains still exist. A log may mention one that has been removed."""
        return all(plan_id(run) in self.ids for run in runs)

    def _run(self, run: int) -> int:
        return run_id(self.ids[plan_id(run)], day_of(run))

    def _places(self, a: int, b: int) -> Iterable[tuple[int, int]]:
        """Return the station, or the sections, that stand for one of the other project."""
        at = self._stations
        if not (a in at and b in at):
            return ()
        return [(at[a], at[b])] if a == b else pairwise(self._router.shortest(at[a], at[b]))


def _merged_days(own: Days, other: Days, new: _Translation) -> Days:
    """Add the recorded times, and the reports and decisions in force. The present times stay."""
    days, offset = dict(own), next_number(own) - 1
    for date, day in other.items():
        kept = days.get(date, OperatingDay())
        entries = (new.entry(entry, offset) for entry in day.log)
        kept = replace(kept, log=(*kept.log, *(entry for entry in entries if entry.in_force)))
        if day.recorded and (rows := new.recorded(day.recorded)):
            rows += kept.recorded.table.tolist() if kept.recorded else []
            kept = replace(kept, recorded=RecordedTimes.of(np.array(rows)))
        if day.feed and not kept.feed:
            kept = replace(kept, feed=new.feed(day.feed))
        if kept:
            days[date] = kept
    return days
