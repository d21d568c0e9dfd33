"""Reads the times that a run must keep from a train, and writes a run's times back into it."""

from dataclasses import replace

import numpy as np

from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import required_times
from railgui.model.timetable.calls import TIMES, Calls, Column
from railgui.model.timetable.train import Train
from railgui.model.values import Ints
from railgui.solvers.running.legs import LegDeadline
from railgui.solvers.running.trip import Trip

DWELL_S = 30  # at a stop for which the timetable gives only one time


def expected_times(
    train: Train, first: int, last: int, dwell_s: int
) -> tuple[list[int], list[int]]:
    """Return the expected arrivals and departures. A stop with one time arrives a dwell earlier."""
    calls = list(train.expected)
    arrivals = [call.arrival for call in calls]
    for at in stops_without_dwell(train, first, last):
        arrivals[at] -= max(dwell_s, calls[at].least_dwell_s)
    return arrivals, [call.departure for call in calls]


def deadlines_of(train: Train, first: int, trip: Trip, dwell_s: int) -> list[LegDeadline]:
    """Return the deadline at each stop and at the end of a trip that starts at the call `first`."""
    last = first + len(trip.stretches)
    arrivals, departures = expected_times(train, first, last, dwell_s)
    delayed, start, deadlines = {delay.position for delay in train.delays}, departures[first], []
    for at in (*(first + at for at, _ in trip.stops), last):
        dwell = departures[at] - arrivals[at]
        least = dwell if at in delayed else train.calls[at].least_dwell_s or min(dwell, dwell_s)
        deadlines.append(LegDeadline(arrivals[at] - start, departures[at] - start, least))
    return deadlines


def stops_without_dwell(train: Train, first: int, last: int) -> list[int]:
    """Return the stops after `first`, up to `last`, for which the timetable gives no dwell."""
    calls = list(train.expected)
    return [
        at
        for at in range(first + 1, min(last + 1, len(calls) - 1))
        if calls[at].stop and calls[at].arrival == calls[at].departure
    ]


def with_assumed_dwells(
    project: Project, train: Train, first: int, last: int, dwell_s: int
) -> Train:
    """Return the train with a dwell before each stop's only time, as far as running times allow."""
    calls, table = list(train.expected), train.expected.table.astype(np.int64)
    for at in stops_without_dwell(train, first, last):
        a, b = calls[at - 1 : at + 1]
        rule = required_times(project, train.category, train.stock, a.station, b.station)
        soonest = a.departure + max(rule.of(a.stop, b.stop), a.least_run_s, 1)
        table[at, Column.ARRIVAL] = min(b.arrival, max(b.arrival - dwell_s, soonest))
    return with_expected_calls(train, table)


def with_expected_calls(train: Train, table: Ints) -> Train:
    """Return the train whose expected calls are `table`, keeping its reported delays.

    If the times would run backwards without those delays, the calls take the delays in.
    """
    booked = table.copy()
    booked[:, TIMES] -= train.expected.table[:, TIMES] - train.calls.table[:, TIMES]
    if (np.diff(booked[:, TIMES].ravel()) < 0).any():
        return replace(train, calls=Calls.from_table(table, train.calls.tracks), delays=())
    return replace(train, calls=Calls.from_table(booked, train.calls.tracks))


def with_passing_times(train: Train, first: int, times: list[tuple[int, int]], trip: Trip) -> Train:
    """Return the train with these times after the call `first`, where its trip has no stop."""
    table, stops = train.expected.table.astype(np.int64), dict(trip.stops)
    for at, passing in enumerate(times[:-1], 1):
        if at not in stops:
            table[first + at, TIMES] = passing
    return with_expected_calls(train, table)


def retimed(
    train: Train, first: int, times: list[tuple[int, int]], dwell_s: int, leave_early: bool
) -> Train:
    """Return the train with these arrivals and departures after the call `first`.

    Later calls shift by the same amount, but the train leaves no stop early unless it may
    `leave_early`. It never leaves early where a delay has been announced.
    """
    calls, table = list(train.expected), train.expected.table.astype(np.int64)
    last = first + len(times)
    table[first + 1 : last + 1, TIMES] = times
    announced = {delay.position for delay in train.delays}
    for at in sorted(announced.intersection(range(first + 1, last))):
        wait = max(0, calls[at].departure - table[at, Column.DEPARTURE])
        table[at, Column.DEPARTURE] += wait
        table[at + 1 : last + 1, TIMES] += wait
    table[first + 1 : last + 1, Column.ESTIMATED] = 0
    runs = table[first + 1 : last + 1, Column.ARRIVAL] - table[first:last, Column.DEPARTURE]
    table[first:last, Column.LEAST_RUN] = np.minimum(table[first:last, Column.LEAST_RUN], runs)
    shift = table[last, Column.ARRIVAL] - expected_times(train, first, last, dwell_s)[0][last]
    for at, call in enumerate(calls[last:], last):
        if at > last:
            table[at, Column.ARRIVAL] += shift
        if at in announced or (call.stop and not leave_early and at < len(calls) - 1):
            shift = max(shift, 0)
        table[at, Column.DEPARTURE] = call.departure + shift
    return with_expected_calls(train, table)
