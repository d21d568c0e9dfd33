"""Prices as whole numbers, so that every method adds up to exactly the same cost.

A path's `key` is one integer whose digits, from the highest, are its cost and then the tie-breaks:
less late, later departure, less forced on others, fewer stops, earlier arrival. Each digit is
linear in the path's times between a few known seconds, so the searches handle them all as one.
"""

from collections.abc import Iterator
from itertools import pairwise

from railgui.model.clock import DAY, HOUR, LATEST, MINUTE
from railgui.model.operations.path_request import Lateness, PathRequest
from railgui.model.project import Project
from railgui.model.timetable.train import Train

STOP, FORCED, EARLY, LATE, COST = (1 << bits for bits in (22, 38, 66, 88, 110))
UNBOUNDED = 1 << 250

# Prices count to six decimals. A unit is small enough for a second of any of them to be whole.
_MILLION = 1_000_000
UNIT = HOUR * _MILLION


def money(units: int) -> float:
    return units / UNIT


def _units(price: float, seconds: int = 1) -> int:
    """What one second costs, at `price` for so many."""
    return round(price * _MILLION) * (HOUR // seconds)


class CostModel:
    """Without a deadline the clock runs from the time asked for, so the earliest arrival wins."""

    def __init__(self, project: Project, request: PathRequest) -> None:
        self._project, self._request = project, request
        self.rate = _units(request.hourly_rate, HOUR)
        self._lateness = (request.arrive_by and request.lateness) or Lateness()
        self._late_rate = _units(self._lateness.per_minute, MINUTE)
        self._prices: dict[int, int | None] = {}
        # What the key gains by leaving a second later.
        self.start_slope = request.arrive_by * self.rate * COST + EARLY
        self.start_base = LATEST * EARLY - (not request.arrive_by) * self.rate * request.time * COST

    @property
    def last_arrival(self) -> int:
        request = self._request
        if request.arrive_by and request.lateness is None:
            return request.time
        limit_s = self._lateness.limit_s
        return LATEST if limit_s is None else min(LATEST, request.time + limit_s)

    def delay_price(self, train: Train) -> float | None:
        """For a minute. None where the train may not be slowed."""
        if train.locked or not self._request.slow_others:
            return None
        category = self._project.category(train.category)
        prices = (train.delay_price, category.delay_price, self._request.delay_price)
        return next((price for price in prices if price is not None), None)

    def delay_units(self, train_id: int) -> int | None:
        """For a second."""
        if train_id not in self._prices:
            price = self.delay_price(self._project.trains[train_id])
            self._prices[train_id] = None if price is None else _units(price, MINUTE)
        return self._prices[train_id]

    def is_past(self, time: int, day: int = 0) -> bool:
        """Tomorrow's run of a train shares its times with today's, which may be over."""
        now = self._project.now
        return now is not None and time - max(day, 0) * DAY < now

    def running(self, departure: int, arrival: int) -> int:
        return self.rate * (max(arrival, self._request.time) - departure)

    def lateness(self, arrival: int) -> int:
        late = max(0, arrival - self._request.time)
        steps = [step.price for step in self._lateness.steps if late > step.after_s]
        return self._late_rate * late + _units(max(steps, default=0.0))

    def start_key(self, departure: int) -> int:
        return self.start_base - self.start_slope * departure

    def finish_key(self, arrival: int) -> int:
        late = max(0, arrival - self._request.time)
        return (self.running(0, arrival) + self.lateness(arrival)) * COST + late * LATE + arrival

    def finish_lines(self, first: int, last: int) -> Iterator[tuple[int, int, int, int]]:
        """`finish_key` from `first` to `last`, in straight parts: first, last, base and slope."""
        afters = (0, *(step.after_s for step in self._lateness.steps))
        bends = {self._request.time + after + 1 for after in afters}
        for start, end in pairwise(sorted({first, last + 1, *bends})):
            if first <= start <= last:
                value = self.finish_key(start)
                slope = self.finish_key(start + 1) - value
                yield start, end - 1, value - slope * start, slope
