"""Trains, the delays reported for them, and the links between them."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, EVERY_DAY, LATEST
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import TIMES, Calls, Column
from railgui.model.values import Ints, require_name, require_range

# The id of a neighbouring day's run has the number of days above the bits of the train's own id.
DAY_STEP, _DAYS_APART = 2**32, 256
_Ids = TypeVar("_Ids", int, Ints)


@dataclass(frozen=True)
class Delay:
    """A reported delay: the train is `seconds` late from leaving the call at `position` onward.

    It belongs to the operating day, or to the plan if it `repeats` daily.
    """

    position: int
    seconds: int
    repeats: bool = False

    def __post_init__(self) -> None:
        require_range("A delay in seconds", self.seconds, 1, 7 * DAY)


class ActualTime(NamedTuple):
    """The time at which a train did arrive at a station, or did leave it if it `departs`.

    `visit` counts the train's calls at that station from 0.
    """

    station: int
    visit: int
    departs: bool
    time: int


class Standstill(NamedTuple):
    """A train stands from `since` to `until`, as it has failed or is `behind` a run that has.

    It stands at its call number `visit` at `station`, or a `share` of the way to its next call.
    `ready` is the earliest time of its next departure or arrival.
    """

    station: int
    visit: int
    since: int
    until: int
    ready: int
    share: float | None = None
    behind: int | None = None

    @property
    def on_line(self) -> bool:
        return self.share is not None


class Overdue(NamedTuple):
    """A report that has been due from `since` to `until`, so the event is no earlier than that."""

    station: int
    visit: int
    departs: bool
    since: int
    until: int


@dataclass(frozen=True)
class DayState:
    """What an operating day knows of a train, besides its times in force.

    `planned` are its calls in the plan. `unresolved` are its calls before Resolve changed or
    cancelled it, or None if it has not. For a part that Resolve made, they are the planned ones.
    `actual` are its reported times, with the latest report last. `standstills` follow from the
    closures of failed trains, and `overdue` from the present time.
    """

    planned: Calls
    unresolved: Calls | None = None
    actual: tuple[ActualTime, ...] = ()
    standstills: tuple[Standstill, ...] = ()
    overdue: Overdue | None = None


def run_id(train_id: int, day: int) -> int:
    """Return the id of the same train's run that sets out `day` days later."""
    return (train_id + day * DAY_STEP) % (DAY_STEP * _DAYS_APART)


def plan_id(train_id: int) -> int:
    """Return the id that a run's train has in the plan."""
    return train_id % DAY_STEP


