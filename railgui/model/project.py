"""The project: one railway, and the timetable that runs on it."""

import datetime
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property, lru_cache, reduce
from itertools import compress
from operator import attrgetter, is_not, or_

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import EVERY_DAY, days_before
from railgui.model.columns import bit_set
from railgui.model.days.live.feed_record import LiveSource
from railgui.model.days.record import OperatingDay, highest_own_id
from railgui.model.freight.plan import FreightPlan
from railgui.model.infrastructure.network import Network, Section, Station
from railgui.model.map.geography import Geography
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.operations.known_conflict import KnownConflict
from railgui.model.operations.path_request import PathRequest
from railgui.model.operations.robustness import SimulationSettings
from railgui.model.rolling_stock.physics import Physics
from railgui.model.station.layouts import Layouts
from railgui.model.station.work import StationWork
from railgui.model.timetable.calendar import Calendar, weekday_of
from railgui.model.timetable.category import Category, Stock
from railgui.model.timetable.coupling import Coupling, with_partners
from railgui.model.timetable.edited_trains import edited_between, merged
from railgui.model.timetable.feed_ids import FeedIds
from railgui.model.timetable.train import Link, Train
from railgui.model.values import Ints

NO_STOCK = Stock("unknown")
_setting = attrgetter(
    *("network", "categories", "stock", "physics", "layouts"),
    *("periodic", "weekday", "dates_checked"),
)

Days = Mapping[datetime.date | None, OperatingDay]


class Mode(StrEnum):
    """What edits change: the plan, or the operating day shown."""

    PLAN = "plan"
    DAY = "day"


@dataclass(frozen=True)
class Source:
    """The `plan` behind a scenario that holds the trains of one day, the `date`.

    `shown` and `now` are what that day held when it was laid over the plan, so whatever differs
    from them is an edit. `has_neighbours` says whether the runs of neighbouring days are included.
    `cache` saves work when the day is laid over the same plan again. `in_later_logs` are the ids of
    the runs that the log of a later day reports on or changes.
    """

    plan: "Scenario"
    date: datetime.date | None
    has_neighbours: bool
    shown: "Scenario" = field(compare=False, repr=False)
    now: int | None = field(compare=False)
    cache: object = field(default=None, compare=False, repr=False)
    in_later_logs: frozenset[int] = field(default=frozenset(), compare=False, repr=False)


@dataclass(frozen=True)
class Scenario:
    """One version of the timetable. All scenarios of a project share its network and categories.

    `days` are the records of its operating days, by date, or under None if the project has no
    dates. Without a `source`, the other fields are the plan. With one, they are a day's view of it.
    `model.days.views` goes from one form to the other. A `frozen` scenario has a present time of
    its own, and gets nothing from a live feed.
    """

    name: str
    trains: Mapping[int, Train] = field(default_factory=dict)
    links: tuple[Link, ...] = ()
    closures: tuple[Closure, ...] = ()
    slow_orders: tuple[SlowOrder, ...] = ()
    station_work: StationWork = field(default_factory=StationWork)
    couplings: tuple[Coupling, ...] = ()
    days: Days = field(default_factory=dict, repr=False)
    source: Source | None = field(default=None, repr=False)
    frozen: bool = False

    @property
    def plan(self) -> "Scenario":
        """The plan's trains, links and restrictions, whichever form this scenario has."""
        return self.source.plan if self.source else self

    @cached_property
    def off_plan(self) -> list[Train]:
        """The trains that do not run as planned. On most days they are few."""
        return list(filter(attrgetter("is_off_plan"), self.trains.values()))

    @cached_property
    def varies_by_weekday(self) -> bool:
        return any(train.days != EVERY_DAY for train in self.trains.values())

    @cached_property
    def by_number(self) -> Mapping[str, list[Train]]:
        """The trains that have each number."""
        found: dict[str, list[Train]] = {}
        for train in self.trains.values():
            found.setdefault(train.number, []).append(train)
        return found

    @cached_property
    def running_days(self) -> Calendar:
        """The dates on which any of the trains runs."""
        distinct = {(train.days, train.calendar): train for train in self.trains.values()}
        return _union(frozenset(train.running_days for train in distinct.values()))


@lru_cache(maxsize=8)
def _union(calendars: frozenset[Calendar]) -> Calendar:
    return reduce(or_, calendars, Calendar())


