"""The arrivals and departures of an operating day, as arrays.

Row i of `calls` has the events 2i, its arrival, and 2i + 1, its departure.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from railgui.model.clock import HOUR, LATEST, MINUTE
from railgui.model.days.awaited import leaders
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES, Column, call_table
from railgui.model.timetable.lateness import planned_times
from railgui.model.timetable.least_durations import least_dwells
from railgui.model.timetable.timeline import NOWHERE, CallTable, unroll
from railgui.model.timetable.train import Train, day_of
from railgui.model.values import Flags, Floats, Ints
from railgui.rules.checks.sections import unrestricted_running_times
from railgui.rules.traffic import Traffic

NEVER = -(2**30)  # a time before all others
# Trains that should have arrived this long ago may still be under way, or have caused a delay.
_LOOK_BACK_S = 2 * HOUR
# The next day's trains count until the day's own have arrived, and for at least this long from now.
_LOOK_AHEAD_S = 2 * HOUR


@dataclass(frozen=True, eq=False)
class Events:
    """The events of some `trains`. `starts` has each train's first event, and then their number.

    For each event, `planned` is its time in the plan, `booked` that with the day's decisions, and
    `shown` that with the reports too, as the graph draws it. `least` is the least time since the
    train's event before. `leader` is the same event of the coupled portion that stands for all.
    """

    trains: list[Train]
    calls: CallTable
    starts: Ints
    planned: Ints
    booked: Ints
    shown: Ints
    least: Ints
    leader: Ints

    def __len__(self) -> int:
        return len(self.booked)

    @cached_property
    def number(self) -> Ints:
        return np.arange(len(self))

    @cached_property
    def owner(self) -> Ints:
        """The position in `trains` of each event's train."""
        return np.repeat(np.arange(len(self.trains)), np.diff(self.starts))

    @cached_property
    def first(self) -> Flags:
        return on_arrivals(self.calls.position == 0)

    @cached_property
    def leaves_stop(self) -> Flags:
        """The departures that may not be before their time."""
        return interleaved(np.zeros(len(self.calls), bool), self.calls.stop)

    @cached_property
    def in_plan(self) -> Flags:
        """The events that are not those of an extra train."""
        extra = [train.one_off and train.part_of is None for train in self.trains]
        return ~np.array(extra)[self.owner]

    @cached_property
    def start_of(self) -> dict[int, int]:
        """Each train's first event, by its id."""
        return dict(zip((train.id for train in self.trains), self.starts.tolist(), strict=False))

    def greatest(self, values: Ints) -> Ints:
        """Return each train's greatest value."""
        return np.maximum.reduceat(values, self.starts[:-1])

    def running_maximum(self, values: Ints) -> Ints:
        """Return, for each event, the greatest value of its train so far."""
        apart = self.owner << 34
        greatest: Ints = np.maximum.accumulate(values + apart) - apart
        return greatest

    def interpolated(self, known: Ints, values: Ints | Floats) -> Floats:
        """Spread the values of some events over the others of their trains, evenly in time."""
        axis = (self.owner << 34) + self.booked
        found = np.interp(axis, axis[known], values)
        found[known] = values
        return found


def interleaved(arrivals: NDArray[np.generic], departures: NDArray[np.generic]) -> np.ndarray:
    """Return a value for each event, from two for each call."""
    both = np.empty(2 * len(arrivals), arrivals.dtype)
    both[::2], both[1::2] = arrivals, departures
    return both


def on_arrivals(calls: Flags) -> Flags:
    return interleaved(calls, np.zeros_like(calls))


def trains_to_forecast(
    view: Project, now: int, most_calls: int | None
) -> tuple[list[Train], int | None]:
    """Return the runs of a day's view that are still to come, or have arrived lately.

    If `most_calls` leaves out those that set out after some time, return that time too.
    """
    # Only a day without a date has the trains of other weekdays.
    running = [
        t for t in view.trains.values() if not t.cancelled and (view.dated or view.day_mask(t))
    ]
    rows = [(t.id, *t.expected.span, len(t.calls.packed)) for t in running]
    ids, start, end, size = np.array(rows, np.int64).reshape(-1, 4).T
    wanted = end >= now - _LOOK_BACK_S
    wanted &= start <= end[day_of(ids) <= 0].max(initial=now + _LOOK_AHEAD_S)
    until = None
    if most_calls is not None:
        order = np.flatnonzero(wanted)[start[wanted].argsort()]
        beyond = start[order[size[order].cumsum() > most_calls * 4 * len(Column)]]
        if len(beyond := beyond[beyond > now + _LOOK_AHEAD_S]):
            until = int(beyond[0]) // MINUTE * MINUTE
            wanted &= start <= until
    return list(compress(running, wanted.tolist())), until


def events_of(traffic: Traffic, trains: list[Train]) -> Events:
    """Return the events of some runs of a day's view, of which there must be at least one."""
    view = traffic.project
    calls = unroll(view, trains, LATEST)
    starts = 2 * np.append(np.flatnonzero(calls.position == 0), len(calls))
    booked = call_table(train.calls for train in trains)[:, TIMES].astype(np.int64).ravel()
    planned = booked.copy()
    for train, start in zip(trains, starts.tolist(), strict=False):
        if train.calls is not train.planned and train.calls != train.planned:
            planned[start : start + 2 * len(train.calls)] = planned_times(train)
    shown = interleaved(calls.arrival, calls.departure)
    least, leader = np.zeros_like(booked), leaders(trains, view.couplings, starts)
    events = Events(trains, calls, starts, planned, booked, shown, least, leader)
    least[:] = _least_durations(traffic, events)
    return events


def _least_durations(traffic: Traffic, events: Events) -> Ints:
    """A time that a decision has added is a reserve, so it takes up delay."""
    calls, booked = events.calls, np.diff(events.booked, prepend=0)
    planned = np.diff(events.planned, prepend=0)
    least = np.where(planned < 0, booked, np.minimum(booked, planned))
    runs = np.where(calls.section != NOWHERE, unrestricted_running_times(traffic, calls), 0)
    known = interleaved(np.roll(runs, 1), calls.least_dwell * calls.stop)
    least = np.where(known > 0, np.minimum(known, booked), least)
    least[events.starts[:-1]] = least[events.starts[:-1] + 1] = 0
    for index in _may_wait_for_meets(events, least[1::2]):
        dwells = least[events.starts[index] + 1 : events.starts[index + 1] : 2]
        np.minimum(dwells, least_dwells(traffic.project, events.trains[index]), out=dwells)
    return least


def _may_wait_for_meets(events: Events, dwell: Ints) -> list[int]:
    """Return the trains that stand somewhere while another arrives, which few trains do."""
    calls = events.calls
    rows = np.flatnonzero((dwell > 0) & (calls.section != NOWHERE) & (calls.least_dwell == 0))
    if not len(rows):
        return []
    arrivals, departures = ((calls.station << 32) + events.planned[side::2] for side in (0, 1))
    ordered = np.sort(arrivals)
    following = np.minimum(ordered.searchsorted(arrivals[rows], "right"), len(ordered) - 1)
    met = rows[ordered[following] <= departures[rows]]
    found: list[int] = np.unique(events.owner[2 * met]).tolist()
    return found