def day_of(train_id: _Ids) -> _Ids:
    """Return how many days after the day shown the run with this id sets out."""
    return (train_id // DAY_STEP + _DAYS_APART // 2) % _DAYS_APART - _DAYS_APART // 2


@dataclass(frozen=True)
class Train:
    """A train of the plan, or one day's run of it. `calls` leave out what has been reported.

    `id` stays the same through renumbering and across scenarios. `weight` is its priority, and
    `due` the time by which it should reach its destination. It runs on the weekdays of the mask
    `days`, and if it has a `calendar`, only on those dates. `stock` and `delay_price` (for a
    minute) override the category's. A `locked` train may not be moved. A `one_off` train is an
    extra train of one operating day. If that is a later part of a run which was cut in two,
    `part_of` is the id which that run's train has in the plan.

    In the view of an operating day, `calls` include the decisions made, `delays` are the announced
    delays that those do not cover yet, and `day_state` has the rest. A run of a neighbouring day
    has an id of its own (`run_id`), and its times count from the midnight of the day shown.
    """

    id: int
    number: str
    category: str
    calls: Calls
    weight: float = 1.0
    due: int | None = None
    days: int = EVERY_DAY
    stock: str | None = None
    locked: bool = False
    cancelled: bool = False
    one_off: bool = False
    delays: tuple[Delay, ...] = ()
    delay_price: float | None = None
    calendar: Calendar | None = None
    day_state: DayState | None = None
    part_of: int | None = None

    def __post_init__(self) -> None:
        require_name("A train's number", self.number)
        require_range("A train's id", plan_id(self.id) if self.id > 0 else self.id, 0, 2**31 - 1)
        require_range("The id of a part's train", self.part_of, 0, 2**31 - 1)
        require_range("A train's weight", self.weight, 0, 1e9)
        require_range("The price of a minute's delay", self.delay_price, 0, 1e9)
        require_range("The due time in seconds", self.due, -LATEST * bool(self.day), LATEST)
        if not 0 < self.days <= EVERY_DAY:
            raise InputError(tr("A train must run on at least one weekday"))
        if self.calendar is not None and not self.calendar:
            raise InputError(tr("A train must run on at least one date"))
        for delay in self.delays:
            require_range("The call of a delay", delay.position, 0, len(self.calls) - 2)
        if self.delays:
            _ = self.expected  # refuses a delay that pushes the train out of range

    @property
    def day(self) -> int:
        """How many days after the day shown this run sets out. It is 0 for a train of the plan."""
        return 0 if 0 <= self.id < DAY_STEP else day_of(self.id)

    @property
    def planned(self) -> Calls:
        """The calls in the plan, against which delay is counted."""
        return self.day_state.planned if self.day_state else self.calls

    @cached_property
    def expected(self) -> Calls:
        """The calls with the reports: as the train has run, and then as late as it is."""
        calls, event = self.unless_overdue, self.overdue_event
        if event is None or not (report := self.day_state and self.day_state.overdue):
            return calls
        # At its origin a late train appears late; it does not stand there in the meantime.
        if event == 1 and not self.actual_times:
            return calls.shifted(max(0, report.until - calls[0].departure))
        return _held(calls, calls, {event: report.until})

    @cached_property
    def unless_overdue(self) -> Calls:
        """The `expected` calls if no report were overdue."""
        calls = _with_reports(self.calls, self.delays, self.actual_times)
        return _held(calls, self.calls, self.not_before) if self.standstills else calls

    @property
    def overdue_event(self) -> int | None:
        """The event whose report is overdue, unless a standstill explains that."""
        if not (report := self.day_state and self.day_state.overdue):
            return None
        event = 2 * self.calls.positions.get(report[:2], -1) + report.departs
        is_ahead = event > max(self.actual_times, default=0)
        stands = any(time >= report.until for time in self.not_before.values())
        return event if is_ahead and not stands else None

    @property
    def overdue_s(self) -> int:
        """For how long the report of the `overdue_event` has been due, or 0."""
        if self.overdue_event is None or not (report := self.day_state and self.day_state.overdue):
            return 0
        return report.until - max([report.since, *self.not_before.values()])

    @cached_property
    def standstills(self) -> dict[int, Standstill]:
        """Each standstill by its stage: 2i is the stay at call i, and 2i + 1 the next run."""
        if not (self.day_state and self.day_state.standstills):
            return {}
        positions, stages = self.calls.positions, range(2 * len(self.calls) - 1)
        found = (
            (2 * positions.get(each[:2], -1) + each.on_line, each)
            for each in self.day_state.standstills
        )
        return {stage: each for stage, each in found if stage in stages}

    @property
    def not_before(self) -> dict[int, int]:
        """The earliest time of each event that ends a standstill, unless a report is past it."""
        reported = max(self.actual_times, default=0) if self.standstills else 0
        return {at + 1: each.ready for at, each in self.standstills.items() if at >= reported}

    def without_standstills(self) -> "Train":
        """Return the run as if no train had failed."""
        state = self.day_state
        return replace(self, day_state=replace(state, standstills=())) if state else self

    @cached_property
    def is_off_plan(self) -> bool:
        """Whether it is cancelled, is a later part, or has other calls or times than its plan."""
        same = self.calls == self.planned == self.expected
        return self.cancelled or self.part_of is not None or not same

    @property
    def usual(self) -> Calls:
        """The calls on a day with no reports or decisions: with only the delays that repeat."""
        return _with_reports(self.planned, tuple(d for d in self.delays if d.repeats), {})

    @cached_property
    def actual_times(self) -> dict[int, int]:
        """The reported times by event, in running order. Event 2i is the arrival at call i, and
        2i + 1 the departure. Where two reports contradict each other, the later one holds.
        """
        if not (self.day_state and self.day_state.actual):
            return {}
        positions = self.calls.positions
        found: dict[int, int] = {}
        last = latest = -LATEST
        for station, visit, departs, time in self.day_state.actual:
            if (station, visit) in positions:
                event = 2 * positions[station, visit] + departs
                if event > last and time >= latest:
                    last, latest = event, time
                else:
                    found = {e: t for e, t in found.items() if (e - event) * (t - time) >= 0}
                    last, latest = max(last, event), max(latest, time)
                found[event] = time
        return dict(sorted(found.items()))

    @property
    def running_days(self) -> Calendar:
        """The dates on which the plan runs this train."""
        if self.calendar is not None and self.days == EVERY_DAY:
            return self.calendar
        weekly = Calendar.weekly(self.days)
        return weekly if self.calendar is None else weekly & self.calendar

    def running_on(self, calendar: Calendar) -> "Train":
        """Return the train with these running days. Raises InputError if there are none."""
        if calendar and calendar.is_weekly:
            return replace(self, days=calendar.weekdays, calendar=None)
        return replace(self, days=EVERY_DAY, calendar=calendar)

    def as_planned(self) -> "Train":
        """Return the train without its reports."""
        return replace(self, delays=(), day_state=None)


def _with_reports(calls: Calls, delays: tuple[Delay, ...], actual: dict[int, int]) -> Calls:
    """Return the calls as reported. Delay changes evenly between two actual times, and then stays.

    A train that is early is expected to wait for its time.
    """
    if not delays and not actual:
        return calls
    table = calls.table.astype(np.int64)
    times = table[:, TIMES].ravel()
    lateness = np.zeros(len(times), np.int64)
    for delay in delays:
        # At its origin a late train appears late; it does not stand there in the meantime.
        since = lateness[2 * delay.position + 1 if delay.position else 0 :]
        np.maximum(since, delay.seconds, out=since)
    expected = times + lateness
    if actual:
        events, reported = np.array(list(actual)), np.array(list(actual.values()))
        first, last = events[0], events[-1]
        late = np.interp(times, times[events], reported - times[events]).round().astype(np.int64)
        # Before the first report the train is as late as then, but it waits for its time, unless
        # it would then have run the last section in less than half of its time.
        left = max(1, first // 2 * 2 - 1)
        ran_early = first > 1 and 2 * reported[0] < times[left] + times[left + 1]
        first_late = reported[0] - times[first]
        expected[:first] = times[:first] + (first_late if ran_early else max(0, first_late))
        expected[first:last] = (times + late)[first:last]
        expected[last:] = np.maximum(expected[last:], times[last:] + reported[-1] - times[last])
        expected[events] = reported
        following = np.append(reported, LATEST)[events.searchsorted(np.arange(len(times)))]
        expected = np.maximum.accumulate(np.minimum(expected, following))
        # A pass, and a call at either end with one time, stay a single moment.
        single = (times[::2] == times[1::2]) & (table[:, Column.STOP] == 0)
        single[[0, -1]] = (times[::2] == times[1::2])[[0, -1]]
        for at in np.flatnonzero(single & (expected[::2] != expected[1::2])).tolist():
            if 2 * at not in actual:
                expected[2 * at] = expected[2 * at + 1]
            elif 2 * at + 1 not in actual:
                expected[2 * at + 1] = expected[2 * at]
    table[:, TIMES] = expected.reshape(-1, 2)
    return Calls.from_table(table, calls.tracks)


def _held(expected: Calls, booked: Calls, not_before: dict[int, int]) -> Calls:
    """Return the calls with some events no earlier than given, and those after them as late."""
    table = expected.table.astype(np.int64)
    times = table[:, TIMES].ravel()
    for event, time in sorted(not_before.items()):
        times[event] = max(times[event], booked.table[:, TIMES].ravel()[event])
        times[event:] = np.maximum.accumulate(times[event:]) + max(0, time - times[event])
    table[:, TIMES] = times.reshape(-1, 2)
    return Calls.from_table(table, expected.tracks)


class LinkKind(StrEnum):
    """Why one train waits for another: it uses the same stock, or takes over passengers."""

    WORKING = "working"  # the same stock's next train
    CONNECTION = "connection"


@dataclass(frozen=True)
class Link:
    """A dependency: train `second` leaves `station` at least `least_s` after `first` arrives.

    `days_later` is 1 where the second train belongs to the following day. With `holds_track`, the
    set stands on a track of the station between the two trains. An `assumed` working is one that
    was derived from the timetable.
    """

    first: int
    second: int
    station: int
    least_s: int = 0
    kind: LinkKind = LinkKind.WORKING
    days_later: int = 0
    holds_track: bool = False
    assumed: bool = False

    def __post_init__(self) -> None:
        if self.first == self.second and not self.days_later:
            raise InputError(tr("A link needs two different trains"))
        require_range("A link's least time in seconds", self.least_s, 0, DAY)
        require_range(
            "The days between linked trains", self.days_later, -LATEST // DAY, LATEST // DAY
        )

    def positions(self, first: Train, second: Train) -> tuple[int, int] | None:
        """Return the positions of the two linked calls, or None if either does not exist.

        They are the first train's last arrival at the station, and the second's first departure.
        """
        arriving, leaving = first.calls.stations, second.calls.stations
        if self.station not in arriving[1:] or self.station not in leaving[:-1]:
            return None
        return len(arriving) - 1 - arriving[::-1].index(self.station), leaving.index(self.station)
