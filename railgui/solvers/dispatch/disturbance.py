"""Which of the checker's findings must go, and which may stay.

A train's stage 2i is its call i, and stage 2i + 1 the run that leaves from there.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railgui.model.clock import DAY
from railgui.model.infrastructure.network import Station
from railgui.model.timetable.calls import TIMES, Calls
from railgui.rules.checker import Check
from railgui.rules.checks.findings import LAST_ON_SECTION, NO_TRAIN, Cause, Findings
from railgui.rules.closures import Period, period_of
from railgui.rules.conflict import Conflict, describe
from railgui.rules.interlocking.occupation_times import MovementKind
from railgui.rules.interlocking.route_conflicts import RouteConflict
from railgui.rules.interlocking.visits import MovementTask
from railgui.rules.separation import Margin
from railgui.rules.station_capacity import short_tracks
from railgui.solvers.dispatch.request import DispatchRequest

Spot = tuple[int, int]  # a train's id and one of its stages

_CROWDS = (Cause.STATION_FULL, Cause.DIRECTION_FULL, Cause.TOO_FEW_OPEN)
_CLOSED = (Cause.SECTION_CLOSED, Cause.STATION_CLOSED, Cause.TOO_FEW_OPEN)
# These rest on when a stage ends, so they can be mended after it has begun.
_AT_THE_END = (Cause.TOO_FAST, Cause.STOP_TOO_SHORT, Cause.LEAVES_TOO_SOON, Cause.OVERTAKES)


class _Mark(NamedTuple):
    """A row of `Findings`."""

    cause: int
    place: int
    first: int
    first_call: int
    second: int
    second_call: int
    start: int
    end: int
    missing: int
    possible: bool
    group: tuple[int, ...]
    clash: RouteConflict | None


def event_times(calls: Calls) -> tuple[int, ...]:
    return tuple(calls.table[:, TIMES].ravel().tolist())


def event_of(task: MovementTask | None) -> Spot | None:
    """The event of a train's own by which a movement in a station is timed."""
    if task is None or task.call is None:
        return None
    leaves = task.kind is MovementKind.DEPARTURE or (
        task.kind is MovementKind.SHUNT and task.platform_end == 1
    )
    return task.call[0], 2 * task.call[1] + leaves


def tracks_that_fit(station: Station, planned: str, length_m: float) -> list[str]:
    short = short_tracks(station, length_m)
    return [name for name in dict.fromkeys((planned, *station.track_names)) if name not in short]


def _marks(found: Findings) -> list[_Mark]:
    columns = [getattr(found, name).tolist() for name in _Mark._fields]
    return list(map(_Mark._make, zip(*columns, strict=True)))


