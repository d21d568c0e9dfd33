"""Limits an edit of the plan to some dates, by making variants of the trains that it changes."""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.items import fits, items_of, trains_in, with_ids, with_items
from railgui.model.days.moved_runs import with_runs_moved
from railgui.model.days.record import Item
from railgui.model.operations.closure import Restriction
from railgui.model.project import Project, changed_trains
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import calendar_words
from railgui.model.timetable.train import Train


def only_on(before: Project, after: Project, dates: Calendar) -> Project:
    """Return the plan `after` an edit of its trains, with the edit applying on `dates` alone.

    A changed train that runs on other dates too stays as it was on those, and a variant with the
    same number takes its place on `dates`. The variant gets the train's links, couplings, station
    work, known conflicts and records. Trains whose links or couplings change count as changed, and
    engineering works are divided like trains. An edit of the railway, or of running days, is not
    limited.

    Raises InputError if a changed train runs on none of the dates.
    """
    if after.active == len(before.scenarios) == len(after.scenarios) - 1:  # made in a new scenario
        before = replace(
            before, scenarios=(*before.scenarios, before.scenario), active=after.active
        )
    same_scenario = (before.active, len(before.scenarios)) == (after.active, len(after.scenarios))
    if not same_scenario or (before.network, before.stock) != (after.network, after.stock):
        return after
    if not all(category in after.categories for category in before.categories):
        return after
    trains, variants, free = dict(after.trains), dict[int, int](), after.next_train_id()
    free, restored = max(free, before.next_train_id()), set()
    after, changed = _with_works_limited(before, after, dates), _changed_or_linked(before, after)
    for key in sorted(changed):
        old, new = before.trains.get(key), after.trains.get(key)
        if new and (new.one_off or new.delays != (old.delays if old else ())):
            continue
        if old is None:
            trains[key] = _limited(trains[key], dates)
        elif (new is None or old.running_days == new.running_days) and (
            rest := old.running_days - dates
        ):
            _require_no_other_variant(before, old, dates)
            limited = _limited(new or old, dates)
            trains[key] = old.running_on(rest)
            restored.add(key)
            if new:
                trains[free], variants[key] = replace(limited, id=free), free
                free += 1
    if trains == after.trains:
        return after
    kept = [item for item in items_of(before.scenario) if restored.intersection(trains_in(item))]
    copies = [
        copy
        for item in items_of(after.scenario)
        for copy in _copies(item, variants, trains)
        if not trains_in(item) or not variants.keys() >= set(trains_in(copy))
    ]
    items = [item for item in dict.fromkeys(copies + kept) if fits(item, trains)]
    known = [
        replace(record, trains=ids)
        for record in after.known_conflicts
        for ids in product(*({key, variants.get(key, key)} for key in record.trains))
    ]

    def moved(key: int, date: datetime.date | None) -> tuple[int, int]:
        weekday = after.weekday
        chosen = date in dates if date else weekday is not None and dates.weekdays >> weekday & 1
        return (variants.get(key, key) if chosen else key), 0

    days = with_runs_moved(after.scenario.days, moved) if variants else after.scenario.days
    scenario = with_items(replace(after.scenario, trains=trains, days=days), items)
    feed = after.feed.with_variants(variants)
    return replace(after.with_scenario(scenario), known_conflicts=tuple(known), feed=feed)


def _changed_or_linked(before: Project, after: Project) -> set[int]:
    """Return the ids of the trains that an edit changed, or whose links or couplings it did."""
    changed = changed_trains(before.trains, after.trains)
    changed = {key for key in changed if before.trains.get(key) != after.trains.get(key)}
    old, new = (set[Item]((*each.links, *each.couplings)) for each in (before, after))
    # Those that a train loses along with its route, or gains as a new train, follow that train.
    pairs = [pair for pair in new - old if before.trains.keys() >= set(trains_in(pair))]
    return changed.union(*map(trains_in, pairs if changed else old ^ new))


def _with_works_limited(before: Project, after: Project, dates: Calendar) -> Project:
    """Let engineering works be added, changed or removed on `dates` alone.

    New works that were given dates of their own keep them.
    """
    old, new = (
        [r for r in items_of(each.scenario) if isinstance(r, Restriction) and r.repeats]
        for each in (before, after)
    )
    gone, come = [item for item in old if item not in new], [r for r in new if r not in old]
    if {replace(r, calendar=None) for r in gone} == {replace(r, calendar=None) for r in come}:
        return after
    if gone and not all((item.calendar or dates) & dates for item in gone):
        raise InputError(tr("These works take place on none of the chosen days"))
    limited = {r: (r.calendar or dates) & dates for r in come if gone or r.calendar is None}
    items = [
        replace(item, calendar=limited[item])
        if isinstance(item, Restriction) and item in limited
        else item
        for item in items_of(after.scenario)
    ]
    for item in gone:
        if rest := (item.calendar or Calendar.weekly()) - dates:
            items.append(replace(item, calendar=rest))
    return after.with_scenario(with_items(after.scenario, items))


def _require_no_other_variant(plan: Project, train: Train, dates: Calendar) -> None:
    """Raise InputError if the train's number runs on `dates`, but only as another variant."""
    if train.running_days & dates:
        return
    for other in plan.trains.values():
        if other.number == train.number and (own := other.running_days & dates):
            text = "This {number} is not the one of the chosen days. Show {days} to change that one"
            days = calendar_words(own, plan.scenario.running_days)
            raise InputError(tr(text, number=train.number, days=days))


def _limited(train: Train, dates: Calendar) -> Train:
    if not (own := train.running_days & dates):
        raise InputError(tr("{number} runs on none of the chosen days", number=train.number))
    return train.running_on(own)


def _copies(item: Item, variants: dict[int, int], trains: dict[int, Train]) -> Iterator[Item]:
    """Yield an item for each choice of train or variant in which its trains run together."""
    ids = trains_in(item)
    if variants.keys().isdisjoint(ids):
        yield item
        return
    for chosen in product(*(sorted({key, variants.get(key, key)}) for key in ids)):
        first, last = (trains[key].running_days for key in (chosen[0], chosen[-1]))
        if first & last.shifted(-getattr(item, "days_later", 0)):
            yield with_ids(item, dict(zip(ids, chosen, strict=True)).__getitem__)
