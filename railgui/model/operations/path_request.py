"""What a dispatcher asks for: a path for one more train, and what its faults would cost."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, LATEST, checked_time
from railgui.model.values import require_range

DEFAULT_STRETCH_PERCENT = 25.0
# At this rate a cost reads as seconds.
DEFAULT_HOURLY_RATE = float(HOUR)
MOST_ALTERNATIVES = 5
HIGHEST_PRICE = 1e9


class Method(StrEnum):
    """The searches. All are exact, and find the same cost."""

    DP = "dp"
    SHORTEST_PATH = "shortest-path"
    ENUMERATE = "enumerate"


@dataclass(frozen=True)
class Stop:
    """The train stands at `station` for at least `dwell_s`."""

    station: int
    dwell_s: int = 0

    def __post_init__(self) -> None:
        require_range("A dwell in seconds", self.dwell_s, 0, DAY)


@dataclass(frozen=True)
class LateStep:
    """Arriving more than `after_s` late costs `price`, until a later step takes over."""

    after_s: int
    price: float

    def __post_init__(self) -> None:
        require_range("The lateness of a step in seconds", self.after_s, 0, LATEST)
        require_range("The price of a step", self.price, 0, HIGHEST_PRICE)


@dataclass(frozen=True)
class Lateness:
    """The loss from missing the deadline: a rate, steps, or both. It may not pass `limit_s`."""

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
    """A path that arrives by `time`, or with `arrive_by` off, one that departs at or after it.

    The train runs as one of `category`, `like` the train with that id, or at `speed_kmh`. It may
    take up to `stretch_percent` longer over a section than its best. A `route` binds it to those
    stations. It makes `stops` besides those of its kind, and stands on the way only on tracks
    that hold `length_m`, or else the length of its stock.

    It departs from `depart_from` to `depart_to`. Without a deadline, `window_s` also bounds how
    long after `time` it may depart.

    Without `lateness` the deadline is firm. Other trains give way only if `slow_others` is on, and
    then only those with a price: their own, their category's, or else `delay_price`, each for a
    minute.

    The train that it `replaces` leaves the timetable and takes the new path. It runs at its own
    pace unless the request gives another.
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
        paces = 3 - [self.category, self.like, self.speed_kmh].count(None)
        if paces > 1 or (not paces and self.replaces is None):
            raise InputError(tr("A request needs one of a category, a train to copy, or a speed"))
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
