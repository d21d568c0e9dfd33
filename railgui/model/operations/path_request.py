"""A dispatcher's request for a path for one more train, with its constraints and prices."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, LATEST, checked_time
from railgui.model.timetable.calendar import Calendar
from railgui.model.values import require_range

DEFAULT_STRETCH_PERCENT = 25.0
# At this rate, a cost equals the journey time in seconds.
DEFAULT_HOURLY_RATE = float(HOUR)
MOST_ALTERNATIVES = 5
HIGHEST_PRICE = 1e9


class Method(StrEnum):
    """The search algorithm for a path. All are exact and find the same cost."""

    DP = "dp"
    SHORTEST_PATH = "shortest-path"
    ENUMERATE = "enumerate"


@dataclass(frozen=True)
class Stop:
    """A required stop at `station`, of at least `dwell_s`."""

    station: int
    dwell_s: int = 0

    def __post_init__(self) -> None:
        require_range("A dwell in seconds", self.dwell_s, 0, DAY)


@dataclass(frozen=True)
class LateStep:
    """One step of a lateness penalty: arriving more than `after_s` late costs `price`.

    Only the last step that was passed is charged.
    """

    after_s: int
    price: float

    def __post_init__(self) -> None:
        require_range("The lateness of a step in seconds", self.after_s, 0, LATEST)
        require_range("The price of a step", self.price, 0, HIGHEST_PRICE)


@dataclass(frozen=True)
class Lateness:
    """The penalty for missing the deadline: a rate, steps, or both.

    A path that is more than `limit_s` late is not allowed.
    """

    per_minute: float = 0.0
    steps: tuple[LateStep, ...] = ()
    limit_s: int | None = None

    def __post_init__(self) -> None:
        require_range("The price of a minute's lateness", self.per_minute, 0, HIGHEST_PRICE)
        require_range("The greatest lateness in seconds", self.limit_s, 0, LATEST)
        if any(a.after_s >= b.after_s or a.price > b.price for a, b in pairwise(self.steps)):
            raise InputError(tr("Each step of lateness must come later, and cost no less"))


@dataclass(frozen=True)
class PathRequest:
    """A request for a path that arrives by `time`, or departs from `time` if not `arrive_by`.

    Running times come from one of `category`, `like` (the id of a train to copy) or `speed_kmh`. A
    run may take up to `stretch_percent` longer than its least time. A `route` fixes the stations.
    `stops` are added to the usual ones. On the way, the train stands only on tracks that hold
    `length_m`, which defaults to the length of its stock.

    The departure lies between `depart_from` and `depart_to`. If there is no deadline, it also lies
    at most `window_s` after `time`. A deadline is firm unless `lateness` gives a penalty.

    Other trains may be delayed only with `slow_others`, and only if they have a price for a
    minute's delay: their own, their category's, or else `delay_price`.

    `replaces` is the id of a train that gives up its path for the new one. It keeps its own running
    times unless the request gives others.

    With `dates`, the path is for a train of the plan, and must be free on all of them. Without,
    or on an operating day, it is for an extra train of the day shown. A train of the plan that is
    given a new path keeps its own dates.
    """

    origin: int
    destination: int
    time: int
    arrive_by: bool = True
    category: str | None = None
    like: int | None = None
    speed_kmh: float | None = None
    number: str = ""
    stretch_percent: float = DEFAULT_STRETCH_PERCENT
    route: tuple[int, ...] = ()
    window_s: int | None = None
    depart_from: int | None = None
    depart_to: int | None = None
    stops: tuple[Stop, ...] = ()
    length_m: float | None = None
    hourly_rate: float = DEFAULT_HOURLY_RATE
    lateness: Lateness | None = None
    slow_others: bool = False
    delay_price: float | None = None
    method: Method = Method.DP
    alternatives: int = 1
    replaces: int | None = None
    dates: Calendar | None = None

    def __post_init__(self) -> None:
        for time in (self.time, self.depart_from, self.depart_to):
            checked_time(time or 0)
        require_range("The speed in km/h", self.speed_kmh, 1, 1000)
        require_range("The stretch in percent", self.stretch_percent, 0, 500)
        require_range("The departure window in seconds", self.window_s, 0, LATEST)
        require_range("A train's length in metres", self.length_m, 0, 100_000)
        require_range("The hourly rate", self.hourly_rate, 0.01, HIGHEST_PRICE)
        require_range("The price of a minute's delay", self.delay_price, 0, HIGHEST_PRICE)
        require_range("The number of alternatives", self.alternatives, 1, MOST_ALTERNATIVES)
        sources = 3 - [self.category, self.like, self.speed_kmh].count(None)
        if sources > 1 or (not sources and self.replaces is None):
            raise InputError(tr("A request needs one of a category, a train to copy, or a speed"))
        if self.dates is not None and not self.dates:
            raise InputError(tr("A path needs at least one date"))
        if self.dates and self.replaces is not None:
            raise InputError(tr("A train that is given a new path keeps its own dates"))
        ends = (self.origin, self.destination)
        if self.route and (len(self.route) < 2 or (self.route[0], self.route[-1]) != ends):
            raise InputError(tr("The route must lead from the origin to the destination"))
        stations = [stop.station for stop in self.stops]
        if len(set(stations)) < len(stations) or set(stations) & set(ends):
            raise InputError(tr("A stop on the way is given twice, or at an end of the path"))
        if self.departures[0] > self.departures[1]:
            raise InputError(tr("The departure window ends before it begins"))

    @property
    def departures(self) -> tuple[int, int]:
        """The first and the last second at which the train may leave."""
        first, last = self.depart_from or 0, LATEST if self.depart_to is None else self.depart_to
        if self.arrive_by:
            return first, last
        window_s = LATEST if self.window_s is None else self.window_s
        return max(first, self.time), min(last, self.time + window_s)