class Disturbance:
    """`unsettled` stages must be clear of everything. The others may stay as they are.

    `deadlocks` are conflicts that would need a locked train to move, and `unmended` the
    certain ones that lie in the past or have nothing to do with time.
    """

    def __init__(self, check: Check, request: DispatchRequest) -> None:
        self.check, self.project, self.request = check, check.project, request
        self.now = self.project.now or 0
        self.unsettled: set[Spot] = set()
        self.excused: set[Spot] = set()
        self.deadlocks: list[Conflict] = []
        self.unmended: list[Conflict] = []
        self._left: dict[tuple[int, ...], list[_Mark]] = defaultdict(list)
        self._times: dict[int, tuple[int, ...]] = {}
        self._restricted = self._restricted_times()
        self.add(check.marks)

    def is_fixed(self, train: int) -> bool:
        return self.project.trains[train].locked or train in self.request.held

    def add(self, found: Findings) -> bool:
        """Sort findings into those to clear and those to leave. True if anything came of it."""
        before = len(self.unsettled), len(self._left)
        marks = [(mark, list(self._spots(mark))) for mark in _marks(found)]
        past = [self._is_past(mark, spots) for mark, spots in marks]
        # A stage that has run into a conflict already can only be left as it is.
        spent = {s for (_, spots), gone in zip(marks, past, strict=True) if gone for s in spots}
        spent = {spot for spot in spent if self._time(*spot) < self.now}
        for row, (mark, spots) in enumerate(marks):
            open_spots = [s for s in spots if s not in spent and self._end(s) >= self.now]
            movable = [spot for spot in open_spots if not self.is_fixed(spot[0])]
            hopeless = past[row] or not open_spots or self._is_timeless(mark)
            if movable and not hopeless and (not mark.possible or self._is_touched(mark, spots)):
                self.unsettled.update(movable)
                continue
            self.excused.update(spots)
            self._left[_key(mark)].append(mark)
            if not mark.possible:
                conflicts = self.unmended if hopeless else self.deadlocks
                conflicts.append(describe(self.project, found, row))
        return before != (len(self.unsettled), len(self._left))

    def objections(self, after: Check) -> Findings:
        """The findings of a proposal that are new, or worse than they were."""
        rows = [not self._was_left(mark) for mark in _marks(after.marks)]
        return after.marks.take(np.array(rows, bool))

    def _was_left(self, mark: _Mark) -> bool:
        return any(
            mark.possible >= old.possible
            and (set(mark.group) <= set(old.group) if mark.group else mark.missing <= old.missing)
            for old in self._left.get(_key(mark), ())
        )

    def _time(self, train: int, event: int) -> int:
        if train not in self._times:
            self._times[train] = event_times(self.project.trains[train].expected)
        return self._times[train][event]

    def _end(self, spot: Spot) -> int:
        return self._time(spot[0], spot[1] + 1)

    def _spots(self, mark: _Mark) -> Iterator[Spot]:
        if mark.clash:
            yield from filter(None, map(event_of, (mark.clash.first, mark.clash.second)))
            return
        if mark.cause in _CROWDS:
            station = self.project.network.stations[mark.place].id
            for train in map(self.project.trains.__getitem__, mark.group):
                for calls in {train.expected, train.usual}:
                    for position, (here, arrival, departure) in enumerate(calls.table[:, :3]):
                        if here == station and (mark.start - arrival) % DAY <= departure - arrival:
                            yield train.id, 2 * position
            return
        on_section = mark.cause <= LAST_ON_SECTION
        yield mark.first, 2 * mark.first_call + on_section
        if mark.second != NO_TRAIN:
            yield mark.second, 2 * mark.second_call + (on_section or mark.cause == Cause.LINK)

    def _is_past(self, mark: _Mark, spots: list[Spot]) -> bool:
        """By the clock, or because it is tomorrow's run of what has happened today."""
        if mark.cause == Cause.LINK:
            return self._time(*spots[1]) < self.now
        if self.project.now is None:
            return False
        if mark.clash:
            return all(self._time(*spot) < self.now for spot in spots)
        starts = [self._time(*spot) for spot in spots]
        if mark.cause in _AT_THE_END and not self._entered_too_soon(mark, starts):
            return (mark.end < self.now and len(spots) == 1) or self._end(spots[-1]) < self.now
        return mark.start < self.now or max(starts, default=0) < self.now

    def _entered_too_soon(self, mark: _Mark, starts: list[int]) -> bool:
        if len(starts) == 1:
            return False
        separation, trains = self.check.traffic.separation, self.project.trains
        if separation.absolute[mark.place] or separation.by_distance[mark.place]:
            return True
        pair = trains[mark.first], trains[mark.second]
        return starts[1] - starts[0] < separation.margin_between(Margin.HEADWAY, mark.place, *pair)

    def _is_timeless(self, mark: _Mark) -> bool:
        if mark.clash:
            return not mark.missing
        if mark.cause != Cause.TOO_LONG:
            return mark.cause == Cause.TOO_HEAVY
        train = self.project.trains[mark.first]
        station, track = (
            self.project.network.stations[mark.place],
            train.calls[mark.first_call].track,
        )
        return not tracks_that_fit(station, track, self.project.stock_of(train).length_m)

    def _is_touched(self, mark: _Mark, spots: list[Spot]) -> bool:
        if self.request.clear_possible or mark.cause in _CLOSED:
            return True
        for key, stage in spots:
            train = self.project.trains[key]
            if key in self.request.held or any(2 * d.position <= stage for d in train.delays):
                return True
        during = self._restricted[mark.place] if mark.cause <= LAST_ON_SECTION else ()
        return any(
            (self._time(*spot) - end) // DAY != (self._end(spot) - start - 1) // DAY
            for spot in spots
            for start, end in during
        )

    def _restricted_times(self) -> dict[int, list[Period]]:
        """When each section is closed or slow."""
        found = defaultdict(list)
        for item in (*self.project.closures, *self.project.slow_orders):
            if not item.at_station:
                section = self.project.network.section_index(item.a, item.b)
                found[section].append(period_of(item))
        return found


def _key(mark: _Mark) -> tuple[int, ...]:
    # A crowd changes its name and its last two trains when one of them goes.
    return (mark.place,) if mark.cause in _CROWDS else mark[:6]
