"""The cost of a path in integers, so that all search methods compute exactly the same value.

Paths are compared by their key: one integer whose bit fields, from the highest, hold the cost and
then the tie-breaks (less lateness, later departure, less delay forced on others, fewer stops,
earlier arrival). `COST`, `LATE`, `EARLY`, `FORCED` and `STOP` are the multipliers of the fields.
Every field is piecewise linear in the path's times, so the searches minimise the key as one number.
"""

from collections.abc import Iterator
from itertools import pairwise

from railgui.model.clock import HOUR, LATEST, MINUTE
from railgui.model.operations.path_request import Lateness, PathRequest
from railgui.model.project import Project
from railgui.model.timetable.train import Train

STOP, FORCED, EARLY, LATE, COST = (1 << bits for bits in (22, 38, 66, 88, 110))
UNBOUNDED = 1 << 250

# Prices count to six decimals. A unit is small enough for a second of any of them to be whole.
_MILLION = 1_000_000
UNIT = HOUR * _MILLION


def money(units: int) -> float:
    """Convert internal cost units to the currency of the request's prices."""
    return units / UNIT


def _units(price: float, seconds: int = 1) -> int:
    """Convert a price per `seconds` to cost units per second."""
    return round(price * _MILLION) * (HOUR // seconds)


class CostModel:
    """The prices of one request, in cost units.

    Without a deadline, time is charged from the requested departure, so the earliest arrival wins.
    """

    def __init__(self, project: Project, request: PathRequest) -> None:
        self._project, self._request = project, request
        self.rate = _units(request.hourly_rate, HOUR)
        self._lateness = (request.arrive_by and request.lateness) or Lateness()
        self._late_rate = _units(self._lateness.per_minute, MINUTE)
        # Nothing before this is delayed. On a day without a present time, last evening is past.
        self.now = 0 if project.now is None and project.is_day_view else project.now
        self._prices: dict[int, int | None] = {}
        # What the key gains by leaving a second later.
        self.start_slope = request.arrive_by * self.rate * COST + EARLY
        self.start_base = LATEST * EARLY - (not request.arrive_by) * self.rate * request.time * COST

    @property
    def last_arrival(self) -> int:
        """The latest arrival that the request allows."""
        request = self._request
        if request.arrive_by and request.lateness is None:
            return request.time
        limit_s = self._lateness.limit_s
        return LATEST if limit_s is None else min(LATEST, request.time + limit_s)

    def delay_price(self, train: Train) -> float | None:
        """Return the price of delaying a train by a minute, or None if it may not be slowed."""
        if train.locked or not self._request.slow_others:
            return None
        category = self._project.category(train.category)
        prices = (train.delay_price, category.delay_price, self._request.delay_price)
        return next((price for price in prices if price is not None), None)

    def delay_units(self, train_id: int) -> int | None:
        """Return `delay_price` in cost units per second."""
        if train_id not in self._prices:
            price = self.delay_price(self._project.trains[train_id])
            self._prices[train_id] = None if price is None else _units(price, MINUTE)
        return self._prices[train_id]

    def running(self, departure: int, arrival: int) -> int:
        """Return the cost of the time from departure to arrival, or to the deadline if later."""
        return self.rate * (max(arrival, self._request.time) - departure)

    def lateness(self, arrival: int) -> int:
        """Return the penalty for arriving at this time."""
        late = max(0, arrival - self._request.time)
        steps = [step.price for step in self._lateness.steps if late > step.after_s]
        return self._late_rate * late + _units(max(steps, default=0.0))

    def start_key(self, departure: int) -> int:
        """Return the part of a key that depends on the departure."""
        return self.start_base - self.start_slope * departure

    def finish_key(self, arrival: int) -> int:
        """Return the part of a key that depends on the arrival."""
        late = max(0, arrival - self._request.time)
        return (self.running(0, arrival) + self.lateness(arrival)) * COST + late * LATE + arrival

    def finish_lines(self, first: int, last: int) -> Iterator[tuple[int, int, int, int]]:
        """Yield the linear pieces of `finish_key` in a range: first, last, first key, slope."""
        afters = (0, *(step.after_s for step in self._lateness.steps))
        bends = {self._request.time + after + 1 for after in afters}
        for start, end in pairwise(sorted({first, last + 1, *bends})):
            if first <= start <= last:
                value = self.finish_key(start)
                yield start, end - 1, value, self.finish_key(min(start + 1, end - 1)) - value
