"""Finds the waits of a resolved day, and decides which of them need an order.

It runs the day again, event by event. Each train goes as early as it may, behind the trains that
precede it. Where that would be a minute or more before its resolved time, it needs an order.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import accumulate
from typing import NamedTuple

from railgui.model.clock import DAY, MINUTE, nearest_minute
from railgui.solvers.dispatch.orders.constraints import Constraint, Constraints, Obstacle
from railgui.solvers.dispatch.orders.resolved_day import Journey, ResolvedDay, Run

SHORTEST_HOLD_S = MINUTE
_QUEUEING = (Obstacle.LEADER, Obstacle.STATION_FULL, Obstacle.RESTRICTION)


class Wait(NamedTuple):
    """A train's `event` is `seconds` later than it could be, because of `cause` if that is known.

    It waits in the station for a departure, and on the line for an arrival. `closure` is one that
    it would run into further on. Unless it `needs_order`, the signals or a turn make it wait.
    A wait `by_clock` does not simply end when the other train has come or gone.
    """

    train: int
    event: int
    seconds: int
    cause: Constraint | None
    closure: Constraint | None
    needs_order: bool
    by_clock: bool

    @property
    def position(self) -> int:
        return self.event // 2

    @property
    def other(self) -> int | None:
        return self.cause.other if self.cause else None

    def is_for(self, opposing: Run) -> bool:
        """Whether the train waits for an opposing one to arrive where it stands."""
        cause = self.cause
        is_here = cause and cause.obstacle is Obstacle.OPPOSING and cause.event == self.event
        return bool(is_here) and self.other == opposing.train


def waits(day: ResolvedDay, gives_way: Collection[tuple[int, int, int]]) -> dict[int, list[Wait]]:
    """Return each train's waits of a minute or more, in running order.

    `gives_way` has each train that falls behind another, the position where it does, and the other.
    """
    return _Rerun(day, gives_way).waits()


class _Rerun:
    """`gain` says how much sooner than resolved each event is, if only the orders are followed."""

    def __init__(self, day: ResolvedDay, gives_way: Collection[tuple[int, int, int]]) -> None:
        self.day, self.gives_way, self.constraints = day, gives_way, Constraints(day)
        self.journeys = [each for each in map(day.journey, day.changed) if each.is_resolved]
        self.earliest = {each.train.id: day.earliest_times(each) for each in self.journeys}
        self.usual = {each.train.id: day.usual_durations(each) for each in self.journeys}
        self.gain: dict[tuple[int | None, int], int] = {}

    def waits(self) -> dict[int, list[Wait]]:
        steps = [(each, events) for each in self.journeys for events in _moments(each)]
        found = defaultdict(list)
        for journey, events in sorted(steps, key=lambda step: step[0].times[step[1][-1]]):
            if wait := self._step(journey, events):
                found[wait.train].append(wait)
        return dict(found)

    def _step(self, journey: Journey, events: range) -> Wait | None:
        key, first, last = journey.train.id, events[0], events[-1]
        time, ready = journey.times[last], self.earliest[key][last]
        if first:
            previous = journey.times[first - 1] - self.gain.get((key, first - 1), 0)
            ready = max(ready, previous + self.usual[key][first - 1])
        if ready >= time or not self._is_own(journey, first or last):
            return None
        limits = [
            (self._rerun_time(journey, each, last), each) for each in self._on(journey, events)
        ]
        signalled = max([ready, *(t for t, each in limits if self._needs_no_order(journey, each))])
        soonest, wait = max([ready, self.day.now, *(t for t, _ in limits)]), None
        if time - ready >= SHORTEST_HOLD_S:
            wait = self._wait(journey, events, ready, signalled, soonest)
            if wait.needs_order and wait.by_clock:
                soonest = max(soonest, nearest_minute(time))
        if last >= journey.past:
            self.gain.update(((key, event), max(0, time - soonest)) for event in events)
        return wait

    def _wait(
        self, journey: Journey, events: range, ready: int, signalled: int, soonest: int
    ) -> Wait:
        """Describe a wait from `ready` on. The train could go at `signalled` if it only followed
        others, and at `soonest` if it waited for all that is in its way here.
        """
        key, last, event = journey.train.id, events[-1], events[0] or events[-1]
        time = journey.times[last]
        cause = self._cause(journey, events, time - ready)
        running = list(accumulate(self.usual[key][event:], initial=ready))
        closure = self.constraints.closure_ahead(journey, event, running)
        if cause and cause.obstacle not in _QUEUEING and closure and closure.event > last:
            closure = None
        follows = time - signalled < SHORTEST_HOLD_S or self._follows(journey, last, cause)
        # Slower running that nothing explains matters only once it delays a stop.
        follows |= not (
            cause
            or event % 2
            or journey.is_booked_stop(event // 2)
            or self._has_routes(journey, event)
        )
        # The driver, and the station, must know of a stop that is not booked.
        follows &= not event % 2 or journey.is_booked_stop(event // 2)
        for_train = cause and cause.other is not None and cause.event == event and event % 2
        by_clock = bool(closure) or not for_train or time - soonest >= SHORTEST_HOLD_S
        return Wait(
            key, event, time - ready, cause, closure, bool(closure) or not follows, by_clock
        )

    def _on(self, journey: Journey, events: range) -> list[Constraint]:
        return [each for event in events for each in self.constraints.on(journey, event)]

    def _rerun_time(self, journey: Journey, constraint: Constraint, event: int) -> int:
        """Return the earliest time for `event` under a constraint on it, or on the arrival."""
        dwell = journey.times[event] - journey.times[constraint.event]
        return constraint.time + dwell - self.gain.get(constraint[3:5], 0)

    def _cause(self, journey: Journey, events: range, lost: int) -> Constraint | None:
        """Return what the train would run into first if it went on sooner, up to its next wait."""
        times, usual, found = journey.times, self.usual[journey.train.id], self._on(journey, events)

        def slack(each: Constraint) -> int:
            return times[each.event] - each.time

        for event in range(events[-1] + 1, len(times) - 1):
            waits_again = times[event] - times[event - 1] - usual[event - 1] >= SHORTEST_HOLD_S
            if any(not slack(each) for each in found) or (waits_again and event % 2):
                break
            found += self.constraints.on(journey, event)
        nearest = min(found, key=lambda each: (slack(each), -each.obstacle.value), default=None)
        return nearest if nearest and slack(nearest) < min(lost, SHORTEST_HOLD_S) else None

    def _needs_no_order(self, journey: Journey, constraint: Constraint) -> bool:
        """Whether a constraint is that of a turn, or of a train ahead that is meant to be ahead."""
        if constraint.obstacle is not Obstacle.LEADER or constraint.other is None:
            return constraint.obstacle is Obstacle.TURN
        other, theirs = self.day.journey(constraint.other), constraint.other_event
        event, position = constraint.event, constraint.event // 2
        if not event % 2:
            return True
        came_together = position > 0 and theirs > 1
        came_together &= journey.stations[position - 1] == other.stations[theirs // 2 - 1]
        shift = round((journey.times[event] - other.times[theirs]) / DAY) * DAY
        overtakes = came_together and other.times[theirs - 1] + shift > journey.times[event - 1]
        planned = journey.is_planned_run(position) and other.is_planned_run(theirs // 2)
        return (
            planned
            and not overtakes
            and (journey.train.id, position, other.train.id) not in self.gives_way
        )

    def _follows(self, journey: Journey, event: int, cause: Constraint | None) -> bool:
        """Whether it is all the same if the train goes on, and the signals stop it further on."""
        if cause is None or cause.event <= event or not self._needs_no_order(journey, cause):
            return False
        stops = map(journey.is_booked_stop, range(event // 2 + 1, (cause.event + 1) // 2))
        return not any(stops) and (journey.train.id, event // 2, cause.other) not in self.gives_way

    def _has_routes(self, journey: Journey, event: int) -> bool:
        """Whether a station ahead has a layout, whose routes may be what the train waits for."""
        return not self.day.after.layouts.at.keys().isdisjoint(journey.stations[event // 2 :])

    def _is_own(self, journey: Journey, event: int) -> bool:
        """Whether the train runs by itself or leads its portions, into or from this event."""
        return self.day.run_from(journey.train.id, (event - 1) // 2) is not None


def _moments(journey: Journey) -> Iterator[range]:
    """Yield the events that happen together: those at the origin, and those of a pass."""
    times = journey.times
    yield range(2)
    for event in range(2, len(times) - 2, 2):
        if times[event] == times[event + 1]:
            yield range(event, event + 2)
        else:
            yield from (range(event, event + 1), range(event + 1, event + 2))
    yield range(len(times) - 2, len(times) - 1)
