"""The orders for late trains that must run faster than booked, or would be in another's way."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railgui.i18n import tr
from railgui.model.timetable.calls import TIMES, Calls
from railgui.model.timetable.train import Train
from railgui.rules.checker import conflicts_of
from railgui.rules.conflict import Conflict
from railgui.solvers.dispatch.orders.reasons import clock, minutes
from railgui.solvers.dispatch.orders.resolved_day import Journey, ResolvedDay
from railgui.solvers.dispatch.orders.waits import SHORTEST_HOLD_S
from railgui.solvers.dispatch.result import Action, Order


def making_up_orders(day: ResolvedDay) -> Iterator[Order]:
    """Yield an order wherever a train would be in conflict if it kept its booked running times."""
    journeys = map(day.journey, day.changed if day.after.is_day_view else ())
    slower = {
        each.train.id: times
        for each in journeys
        if each.is_resolved and (times := _at_booked_speed(day, each))
    }
    if not slower:
        return
    trains = [_with_times(day.journey(key), times) for key, times in slower.items()]
    found = conflicts_of(day.traffic, day.traffic.project.with_trains(trains), slower)
    ordered = dict.fromkeys(slower, 0)
    for conflict in sorted((each for each in found if each.new), key=lambda each: each.start):
        if len(conflict.calls) != 2 or conflict.missing_s < SHORTEST_HOLD_S:
            continue
        key, event = _ahead(day, conflict)
        if key in slower and event >= day.journey(key).past:
            seconds = slower[key][event] - day.journey(key).times[event]
            if seconds >= ordered[key] + SHORTEST_HOLD_S:
                (other,) = set(conflict.train_ids) - {key} or {key}
                yield _order(day, day.journey(key), slower[key], event, other)
                ordered[key] = seconds


def _at_booked_speed(day: ResolvedDay, journey: Journey) -> list[int] | None:
    """Return a train's times if it makes up none on the line, or None if that changes little."""
    times, booked = list(journey.times), journey.booked
    runs = {
        2 * at + 2: end.arrival - start.departure
        for at, (start, end) in enumerate(pairwise(booked))
        if start and end and 2 * at + 2 >= journey.past
    }
    if sum(max(0, s - times[e] + times[e - 1]) for e, s in runs.items()) < SHORTEST_HOLD_S:
        return None
    usual = [*day.usual_durations(journey), 0]
    for event in range(max(1, journey.past), len(times)):
        times[event] = max(times[event], times[event - 1] + runs.get(event, usual[event - 1]))
    return times


def _with_times(journey: Journey, times: list[int]) -> Train:
    calls = journey.train.expected
    table = calls.table.astype(np.int64)
    table[:, TIMES] = np.reshape(times, (-1, 2))
    return replace(journey.train, calls=Calls.from_table(table, calls.tracks), delays=())


def _ahead(day: ResolvedDay, conflict: Conflict) -> tuple[int, int]:
    """Return the train that the answer has first at a conflict's place, and its arrival there."""
    on_section = len(set(conflict.stations)) > 1
    visits = zip(conflict.train_ids, conflict.calls, strict=True)
    key, position = min(visits, key=lambda v: day.journey(v[0]).times[2 * v[1] + on_section])
    return key, 2 * (position + on_section)


def _order(day: ResolvedDay, journey: Journey, slower: list[int], event: int, other: int) -> Order:
    key, station, arrives = journey.train.id, journey.stations[event // 2], journey.times[event]
    first = next(at for at, time in enumerate(slower) if time > journey.times[at])
    seconds = slower[event] - arrives
    text = tr(
        "Let {train} make up {duration} and reach {place} at {time}",
        train=day.number(key, event // 2 - 1),
        duration=minutes(seconds),
        place=day.network.name(station),
        time=clock(arrives),
    )
    time = max(day.now, journey.times[first - 1])
    order = Order(Action.MAKE_UP, key, station, time, 0, text, other, until=arrives, by_clock=True)
    return order.because(tr("it would otherwise be in the way of {other}", other=day.number(other)))