@dataclass(frozen=True)
class Project:
    """A railway with its timetable scenarios, and everything else that a project file holds.

    `scenarios[0]` is the base. `scenarios[active]` is the one shown and edited, and `trains`,
    `links`, `couplings`, `closures` and `slow_orders` refer to it.

    A `dated` project has calendars, and shows the day `date`. In any other, `date` is only a label,
    and the day shown is `weekday` (0 is Monday), or None for all days at once. With `repeats`, the
    timetable runs on more than one day. `now` is the present time on the operating day, if one is
    set. `mode` says whether edits change the plan or that day. A check of the plan covers the
    `other_dates` along with `date`.

    `notes` are the import's remarks. `requests` are saved path requests that have not been
    granted. A conflict is new unless one of `known_conflicts` covers it. `feed` has the time zone,
    and the ids that the source gave to trains and stations. `live_source` is where its live updates
    last came from.
    """

    name: str = ""
    network: Network = field(default_factory=Network)
    categories: tuple[Category, ...] = ()
    stock: tuple[Stock, ...] = ()
    scenarios: tuple[Scenario, ...] = (Scenario("Base"),)
    active: int = 0
    repeats: bool = True
    weekday: int | None = None
    date: datetime.date | None = None
    now: int | None = None
    notes: tuple[str, ...] = ()
    requests: tuple[PathRequest, ...] = ()
    layouts: Layouts = field(default_factory=Layouts)
    physics: Physics = field(default_factory=Physics)
    freight: FreightPlan = field(default_factory=FreightPlan)
    known_conflicts: tuple[KnownConflict, ...] = ()
    dated: bool = False
    mode: Mode = Mode.PLAN
    other_dates: tuple[datetime.date, ...] = ()
    feed: FeedIds = field(default_factory=FeedIds)
    geography: Geography = field(default_factory=Geography)
    live_source: LiveSource | None = None
    simulation: SimulationSettings = field(default_factory=SimulationSettings)

    @property
    def operating_date(self) -> datetime.date | None:
        """The date under which the operating day is kept, which is None without calendars."""
        return self.date if self.dated else None

    @property
    def operating_day(self) -> OperatingDay:
        """The record of the day shown in the active scenario. It may be empty."""
        return self.scenario.days.get(self.operating_date) or OperatingDay()

    @property
    def is_day_view(self) -> bool:
        """Whether `trains` are single runs: those of the day shown and of its neighbours."""
        source = self.scenarios[self.active].source
        return source is not None and source.has_neighbours

    @cached_property
    def periodic(self) -> bool:
        """Whether each train stands for its runs on all its days, as in a plan that repeats."""
        return self.repeats and not self.is_day_view

    @cached_property
    def dates_checked(self) -> tuple[int, ...]:
        """The ordinals of `date` and `other_dates`, or none if the project has no calendars."""
        dates = (self.date, *self.other_dates) if self.dated and self.date else ()
        return tuple(date.toordinal() for date in dates)

    @property
    def scenario(self) -> Scenario:
        return self.scenarios[self.active]

    @property
    def trains(self) -> Mapping[int, Train]:
        return self.scenario.trains

    @property
    def links(self) -> tuple[Link, ...]:
        return self.scenario.links

    @property
    def couplings(self) -> tuple[Coupling, ...]:
        return self.scenario.couplings

    @property
    def closures(self) -> tuple[Closure, ...]:
        return self.scenario.closures

    @property
    def slow_orders(self) -> tuple[SlowOrder, ...]:
        return self.scenario.slow_orders

    def with_scenario(self, scenario: Scenario) -> "Project":
        """Return the project with its active scenario replaced."""
        before, after = self.scenarios[: self.active], self.scenarios[self.active + 1 :]
        return replace(self, scenarios=(*before, scenario, *after))

    def with_trains(self, trains: Iterable[Train]) -> "Project":
        """Add trains, or replace those with the same ids. Nothing is checked."""
        return self.with_scenario(replace(self.scenario, trains=merged(self.trains, trains)))

    def with_places(
        self, stations: Iterable[Station] | None = None, sections: Iterable[Section] | None = None
    ) -> "Project":
        """Return the project with other values for its stations or sections. Nothing is checked."""
        network = self.network
        return replace(
            self,
            network=Network(
                network.stations if stations is None else tuple(stations),
                network.sections if sections is None else tuple(sections),
                network.lines,
            ),
        )

    def without_trains(self, ids: Collection[int]) -> "Project":
        """Return the project without these trains and their couplings. Their links stay."""
        trains = {key: train for key, train in self.trains.items() if key not in ids}
        couplings = tuple(c for c in self.couplings if c.first in trains and c.second in trains)
        return self.with_scenario(replace(self.scenario, trains=trains, couplings=couplings))

    def category(self, name: str) -> Category:
        """Return the category of this name, or raise InputError."""
        try:
            return self._categories[name]
        except KeyError:
            raise InputError(tr('Unknown category "{name}"', name=name)) from None

    def stock_named(self, name: str | None) -> Stock:
        """Return the stock of this name (`NO_STOCK` for None), or raise InputError."""
        try:
            return NO_STOCK if name is None else self._stock[name]
        except KeyError:
            raise InputError(tr('Unknown rolling stock "{name}"', name=name)) from None

    def stock_of(self, train: Train) -> Stock:
        """Return the train's own stock, or else that of its category."""
        return self.stock_named(train.stock or self.category(train.category).stock)

    def find_train(self, number: str) -> Train:
        """Return the train with this number in the active scenario, or raise InputError.

        Where several have it, that is the one which sets out on the day shown.
        """
        found = [train for train in self.trains.values() if train.number == number.strip()]
        if found:
            return min(found, key=lambda train: (abs(train.day), not self.day_mask(train)))
        if any(train.number == number.strip() for train in self.scenario.plan.trains.values()):
            text = "Train {number} does not run on {date}"
            raise InputError(tr(text, number=number, date=self.date or tr("this day")))
        raise InputError(tr('Unknown train "{number}"', number=number))

    @property
    def all_days_mask(self) -> int:
        """The mask with a bit for each day that is checked: a weekday, or one of the dates."""
        if self.dates_checked:
            return (1 << len(self.dates_checked)) - 1
        return EVERY_DAY if self.weekday is None else 1 << self.weekday

    def day_mask(self, train: Train, days_later: int = 0) -> int:
        """Return the mask of the days checked on which a train sets out `days_later` days later.

        Two runs can meet only if their masks share a bit.
        """
        if train.one_off or (days_later and not self.periodic):
            return 0 if days_later else self.all_days_mask
        key = train.days, train.calendar, days_later + train.day
        if (mask := self._day_masks.get(key)) is None:
            mask = self._day_masks[key] = self._mask_of(*key)
        return mask

    def _mask_of(self, weekdays: int, calendar: Calendar | None, offset: int) -> int:
        if not self.dates_checked:
            return self.all_days_mask & days_before(weekdays, offset)
        if self.other_dates and calendar is not None and weekdays == EVERY_DAY:
            return bit_set(calendar.has_each(self._days_checked + offset))
        return sum(
            1 << bit
            for bit, day in enumerate(self.dates_checked)
            if weekdays >> weekday_of(day + offset) & 1
            and (calendar is None or calendar.has(day + offset))
        )

    @cached_property
    def _days_checked(self) -> Ints:
        return np.array(self.dates_checked, np.int64)

    @cached_property
    def _day_masks(self) -> dict[tuple[int, Calendar | None, int], int]:
        return {}

    def next_train_id(self) -> int:
        """Return an id that no scenario, no known conflict and no trip of the feed uses.

        Otherwise a comparison would pair unrelated trains, and a new train would inherit the known
        conflicts of a removed one.
        """
        used = [highest_own_id(scenario.trains) for scenario in self.scenarios]
        used += [max(scenario.plan.trains, default=0) for scenario in self.scenarios]
        used += [day.highest_id for scenario in self.scenarios for day in scenario.days.values()]
        used += [highest_own_id(known.trains) for known in self.known_conflicts]
        return 1 + max(*used, self.feed.highest_train_id)

    @cached_property
    def _categories(self) -> dict[str, Category]:
        return {category.name: category for category in self.categories}

    @cached_property
    def _stock(self) -> dict[str, Stock]:
        return {stock.name: stock for stock in self.stock}


