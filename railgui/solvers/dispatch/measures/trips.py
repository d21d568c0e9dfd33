"""The stretches over which a train could run, and the least that each would cost."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from railgui.model.measures.parts import stop_positions
from railgui.model.project import Project
from railgui.model.timetable.lateness import shared_calls
from railgui.model.timetable.least_durations import least_durations
from railgui.model.timetable.train import Train
from railgui.rules.closures import Period
from railgui.solvers.dispatch.disturbance import event_times

# The periods in which a section, or a station given twice, is wholly closed.
Blockages = Mapping[frozenset[int], Sequence[Period]]


class Trip(NamedTuple):
    """A train's run from its call `first` to its call `last`, on a line with no other trains.

    It leaves between `earliest` and `latest`, and so gets ahead of the same closures. It arrives
    `duration` later, but not before `arrival`. `delay` is the least sum of its delays at stops,
    and grows by a second for each of the `thresholds` that its departure has passed.
    """

    first: int
    last: int
    earliest: int
    latest: int | None
    duration: int
    arrival: int
    delay: int
    thresholds: tuple[int, ...]

    def delay_if_leaving(self, time: int) -> int:
        return self.delay + sum(max(0, time - each) for each in self.thresholds)


class ClearLineRun:
    """How early a train could run if only closures held it up. It has had `past` events."""

    def __init__(self, project: Project, train: Train, past: int, blockages: Blockages) -> None:
        self.train, self.past, self._now = train, past, project.now or 0
        self.stations = train.calls.stations
        self._least = least_durations(project, train)
        self._booked = event_times(train.calls)
        self._closed = {
            stage: periods
            for stage in range(past, len(self._least))
            if (periods := blockages.get(self.place(stage)))
        }
        self._in_plan = dict(shared_calls(train.calls, train.planned))
        self._planned = list(train.planned)
        self._planned_stops = set(stop_positions(train.planned))
        self._own_stops = set(stop_positions(train.calls))

    @property
    def last(self) -> int:
        return len(self.stations) - 1

    def place(self, stage: int) -> frozenset[int]:
        """Return the station of a stay, or the two of a run."""
        return frozenset(self.stations[stage // 2 : (stage + 3) // 2])

    def times(self) -> list[int]:
        """Return the earliest time of each event of the whole run."""
        return self._times(0, self.last, 0)

    def stops(self, first: int, last: int) -> float:
        """Return the planned stops served between two calls, as `StopsLost.charged` counts them."""
        served = sum(
            self._in_plan.get(at) in self._planned_stops
            for at in range(first, last + 1)
            if at in self._own_stops or at in (first, last)
        )
        return served if self._in_plan.get(first) == 0 else served / 2

    def trips(self, first: int, last: int) -> Iterator[Trip]:
        """Yield the trip between two calls, once for each closure that a later start would miss."""
        since = [0, *accumulate(self._least[2 * first + 1 : 2 * last], initial=0)]
        counted = [at for at in range(first + 1, last + 1) if at in self._in_plan]
        due = {
            2 * (at - first): self._planned[self._in_plan[at]].arrival
            for at in counted
            if self._planned[self._in_plan[at]].stop or at == counted[-1]
        }
        leaves: int | None = 0
        while leaves is not None:
            times = self._times(first, last, leaves)
            latest = self._latest_start(first, times, since)
            delay = sum(max(0, times[event] - time) for event, time in due.items())
            thresholds = sorted(max(times[e], time) - since[e] for e, time in due.items())
            duration = since[-1] if self.past <= 2 * first + 1 else times[-2] - times[1]
            values = (duration, times[-2], delay, tuple(thresholds))
            yield Trip(first, last, times[1], latest, *values)
            leaves = None if latest is None else latest + 1

    def _times(self, first: int, last: int, leaves: int) -> list[int]:
        """Return the earliest times from the arrival at `first`, if it `leaves` no sooner."""
        bounds = [max(time, self._now) for time in self._booked]
        for delay in self.train.delays:
            if not first or delay.position >= first:
                event = 2 * delay.position + 1
                bounds[event] = max(bounds[event], self._booked[event] + delay.seconds)
        for event, time in () if first else self.train.not_before.items():
            bounds[event] = max(bounds[event], time)
        bounds[2 * first + 1] = max(bounds[2 * first + 1], leaves)
        happened = event_times(self.train.expected)[: 0 if first else self.past]
        times = list(happened[: 2 * last + 2]) or [bounds[2 * first + 1]]
        for event in range(2 * first + len(times), 2 * last + 2):
            least = 0 if event in (2 * first + 1, 2 * last + 1) else self._least[event - 1]
            bound = times[-1] if event == 2 * last + 1 else bounds[event]
            for period in self._closed.get(event - 1, ()):
                if period.affects(times[-1], max(times[-1] + least, bound)):
                    times[-1] = period.enter_from
            times.append(max(times[-1] + least, bound))
        return times

    def _latest_start(self, first: int, times: list[int], since: list[int]) -> int | None:
        """Return the last departure that still gets ahead of each closure that these times do."""
        if self.past > 2 * first + 1:
            return None
        limits = (
            period.leave_by - since[stage - 2 * first + 1]
            for stage, periods in self._closed.items()
            if 0 < stage - 2 * first < len(since) - 1
            for period in periods
            if times[stage - 2 * first + 1] <= period.leave_by
        )
        return min(limits, default=None)
