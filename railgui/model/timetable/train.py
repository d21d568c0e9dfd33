"""Trains, the delays reported for them, and the links between them."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, EVERY_DAY, LATEST
from railgui.model.timetable.calls import TIMES, Calls
from railgui.model.values import require_name, require_range


@dataclass(frozen=True)
class Delay:
    """A reported delay: the train is `seconds` late from leaving the call at `position` onward.

    It applies on the day shown only, or daily if it `repeats`.
    """

    position: int
    seconds: int
    repeats: bool = False

    def __post_init__(self) -> None:
        require_range("A delay in seconds", self.seconds, 1, 7 * DAY)


@dataclass(frozen=True)
class Train:
    """One train of the timetable. `calls` are its planned times, without the reported `delays`.

    `id` stays the same through renumbering and across scenarios. `weight` is its priority, `due`
    the time by which it should reach its destination, and `days` a weekday mask. `stock` and
    `delay_price` (for a minute) override the category's. A `locked` train may not be moved. A
    `one_off` train runs on the day shown only.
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

    def __post_init__(self) -> None:
        require_name("A train's number", self.number)
        require_range("A train's id", self.id, 0, 2**31 - 1)
        require_range("A train's weight", self.weight, 0, 1e9)
        require_range("The price of a minute's delay", self.delay_price, 0, 1e9)
        require_range("The due time in seconds", self.due, 0, LATEST)
        if not 0 < self.days <= EVERY_DAY:
            raise InputError(tr("A train must run on at least one weekday"))
        for delay in self.delays:
            require_range("The call of a delay", delay.position, 0, len(self.calls) - 2)
        if self.delays:
            _ = self.expected  # refuses a delay that pushes the train out of range

    @cached_property
    def expected(self) -> Calls:
        """The calls on the day shown, with the reported delays."""
        return _delayed(self.calls, self.delays)

    @cached_property
    def usual(self) -> Calls:
        """The calls on any other day, with only the delays that repeat."""
        return _delayed(self.calls, tuple(delay for delay in self.delays if delay.repeats))

    def as_planned(self) -> "Train":
        """Return the train without its reported delays."""
        return replace(self, delays=())


def _delayed(calls: Calls, delays: tuple[Delay, ...]) -> Calls:
    if not delays:
        return calls
    lateness = np.zeros(2 * len(calls), np.int64)
    for delay in delays:
        # At its origin a late train appears late; it does not stand there in the meantime.
        since = lateness[2 * delay.position + 1 if delay.position else 0 :]
        np.maximum(since, delay.seconds, out=since)
    table = calls.table.astype(np.int64)
    table[:, TIMES] += lateness.reshape(-1, 2)
    return Calls.from_table(table, calls.tracks)


class LinkKind(StrEnum):
    """Why one train waits for another: it uses the same stock, or takes over passengers."""

    WORKING = "working"  # the same stock's next train
    CONNECTION = "connection"


@dataclass(frozen=True)
class Link:
    """A dependency: train `second` leaves `station` at least `least_s` after `first` arrives.

    `days_later` is 1 where the second train belongs to the following day.
    """

    first: int
    second: int
    station: int
    least_s: int = 0
    kind: LinkKind = LinkKind.WORKING
    days_later: int = 0

    def __post_init__(self) -> None:
        if self.first == self.second and not self.days_later:
            raise InputError(tr("A link needs two different trains"))
        require_range("A link's least time in seconds", self.least_s, 0, DAY)
        require_range("The days between linked trains", self.days_later, 0, LATEST // DAY)

    def positions(self, first: Train, second: Train) -> tuple[int, int] | None:
        """Return the positions of the two linked calls, or None if either does not exist.

        They are the first train's last arrival at the station, and the second's first departure.
        """
        arriving, leaving = first.calls.stations, second.calls.stations
        if self.station not in arriving[1:] or self.station not in leaving[:-1]:
            return None
        return len(arriving) - 1 - arriving[::-1].index(self.station), leaving.index(self.station)