def changed_trains(old: Mapping[int, Train], new: Mapping[int, Train]) -> set[int]:
    """Return the ids of the trains that were added, removed or replaced."""
    if (edited := edited_between(old, new)) is not None:  # as in each step of a drag
        return {key for key in edited if old.get(key) is not new.get(key)}
    if len(old) == len(new) and list(old) == list(new):
        return set(compress(new, map(is_not, new.values(), old.values())))
    find = old.get
    return {key for key, train in new.items() if find(key) is not train} | (old.keys() - new.keys())


def changed_movements(old: Scenario, new: Scenario) -> set[int]:
    """Return the ids of the trains that changed, or whose couplings or turns did.

    Their partners in couplings and turns are included.
    """
    changed, couplings = changed_trains(old.trains, new.trains), new.couplings
    if not (old.couplings is couplings or old.couplings == couplings):
        differing = set(old.couplings) ^ set(couplings)
        changed.update(train for each in differing for train in (each.first, each.second))
        couplings = old.couplings + couplings
    before, after = ({link for link in each.links if link.holds_track} for each in (old, new))
    changed.update(train for link in before ^ after for train in (link.first, link.second))
    return with_tied_trains(changed, couplings, before | after)


def with_tied_trains(
    ids: Iterable[int], couplings: tuple[Coupling, ...], links: Iterable[Link]
) -> set[int]:
    """Return these train ids, and all that couplings and turns tie to them."""
    found, turns = with_partners(ids, couplings), [link for link in links if link.holds_track]
    while more := [link for link in turns if (link.first in found) != (link.second in found)]:
        found |= with_partners((end for k in more for end in (k.first, k.second)), couplings)
    return found


def same_setting(old: Project, new: Project) -> bool:
    """Whether two projects agree in infrastructure, categories, stock and the day shown.

    Their scenarios, requests and freight plans may differ.
    """
    return _setting(old) == _setting(new)
