"""Links, couplings, restrictions and station work as one list, which a day can change."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from railgui.model.clock import DAY
from railgui.model.days.record import Item
from railgui.model.operations.closure import Closure, Restriction, SlowOrder
from railgui.model.project import Scenario
from railgui.model.station.work import ClosedSegment, PlatformPin, Shunt, StationWork
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, Train, day_of, plan_id, run_id


def items_of(scenario: Scenario) -> list[Item]:
    """Return all that a scenario holds besides its trains."""
    work = scenario.station_work
    return [
        *scenario.links,
        *scenario.couplings,
        *scenario.closures,
        *scenario.slow_orders,
        *work.shunts,
        *work.pins,
        *work.closed,
    ]


def with_items(scenario: Scenario, items: Iterable[Item]) -> Scenario:
    """Return the scenario with these items in place of its own. Unchanged tuples stay shared."""
    by_kind: dict[type, list[Any]] = {}
    for item in items:
        by_kind.setdefault(type(item), []).append(item)

    def of(kind: type, old: tuple[Any, ...]) -> tuple[Any, ...]:
        new = tuple(by_kind.get(kind, ()))
        return old if new == old else new

    old = scenario.station_work
    work = StationWork(
        of(Shunt, old.shunts), of(PlatformPin, old.pins), of(ClosedSegment, old.closed)
    )
    return replace(
        scenario,
        links=of(Link, scenario.links),
        couplings=of(Coupling, scenario.couplings),
        closures=of(Closure, scenario.closures),
        slow_orders=of(SlowOrder, scenario.slow_orders),
        station_work=old if work == old else work,
    )


def trains_in(item: Item) -> tuple[int, ...]:
    """Return the ids of the trains that an item refers to."""
    if isinstance(item, Link | Coupling):
        return item.first, item.second
    if isinstance(item, Shunt | PlatformPin) and item.train is not None:
        return (item.train,)
    if isinstance(item, Closure) and item.failed_train is not None:
        return (item.failed_train,)
    return ()


def with_ids(item: Item, new_id: Callable[[int], int]) -> Item:
    """Return an item that refers to other trains."""
    if isinstance(item, Link | Coupling):
        return replace(item, first=new_id(item.first), second=new_id(item.second))
    if isinstance(item, Shunt | PlatformPin) and item.train is not None:
        return replace(item, train=new_id(item.train))
    if isinstance(item, Closure) and item.failed_train is not None:
        return replace(item, failed_train=new_id(item.failed_train))
    return item


def fits(item: Item, trains: Mapping[int, Train]) -> bool:
    """Whether an item's trains exist, and come to the stations of a link or a coupling."""
    if not all(key in trains for key in trains_in(item)):
        return False
    if isinstance(item, Link | Coupling):
        return item.positions(trains[item.first], trains[item.second]) is not None
    return True


def is_of_one_day(item: Item) -> bool:
    """Whether an item can only belong to an operating day."""
    return isinstance(item, ClosedSegment) or (isinstance(item, Restriction) and not item.repeats)


def days_later(item: Item, days: int) -> Item | None:
    """Return an item of the day so many `days` after the one shown, as the day's view holds it.

    An item of the plan gives its occurrence on that day. Returns None if it has no effect there.
    """
    if isinstance(item, Closure | SlowOrder):
        start, end = item.start + days * DAY, item.end + days * DAY
        item = replace(
            item, start=start, end=end, day=item.day + days, repeats=False, calendar=None
        )
        return with_ids(item, lambda key: run_id(key, days))
    if isinstance(item, ClosedSegment):
        start, end = item.start + days * DAY, item.end + days * DAY
        return replace(item, start=max(0, start), end=end) if days <= 0 < end else None
    if isinstance(item, Link | Coupling) and item.days_later:
        item = replace(item, second=run_id(item.second, item.days_later), days_later=0)
    if not days:
        return item
    return with_ids(item, lambda key: run_id(key, days)) if trains_in(item) else None


def across_days(item: Link | Coupling) -> Link | Coupling:
    """Return a link or a coupling of two runs with their days in `days_later`, as in a plan."""
    later = day_of(item.second) - day_of(item.first)
    return replace(item, first=plan_id(item.first), second=plan_id(item.second), days_later=later)
